//! The settings of an analysis, and its steps.

use std::ops::{ControlFlow, RangeInclusive};
use std::path::PathBuf;

use super::notes::{describe, removed, size};
use super::{Level, Report, spans};
use crate::citation::{Corpus, Threshold, within};
use crate::embed::Ratios;
use crate::error::{Error, Result};
use crate::fit::Fit;
use crate::io::Reader;
use crate::network::{BipartiteNetwork, NamedNetwork, Roster};
use crate::pipeline::{BiScore, Components, Pipeline};
use crate::plot::Words;
use crate::progress::{Observer, Progress};
use crate::select::Selection;
use crate::side::{Both, Side};

/// The values of K and L that are scored, and those tried within a community, as in the paper.
const RANGE: RangeInclusive<usize> = 1..=10;
const INNER_RANGE: RangeInclusive<usize> = 1..=5;

/// The runs of the consensus. Citation data is sparse, so it takes more than most networks do. A run's time
/// follows the nodes, so beyond 5,000 there are fewer runs.
pub(super) fn runs((rows, cols): (usize, usize)) -> usize {
    (160_000 / (rows + cols).max(1)).clamp(4, 32)
}

/// The analysis of section 5 of Xie, Pan and Zhang (2025), and more: threshold the network, find its fields
/// and what lies within them, tabulate who draws on which, and see who spans fields or changes them.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    pub(super) counts: Both<Option<usize>>,
    threshold: Option<Threshold>,
    pub(super) refined: Option<bool>,
    pub(super) seed: u64,
    observer: Observer,
    pub(super) words: Option<Words>,
    command: Option<String>,
    pub(super) reader: Reader,
    pub(super) years: Option<RangeInclusive<u16>>,
    pub(super) aliases: Vec<(String, String)>,
    pub(super) alias_files: Vec<PathBuf>,
    pub(super) keeps_placeholders: bool,
}

impl Analysis {
    /// An analysis with no threshold, whose fields are the main level of a [tree](Pipeline::hierarchy), by
    /// [consensus](Pipeline::consensus). If only one of K and L is set, the other is the likeliest from 1 to 10.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of row communities.
    #[must_use]
    pub fn k(mut self, k: usize) -> Self {
        self.counts.rows = Some(k);
        self
    }

    /// Sets the number of column communities.
    #[must_use]
    pub fn l(mut self, l: usize) -> Self {
        self.counts.cols = Some(l);
        self
    }

    /// Sets the threshold that the network is cut to.
    #[must_use]
    pub fn threshold(mut self, threshold: Threshold) -> Self {
        self.threshold = Some(threshold);
        self
    }

    /// Sets whether Bi-SCORE is [refined](Pipeline::refined). By default it is plain, as in the
    /// paper, if both K and L are set, and refined otherwise.
    #[must_use]
    pub fn refined(mut self, refined: bool) -> Self {
        self.refined = Some(refined);
        self
    }

    /// Sets the seed of the fits. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Calls `callback` as [`Pipeline::on_progress`] does.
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

    /// Analyses the citations in a corpus, with a table of its journals, and by year if the records have years.
    ///
    /// # Errors
    ///
    /// The corpus is empty, or as for [`of_network`](Self::of_network).
    pub fn of_corpus(&self, corpus: &Corpus) -> Result<Report> {
        let (citations, dated) = corpus.dated_citations()?;
        let mut report = self
            .analyse(citations.network(), self.words.clone().unwrap_or_else(Words::of_journals))?;
        report.data.splice(..0, describe(corpus, &citations));
        report.warnings.extend_from_slice(citations.warnings());
        report.trend = self.trend(&dated, citations.network(), &report.whole)?;
        report.aliases = [corpus.given_aliases(), citations.likely_aliases().to_vec()];
        Ok(Report { journals: citations.journals().to_vec(), ..report })
    }

    /// Analyses any network, with the rows as the citing side.
    ///
    /// If it falls into more large components than there are communities, only the largest is
    /// labelled, and the report says so.
    ///
    /// # Errors
    ///
    /// Nothing reaches the threshold, or the [fit](Pipeline::fit) fails.
    pub fn of_network(&self, network: &NamedNetwork) -> Result<Report> {
        self.analyse(network, self.words.clone().unwrap_or_default())
    }

