//! The settings of an analysis, and its steps.

use std::ops::{ControlFlow, RangeInclusive};
use std::path::PathBuf;

use super::fields::{Fields, Level, Method};
use super::result::Report;
use super::{names, notes, trend};
use crate::citation::{Corpus, Paper, Threshold};
use crate::error::Result;
use crate::fit::Fit;
use crate::io::Reader;
use crate::io::formats::graph::distinct;
use crate::network::{BipartiteNetwork, NamedNetwork, Roster};
use crate::plot::Words;
use crate::progress::{Observer, Progress};
use crate::side::{Both, Side};

/// Fewer citing journals than this cannot tell fields apart.
const LEAST_JOURNALS: usize = 4;

/// The analysis of section 5 of Xie, Pan and Zhang (2025), and more: threshold the network, find its fields
/// and what lies within them, tabulate who draws on which, and see who spans fields or changes them.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    method: Method,
    observer: Observer,
    threshold: Option<Threshold>,
    by_paper: Option<bool>,
    field_names: Option<PathBuf>,
    pub(super) words: Option<Words>,
    command: Option<String>,
    pub(super) reader: Reader,
    pub(super) years: Option<RangeInclusive<u16>>,
    pub(super) aliases: Vec<(String, String)>,
    pub(super) alias_files: Vec<PathBuf>,
    pub(super) keeps_placeholders: bool,
}

impl Analysis {
    /// An analysis with no threshold, whose fields are the main level of a [tree](crate::Pipeline::hierarchy), by
    /// [consensus](crate::Pipeline::consensus). If only one of K and L is set, the other is the likeliest from 1 to 10.
    ///
    /// A main level of over ten fields is cut to ten. Unless the method is the paper's own, the fields are found
    /// from the columns that several rows cite, or one row 20 times. Each other column joins the field that its
    /// row favours most. The search also counts a paper once for each source, however often it cites that one.
    /// Members are ranked by their weight.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of row communities.
    #[must_use]
    pub fn k(mut self, k: usize) -> Self {
        self.method.counts.rows = Some(k);
        self
    }

    /// Sets the number of column communities.
    #[must_use]
    pub fn l(mut self, l: usize) -> Self {
        self.method.counts.cols = Some(l);
        self
    }

    /// Sets the threshold that the network is cut to.
    #[must_use]
    pub fn threshold(mut self, threshold: Threshold) -> Self {
        self.threshold = Some(threshold);
        self
    }

    /// Sets whether Bi-SCORE is [refined](crate::Pipeline::refined). By default it is not, as in the
    /// paper, if both K and L are set, and otherwise it is.
    #[must_use]
    pub fn refined(mut self, refined: bool) -> Self {
        self.method.refined = Some(refined);
        self
    }

