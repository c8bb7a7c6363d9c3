//! What refinement needs of the whole network: one reading of the weights, and the user's labels.

use super::allocate::Share;
use super::prepare::Prepared;
use crate::error::{Result, ensure};
use crate::refine::{Labels, NO_LABEL, Transformed, Weights};
use crate::side::{Both, Side};
use crate::support::Numbering;

/// Reads each component's weights, all in one way: as `given`, or else as suits the largest.
pub(crate) fn read_weights(
    prepared: &Prepared,
    given: Option<Weights>,
) -> Result<Vec<Transformed<'_>>> {
    read_weights_by(prepared, given, Transformed::robust)
}

/// The same, where `choose` takes the largest from counts to its reading.
pub(crate) fn read_weights_by<'a>(
    prepared: &'a Prepared,
    given: Option<Weights>,
    choose: fn(Transformed<'a>) -> Result<Transformed<'a>>,
) -> Result<Vec<Transformed<'a>>> {
    let components = prepared.parts.iter().map(|part| &part.component);
    if let Some(weights) = given {
        return components.map(|component| Transformed::by_hand(component, weights)).collect();
    }
    let mut reads = components.map(Transformed::without_outliers).collect::<Result<Vec<_>>>()?;
    let edges = |&i: &usize| reads[i].component().packed.edges();
    let place = (0..reads.len()).max_by_key(edges).unwrap_or(0);
    let largest = choose(reads.remove(place))?;
    let mut reads: Vec<_> =
        reads.into_iter().map(|read| read.transformed(largest.weights)).collect::<Result<_>>()?;
    reads.insert(place, largest);
    Ok(reads)
}

/// Cuts the user's labels up by component, and gives each component room for those that it has. A component
/// without any label gets `None`.
pub(super) fn distribute(
    prepared: &Prepared,
    labels: &Both<Vec<Option<usize>>>,
    counts: Both<usize>,
    shares: &mut [Share],
) -> Result<Vec<Option<Labels>>> {
    let mut pieces = vec![Labels::default(); shares.len()];
    for side in Side::BOTH {
        let mut used = Vec::new();
        for (part, piece) in prepared.parts.iter().zip(&mut pieces) {
            let mut numbering = Numbering::default();
            let local = |node: usize| labels[side][node].map_or(NO_LABEL, |l| numbering.number(l));
            piece[side] = part.nodes(side).map(local).collect();
            used.push(numbering.count().max(1));
        }
        let (total, limit) = (used.iter().sum::<usize>(), counts[side]);
        ensure!(
            total <= limit,
            "the starting labels make {total} {side} communities, but {limit} were asked for \
             (no community spans two components)"
        );
        let mut spare = limit - total;
        for (share, used) in shares.iter_mut().zip(used) {
            let extra = share.counts[side].saturating_sub(used).min(spare);
            spare -= extra;
            share.counts[side] = used + extra;
        }
    }
    let has_label = |piece: &Labels| piece.rows.iter().chain(&piece.cols).any(|&l| l != NO_LABEL);
    Ok(pieces.into_iter().map(|piece| Some(piece).filter(has_label)).collect())
}
