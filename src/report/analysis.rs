//! The settings of an analysis, and its steps.

use std::ops::{ControlFlow, RangeInclusive};

use super::{Level, Report};
use crate::citation::{Corpus, Threshold, within};
use crate::embed::Ratios;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::pipeline::{BiScore, Components, Pipeline};
use crate::plot::short;
use crate::progress::{Observer, Progress};
use crate::side::{Both, Side};

/// The values of K and L that are tried, and those tried within a community, as in the paper.
const RANGE: RangeInclusive<usize> = 1..=10;
const INNER_RANGE: RangeInclusive<usize> = 1..=5;

/// The analysis of section 5 of Xie, Pan and Zhang (2025): threshold the network, find its
/// communities, tabulate who draws on which, and fit again inside the largest column community.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    counts: Both<Option<usize>>,
    threshold: Option<Threshold>,
    refined: Option<bool>,
    seed: u64,
    observer: Observer,
    pub(super) reader: Reader,
    pub(super) years: Option<RangeInclusive<u16>>,
    pub(super) aliases: Vec<(String, String)>,
}

impl Analysis {
    /// An analysis with no threshold, which chooses K and L from 1 to 10.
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

    /// Analyses the citations in a corpus, with a table of its journals.
    ///
    /// # Errors
    ///
    /// The corpus is empty, or as for [`of_network`](Self::of_network).
    pub fn of_corpus(&self, corpus: &Corpus) -> Result<Report> {
        let citations = corpus.citations()?;
        let count = |count: usize| short(count as f64);
        let times_cited: u64 =
            citations.journals().iter().map(|journal| journal.times_cited()).sum();
        let notes = [
            format!(
                "{} records in {} citing journals, cited {} times; {} duplicate records counted once.",
                count(corpus.len()),
                count(citations.journals().len()),
                short(times_cited as f64),
                count(corpus.duplicates())
            ),
            format!(
                "{} references: {} have a year and a source, and {} without a usable source are left out.",
                count(citations.references()),
                count(citations.references() - citations.unusable_references()),
                count(citations.unusable_references())
            ),
        ];
        let mut report = self.of_network(citations.network())?;
        report.notes.splice(..0, notes);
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
        let mut notes = vec![format!("The network has {}.", size(network))];
        let kept = self.threshold.map(|threshold| threshold.apply(network)).transpose()?;
        if let Some((threshold, kept)) = self.threshold.zip(kept.as_ref()) {
            let (what, least) = match threshold {
                Threshold::Edges(least) => ("edges", least),
                Threshold::ColumnTotals(least) => ("columns", least),
            };
            notes.push(format!(
                "Keeping the {what} of weight {} or more leaves {}.",
                short(least),
                size(kept)
            ));
        }
        let unfiltered = kept.is_some().then(|| network.clone());
        let ranges = self.counts.map(|count| count.map_or(RANGE, |count| count..=count));
        let whole = self.fit(kept.unwrap_or_else(|| network.clone()), ranges, &mut notes)?;

        let method =
            if self.is_refined() { "Bi-SCORE with likelihood refinement" } else { "Bi-SCORE" };
        let (k, l) = whole.fit.requested.pair();
        let origin = match &whole.selection {
            None => "as given",
            Some(selection) if selection.is_at_edge() => {
                "the best tried, but on the edge of the range"
            }
            Some(_) => "the best tried",
        };
        notes.push(format!("The method is {method}, with K = {k} and L = {l}, {origin}."));

        let sizes = whole.fit.cols().sizes();
        let largest = (0..sizes.len())
            .rev()
            .max_by_key(|&c| sizes[c])
            .filter(|&c| sizes.len() > 1 && sizes[c] > 1);
        let inner = largest.map(|community| -> Result<_> {
            let network = within(&whole.network, &whole.fit, Side::Col, community)?;
            Ok((community, self.fit(network, Both::new(|_| INNER_RANGE), &mut Vec::new())?))
        });
        Ok(Report { notes, journals: Vec::new(), unfiltered, inner: inner.transpose()?, whole })
    }

    fn is_refined(&self) -> bool {
        self.refined.unwrap_or(self.counts.rows.is_none() || self.counts.cols.is_none())
    }

    fn fit(
        &self,
        network: NamedNetwork,
        ranges: Both<RangeInclusive<usize>>,
        notes: &mut Vec<String>,
    ) -> Result<Level> {
        let attempt = |components| {
            let (ks, ls) = ranges.clone().pair();
            if ks.start() == ks.end() && ls.start() == ls.end() {
                return Ok((
                    self.configure(BiScore::new(*ks.start(), *ls.start()), components)
                        .fit(&network)?,
                    None,
                ));
            }
            let selection = self.configure(BiScore::select(ks, ls), components).fit(&network)?;
            Ok((selection.best_fit().clone(), Some(selection)))
        };
        let (fit, selection) = match attempt(Components::Large) {
            Err(Error::TooManyComponents { found, .. }) => {
                notes.push(format!(
                    "It falls into {found} large components, so only the largest is labelled."
                ));
                attempt(Components::Giant)
            }
            result => result,
        }?;
        Ok(Level { network, fit, selection })
    }

    fn configure<N>(
        &self,
        method: Pipeline<Ratios, N>,
        components: Components,
    ) -> Pipeline<Ratios, N> {
        let method =
            method.seed(self.seed).components(components).observed_by(self.observer.clone());
        if self.is_refined() { method.refined() } else { method }
    }
}

fn size(network: &NamedNetwork) -> String {
    let ((rows, cols), matrix) = (network.shape(), network.matrix());
    let [rows, cols, edges] = [rows, cols, matrix.nnz()].map(|count| short(count as f64));
    format!(
        "{rows} rows, {cols} columns and {edges} edges of total weight {}",
        short(matrix.values().iter().sum())
    )
}
