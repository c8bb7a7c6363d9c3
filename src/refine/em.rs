//! Variational EM for the Poisson block model, with θ and γ profiled out.

use nalgebra::DMatrix;

use super::Labels;
use super::expectation::{Features, expect};
use super::memberships::Memberships;
use super::prior::{Covariate, Pairs, Prior};
use crate::error::Result;
use crate::linalg::Packed;
use crate::progress::{Observer, Stage};
use crate::side::{Both, Side};

/// The observations added to an empty block, so that its logarithm is finite.
const EMPTY_BLOCK: f64 = 1e-9;

/// The share of the observations by which single precision can move the bound.
const ROUNDING: f64 = 1e-6;
/// A run has converged when a sweep gains fewer nats a node than this.
const TOLERANCE: f64 = 1e-4;

/// A network whose weights are read as counts.
pub(super) struct Counts<'a> {
    pub(super) network: &'a Packed,
    /// The packed weight that is one observation.
    pub(super) unit: f64,
    /// The observations in all.
    total: f64,
    pub(super) covariates: Both<Covariate>,
    pub(super) observer: &'a Observer,
}

impl<'a> Counts<'a> {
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
        ROUNDING * self.total + 1e-3
    }

    /// What the bound of a model with this many communities must pay for them: half the log of the
    /// observations for each free parameter of B, and the log of the nodes for each line of the
    /// prior.
    pub(super) fn penalty(&self, sizes: Both<usize>) -> f64 {
        let (k, l) = sizes.map(|size| (size - 1) as f64).pair();
        let (n, m) = self.network.shape().map(|len| libm::log(len as f64)).pair();
        0.5 * k * l * libm::log(self.total.max(1.0)) + k * n + l * m + (k + l) * self.margin()
    }

    /// The sides in the order that a sweep takes them. The longer side has the shorter sums, so it
    /// comes last and gives the blocks that the bound is computed from.
    pub(super) fn order(&self) -> [Side; 2] {
        let shape = self.network.shape();
        if shape.rows <= shape.cols { [Side::Row, Side::Col] } else { [Side::Col, Side::Row] }
    }
}

/// What is believed about one side.
#[derive(Clone)]
pub(super) struct Belief {
    pub(super) posteriors: Memberships,
    prior: Prior,
    /// The prior's moments, or `None` if the posteriors were set from outside since the last sum.
    pub(super) moments: Option<Pairs>,
    entropy: f64,
    /// Whether the prior is [`Prior::normal`].
    pub(super) is_normal: bool,
}

impl Belief {
    pub(super) fn new(counts: &Counts<'_>, side: Side, posteriors: Memberships) -> Self {
        let prior = Prior::new(&counts.covariates[side], vec![[0.0; 2]; posteriors.count]);
        Self { posteriors, prior, moments: None, entropy: 0.0, is_normal: false }
    }
}

/// One run of EM.
#[derive(Clone)]
pub(super) struct State {
    pub(super) beliefs: Both<Belief>,
    /// K x L: the expected observations in each block.
    blocks: DMatrix<f64>,
    /// The lower bound on the log-likelihood after the last sweep, in nats above one community.
    pub(super) bound: f64,
    /// What that sweep gained.
    pub(super) gain: f64,
}

impl State {
    pub(super) fn new(counts: &Counts<'_>, posteriors: Both<Memberships>) -> Self {
        let blocks = DMatrix::zeros(posteriors.rows.count, posteriors.cols.count);
        let beliefs = Both {
            rows: Belief::new(counts, Side::Row, posteriors.rows),
            cols: Belief::new(counts, Side::Col, posteriors.cols),
        };
        Self { beliefs, blocks, bound: f64::NEG_INFINITY, gain: f64::INFINITY }
    }

    pub(super) fn from_labels(counts: &Counts<'_>, labels: &Labels) -> Self {
        Self::new(counts, Both::new(|side| Memberships::from_labels(&labels[side])))
    }

