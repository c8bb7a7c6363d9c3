//! The E-step's kernel for many communities, which takes one node at a time and skips its zeros.

use nalgebra::DMatrix;

use super::{CHUNK, Features, Sums, Task};
use crate::support::Buffer;
use crate::support::math::exp;
use crate::support::simd::{self, LANES, Lanes, Real, Simd, vectorized};

/// Odds under e to this power, 0.00005, count as zero. The bound is then still a bound.
const NEGLIGIBLE: f32 = -10.0;

/// Each feature's coefficients, padded to whole lanes. The padding has an intercept that no node overcomes.
pub(super) fn by_feature(coefficients: &DMatrix<f32>) -> Buffer<Lanes> {
    let (dims, count) = coefficients.shape();
    let mut table = Buffer::<Lanes>::zeroed(dims * count.div_ceil(LANES));
    for (feature, row) in table.chunks_mut(count.div_ceil(LANES)).enumerate() {
        let (used, padding) = row.as_flattened_mut().split_at_mut(count);
        used.iter_mut().zip(&coefficients.row(feature)).for_each(|(cell, &value)| *cell = value);
        padding.fill(if feature == dims - 2 { -1e35 } else { 0.0 });
    }
    table
}

/// `table` is from [`by_feature`].
pub(super) fn expect(features: Features<'_>, table: Option<&[Lanes]>, task: Task<'_>) -> Sums {
    let (Task { nodes, mut slabs, count }, others) = (task, features.weights.count);
    let weights: Vec<_> =
        features.weights.slabs.iter().map(|slab| (slab.width, &slab.values[..])).collect();
    let mut buffers =
        [weights.len(), slabs.len(), count * weights.len()].map(Buffer::<Lanes>::zeroed);
    let [x, q, pending] = buffers.each_mut().map(|buffer| &mut buffer[..]);
    let mut sums = Sums { moments: DMatrix::zeros(others + 2, count), entropy: 0.0 };
    // The normalisers are multiplied first, which spares nearly all their logarithms.
    let (mut terms, mut product) = (vec![(0, 0.0); others + 2], 1.0);
    vectorized!(|simd| for (local, node) in nodes.clone().enumerate() {
        let covariate = features.covariate[node];
        for (x, &(width, values)) in x.iter_mut().zip(&weights) {
            *x = padded(&values[node * width..][..width]);
        }
        if let Some(table) = table {
            let len = list_nonzero(x, q.len(), &mut terms);
            terms[len..][..2]
                .copy_from_slice(&[(others * q.len(), 1.0), ((others + 1) * q.len(), covariate)]);
            log_odds(simd, &terms[..len + 2], table, q);
            let (total, expected) = normalize(simd, q);
            (product, sums.entropy) =
                (product * f64::from(total), sums.entropy - f64::from(expected));
            if product > 1e200 {
                sums.entropy += libm::log(std::mem::replace(&mut product, 1.0));
            }
        }
        for ((width, values), q) in slabs.iter_mut().zip(&mut *q) {
            let values = &mut values[local * *width..][..*width];
            match (table, values.first_chunk_mut()) {
                (Some(_), Some(whole)) => *whole = *q,
                (Some(_), None) => values.copy_from_slice(&q[..*width]),
                (None, _) => *q = padded(values),
            }
        }
        for_nonzero(
            q,
            #[inline(always)]
            |community, share| {
                for (sum, &x) in pending[community * x.len()..].iter_mut().zip(&*x) {
                    *sum = simd::add_multiple(simd, *sum, share, x);
                }
                sums.moments[(others, community)] += f64::from(share);
                sums.moments[(others + 1, community)] += f64::from(share * covariate);
            },
        );
        if (local + 1) % CHUNK == 0 || local + 1 == nodes.len() {
            flush(pending, &mut sums.moments);
        }
    });
    sums.entropy += libm::log(product);
    sums
}

/// As [`expect`] for the nodes from the `first` on, but each gets its likeliest community among `count` as its label.
pub(super) fn classify(
    features: Features<'_>,
    table: Option<&[Lanes]>,
    (first, labels): (usize, &mut [usize]),
    count: usize,
) -> DMatrix<f64> {
    let others = features.weights.count;
    let weights: Vec<_> =
        features.weights.slabs.iter().map(|slab| (slab.width, &slab.values[..])).collect();
    let mut buffers =
        [weights.len(), count.div_ceil(LANES), count * weights.len()].map(Buffer::<Lanes>::zeroed);
    let [x, scores, pending] = buffers.each_mut().map(|buffer| &mut buffer[..]);
    let (mut moments, mut terms) = (DMatrix::zeros(others + 2, count), vec![(0, 0.0); others + 1]);
    for (chunk, labels) in labels.chunks_mut(CHUNK).enumerate() {
        vectorized!(|simd| for (node, label) in (first + chunk * CHUNK..).zip(labels) {
            for (x, &(width, values)) in x.iter_mut().zip(&weights) {
                *x = padded(&values[node * width..][..width]);
            }
            if let Some(table) = table {
                let len = list_nonzero(x, scores.len(), &mut terms);
                terms[len] = (others * scores.len(), 1.0);
                log_odds(simd, &terms[..=len], table, scores);
                let top = largest(simd, scores);
                *label = scores.as_flattened().iter().position(|&score| score == top).unwrap_or(0);
            }
            for (sum, &x) in pending[*label * x.len()..].iter_mut().zip(&*x) {
                *sum = simd::add(simd, *sum, x);
            }
            moments[(others, *label)] += 1.0;
        });
        flush(pending, &mut moments);
    }
    moments
}

