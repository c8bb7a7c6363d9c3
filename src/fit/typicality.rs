//! How typical each node is of its community. [`Partition::names_in`](super::Partition::names_in)
//! defines the score.

use nalgebra::DMatrix;

use crate::error::Result;
use crate::linalg::Packed;
use crate::refine::{Labels, NO_LABEL, count_labels};
use crate::side::{Both, Side};

/// The most blocks that are told apart: 128 MB. Beyond that, distant communities share a block,
/// which only blurs a ranking.
const MOST_GROUPS: usize = 4096;
/// What weight alone adds to a score. It decides only where nothing is distinctive.
const FOR_WEIGHT: f64 = 1e-6;

/// The score of each node, in packed weights. It takes two passes over the edges.
pub(crate) fn typicality(network: &Packed, labels: &Labels) -> Result<Both<Vec<f32>>> {
    let (k, l) = Both::new(|side| count_labels(&labels[side]).min(MOST_GROUPS)).pair();
    let group = |label: usize| label % MOST_GROUPS;
    // The last bin takes the edges of nodes without a label.
    let block = |row: usize, col: usize| match (labels.rows[row], labels.cols[col]) {
        (NO_LABEL, _) | (_, NO_LABEL) => k * l,
        (row, col) => group(col) * k + group(row),
    };
    let sums =
        network.tally(k * l + 1, |row, col, weight| (block(row, col), [weight.abs().into()]))?;
    let blocks = DMatrix::from_column_slice(k, l, &sums.as_flattened()[..k * l]);
    let (rows, cols, total) = (blocks.column_sum(), blocks.row_sum(), blocks.sum());
    let lift = |i, j, block: f64| {
        if block > 0.0 { libm::log(block * total / (rows[i] * cols[j])) + FOR_WEIGHT } else { 0.0 }
    };
    let lifts = blocks.map_with_location(lift);

    let mut scores = network.shape().map(|nodes| vec![0.0; nodes]);
    network.for_each(|row, col, weight| {
        let term = f64::from(weight.abs()) * lifts.get(block(row, col)).unwrap_or(&0.0);
        scores.rows[row] += term;
        scores.cols[col] += term;
    });
    for side in Side::BOTH {
        network.combine(&mut scores[side], |sum, term| *sum += term)?;
    }
    Ok(scores.map(|scores| scores.into_iter().map(|score| score as f32).collect()))
}
