//! What the benchmarks share.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use biscore::embed::{Component, Embedding};
use biscore::nalgebra::DMatrix;
use biscore::{BipartiteNetwork, Pipeline, Result, Side, SpectralEmbedder};

/// The time of `repeats` products with A and then Aᵀ, on four vectors: the SVD's inner loop.
pub(crate) fn time_products(network: &dyn BipartiteNetwork, repeats: u64) -> Result<Duration> {
    /// Only an embedder is shown the packed network.
    struct Timer<'a>(u64, &'a OnceLock<Duration>);

    impl SpectralEmbedder for Timer<'_> {
        fn embed(&self, component: &Component, _: usize) -> Result<Embedding> {
            let (rows, cols) = component.shape();
            let (x, start) = (DMatrix::repeat(cols, 4, 1.0), Instant::now());
            for _ in 0..self.0 {
                std::hint::black_box(
                    component.multiply(Side::Col, &component.multiply(Side::Row, &x)?)?,
                );
            }
            self.1.get_or_init(|| start.elapsed());
            Ok(Embedding::new(DMatrix::zeros(rows, 0), DMatrix::zeros(cols, 0), Vec::new()))
        }
    }
    let elapsed = OnceLock::new();
    Pipeline::with_embedder(1, 1, Timer(repeats, &elapsed)).fit(network)?;
    Ok(elapsed.into_inner().unwrap_or_default())
}
