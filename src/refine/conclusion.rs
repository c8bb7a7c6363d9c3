//! Step 5: each side's posteriors, from a last E-step that is kept for prediction.

use nalgebra::DMatrix;

use super::em::State;
use super::memberships::Memberships;
use super::observations::Observations;
use super::rule::{Limits, Rule, Scales};
use super::search::Found;
use super::tuning::LAST_SWEEPS;
use super::weights::Read;
use crate::error::Result;
use crate::side::{Both, Side};

/// One side's posteriors, and what they were computed from.
pub(crate) struct Conclusion {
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

/// Each side's posteriors over at most `counts` communities.
pub(super) fn conclude(
    read: &Read<'_>,
    data: &Observations<'_>,
    found: &Found,
    counts: Both<usize>,
) -> Result<Both<Conclusion>> {
    let of_side = |side| {
        let state = match found {
            Found::Exact(state) => state.clone(),
            Found::Finer(fine) => coarsened(data, fine, side, counts[side])?,
        };
        Ok(Conclusion::new(read, data, state, side))
    };
    Both::new(of_side).transpose()
}

/// `fine` with one side merged down to `count`. The other side stays fine, since coarse communities
/// there would blur the evidence.
fn coarsened(data: &Observations<'_>, fine: &State, side: Side, count: usize) -> Result<State> {
    let mut state = fine.clone();
    state.merge(data, side, count);
    state.converge(data, LAST_SWEEPS)?;
    Ok(state)
}

impl Conclusion {
    fn new(read: &Read<'_>, data: &Observations<'_>, mut state: State, side: Side) -> Self {
        let weights = state.gather(data, side);
        let coefficients = state.update(data, side, &weights);
        let (own, other) = side.orient(state.beliefs.pair());
        let covariate = &data.covariates[side];
        let step = Step {
            evidence: other.posteriors,
            coefficients,
            scales: Scales::new(read.scale, read.knee, data.unit, covariate),
            limits: Limits::new(read, side, covariate.span()),
        };
        Self { posteriors: own.posteriors, step: Some(step), votes: None }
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
        Some(Rule {
            scales: step.scales,
            neighbors: neighbors.map(|node| node as u32).collect(),
            evidence: step.evidence.to_nodes(),
            width,
            communities: communities.iter().flatten().copied().collect(),
            coefficients: kept.filter(|c| c.1.is_some()).flat_map(|c| c.0).copied().collect(),
            limits: step.limits.clone(),
        })
    }
}
