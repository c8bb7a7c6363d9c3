//! The shares of a node that the fit has not seen.

use super::dirichlet::{self, LEAST_PRIOR};
use super::mixture::SWEEPS;
use crate::refine::{HUGE, Rule};

/// Each community and its share, for a node with these known edges.
pub(super) fn shares(rule: &Rule, edges: &[(usize, f64)]) -> Vec<(usize, f64)> {
    let (terms, count) = (|| rule.coefficients.chunks(rule.width + 2), rule.communities.len());
    let prior: Vec<f64> =
        terms().map(|terms| f64::from(terms[rule.width]).max(LEAST_PRIOR)).collect();
    let likelihoods = |position: usize| -> Vec<f64> {
        let groups = || rule.evidence.iter().skip(position * rule.width).take(rule.width);
        let rate = |terms: &[f32]| {
            groups().zip(terms).map(|(&g, &t)| f64::from(g) * f64::from(t)).sum::<f64>()
        };
        terms().map(|terms| rate(terms).max(HUGE.recip())).collect()
    };
    let observed = |(position, weight): (usize, f64)| {
        ((weight / rule.scales.unit).min(HUGE), likelihoods(position))
    };
    let edges: Vec<(f64, Vec<f64>)> = rule.read(edges).map(observed).collect();
    let (mut counts, mut odds) = (vec![0.0; count], vec![1f32; count]);
    for _ in 0..SWEEPS {
        counts.fill(0.0);
        for (weight, likelihoods) in &edges {
            let terms = || {
                likelihoods
                    .iter()
                    .zip(&odds)
                    .map(|(likelihood, &odds)| likelihood * f64::from(odds))
            };
            let mean: f64 = terms().sum();
            counts
                .iter_mut()
                .zip(terms())
                .for_each(|(count, term)| *count += weight * (term / mean));
        }
        odds = dirichlet::odds(&counts, &prior);
    }
    let total: f64 = counts.iter().chain(&prior).sum();
    (0..count).map(|c| (rule.communities[c], (counts[c] + prior[c]) / total)).collect()
}
