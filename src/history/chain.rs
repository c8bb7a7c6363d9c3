//! One side's nodes through time, each a hidden Markov chain over the communities.

use nalgebra::{DMatrix, DVector};

use super::nodes::Appearances;
use super::stayers::KINDS;
use crate::refine::{Memberships, softmax};
use crate::support::parallel;

/// The chance of switching that the chains start from.
const FIRST_SWITCHING: f64 = 0.1;
/// A step has the chances of all steps, except where its flow is this many standard errors from them, as
/// when a community splits.
const EVENT: f64 = 3.0;
/// Taken off each flow, as variational Bayes would. Where no one moves, EM is otherwise slow to learn it.
const FLOW_DISCOUNT: f64 = 0.5;
/// Added to every count, so that nothing is impossible.
const TRACE: f64 = 1e-3;

/// What the chains of one side have in common. A matrix has a column for each community that is left, so
/// that its chances lie together.
#[derive(Clone)]
pub(super) struct Chain {
    /// For each period, where the nodes start that are first seen in it.
    entries: Vec<DVector<f64>>,
    /// For each period but the last, the chances of the step to the next.
    steps: Vec<DMatrix<f64>>,
    /// The log of the share of the nodes that is each kind of stayer in each community, and then of the rest.
    kinds: Vec<f64>,
    /// The nodes that are expected to take each step, as of the last pass.
    pub(super) flows: Vec<DMatrix<f64>>,
}

/// What a pass over some nodes adds up.
struct Sums {
    entries: Vec<DVector<f64>>,
    flows: Vec<DMatrix<f64>>,
    /// For each period but the last, the stayers that go on to the next.
    stayers: Vec<DVector<f64>>,
    kinds: DVector<f64>,
    log_likelihood: f64,
}

impl Chain {
    pub(super) fn new(periods: usize, count: usize) -> Self {
        let chance = |to, from| {
            FIRST_SWITCHING / count as f64 + (1.0 - FIRST_SWITCHING) * f64::from(to == from)
        };
        let steps = vec![DMatrix::from_fn(count, count, chance); periods - 1];
        Self {
            entries: vec![DVector::repeat(count, 1.0 / count as f64); periods],
            kinds: (0..=count * KINDS)
                .map(|kind| {
                    libm::log(if kind < count * KINDS { 0.5 / (count * KINDS) as f64 } else { 0.5 })
                })
                .collect(),
            flows: steps.clone(),
            steps,
        }
    }

    /// Turns each period's likelihoods into posteriors, and fits the chances to them. Returns the log of
    /// the likelihood, summed over the paths. `stayers` has each node's home and its log-likelihoods as one, or is empty.
    pub(super) fn update(
        &mut self,
        appearances: &Appearances,
        memberships: &mut [Memberships],
        (homes, stayers): (&[usize], &[[f64; KINDS]]),
    ) -> f64 {
        /// Each task keeps its own sums for every step, so there are few.
        const TASKS: usize = 8;
        let (count, nodes, starts) =
            (self.entries[0].len(), appearances.starts.len() - 1, &appearances.starts);
        let mut posteriors = vec![0.0; appearances.places.len() * count];
        let ranges = || parallel::ranges(nodes, nodes.div_ceil(TASKS).max(1));
        let lengths = ranges().map(|nodes| (starts[nodes.end] - starts[nodes.start]) * count);
        let work = 4 * count * posteriors.len();
        let parts = parallel::map(
            work,
            ranges().zip(parallel::split(&mut posteriors, lengths)),
            |(nodes, posteriors)| {
                let (mut sums, mut path) = (self.zeros(), Vec::new());
                let lengths = nodes.clone().map(|node| (starts[node + 1] - starts[node]) * count);
                for (node, posteriors) in nodes.zip(parallel::split(posteriors, lengths)) {
                    let places = &appearances.places[starts[node]..starts[node + 1]];
                    let stayer = stayers.get(node).map(|kinds| (homes[node], kinds));
                    self.smooth(places, stayer, memberships, &mut path, &mut sums, posteriors);
                }
                sums
            },
        );
        for (memberships, indices) in memberships.iter_mut().zip(&appearances.indices) {
            let posterior =
                |node: usize, c| indices[node].map_or(0.0, |at| posteriors[at * count + c]);
            *memberships = Memberships::from_fn(indices.len(), count, posterior);
        }
        let mut total = self.zeros();
        for part in parts {
            total.entries.iter_mut().zip(part.entries).for_each(|(sum, part)| *sum += part);
            total.flows.iter_mut().zip(part.flows).for_each(|(sum, part)| *sum += part);
            total.stayers.iter_mut().zip(part.stayers).for_each(|(sum, part)| *sum += part);
            total.kinds += part.kinds;
            total.log_likelihood += part.log_likelihood;
        }
        self.maximize(total.entries, total.flows);
        if !stayers.is_empty() {
            let nodes = total.kinds.sum() + TRACE * self.kinds.len() as f64;
            self.kinds = total.kinds.iter().map(|kind| libm::log((kind + TRACE) / nodes)).collect();
        }
        for (flows, stayers) in self.flows.iter_mut().zip(&total.stayers) {
            flows.set_diagonal(&(flows.diagonal() + stayers));
        }
        total.log_likelihood
    }

    fn zeros(&self) -> Sums {
        let count = self.entries[0].len();
        let entries = vec![DVector::zeros(count); self.entries.len()];
        Sums {
            entries,
            flows: vec![DMatrix::zeros(count, count); self.steps.len()],
            stayers: vec![DVector::zeros(count); self.steps.len()],
            kinds: DVector::zeros(self.kinds.len()),
            log_likelihood: 0.0,
        }
    }

