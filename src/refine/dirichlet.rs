//! The Dirichlet prior on a node's shares.

use nalgebra::DMatrix;

use super::tuning::{LEAST_PRIOR, PRIOR_SAMPLE, PRIOR_STEPS};

/// The derivative of ln Γ, to 1e-8, for `x` > 0.
pub(super) fn digamma(mut x: f64) -> f64 {
    // Σ 1 / x over the steps up to where the series holds, as one fraction.
    let (mut above, mut below) = (0.0, 1.0);
    while x < 6.0 {
        (above, below, x) = (above * x + below, below * x, x + 1.0);
    }
    let square = (x * x).recip();
    libm::log(x)
        - 0.5 / x
        - square * (1.0 / 12.0 - square * (1.0 / 120.0 - square / 252.0))
        - above / below
}

/// Sets `odds` to the geometric means of a node's shares, over the largest, given its `counts`.
pub(super) fn odds(counts: &[f64], prior: &[f64], odds: &mut [f64]) {
    /// Keeps subnormal numbers out of the products.
    const LEAST: f64 = -23.0;
    odds.iter_mut()
        .zip(counts)
        .zip(prior)
        .for_each(|((odds, count), prior)| *odds = digamma(count + prior));
    let top = odds.iter().copied().fold(f64::MIN, f64::max);
    odds.iter_mut().for_each(|odds| *odds = libm::exp((*odds - top).max(LEAST)));
}

/// A few steps towards the likeliest prior for `counts`, which has a column for each node (Minka, 2000).
pub(super) fn improve(prior: &mut [f64], counts: &DMatrix<f64>) {
    let nodes = || counts.column_iter().step_by(counts.ncols().div_ceil(PRIOR_SAMPLE));
    for _ in 0..PRIOR_STEPS {
        let gain = |counts: &mut dyn Iterator<Item = f64>, prior: f64| {
            let base = digamma(prior);
            counts.map(|count| digamma(count + prior) - base).sum::<f64>()
        };
        let pull =
            gain(&mut nodes().map(|node| node.sum()), prior.iter().sum()).max(f64::MIN_POSITIVE);
        for (community, prior) in prior.iter_mut().enumerate() {
            let own = gain(&mut nodes().map(|node| node[community]), *prior);
            *prior = (*prior * own / pull).clamp(LEAST_PRIOR, LEAST_PRIOR.recip());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::digamma;

    #[test]
    fn digamma_has_its_known_values() {
        const EULER: f64 = 0.577_215_664_901_532_9;
        let harmonic: f64 = (1..20).map(|n| 1.0 / f64::from(n)).sum();
        for (x, value) in [(1.0, -EULER), (0.5, -EULER - 4f64.ln()), (20.0, harmonic - EULER)] {
            assert!((digamma(x) - value).abs() < 1e-8, "at {x}");
        }
    }
}
