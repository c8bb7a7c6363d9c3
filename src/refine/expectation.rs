//! The E-step's kernel: one side's posteriors, and the sums that the next M-step needs.
//!
//! A node's *features* are its weight into each community of the other side, then 1, then the
//! prior's covariate. Its log-odds are linear in them. The kernel works across nodes, [`LANES`] at
//! a time, so it is as efficient with two communities as with fifty.

use std::ops::Range;

use nalgebra::DMatrix;

use super::memberships::{Memberships, SLAB};
use crate::support::parallel;
use crate::support::simd::{self, LANES, Lanes, Real, Simd, vectorized};

/// The groups of lanes in a strip. Their sums are independent, which hides the latency of each.
const GROUPS: usize = 8;
const STRIP: usize = GROUPS * LANES;
/// The nodes in one task, which is also the longest sum kept in single precision.
const CHUNK: usize = 4 * STRIP;
/// Odds under e to this power count as zero, which keeps subnormal numbers out of the products.
const NEGLIGIBLE: f32 = -30.0;

/// One number for each node of a strip.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Strip([Lanes; GROUPS]);

/// One side's features.
#[derive(Clone, Copy)]
pub(super) struct Features<'a> {
    pub(super) weights: &'a Memberships,
    pub(super) covariate: &'a [f32],
}

pub(super) struct Sums {
    /// Features x communities: the sum over the nodes of feature times posterior.
    pub(super) moments: DMatrix<f64>,
    pub(super) entropy: f64,
}

/// With `coefficients` (features x communities), replaces `posteriors` by the softmax of the
/// log-odds. Without, leaves them as they are and only sums.
pub(super) fn expect(
    features: Features<'_>,
    coefficients: Option<&DMatrix<f32>>,
    posteriors: &mut Memberships,
) -> Sums {
    let (nodes, count, dims) = (posteriors.nodes, posteriors.count, features.weights.count + 2);
    // Beyond a few hundred tasks, larger ones keep their results from piling up.
    let size = CHUNK * nodes.div_ceil(256 * CHUNK).max(1);
    let mut tasks: Vec<_> =
        parallel::ranges(nodes, size).map(|nodes| (nodes, Vec::new())).collect();
    for slab in &mut posteriors.slabs {
        for (task, values) in tasks.iter_mut().zip(slab.values.chunks_mut(size * slab.width)) {
            task.1.push((slab.width, values));
        }
    }
    let parts = parallel::map(nodes * count * (dims + 8) / 4, tasks, |(nodes, mut slabs)| {
        let (mut x, mut q) = (vec![Strip::default(); dims], vec![Strip::default(); count]);
        let mut sums = Sums { moments: DMatrix::zeros(dims, count), entropy: 0.0 };
        let mut pending = vec![Lanes::default(); dims * count];
        vectorized!(|simd| for local in parallel::ranges(nodes.len(), STRIP) {
            load_features(features, nodes.start + local.start..nodes.start + local.end, &mut x);
            if let Some(coefficients) = coefficients {
                log_odds(simd, &x, coefficients.as_slice(), &mut q);
                sums.entropy += normalize(simd, &mut q, &x[dims - 2]);
            }
            for ((width, values), q) in slabs.iter_mut().zip(q.chunks_mut(SLAB)) {
                let values = &mut values[local.start * *width..local.end * *width];
                match coefficients {
                    Some(_) => store(q, *width, values),
                    None => load(values, *width, q),
                }
            }
            add_moments(simd, &x, &q, &mut pending);
            if local.end % CHUNK == 0 || local.end == nodes.len() {
                for (moment, lanes) in sums.moments.as_mut_slice().iter_mut().zip(&mut pending) {
                    *moment += f64::from(simd::sum(std::mem::take(lanes)));
                }
            }
        });
        sums
    });
    let mut total = Sums { moments: DMatrix::zeros(dims, count), entropy: 0.0 };
    for part in parts {
        total.moments += part.moments;
        total.entropy += part.entropy;
    }
    total
}

/// Past the last node every feature is 0, the constant one included.
#[inline(always)]
fn load_features(features: Features<'_>, nodes: Range<usize>, x: &mut [Strip]) {
    let (weights, extra) = x.split_at_mut(features.weights.count);
    for (slab, strips) in features.weights.slabs.iter().zip(weights.chunks_mut(SLAB)) {
        load(&slab.values[nodes.start * slab.width..nodes.end * slab.width], slab.width, strips);
    }
    extra.fill(Strip::default());
    extra[0].0.as_flattened_mut()[..nodes.len()].fill(1.0);
    extra[1].0.as_flattened_mut()[..nodes.len()].copy_from_slice(&features.covariate[nodes]);
}

