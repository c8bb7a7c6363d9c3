//! Choosing K and L.
//!
//! `table` scores the pairs on one component, and `scoring` combines the components. The best pair
//! is then fitted as any other, and a [`Selection`] (`selection`) holds both.

mod scoring;
mod selection;
mod table;

use std::ops::RangeInclusive;

use crate::embed::SpectralEmbedder;
use crate::error::{Result, ensure};
use crate::network::{BipartiteNetwork, Signs};
use crate::pipeline::{Job, Pipeline, Share, read_weights};
use crate::side::{Both, Side};

use scoring::Scored;
pub use selection::{Score, Selection};

/// The choice of K and L from two ranges. Start with [`BlockModel::select(k, l)`](Pipeline::select), or the same on
/// another method, whose `fit` returns a [`Selection`].
///
/// ```
/// use biscore::{BlockModel, dcbm::Setting};
///
/// let adj = Setting::paper()[0].model(1).sample(1);
/// let selection = BlockModel::select(1..=6, 1..=6).fit(&adj)?;
/// assert_eq!((selection.best().k(), selection.best().l()), (2, 3));
/// assert_eq!(selection.scores().len(), 36);
/// assert!(!selection.is_at_edge());
/// assert_eq!(selection.best_fit().cols().community_count(), 3);
/// # Ok::<(), biscore::Error>(())
/// ```
///
/// Each pair gets a [penalised likelihood](crate::manual::methods#choosing-k-and-l-by-likelihood). One community a side
/// scores 0, and wins on pure noise. This answers how many communities can be told apart, which in a real network is
/// usually more than anyone would name. For those, use [the tree](crate::Hierarchy).
///
/// # Setters
///
/// [`seed`](Pipeline::seed), [`weights_as`](Pipeline::weights_as), [`components`](Pipeline::components),
/// [`tolerance`](Pipeline::tolerance), [`max_iterations`](Pipeline::max_iterations),
/// [`on_progress`](Pipeline::on_progress) and [`across`](Pipeline::across). The method itself and its other setters,
/// such as [`refined`](Pipeline::refined) and [`consensus`](Pipeline::consensus), only make the final fit.
///
/// # Complexity
///
/// One path serves all pairs, at a few sweeps each. The best is then fitted as any other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ranges(Both<RangeInclusive<usize>>);

impl<E: SpectralEmbedder + Default> Pipeline<E> {
    /// Chooses K and L from two ranges, and fits the best pair. The page of [`Ranges`] describes the method.
    pub fn select(k: RangeInclusive<usize>, l: RangeInclusive<usize>) -> Pipeline<E, Ranges> {
        Self::select_with_embedder(k, l, E::default())
    }
}

impl<E: SpectralEmbedder> Pipeline<E> {
    /// As [`select`](Self::select), with any embedder.
    ///
    /// ```
    /// use biscore::{Pipeline, SpectralEmbedder, dcbm::Setting, embed::Vectors};
    ///
    /// let embedder: Box<dyn SpectralEmbedder> = Box::new(Vectors::default());
    /// let adj = Setting::paper()[1].model(1).sample(1);
    /// let best = Pipeline::select_with_embedder(1..=4, 1..=4, embedder).fit(&adj)?.best();
    /// assert_eq!((best.k(), best.l()), (2, 3));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn select_with_embedder(
        k: RangeInclusive<usize>,
        l: RangeInclusive<usize>,
        embedder: E,
    ) -> Pipeline<E, Ranges> {
        Self::with_embedder(1, 1, embedder).with_counts(Ranges(Both { rows: k, cols: l }))
    }
}

impl<E: SpectralEmbedder> Pipeline<E, Ranges> {
    /// Scores every pair in the ranges that the network has room for, and fits the best.
    ///
    /// # Errors
    ///
    /// A range is empty or starts at 0; there are more than 10,000 pairs; a weight is negative; no
    /// pair suits the network; or the fit fails as one with fixed K and L can.
    pub fn fit(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<Selection> {
        self.run(|job| select(job, &network, &self.counts.0))
    }
}

fn select(
    job: Job<'_>,
    network: &dyn BipartiteNetwork,
    ranges: &Both<RangeInclusive<usize>>,
) -> Result<Selection> {
    for side in Side::BOTH {
        let range = &ranges[side];
        ensure!(
            !range.is_empty() && *range.start() > 0,
            "the range {range:?} for the {side} communities must start at 1 or more, and not be empty"
        );
    }
    job.check_consensus()?;
    job.check_start(network)?;
    let limit = *ranges.rows.end().min(ranges.cols.end());
    ensure!(
        !job.settings.joint || *ranges.rows.start().max(ranges.cols.start()) <= limit,
        "{}",
        scoring::NO_EQUAL_PAIR
    );
    job.with_prepared(network, Signs::NonNegative, limit, |prepared| {
        let prepared = prepared.sorted()?;
        let reads = read_weights(&prepared, job.settings.weights)?;
        let Scored { scores, best, shares, at_edge } =
            scoring::score(job, &prepared, &reads, ranges)?;
        let share = |(part, counts)| Share::of(part, counts, job.settings.rank);
        let shares = prepared.parts.iter().zip(shares).map(share).collect();
        let (fit, _) = job.solve(&prepared, &reads, shares, (best.k, best.l).into())?;
        Ok(Selection { fit, best, scores, at_edge })
    })
}
