//! Finding the fields.
//!
//! Most sources are cited by one journal, once. They say nothing of who is like whom, and a search would spend its
//! communities on them. So the fields are found in the core, and each other column follows one in the core.

use std::ops::RangeInclusive;

use super::spans::{Span, spans};
use crate::citation::within;
use crate::embed::Ratios;
use crate::error::{Error, Result};
use crate::fit::Fit;
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::pipeline::{BiScore, Components, Pipeline};
use crate::progress::Observer;
use crate::select::Selection;
use crate::side::{Both, Side};
use crate::significance::{Significance, significance};
use crate::tree::Tree;

/// The most communities a side that the report opens with, and that are tried within one, as in the paper.
const MOST: usize = 10;
const MOST_INNER: usize = 5;
/// This many citations place a source even if one journal gives them all, and a core needs this many sources.
pub(super) const ENOUGH: usize = 20;

/// The numbers of communities to try on each side.
type Ranges = Both<RangeInclusive<usize>>;

/// A network and its communities.
#[derive(Clone, Debug)]
pub(super) struct Level {
    pub(super) network: NamedNetwork,
    pub(super) fit: Fit,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Method {
    pub(super) counts: Both<Option<usize>>,
    pub(super) refined: Option<bool>,
    pub(super) seed: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Fields {
    pub(super) method: Method,
    pub(super) whole: Level,
    /// The network that was searched.
    pub(super) core: NamedNetwork,
    /// Whether its weights count papers, and not references.
    pub(super) is_by_votes: bool,
    pub(super) tree: Option<Tree>,
    /// If only one of K and L was given, or none without refinement.
    pub(super) selection: Option<Selection>,
    pub(super) significance: Significance,
    pub(super) spans: Vec<Span>,
    /// The large components, if there are too many to label all.
    pub(super) pieces: Option<usize>,
}

impl Fields {
    /// `votes` has the edges of `network`, each weighted by its independent sources of evidence.
    pub(super) fn find(
        method: Method,
        observer: &Observer,
        network: NamedNetwork,
        votes: Option<&NamedNetwork>,
    ) -> Result<Self> {
        let (rows, cols) = network.shape();
        let (degrees, citers) = (network.degrees(Side::Col)?, network.matrix().transpose());
        let is_placed = |&col: &usize| citers.row(col).nnz() > 1 || degrees[col] >= ENOUGH as f64;
        let mut kept: Vec<usize> = (0..cols).filter(is_placed).collect();
        if kept.len() < ENOUGH || !method.is_refined() {
            kept = (0..cols).collect();
        }
        let core = votes.unwrap_or(&network).subnetwork(0..rows, kept.iter().copied())?;

        let (mut tree, mut selection, mut pieces) = (None, None, None);
        let fit = if method.counts == Both::default() && method.is_refined() {
            // Citation data is sparse, so it takes more runs than most networks do. A run's time follows the nodes.
            let runs = (160_000 / (rows + kept.len()).max(1)).clamp(4, 96);
            let found = method.seeded(BiScore::hierarchy(), observer).consensus(runs).fit(&core)?;
            tree.insert(found.with_main_of_at_most(MOST)).main().clone()
        } else {
            let fit;
            (fit, selection) = method.fit(&core, method.ranges(), observer, &mut pieces)?;
            fit
        };
        let tested = tree.as_ref().and_then(|tree| tree.significance().copied());
        let count = fit.cols().community_count();
        let mixed = (count > 1)
            .then(|| method.seeded(BiScore::mixed(count.min(rows)), observer).fit(&core));
        let mixed = mixed.map(unless_unfit).transpose()?.flatten();
        let mut spans =
            mixed.map(|mixed| spans(&core, &fit, &mixed)).transpose()?.unwrap_or_default();
        spans.iter_mut().for_each(|span| span.node = kept[span.node]);

        let favorites = favorites(&core, &fit)?;
        let follow = |col: usize| {
            kept.binary_search(&col)
                .ok()
                .or_else(|| favorites[*citers.row(col).col_indices().first()?])
        };
        let proxies: Vec<Option<usize>> = (0..cols).map(follow).collect();
        let fit = fit.extended(&network, &proxies)?;
        Ok(Self {
            significance: tested.map_or_else(|| significance(&core), Ok)?,
            tree: tree.map(|tree| tree.extended(fit.clone(), &proxies)),
            whole: Level { network, fit },
            method,
            core,
            is_by_votes: votes.is_some(),
            selection,
            spans,
            pieces,
        })
    }

    /// The field with the most members, and its finer communities.
    pub(super) fn inner(&self) -> Result<Option<(usize, Level)>> {
        let (Level { network, fit }, sizes) = (&self.whole, self.whole.fit.cols().sizes());
        let largest = (0..sizes.len()).rev().max_by_key(|&field| sizes[field]);
        let Some(field) = largest.filter(|&field| sizes.len() > 1 && sizes[field] > 1) else {
            return Ok(None);
        };
        let network = within(network, fit, Side::Col, field)?;
        let fit = match self.tree.as_ref().map(Tree::finest) {
            Some(finest) => {
                let cols: Vec<_> =
                    fit.cols().members(field).map(|col| finest.cols().labels()[col]).collect();
                Fit::from_labels(&network, finest.rows().labels(), &cols)?
            }
            None => self.fit_later(&network, Both::new(|_| 1..=MOST_INNER))?.0,
        };
        Ok(Some((field, Level { network, fit })))
    }

    /// The score of each K and L, if they were chosen. Beside a tree, that takes one more run.
    pub(super) fn scores(&self) -> Result<Option<Selection>> {
        if self.tree.is_none() {
            return Ok(self.selection.clone());
        }
        Ok(unless_unfit(self.fit_later(&self.core, self.method.ranges()))?
            .and_then(|found| found.1))
    }

    /// A fit for the written report. A result keeps no callback, so nobody observes it.
    fn fit_later(
        &self,
        network: &NamedNetwork,
        ranges: Ranges,
    ) -> Result<(Fit, Option<Selection>)> {
        self.method.fit(network, ranges, &Observer::default(), &mut None)
    }
}

/// For each row, its heaviest column within the field that it favours most beyond chance.
fn favorites(core: &NamedNetwork, fit: &Fit) -> Result<Vec<Option<usize>>> {
    let (labels, degrees) = (fit.cols().labels(), core.degrees(Side::Col)?);
    let (total, mut shares) =
        (degrees.iter().sum::<f64>(), vec![0.0; fit.cols().community_count()]);
    labels
        .iter()
        .zip(&degrees)
        .for_each(|(label, d)| label.iter().for_each(|&l| shares[l] += d / total));
    let favorite = |row: nalgebra_sparse::csr::CsrRow<'_, f64>| {
        let edges = row.col_indices().iter().zip(row.values());
        let edges = edges.filter_map(|(&col, &weight)| Some((labels[col]?, weight, col)));
        let degree: f64 = row.values().iter().sum();
        let mut excess: Vec<f64> = shares.iter().map(|share| -share * degree).collect();
        edges.clone().for_each(|(field, weight, _)| excess[field] += weight);
        let best =
            edges.max_by(|a, b| excess[a.0].total_cmp(&excess[b.0]).then(a.1.total_cmp(&b.1)));
        best.map(|edge| edge.2)
    };
    Ok(core.matrix().row_iter().map(favorite).collect())
}

impl Method {
    pub(super) fn is_refined(&self) -> bool {
        self.refined.unwrap_or(self.counts.rows.is_none() || self.counts.cols.is_none())
    }