    /// Sets the seed of the fits. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.method.seed = seed;
        self
    }

    /// Calls `callback` as [`Pipeline::on_progress`](crate::Pipeline::on_progress) does.
    #[must_use]
    pub fn on_progress(
        mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.observer = Observer::new(callback);
        self
    }

    /// Sets what the report calls the rows, the columns and the weights, such as "plants", "pollinators" and
    /// "visits". By default it speaks of journals for exports, and otherwise goes by a file's headers.
    #[must_use]
    pub fn words(mut self, rows: &str, cols: &str, weights: &str) -> Self {
        self.words = Some(Words::new(rows, cols, weights));
        self
    }

    /// Sets the command that the report gives for repeating the run.
    #[must_use]
    pub fn command(mut self, command: impl Into<String>) -> Self {
        self.command = Some(command.into());
        self
    }

    /// Sets whether the rows of a corpus's network are its papers, in place of their journals. By default they are
    /// if there are fewer than four citing journals. Any threshold then applies to the sources' totals.
    #[must_use]
    pub fn by_paper(mut self, by_paper: bool) -> Self {
        self.by_paper = Some(by_paper);
        self
    }

    /// Names the fields from a CSV file. Each line has a member and the name of its field, such as
    /// `Econometrica,Economics`, so the names hold for any seed. The header `member,name` is optional.
    #[must_use]
    pub fn field_names(mut self, path: impl Into<PathBuf>) -> Self {
        self.field_names = Some(path.into());
        self
    }

    /// Analyses the citations in a corpus, with a table of its journals, and by year if the records have years.
    ///
    /// # Errors
    ///
    /// The corpus is empty, or as for [`of_network`](Self::of_network).
    pub fn of_corpus(&self, corpus: &Corpus) -> Result<Report> {
        let (citations, mut papers) = corpus.citations_by_paper()?;
        let (journals, mut words) = (citations.journals().to_vec(), Words::of_journals());
        let (mut all, mut threshold) = (citations.network().clone(), self.threshold);

        if self.by_paper.unwrap_or(journals.len() < LEAST_JOURNALS) {
            (all, words.nodes.rows) = (of_papers(&mut papers, &all)?, "papers".to_owned());
            threshold = threshold.map(|threshold| Threshold::ColumnTotals(threshold.least()));
        }
        let voters = self.method.is_refined().then_some(&papers[..]);
        let words = self.words.clone().unwrap_or(words);
        let mut report = self.analyse_with(all, threshold, voters, words)?;
        report.data.splice(..0, notes::corpus(corpus, &citations));
        report.warnings.extend_from_slice(citations.warnings());
        let sources = citations.network().names(Side::Col);
        Ok(Report {
            trend: trend::trend(&papers, sources, &report.fields.whole, self.method.seed)?,
            aliases: [corpus.given_aliases(), citations.likely_aliases().to_vec()],
            journals,
            ..report
        })
    }

    /// Analyses any network, with the rows as the citing side.
    ///
    /// If it falls into more large components than there are communities, only the largest is
    /// labelled, and the report says so.
    ///
    /// # Errors
    ///
    /// Nothing reaches the threshold, the [fit](crate::Pipeline::fit) fails, or the names of the fields cannot be
    /// read.
    pub fn of_network(&self, network: &NamedNetwork) -> Result<Report> {
        self.analyse(network.clone(), self.words.clone().unwrap_or_default())
    }

    pub(super) fn analyse(&self, all: NamedNetwork, words: Words) -> Result<Report> {
        self.analyse_with(all, self.threshold, None, words)
    }

    fn analyse_with(
        &self,
        all: NamedNetwork,
        threshold: Option<Threshold>,
        voters: Option<&[Paper<'_>]>,
        mut words: Words,
    ) -> Result<Report> {
        let given = self.field_names.as_deref().map(names::read).transpose()?;
        let network = threshold.map_or_else(|| Ok(all.clone()), |least| least.apply(&all))?;
        let mut data = vec![format!("The network has {}.", notes::size(&all, &words))];
        data.extend(threshold.map(|threshold| notes::removed(threshold, &all, &network, &words)));
        let votes = voters.map(|papers| votes(papers, &all, &network)).transpose()?;
        let fields = Fields::find(self.method, &self.observer, network, votes.as_ref())?;
        let mut warnings = notes::warnings(&fields, &words)?;
        words.names =
            names::assign(&given.unwrap_or_default(), fields.whole.fit.cols(), &mut warnings);
        Ok(Report {
            method: notes::method(&fields, &words),
            command: self.command.clone(),
            restored: threshold.map(|_| restored(&all, &fields.whole)).transpose()?,
            trend: None,
            journals: Vec::new(),
            aliases: Default::default(),
            alias_files: self.alias_files.clone(),
            all,
            words,
            warnings,
            data,
            fields,
        })
    }
}

/// Papers x the sources of `journals`, in order of title. Each paper gets its new row.
fn of_papers(papers: &mut [Paper<'_>], journals: &NamedNetwork) -> Result<NamedNetwork> {
    let name = |paper: &Paper<'_>| {
        let title = if paper.title.is_empty() { "untitled" } else { paper.title };
        paper.year.map_or(title.to_owned(), |year| format!("{title} ({year})"))
    };
    papers.sort_by_cached_key(|paper| (name(paper), paper.cited.clone()));
    papers.iter_mut().zip(0..).for_each(|(paper, row)| paper.row = row);
    let edges = papers.iter().flat_map(|p| p.cited.iter().map(|&col| (p.row, col, 1.0))).collect();
    let (titles, number) = (papers.iter().map(name).collect(), |row: usize| (row + 1).to_string());
    let rows = distinct(titles, number, Side::Row, &Reader::new(), &mut Vec::new());
    let names = Both { rows, cols: journals.names(Side::Col).to_vec() };
    NamedNetwork::from_triplets(names, vec![edges])
}

/// The edges of `kept`, weighted by the papers that make them. One that cites a source 30 times has one vote.
fn votes(papers: &[Paper<'_>], all: &NamedNetwork, kept: &NamedNetwork) -> Result<NamedNetwork> {
    let names = Both::new(|side| kept.names(side).to_vec());
    let nodes = Both::new(|side| {
        let roster = Roster::new(names[side].clone());
        all.names(side).iter().map(|name| roster.node(name)).collect::<Vec<_>>()
    });
    let mut edges = Vec::new();
    for paper in papers {
        let Some(row) = nodes.rows[paper.row as usize] else { continue };
        let mut cols: Vec<_> = paper.cited.iter().flat_map(|&c| nodes.cols[c as usize]).collect();
        cols.retain(|col| kept.matrix().row(row).col_indices().binary_search(col).is_ok());
        cols.sort_unstable();
        cols.dedup();
        edges.extend(cols.into_iter().map(|col| (row as u32, col as u32, 1.0)));
    }
    NamedNetwork::from_triplets(names, vec![edges])
}

/// The columns of `kept`, with all their edges in `all`.
fn restored(all: &NamedNetwork, kept: &Level) -> Result<Level> {
    let roster = Roster::new(all.names(Side::Col).to_vec());
    let network = all.subnetwork(
        0..all.shape().0,
        kept.network.names(Side::Col).iter().filter_map(|name| roster.node(name)),
    )?;
    let mut fit = kept.fit.clone();
    fit.adopt(&Fit::from_labels(&network, kept.fit.rows().labels(), kept.fit.cols().labels())?);
    Ok(Level { network, fit })
}
