//! Variational EM for the Poisson block model, with θ and γ profiled out.

use std::ops::RangeInclusive;

use nalgebra::DMatrix;

use super::expectation::{Features, expect};
use super::labels::Labels;
use super::memberships::Memberships;
use super::merger::{Group, Merger, reassign};
use super::observations::Observations;
use super::prior::{Pairs, Prior, within_variance};
use crate::blocks::log_lifts;
use crate::error::Result;
use crate::progress::Stage;
use crate::side::{Both, Side};

/// One side's factor of the variational posterior, and its prior.
#[derive(Clone)]
struct Factor {
    posteriors: Memberships,
    prior: Prior,
    /// Each community's expected nodes, and the sum of their covariates.
    moments: Pairs,
    entropy: f64,
    /// Whether the posteriors were set from outside, so that the sums and the prior have yet to follow.
    is_new: bool,
    /// Whether the prior is [`Prior::normal`].
    is_normal: bool,
}

impl Factor {
    fn new(data: &Observations<'_>, side: Side, posteriors: Memberships) -> Self {
        let moments = vec![[0.0; 2]; posteriors.count];
        let prior = Prior::new(&data.covariates[side], moments.clone());
        Self { posteriors, prior, moments, entropy: 0.0, is_new: true, is_normal: false }
    }

    /// An M-step and an E-step, from the `weights` of `side` into the other's communities. `profiles` are the
    /// blocks, before and after. Returns the coefficients of the E-step.
    fn update(
        &mut self,
        data: &Observations<'_>,
        (side, weights): (Side, &Memberships),
        profiles: &mut DMatrix<f64>,
    ) -> DMatrix<f32> {
        let (is_new, covariate) = (std::mem::take(&mut self.is_new), &data.covariates[side]);
        if is_new {
            *profiles = self.expect(data, (side, weights), None);
        }
        if self.is_normal {
            self.prior = Prior::normal(&self.moments);
        } else if is_new {
            self.prior = Prior::fitted(covariate, &self.moments);
        } else {
            self.prior.improve(covariate, &self.moments);
        }
        let coefficients = coefficients(profiles, &self.prior, data.unit);
        *profiles = self.expect(data, (side, weights), Some(&coefficients));
        coefficients
    }

    /// An E-step, or without `coefficients` only its sums. Returns the blocks, with a column for each community.
    fn expect(
        &mut self,
        data: &Observations<'_>,
        (side, weights): (Side, &Memberships),
        coefficients: Option<&DMatrix<f32>>,
    ) -> DMatrix<f64> {
        let features = Features { weights, covariate: &data.covariates[side].values };
        let (sums, others) = (expect(features, coefficients, &mut self.posteriors), weights.count);
        self.moments = sums.moments.column_iter().map(|m| [m[others], m[others + 1]]).collect();
        self.entropy = sums.entropy;
        sums.moments.rows(0, others) / data.unit
    }
}

/// One run of EM.
#[derive(Clone)]
pub(crate) struct State {
    factors: Both<Factor>,
    /// K x L: the expected observations in each block.
    blocks: DMatrix<f64>,
    /// The lower bound on the log-likelihood after the last sweep, in nats above one community.
    pub(crate) bound: f64,
    /// What that sweep gained.
    gain: f64,
}

impl State {
    pub(crate) fn from_labels(data: &Observations<'_>, labels: &Labels) -> Self {
        let factors =
            Both::new(|side| Factor::new(data, side, Memberships::from_labels(&labels[side])));
        let blocks = DMatrix::zeros(factors.rows.posteriors.count, factors.cols.posteriors.count);
        Self { factors, blocks, bound: f64::NEG_INFINITY, gain: f64::INFINITY }
    }

