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

// The plan: a `source` of bytes becomes `text`, in `chunk`s of whole lines, through gzip, the
// `encoding` and the limits. `load` recognises the format from the first of them, or a `foreign` one or a `bibliography`,
// and reports the `dialect`. Delimited text, which a `workbook` is turned into, goes to `detect` for a
// plan. `edge_list` or `table` then parses it on all threads, with `fields`, `syntax` and `number`, and
// `spellings`, `doubts` and `margins` look at the whole. `market`, `tenx`, `svmlight` and `graph` have the other
// formats, `periods` parts an edge list by its `time`, and `stream` leaves the edges in their files.
// The writers, `write` and `labels`, put out CSV through `spreadsheet`.

pub(crate) mod bibliography;
pub(crate) mod chunk;
mod detect;
mod dialect;
mod doubts;
mod edge_list;
mod encoding;
mod fields;
mod foreign;
mod graph;
mod labels;
mod load;
mod margins;
mod market;
mod number;
mod periods;
mod reader;
mod source;
mod spellings;
mod spreadsheet;
mod stream;
mod svmlight;
mod syntax;
mod table;
mod tenx;
pub(crate) mod text;
mod time;
#[cfg(feature = "excel")]
mod workbook;
mod write;

use std::path::Path;

use crate::error::Result;
use crate::network::NamedNetwork;

pub use dialect::{Column, Decimal, Dialect, Format};
pub use graph::write::{write_graphml, write_pajek, write_pajek_partition};
pub use labels::{
    read_labels, write_fit, write_history, write_labels, write_labels_with_posteriors,
    write_levels, write_shares,
};
pub use load::Loaded;
pub use periods::Periods;
pub use reader::Reader;
pub(crate) use source::with_file;
pub(crate) use spreadsheet::{records, unguard};
pub use stream::Streamed;
pub use time::Span;
pub use write::{write_edge_list, write_matrix_market};
#[cfg(feature = "plot")]
pub(crate) use {
    graph::write::is_forbidden_in_xml,
    spreadsheet::{Sheet, exact},
    write::create,
};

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
