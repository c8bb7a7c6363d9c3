//! Finding the fields.
//!
//! Most sources are cited by one journal, once. They say nothing of who is like whom, and a search would spend its
//! communities on them. So the fields are found in the core, and each other column follows one in the core.

use super::extend::{Level, extended};
use crate::embed::Ratios;
use crate::error::{Error, Result};
use crate::fit::{Details, Fit};
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::pipeline::{BiScore, Components, Pipeline};
use crate::progress::Observer;
use crate::select::Selection;
use crate::side::{Both, Side};
use crate::tree::Tree;

/// The most communities a side that a report opens with, and that are tried.
const MOST: usize = 10;
/// This many citations place a source even if one journal gives them all, and a core needs this many sources.
pub(crate) const ENOUGH: usize = 20;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Method {
    pub(crate) counts: Both<Option<usize>>,
    pub(crate) refined: Option<bool>,
    pub(crate) seed: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Fields {
    pub(crate) method: Method,
    pub(crate) whole: Level,
    /// The network that was searched.
    pub(crate) core: Level,
    /// For each column of the whole, the one in the core whose label it has.
    pub(crate) proxies: Vec<Option<usize>>,
    /// For each field, whether a consensus doubts it.
    pub(crate) is_unstable: Vec<bool>,
    /// Whether the core's weights count papers, and not references.
    pub(crate) is_by_votes: bool,
    /// That of the core.
    pub(crate) tree: Option<Tree>,
    /// If only one of K and L was given, or none without refinement.
    pub(crate) selection: Option<Selection>,
    /// The large components, if there are too many to label all.
    pub(crate) pieces: Option<usize>,
}

/// What [`Method::fit`] finds. The fields are as in [`Fields`].
pub(super) struct Found {
    pub(super) fit: Fit,
    pub(super) selection: Option<Selection>,
    pieces: Option<usize>,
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
        if kept.len() < ENOUGH.max(method.counts.cols.unwrap_or(0)) || !method.is_refined() {
            kept = (0..cols).collect();
        }
        let core = votes.unwrap_or(&network).subnetwork(0..rows, kept.iter().copied())?;

        let mut tree = None;
        let Found { fit, selection, pieces } = if method.counts == Both::default()
            && method.is_refined()
        {
            // Citation data is sparse, so it takes more runs than most networks do. A run's time follows the nodes.
            let runs = (100_000 / (rows + kept.len()).max(1)).clamp(4, 64);
            let found = method.seeded(BiScore::hierarchy(), observer).consensus(runs).fit(&core)?;
            Found { fit: opening_level(tree.insert(found))?, selection: None, pieces: None }
        } else {
            method.fit(&core, observer)?
        };
        let favorites = favorites(&core, &fit)?;
        let follow = |col: usize| {
            kept.binary_search(&col)
                .ok()
                .or_else(|| favorites[*citers.row(col).col_indices().first()?])
        };
        let proxies: Vec<Option<usize>> = (0..cols).map(follow).collect();
        Ok(Self {
            is_unstable: unstable(&core, &fit, tree.as_ref())?,
            whole: Level { fit: extended(&fit, &network, &kept, &proxies)?, network },
            core: Level { network: core, fit },
            is_by_votes: votes.is_some(),
            method,
            proxies,
            tree,
            selection,
            pieces,
        })
    }
}

/// The main level, or a cut with [`MOST`] communities on a side that has more. That keeps the runs' agreement.
fn opening_level(tree: &Tree) -> Result<Fit> {
    let (main, (k, l)) = (tree.main(), tree.main().counts().pair());
    if k.max(l) <= MOST {
        return Ok(main.clone());
    }
    let cut = tree.cut(k.min(MOST), l.min(MOST))?;
    let details = Details { consensus: main.details().consensus, ..cut.details().clone() };
    Ok(Fit::new(
        Both::new(|side| cut.side(side).clone()),
        cut.fingerprint(),
        cut.blocks().cloned(),
        details,
    ))
}

/// For each field, whether the mean stability of its members, weighted by their degrees, is one to doubt.
fn unstable(core: &NamedNetwork, fit: &Fit, tree: Option<&Tree>) -> Result<Vec<bool>> {
    /// This is the threshold that [`Partition::stability`](crate::Partition::stability) gives.
    const STABLE: f64 = 0.7;
    let mut margins = vec![0.0; fit.cols().community_count()];
    let stability = tree.and_then(|tree| tree.main().cols().stability()).unwrap_or_default();
    for ((label, degree), own) in
        fit.cols().labels().iter().zip(core.degrees(Side::Col)?).zip(stability)
    {
        label.iter().for_each(|&field| margins[field] += degree * (own - STABLE));
    }
    Ok(margins.into_iter().map(|margin| margin < 0.0).collect())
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
    pub(crate) fn is_refined(&self) -> bool {
        self.refined.unwrap_or(self.counts.rows.is_none() || self.counts.cols.is_none())
    }

    /// With the K and L that were given, and the best of any that was not.
    pub(super) fn fit(&self, network: &NamedNetwork, observer: &Observer) -> Result<Found> {
        let attempt = |components, pieces| {
            if let (Some(k), Some(l)) = self.counts.pair() {
                let fit = self
                    .seeded(BiScore::new(k, l).components(components), observer)
                    .fit(network)?;
                return Ok(Found { fit, selection: None, pieces });
            }
            let (ks, ls) =
                self.counts.map(|count| count.map_or(1..=MOST, |count| count..=count)).pair();
            let method = self.seeded(BiScore::select(ks, ls).components(components), observer);
            let selection = method.fit(network)?;
            Ok(Found { fit: selection.best_fit().clone(), selection: Some(selection), pieces })
        };
        match attempt(Components::Large, None) {
            Err(Error::TooManyComponents { found, .. }) => attempt(Components::Giant, Some(found)),
            result => result,
        }
    }

    pub(super) fn seeded<N>(
        &self,
        method: Pipeline<Ratios, N>,
        observer: &Observer,
    ) -> Pipeline<Ratios, N> {
        let method = method.seed(self.seed).observed_by(observer.clone());
        if self.is_refined() { method.refined() } else { method }
    }
}

/// `None` if the network is too small, or in too many pieces, for a step that the report can do without.
pub(super) fn unless_unfit<T>(result: Result<T>) -> Result<Option<T>> {
    use Error::{InvalidArgument, TooManyCommunities, TooManyComponents};
    match result {
        Err(TooManyCommunities { .. } | TooManyComponents { .. } | InvalidArgument { .. }) => {
            Ok(None)
        }
        result => result.map(Some),
    }
}
