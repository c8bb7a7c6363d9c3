//! Damaged files never cause a panic.

use std::path::PathBuf;

use biscore::citation::Corpus;
use biscore::io::{Format, Reader};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::common::{clean, seeded};

/// The inputs that the fuzzers start from.
fn files() -> Vec<Vec<u8>> {
    let entries =
        |folder: PathBuf| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths =
        entries("tests/fixtures/seeds".into()).flat_map(entries).collect::<Vec<PathBuf>>();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

const SPLINTERS: [&[u8]; 20] = [
    b"",
    b"",
    b",",
    b";",
    b"\t",
    b" ",
    b"\"",
    b"\\",
    b"\n",
    b"\r",
    b"#",
    b"%",
    b".",
    b"-",
    b"0",
    b"e999",
    b"99999999999999999999",
    b"\xe9",
    "é".as_bytes(),
    b"\xff\xfe",
];

proptest! {
    #![proptest_config(seeded(30_000))]

    #[test]
    fn a_mutated_file_gives_finite_weights_or_a_one_line_error(
        file in select(files()),
        edits in prop::collection::vec((any::<Index>(), select(&[0, 0, 1, 1, 3, 12, 200][..]), select(&SPLINTERS[..])), 1..6),
        format in prop::option::of(select(&[Format::EdgeList, Format::Table, Format::MatrixMarket][..])),
        header in prop::option::weighted(0.3, any::<bool>()),
    ) {
        let mut bytes = file;
        for (at, removed, inserted) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), inserted.iter().copied());
        }
        let reader = format.into_iter().fold(Reader::new(), Reader::format);
        let reader = header.into_iter().fold(reader, Reader::header);
        let network = reader.read(&bytes[..]).map(|loaded| loaded.into_network());
        prop_assert!(network.iter().all(|network| network.matrix().values().iter().all(|w| w.is_finite())));
        let mut corpus = Corpus::new();
        let citations = corpus.add(&bytes[..]).and_then(|()| corpus.citations());
        let errors = [network.err(), citations.err(), biscore::io::read_labels(&bytes[..], &clean()).err()];
        prop_assert!(errors.iter().flatten().all(|error| !error.to_string().contains(['\n', '\r'])));
    }
}
