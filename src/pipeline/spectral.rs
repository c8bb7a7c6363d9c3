//! Algorithm 1 of Xie, Pan and Zhang (2025), on one component.
//!
//! With the embedder [`Ratios`](crate::embed::Ratios) and the clusterer [`KMeans`], this is Bi-SCORE.
//! The other spectral methods differ only in their embedder.

use nalgebra::DMatrix;

use super::allocate::Share;
use super::job::Job;
use super::settings::Clustering;
use crate::cluster::KMeans;
use crate::embed::{Component, Embedding};
use crate::error::{Result, ensure};
use crate::progress::Stage;
use crate::refine::Labels;
use crate::side::{Both, Side};
use crate::support::parallel;

impl Job<'_> {
    /// The paper's four steps. `share` has K, L and the rank, which is κ = min(K, L) unless the user has set it.
    pub(super) fn algorithm_1(
        self,
        component: &Component,
        share: Share,
    ) -> Result<(Embedding, Labels)> {
        // Step 1: take the κ leading left and right singular vectors of A.
        // Step 2: divide them by the first, and clip the ratios. `Ratios::embed` has a line for each of these two.
        let embedding = self.embed(component, share.rank)?;
        // Step 3: run k-means on the rows' points with K centres, and on the columns' points with L.
        let nearest_centers = self.cluster(&embedding, share.counts, self.settings.seed)?;
        // Step 4: the nodes that have the same centre form a community.
        Ok((embedding, nearest_centers))
    }

    /// The embedder's points, once they are known to be one a node.
    pub(crate) fn embed(self, component: &Component, rank: usize) -> Result<Embedding> {
        let embedding = self.embedder.embed(component, rank)?;
        for side in Side::BOTH {
            let (points, nodes) = (embedding.points[side].nrows(), component.packed.shape()[side]);
            ensure!(points == nodes, "the embedder gave {points} points for {nodes} {side}s");
        }
        component.forget();
        Ok(embedding)
    }

    pub(super) fn cluster(
        self,
        embedding: &Embedding,
        counts: Both<usize>,
        seed: u64,
    ) -> Result<Labels> {
        let Both { rows, cols } = &embedding.points;
        self.settings.observer.report(Stage::Clustering, 0, Some(2))?;
        let labels = if self.settings.joint {
            let n = rows.nrows();
            let stacked = |i, axis| if i < n { rows[(i, axis)] } else { cols[(i - n, axis)] };
            let points = DMatrix::from_fn(n + cols.nrows(), rows.ncols(), stacked);
            let mut labels = self.label(&points, counts.rows.min(counts.cols), seed)?;
            Both { cols: labels.split_off(n), rows: labels }
        } else {
            let work = 100 * rows.len().min(cols.len());
            let both = parallel::join(
                work,
                || self.label(rows, counts.rows, seed),
                || self.label(cols, counts.cols, seed),
            );
            Both::from(both).transpose()?
        };
        self.settings.observer.report(Stage::Clustering, 2, Some(2))?;
        Ok(labels)
    }

    fn label(self, points: &DMatrix<f64>, count: usize, seed: u64) -> Result<Vec<usize>> {
        let nodes = points.nrows();
        if count == 1 {
            return Ok(vec![0; nodes]);
        }
        ensure!(points.ncols() > 0, "the points have no coordinates; use `.rank(2)` or more");
        let observer = &self.settings.observer;
        let labels = match &self.settings.clusterer {
            Clustering::Default => KMeans::new().observed(points, count, seed, observer),
            Clustering::KMeans(k_means) => k_means.observed(points, count, seed, observer),
            Clustering::Custom(clusterer) => clusterer.cluster(points, count, seed),
        }?;
        ensure!(
            labels.len() == nodes,
            "the clusterer gave {} labels for {nodes} points",
            labels.len()
        );
        let largest = labels.iter().copied().max().unwrap_or(0);
        ensure!(
            largest < count,
            "the clusterer gave the label {largest} when asked for {count} clusters"
        );
        Ok(labels)
    }
}
