//! Exports from citation databases.
#![no_main]

use biscore::citation::Corpus;
use biscore_fuzz::check_error;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut corpus = Corpus::new();
    match corpus.add(input).and_then(|()| corpus.citations()) {
        Ok(citations) => {
            let counted: f64 = citations.network().matrix().values().iter().sum();
            assert!(
                (counted as usize).max(citations.unusable_references()) <= citations.references()
            );
        }
        Err(error) => check_error(&error),
    }
});