    fn ranges(&self) -> Ranges {
        self.counts.map(|count| count.map_or(1..=MOST, |count| count..=count))
    }

    fn fit(
        &self,
        network: &NamedNetwork,
        ranges: Ranges,
        observer: &Observer,
        pieces: &mut Option<usize>,
    ) -> Result<(Fit, Option<Selection>)> {
        let attempt = |components| {
            let (ks, ls) = ranges.clone().pair();
            if ks.start() == ks.end() && ls.start() == ls.end() {
                let method = BiScore::new(*ks.start(), *ls.start()).components(components);
                return Ok((self.seeded(method, observer).fit(network)?, None));
            }
            let selection = self
                .seeded(BiScore::select(ks, ls).components(components), observer)
                .fit(network)?;
            Ok((selection.best_fit().clone(), Some(selection)))
        };
        match attempt(Components::Large) {
            Err(Error::TooManyComponents { found, .. }) => {
                *pieces = Some(found);
                attempt(Components::Giant)
            }
            result => result,
        }
    }

    fn seeded<N>(&self, method: Pipeline<Ratios, N>, observer: &Observer) -> Pipeline<Ratios, N> {
        let method = method.seed(self.seed).observed_by(observer.clone());
        if self.is_refined() { method.refined() } else { method }
    }
}

/// `None` if the network is too small, or in too many pieces, for a step that the report can do without.
fn unless_unfit<T>(result: Result<T>) -> Result<Option<T>> {
    use Error::{InvalidArgument, TooManyCommunities, TooManyComponents};
    match result {
        Err(TooManyCommunities { .. } | TooManyComponents { .. } | InvalidArgument { .. }) => {
            Ok(None)
        }
        result => result.map(Some),
    }
}
