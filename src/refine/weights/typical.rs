//! The weight of a typical edge.

use crate::error::Result;
use crate::linalg::Packed;
use crate::refine::tuning::LIGHT_QUANTILE;

/// The median of the packed weights, and the least.
#[derive(Clone, Copy)]
pub(crate) struct Typical {
    pub(crate) median: f64,
    pub(crate) lightest: f64,
    /// Whether no weight is smaller, as in sparse counts and 0/1 data.
    pub(crate) is_smallest: bool,
    /// Whether many edges share the smallest weight, as counts of single events do.
    pub(crate) is_counted: bool,
    /// Where their logarithm would set in.
    pub(super) knee: f64,
}

/// The edges and their weight, in bins of increasing weight.
pub(crate) struct Histogram {
    bins: Vec<[f64; 2]>,
    cells: f64,
}

impl Histogram {
    pub(crate) fn new(network: &Packed) -> Result<Self> {
        /// Weights are tallied by the top bits of their `f32`: eight bins to a doubling, up to 1.
        const SHIFT: u32 = 20;
        const BINS: usize = (1f32.to_bits() >> SHIFT) as usize + 1;
        let bins = network.tally(BINS, |_, _, weight| {
            (((weight.to_bits() >> SHIFT) as usize).min(BINS - 1), [1.0, weight.into()])
        })?;
        let cells = network.shape().rows as f64 * network.shape().cols as f64;
        Ok(Self { bins: bins.into_iter().filter(|bin| bin[0] > 0.0).collect(), cells })
    }

    /// Of all edges, however faint. No outlier moves it.
    pub(super) fn median(&self) -> f64 {
        Typical::of(&self.bins, self.cells).median
    }

    /// Of the edges that matter. The faintest are left out, since they may well be the majority.
    pub(crate) fn typical(&self) -> Typical {
        /// Single precision loses this share of the weight in a sum.
        const FAINT_SHARE: f64 = 1e-6;
        let mut allowance = FAINT_SHARE * self.bins.iter().map(|bin| bin[1]).sum::<f64>();
        let is_faint = |bin: &&[f64; 2]| {
            allowance -= bin[1];
            allowance > 0.0
        };
        Typical::of(&self.bins[self.bins.iter().take_while(is_faint).count()..], self.cells)
    }
}

impl Typical {
    /// There must be a bin.
    fn of(bins: &[[f64; 2]], cells: f64) -> Self {
        let edges: f64 = bins.iter().map(|bin| bin[0]).sum();
        let quantile = |share: f64| {
            let mut below = 0.0;
            let is_below = |bin: &&[f64; 2]| {
                below += bin[0];
                below < share * edges
            };
            bins.iter().take_while(is_below).count()
        };
        let shares = [0.5, LIGHT_QUANTILE.max(1.0 - 0.5 * cells / edges).min(0.5)];
        let [median, knee] = shares.map(quantile).map(|bin| bins[bin][1] / bins[bin][0]);
        Self {
            median,
            knee,
            lightest: bins[0][1] / bins[0][0],
            is_smallest: quantile(0.5) == 0,
            is_counted: quantile(LIGHT_QUANTILE) == 0,
        }
    }
}
