//! The embedding of Bi-SCORE.

use nalgebra::DMatrix;

use super::{Component, Embedding, Origin, Scaling, SpectralEmbedder};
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
        // Step 1 of the paper's Algorithm 1: the leading singular vectors.
        let svd = component.svd(self.scaling, rank)?;
        let residuals = svd.residuals.clone();
        // Step 2: their clipped ratios, on each side.
        Ok(Embedding::from_svd(svd, |_, vectors| clipped_ratios(vectors, &residuals)))
    }

    fn origin(&self) -> Origin {
        Origin::Published("Bi-SCORE", self.scaling)
    }
}

/// The paper's matrix R: `vectors[(i, k + 1)] / vectors[(i, 0)]`, clipped at ± ln(nodes). The solver's `residuals`
/// give the noise floor, which the paper does not have.
fn clipped_ratios(vectors: DMatrix<f64>, residuals: &[f64]) -> DMatrix<f64> {
    let (nodes, rank) = vectors.shape();
    let limit = libm::log(nodes as f64);
    // The first vector of a connected network is positive (Perron and Frobenius), so any
    // other sign is rounding error, which must not flip the ratio.
    let first = vectors.column(0).map(|entry| entry.abs().max(f64::MIN_POSITIVE));
    // A node's entries are accurate for their size, so its noise goes with the largest.
    let largest = parallel::tabulate(rank, nodes, |node| vectors.row(node).amax());
    let mut ratios = vectors.remove_column(0);
    for (axis, residual) in ratios.as_mut_slice().chunks_mut(nodes).zip(&residuals[1..]) {
        let floor = ABOVE_NOISE * residual.max(residuals[0]).max(LEAST_NOISE);
        parallel::update(4, axis, |node, entry| {
            *entry = (*entry / first[node].max(floor * largest[node])).clamp(-limit, limit);
        });
    }
    ratios
}
