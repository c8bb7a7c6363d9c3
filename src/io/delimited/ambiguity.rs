//! Other readings of an edge list, which only the whole file can rule out.

use std::collections::HashSet;

use crate::error::Result;
use crate::io::Reader;
use crate::io::formats::graph::sides;
use crate::io::text::{fault, quoted, refusal};
use crate::network::{NamedNetwork, Triplet};
use crate::side::{Both, Side};

/// The first line of a file without a header, which may be no edge.
pub(crate) struct FirstEdge {
    is_size_line: bool,
}

impl FirstEdge {
    /// `None` if there is no edge. The first one joins the first node of each side.
    pub(crate) fn new(names: &Both<Vec<String>>, batches: &[Vec<Triplet>]) -> Option<Self> {
        let mut rest = batches.iter().flatten();
        let (weight, others) = (rest.next()?.2, batches.iter().map(Vec::len).sum::<usize>() - 1);
        let is_largest = |side: Side| {
            let mut ids = names[side].iter().map(|name| name.parse::<u64>().ok());
            ids.next().flatten().is_some_and(|size| ids.all(|id| id.is_some_and(|id| id < size)))
        };
        // Where ids start at 1, the sizes are ids too. They then give themselves away by the count of
        // entries, or by standing before a list that ascends.
        let is_unused = || rest.clone().all(|edge| edge.0 != 0 && edge.1 != 0);
        let ascends = |side: Side| {
            let id = |edge: &Triplet| &names[side][side.pick((edge.0, edge.1)) as usize];
            rest.clone().map(id).map(|id| (id.len(), id)).is_sorted() && names[side].len() > 2
        };
        let is_size_line = others > 2
            && Side::BOTH.into_iter().all(is_largest)
            && (is_unused() || weight == others as f64 || Side::BOTH.into_iter().any(ascends));
        Some(Self { is_size_line })
    }

    pub(crate) fn check(&self, network: &NamedNetwork, line: u64, reader: &Reader) -> Result<()> {
        let [row, col] = Side::BOTH.map(|side| quoted(&network.names(side)[0]));
        let message = if self.is_size_line && reader.skip_lines == 0 {
            format!(
                "{row} and {col} are the largest ids, so this line could give the sizes or be an \
                 edge; choose `.skip_lines({line})` or `.header(false)`"
            )
        } else if could_be_header(network) {
            format!(
                "{row} and {col} never come again, so they could be a header or an edge; choose \
                 `.header(true)` or `.header(false)`"
            )
        } else {
            return Ok(());
        };
        Err(fault(Some(line), None, message))
    }
}

/// A header that has been read as an edge joins two words that never come again. That counts unless
/// such edges are common.
fn could_be_header(network: &NamedNetwork) -> bool {
    let matrix = network.matrix();
    let is_word = |side| !crate::io::text::number::is_number(&network.names(side)[0]);
    if matrix.row(0).values() != [1.0] || !Side::BOTH.into_iter().all(is_word) {
        return false;
    }
    let mut col_edges = vec![0u32; matrix.ncols()];
    matrix.col_indices().iter().for_each(|&col| col_edges[col] += 1);
    let is_alone =
        |row: usize| matches!(matrix.row(row).col_indices(), &[col] if col_edges[col] == 1);
    is_alone(0)
        && 4 * ((0..matrix.nrows()).filter(|&row| is_alone(row)).count() - 1) < matrix.nnz() - 1
}

/// Splits the nodes into two sides if the user asks, and otherwise says where that could be done.
///
/// An undirected list has its edges either way round, so names turn up at both ends, as they do in a
/// network of citations. It differs from that in having no odd cycle.
pub(crate) fn with_sides(
    network: NamedNetwork,
    names_sides: bool,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<NamedNetwork> {
    /// Each independent cycle halves the chance that all are even by luck.
    const CYCLES: usize = 3;
    match reader.splits_sides {
        Some(true) => return sides::split(&network, reader, notes),
        None if !names_sides => {}
        _ => return Ok(network),
    }
    let [mut few, mut many] = Side::BOTH.map(|side| network.names(side));
    if few.len() > many.len() {
        std::mem::swap(&mut few, &mut many);
    }
    let known: HashSet<&str, foldhash::fast::RandomState> =
        few.iter().map(|name| &**name).collect();
    let Some(shared) = many.iter().find(|name| known.contains(&***name)) else {
        return Ok(network);
    };
    let Some(cycles) = sides::even_cycles(&network) else { return Ok(network) };
    let doubt = format!(
        "names such as {} occur on both sides, yet the graph has two sides, so its edges may run either way",
        quoted(shared)
    );
    // Each side often has its own numbers from 1.
    if cycles >= CYCLES && shared.parse::<u64>().is_err() {
        return Err(refusal(format!(
            "{doubt}; choose `.split_sides(true)` or `.split_sides(false)`"
        )));
    }
    notes.push(format!("{doubt} (`.split_sides(true)` if so)"));
    Ok(network)
}
