//! Writers of networks.

use std::io::{BufWriter, Write};

use super::sheet::{Sheet, exact};
use crate::error::{Result, ensure};
use crate::io::delimited::edge_list::HEADER;
use crate::network::{BipartiteNetwork, node_name, to_csr};
use crate::side::{Both, Side};

/// Writes a network as CSV with the header `row,col,weight`. Nodes without names are numbered
/// from 1.
///
/// It reads back as the same network, with the nodes in the same order. Where no edge can bring a
/// node in at its turn, a line with weight 0 does. A name that a spreadsheet would run as a formula
/// gets an apostrophe before it, which reading removes.
///
/// # Errors
///
/// A side has no nodes, a name is empty or has a NUL, a weight is not finite, or writing fails.
///
/// ```
/// use biscore::{NamedNetwork, io};
///
/// let network = NamedNetwork::from_edges([("=1+1", "x", 2.5), ("b", "x", 1.0)])?;
/// let mut file = Vec::new();
/// io::write_edge_list(&mut file, &network)?;
/// assert_eq!(io::Reader::new().read(&file[..])?.network(), &network);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn write_edge_list(
    output: impl Write,
    network: &(impl BipartiteNetwork + ?Sized),
) -> Result<()> {
    let shape = Both::from(network.shape());
    for side in Side::BOTH {
        ensure!(shape[side] > 0, "an edge list cannot hold a network without {side}s");
        let is_unfit = |name: &String| name.is_empty() || name.contains('\0');
        let empty = network.names(side).and_then(|names| names.iter().position(is_unfit));
        ensure!(
            empty.is_none(),
            "{side} {} has an empty name or a NUL in it, which an edge list cannot hold",
            empty.unwrap_or(0)
        );
    }
    let rows = to_csr(&network)?;
    let lines = Both { cols: rows.transpose(), rows };
    let mut sheet = Sheet::quoting(output);
    sheet.row(HEADER)?;
    let mut write = |(row, col), weight| {
        sheet.row([
            node_name(network, Side::Row, row),
            node_name(network, Side::Col, col),
            exact(weight).into(),
        ])
    };

    // Nodes are brought in one at a time, each with its edges to those that are in already.
    let mut seen = Both::<usize>::default();
    while seen != shape {
        let is_due = |side: &Side| seen[*side] < shape[*side];
        let is_linked = |side: &Side| {
            let line = lines[*side].row(seen[*side]);
            line.col_indices().first().is_some_and(|&first| first < seen[side.other()])
        };
        let Some(side) = Side::BOTH.into_iter().filter(is_due).find(is_linked) else {
            let cell = (seen.rows.min(shape.rows - 1), seen.cols.min(shape.cols - 1));
            let is_new = Side::BOTH.iter().all(is_due);
            let weight = lines
                .rows
                .get_entry(cell.0, cell.1)
                .filter(|_| is_new)
                .map_or(0.0, |e| e.into_value());
            write(cell, weight)?;
            seen = Both::from((cell.0 + 1, cell.1 + 1));
            continue;
        };
        let line = lines[side].row(seen[side]);
        for (&neighbor, &weight) in line.col_indices().iter().zip(line.values()) {
            if neighbor < seen[side.other()] {
                write(side.orient((seen[side], neighbor)), weight)?;
            }
        }
        seen[side] += 1;
    }
    sheet.finish()
}

/// Writes a network in Matrix Market's general coordinate format. The weights read back exactly;
/// the format has no names.
///
/// # Errors
///
/// A weight is not finite, or writing fails.
///
/// ```
/// use biscore::{io, nalgebra::{self, dmatrix}};
///
/// let mut file = Vec::new();
/// io::write_matrix_market(&mut file, &dmatrix![0.0, 2.5])?;
/// assert_eq!(file, b"%%MatrixMarket matrix coordinate real general\n1 2 1\n1 2 2.5\n");
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn write_matrix_market(
    output: impl Write,
    network: &(impl BipartiteNetwork + ?Sized),
) -> Result<()> {
    let matrix = to_csr(&network)?;
    let is_integer = matrix.values().iter().all(|w| w.fract() == 0.0 && w.abs() < 1e15);
    let mut output = BufWriter::new(output);
    writeln!(
        output,
        "%%MatrixMarket matrix coordinate {} general",
        if is_integer { "integer" } else { "real" }
    )?;
    writeln!(output, "{} {} {}", matrix.nrows(), matrix.ncols(), matrix.nnz())?;
    for (row, col, &weight) in matrix.triplet_iter() {
        writeln!(output, "{} {} {}", row + 1, col + 1, exact(weight))?;
    }
    Ok(output.flush()?)
}

/// Creates a file for `write` in a directory, which is made if need be.
#[cfg(feature = "plot")]
pub(crate) fn create(
    directory: &std::path::Path,
    name: &str,
    write: impl FnOnce(&mut std::fs::File) -> Result<()>,
) -> Result<()> {
    let path = directory.join(name);
    let file = std::fs::create_dir_all(directory).and_then(|()| std::fs::File::create(&path));
    file.map_err(Into::into)
        .and_then(|mut file| write(&mut file))
        .map_err(|error| error.in_file(&path))
}
