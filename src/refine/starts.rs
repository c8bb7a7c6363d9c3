//! Step 2: labels to start from, by k-means on the regularised Laplacian's singular vectors.

use super::labels::Labels;
use super::tuning::{KMEANS_STARTS, PILOT_COUNT, PILOT_RANK, SPARE};
use crate::cluster::{Clusterer, KMeans};
use crate::embed::{Component, Scaling, SpectralEmbedder, UnitRows};
use crate::error::Result;
use crate::side::Both;

/// Up to `counts` communities, from up to `rank` vectors. Each node's point is scaled to length 1,
/// which cancels its degree.
pub(super) fn spectral(
    component: &Component,
    counts: Both<usize>,
    rank: usize,
    seed: u64,
) -> Result<Labels> {
    let embedder = UnitRows { scaling: Scaling::Regularized };
    let points = embedder.embed(component, rank.min(component.max_rank()))?.points;
    let kmeans = KMeans::new().starts(KMEANS_STARTS);
    Both::new(|side| kmeans.cluster(&points[side], counts[side], seed)).transpose()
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

/// Rough labels, with no K or L to go by.
pub(super) fn pilot(component: &Component) -> Result<Labels> {
    // A community for every node would explain any weights at all.
    let counts = component.packed.shape().map(|nodes| PILOT_COUNT.min(nodes.div_ceil(2).max(2)));
    spectral(component, counts, PILOT_RANK, 0)
}