/// Moves the sums that are `pending` in single precision, one community after another, into the `moments`.
fn flush(pending: &mut [Lanes], moments: &mut DMatrix<f64>) {
    let (dims, count) = moments.shape();
    let lanes = pending.len() / count;
    for (moments, pending) in moments.as_mut_slice().chunks_mut(dims).zip(pending.chunks_mut(lanes))
    {
        for (moment, sum) in moments[..dims - 2].iter_mut().zip(pending.as_flattened_mut()) {
            *moment += f64::from(std::mem::take(sum));
        }
    }
}

/// Lists the features that are not zero as `terms` of a table whose rows have that `stride`. Returns their number.
#[inline(always)]
fn list_nonzero(features: &[Lanes], stride: usize, terms: &mut [(usize, f32)]) -> usize {
    let mut len = 0;
    for_nonzero(
        features,
        #[inline(always)]
        |feature, weight| {
            terms[len] = (feature * stride, weight);
            len += 1;
        },
    );
    len
}

#[inline(always)]
fn largest(simd: impl Simd, scores: &[Lanes]) -> f32 {
    let mut top = scores[0];
    for &score in scores {
        top = simd::max(simd, top, score);
    }
    simd::largest(top)
}

/// A node's entries in a slab, which has 4, 8 or [`LANES`].
#[inline(always)]
fn padded(values: &[f32]) -> Lanes {
    let mut lanes = Lanes::default();
    match values.len() {
        4 => lanes[..4].copy_from_slice(values),
        8 => lanes[..8].copy_from_slice(values),
        _ => lanes.copy_from_slice(values),
    }
    lanes
}

#[inline(always)]
fn for_nonzero(values: &[Lanes], mut visit: impl FnMut(usize, f32)) {
    for (word, values) in values.chunks(4).enumerate() {
        for at in simd::ones(simd::nonzero(values)) {
            visit(64 * word + at, values.as_flattened()[at]);
        }
    }
}

/// Each of `terms` is where a feature starts in `table`, and its value.
#[inline(always)]
fn log_odds(simd: impl Simd, terms: &[(usize, f32)], table: &[Lanes], scores: &mut [Lanes]) {
    #[inline(always)]
    fn part<const N: usize>(
        simd: impl Simd,
        terms: &[(usize, f32)],
        table: &[Lanes],
        scores: &mut [Lanes],
    ) {
        let mut sums = [Lanes::default(); N];
        for &(start, value) in terms {
            let row = &table[start..start + N];
            for i in 0..N {
                sums[i] = simd::add_multiple(simd, sums[i], value, row[i]);
            }
        }
        scores.copy_from_slice(&sums);
    }
    for (at, scores) in scores.chunks_mut(4).enumerate() {
        let table = &table[4 * at..];
        match scores.len() {
            1 => part::<1>(simd, terms, table, scores),
            2 => part::<2>(simd, terms, table, scores),
            3 => part::<3>(simd, terms, table, scores),
            _ => part::<4>(simd, terms, table, scores),
        }
    }
}

/// Turns log-odds into posteriors. Returns their normaliser and their mean, both relative to the largest.
#[inline(always)]
fn normalize(simd: impl Simd, scores: &mut [Lanes]) -> (f32, f32) {
    let top = [largest(simd, scores); LANES];
    let (mut total, mut weighted) = (Lanes::default(), Lanes::default());
    for score in scores.iter_mut() {
        let relative = simd::sub(simd, *score, top);
        *score = simd::zip(relative, relative, |x, _| if x > NEGLIGIBLE { exp(x) } else { 0.0 });
        total = simd::add(simd, total, *score);
        weighted = f32::add_product(simd, weighted, *score, relative);
    }
    let total = simd::sum(total);
    for score in scores.iter_mut() {
        *score = simd::mul(simd, *score, [total.recip(); LANES]);
    }
    (total, simd::sum(weighted) / total)
}
