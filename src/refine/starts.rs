//! Step 2: labels to start from, by k-means on the regularised Laplacian's singular vectors.

use nalgebra::DMatrix;

use super::labels::Labels;
use super::tuning::{KMEANS_STARTS, SPARE, START_TOLERANCE};
use crate::cluster::KMeans;
use crate::embed::{Component, Scaling, unit_rows};
use crate::error::Result;
use crate::side::{Both, Side};
use crate::support::parallel;

/// Each node's entries in up to `rank` vectors, scaled to length 1, which cancels its degree.
pub(super) fn points(component: &Component, rank: usize) -> Result<Both<DMatrix<f64>>> {
    Ok(vectors(component, rank)?.map(unit_rows))
}

/// Up to `rank` vectors of each side. They are kept, and serve every start with no more.
pub(super) fn vectors(component: &Component, rank: usize) -> Result<Both<DMatrix<f64>>> {
    let rank = rank.min(component.max_rank());
    let tolerance = if component.packed.is_large(rank) {
        START_TOLERANCE * (rank / 32).clamp(1, 8) as f64
    } else {
        0.0
    };
    Ok(component.svd_within(tolerance, Scaling::Regularized, rank)?.vectors)
}

/// Up to `counts` communities among those [`points`].
pub(super) fn spectral(
    component: &Component,
    counts: Both<usize>,
    rank: usize,
    seed: u64,
) -> Result<Labels> {
    let points = points(component, rank)?;
    let cluster =
        |side| KMeans::new().starts(KMEANS_STARTS).roughly(&points[side], counts[side], seed);
    let work = 100 * points.rows.len().min(points.cols.len());
    Both::from(parallel::join(work, || cluster(Side::Row), || cluster(Side::Col))).transpose()
}

/// A start for when one with `counts` and `rank` has collapsed. A few tightly knit nodes, such as
/// copies of one message, take a singular vector and a community for themselves. This has some of
/// both to spare, and no fewer communities than `least`.
pub(super) fn wider(
    component: &Component,
    (counts, least): (Both<usize>, Both<usize>),
    rank: usize,
    seed: u64,
) -> Result<Labels> {
    spectral(component, Both::new(|side| least[side].max(counts[side] + SPARE)), rank + SPARE, seed)
}

/// Labels with no K or L to go by: up to `count` communities from up to `rank` vectors.
///
/// In a small network both are held to half a side. A community for every node would explain any
/// weights at all, and with a vector for every node all points are equally far apart.
pub(super) fn rough(
    component: &Component,
    (count, rank): (usize, usize),
    seed: u64,
) -> Result<Labels> {
    let counts = component.packed.shape().map(|nodes| count.min(nodes.div_ceil(2).max(2)));
    spectral(component, counts, rank.min(counts.rows).min(counts.cols), seed)
}
