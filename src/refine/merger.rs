//! Merging communities two at a time, always the pair that loses least likelihood.

use nalgebra::DMatrix;

use super::prior::EMPTY;
use crate::support::parallel;

/// Groups, and the loss of merging each pair.
pub(super) struct Merger {
    pub(super) groups: Vec<Group>,
    /// The lower triangle.
    losses: Vec<Vec<f64>>,
}

impl Merger {
    pub(super) fn new(groups: Vec<Group>) -> Self {
        let work = groups.len() * groups.iter().map(|group| group.profile.len()).sum::<usize>();
        let row = |a: usize| groups[..a].iter().map(|other| groups[a].loss(other)).collect();
        Self { losses: parallel::map(work, 0..groups.len(), row), groups }
    }

    /// The positions of the cheapest pair that is `allowed`, the later one first, and its loss.
    pub(super) fn cheapest(
        &self,
        allowed: impl Fn(&Group, &Group) -> bool,
    ) -> Option<([usize; 2], f64)> {
        let pairs = (0..self.groups.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
        (pairs.filter(|&[a, b]| allowed(&self.groups[a], &self.groups[b])))
            .map(|[a, b]| ([a, b], self.losses[a][b]))
            .min_by(|x, y| x.1.total_cmp(&y.1))
    }

    /// Replaces a pair from [`cheapest`](Self::cheapest) by their union, which comes last.
    pub(super) fn join(&mut self, [a, b]: [usize; 2]) {
        let merged = self.groups[a].with(&self.groups[b]);
        for gone in [a, b] {
            self.groups.remove(gone);
            self.losses.remove(gone);
            self.losses[gone..].iter_mut().for_each(|row| _ = row.remove(gone));
        }
        let work = self.groups.len() * merged.profile.len();
        self.losses.push(parallel::map(work, &self.groups, |other| merged.loss(other)));
        self.groups.push(merged);
    }

    /// Merges until there are at most `count` groups, and no merge loses less than `cheap`.
    pub(super) fn reduce(&mut self, count: usize, cheap: f64) {
        while let Some((pair, loss)) = self.cheapest(|_, _| true)
            && (self.groups.len() > count || loss < cheap)
        {
            self.join(pair);
        }
    }

    /// Moves each of the `atoms` that the groups were made from to the group where it loses least.
    /// Greedy merges cannot undo an early mistake, and this does.
    pub(super) fn polish(&mut self, atoms: &[Group]) {
        let mut groups = std::mem::take(&mut self.groups);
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
        *self = Self::new(groups);
    }
}

/// Communities taken as one.
#[derive(Clone)]
pub(super) struct Group {
    pub(super) members: Vec<usize>,
    /// The observations shared with each community of the other side.
    pub(super) profile: Vec<f64>,
    /// Under a normal prior, the nodes and the sum of their covariates in standard deviations.
    moments: [f64; 2],
    /// This group's part of the log-likelihood.
    pub(super) value: f64,
}

impl Group {
    pub(super) fn new(members: Vec<usize>, profile: Vec<f64>, moments: [f64; 2]) -> Self {
        Self { value: value(profile.iter().copied(), moments), members, profile, moments }
    }

    /// A group for each column of `profiles`.
    pub(super) fn of_columns(profiles: &DMatrix<f64>) -> Vec<Self> {
        let group = |k| Self::new(vec![k], profiles.column(k).iter().copied().collect(), [0.0; 2]);
        (0..profiles.ncols()).map(group).collect()
    }

    fn with(&self, other: &Self) -> Self {
        Self::new(
            [&self.members[..], &other.members].concat(),
            self.sum(other).collect(),
            self.moments(other),
        )
    }

    /// The log-likelihood that is lost by merging with `other`.
    pub(super) fn loss(&self, other: &Self) -> f64 {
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
