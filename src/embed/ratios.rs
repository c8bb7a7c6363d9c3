//! The embedding of Bi-SCORE.

use super::{Component, Embedding, Scaling, SpectralEmbedder, update_entries};
use crate::error::Result;

/// The embedder of [`BiScore`](crate::BiScore): singular vectors 2 to r, divided entry by entry by
/// vector 1 and clipped at ± ln(nodes on that side).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ratios {
    pub(crate) scaling: Scaling,
}

impl SpectralEmbedder for Ratios {
    fn embed(&self, component: &Component, rank: usize) -> Result<Embedding> {
        Ok(Embedding::from_svd(component.svd(self.scaling, rank)?, |_, vectors| {
            let limit = libm::log(vectors.nrows() as f64);
            // The first vector of a connected network is positive (Perron and Frobenius), so any
            // other sign is rounding error, which must not flip the ratio.
            let leading = vectors.column(0).map(|entry| entry.abs().max(f64::MIN_POSITIVE));
            let mut points = vectors.remove_column(0);
            update_entries(&mut points, |node, entry| (entry / leading[node]).clamp(-limit, limit));
            points
        }))
    }
}
