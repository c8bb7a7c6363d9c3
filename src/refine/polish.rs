//! The one loop that finishes EM, wherever its state has come from.

use super::degrees::use_degrees;
use super::em::State;
use super::factor::{Posteriors, PriorKind};
use super::known::Known;
use super::observations::Observations;
use super::tuning::MOST_SWEEPS;
use crate::error::Result;
use crate::side::Side;

/// How to finish a state.
#[derive(Clone, Copy)]
pub(super) struct Polish<'a> {
    /// The side that is labelled while the other stays fine. `None` fits both together, as a block model.
    pub(super) side: Option<Side>,
    pub(super) sweeps: usize,
    /// The nodes of `side` that stay put.
    pub(super) known: Option<&'a Known<'a>>,
}

impl Polish<'_> {
    pub(super) const BLOCK_MODEL: Self = Self { side: None, sweeps: MOST_SWEEPS, known: None };

    /// One sweep moves the nodes at the new borders. More do no better.
    pub(super) fn against_fine(side: Side) -> Self {
        Self { side: Some(side), sweeps: 1, known: None }
    }

    /// The sides that get posteriors.
    pub(super) fn sides(self, data: &Observations<'_>) -> impl Iterator<Item = Side> {
        data.order().into_iter().filter(move |&side| self.side.is_none_or(|own| own == side))
    }

    /// A node's degree has a say in its prior only in a block model. Against fine communities, which have one label a
    /// node, it gains nothing, and it would mislabel newcomers, which are light for being new.
    pub(super) fn run(self, data: &Observations<'_>, state: &mut State) -> Result<()> {
        let order = self.side.map_or(data.order(), |side| [side, side.other()]);
        let is_fine = |side| matches!(state.evidence_for(side), Posteriors::Hard(..));
        let prior =
            if self.side.is_some_and(is_fine) { PriorKind::Sizes } else { PriorKind::Softmax };
        self.sides(data).for_each(|side| state.soften(data, side, prior));
        state.repeat(data, self.sweeps, |state| {
            order.into_iter().try_for_each(|side| state.step(data, side))?;
            self.known.inspect(|known| known.pin(data, state, order[0]));
            Ok(())
        })?;
        order
            .into_iter()
            .filter(|_| self.side.is_none())
            .try_for_each(|side| use_degrees(data, state, side))
    }
}
