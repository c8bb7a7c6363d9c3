//! The Dirichlet prior on a node's shares.

use nalgebra::DMatrix;

use crate::support::math::{exp, ln};
use crate::support::simd::{LANES, vectorized};

/// A prior that is as good as all nodes being pure.
pub(super) const LEAST_PRIOR: f64 = 1e-3;
/// The nodes that the prior is fitted to, and its steps in a sweep.
const PRIOR_SAMPLE: usize = 1024;
const PRIOR_STEPS: usize = 3;

/// Replaces each `x` > 0 by the derivative of ln Γ there, to about six digits.
fn digamma(values: &mut [f32]) {
    vectorized!(for value in values.iter_mut() {
        // The series holds from 4. The steps up to there are summed in pairs, which nothing overflows.
        let x = value.min(1e15);
        let steps = (x + x + 1.0) / (x * (x + 1.0)) + (x + x + 5.0) / ((x + 2.0) * (x + 3.0));
        let inverse = (x + 4.0).recip();
        let square = inverse * inverse;
        let series =
            0.5 * inverse + square * (1.0 / 12.0 - square * (1.0 / 120.0 - square * (1.0 / 252.0)));
        *value = ln(x + 4.0) - series - steps;
    });
}

/// The geometric means of each node's shares, over its largest. `counts` has one node after another.
pub(super) fn odds(counts: &[f64], prior: &[f64]) -> Vec<f32> {
    /// Keeps subnormal numbers out of the products.
    const LEAST: f32 = -23.0;
    let mut odds = Vec::with_capacity(counts.len());
    for node in counts.chunks(prior.len()) {
        odds.extend(node.iter().zip(prior).map(|(count, prior)| (count + prior) as f32));
    }
    digamma(&mut odds);
    for node in odds.chunks_mut(prior.len()) {
        let top = node.iter().fold(f32::MIN, |top, &x| if x > top { x } else { top });
        node.iter_mut().for_each(|x| *x -= top);
    }
    vectorized!(for x in odds.iter_mut() {
        *x = exp(if *x > LEAST { *x } else { LEAST });
    });
    odds
}

/// A few steps towards the likeliest prior for `counts`, which has a column for each node (Minka, 2000).
pub(super) fn improve(prior: &mut [f64], counts: &DMatrix<f64>) {
    let nodes =
        || counts.as_slice().chunks(counts.nrows()).step_by(counts.ncols().div_ceil(PRIOR_SAMPLE));
    let totals: Vec<f32> = nodes().map(|node| node.iter().sum::<f64>() as f32).collect();
    let parts: Vec<Vec<f32>> =
        (0..prior.len()).map(|c| nodes().map(|node| node[c] as f32).collect()).collect();
    let gain = |counts: &[f32], prior: f64| {
        let mut values: Vec<f32> =
            [0.0].iter().chain(counts).map(|count| count + prior as f32).collect();
        digamma(&mut values);
        let mut sums = [0.0; LANES];
        for chunk in values.chunks(LANES) {
            sums.iter_mut().zip(chunk).for_each(|(sum, value)| *sum += value - values[0]);
        }
        sums.iter().map(|&sum| f64::from(sum)).sum::<f64>()
    };
    for _ in 0..PRIOR_STEPS {
        let pull = gain(&totals, prior.iter().sum()).max(f64::MIN_POSITIVE);
        for (prior, counts) in prior.iter_mut().zip(&parts) {
            *prior = (*prior * gain(counts, *prior) / pull).clamp(LEAST_PRIOR, LEAST_PRIOR.recip());
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn digamma_has_its_known_values() {
        const EULER: f64 = 0.577_215_664_901_532_9;
        let harmonic: f64 = (1..20).map(|n| 1.0 / f64::from(n)).sum();
        let mut found = [1.0, 0.5, 20.0];
        super::digamma(&mut found);
        for (found, value) in found.into_iter().zip([-EULER, -EULER - 4f64.ln(), harmonic - EULER])
        {
            assert!((f64::from(found) - value).abs() < 1e-6, "{found} for {value}");
        }
    }
}