    /// Gives `side` new posteriors, and a prior of the same kind that has yet to be fitted.
    pub(super) fn replace(&mut self, counts: &Counts<'_>, side: Side, posteriors: Memberships) {
        let is_normal = self.beliefs[side].is_normal;
        self.beliefs[side] = Belief { is_normal, ..Belief::new(counts, side, posteriors) };
        (self.bound, self.gain) = (f64::NEG_INFINITY, f64::INFINITY);
    }

    pub(super) fn labels(&self) -> Labels {
        Both::new(|side| self.beliefs[side].posteriors.labels())
    }

    /// The bound, less the penalty for the communities.
    pub(super) fn score(&self, counts: &Counts<'_>) -> f64 {
        self.bound - counts.penalty(Both::new(|side| self.beliefs[side].posteriors.count))
    }

    /// Sweeps over both sides until the gains are small and shrinking, or `sweeps` are done.
    pub(super) fn converge(&mut self, counts: &Counts<'_>, sweeps: usize) -> Result<()> {
        let mut weights = Both::new(|_| Memberships::zeros(0, 0));
        self.repeat(counts.tolerance(), sweeps, |state, sweep| {
            for side in counts.order() {
                state.gather(counts, side, &mut weights[side]);
                state.update(counts, side, &weights[side]);
            }
            counts.observer.report(Stage::Refining, sweep + 1, None)
        })
    }

    /// As [`converge`](Self::converge), unless the last sweep gained next to nothing already.
    pub(super) fn finish(&mut self, counts: &Counts<'_>, sweeps: usize) -> Result<()> {
        if self.gain < counts.tolerance() { Ok(()) } else { self.converge(counts, sweeps) }
    }

    /// Like [`converge`](Self::converge) for one side, with the other held still. That takes no pass over the edges, so it
    /// can afford to go on for longer.
    pub(super) fn settle(
        &mut self,
        counts: &Counts<'_>,
        side: Side,
        weights: &Memberships,
    ) -> Result<()> {
        const STEPS: usize = 30;
        self.repeat(0.1 * counts.tolerance(), STEPS, |state, step| {
            state.update(counts, side, weights);
            counts.observer.report(Stage::Refining, step + 1, None)
        })
    }

    fn repeat(
        &mut self,
        enough: f64,
        limit: usize,
        mut step: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        let mut last_gain = f64::INFINITY;
        for count in 0..limit {
            step(self, count)?;
            let bound = self.evaluate();
            self.gain = bound - std::mem::replace(&mut self.bound, bound);
            // Small gains that grow are two halves of a community beginning to part.
            if self.gain < enough && self.gain <= last_gain.max(0.0) {
                break;
            }
            last_gain = self.gain;
        }
        Ok(())
    }

    /// Sets `weights` to each node's weight into each community of the other side.
    pub(super) fn gather(&self, counts: &Counts<'_>, side: Side, weights: &mut Memberships) {
        weights.set_product(counts.network, side, &self.beliefs[side.other()].posteriors);
    }

    /// An M-step and an E-step for one side, from its [`gather`](Self::gather)ed weights. Returns
    /// the coefficients of the E-step.
    pub(super) fn update(
        &mut self,
        counts: &Counts<'_>,
        side: Side,
        weights: &Memberships,
    ) -> DMatrix<f32> {
        /// Newton steps for a prior that starts from nothing. It stops sooner when it has arrived.
        const FIRST_STEPS: usize = 20;
        let is_fresh = self.beliefs[side].moments.is_none();
        if is_fresh {
            self.expect(counts, side, weights, None);
        }
        let coefficients = self.maximize(counts, side, if is_fresh { FIRST_STEPS } else { 1 });
        self.expect(counts, side, weights, Some(&coefficients));
        coefficients
    }

