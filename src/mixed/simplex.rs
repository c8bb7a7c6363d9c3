//! Shares from the simplex that the ratios fill, after Jin, Ke and Luo's Mixed-SCORE (2024).
//!
//! Dividing by the first singular vector cancels a node's degree. Pure nodes then lie at the corners of
//! a simplex, and every other node at the mean of the corners, weighted by its shares.

use nalgebra::{DMatrix, DVector};

use crate::cluster::{Clusterer, KMeans};
use crate::embed::{Component, Ratios, Scaling, SpectralEmbedder};
use crate::error::Result;
use crate::refine::Noise;
use crate::side::{Both, Side};

/// The corners of the simplex are picked among this many clusters for each, made from this many draws of
/// the nodes. Fewer clusters lie too far inside it, and more are too noisy.
const CORNER_CANDIDATES: usize = 4;
const CORNER_SAMPLE: usize = 4000;
/// Variational Bayes repairs more than further starts of k-means would.
const KMEANS_STARTS: usize = 3;

/// Communities x nodes; each column sums to 1.
pub(crate) type Shares = Both<DMatrix<f64>>;

/// Shares in `count` communities, or in as many as the rank of the network. Also the variance of a weight
/// over its mean, going by what that rank leaves unexplained. Around hard labels, mixing would pass for it.
pub(super) fn shares(component: &Component, count: usize, seed: u64) -> Result<(Shares, f64)> {
    /// The part of the squared singular values that rounding can leave over.
    const ROUNDING: f64 = 1e-6;
    let svd = component.svd(Scaling::Regularized, count.min(component.max_rank()))?;
    let count = svd.values().iter().filter(|&&value| value > 0.0).count().max(1);
    let factors = Both::try_new(|side| component.factors(Scaling::Regularized, side))?;
    let noise = Noise::new(component)?;
    let has_noise = noise.residual(svd.values()) > ROUNDING * noise.residual(&[]);
    let dispersion = noise.dispersion(&svd.values()[..count]);
    let clipped = Ratios { scaling: Scaling::Regularized }.embed(component, count)?.points;

    let of_side = |side: Side| {
        let (vectors, degrees) = (svd.vectors(side), component.packed.degrees(side)?);
        let leading = |node: usize| vectors[(node, 0)].abs().max(f64::MIN_POSITIVE);
        let points = DMatrix::from_fn(count, degrees.len(), |axis, node| match axis {
            0 => 1.0,
            _ if has_noise => clipped[side][(node, axis - 1)],
            _ => vectors[(node, axis)] / leading(node),
        });
        let candidates =
            if has_noise && count > 1 { centres(&points, degrees, seed)? } else { points.clone() };
        let inverse =
            corners(candidates).try_inverse().unwrap_or_else(|| DMatrix::identity(count, count));
        let mut shares = points;
        for mut node in shares.column_iter_mut() {
            node.copy_from(&(&inverse * &node));
        }
        normalize(&mut shares);
        // So far they are shares of the first vector. Each corner has its own rate from that to weight.
        let (mut gram, mut target) = (DMatrix::zeros(count, count), DVector::zeros(count));
        for (node, shares) in shares.column_iter().enumerate() {
            let terms = shares * (leading(node) / factors[side][node]);
            gram.ger(1.0, &terms, &terms, 1.0);
            target += terms * degrees[node];
        }
        let rates = gram
            .lu()
            .solve(&target)
            .filter(|rates| rates.iter().all(|&rate| rate > 0.0 && rate.is_finite()));
        rates.iter().for_each(|rates| {
            shares.column_iter_mut().for_each(|mut node| node.component_mul_assign(rates))
        });
        normalize(&mut shares);
        Ok::<_, crate::Error>(shares)
    };
    Ok((Both::try_new(of_side)?, dispersion))
}

/// Makes each column the shares that are nearest in sign, and even ones if nothing is left.
fn normalize(shares: &mut DMatrix<f64>) {
    for mut node in shares.column_iter_mut() {
        node.apply(|share| *share = if share.is_finite() { share.max(0.0) } else { 0.0 });
        let total = node.sum();
        if total > 0.0 && total.is_finite() {
            node /= total
        } else {
            node.fill(1.0 / node.len() as f64)
        }
    }
}

/// The centres of a few clusters, in which noise has averaged out. Nodes are drawn by their degree, since
/// the light ones stray furthest.
fn centres(points: &DMatrix<f64>, degrees: &[f64], seed: u64) -> Result<DMatrix<f64>> {
    let (count, step) = (points.nrows(), degrees.iter().sum::<f64>() / CORNER_SAMPLE as f64);
    let (mut drawn, mut passed) = (Vec::new(), 0.5 * step);
    for (node, degree) in degrees.iter().enumerate() {
        passed += degree;
        drawn.resize((passed / step) as usize, node);
    }
    let sample = DMatrix::from_fn(drawn.len(), count - 1, |at, axis| points[(axis + 1, drawn[at])]);
    let labels = KMeans::new().starts(KMEANS_STARTS).cluster(
        &sample,
        (CORNER_CANDIDATES * count).min(drawn.len()),
        seed,
    )?;
    let mut centres = DMatrix::zeros(count, CORNER_CANDIDATES * count);
    for (&node, label) in drawn.iter().zip(labels) {
        centres.column_mut(label).axpy(1.0, &points.column(node), 1.0);
    }
    centres.column_iter_mut().for_each(|mut centre| centre /= centre[0].max(1.0));
    Ok(centres)
}

/// Successive projection (Araújo et al., 2001): the farthest candidate is a corner, and so is the
/// farthest from the span of those so far.
fn corners(candidates: DMatrix<f64>) -> DMatrix<f64> {
    let (mut rest, count) = (candidates.clone(), candidates.nrows());
    let mut corners = DMatrix::zeros(count, count);
    for corner in 0..count {
        let lengths = rest.column_iter().map(|candidate| candidate.norm_squared()).enumerate();
        let farthest = lengths.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |found| found.0);
        corners.set_column(corner, &candidates.column(farthest));
        let direction = rest.column(farthest) / rest.column(farthest).norm().max(f64::MIN_POSITIVE);
        rest.column_iter_mut()
            .for_each(|mut candidate| candidate.axpy(-candidate.dot(&direction), &direction, 1.0));
    }
    corners
}
