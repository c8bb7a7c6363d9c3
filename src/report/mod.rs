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

// The plan: `input` reads the files, and `analysis` takes the steps, whose statistics are all in `citation::study`.
// The `result` holds what they find, with the user's `names` and `notes` in words. `tables` and `figures` serve both
// the files that are written and the `page`, which is put together with `html`.

mod analysis;
mod figures;
mod html;
mod input;
mod names;
mod notes;
mod page;
mod result;
mod tables;

use std::io::Write;
use std::path::Path;

use crate::citation::study::{Fields, Level};
use crate::error::{Error, Result};
use crate::io;
use crate::io::write::labels::{write_levels_by_proxy, write_with_names};
use crate::io::write::network::create;
use crate::side::Side;

pub use analysis::Analysis;
pub use result::Report;

impl Report {
    /// The report as one web page. It needs no other file, though it links to those of [`write`](Self::write).
    ///
    /// # Errors
    ///
    /// A [figure](crate::plot) cannot be drawn.
    pub fn to_html(&self) -> Result<String> {
        page::page(self, &figures::all(self)?)
    }

    /// Writes `report.html` into a directory, which is created if need be. Beside it go each figure as SVG, the
    /// network as `network.graphml`, `network.net` and `network.clu`, and these tables.
    ///
    /// | file | a line for each |
    /// |---|---|
    /// | `communities.csv` | node, as [`write_labels`](io::write_labels) writes it |
    /// | `community_summary.csv` | community: its size, weight and leading members |
    /// | `knowledge_sources.csv` | row and column community: the count of columns and their weight |
    /// | `top_references.csv` | row and each of its ten heaviest columns |
    /// | `in_degrees.csv` | column: its weighted in-degree |
    /// | `journals.csv` | citing journal, if the input was exports |
    /// | `scores.csv` | pair (K, L), if they were chosen |
    /// | `shares.csv` | row and column community: the row's weight there before any threshold, and its share |
    /// | `gains.csv` | side and number of communities: its [gain](crate::Gain), if there is a tree |
    /// | `regrouping.csv` | leading column and L from 3 to 8: its community |
    /// | `subcommunities.csv` | node of the field that was looked [within](Analysis::within), and each row: its finer community |
    /// | `within_members.csv`, `within_sources.csv` | as `in_degrees.csv` and `knowledge_sources.csv`, within that field |
    /// | `levels.csv` | node, as [`write_levels`](io::write_levels) writes it, if there is a tree |
    /// | `roles.csv` | node, as [`write_roles`](io::write_roles) writes it, if there are several column communities; its participation is the one that ecologists use, and not the page's |
    /// | `years.csv`, `moves.csv` | period and column community; column that changed community |
    /// | `joined_names.csv` | name that is counted as another, with the evidence and the references to each |
    /// | `likely_aliases.csv` | name that may be another journal, to edit and pass to [`Analysis::aliases`] |
    ///
    /// After a threshold, `weight` and `weighted_in_degree` are what it left, and `total` is the whole. If the
    /// [fields have names](Analysis::field_names), each column of them has one of names at the end of the line.
    ///
    /// # Errors
    ///
    /// Writing fails.
    pub fn write(&self, directory: impl AsRef<Path>) -> Result<()> {
        let (directory, Level { network, fit }) = (directory.as_ref(), &self.study.fields.whole);
        let names = &self.words.names;
        create(directory, "communities.csv", |file| write_with_names(file, fit, names))?;
        for (name, table) in tables::all(self)? {
            // The user may have edited it.
            let path = directory.join(name).canonicalize().ok();
            if path.is_none() || self.alias_files.iter().all(|f| f.canonicalize().ok() != path) {
                create(directory, name, |file| table.write_csv(file, names))?;
            }
        }
        if self.has_roles() {
            let Level { network, fit } = self.shown();
            create(directory, "roles.csv", |file| io::write_roles(file, network, fit))?;
        }
        if let Fields { tree: Some(tree), proxies, .. } = &self.study.fields {
            // Only a node that has a label is asked for, and such a node has a proxy.
            let proxy = |side, node: usize| {
                if side == Side::Row { node } else { proxies[node].unwrap_or(node) }
            };
            create(directory, "levels.csv", |file| write_levels_by_proxy(file, fit, tree, proxy))?;
        }
        let figures = figures::all(self)?;
        let page = ("report.html".to_owned(), &page::page(self, &figures)?);
        for (name, text) in
            figures.iter().map(|(name, svg)| (format!("{name}.svg"), svg)).chain([page])
        {
            create(directory, &name, |file| Ok(file.write_all(text.as_bytes())?))?;
        }
        create(directory, "network.net", |file| io::write_pajek(file, network, fit))?;
        create(directory, "network.clu", |file| io::write_pajek_partition(file, fit))?;
        match create(directory, "network.graphml", |file| io::write_graphml(file, network, fit)) {
            // A name that XML cannot hold, which the warnings mention.
            Err(Error::InvalidArgument { .. }) => {
                Ok(std::fs::remove_file(directory.join("network.graphml"))?)
            }
            result => result,
        }
    }
}
