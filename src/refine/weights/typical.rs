//! The weight of a typical edge.

use crate::linalg::Packed;
use crate::refine::tuning::FAINT_SHARE;

/// The median of the packed weights, and how they spread.
#[derive(Clone, Copy)]
pub(in crate::refine) struct Typical {
    pub(in crate::refine) median: f64,
    /// Whether no weight is smaller, as in sparse counts and 0/1 data.
    pub(in crate::refine) is_smallest: bool,
    /// The variance over the squared mean.
    pub(super) spread: f64,
}

/// The edges, their weight and their squared weight, in bins of increasing weight.
pub(in crate::refine) struct Histogram(Vec<[f64; 3]>);

impl Histogram {
    pub(in crate::refine) fn new(network: &Packed) -> Self {
        /// Weights are tallied by the top bits of their `f32`: eight bins to a doubling, up to 1.
        const SHIFT: u32 = 20;
        const BINS: usize = (1f32.to_bits() >> SHIFT) as usize + 1;
        let bins = network.tally(BINS, |_, _, weight| {
            let w = f64::from(weight);
            (((weight.to_bits() >> SHIFT) as usize).min(BINS - 1), [1.0, w, w * w])
        });
        Self(bins.into_iter().filter(|bin| bin[0] > 0.0).collect())
    }

    /// Of all edges, however faint. No outlier moves it.
    pub(super) fn median(&self) -> f64 {
        describe(&self.0).median
    }

    /// Of the edges that matter. The faintest are left out, since they may well be the majority.
    pub(in crate::refine) fn typical(&self) -> Typical {
        let mut allowance = FAINT_SHARE * self.0.iter().map(|bin| bin[1]).sum::<f64>();
        let is_faint = |bin: &&[f64; 3]| {
            allowance -= bin[1];
            allowance > 0.0
        };
        describe(&self.0[self.0.iter().take_while(is_faint).count()..])
    }
}

/// There must be a bin.
fn describe(bins: &[[f64; 3]]) -> Typical {
    let [edges, weight, squares] = [0, 1, 2].map(|i| bins.iter().map(|bin| bin[i]).sum::<f64>());
    let mut below = 0.0;
    let is_below = |bin: &&[f64; 3]| {
        below += bin[0];
        2.0 * below < edges
    };
    let middle = bins.iter().take_while(is_below).count();
    Typical {
        median: bins[middle][1] / bins[middle][0],
        is_smallest: middle == 0,
        spread: edges * squares / (weight * weight) - 1.0,
    }
}