    fn expect(
        &mut self,
        counts: &Counts<'_>,
        side: Side,
        weights: &Memberships,
        coefficients: Option<&DMatrix<f32>>,
    ) {
        let belief = &mut self.beliefs[side];
        let features = Features { weights, covariate: &counts.covariates[side].values };
        let sums = expect(features, coefficients, &mut belief.posteriors);
        let others = weights.count;
        belief.moments =
            Some(sums.moments.column_iter().map(|m| [m[others], m[others + 1]]).collect());
        belief.entropy = sums.entropy;
        self.set_profiles(side, sums.moments.rows(0, others) / counts.unit);
    }

    pub(super) fn set_profiles(&mut self, side: Side, profiles: DMatrix<f64>) {
        self.blocks = if side == Side::Row { profiles.transpose() } else { profiles };
    }

    /// The blocks with a column for each community of `side`.
    pub(super) fn profiles(&self, side: Side) -> DMatrix<f64> {
        if side == Side::Row { self.blocks.transpose() } else { self.blocks.clone() }
    }

    /// Fits the prior, and returns the log-odds of each community as a column of coefficients.
    fn maximize(&mut self, counts: &Counts<'_>, side: Side, steps: usize) -> DMatrix<f32> {
        let lifts = log_lifts(&self.profiles(side));
        let belief = &mut self.beliefs[side];
        match &belief.moments {
            Some(moments) if belief.is_normal => belief.prior = Prior::normal(moments),
            Some(moments) => {
                _ = (0..steps).all(|_| belief.prior.improve(&counts.covariates[side], moments))
            }
            None => {}
        }
        let others = lifts.nrows();
        DMatrix::from_fn(others + 2, lifts.ncols(), |feature, k| {
            match feature.checked_sub(others) {
                None => (lifts[(feature, k)] / counts.unit) as f32,
                Some(term) => belief.prior.lines[k][term] as f32,
            }
        })
    }

    pub(super) fn evaluate(&self) -> f64 {
        let term = |belief: &Belief| {
            belief.entropy
                + belief.moments.as_ref().map_or(0.0, |moments| belief.prior.value(moments))
        };
        self.blocks.dot(&log_lifts(&self.blocks))
            + term(&self.beliefs.rows)
            + term(&self.beliefs.cols)
    }
}

/// The log of each block's weight over what its row's and its column's totals would suggest.
fn log_lifts(blocks: &DMatrix<f64>) -> DMatrix<f64> {
    let blocks = blocks.add_scalar(EMPTY_BLOCK);
    let (rows, cols, total) = (blocks.column_sum(), blocks.row_sum(), blocks.sum());
    blocks.map_with_location(|i, j, block| libm::log(block * total / (rows[i] * cols[j])))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::dcbm::HeavyTailed;
    use crate::network::{NetworkView, Signs};
    use crate::support::random;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 48,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_bound_never_falls(
            seed: u64,
            k in 1..6usize,
            l in 1..40usize,
            degree in 3.0..60.0,
            contrast in 1.0..8.0,
        ) {
            let model = HeavyTailed::new((150, 200), (3, 4)).mean_degree(degree).contrast(contrast);
            let adj = model.model(seed).unwrap().sample(seed);
            let network = Packed::new(NetworkView::of_csr(&adj), Signs::Any).unwrap();
            let observer = Observer::default();
            let counts = Counts::new(&network, network.scale().recip(), &observer);
            let labels = Both::new(|side| {
                let draw = |node| (random::uniform(seed, node) * side.pick((k, l)) as f64) as usize;
                (0..network.shape()[side]).map(draw).collect()
            });
            let mut state = State::from_labels(&counts, &labels);
            for sweep in 0..25 {
                let before = state.bound;
                state.converge(&counts, 1).unwrap();
                prop_assert!(state.bound.is_finite());
                prop_assert!(state.bound >= before - counts.margin(), "sweep {sweep}: {before} to {}", state.bound);
            }
        }
    }
}
