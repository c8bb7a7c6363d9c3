//! Reading networks from files, and writing networks and results. Needs the `io` feature.
//!
//! [`read`] works out a file's format, encoding, separator, header and decimal mark, and the network
//! that it gives [says](NamedNetwork::notes) what was guessed or left out. Where a file could be read
//! two ways, it refuses, and gives the [`Reader`] options for each. Any file may be gzipped, and
//! one that is too large to load can be [streamed](Reader::stream).
//!
//! | format | looks like | node names |
//! |---|---|---|
//! | [edge list](Format::EdgeList) | `AOS,JASA,4922` | the first two columns, or those called source and target |
//! | [table](Format::Table) | `,JASA,AOS` then `AOS,4922,14471` | the first column and the header |
//! | Excel workbook, with the `excel` feature | a sheet with either | the same |
//! | [Matrix Market](Format::MatrixMarket) | `%%MatrixMarket matrix …` | 1, 2, … |
//! | 10x Genomics | a folder with `matrix.mtx.gz` | features and barcodes |
//! | [SVMlight](Format::SvmLight) | `0 1:5 2:4` | numbers |
//! | [Pajek](Format::Pajek), [GML](Format::Gml), [GraphML](Format::GraphMl) | `*Vertices 8 4`, `graph [`, `<graphml>` | labels |
//!
//! ```
//! use biscore::{BiScore, io};
//!
//! let file = "plant;visitor;visits\nclover;bee;9\nclover;fly;1\nyarrow;fly;7,5\n";
//! let network = io::Reader::new().read(file.as_bytes())?.into_network();
//! let fit = BiScore::new(2, 2).fit(&network)?;
//!
//! let mut csv = Vec::new();
//! io::write_labels(&mut csv, &network, &fit)?;
//! assert_eq!(csv, b"side,node,community\nrow,clover,0\nrow,yarrow,1\ncol,bee,0\ncol,fly,1\n");
//! # Ok::<(), biscore::Error>(())
//! ```

// The plan has a folder for each job:
//
// - `text` turns bytes into chunks of whole lines and into numbers, through gzip, the encoding and the limits.
// - `delimited` detects and parses edge lists and tables.
// - `formats` has the others. A workbook is passed on as delimited text.
// - `time` parts an edge list into periods.
// - `stream` leaves the edges in their files.
// - `write` has the writers.
//
// `load` recognises a file's format from its first lines, reads it with the options of the `reader`, and reports
// the `dialect`.

pub(crate) mod delimited;
mod dialect;
pub(crate) mod formats;
mod gaps;
mod load;
mod reader;
mod stream;
pub(crate) mod text;
mod time;
pub(crate) mod write;

use std::path::Path;

use crate::error::Result;
use crate::network::NamedNetwork;

pub use dialect::{Column, Decimal, Dialect, Format};
pub use load::Loaded;
pub use reader::Reader;
pub use stream::Streamed;
pub use time::{Periods, Span};
pub use write::graph::{write_graphml, write_pajek, write_pajek_partition};
pub use write::labels::{
    read_labels, write_fit, write_history, write_labels, write_labels_with_posteriors,
    write_levels, write_roles, write_shares, write_unweighted_roles,
};
pub use write::network::{write_edge_list, write_matrix_market};

/// Reads the network in a file, with its names. Print it, or see its [`notes`](NamedNetwork::notes),
/// for what was guessed or left out. [`Reader`] has the options.
///
/// # Errors
///
/// The file cannot be opened, or is malformed, ambiguous or past a limit. The message gives the
/// file, the line and the column.
///
/// # Complexity
///
/// One pass over the file, parsed on all threads.
///
/// ```
/// let network = biscore::io::read("examples/data/top10_references.csv")?;
/// assert!(network.to_string().starts_with("8 x 29, 80 edges of total weight"));
/// assert!(network.notes()[0].starts_with("rows from"));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn read(path: impl AsRef<Path>) -> Result<NamedNetwork> {
    Ok(Reader::new().read_path(path)?.into_network())
}
