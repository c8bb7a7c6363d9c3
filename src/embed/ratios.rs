//! The embedding of Bi-SCORE.

use super::{Component, Embedding, Scaling, SpectralEmbedder};
use crate::error::Result;
use crate::support::parallel;

/// A divisor is at least this many times the noise of the entry that it divides.
const ABOVE_NOISE: f64 = 10.0;
/// The smallest residual that the solver can measure: the root of the precision of `f64`.
const LEAST_NOISE: f64 = 1.5e-8;

/// The embedder of [`BiScore`](crate::BiScore): singular vectors 2 to r, divided entry by entry by
/// vector 1 and clipped at ± ln(nodes on that side).
///
/// Far down a chain of communities, vector 1 is smaller than the solver's noise. Such an entry is
/// raised to the level of the noise, so that no ratio is noise over noise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ratios {
    pub(crate) scaling: Scaling,
}

impl SpectralEmbedder for Ratios {
    fn embed(&self, component: &Component, rank: usize) -> Result<Embedding> {
        let svd = component.svd(self.scaling, rank)?;
        let noise = |residual: &f64| ABOVE_NOISE * residual.max(svd.residuals[0]).max(LEAST_NOISE);
        let floors: Vec<f64> = svd.residuals[1..].iter().map(noise).collect();
        Ok(Embedding::from_svd(svd, |_, vectors| {
            let nodes = vectors.nrows();
            let limit = libm::log(nodes as f64);
            // The first vector of a connected network is positive (Perron and Frobenius), so any
            // other sign is rounding error, which must not flip the ratio.
            let leading = vectors.column(0).map(|entry| entry.abs().max(f64::MIN_POSITIVE));
            // A node's entries are accurate for their size, so its noise goes with the largest.
            let largest = parallel::tabulate(rank, nodes, |node| vectors.row(node).amax());
            let mut points = vectors.remove_column(0);
            for (axis, floor) in points.as_mut_slice().chunks_mut(nodes).zip(&floors) {
                parallel::update(4, axis, |node, entry| {
                    *entry =
                        (*entry / leading[node].max(floor * largest[node])).clamp(-limit, limit);
                });
            }
            points
        }))
    }
}
