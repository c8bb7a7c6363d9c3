//! Variational EM for the Poisson block model, with θ and γ profiled out.

use nalgebra::DMatrix;

use super::expectation::{Features, expect};
use super::labels::Labels;
use super::memberships::Memberships;
use super::observations::Observations;
use super::prior::{Pairs, Prior};
use super::tuning::{SETTLE_STEPS, SETTLE_TOLERANCE};
use super::weights::log_lifts;
use crate::error::Result;
use crate::progress::Stage;
use crate::side::{Both, Side};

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
    pub(super) fn new(data: &Observations<'_>, side: Side, posteriors: Memberships) -> Self {
        let prior = Prior::new(&data.covariates[side], vec![[0.0; 2]; posteriors.count]);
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
    pub(super) fn new(data: &Observations<'_>, posteriors: Both<Memberships>) -> Self {
        let blocks = DMatrix::zeros(posteriors.rows.count, posteriors.cols.count);
        let beliefs = Both {
            rows: Belief::new(data, Side::Row, posteriors.rows),
            cols: Belief::new(data, Side::Col, posteriors.cols),
        };
        Self { beliefs, blocks, bound: f64::NEG_INFINITY, gain: f64::INFINITY }
    }

    pub(super) fn from_labels(data: &Observations<'_>, labels: &Labels) -> Self {
        Self::new(data, Both::new(|side| Memberships::from_labels(&labels[side])))
    }

    /// Gives `side` new posteriors, and a prior of the same kind that has yet to be fitted.
    pub(super) fn replace(&mut self, data: &Observations<'_>, side: Side, posteriors: Memberships) {
        let is_normal = self.beliefs[side].is_normal;
        self.beliefs[side] = Belief { is_normal, ..Belief::new(data, side, posteriors) };
        (self.bound, self.gain) = (f64::NEG_INFINITY, f64::INFINITY);
    }

    /// The same model of `data`, which has more nodes on `side` than this was fitted to.
    pub(super) fn extend(&mut self, data: &Observations<'_>, side: Side) {
        let coefficients = coefficients(&self.profiles(side), &self.beliefs[side].prior, data.unit);
        self.replace(
            data,
            side,
            Memberships::zeros(data.network.shape()[side], self.counts()[side]),
        );
        self.expect(data, side, &self.gather(data, side), Some(&coefficients));
        self.beliefs.rows.moments = None;
        self.beliefs.cols.moments = None;
    }

    pub(super) fn labels(&self) -> Labels {
        Both::new(|side| self.beliefs[side].posteriors.labels())
    }

    /// K and L, with any community that has lost all its nodes.
    pub(super) fn counts(&self) -> Both<usize> {
        Both::new(|side| self.beliefs[side].posteriors.count)
    }

    /// The bound, less the penalty for the communities.
    pub(super) fn score(&self, data: &Observations<'_>) -> f64 {
        data.score(self.bound, self.counts())
    }

    /// Becomes `rival` if that has the higher bound by more than noise. Returns whether it did.
    pub(super) fn keep_better(&mut self, data: &Observations<'_>, rival: State) -> bool {
        let is_better = rival.bound > self.bound + data.margin() + data.tolerance();
        if is_better {
            *self = rival;
        }
        is_better
    }

    /// Sweeps over both sides until the gains are small and shrinking, or `sweeps` are done.
    pub(super) fn converge(&mut self, data: &Observations<'_>, sweeps: usize) -> Result<()> {
        let mut weights = Both::new(|_| Memberships::zeros(0, 0));
        self.repeat(data.tolerance(), sweeps, |state, sweep| {
            for side in data.order() {
                weights[side].set_product(
                    data.network,
                    side,
                    &state.beliefs[side.other()].posteriors,
                );
                state.update(data, side, &weights[side]);
            }
            data.observer.report(Stage::Refining, sweep + 1, None)
        })
    }

    /// As [`converge`](Self::converge), unless the last sweep gained next to nothing already.
    pub(super) fn finish(&mut self, data: &Observations<'_>, sweeps: usize) -> Result<()> {
        if self.gain < data.tolerance() { Ok(()) } else { self.converge(data, sweeps) }
    }

    /// Like [`converge`](Self::converge) for one side, with the other held still. That takes no
    /// pass over the edges, so it can afford to go on for longer.
    pub(super) fn settle(
        &mut self,
        data: &Observations<'_>,
        side: Side,
        weights: &Memberships,
    ) -> Result<()> {
        self.repeat(SETTLE_TOLERANCE * data.tolerance(), SETTLE_STEPS, |state, step| {
            state.update(data, side, weights);
            data.observer.report(Stage::Refining, step + 1, None)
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

    /// Each node's weight into each community of the other side.
    pub(super) fn gather(&self, data: &Observations<'_>, side: Side) -> Memberships {
        let mut weights = Memberships::zeros(0, 0);
        weights.set_product(data.network, side, &self.beliefs[side.other()].posteriors);
        weights
    }

    /// An M-step and an E-step for one side, from its [`gather`](Self::gather)ed weights. Returns
    /// the coefficients of the E-step.
    pub(super) fn update(
        &mut self,
        data: &Observations<'_>,
        side: Side,
        weights: &Memberships,
    ) -> DMatrix<f32> {
        let is_fresh = self.beliefs[side].moments.is_none();
        if is_fresh {
            self.expect(data, side, weights, None);
        }
        let coefficients = self.maximize(data, side, is_fresh);
        self.expect(data, side, weights, Some(&coefficients));
        coefficients
    }

    fn expect(
        &mut self,
        data: &Observations<'_>,
        side: Side,
        weights: &Memberships,
        coefficients: Option<&DMatrix<f32>>,
    ) {
        let belief = &mut self.beliefs[side];
        let features = Features { weights, covariate: &data.covariates[side].values };
        let sums = expect(features, coefficients, &mut belief.posteriors);
        let others = weights.count;
        belief.moments =
            Some(sums.moments.column_iter().map(|m| [m[others], m[others + 1]]).collect());
        belief.entropy = sums.entropy;
        self.set_profiles(side, sums.moments.rows(0, others) / data.unit);
    }

    pub(super) fn set_profiles(&mut self, side: Side, profiles: DMatrix<f64>) {
        self.blocks = if side == Side::Row { profiles.transpose() } else { profiles };
    }

    /// The blocks with a column for each community of `side`.
    pub(super) fn profiles(&self, side: Side) -> DMatrix<f64> {
        if side == Side::Row { self.blocks.transpose() } else { self.blocks.clone() }
    }

    /// Fits the prior, and returns the log-odds of each community as a column of coefficients.
    fn maximize(&mut self, data: &Observations<'_>, side: Side, is_fresh: bool) -> DMatrix<f32> {
        let profiles = self.profiles(side);
        let belief = &mut self.beliefs[side];
        match &belief.moments {
            Some(moments) if belief.is_normal => belief.prior = Prior::normal(moments),
            Some(moments) if is_fresh => {
                belief.prior = Prior::fitted(&data.covariates[side], moments)
            }
            Some(moments) => _ = belief.prior.improve(&data.covariates[side], moments),
            None => {}
        }
        coefficients(&profiles, &belief.prior, data.unit)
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

/// Features x communities: the log-odds per packed weight into each community of the other side,
/// then the prior's intercept and slope.
pub(super) fn coefficients(profiles: &DMatrix<f64>, prior: &Prior, unit: f64) -> DMatrix<f32> {
    let lifts = log_lifts(profiles);
    let others = lifts.nrows();
    DMatrix::from_fn(others + 2, lifts.ncols(), |feature, k| match feature.checked_sub(others) {
        None => (lifts[(feature, k)] / unit) as f32,
        Some(term) => prior.lines[k][term] as f32,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::dcbm::HeavyTailed;
    use crate::linalg::Packed;
    use crate::network::{NetworkView, Signs};
    use crate::progress::Observer;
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
            let data = Observations::new(&network, network.scale().recip(), &observer);
            let labels = Both::new(|side| {
                let draw = |node| (random::uniform(seed, node) * side.pick((k, l)) as f64) as usize;
                (0..network.shape()[side]).map(draw).collect()
            });
            let mut state = State::from_labels(&data, &labels);
            for sweep in 0..25 {
                let before = state.bound;
                state.converge(&data, 1).unwrap();
                prop_assert!(state.bound.is_finite());
                prop_assert!(state.bound >= before - data.margin(), "sweep {sweep}: {before} to {}", state.bound);
            }
        }
    }
}
