//! Merging communities on the block table, always the pair that loses least likelihood.
//!
//! This touches no edge and no node.

use std::ops::RangeInclusive;

use nalgebra::DMatrix;

use super::labels::count_labels;
use super::prior::EMPTY;
use crate::support::math::x_ln_x;
use crate::support::parallel;
use crate::support::simd::vectorized;

/// Groups of communities, and the loss of merging each pair.
pub(crate) struct Merger {
    pub(crate) groups: Vec<Group>,
    /// The lower triangle.
    losses: Vec<Vec<f64>>,
}

/// One step on the way down to a single group.
pub(crate) struct Merge {
    /// The nodes of the two groups.
    pub(crate) sizes: [f64; 2],
    pub(crate) loss: f64,
}

impl Merger {
    pub(crate) fn new(groups: Vec<Group>) -> Self {
        let work = 5 * groups.len() * groups.iter().map(|group| group.profile.len()).sum::<usize>();
        let row = |a: usize| groups[a].losses(&groups[..a]);
        Self { losses: parallel::map(work, 0..groups.len(), row), groups }
    }

    /// The positions of the cheapest pair, the later one first, and its loss.
    pub(crate) fn cheapest(&self) -> Option<([usize; 2], f64)> {
        let mut best = None;
        for (a, losses) in self.losses.iter().enumerate() {
            for (b, &loss) in losses.iter().enumerate() {
                if best.is_none_or(|best: (_, f64)| loss < best.1) {
                    best = Some(([a, b], loss));
                }
            }
        }
        best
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

    /// Each group with its cheapest partner, from the least loss up.
    pub(crate) fn partners(&self) -> Vec<[usize; 2]> {
        let loss = |[a, b]: [usize; 2]| self.losses[a.max(b)][a.min(b)];
        let by_loss = |x: &[usize; 2], y: &[usize; 2]| loss(*x).total_cmp(&loss(*y));
        let groups = || 0..self.groups.len();
        let cheapest =
            |a: usize| groups().filter(|&b| b != a).map(|b| [a.max(b), a.min(b)]).min_by(by_loss);
        let mut pairs: Vec<[usize; 2]> = groups().filter_map(cheapest).collect();
        pairs.sort_by(by_loss);
        pairs.dedup();
        pairs
    }

    /// Replaces a pair from [`cheapest`](Self::cheapest) by their union, which comes last.
    pub(crate) fn join(&mut self, [a, b]: [usize; 2]) {
        let mut merged = self.groups.remove(a);
        merged.add(&self.groups.remove(b));
        for gone in [a, b] {
            self.losses.remove(gone);
            self.losses[gone..].iter_mut().for_each(|row| _ = row.remove(gone));
        }
        self.losses.push(merged.losses(&self.groups));
        self.groups.push(merged);
    }

    /// Merges down to the most of `counts`, and on towards the least while a merge loses under `negligible`.
    pub(super) fn reduce(&mut self, counts: RangeInclusive<usize>, negligible: f64) {
        while self.groups.len() > *counts.start()
            && let Some((pair, loss)) = self.cheapest()
            && (self.groups.len() > *counts.end() || loss < negligible)
        {
            self.join(pair);
        }
    }

    /// The group that each of the communities it started from is in.
    pub(crate) fn labels(&self) -> Vec<usize> {
        let mut labels = vec![0; self.groups.iter().map(|group| group.members.len()).sum()];
        for (label, group) in self.groups.iter().enumerate() {
            group.members.iter().for_each(|&member| labels[member] = label);
        }
        labels
    }

    /// Merges down to one group.
    pub(crate) fn merges(mut self) -> Vec<Merge> {
        let mut merges = Vec::new();
        while let Some((pair, loss)) = self.cheapest() {
            let [a, b] = pair.map(|group| &self.groups[group]);
            merges.push(Merge { sizes: [a.size(), b.size()], loss: loss.max(0.0) });
            self.join(pair);
        }
        merges
    }
}

/// Moves each of the `atoms` that groups were made from to the group where it loses least. Greedy merges cannot
/// undo an early mistake, and this does. `labels` gives each atom's group, and no group is left empty.
pub(super) fn reassign(atoms: &[Group], labels: &mut [usize]) {
    let mut groups = Group::unions(atoms, labels);
    for (atom, label) in atoms.iter().zip(labels) {
        if groups[*label].members.len() > 1 {
            groups[*label].remove(atom);
            let losses = groups.iter().map(|group| group.loss(atom)).enumerate();
            *label = losses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(*label, |best| best.0);
            groups[*label].add(atom);
        }
    }
}

/// The cells in one word of a group's support.
const WORD: usize = u64::BITS as usize;

/// The cells that these `bits` of that `word` stand for.
#[inline(always)]
fn cells(word: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (bits != 0).then_some(WORD * word + bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        first
    })
}

