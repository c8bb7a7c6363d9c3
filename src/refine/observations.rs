//! A network as so many observations, and what a community costs there.

use super::prior::Covariate;
use super::tuning::{DISCOUNT, LEAST_PER_BLOCK, SHARED_BLOCKS, TOLERANCE};
use crate::linalg::Packed;
use crate::progress::Observer;
use crate::side::{Both, Side};

/// Weights that have been read, and the unit in which they are counted.
pub(crate) struct Observations<'a> {
    pub(super) network: &'a Packed,
    /// The packed weight that is one observation.
    pub(super) unit: f64,
    /// The observations in all.
    pub(super) total: f64,
    pub(super) covariates: Both<Covariate>,
    pub(super) observer: &'a Observer,
}

impl<'a> Observations<'a> {
    pub(super) fn new(network: &'a Packed, unit: f64, observer: &'a Observer) -> Self {
        let covariates = Both::new(|side| Covariate::new(network.degrees(side), unit));
        let total = network.degrees(Side::Row).iter().sum::<f64>() / unit;
        Self { network, unit, total, covariates, observer }
    }

    /// The gain of a sweep under which a run has converged.
    pub(super) fn tolerance(&self) -> f64 {
        TOLERANCE * (self.network.shape().rows + self.network.shape().cols) as f64
    }

    /// The smallest difference between two bounds that means anything.
    pub(super) fn margin(&self) -> f64 {
        /// The share of the observations by which single precision can move the bound.
        const ROUNDING: f64 = 1e-6;
        ROUNDING * self.total + 1e-3
    }

    /// What is left of a model's `bound` when it has paid for its communities.
    pub(super) fn score(&self, bound: f64, counts: Both<usize>) -> f64 {
        let discount = DISCOUNT * libm::log((counts.rows + counts.cols - 1) as f64);
        bound - discount * bound.max(0.0) - self.penalty(counts)
    }

    /// For each free parameter of B, half the log of the observations that bear on it, and the log
    /// of the nodes for each line of the prior.
    fn penalty(&self, counts: Both<usize>) -> f64 {
        let (k, l) = counts.map(|count| (count - 1) as f64).pair();
        let (n, m) = self.network.shape().map(|len| libm::log(len as f64)).pair();
        let informative = self.total / (k * l / SHARED_BLOCKS).max(1.0);
        0.5 * k * l * libm::log(informative.max(self.total.min(LEAST_PER_BLOCK)).max(1.0))
            + k * n
            + l * m
            + (k + l) * self.margin()
    }

    /// What one more community on `side` adds to the [`penalty`](Self::penalty).
    pub(super) fn price(&self, counts: Both<usize>, side: Side) -> f64 {
        self.penalty(Both::new(|s| counts[s] + usize::from(s == side))) - self.penalty(counts)
    }

    /// The sides in the order that a sweep takes them. The longer side has the shorter sums, so it
    /// comes last and gives the blocks that the bound is computed from.
    pub(super) fn order(&self) -> [Side; 2] {
        let shape = self.network.shape();
        if shape.rows <= shape.cols { [Side::Row, Side::Col] } else { [Side::Col, Side::Row] }
    }
}
