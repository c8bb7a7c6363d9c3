//! Reading networks from files, and writing networks and results. Needs the `io` feature.
//!
//! [`read`] opens an edge list, a table or a Matrix Market file, gzipped or not, and works out its
//! encoding, separator, header and decimal mark. Where a file could be read two ways, it refuses
//! and names the [`Reader`] option that settles it.
//!
//! | format | looks like | node names |
//! |---|---|---|
//! | [edge list](Format::EdgeList) | `AOS,JASA,4922` | the first two columns, or those called source and target |
//! | [table](Format::Table) | `,JASA,AOS` then `AOS,4922,14471` | the first column and the header |
//! | [Matrix Market](Format::MatrixMarket) | `%%MatrixMarket matrix …` | 1, 2, … |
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

// The plan: `text` turns bytes into `chunk`s of whole lines, through gzip, the `encoding` and the
// limits. `detect` makes a plan from the first of them, and `edge_list`, `table` or `market` parses the
// rest on all threads, with `fields` and `number`. The `reader` runs that and reports the `dialect`.
// The writers, `write` and `labels`, put out CSV through `spreadsheet`.

pub(crate) mod chunk;
mod detect;
mod dialect;
mod edge_list;
mod encoding;
mod fields;
mod labels;
mod market;
mod number;
mod reader;
mod spreadsheet;
mod table;
pub(crate) mod text;
mod write;

use std::path::Path;

use crate::error::Result;
use crate::network::NamedNetwork;

pub(crate) use detect::is_export;
pub use dialect::{Column, Decimal, Dialect, Format};
pub use labels::{read_labels, write_labels, write_labels_with_posteriors, write_levels};
pub use reader::{Loaded, Reader};
pub use write::{write_edge_list, write_matrix_market};
#[cfg(feature = "plot")]
pub(crate) use {
    spreadsheet::{Sheet, exact},
    write::create,
};

/// Reads the network in a file, with its names. [`Reader`] has the options, and reports what it
/// detected and what it skipped.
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
/// assert_eq!(network.names(biscore::Side::Row).len(), 8);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn read(path: impl AsRef<Path>) -> Result<NamedNetwork> {
    Ok(Reader::new().read_path(path)?.into_network())
}
