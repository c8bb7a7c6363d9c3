//! The E-step's kernel for a few communities, which takes [`LANES`] nodes at a time.

use std::ops::Range;

use nalgebra::DMatrix;

use super::{CHUNK, Features, Sums, Task};
use crate::refine::memberships::SLAB;
use crate::support::math::exp;
use crate::support::simd::{self, LANES, Lanes, Real, Simd, vectorized};
use crate::support::{parallel, transpose};

/// The groups of lanes in a strip. Their sums are independent, which hides the latency of each.
const GROUPS: usize = 8;
const STRIP: usize = GROUPS * LANES;
/// Odds under e to this power count as zero, which keeps subnormal numbers out of the products.
const NEGLIGIBLE: f32 = -30.0;

/// One number for each node of a strip.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Strip([Lanes; GROUPS]);

pub(super) fn expect(
    features: Features<'_>,
    coefficients: Option<&DMatrix<f32>>,
    task: Task<'_>,
) -> Sums {
    let (Task { nodes, mut slabs, count }, dims) = (task, features.weights.count + 2);
    let (mut x, mut q) = (vec![Strip::default(); dims], vec![Strip::default(); count]);
    let mut sums = Sums { moments: DMatrix::zeros(dims, count), entropy: 0.0 };
    let mut pending = vec![Lanes::default(); dims * count];
    vectorized!(|simd| for local in parallel::ranges(nodes.len(), STRIP) {
        load_features(simd, features, nodes.start + local.start..nodes.start + local.end, &mut x);
        if let Some(coefficients) = coefficients {
            log_odds(simd, &x, coefficients.as_slice(), &mut q);
            sums.entropy += normalize(simd, &mut q, &x[dims - 2]);
        }
        for ((width, values), q) in slabs.iter_mut().zip(q.chunks_mut(SLAB)) {
            let values = &mut values[local.start * *width..local.end * *width];
            match coefficients {
                Some(_) => store(simd, q, *width, values),
                None => load(simd, values, *width, q),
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
}

/// Past the last node every feature is 0, the constant one included.
#[inline(always)]
fn load_features(simd: impl Simd, features: Features<'_>, nodes: Range<usize>, x: &mut [Strip]) {
    let (weights, extra) = x.split_at_mut(features.weights.count);
    for (slab, strips) in features.weights.slabs.iter().zip(weights.chunks_mut(SLAB)) {
        load(
            simd,
            &slab.values[nodes.start * slab.width..nodes.end * slab.width],
            slab.width,
            strips,
        );
    }
    extra.fill(Strip::default());
    extra[0].0.as_flattened_mut()[..nodes.len()].fill(1.0);
    extra[1].0.as_flattened_mut()[..nodes.len()].copy_from_slice(&features.covariate[nodes]);
}

/// From node after node to column after column.
#[inline(always)]
fn load(simd: impl Simd, values: &[f32], width: usize, strips: &mut [Strip]) {
    #[inline(always)]
    fn of_width<const W: usize>(simd: impl Simd, values: &[f32], strips: &mut [Strip]) {
        for g in 0..GROUPS {
            let (mut nodes, rest) =
                ([Lanes::default(); W], values.get(g * W * LANES..).unwrap_or_default());
            match rest.as_chunks().0.first_chunk() {
                Some(whole) => nodes = *whole,
                None => nodes.as_flattened_mut()[..rest.len()].copy_from_slice(rest),
            }
            let columns = transpose::to_columns(simd, nodes);
            for (column, &lanes) in columns.iter().enumerate() {
                if let Some(strip) = strips.get_mut(column) {
                    strip.0[g] = lanes;
                }
            }
        }
    }
    match width {
        4 => of_width::<4>(simd, values, strips),
        8 => of_width::<8>(simd, values, strips),
        _ => of_width::<SLAB>(simd, values, strips),
    }
}

/// The reverse of [`load`].
#[inline(always)]
fn store(simd: impl Simd, strips: &[Strip], width: usize, values: &mut [f32]) {
    #[inline(always)]
    fn of_width<const W: usize>(simd: impl Simd, strips: &[Strip], values: &mut [f32]) {
        for (g, values) in values.chunks_mut(W * LANES).enumerate().take(GROUPS) {
            let mut columns = [Lanes::default(); W];
            for (column, lanes) in columns.iter_mut().enumerate() {
                if let Some(strip) = strips.get(column) {
                    *lanes = strip.0[g];
                }
            }
            let nodes = transpose::to_nodes(simd, columns);
            match values.as_chunks_mut().0.first_chunk_mut() {
                Some(whole) => *whole = nodes,
                None => values.copy_from_slice(&nodes.as_flattened()[..values.len()]),
            }
        }
    }
    match width {
        4 => of_width::<4>(simd, strips, values),
        8 => of_width::<8>(simd, strips, values),
        _ => of_width::<SLAB>(simd, strips, values),
    }
}

#[inline(always)]
fn log_odds<S: Simd>(simd: S, x: &[Strip], coefficients: &[f32], scores: &mut [Strip]) {
    let held = const { simd::held::<S, Lanes>(GROUPS) };
    for (score, coefficients) in scores.iter_mut().zip(coefficients.chunks_exact(x.len())) {
        for first in (0..GROUPS / held).map(|pass| pass * held) {
            let mut sum = Strip::default();
            for (x, &coefficient) in x.iter().zip(coefficients) {
                for g in 0..held {
                    sum.0[g] = simd::add_multiple(simd, sum.0[g], coefficient, x.0[first + g]);
                }
            }
            score.0[first..][..held].copy_from_slice(&sum.0[..held]);
        }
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
            let odds =
                simd::zip(relative, relative, |x, _| if x > NEGLIGIBLE { exp(x) } else { 0.0 });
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
