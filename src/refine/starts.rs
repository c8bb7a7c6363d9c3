//! Step 2: labels to start from, by k-means on the regularised Laplacian's singular vectors.

use nalgebra::DMatrix;

use super::labels::Labels;
use super::tuning::{KMEANS_STARTS, SPARE};
use crate::cluster::{Clusterer, KMeans};
use crate::embed::{Component, Scaling, SpectralEmbedder, UnitRows};
use crate::error::Result;
use crate::side::Both;

/// Each node's entries in up to `rank` vectors, scaled to length 1, which cancels its degree.
pub(super) fn points(component: &Component, rank: usize) -> Result<Both<DMatrix<f64>>> {
    let embedder = UnitRows { scaling: Scaling::Regularized };
    Ok(embedder.embed(component, rank.min(component.max_rank()))?.points)
}

/// Up to `counts` communities among those [`points`].
pub(super) fn spectral(
    component: &Component,
    counts: Both<usize>,
    rank: usize,
    seed: u64,
) -> Result<Labels> {
    let points = points(component, rank)?;
    let kmeans = KMeans::new().starts(KMEANS_STARTS);
    Both::new(|side| kmeans.cluster(&points[side], counts[side], seed)).transpose()
}

/// Computes `rank` vectors, which then serve every start with no more.
pub(super) fn prepare(component: &Component, rank: usize) -> Result<()> {
    component.svd(Scaling::Regularized, rank.min(component.max_rank())).map(|_| ())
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