    pub(super) fn analyse(&self, all: &NamedNetwork, words: Words) -> Result<Report> {
        let (mut data, mut warnings) =
            (vec![format!("The network has {}.", size(all, &words))], Vec::new());
        let network =
            self.threshold.map_or_else(|| Ok(all.clone()), |threshold| threshold.apply(all))?;
        data.extend(self.threshold.map(|threshold| removed(threshold, all, &network, &words)));

        let ranges = self.counts.map(|count| count.map_or(RANGE, |count| count..=count));
        let has_tree = self.counts == Both::default() && self.is_refined();
        let tree = has_tree
            .then(|| {
                self.seeded(BiScore::hierarchy()).consensus(runs(network.shape())).fit(&network)
            })
            .transpose()?;
        let (fit, selection) = match &tree {
            Some(tree) => (
                tree.main().clone(),
                unless_unfit(self.fit(&network, ranges, &mut Vec::new()))?
                    .and_then(|found| found.1),
            ),
            None => self.fit(&network, ranges, &mut warnings)?,
        };
        let whole = Level { network, fit };
        let (count, sizes) = (whole.fit.cols().community_count(), whole.fit.cols().sizes());
        let largest =
            (0..count).rev().max_by_key(|&c| sizes[c]).filter(|&c| count > 1 && sizes[c] > 1);
        let inner = largest.map(|community| -> Result<_> {
            let network = within(&whole.network, &whole.fit, Side::Col, community)?;
            let (fit, _) = self.fit(&network, Both::new(|_| INNER_RANGE), &mut Vec::new())?;
            Ok((community, Level { network, fit }))
        });
        let mixed = (count > 1).then(|| {
            self.seeded(BiScore::mixed(count.min(whole.network.shape().0))).fit(&whole.network)
        });
        let mixed = mixed.map(unless_unfit).transpose()?.flatten();
        warnings.extend(self.doubts(&whole, &words)?);
        Ok(Report {
            method: self.method(&whole.fit, tree.is_some(), selection.as_ref(), &words),
            command: self.command.clone(),
            restored: self.threshold.map(|_| restored(all, &whole)).transpose()?,
            spans: mixed.map(|mixed| spans::spans(&whole, &mixed)).transpose()?.unwrap_or_default(),
            inner: inner.transpose()?,
            all: all.clone(),
            trend: None,
            journals: Vec::new(),
            aliases: Default::default(),
            alias_files: self.alias_files.clone(),
            words,
            warnings,
            data,
            whole,
            tree,
            selection,
        })
    }

    pub(super) fn is_refined(&self) -> bool {
        self.refined.unwrap_or(self.counts.rows.is_none() || self.counts.cols.is_none())
    }

    fn fit(
        &self,
        network: &NamedNetwork,
        ranges: Both<RangeInclusive<usize>>,
        warnings: &mut Vec<String>,
    ) -> Result<(Fit, Option<Selection>)> {
        let attempt = |components| {
            let (ks, ls) = ranges.clone().pair();
            if ks.start() == ks.end() && ls.start() == ls.end() {
                return Ok((
                    self.configure(BiScore::new(*ks.start(), *ls.start()), components)
                        .fit(network)?,
                    None,
                ));
            }
            let selection = self.configure(BiScore::select(ks, ls), components).fit(network)?;
            Ok((selection.best_fit().clone(), Some(selection)))
        };
        match attempt(Components::Large) {
            Err(Error::TooManyComponents { found, .. }) => {
                warnings.push(format!("The network falls into {found} large components, so only the largest is labelled."));
                attempt(Components::Giant)
            }
            result => result,
        }
    }

    pub(super) fn seeded<N>(&self, method: Pipeline<Ratios, N>) -> Pipeline<Ratios, N> {
        method.seed(self.seed).observed_by(self.observer.clone())
    }

    fn configure<N>(
        &self,
        method: Pipeline<Ratios, N>,
        components: Components,
    ) -> Pipeline<Ratios, N> {
        let method = self.seeded(method).components(components);
        if self.is_refined() { method.refined() } else { method }
    }
}

/// `None` if the network is too small, or in too many pieces, for a step that the report can do without.
pub(super) fn unless_unfit<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(
            Error::TooManyCommunities { .. }
            | Error::TooManyComponents { .. }
            | Error::InvalidArgument { .. },
        ) => Ok(None),
        result => result.map(Some),
    }
}

/// The columns of `kept`, with all their edges in `all`.
fn restored(all: &NamedNetwork, kept: &Level) -> Result<Level> {
    let roster = Roster::new(all.names(Side::Col).to_vec());
    let network = all.subnetwork(
        0..all.shape().0,
        kept.network.names(Side::Col).iter().filter_map(|name| roster.node(name)),
    )?;
    let fingerprint =
        Fit::from_labels(&network, kept.fit.rows().labels(), kept.fit.cols().labels())?.fingerprint;
    Ok(Level { network, fit: Fit { fingerprint, ..kept.fit.clone() } })
}