    /// The forward and the backward pass for one node, from its first appearance to its last. Between two
    /// it goes on unseen. `path` is scratch: for each period, the chances before its evidence and after.
    fn smooth(
        &self,
        places: &[(u32, u32)],
        stayer: Option<(usize, &[f64; KINDS])>,
        likelihoods: &[Memberships],
        path: &mut Vec<f64>,
        sums: &mut Sums,
        posteriors: &mut [f32],
    ) {
        let (Some(&(first, _)), Some(&(last, _))) = (places.first(), places.last()) else { return };
        let (count, first, last) = (self.entries[0].len(), first as usize, last as usize);
        path.clear();
        path.resize(2 * count * (last + 1 - first), 0.0);
        let (mut seen, mut previous, mut likelihood) = (places.iter().peekable(), &[][..], 1.0);
        let mut log_likelihood = 0.0;
        for (period, chances) in (first..).zip(path.chunks_mut(2 * count)) {
            let (before, after) = chances.split_at_mut(count);
            if period == first {
                before.copy_from_slice(self.entries[first].as_slice());
            } else {
                for (step, from) in self.steps[period - 1].as_slice().chunks(count).zip(previous) {
                    before.iter_mut().zip(step).for_each(|(to, chance)| *to += from * chance);
                }
            }
            after.copy_from_slice(before);
            if let Some(&(_, node)) = seen.next_if(|place| place.0 as usize == period) {
                (0..count)
                    .for_each(|c| after[c] *= f64::from(likelihoods[period].get(node as usize, c)));
                let total: f64 = after.iter().sum();
                after.iter_mut().for_each(|chance| *chance /= total);
                // Logarithms are dear, so they wait until the product nears underflow.
                likelihood *= total;
                if likelihood < 1e-200 {
                    log_likelihood += libm::log(std::mem::replace(&mut likelihood, 1.0));
                }
            }
            previous = after;
        }
        // The node is one kind of stayer in its home, or else a mover.
        let (home, mut kinds) =
            (stayer.map_or(0, |stayer| stayer.0), [f64::NEG_INFINITY; KINDS + 1]);
        let priors = || (home * KINDS..(home + 1) * KINDS).chain([count * KINDS]);
        kinds[KINDS] = log_likelihood + libm::log(likelihood);
        if let Some((_, own)) = stayer {
            kinds[..KINDS].copy_from_slice(own);
            kinds.iter_mut().zip(priors()).for_each(|(kind, prior)| *kind += self.kinds[prior]);
        }
        sums.log_likelihood += softmax(&mut kinds);
        priors().zip(&kinds).for_each(|(prior, chance)| sums.kinds[prior] += chance);
        // The backward pass is linear in the last period's chances, so all that follows is the mover's part.
        let (mover, end) = (kinds[KINDS], path.len() - count);
        path[end..].iter_mut().for_each(|chance| *chance *= mover);

        for period in (first..last).rev() {
            let (own, next) = path[(2 * (period - first) + 1) * count..].split_at_mut(count);
            let (ratios, after) = next.split_at_mut(count);
            ratios.iter_mut().zip(&*after).for_each(|(before, after)| *before = after / *before);
            let steps = self.steps[period].as_slice().chunks(count);
            for ((from, step), flows) in
                own.iter_mut().zip(steps).zip(sums.flows[period].as_mut_slice().chunks_mut(count))
            {
                let filtered = std::mem::take(from);
                for ((flow, chance), ratio) in flows.iter_mut().zip(step).zip(&*ratios) {
                    let joint = filtered * chance * ratio;
                    (*flow, *from) = (*flow + joint, *from + joint);
                }
            }
        }
        let at = |period: usize| &path[(2 * (period - first) + 1) * count..][..count];
        sums.entries[first].iter_mut().zip(at(first)).for_each(|(sum, chance)| *sum += chance);
        for (place, posteriors) in places.iter().zip(posteriors.chunks_mut(count)) {
            posteriors
                .iter_mut()
                .zip(at(place.0 as usize))
                .for_each(|(to, &chance)| *to = chance as f32);
        }
        let stays: f64 = kinds[..KINDS].iter().sum();
        posteriors[home..].iter_mut().step_by(count).for_each(|to| *to += stays as f32);
        sums.stayers[first..last].iter_mut().for_each(|sums| sums[home] += stays);
    }

    fn maximize(&mut self, entries: Vec<DVector<f64>>, flows: Vec<DMatrix<f64>>) {
        let count = entries[0].len();
        let chances = |mut counts: DMatrix<f64>| {
            counts.column_iter_mut().for_each(|mut from| from /= from.sum());
            counts
        };
        // A community that no one has been in keeps those who come.
        let all = flows.iter().fold(DMatrix::identity(count, count), |sum, flows| sum + flows);
        let pooled = chances(all.map(|flow| (flow - FLOW_DISCOUNT).max(0.0) + TRACE));
        let step = |flows: &DMatrix<f64>| {
            let leaving = flows.row_sum().add_scalar(1.0);
            chances(flows.map_with_location(|to, from, flow| {
                let expected = pooled[(to, from)] * leaving[from];
                let (excess, chance) = (flow - expected, EVENT * EVENT * (expected + 1.0));
                expected + if excess * excess > chance { excess - chance / excess } else { 0.0 }
            }))
        };
        self.steps = flows.iter().map(step).collect();
        self.entries = entries
            .iter()
            .map(|entries| entries.add_scalar(1.0) / (entries.sum() + count as f64))
            .collect();
        self.flows = flows;
    }
}
