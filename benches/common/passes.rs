//! The passes over the edges that a fit makes, and the least that one could cost.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use biscore::{BiScore, BipartiteNetwork, Result, Team};
use rayon::prelude::*;

/// A team of one. Every product or tally ends in a sum over the team, so this counts them to within a few.
#[derive(Clone, Default)]
struct Counter(Arc<Mutex<f64>>);

impl Team for Counter {
    fn size(&self) -> usize {
        1
    }

    fn process(&self) -> usize {
        0
    }

    /// A sum is sent twice, in parts, each of which ends in the bytes of the whole plus a constant.
    fn exchange(&self, outgoing: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
        const SUM: u64 = 6;
        let (part, stamp) = outgoing[0].split_last_chunk().expect("a message has a stamp");
        if let Some(whole @ 1..) = u64::from_le_bytes(*stamp).checked_sub(SUM) {
            *self.0.lock().unwrap() += 0.5 * part.len() as f64 / whole as f64;
        }
        Ok(outgoing)
    }
}

/// Those of a plain fit, a refined one and a tree.
pub(crate) fn count(network: &dyn BipartiteNetwork, (k, l): (usize, usize)) -> Result<[f64; 3]> {
    let counters: [Counter; 3] = Default::default();
    BiScore::new(k, l).across(counters[0].clone()).fit(network)?;
    BiScore::new(k, l).refined().across(counters[1].clone()).fit(network)?;
    BiScore::hierarchy().across(counters[2].clone()).fit(network)?;
    Ok(counters.map(|counter| *counter.0.lock().unwrap()))
}

/// The median time to sum 8 bytes for each of `edges`, on all threads.
pub(crate) fn time_to_read(edges: usize) -> Duration {
    let words: Vec<u64> = (0..edges as u64).collect();
    let mut times = [(); 9].map(|()| {
        let (words, start) = (std::hint::black_box(&words), Instant::now());
        std::hint::black_box(words.par_chunks(1 << 14).map(|part| part.iter().sum::<u64>()).max());
        start.elapsed()
    });
    times.sort_unstable();
    times[4]
}
