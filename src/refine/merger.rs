//! Merging communities on the block table, always the pair that loses least likelihood.
//!
//! This touches no edge and no node.

use nalgebra::DMatrix;

use super::prior::EMPTY;
use super::tuning::FEW;
use crate::support::math::x_ln_x;
use crate::support::parallel;
use crate::support::simd::vectorized;

/// Groups of communities, and the loss of merging each pair.
///
/// A hub, or a few nodes that are much alike, can gain as much likelihood as a community that anyone would
/// name. So the loss of merging s of n nodes into a larger group is divided by 1 + n / ([`FEW`] s²).
pub(crate) struct Merger {
    pub(crate) groups: Vec<Group>,
    /// The lower triangle.
    losses: Vec<Vec<f64>>,
    nodes: f64,
}

impl Merger {
    pub(crate) fn new(groups: Vec<Group>) -> Self {
        let nodes = groups.iter().map(Group::size).sum::<f64>() / FEW;
        let work = 5 * groups.len() * groups.iter().map(|group| group.profile.len()).sum::<usize>();
        let row = |a: usize| groups[a].losses(&groups[..a], nodes);
        Self { losses: parallel::map(work, 0..groups.len(), row), groups, nodes }
    }

    /// The positions of the cheapest pair, the later one first, and its loss.
    pub(crate) fn cheapest(&self) -> Option<([usize; 2], f64)> {
        self.cheapest_among(|_, _| true)
    }

    /// The same among the pairs that are `allowed`.
    pub(crate) fn cheapest_among(
        &self,
        allowed: impl Fn(&Group, &Group) -> bool,
    ) -> Option<([usize; 2], f64)> {
        let pairs = (0..self.groups.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
        (pairs.filter(|&[a, b]| allowed(&self.groups[a], &self.groups[b])))
            .map(|[a, b]| ([a, b], self.losses[a][b]))
            .min_by(|x, y| x.1.total_cmp(&y.1))
    }

    /// Replaces a pair from [`cheapest`](Self::cheapest) by their union, which comes last.
    pub(crate) fn join(&mut self, [a, b]: [usize; 2]) {
        let merged = self.groups[a].with(&self.groups[b]);
        for gone in [a, b] {
            self.groups.remove(gone);
            self.losses.remove(gone);
            self.losses[gone..].iter_mut().for_each(|row| _ = row.remove(gone));
        }
        self.losses.push(merged.losses(&self.groups, self.nodes));
        self.groups.push(merged);
    }

    /// Merges until there are at most `count` groups, and no merge loses less than `least`.
    pub(super) fn reduce(&mut self, count: usize, least: f64) {
        while let Some((pair, loss)) = self.cheapest()
            && (self.groups.len() > count || loss < least)
        {
            self.join(pair);
        }
    }

    /// Moves each of the `atoms` that the groups were made from to the group where it loses least.
    /// Greedy merges cannot undo an early mistake, and this does.
    pub(super) fn polished(self, atoms: &[Group]) -> Vec<Group> {
        let mut groups = self.groups;
        for (number, atom) in atoms.iter().enumerate() {
            let Some(home) = groups.iter().position(|group| group.members.contains(&number)) else {
                continue;
            };
            let others = groups[home].members.iter().filter(|&&other| other != number);
            let Some(rest) = others.map(|&other| atoms[other].clone()).reduce(|a, b| a.with(&b))
            else {
                continue;
            };
            groups[home] = rest;
            let losses = groups.iter().map(|group| group.loss(atom)).enumerate();
            let best = losses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(home, |best| best.0);
            groups[best] = groups[best].with(atom);
        }
        groups
    }
}

/// Communities taken as one.
#[derive(Clone)]
pub(crate) struct Group {
    pub(crate) members: Vec<usize>,
    /// The observations shared with each community of the other side.
    profile: Vec<f64>,
    /// The nodes and, under a normal prior, the sum of their covariates in standard deviations.
    moments: [f64; 2],
    /// This group's part of the log-likelihood.
    value: f64,
}

impl Group {
    fn new(members: Vec<usize>, profile: Vec<f64>, moments: [f64; 2]) -> Self {
        Self { value: value(profile.clone(), moments), members, profile, moments }
    }

    /// A group for each column of `profiles`, with its `moments`.
    pub(crate) fn of_columns(
        profiles: &DMatrix<f64>,
        moments: impl Fn(usize) -> [f64; 2],
    ) -> Vec<Self> {
        let group =
            |k| Self::new(vec![k], profiles.column(k).iter().copied().collect(), moments(k));
        (0..profiles.ncols()).map(group).collect()
    }

    pub(crate) fn size(&self) -> f64 {
        self.moments[0]
    }

    fn with(&self, other: &Self) -> Self {
        let members = [&self.members[..], &other.members].concat();
        Self::new(members, self.sum(other), self.moments(other))
    }

    /// The loss with each of `others`, as a [`Merger`] of that many `nodes` counts it.
    fn losses(&self, others: &[Self], nodes: f64) -> Vec<f64> {
        let size = |other: &Self| self.size().min(other.size()).max(1.0);
        others.iter().map(|other| self.loss(other) / (1.0 + nodes / size(other).powi(2))).collect()
    }

    fn moments(&self, other: &Self) -> [f64; 2] {
        [0, 1].map(|i| self.moments[i] + other.moments[i])
    }

    /// The log-likelihood that is lost by merging with `other`.
    pub(crate) fn loss(&self, other: &Self) -> f64 {
        self.value + other.value - value(self.sum(other), self.moments(other))
    }

    fn sum(&self, other: &Self) -> Vec<f64> {
        self.profile.iter().zip(&other.profile).map(|(a, b)| a + b).collect()
    }
}

/// Σ x ln(x / total) for the edges, plus what the group's mean explains of the covariate.
fn value(mut profile: Vec<f64>, [size, sum]: [f64; 2]) -> f64 {
    // Four sums at a time, so that none waits for the one before.
    let total_of = |all: &[f64]| {
        let (fours, rest) = all.as_chunks::<4>();
        let sums = fours.iter().fold([0.0; 4], |a, b| [0, 1, 2, 3].map(|i| a[i] + b[i]));
        sums.iter().chain(rest).sum::<f64>()
    };
    let total = total_of(&profile);
    vectorized!(for x in &mut profile {
        *x = x_ln_x(*x);
    });
    total_of(&profile) - x_ln_x(total) + 0.5 * sum * sum / size.max(EMPTY)
}
