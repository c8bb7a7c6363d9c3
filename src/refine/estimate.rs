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
    /// The other side's posteriors.
    evidence: Memberships,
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
            evidence: state.posteriors(side.other()).clone(),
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
    /// the other side's nodes in the whole network.
    pub(crate) fn rule(
        &self,
        communities: &[Option<usize>],
        neighbors: impl Iterator<Item = usize>,
    ) -> Option<Rule> {
        let step = self.step.as_ref()?;
        let width = step.evidence.count;
        let kept = step.coefficients.as_slice().chunks(width + 2).zip(communities);
        let mut neighbors: Vec<(usize, usize)> = neighbors.zip(0..).collect();
        neighbors.sort_unstable();
        let (evidence, marks) = (step.evidence.to_nodes(), &step.limits.marks);
        let marks = neighbors.iter().filter_map(|&(_, local)| marks.get(local)).copied().collect();
        Some(Rule {
            scales: step.scales,
            neighbors: neighbors.iter().map(|&(node, _)| node as u32).collect(),
            evidence: if neighbors.is_sorted_by_key(|neighbor| neighbor.1) {
                evidence
            } else {
                neighbors
                    .iter()
                    .flat_map(|&(_, local)| &evidence[local * width..][..width])
                    .copied()
                    .collect()
            },
            width,
            communities: communities.iter().flatten().copied().collect(),
            coefficients: kept.filter(|c| c.1.is_some()).flat_map(|c| c.0).copied().collect(),
            limits: Limits { marks, ..step.limits },
        })
    }
}
