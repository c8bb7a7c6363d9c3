//! The cells of a file that have no value, on their way to being filled.

use crate::error::Result;
use crate::input::{Missing, filled};
use crate::network::{NamedNetwork, Roster, Triplet};
use crate::side::{Both, Side};

/// They go by their nodes' names, since nodes may yet be joined or left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Gaps {
    cells: Vec<(u32, u32)>,
    pub(super) names: Both<Vec<String>>,
}

impl Gaps {
    /// Takes the edges whose weight is NaN out of these `batches`.
    pub(super) fn take(&mut self, batches: &mut [Vec<Triplet>]) {
        for batch in batches {
            self.cells
                .extend(batch.extract_if(.., |edge| edge.2.is_nan()).map(|edge| (edge.0, edge.1)));
        }
    }

    /// Fills those that `network` still has, and its `missing` cells.
    pub(super) fn fill(self, network: &NamedNetwork, missing: Missing) -> Result<NamedNetwork> {
        let rosters = Both::new(|side| Roster::new(network.names(side).to_vec()));
        let node = |side: Side, old: u32| {
            Some(rosters[side].node(self.names[side].get(old as usize)?)? as u32)
        };
        let cells = self
            .cells
            .iter()
            .filter_map(|cell| node(Side::Row, cell.0).zip(node(Side::Col, cell.1)));
        filled(network, missing, cells.collect())
    }
}
