//! The weight between each pair of communities.

use nalgebra::DMatrix;

use crate::error::{Error, Result, ensure};
use crate::network::{BipartiteNetwork, Signs, check_labels, checked_edges};
use crate::side::Both;

/// The most pairs of communities: 800 MB.
const MAX_BLOCKS: usize = 100_000_000;

/// Sums over the edges whose two nodes have labels, in units of `scale` so that none overflows.
pub(crate) struct Blocks {
    /// K x L.
    pub(crate) weights: DMatrix<f64>,
    pub(crate) degrees: Both<Vec<f64>>,
    pub(crate) scale: f64,
}

impl Blocks {
    pub(crate) fn new(
        network: &dyn BipartiteNetwork,
        labels: Both<&[Option<usize>]>,
    ) -> Result<Self> {
        let shape = network.shape();
        check_labels(shape, labels.map(<[_]>::len))?;
        let count = |labels: &[Option<usize>]| {
            labels.iter().flatten().max().map_or(0, |l| l.saturating_add(1))
        };
        let (k, l) = labels.map(count).pair();
        let mut weights = block_table(k, l)?;

        let mut scale = 0f64;
        labelled_edges(network, labels, |_, _, weight| scale = scale.max(weight))?;
        if scale == 0.0 {
            return Err(Error::Empty { rows: shape.0, cols: shape.1 });
        }
        // A power of two divides exactly.
        let scale = libm::scalbn(1.0, libm::ilogb(scale));
        let mut degrees = labels.map(|l| vec![0.0; l.len()]);
        labelled_edges(network, labels, |(row, col), block, weight| {
            let weight = weight / scale;
            weights[block] += weight;
            degrees.rows[row] += weight;
            degrees.cols[col] += weight;
        })?;
        Ok(Self { weights, degrees, scale })
    }
}

/// K x L zeros, unless that is too many.
pub(crate) fn block_table(k: usize, l: usize) -> Result<DMatrix<f64>> {
    ensure!(
        k.saturating_mul(l) <= MAX_BLOCKS,
        "{k} x {l} communities are too many to tabulate: their blocks would take {:.1} GB, and the \
             limit is {MAX_BLOCKS} blocks; use fewer communities, or one component at a time",
        8e-9 * k as f64 * l as f64
    );
    Ok(DMatrix::zeros(k, l))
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
