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

// The plan: `input` reads the files, and `analysis` takes the steps, with `spans` and `trend` for what goes
// beyond the paper. `tables` and `figures` serve both the files that are written and the `page`, which is put
// together with `html`. `notes` has what is said in words.

mod analysis;
mod figures;
mod html;
mod input;
mod notes;
mod page;
mod spans;
mod tables;
mod trend;

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::citation::Journal;
use crate::error::{Error, Result};
use crate::fit::Fit;
use crate::io::write::network::create;
use crate::io::{self, write_labels};
use crate::network::NamedNetwork;
use crate::plot::{Words, percent};
use crate::select::Selection;
use crate::tree::Tree;

pub use analysis::Analysis;

/// A network and its communities.
#[derive(Clone, Debug)]
struct Level {
    network: NamedNetwork,
    fit: Fit,
}

/// The result of an [`Analysis`]. It prints as a summary.
#[derive(Clone, Debug)]
pub struct Report {
    words: Words,
    /// What could mislead, what was read and left out, and how it was fitted.
    warnings: Vec<String>,
    data: Vec<String>,
    method: Vec<String>,
    command: Option<String>,
    /// The network before any threshold.
    all: NamedNetwork,
    /// The network that was fitted.
    whole: Level,
    /// If there was a threshold: the same nodes and labels, with the weights that it removed put back.
    restored: Option<Level>,
    tree: Option<Tree>,
    /// If K or L was not given.
    selection: Option<Selection>,
    /// The largest column community, and its sub-communities.
    inner: Option<(usize, Level)>,
    spans: Vec<spans::Span>,
    /// The rest is empty unless the input was exports.
    trend: Option<trend::Trend>,
    journals: Vec<Journal>,
    /// The aliases that were given, and the likely ones.
    aliases: [Vec<(String, String)>; 2],
    alias_files: Vec<PathBuf>,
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
    /// | `communities.csv` | node, as [`write_labels`] writes it |
    /// | `community_summary.csv` | community: its size, weight and leading members |
    /// | `knowledge_sources.csv` | row and column community: the count of columns and their weight |
    /// | `top_references.csv` | row and each of its ten heaviest columns |
    /// | `in_degrees.csv` | column: its weighted in-degree |
    /// | `journals.csv` | citing journal, if the input was exports |
    /// | `scores.csv` | pair (K, L), if they were chosen |
    /// | `subcommunities.csv` | node, fitted within the largest column community |
    /// | `levels.csv` | node, as [`write_levels`](io::write_levels) writes it, if there is a tree |
    /// | `spanning.csv` | leading column that spans communities, and each of those |
    /// | `years.csv`, `moves.csv` | period and column community; column that changed community |
    /// | `likely_aliases.csv` | name that may be another journal, to edit and pass to [`Analysis::aliases`] |
    ///
    /// After a threshold, `weight` and `weighted_in_degree` are what it left, and `total` is the whole.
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
            // The user may have edited it.
            let path = directory.join(name).canonicalize().ok();
            if !self
                .alias_files
                .iter()
                .any(|file| path.is_some() && file.canonicalize().ok() == path)
            {
                create(directory, name, |file| table.write_csv(file))?;
            }
        }
        let (Level { network, fit }, figures) = (&self.whole, figures::all(self)?);
        if let Some(tree) = &self.tree {
            create(directory, "levels.csv", |file| io::write_levels(file, network, tree))?;
        }
        let page = page::page(self, &figures)?;
        let mut texts = figures
            .iter()
            .map(|(name, svg)| (format!("{name}.svg"), svg))
            .chain([("report.html".to_owned(), &page)]);
        texts.try_for_each(|(name, text)| {
            create(directory, &name, |file| Ok(file.write_all(text.as_bytes())?))
        })?;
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

    /// The fitted nodes with their true weights.
    fn shown(&self) -> &Level {
        self.restored.as_ref().unwrap_or(&self.whole)
    }

    /// The column communities with their shares of all weight, the largest first.
    fn findings(&self) -> Vec<(usize, f64)> {
        let Level { network, fit } = self.shown();
        let (mut shares, top) =
            (vec![0.0; fit.cols().community_count()], largest_weight(&self.all));
        let total: f64 = self.all.matrix().values().iter().map(|weight| weight / top).sum();
        for (_, col, weight) in network.matrix().triplet_iter() {
            fit.cols().labels()[col]
                .into_iter()
                .for_each(|community| shares[community] += weight / top / total);
        }
        let mut shares: Vec<(usize, f64)> = shares.into_iter().enumerate().collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }
}

/// Sums are taken in units of this, so that they cannot overflow.
fn largest_weight(network: &NamedNetwork) -> f64 {
    network.matrix().values().iter().fold(f64::MIN_POSITIVE, |top, weight| top.max(weight.abs()))
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.data.iter().chain(&self.method).try_for_each(|note| writeln!(f, "{note}"))?;
        self.warnings.iter().try_for_each(|warning| writeln!(f, "Warning: {warning}"))?;
        write!(
            f,
            "{}, with their shares of the {}:",
            self.words.communities(crate::Side::Col),
            self.words.weight
        )?;
        self.findings().into_iter().take(page::FIELDS).try_for_each(|(community, share)| {
            write!(
                f,
                "\n  {community} ({}): {}",
                percent(share),
                crate::fit::leading(&self.fit().cols().names_in(community))
            )
        })
    }
}
