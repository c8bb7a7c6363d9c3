//! The weight that counts as one observation.
//!
//! The Poisson likelihood takes its confidence from the size of the weights. The unit is their dispersion, the
//! variance over the mean around a fitted model, which for Poisson counts is one count. It scales with the
//! weights, so tf-idf scores, shares and money work as counts do.

use super::typical::Typical;
use crate::linalg::Packed;
use crate::refine::tuning::{LEAST_BINARY, MOST_PER_EDGE, TINY_NETWORK};

/// What the unit is wanted for. Where it is in doubt, the two err in opposite directions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Too large a unit makes EM lose real communities, so a typical edge is at least one observation.
    Labelling,
    /// Too small a unit makes noise pass for communities.
    Selection,
}

impl Purpose {
    /// In a tiny network, a dispersion is too rough to overrule the typical edge.
    pub(crate) fn unless_tiny(self, network: &Packed) -> Self {
        if network.edges() < TINY_NETWORK { Purpose::Labelling } else { self }
    }
}

impl Typical {
    /// The unit of a `network` with this typical edge and that `dispersion`.
    pub(crate) fn unit(self, network: &Packed, dispersion: f64, purpose: Purpose) -> f64 {
        /// Keeps the log-odds of the heaviest node within the range of `f32`.
        const SMALLEST: f64 = 1e-15;
        let unit = dispersion.max(self.median / MOST_PER_EDGE);
        let unit = match purpose {
            Purpose::Labelling => unit.min(self.median),
            // An edge that is there or not varies by 1 − its chance, however well a model fits by luck.
            Purpose::Selection if self.is_smallest => {
                let (n, m) = network.shape().map(|nodes| nodes as f64).pair();
                let absent = 1.0 - network.edges() as f64 / (n * m);
                let is_binary = self.median == 1.0;
                unit.max(if is_binary { absent.max(LEAST_BINARY) } else { self.median * absent })
            }
            Purpose::Selection => unit,
        };
        unit.max(SMALLEST)
    }
}