/// Communities taken as one.
#[derive(Clone)]
pub(crate) struct Group {
    pub(crate) members: Vec<usize>,
    /// The observations shared with each community of the other side, and x ln x of each.
    pub(crate) profile: Vec<f64>,
    terms: Vec<f64>,
    /// A bit for each cell of the profile that is not zero, and the profile's sum.
    support: Vec<u64>,
    total: f64,
    /// The nodes and, under a normal prior, the sum of their covariates in standard deviations.
    moments: [f64; 2],
}

impl Group {
    fn new(members: Vec<usize>, profile: Vec<f64>, moments: [f64; 2]) -> Self {
        let bits = |cells: &[f64]| cells.iter().rfold(0, |bits, &x| bits << 1 | u64::from(x > 0.0));
        let support = profile.chunks(WORD).map(bits).collect();
        let mut terms = profile.clone();
        vectorized!(for term in &mut terms {
            *term = x_ln_x(*term);
        });
        Self { members, total: profile.iter().sum(), profile, terms, support, moments }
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

    /// The union of the `atoms` with each label. Every label up to the largest must be in use.
    pub(super) fn unions(atoms: &[Self], labels: &[usize]) -> Vec<Self> {
        let empty = (Vec::new(), vec![0.0; atoms[0].profile.len()], [0.0; 2]);
        let mut sums = vec![empty; count_labels(labels)];
        for (atom, &label) in atoms.iter().zip(labels) {
            let (members, profile, moments) = &mut sums[label];
            members.extend(&atom.members);
            profile.iter_mut().zip(&atom.profile).for_each(|(sum, x)| *sum += x);
            *moments = [0, 1].map(|i| moments[i] + atom.moments[i]);
        }
        sums.into_iter()
            .map(|(members, profile, moments)| Self::new(members, profile, moments))
            .collect()
    }

    pub(crate) fn size(&self) -> f64 {
        self.moments[0]
    }

    fn add(&mut self, other: &Self) {
        self.members.extend(&other.members);
        self.plus(1.0, other);
    }

    fn remove(&mut self, part: &Self) {
        self.members.retain(|member| !part.members.contains(member));
        self.plus(-1.0, part);
    }

    fn plus(&mut self, sign: f64, other: &Self) {
        vectorized!(for (word, &bits) in other.support.iter().enumerate() {
            // A cell that has been emptied stays in the support, where it adds nothing.
            self.support[word] |= bits;
            for cell in cells(word, bits) {
                self.profile[cell] = (self.profile[cell] + sign * other.profile[cell]).max(0.0);
                self.terms[cell] = x_ln_x(self.profile[cell]);
            }
        });
        self.total = (self.total + sign * other.total).max(0.0);
        self.moments = [0, 1].map(|i| self.moments[i] + sign * other.moments[i]);
    }

    fn losses(&self, others: &[Self]) -> Vec<f64> {
        others.iter().map(|other| self.loss(other)).collect()
    }

    /// The log-likelihood that is lost by merging with `other`. A group's own is Σ x ln(x / total) for the edges,
    /// plus what its mean explains of the covariate.
    pub(crate) fn loss(&self, other: &Self) -> f64 {
        let (a, b) = (self, other);
        // Only the cells that both have change Σ x ln x. They are listed first, so that the logarithms vectorise.
        let (mut sums, mut apart, mut together) = ([0.0; WORD], 0.0, [0.0; 4]);
        vectorized!(for (word, (ours, theirs)) in a.support.iter().zip(&b.support).enumerate() {
            let mut len = 0;
            for cell in cells(word, ours & theirs) {
                sums[len % WORD] = a.profile[cell] + b.profile[cell];
                apart += a.terms[cell] + b.terms[cell];
                len += 1;
            }
            sums[len..len.next_multiple_of(4)].fill(0.0);
            for four in sums[..len.next_multiple_of(4)].as_chunks::<4>().0 {
                (0..4).for_each(|i| together[i] += x_ln_x(four[i]));
            }
        });
        let rest =
            |total: f64, [size, sum]: [f64; 2]| 0.5 * sum * sum / size.max(EMPTY) - x_ln_x(total);
        apart - together.iter().sum::<f64>() + rest(a.total, a.moments) + rest(b.total, b.moments)
            - rest(a.total + b.total, [0, 1].map(|i| a.moments[i] + b.moments[i]))
    }
}
