//! The sums that the block model is estimated from.

use crate::blocks::{self, BlockTable, power_of_two};
use crate::error::{Error, Result};
use crate::network::{BipartiteNetwork, Signs, check_labels, checked_edges};
use crate::side::Both;

/// Sums over the edges whose two nodes have labels, in a `unit` that keeps them from overflowing.
pub(crate) struct Sums {
    pub(crate) blocks: BlockTable,
    pub(crate) degrees: Both<Vec<f64>>,
    pub(crate) unit: f64,
}

impl Sums {
    pub(crate) fn new(
        network: &dyn BipartiteNetwork,
        labels: Both<&[Option<usize>]>,
    ) -> Result<Self> {
        let shape = network.shape();
        check_labels(shape, labels.map(<[_]>::len))?;
        let mut largest = 0f64;
        labelled_edges(network, labels, |_, _, weight| largest = largest.max(weight))?;
        if largest == 0.0 {
            return Err(Error::Empty { rows: shape.0, cols: shape.1 });
        }
        let (unit, mut blocks) = (power_of_two(largest), blocks::Sums::default());
        let mut degrees = labels.map(|l| vec![0.0; l.len()]);
        labelled_edges(network, labels, |(row, col), (k, l), weight| {
            blocks.add((k, l, weight / unit));
            degrees.rows[row] += weight / unit;
            degrees.cols[col] += weight / unit;
        })?;
        Ok(Self { blocks: blocks.table(), degrees, unit })
    }
}

/// Calls `visit(nodes, communities, weight)` for each edge whose two nodes have labels.
pub(crate) fn labelled_edges(
    network: &dyn BipartiteNetwork,
    labels: Both<&[Option<usize>]>,
    mut visit: impl FnMut((usize, usize), (usize, usize), f64),
) -> Result<()> {
    checked_edges(network, Signs::NonNegative, |row, col, weight| {
        if let Some(block) = labels.rows[row].zip(labels.cols[col]) {
            visit((row, col), block, weight);
        }
    })
}