    /// Gives `side` new posteriors, and a prior of the same kind that has yet to be fitted.
    pub(super) fn replace(&mut self, data: &Observations<'_>, side: Side, posteriors: Memberships) {
        let is_normal = self.factors[side].is_normal;
        self.factors[side] = Factor { is_normal, ..Factor::new(data, side, posteriors) };
        (self.bound, self.gain) = (f64::NEG_INFINITY, f64::INFINITY);
    }

    /// Changes the kind of prior that `side` has.
    pub(super) fn set_normal(&mut self, side: Side, is_normal: bool) {
        (self.factors[side].is_normal, self.factors[side].is_new) = (is_normal, true);
        (self.bound, self.gain) = (f64::NEG_INFINITY, f64::INFINITY);
    }

    /// The same model of `data`, which has more nodes on `side` than this was fitted to.
    pub(super) fn extend(&mut self, data: &Observations<'_>, side: Side) -> Result<()> {
        let coefficients = coefficients(&self.profiles(side), &self.factors[side].prior, data.unit);
        let (nodes, count) = (data.network.shape()[side], self.communities()[side]);
        self.replace(data, side, Memberships::zeros(nodes, count));
        let weights = self.gather(data, side)?;
        self.factors[side].expect(data, (side, &weights), Some(&coefficients));
        self.factors[side.other()].is_new = true;
        Ok(())
    }

    pub(super) fn posteriors(&self, side: Side) -> &Memberships {
        &self.factors[side].posteriors
    }

    pub(super) fn moments(&self, side: Side) -> &Pairs {
        &self.factors[side].moments
    }

    pub(crate) fn labels(&self) -> Labels {
        Both::new(|side| self.posteriors(side).labels())
    }

    /// K and L, with any community that has lost all its nodes.
    pub(crate) fn communities(&self) -> Both<usize> {
        Both::new(|side| self.posteriors(side).count)
    }

    /// The bound, less the penalty for the communities.
    pub(crate) fn score(&self, data: &Observations<'_>) -> f64 {
        data.score(self.bound, self.communities())
    }

    /// Becomes `rival` unless that has the lower bound by more than noise.
    pub(super) fn contest(&mut self, data: &Observations<'_>, rival: State) {
        if rival.bound > self.bound - data.margin() - data.tolerance() {
            *self = rival;
        }
    }

    /// Each community of `side`, ready to be merged.
    pub(crate) fn groups(&self, side: Side) -> Vec<Group> {
        let Factor { moments, is_normal, .. } = &self.factors[side];
        let stretch = if *is_normal { within_variance(moments).sqrt().recip() } else { 0.0 };
        Group::of_columns(&self.profiles(side), |k| [moments[k][0], moments[k][1] * stretch])
    }

    /// Merges communities of `side` until there are at most `count`, and no two are the same.
    pub(crate) fn merge(&mut self, data: &Observations<'_>, side: Side, count: usize) {
        self.merge_within(data, side, 1..=count, 0.0);
    }

    /// Merges communities of `side` down to the most of `counts`, and on towards the least while a merge loses
    /// under `negligible`.
    pub(super) fn merge_within(
        &mut self,
        data: &Observations<'_>,
        side: Side,
        counts: RangeInclusive<usize>,
        negligible: f64,
    ) {
        let atoms = self.groups(side);
        let mut merger = Merger::new(atoms.clone());
        merger.reduce(counts, negligible.max(data.margin()));
        if merger.groups.len() == atoms.len() {
            return;
        }
        let mut labels = vec![0; atoms.len()];
        merger
            .groups
            .iter()
            .enumerate()
            .for_each(|(new, group)| group.members.iter().for_each(|&k| labels[k] = new));
        reassign(&atoms, &mut labels);
        let groups = Group::unions(&atoms, &labels);
        let (old, before) = (self.posteriors(side), self.profiles(side));
        let posteriors = Memberships::from_fn(old.nodes, groups.len(), |node, new| {
            groups[new].members.iter().map(|&k| old.get(node, k)).sum()
        });
        let profiles = DMatrix::from_fn(before.nrows(), groups.len(), |l, new| {
            groups[new].members.iter().map(|&k| before[(l, k)]).sum()
        });
        self.replace(data, side, posteriors);
        self.factors[side].moments = groups.iter().map(|group| [group.size(), 0.0]).collect();
        self.set_profiles(side, profiles);
    }

