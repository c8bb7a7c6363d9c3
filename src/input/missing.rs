//! Cells that were not observed.

use crate::error::{Error, Result, ensure};
use crate::network::{
    BipartiteNetwork, NamedNetwork, Roster, Signs, Triplet, assemble, check_size, with_names,
};
use crate::side::{Both, Side};
use crate::support::plural;

/// The most cells that are filled. They take about 4 GB on the way.
const MOST_CELLS: usize = 100_000_000;

/// Which cells were not observed, for [`fill`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Missing {
    /// Those that hold NaN.
    Nan,
    /// Those without an edge, as in ratings, where no rating means not seen.
    Absent,
    /// Those between a node and itself, such as self-citations, whatever they hold. Nodes are matched by name, or by
    /// position if they have none.
    Diagonal,
}

/// A copy of `network` in which each `missing` cell holds what its row and its column predict.
///
/// Every method reads a cell without an edge as 0, so it would group the nodes by who was measured. This fits a product
/// of row and column effects to the observed cells, which is the model of quasi-independence, and fills in the others from
/// it. They then speak for no community. A node with no observed cell gets no edge, and so no label. The copy keeps the
/// names, or numbers the nodes from 1, and its [notes](NamedNetwork::notes) say how many cells were filled.
///
/// Filled cells have no noise. Where most cells are filled, the tree finds too many communities, so give K and L.
/// For a file, use `io::Reader::fill`.
///
/// # Errors
///
/// An observed weight is negative or not finite; there is no diagonal; or over 100 million cells would be filled. For
/// [`Missing::Absent`], that limit is on all the cells, and is checked before any is read.
///
/// ```
/// use biscore::input::{self, Missing};
///
/// let full = input::fill(&input::rows(&[[1.0, 2.0], [3.0, f64::NAN]])?, Missing::Nan)?;
/// assert!((full.matrix().values()[3] - 6.0).abs() < 1e-3);
/// assert_eq!(full.notes(), ["filled 1 missing cell of 4"]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn fill(network: &(impl BipartiteNetwork + ?Sized), missing: Missing) -> Result<NamedNetwork> {
    filled(&network, missing, Vec::new())
}

/// The same, where these `gaps` are missing too.
pub(crate) fn filled(
    network: &dyn BipartiteNetwork,
    missing: Missing,
    mut gaps: Vec<(u32, u32)>,
) -> Result<NamedNetwork> {
    let (rows, cols) = network.shape();
    check_size((rows, cols))?;
    let check = |cells: usize| {
        ensure!(
            cells <= MOST_CELLS,
            "{cells} cells of the {rows} x {cols} network are too many to fill; the limit is {MOST_CELLS}, so leave out the rarest nodes"
        );
        Ok(())
    };
    check(if missing == Missing::Absent { rows.saturating_mul(cols) } else { 0 })?;
    let twins = if missing == Missing::Diagonal { twins(network)? } else { Vec::new() };
    let (mut edges, mut fault) = (Vec::<Triplet>::new(), None);
    network.try_for_each_edge(&mut |row, col, weight| match twins.get(row) {
        _ if row >= rows || col >= cols => _ = fault.get_or_insert((row, col, weight)),
        Some(&Some(twin)) if twin == col => {}
        _ if missing == Missing::Nan && weight.is_nan() => gaps.push((row as u32, col as u32)),
        _ if !Signs::NonNegative.admits(weight) => _ = fault.get_or_insert((row, col, weight)),
        _ => edges.push((row as u32, col as u32, weight)),
    })?;
    if let Some((row, col, weight)) = fault {
        ensure!(
            row < rows && col < cols,
            "row {row} and column {col} lie outside the {rows} x {cols} network"
        );
        return Err(with_names(Error::weight(row, col, weight), network));
    }
    gaps.extend((0..).zip(twins).filter_map(|(row, twin)| Some((row, twin? as u32))));
    gaps.sort_unstable();
    gaps.dedup();
    edges.retain(|edge| edge.2 > 0.0 && gaps.binary_search(&(edge.0, edge.1)).is_err());
    if missing == Missing::Absent {
        let mut is_seen = vec![false; rows * cols];
        edges.iter().for_each(|edge| is_seen[edge.0 as usize * cols + edge.1 as usize] = true);
        let unseen = (0..rows * cols).filter(|&cell| !is_seen[cell]);
        gaps = unseen.map(|cell| ((cell / cols) as u32, (cell % cols) as u32)).collect();
    }
    check(gaps.len())?;
    let effects = effects((rows, cols).into(), &edges, &gaps);
    let cell = |(row, col): (u32, u32)| {
        (row, col, (effects.rows[row as usize] * effects.cols[col as usize]).min(f64::MAX))
    };
    let note =
        format!("filled {} of {}", plural(gaps.len(), "missing cell"), rows as u128 * cols as u128);
    let matrix = assemble((rows, cols), vec![edges, gaps.into_iter().map(cell).collect()])?;
    Ok(NamedNetwork::named_like(matrix, network).with_notes(vec![note]))
}

/// For each row, the column that is the same node.
fn twins(network: &dyn BipartiteNetwork) -> Result<Vec<Option<usize>>> {
    let (rows, cols) = network.shape();
    let Some((names, others)) = Roster::of(network, Side::Row).zip(Roster::of(network, Side::Col))
    else {
        ensure!(rows == cols, "a {rows} x {cols} network without names has no diagonal");
        return Ok((0..rows).map(Some).collect());
    };
    let twins: Vec<_> = names.names().iter().map(|name| others.node(name)).collect();
    ensure!(
        twins.iter().any(Option::is_some),
        "no row has the name of a column, so there is no diagonal"
    );
    Ok(twins)
}

/// The effects whose products have each node's total over its observed cells, by iterative proportional fitting.
fn effects(shape: Both<usize>, edges: &[Triplet], gaps: &[(u32, u32)]) -> Both<Vec<f64>> {
    /// Few tables take more to settle. Where the observed zeros allow no finite answer, more would only inflate it.
    const ROUNDS: usize = 30;
    /// A sum over the observed cells that is under this share of the sum over all is only rounding.
    const ROUNDING: f64 = 1e-12;
    let top = edges.iter().fold(f64::MIN_POSITIVE, |top, edge| edge.2.max(top));
    let mut totals = shape.map(|nodes| vec![0.0; nodes]);
    for &(row, col, weight) in edges {
        totals.rows[row as usize] += weight / top;
        totals.cols[col as usize] += weight / top;
    }
    let mut effects = shape.map(|nodes| vec![1.0; nodes]);
    for side in Side::BOTH.repeat(ROUNDS) {
        let (own, others) = effects.orient_mut(side);
        let all: f64 = others.iter().sum();
        own.fill(all);
        gaps.iter()
            .map(|&gap| side.orient(gap))
            .for_each(|(i, j)| own[i as usize] -= others[j as usize]);
        for (observed, total) in own.iter_mut().zip(&totals[side]) {
            *observed = total / observed.max(ROUNDING * all).max(f64::MIN_POSITIVE);
        }
    }
    effects.rows.iter_mut().for_each(|effect| *effect = (*effect * top).min(f64::MAX));
    effects
}
