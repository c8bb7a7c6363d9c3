//! The paper's whole analysis in one call: from exports or a network to tables and a web page.
//! Needs the `plot` feature.
//!
//! ```
//! use biscore::report::Analysis;
//!
//! let report = Analysis::new().k(4).l(5).of_files(["examples/data/top10_references.csv"])?;
//! assert_eq!(report.fit().cols().sizes(), [6, 6, 4, 5, 8]);
//! assert!(report.to_html()?.contains("Econometrica"));
//! // report.write("report")?;
//! # Ok::<(), biscore::Error>(())
//! ```

mod analysis;
mod html;
mod input;
mod tables;

use std::fmt;
use std::io::Write;
use std::path::Path;

use crate::citation::Journal;
use crate::error::Result;
use crate::fit::Fit;
use crate::io::{create, write_labels};
use crate::network::NamedNetwork;
use crate::select::Selection;

pub use analysis::Analysis;

/// A network and its communities.
#[derive(Clone, Debug)]
struct Level {
    network: NamedNetwork,
    fit: Fit,
    /// If K or L was chosen.
    selection: Option<Selection>,
}

/// The result of an [`Analysis`]. It prints as a summary.
#[derive(Clone, Debug)]
pub struct Report {
    /// What was read, what was left out, and how it was fitted.
    notes: Vec<String>,
    /// Empty unless the input was exports.
    journals: Vec<Journal>,
    /// The network before the threshold, if there was one.
    unfiltered: Option<NamedNetwork>,
    whole: Level,
    /// The largest column community, and its sub-communities.
    inner: Option<(usize, Level)>,
}

impl Report {
    /// The network that was fitted, after any threshold.
    pub fn network(&self) -> &NamedNetwork {
        &self.whole.network
    }

    /// Its communities.
    pub fn fit(&self) -> &Fit {
        &self.whole.fit
    }

    /// The report as one web page that needs no other file.
    ///
    /// # Errors
    ///
    /// A [figure](crate::plot) cannot be drawn.
    pub fn to_html(&self) -> Result<String> {
        html::page(self)
    }

    /// Writes `report.html` and these tables into a directory, which is created if need be.
    ///
    /// | file | a line for each |
    /// |---|---|
    /// | `communities.csv` | node, as [`write_labels`] writes it |
    /// | `community_summary.csv` | community: its size, weight and leading members |
    /// | `knowledge_sources.csv` | row and column community: the count of columns and their weight |
    /// | `top_references.csv` | row and each of its ten heaviest columns |
    /// | `in_degrees.csv` | column: its weighted in-degree |
    /// | `journals.csv` | citing journal, if the input was exports |
    /// | `scores.csv` | pair (K, L), if they were chosen |
    /// | `subcommunities.csv` | node, fitted within the largest column community |
    ///
    /// # Errors
    ///
    /// Writing fails.
    pub fn write(&self, directory: impl AsRef<Path>) -> Result<()> {
        let directory = directory.as_ref();
        let inner = self.inner.iter().map(|(_, level)| ("subcommunities.csv", level));
        for (name, level) in inner.chain([("communities.csv", &self.whole)]) {
            create(directory, name, |file| write_labels(file, &level.network, &level.fit))?;
        }
        for (name, table) in tables::all(self)? {
            create(directory, name, |file| table.write_csv(file))?;
        }
        let page = self.to_html()?;
        create(directory, "report.html", |file| Ok(file.write_all(page.as_bytes())?))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.notes.iter().try_for_each(|note| writeln!(f, "{note}"))?;
        self.whole.fit.fmt(f)
    }
}