    /// Sweeps over both sides until the gains are small and shrinking, or `sweeps` are done.
    pub(crate) fn converge(&mut self, data: &Observations<'_>, sweeps: usize) -> Result<()> {
        let (shape, communities) = (data.network.shape(), self.communities());
        let mut weights =
            Both::new(|side| Memberships::zeros(shape[side], communities[side.other()]));
        self.repeat(data, sweeps, |state| {
            data.order().into_iter().try_for_each(|side| {
                weights[side].set_product(data.network, side, state.posteriors(side.other()))?;
                state.update(data, side, &weights[side]);
                Ok(())
            })
        })
    }

    /// As [`converge`](Self::converge) for one side, from its [`gather`](Self::gather)ed weights. The other is
    /// held still, so this takes no pass over the edges.
    pub(super) fn converge_side(
        &mut self,
        data: &Observations<'_>,
        (side, weights): (Side, &Memberships),
        steps: usize,
    ) -> Result<()> {
        self.repeat(data, steps, |state| {
            state.update(data, side, weights);
            Ok(())
        })
    }

    fn repeat(
        &mut self,
        data: &Observations<'_>,
        limit: usize,
        mut step: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        for done in 1..=limit {
            let (bound, gain) = (self.bound, self.gain);
            step(self)?;
            data.observer.report(Stage::Refining, done, None)?;
            self.bound = self.evaluate();
            self.gain = self.bound - bound;
            // Small gains that grow are two halves of a community beginning to part.
            if self.gain < data.tolerance() && self.gain <= gain.max(0.0) {
                break;
            }
        }
        Ok(())
    }

    /// Each node's weight into each community of the other side.
    pub(super) fn gather(&self, data: &Observations<'_>, side: Side) -> Result<Memberships> {
        Memberships::product(data.network, side, self.posteriors(side.other()))
    }

    /// The posteriors of `side` after one more step, and the coefficients that give them.
    pub(super) fn next(
        &self,
        data: &Observations<'_>,
        side: Side,
    ) -> Result<(Memberships, DMatrix<f32>)> {
        let (weights, mut factor) = (self.gather(data, side)?, self.factors[side].clone());
        let coefficients = factor.update(data, (side, &weights), &mut self.profiles(side));
        Ok((factor.posteriors, coefficients))
    }

    /// An M-step and an E-step for one side, from its [`gather`](Self::gather)ed weights.
    pub(super) fn update(&mut self, data: &Observations<'_>, side: Side, weights: &Memberships) {
        let mut profiles = self.profiles(side);
        self.factors[side].update(data, (side, weights), &mut profiles);
        self.set_profiles(side, profiles);
    }

    fn set_profiles(&mut self, side: Side, profiles: DMatrix<f64>) {
        self.blocks = if side == Side::Row { profiles.transpose() } else { profiles };
    }

    /// The blocks with a column for each community of `side`.
    pub(crate) fn profiles(&self, side: Side) -> DMatrix<f64> {
        if side == Side::Row { self.blocks.transpose() } else { self.blocks.clone() }
    }

    fn evaluate(&self) -> f64 {
        let term = |Factor { prior, moments, entropy, .. }: &Factor| entropy + prior.value(moments);
        self.blocks.dot(&log_lifts(&self.blocks))
            + term(&self.factors.rows)
            + term(&self.factors.cols)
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
    use crate::embed::Component;
    use crate::linalg::{Accuracy, Packed};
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
            let component = Component::new(network, Accuracy::default(), Observer::default());
            let network = &component.packed;
            let data = Observations::new(&component, network.scale().recip()).unwrap();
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
