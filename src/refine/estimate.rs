//! Each side's posteriors, from a last E-step that is kept for prediction.

use nalgebra::DMatrix;

use super::em::State;
use super::memberships::Memberships;
use super::observations::Observations;
use super::rule::{Limits, Rule, Scales};
use super::weights::Transformed;
use crate::error::Result;
use crate::side::Side;

/// One side's posteriors, and what they were computed from.
pub(crate) struct Estimate {
    pub(crate) posteriors: Memberships,
    /// Those of one run come from an E-step,
    step: Option<Step>,
    /// and those of a consensus from its runs.
    pub(crate) votes: Option<Votes>,
}

pub(crate) struct Votes {
    pub(crate) stability: Vec<f64>,
    /// The labels of each run.
    pub(crate) runs: Vec<Vec<usize>>,
}

struct Step {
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
        let (posteriors, coefficients) = state.next(data, side)?;
        let covariate = &data.covariates[side];
        let step = Step {
            evidence: state.posteriors(side.other()).to_nodes(),
            coefficients,
            scales: Scales::new(read.scale, read.knee, data.unit, covariate),
            limits: Limits::new(read, side, covariate.span()),
        };
        Ok(Self { posteriors, step: Some(step), votes: None })
    }

    pub(super) fn agreed(posteriors: Memberships, votes: Votes) -> Self {
        Self { posteriors, step: None, votes: Some(votes) }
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
