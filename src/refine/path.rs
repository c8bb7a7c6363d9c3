//! The path from an overfitted model down to one community, and its levels.

use std::ops::RangeInclusive;

use super::degrees::use_degrees;
use super::em::State;
use super::estimate::Estimate;
use super::labels::Labels;
use super::memberships::Memberships;
use super::merger::Merger;
use super::observations::Observations;
use super::search::Search;
use super::tuning::{
    HARD_SWEEPS, MERGE_SWEEPS, PATIENCE, POLISH_SWEEPS, SWEEPS, TRIAL_STEPS, TRIAL_SWEEPS,
};
use crate::error::Result;
use crate::progress::Stage;
use crate::side::{Both, Side};

/// One run of a search.
pub(crate) struct Path<'a> {
    pub(crate) search: &'a Search<'a>,
    pub(crate) data: Observations<'a>,
    /// The overfitted model. Every level is a merge of it.
    pub(crate) fine: State,
}

impl<'a> Path<'a> {
    pub(crate) fn new(search: &'a Search<'a>, seed: u64) -> Result<Self> {
        let data = search.observations()?;
        Ok(Self { search, fine: search.overfit(&data, seed)?, data })
    }

    /// Each side's posteriors over at most that many `communities`. The labels of `start` compete with the path's,
    /// and win a tie.
    pub(crate) fn refined(
        &self,
        communities: Both<usize>,
        start: Option<Labels>,
    ) -> Result<Both<Estimate>> {
        let (data, spectrum) = (&self.data, &self.search.spectrum);
        let (start, rank) = (
            start.map(|start| self.search.restrict(start)),
            communities.rows.min(communities.cols),
        );
        // Where the network has more structure than these communities can hold, coarse ones on the other side
        // would blur the evidence. Against a single one, all nodes look alike.
        if spectrum.gap.is_none() || spectrum.signal > rank || rank == 1 {
            let start = |side| start.as_ref().map(|start| &start[side][..]);
            return Both::try_new(|side| self.against_fine(side, communities[side], start(side)));
        }
        let mut best = self.level(communities)?;
        if let Some(start) = &start {
            let mut rival = State::from_labels(data, start);
            rival.converge(data, 1)?;
            best.contest(data, rival);
        }
        self.polished(&mut best)
    }

    /// Both sides merged down to `communities`, after a few sweeps.
    pub(crate) fn level(&self, communities: Both<usize>) -> Result<State> {
        let (data, mut state) = (&self.data, self.fine.clone());
        data.order().into_iter().for_each(|side| state.merge(data, side, communities[side]));
        Side::BOTH.into_iter().for_each(|side| state.soften(data, side));
        state.converge(data, TRIAL_SWEEPS).map(|()| state)
    }

    /// Takes a level for the network's block model, and fits it to the end, and to all nodes.
    pub(crate) fn polished(&self, state: &mut State) -> Result<Both<Estimate>> {
        state.converge(&self.data, SWEEPS)?;
        self.data.order().into_iter().try_for_each(|side| use_degrees(&self.data, state, side))?;
        let whole = self.search.extend(state)?;
        Both::try_new(|side| {
            Estimate::new(self.search.weights, whole.as_ref().unwrap_or(&self.data), state, side)
        })
    }

    /// One side merged down to `count`, or from `start` if that does better. The other side stays fine.
    pub(crate) fn against_fine(
        &self,
        side: Side,
        count: usize,
        start: Option<&[usize]>,
    ) -> Result<Estimate> {
        let (data, weights) = (&self.data, self.fine.gather(&self.data, side)?);
        let mut best = self.fine.clone();
        best.merge(data, side, count);
        best.soften(data, side);
        best.converge_side(data, (side, &weights), TRIAL_STEPS)?;
        if let Some(start) = start {
            let mut rival = self.fine.clone();
            rival.replace(data, side, Memberships::from_labels(start));
            rival.converge_side(data, (side, &weights), TRIAL_STEPS)?;
            best.contest(data, rival);
        }
        // The estimate takes the last step.
        let steps = [side.other(), side].into_iter().cycle().take(2 * POLISH_SWEEPS - 1);
        for (step, side) in steps.enumerate() {
            best.update(data, side, &best.gather(data, side)?);
            data.observer.report(Stage::Refining, step / 2 + 1, None)?;
        }
        let whole = self.search.extend(&mut best)?;
        Estimate::new(self.search.weights, whole.as_ref().unwrap_or(data), &best, side)
    }

    /// One side from these `labels`, by a single E-step against the other's fine communities. With more steps, the
    /// degree prior of a small network draws its light nodes together, whatever their edges say.
    pub(crate) fn side_from(&self, side: Side, labels: &[usize]) -> Result<Estimate> {
        let mut state = self.fine.clone();
        state.replace(&self.data, side, Memberships::from_labels(labels));
        Estimate::new(self.search.weights, &self.data, &state, side)
    }

    /// The level with the best score among those whose `counts` of communities lie in these ranges: the finest that
    /// the data supports.
    ///
    /// A block model's last community may be faint, so there the nodes get posteriors, and the merges are tried one
    /// by one. Elsewhere the score is flat near its peak, and a quarter of a side is merged at a time.
    pub(crate) fn pruned(
        &self,
        is_block_model: bool,
        counts: Both<RangeInclusive<usize>>,
    ) -> Result<State> {
        let (data, mut state) = (&self.data, self.fine.clone());
        let least = Both::new(|side| *counts[side].start());
        for side in data.order().into_iter().filter(|_| is_block_model) {
            state.merge_within(data, side, counts[side].clone(), 0.0);
            state.soften(data, side);
        }
        // Merging and softening leave no bound.
        if !state.bound.is_finite() {
            state.converge(data, MERGE_SWEEPS)?;
        }
        let (mut best, mut misses) = (state.clone(), 0);
        while best.score(data) < 0.0 || misses < PATIENCE / if is_block_model { 1 } else { 2 } {
            let communities = state.communities();
            let penalty = |side| data.marginal_penalty(communities, side);
            let offer =
                |side| Some((Merger::new(state.groups(side)).cheapest()?.1 / penalty(side), side));
            let offers = Side::BOTH
                .into_iter()
                .filter(|&side| communities[side] > least[side])
                .filter_map(offer);
            let Some((_, side)) = offers.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            if is_block_model {
                // What loses under half its penalty needs no trial of its own.
                state.merge_within(
                    data,
                    side,
                    least[side]..=communities[side] - 1,
                    0.5 * penalty(side),
                );
            } else {
                state.merge(
                    data,
                    side,
                    (communities[side] - (communities[side] / 4).max(1)).max(least[side]),
                );
            }
            state.converge(data, if state.is_hard() { HARD_SWEEPS } else { MERGE_SWEEPS })?;
            misses += 1;
            if state.score(data) > best.score(data) {
                (best, misses) = (state.clone(), 0);
            }
        }
        Ok(best)
    }
}
