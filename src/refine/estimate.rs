//! Each side's posteriors, from a last E-step that is kept for prediction.

use nalgebra::DMatrix;

use super::em::State;
use super::expectation::{Features, expect};
use super::labels::NO_LABEL;
use super::memberships::Memberships;
use super::observations::Observations;
use super::rule::{Limits, Rule, Scales};
use super::weights::Transformed;
use crate::error::Result;
use crate::side::Side;

/// One side's posteriors, and what they were computed from.
pub(crate) struct Estimate {
    pub(crate) posteriors: Memberships,
    /// The E-step that gave them, until a rule has taken it.
    step: Option<Step>,
    /// What the runs of a consensus said.
    pub(crate) votes: Option<Votes>,
}

pub(crate) struct Votes {
    pub(crate) stability: Vec<f64>,
    /// The labels of each run.
    pub(crate) runs: Vec<Vec<usize>>,
}

#[derive(Clone)]
pub(super) struct Step {
    /// The other side's posteriors, one node after another.
    evidence: Vec<f32>,
    /// Features x communities.
    coefficients: DMatrix<f32>,
    scales: Scales,
    limits: Limits,
}

impl Estimate {
    pub(super) fn new(
        read: &Transformed<'_>,
        data: &Observations<'_>,
        state: &State,
        side: Side,
    ) -> Result<Self> {
        let (posteriors, coefficients) = state.next(data, (side, &state.gather(data, side)?));
        let covariate = &data.covariates[side];
        let step = Step {
            evidence: state.posteriors(side.other()).to_nodes(),
            coefficients,
            scales: Scales::new(read.scale, read.knee, data.unit, covariate),
            limits: Limits::new(read, side, covariate.span()),
        };
        Ok(Self { posteriors, step: Some(step), votes: None })
    }

    /// The posteriors, and what a consensus needs of their E-step: its [`Step::log_odds`]. The first run gives all of it.
    pub(super) fn into_run(self, is_first: bool) -> (Memberships, DMatrix<f32>, Option<Step>) {
        let log_odds = self.step.as_ref().map(Step::log_odds).unwrap_or_default();
        (self.posteriors, log_odds, self.step.filter(|_| is_first))
    }

    /// The E-step with these [`Step::log_odds`]. It reads the weights as the `first` run's does.
    ///
    /// A rule's evidence must lie from 0 to 1, so the log-odds are scaled to that. Before them stands the first run's
    /// evidence with coefficients of 0, which is kept only for a refit.
    pub(super) fn of_log_odds(
        read: &Transformed<'_>,
        side: Side,
        log_odds: &DMatrix<f32>,
        first: Step,
    ) -> Result<Self> {
        let (neighbors, count) = (log_odds.nrows() - 2, log_odds.ncols());
        // What a neighbour adds to every community alike makes no difference.
        let least: Vec<f32> = log_odds.row_iter().take(neighbors).map(|row| row.min()).collect();
        let above = |node: usize, c: usize| log_odds[(node, c)] - least[node];
        let range = (0..neighbors * count)
            .fold(f32::MIN_POSITIVE, |most, at| most.max(above(at % neighbors, at / neighbors)));
        let table = Memberships::from_fn(neighbors, count, |node, c| above(node, c) / range);
        let mut coefficients = DMatrix::from_diagonal_element(count + 2, count, range);
        coefficients.rows_mut(count, 2).copy_from(&log_odds.rows(neighbors, 2));

        let data = Observations::new(read.component(), first.scales.unit)?;
        let weights = Memberships::product(data.network, side, &table)?;
        let mut posteriors = Memberships::zeros(weights.nodes, count);
        let features = Features { weights: &weights, covariate: &data.covariates[side].values };
        expect(features, Some(&coefficients), &mut posteriors);

        let (width, table) = (first.coefficients.nrows() - 2, table.to_nodes());
        let parts = first.evidence.chunks(width).zip(table.chunks(count));
        let evidence = parts.flat_map(|(fine, own)| fine.iter().chain(own)).copied().collect();
        let step =
            Step { evidence, coefficients: coefficients.insert_rows(0, width, 0.0), ..first };
        Ok(Self { posteriors, step: Some(step), votes: None })
    }

    /// Makes each node that has one of these `labels` certain of it.
    pub(crate) fn pin(&mut self, labels: &[usize]) {
        let own = &self.posteriors;
        self.posteriors =
            Memberships::from_fn(own.nodes, own.count, |node, c| match labels[node] {
                NO_LABEL => own.get(node, c),
                label => f32::from(label == c),
            });
    }

    /// `communities` gives each community's number in the result, if it was kept, and `neighbors`
    /// the other side's nodes in the whole network. The rule takes the last E-step with it.
    pub(crate) fn rule(
        &mut self,
        communities: &[Option<usize>],
        neighbors: impl Iterator<Item = usize>,
    ) -> Option<Rule> {
        let step = self.step.take()?;
        let width = step.coefficients.nrows() - 2;
        let kept = step.coefficients.as_slice().chunks(width + 2).zip(communities);
        let mut neighbors: Vec<u32> = neighbors.map(|node| node as u32).collect();
        let (mut evidence, mut limits) = (step.evidence, step.limits);
        // The nodes of a small component have been sorted by their edges, and a rule finds them by their numbers.
        if !neighbors.is_sorted() {
            let mut order: Vec<usize> = (0..neighbors.len()).collect();
            order.sort_unstable_by_key(|&local| neighbors[local]);
            neighbors.sort_unstable();
            evidence = order
                .iter()
                .flat_map(|&local| &evidence[local * width..][..width])
                .copied()
                .collect();
            limits.marks =
                order.iter().filter_map(|&local| limits.marks.get(local)).copied().collect();
        }
        Some(Rule {
            scales: step.scales,
            neighbors,
            evidence,
            width,
            communities: communities.iter().flatten().copied().collect(),
            coefficients: kept.filter(|c| c.1.is_some()).flat_map(|c| c.0).copied().collect(),
            limits,
        })
    }
}

impl Step {
    /// With a column for each community: the log-odds per weight to each node of the other side, and then the prior's
    /// intercept and slope.
    fn log_odds(&self) -> DMatrix<f32> {
        let (width, count) = (self.coefficients.nrows() - 2, self.coefficients.ncols());
        let neighbors = self.evidence.len() / width;
        let mut table = DMatrix::zeros(neighbors + 2, count);
        for (node, chances) in self.evidence.chunks(width).enumerate() {
            for (group, &chance) in chances.iter().enumerate().filter(|group| *group.1 > 0.0) {
                (0..count).for_each(|c| table[(node, c)] += chance * self.coefficients[(group, c)]);
            }
        }
        table.rows_mut(neighbors, 2).copy_from(&self.coefficients.rows(width, 2));
        table
    }
}
