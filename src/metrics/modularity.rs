//! Barber's bipartite modularity.

use super::{Label, numbered};
use crate::blocks::{BlockTable, power_of_two};
use crate::error::{Error, Result};
use crate::network::{BipartiteNetwork, Signs, check_labels, checked_edges};
use crate::side::Side;

/// The bipartite modularity of Barber (2007): the share of the weight that lies within modules,
/// less the share expected from the degrees alone.
///
/// Q = Σᵢⱼ (Aᵢⱼ − dᵢ eⱼ / W) \[row i and column j have the same label\] / W,
///
/// with degrees d and e and total weight W. Unassigned nodes are in no module.
///
/// Here the labels' names matter, since equal labels on the two sides make one module. A fit
/// numbers each side on its own; [`Fit::modularity`](crate::Fit::modularity) pairs them up first.
///
/// # Errors
///
/// A side has the wrong number of labels, a weight is negative or not finite, or there is no edge.
///
/// # Complexity
///
/// Two passes over the edges.
///
/// ```
/// use biscore::{metrics::modularity, nalgebra::{self, dmatrix}};
///
/// let two_blocks = dmatrix![3.0, 0.0; 0.0, 3.0];
/// assert_eq!(modularity(&two_blocks, &[0, 1], &[0, 1])?, 0.5);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn modularity<T: Label>(
    network: &(impl BipartiteNetwork + ?Sized),
    row_labels: &[T],
    col_labels: &[T],
) -> Result<f64> {
    let (rows, cols) = network.shape();
    check_labels((rows, cols), (row_labels.len(), col_labels.len()).into())?;
    let modules = numbered(&row_labels.iter().chain(col_labels).collect::<Vec<_>>());
    let mut largest = 0f64;
    checked_edges(network, Signs::NonNegative, |_, _, weight| largest = largest.max(weight))?;
    if largest == 0.0 {
        return Err(Error::Empty { rows, cols });
    }
    // Unassigned nodes count in the totals, so they get a number beyond the modules.
    let count = modules.iter().flatten().max().map_or(0, |last| last + 1);
    let label = |side: Side, node: usize| modules[side.pick((0, rows)) + node].or(Some(count));
    let table =
        BlockTable::of_network(&network, (Signs::NonNegative, power_of_two(largest)), label)?;
    Ok(table.modularity(count))
}
