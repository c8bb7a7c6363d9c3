//! Splitting and merging communities, to get out of EM's local optima.

use nalgebra::DMatrix;

use super::em::{Belief, Counts, State};
use super::memberships::Memberships;
use super::prior::{EMPTY, within_variance};
use crate::side::{Both, Side};
use crate::support::random;

impl State {
    /// Splits the heaviest communities at random until there are `sizes`. EM then pulls the parts
    /// away from each other along whatever divides them most.
    pub(super) fn split(&self, counts: &Counts<'_>, sizes: Both<usize>, seed: u64) -> State {
        let posteriors = Both::new(|side| {
            let (old, weights) = (&self.beliefs[side].posteriors, self.profiles(side).row_sum());
            let mut pieces = vec![1usize; old.count];
            for _ in old.count..sizes[side] {
                let share = |k: usize| (weights[k] + 1.0) / pieces[k] as f64;
                let heaviest = (0..old.count).max_by(|&a, &b| share(a).total_cmp(&share(b)));
                pieces[heaviest.unwrap_or(0)] += 1;
            }
            let parents: Vec<(usize, usize)> =
                (0..old.count).flat_map(|k| (0..pieces[k]).map(move |piece| (k, piece))).collect();
            let draws: Vec<f64> = (0..old.nodes).map(|node| random::uniform(seed, node)).collect();
            Memberships::from_fn(old.nodes, parents.len(), |node, new| {
                let (parent, piece) = parents[new];
                let drawn = (draws[node] * pieces[parent] as f64) as usize;
                if drawn == piece { old.get(node, parent) } else { 0.0 }
            })
        });
        State::new(counts, posteriors)
    }

    /// Splits every community of `side` at its mean covariate. Communities that differ mainly in
    /// degree never part after a random split.
    pub(super) fn split_by_degree(&mut self, counts: &Counts<'_>, side: Side) {
        let Belief { posteriors: old, moments: Some(moments), .. } = &self.beliefs[side] else {
            return;
        };
        let covariate = &counts.covariates[side].values;
        let posteriors = Memberships::from_fn(old.nodes, 2 * old.count, |node, new| {
            let [size, sum] = moments[new / 2];
            let is_high = f64::from(covariate[node]) * size > sum;
            if usize::from(is_high) == new % 2 { old.get(node, new / 2) } else { 0.0 }
        });
        self.replace(counts, side, posteriors);
    }

    /// Merges communities of `side`, always the pair that loses least, until there are at most
    /// `count` and no two are the same.
    pub(super) fn merge(&mut self, counts: &Counts<'_>, side: Side, count: usize) {
        let profiles = self.profiles(side);
        let Belief { moments, is_normal, .. } = &self.beliefs[side];
        let moments = moments.as_ref().filter(|_| *is_normal);
        let stretch = moments.map_or(0.0, |moments| within_variance(moments).sqrt().recip());
        let group = |k: usize| {
            let [size, sum] = moments.map_or([0.0; 2], |moments| moments[k]);
            Group::new(vec![k], profiles.column(k).iter().copied().collect(), [size, sum * stretch])
        };
        let mut groups: Vec<Group> = (0..profiles.ncols()).map(group).collect();
        let mut losses: Vec<Vec<f64>> = (0..groups.len())
            .map(|a| groups[..a].iter().map(|b| groups[a].loss(b)).collect())
            .collect();
        loop {
            let pairs = (0..groups.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
            let cheapest = pairs.min_by(|x, y| losses[x.0][x.1].total_cmp(&losses[y.0][y.1]));
            let is_due =
                |&(a, b): &(usize, usize)| groups.len() > count || losses[a][b] < counts.margin();
            let Some((a, b)) = cheapest.filter(is_due) else { break };
            let merged = groups[a].with(&groups[b]);
            for gone in [a, b] {
                groups.remove(gone);
                losses.remove(gone);
                losses[gone..].iter_mut().for_each(|row| _ = row.remove(gone));
            }
            losses.push(groups.iter().map(|group| merged.loss(group)).collect());
            groups.push(merged);
        }
        if groups.len() == profiles.ncols() {
            return;
        }
        let old = &self.beliefs[side].posteriors;
        let posteriors = Memberships::from_fn(old.nodes, groups.len(), |node, new| {
            groups[new].members.iter().map(|&k| old.get(node, k)).sum()
        });
        self.replace(counts, side, posteriors);
        self.set_profiles(
            side,
            DMatrix::from_fn(profiles.nrows(), groups.len(), |l, k| groups[k].profile[l]),
        );
    }

    /// A copy with both sides merged down to `sizes`.
    pub(super) fn merged(&self, counts: &Counts<'_>, sizes: Both<usize>) -> State {
        let mut state = self.clone();
        counts.order().into_iter().for_each(|side| state.merge(counts, side, sizes[side]));
        state
    }
}

/// Communities taken as one.
struct Group {
    members: Vec<usize>,
    /// The observations shared with each community of the other side.
    profile: Vec<f64>,
    /// Under a normal prior, the nodes and the sum of their covariates in standard deviations.
    moments: [f64; 2],
    /// This group's part of the log-likelihood.
    value: f64,
}

impl Group {
    fn new(members: Vec<usize>, profile: Vec<f64>, moments: [f64; 2]) -> Self {
        Self { value: value(profile.iter().copied(), moments), members, profile, moments }
    }

    fn with(&self, other: &Self) -> Self {
        Self::new(
            [&self.members[..], &other.members].concat(),
            self.sum(other).collect(),
            self.moments(other),
        )
    }

    /// The log-likelihood that is lost by merging with `other`.
    fn loss(&self, other: &Self) -> f64 {
        self.value + other.value - value(self.sum(other), self.moments(other))
    }

    fn moments(&self, other: &Self) -> [f64; 2] {
        [0, 1].map(|i| self.moments[i] + other.moments[i])
    }

    fn sum<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = f64> + 'a {
        self.profile.iter().zip(&other.profile).map(|(a, b)| a + b)
    }
}

/// Σ x ln(x / total) for the edges, plus what the group's mean explains of the covariate.
fn value(profile: impl Iterator<Item = f64>, [size, sum]: [f64; 2]) -> f64 {
    let x_ln_x = |x: f64| if x > 0.0 { x * libm::log(x) } else { 0.0 };
    let (terms, total) =
        profile.fold((0.0, 0.0), |(terms, total), x| (terms + x_ln_x(x), total + x));
    terms - x_ln_x(total) + 0.5 * sum * sum / size.max(EMPTY)
}
