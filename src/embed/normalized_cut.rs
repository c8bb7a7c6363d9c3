//! The embedding of Dhillon's spectral co-clustering.

use super::{Component, Embedding, Origin, Scaling, SpectralEmbedder, update_entries};
use crate::error::Result;
use crate::side::Both;

/// The embedder of [`Dhillon`](crate::Dhillon): singular vectors 2 to 1 + ⌈log₂ r⌉ of
/// D<sup>-1/2</sup> A E<sup>-1/2</sup>, with each node's entries divided by the root of its degree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NormalizedCut;

impl SpectralEmbedder for NormalizedCut {
    fn embed(&self, component: &Component, rank: usize) -> Result<Embedding> {
        let vectors = rank.saturating_sub(1).checked_ilog2().map_or(rank, |log| 2 + log as usize);
        let svd = component.svd(Scaling::Normalized, vectors)?;
        let factors = Both::try_new(|side| component.factors(Scaling::Normalized, side))?;
        let unpack = component.packed.scale().sqrt().recip();
        Ok(Embedding::from_svd(svd, |side, vectors| {
            let mut points = vectors.remove_column(0);
            update_entries(&mut points, |node, entry| entry * factors[side][node] * unpack);
            points
        }))
    }

    fn origin(&self) -> Origin {
        Origin::Published("Dhillon", Scaling::Normalized)
    }
}
