//! The E-step: one side's posteriors, and the sums that the next M-step needs.
//!
//! A node's *features* are its weight into each community of the other side, then 1, then the
//! prior's covariate. Its log-odds are linear in them. Up to some dozens of communities, the kernel works
//! `across` nodes, which is as efficient with two as with fifty. With more, a node has weight in few of
//! them and belongs to fewer, and the `sparse` kernel takes one node at a time and skips the zeros.

mod across;
mod sparse;

use std::ops::Range;

use nalgebra::DMatrix;

use super::memberships::Memberships;
use crate::support::parallel;

/// The longest sum that is kept in single precision.
const CHUNK: usize = 512;

/// Whether the sparse kernel is the faster for `count` communities and `dims` features. Against an overfitted model's
/// dozens, a node has weight in only a part of them.
fn is_sparse(count: usize, dims: usize) -> bool {
    count * dims >= 2000 || (dims > 48 && count >= 4)
}

/// One side's features.
#[derive(Clone, Copy)]
pub(crate) struct Features<'a> {
    pub(crate) weights: &'a Memberships,
    pub(crate) covariate: &'a [f32],
}

pub(crate) struct Sums {
    /// Features x communities: the sum over the nodes of feature times posterior.
    pub(crate) moments: DMatrix<f64>,
    pub(crate) entropy: f64,
}

/// Some nodes, and each slab of their posteriors with its width.
struct Task<'a> {
    nodes: Range<usize>,
    slabs: Vec<(usize, &'a mut [f32])>,
    count: usize,
}

/// With `coefficients` (features x communities), replaces `posteriors` by the softmax of the
/// log-odds. Without, leaves them as they are and only sums.
pub(crate) fn expect(
    features: Features<'_>,
    coefficients: Option<&DMatrix<f32>>,
    posteriors: &mut Memberships,
) -> Sums {
    let (nodes, count, dims) = (posteriors.nodes, posteriors.count, features.weights.count + 2);
    let is_sparse = is_sparse(count, dims);
    // Beyond a few hundred tasks, or a few with many moments, larger ones keep their results from piling up.
    let size = CHUNK * nodes.div_ceil(if is_sparse { 16 } else { 256 } * CHUNK).max(1);
    let mut tasks: Vec<_> = parallel::ranges(nodes, size)
        .map(|nodes| Task { nodes, slabs: Vec::new(), count })
        .collect();
    for slab in &mut posteriors.slabs {
        for (task, values) in tasks.iter_mut().zip(slab.values.chunks_mut(size * slab.width)) {
            task.slabs.push((slab.width, values));
        }
    }
    let work = nodes * count * (dims + 8) / 4;
    let parts = if is_sparse {
        let table = coefficients.map(sparse::by_feature);
        parallel::map(work, tasks, |task| sparse::expect(features, table.as_deref(), task))
    } else {
        parallel::map(work, tasks, |task| across::expect(features, coefficients, task))
    };
    let mut total = Sums { moments: DMatrix::zeros(dims, count), entropy: 0.0 };
    for part in parts {
        total.moments += part.moments;
        total.entropy += part.entropy;
    }
    total
}

/// As [`expect`] for hard `labels` in `count` communities: each node gets its likeliest, and the covariate plays no
/// part. This needs no exponential, and its sums take one addition a feature.
pub(crate) fn classify(
    features: Features<'_>,
    coefficients: Option<&DMatrix<f32>>,
    labels: &mut [usize],
    count: usize,
) -> Sums {
    let (nodes, dims) = (labels.len(), features.weights.count + 2);
    let (size, table) =
        (CHUNK * nodes.div_ceil(16 * CHUNK).max(1), coefficients.map(sparse::by_feature));
    let tasks = (0..).step_by(size).zip(labels.chunks_mut(size));
    let parts = parallel::map(nodes * count * dims / 8, tasks, |task| {
        sparse::classify(features, table.as_deref(), task, count)
    });
    Sums {
        moments: parts.into_iter().fold(DMatrix::zeros(dims, count), |sum, part| sum + part),
        entropy: 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random::uniform;

    /// Both kernels, against the formula in double precision.
    #[test]
    fn posteriors_and_sums_match_the_softmax() {
        for (others, count) in [(3, 2), (7, 9), (20, 37), (70, 53), (4, 400)] {
            let (nodes, dims) = (1111, others + 2);
            let weight = |node, l| (4.0 * uniform(1, node * others + l) - 2.5).max(0.0) as f32;
            let weights = Memberships::from_fn(nodes, others, weight);
            let covariate: Vec<f32> = (0..nodes).map(|node| uniform(2, node) as f32).collect();
            let coefficients =
                DMatrix::from_fn(dims, count, |f, c| 3.0 * uniform(3, f * count + c) as f32 - 2.0);
            let x = DMatrix::from_fn(nodes, dims, |node, f| match f.checked_sub(others) {
                None => f64::from(weight(node, f)),
                Some(extra) => [1.0, covariate[node].into()][extra],
            });
            let mut q = (&x * coefficients.map(f64::from)).map(f64::exp);
            q.row_iter_mut().for_each(|mut row| row /= row.sum());

            let features = Features { weights: &weights, covariate: &covariate };
            let mut posteriors = Memberships::zeros(nodes, count);
            let sums = expect(features, Some(&coefficients), &mut posteriors);
            let found =
                DMatrix::from_fn(nodes, count, |node, c| f64::from(posteriors.get(node, c)));
            // The sparse kernel drops odds under 5e-5, which gives each node at most that much a community.
            let slack = if is_sparse(count, dims) { 5e-5 * count as f64 } else { 1e-5 };
            assert!((&found - q).amax() < slack, "{others} x {count}");
            let mut labels = vec![0; nodes];
            let hard = classify(features, Some(&coefficients), &mut labels, count).moments;
            let scores = x.columns(0, others + 1) * coefficients.rows(0, others + 1).map(f64::from);
            assert!(
                (0..nodes).all(|node| scores[(node, labels[node])] > scores.row(node).max() - 1e-4)
            );
            let certain = DMatrix::from_fn(nodes, count, |node, c| f64::from(labels[node] == c));
            assert!((hard - x.transpose() * certain).rows(0, others + 1).amax() < 2e-3);
            let q = found;
            assert!(
                (sums.entropy + q.map(|q| if q > 0.0 { q * q.ln() } else { 0.0 }).sum()).abs()
                    < 1e-2
            );
            for moments in [sums.moments, expect(features, None, &mut posteriors).moments] {
                assert!((moments - x.transpose() * &q).amax() < 2e-3, "{others} x {count}");
            }
        }
    }
}
