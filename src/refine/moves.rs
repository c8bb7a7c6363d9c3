//! Splitting and merging communities, to get out of EM's local optima.

use nalgebra::DMatrix;

use super::em::{Belief, State};
use super::memberships::Memberships;
use super::merger::{Group, Merger};
use super::observations::Observations;
use super::prior::within_variance;
use super::tuning::{CROWD, GUIDED};
use crate::side::{Both, Side};
use crate::support::random;

/// What makes two communities cheap to merge.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Likeness {
    Edges,
    EdgesAndDegree,
}

impl State {
    /// Splits the heaviest communities at random until there are `counts`. EM then pulls the parts
    /// away from each other along whatever divides them most.
    pub(super) fn split(&self, data: &Observations<'_>, counts: Both<usize>, seed: u64) -> State {
        let posteriors = Both::new(|side| {
            let (old, weights) = (&self.beliefs[side].posteriors, self.profiles(side).row_sum());
            if counts[side] >= old.nodes {
                // Chance would leave some together, when there is room for each alone.
                return Memberships::from_labels(&(0..old.nodes).collect::<Vec<_>>());
            }
            let mut pieces = vec![1usize; old.count];
            for _ in old.count..counts[side] {
                let share = |k: usize| (weights[k] + 1.0) / pieces[k] as f64;
                let heaviest = (0..old.count).max_by(|&a, &b| share(a).total_cmp(&share(b)));
                pieces[heaviest.unwrap_or(0)] += 1;
            }
            let parents: Vec<(usize, usize)> =
                (0..old.count).flat_map(|k| (0..pieces[k]).map(move |piece| (k, piece))).collect();
            let draws = draws(data, side, old, seed);
            Memberships::from_fn(old.nodes, parents.len(), |node, new| {
                let (parent, piece) = parents[new];
                let drawn = (draws[node] * pieces[parent] as f64) as usize;
                if drawn == piece { old.get(node, parent) } else { 0.0 }
            })
        });
        State::new(data, posteriors)
    }

    /// Splits every community of `side` at its mean covariate. Communities that differ mainly in
    /// degree never part after a random split.
    pub(super) fn split_by_degree(&mut self, data: &Observations<'_>, side: Side) {
        let Belief { posteriors: old, moments: Some(moments), .. } = &self.beliefs[side] else {
            return;
        };
        let covariate = &data.covariates[side].values;
        let posteriors = Memberships::from_fn(old.nodes, 2 * old.count, |node, new| {
            let [size, sum] = moments[new / 2];
            let is_high = f64::from(covariate[node]) * size > sum;
            if usize::from(is_high) == new % 2 { old.get(node, new / 2) } else { 0.0 }
        });
        self.replace(data, side, posteriors);
    }

    /// Merges communities of `side`, always the pair that loses least, until there are at most
    /// `count` and no two are the same.
    pub(super) fn merge(&mut self, data: &Observations<'_>, side: Side, count: usize) {
        let likeness =
            if self.beliefs[side].is_normal { Likeness::EdgesAndDegree } else { Likeness::Edges };
        let mut merger = Merger::new(self.groups(side, likeness));
        merger.reduce(count, data.margin());
        self.regroup(data, side, &merger.groups);
    }

    /// Makes each of `groups` one community.
    pub(super) fn regroup(&mut self, data: &Observations<'_>, side: Side, groups: &[Group]) {
        let old = &self.beliefs[side].posteriors;
        if groups.len() == old.count {
            return;
        }
        let posteriors = Memberships::from_fn(old.nodes, groups.len(), |node, new| {
            groups[new].members.iter().map(|&k| old.get(node, k)).sum()
        });
        let before = self.profiles(side);
        let profiles = DMatrix::from_fn(before.nrows(), groups.len(), |l, new| {
            groups[new].members.iter().map(|&k| before[(l, k)]).sum()
        });
        self.replace(data, side, posteriors);
        self.set_profiles(side, profiles);
    }

    /// A copy with both sides merged down to `counts`.
    pub(super) fn merged(&self, data: &Observations<'_>, counts: Both<usize>) -> State {
        let mut state = self.clone();
        data.order().into_iter().for_each(|side| state.merge(data, side, counts[side]));
        state
    }

    /// Each community of `side`, ready to be merged.
    pub(super) fn groups(&self, side: Side, likeness: Likeness) -> Vec<Group> {
        let moments =
            self.beliefs[side].moments.as_ref().filter(|_| likeness == Likeness::EdgesAndDegree);
        let stretch = moments.map_or(0.0, |moments| within_variance(moments).sqrt().recip());
        let profiles = self.profiles(side);
        let group = |k: usize| {
            let [size, sum] = moments.map_or([0.0; 2], |moments| moments[k]);
            Group::new(vec![k], profiles.column(k).iter().copied().collect(), [size, sum * stretch])
        };
        (0..profiles.ncols()).map(group).collect()
    }
}

/// For each node of `side`, a number in [0, 1) that picks its part of a split.
///
/// Parts that are drawn from a crowd are too much alike for EM to move them apart. So there, some nodes go by
/// their rank within their community along a random direction.
fn draws(data: &Observations<'_>, side: Side, old: &Memberships, seed: u64) -> Vec<f64> {
    let mut draws: Vec<f64> = (0..old.nodes).map(|node| random::uniform(seed, node)).collect();
    let others = data.network.shape()[side.other()];
    if old.nodes < CROWD.0.max(CROWD.1 * others) {
        return draws;
    }
    let direction = Memberships::from_fn(others, 1, |node, _| random::uniform(!seed, node) as f32);
    let (mut sums, labels) = (Memberships::zeros(0, 0), old.labels());
    sums.set_product(data.network, side, &direction);
    let degrees = data.network.degrees(side);
    let place =
        |node: usize| (labels[node], (f64::from(sums.get(node, 0)) / degrees[node]).to_bits());
    let is_guided = |&node: &usize| random::uniform(random::derive(seed, 0), node) < GUIDED;
    let mut nodes: Vec<usize> = (0..old.nodes).filter(is_guided).collect();
    nodes.sort_by_cached_key(|&node| place(node));
    for community in nodes.chunk_by(|&a, &b| labels[a] == labels[b]) {
        for (rank, &node) in community.iter().enumerate() {
            draws[node] = rank as f64 / community.len() as f64;
        }
    }
    draws
}
