//! What a fit takes from the edges once it has its labels: the block table, and how typical each node is of its
//! community. [`Partition::names_in`](super::Partition::names_in) defines that score.

use crate::blocks::BlockTable;
use crate::error::Result;
use crate::linalg::Packed;
use crate::network::Signs;
use crate::refine::{Labels, NO_LABEL};
use crate::side::{Both, Side};

/// What weight alone adds to a score. It decides only where nothing is distinctive.
const FOR_WEIGHT: f64 = 1e-6;

/// The block table of `labels` in the weights as they were `given`. If the nodes have names to rank, `read` has the
/// weights to rank them by, and each node also gets its score.
pub(crate) fn tabulate(
    (given, signs): (&Packed, Signs),
    read: Option<&Packed>,
    labels: &Labels,
) -> Result<(BlockTable, Both<Vec<f32>>)> {
    let label = |side: Side, node: usize| Some(labels[side][node]).filter(|&l| l != NO_LABEL);
    let table = BlockTable::of_packed(given, label, |weight| weight)?;
    let scores = match read {
        None => Both::default(),
        Some(read) if std::ptr::eq(read, given) && signs == Signs::NonNegative => {
            typicality(read, labels, &table)?
        }
        Some(read) => typicality(read, labels, &BlockTable::of_packed(read, label, f32::abs)?)?,
    };
    Ok((table.unpacked(given), scores))
}

/// The score of each node, in packed weights.
fn typicality(network: &Packed, labels: &Labels, table: &BlockTable) -> Result<Both<Vec<f32>>> {
    let totals = table.totals();
    let worth = |block| (block, libm::log(totals.lift(block)) + FOR_WEIGHT);
    // For each row community, what a unit of weight is worth in each of its blocks, by column community.
    let mut worths = vec![Vec::new(); totals.communities.rows.len()];
    table.iter().map(worth).for_each(|((k, l, _), worth)| worths[k].push((l, worth)));
    let mut scores = network.shape().map(|nodes| vec![0.0; nodes]);
    network.for_each(|row, col, weight| {
        let (own, l) = (worths.get(labels.rows[row]).map_or(&[][..], |own| own), labels.cols[col]);
        // Where no block before it is empty, a block stands at its own number.
        let found = own.get(l).filter(|block| block.0 == l);
        let found = found.or_else(|| own.binary_search_by_key(&l, |b| b.0).ok().map(|at| &own[at]));
        let term = f64::from(weight.abs()) * found.map_or(0.0, |block| block.1);
        scores.rows[row] += term;
        scores.cols[col] += term;
    });
    for side in Side::BOTH {
        network.combine(&mut scores[side], |sum, term| *sum += term)?;
    }
    Ok(scores.map(|scores| scores.into_iter().map(|score| score as f32).collect()))
}