/// From node after node to column after column.
#[inline(always)]
fn load(values: &[f32], width: usize, strips: &mut [Strip]) {
    #[inline(always)]
    fn of_width<const W: usize>(values: &[f32], strips: &mut [Strip]) {
        let nodes = values.as_chunks::<W>().0;
        for (column, strip) in strips.iter_mut().enumerate().take(W) {
            let (used, padding) = strip.0.as_flattened_mut().split_at_mut(nodes.len());
            used.iter_mut().zip(nodes).for_each(|(x, node)| *x = node[column]);
            padding.fill(0.0);
        }
    }
    match width {
        4 => of_width::<4>(values, strips),
        8 => of_width::<8>(values, strips),
        _ => of_width::<SLAB>(values, strips),
    }
}

/// The reverse of [`load`].
#[inline(always)]
fn store(strips: &[Strip], width: usize, values: &mut [f32]) {
    #[inline(always)]
    fn of_width<const W: usize>(strips: &[Strip], values: &mut [f32]) {
        let nodes = values.as_chunks_mut::<W>().0;
        for (column, strip) in strips.iter().enumerate().take(W) {
            nodes.iter_mut().zip(strip.0.as_flattened()).for_each(|(node, &x)| node[column] = x);
        }
    }
    match width {
        4 => of_width::<4>(strips, values),
        8 => of_width::<8>(strips, values),
        _ => of_width::<SLAB>(strips, values),
    }
}

#[inline(always)]
fn log_odds(simd: impl Simd, x: &[Strip], coefficients: &[f32], scores: &mut [Strip]) {
    for (score, coefficients) in scores.iter_mut().zip(coefficients.chunks_exact(x.len())) {
        let mut sum = Strip::default();
        for (x, &coefficient) in x.iter().zip(coefficients) {
            for g in 0..GROUPS {
                sum.0[g] = f32::add_product(simd, sum.0[g], x.0[g], [coefficient; LANES]);
            }
        }
        *score = sum;
    }
}

/// Turns log-odds into posteriors, or zeros where `present` is 0. Returns their entropy.
#[inline(always)]
fn normalize(simd: impl Simd, scores: &mut [Strip], present: &Strip) -> f64 {
    // The entropy is ln Z − Σ q (score − top). Each Z is at most the number of communities, so a
    // strip's can be multiplied first, which spares nearly all the logarithms.
    let (mut product, mut expected) = ([1f64; LANES], Lanes::default());
    for g in 0..GROUPS {
        let mut top = scores[0].0[g];
        for score in &scores[1..] {
            top = simd::max(simd, top, score.0[g]);
        }
        let (mut total, mut weighted) = (Lanes::default(), Lanes::default());
        for score in scores.iter_mut() {
            let relative = simd::sub(simd, score.0[g], top);
            let odds = simd::zip(relative, relative, |x, _| exp(x));
            total = simd::add(simd, total, odds);
            weighted = f32::add_product(simd, weighted, odds, relative);
            score.0[g] = odds;
        }
        let scale = simd::zip(present.0[g], total, |present, total| present / total);
        for score in scores.iter_mut() {
            score.0[g] = simd::mul(simd, score.0[g], scale);
        }
        expected = f32::add_product(simd, expected, weighted, scale);
        let total =
            simd::zip(present.0[g], total, |present, z| if present > 0.0 { z } else { 1.0 });
        (0..LANES).for_each(|i| product[i] *= f64::from(total[i]));
    }
    let logs: f64 = product.chunks(4).map(|part| libm::log(part.iter().product())).sum();
    logs - f64::from(simd::sum(expected))
}

/// e to the power `x` ≤ 0, to within 3e-7, in operations that vectorise.
#[inline(always)]
fn exp(x: f32) -> f32 {
    /// Adding this rounds to an integer, and leaves that integer in the low bits.
    const ROUND: f32 = 12_582_912.0;
    let shifted = x * std::f32::consts::LOG2_E + ROUND;
    let r = x - (shifted - ROUND) * std::f32::consts::LN_2;
    let tail = 1.0 / 6.0 + r * (1.0 / 24.0 + r * (1.0 / 120.0 + r * (1.0 / 720.0)));
    let series = 1.0 + r * (1.0 + r * (0.5 + r * tail));
    let value = f32::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << 23));
    if x > NEGLIGIBLE { value } else { 0.0 }
}

#[inline(always)]
fn add_moments(simd: impl Simd, x: &[Strip], q: &[Strip], moments: &mut [Lanes]) {
    for (&q, moments) in q.iter().zip(moments.chunks_exact_mut(x.len())) {
        for (x, moment) in x.iter().zip(moments) {
            let mut sum = *moment;
            for g in 0..GROUPS {
                sum = f32::add_product(simd, sum, x.0[g], q.0[g]);
            }
            *moment = sum;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn exp_matches_the_standard_library() {
        for step in 0..3000 {
            let x = -0.01 * step as f32;
            let error = (f64::from(super::exp(x)) - f64::from(x).exp()).abs();
            assert!(error < 3e-7, "exp({x}) is off by {error}");
        }
        assert_eq!(super::exp(-1e30), 0.0);
    }
}
