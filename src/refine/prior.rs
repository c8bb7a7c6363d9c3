//! The degree-aware prior: P(community | degree) is a softmax of a line in ln(1 + degree).
//!
//! With a constant prior, refinement throws away what a node's degree says about its community,
//! which in the paper's scenarios is most of what there is to know.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::tuning::RIDGE;
use crate::support::parallel;

/// The intervals between the knots on which the softmax's normaliser is evaluated.
const INTERVALS: usize = 32;
/// The most nodes that are sorted to place the knots.
const SAMPLE: usize = 8192;

/// The nodes that an empty community is taken to have.
pub(super) const EMPTY: f64 = 1e-6;

/// One side's degrees as the prior sees them.
pub(crate) struct Covariate {
    /// Each node's ln(1 + degree), standardised.
    pub(super) values: Vec<f32>,
    /// What was subtracted, and then multiplied by, to standardise.
    pub(super) center: f64,
    pub(super) stretch: f64,
    /// Quantiles, each with the number of nodes that it stands for. A node is shared between the
    /// knots on either side of it. The log-normaliser is convex, so this overstates it, and the
    /// bound stays a lower bound.
    knots: Vec<(f64, f64)>,
}

impl Covariate {
    /// `unit` is the degree that counts as 1.
    pub(super) fn new(degrees: &[f64], unit: f64) -> Self {
        /// Where degrees hardly differ, this keeps their rounding error from being magnified.
        const LEAST_SPREAD: f64 = 1e-3;
        let nodes = degrees.len();
        let logs = parallel::tabulate(20, nodes, |node| libm::log1p(degrees[node] / unit));
        let center = logs.iter().sum::<f64>() / nodes as f64;
        let variance = logs.iter().map(|x| (x - center).powi(2)).sum::<f64>() / nodes as f64;
        let stretch = variance.sqrt().max(LEAST_SPREAD).recip();
        let values = parallel::tabulate(1, nodes, |node| ((logs[node] - center) * stretch) as f32);

        let mut sample: Vec<f32> = values.iter().copied().step_by(nodes.div_ceil(SAMPLE)).collect();
        sample.extend(
            [f32::min, f32::max].iter().filter_map(|pick| values.iter().copied().reduce(pick)),
        );
        sample.sort_unstable_by(f32::total_cmp);
        let mut places: Vec<f32> =
            (0..=INTERVALS).map(|i| sample[i * (sample.len() - 1) / INTERVALS]).collect();
        places.dedup();
        let mut knots: Vec<(f64, f64)> = places.iter().map(|&place| (place.into(), 0.0)).collect();
        for masses in parallel::map(8 * nodes, values.chunks(SAMPLE), |v| share_out(v, &places)) {
            knots.iter_mut().zip(masses).for_each(|(knot, mass)| knot.1 += mass);
        }
        Self { values, center, stretch, knots }
    }

    /// The smallest and the largest value.
    pub(super) fn span(&self) -> [f64; 2] {
        [self.knots[0].0, self.knots[self.knots.len() - 1].0]
    }
}

/// Splits each value between its two nearest places, so that its mean is kept.
fn share_out(values: &[f32], places: &[f32]) -> Vec<f64> {
    let mut masses = vec![0.0; places.len()];
    for &value in values {
        let above = places.partition_point(|&place| place < value);
        let below = above.saturating_sub(1);
        let width = places[above] - places[below];
        let share = if width > 0.0 { f64::from((value - places[below]) / width) } else { 1.0 };
        masses[above] += share;
        masses[below] += 1.0 - share;
    }
    masses
}

/// For each community a pair of numbers, which go with 1 and with the covariate.
pub(super) type Pairs = Vec<[f64; 2]>;

#[derive(Clone)]
pub(super) struct Prior {
    /// Each community's intercept and slope.
    pub(super) lines: Pairs,
    /// The prior probabilities at each knot, one knot after another.
    chances: Vec<f64>,
    /// The log-normalisers summed over the nodes, plus the ridge penalty.
    cost: f64,
}

impl Prior {
    pub(super) fn new(covariate: &Covariate, lines: Pairs) -> Self {
        let mut chances = vec![0.0; covariate.knots.len() * lines.len()];
        let mut cost = 0.5 * RIDGE * lines.as_flattened().iter().map(|c| c * c).sum::<f64>();
        for (chances, &(place, mass)) in chances.chunks_mut(lines.len()).zip(&covariate.knots) {
            chances.iter_mut().zip(&lines).for_each(|(score, [a, b])| *score = a + b * place);
            cost += mass * softmax(chances);
        }
        Self { lines, chances, cost }
    }

    /// The best lines for posteriors with these `moments`.
    pub(super) fn fitted(covariate: &Covariate, moments: &Pairs) -> Self {
        /// Newton's method stops sooner when it has arrived.
        const STEPS: usize = 20;
        // The sizes are most of the answer, and spare most of the steps.
        let logs: Vec<f64> = moments.iter().map(|m| libm::log(m[0] + RIDGE)).collect();
        let mean = logs.iter().sum::<f64>() / logs.len() as f64;
        let mut prior = Self::new(covariate, logs.iter().map(|log| [log - mean, 0.0]).collect());
        _ = (0..STEPS).all(|_| prior.improve(covariate, moments));
        prior
    }

    /// The prior that goes by the communities' sizes alone. It cannot be [`improve`](Self::improve)d.
    pub(super) fn of_sizes(moments: &Pairs) -> Self {
        let nodes: f64 = moments.iter().map(|m| m[0]).sum();
        let lines = moments.iter().map(|m| [libm::log(m[0].max(EMPTY) / nodes), 0.0]).collect();
        Self { lines, chances: Vec::new(), cost: 0.0 }
    }

    /// The prior under which each community's covariate is normal, all with one variance. Its
    /// [`value`](Self::value) includes the likelihood of the covariate, so it also rewards
    /// communities for being tight in degree. It cannot be [`improve`](Self::improve)d.
    pub(super) fn normal(moments: &Pairs) -> Self {
        let nodes: f64 = moments.iter().map(|m| m[0]).sum();
        let variance = within_variance(moments);
        let line = |&[size, sum]: &[f64; 2]| {
            let (size, mean) = (size.max(EMPTY), sum / size.max(EMPTY));
            [libm::log(size / nodes) - 0.5 * mean * mean / variance, mean / variance]
        };
        let cost = 0.5 * nodes * (variance.recip() + libm::log(variance));
        Self { lines: moments.iter().map(line).collect(), chances: Vec::new(), cost }
    }

    /// The expected log prior of posteriors whose sums, plain and weighted by the covariate, are
    /// `moments`.
    pub(super) fn value(&self, moments: &Pairs) -> f64 {
        let terms = self.lines.as_flattened().iter().zip(moments.as_flattened());
        terms.map(|(coefficient, moment)| coefficient * moment).sum::<f64>() - self.cost
    }

    /// One Newton step towards the best lines, halved until the value does not fall. Returns
    /// whether it moved.
    pub(super) fn improve(&mut self, covariate: &Covariate, moments: &Pairs) -> bool {
        const HALVINGS: usize = 30;
        /// A step that promises fewer nats than this is not worth evaluating.
        const NEGLIGIBLE: f64 = 1e-3;
        /// Only this many communities at a time share a Hessian, so that the cost is linear in
        /// their number. The more there are, the less each one's step affects the others.
        const COUPLED: usize = 16;

        let (mut step, mut promise) = (Vec::new(), 0.0);
        for group in parallel::ranges(self.lines.len(), COUPLED) {
            let (gradient, hessian) = self.derivatives(covariate, moments, group);
            let Some(factor) = hessian.cholesky() else { return false };
            let solution = factor.solve(&gradient);
            promise += solution.dot(&gradient);
            step.extend_from_slice(solution.as_slice());
        }
        let (before, mut length) = (self.value(moments), 1.0);
        for _ in 0..HALVINGS {
            if length * promise < NEGLIGIBLE {
                break;
            }
            let mut lines = self.lines.clone();
            lines
                .as_flattened_mut()
                .iter_mut()
                .zip(&step)
                .for_each(|(c, step)| *c += length * step);
            let trial = Self::new(covariate, lines);
            if trial.value(moments) >= before {
                *self = trial;
                return true;
            }
            length /= 2.0;
        }
        false
    }

    /// The gradient of the value in some communities' lines, and the lower triangle of minus its
    /// Hessian.
    fn derivatives(
        &self,
        covariate: &Covariate,
        moments: &Pairs,
        group: Range<usize>,
    ) -> (DVector<f64>, DMatrix<f64>) {
        let size = 2 * group.len();
        let (lines, moments) =
            (self.lines[group.clone()].as_flattened(), moments[group.clone()].as_flattened());
        let mut gradient = DVector::from_fn(size, |i, _| moments[i] - RIDGE * lines[i]);
        let mut hessian = DMatrix::from_diagonal_element(size, size, RIDGE);
        let mut features = vec![0.0; size];
        for (chances, &(place, mass)) in self.chances.chunks(self.lines.len()).zip(&covariate.knots)
        {
            for (k, &chance) in chances[group.clone()].iter().enumerate() {
                (features[2 * k], features[2 * k + 1]) = (chance, chance * place);
                hessian[(2 * k, 2 * k)] += mass * chance;
                hessian[(2 * k + 1, 2 * k)] += mass * chance * place;
                hessian[(2 * k + 1, 2 * k + 1)] += mass * chance * place * place;
            }
            for (i, column) in hessian.as_mut_slice().chunks_mut(size).enumerate() {
                let expected = mass * features[i];
                gradient[i] -= expected;
                column[i..].iter_mut().zip(&features[i..]).for_each(|(h, f)| *h -= expected * f);
            }
        }
        (gradient, hessian)
    }
}

/// The share of the covariate's variance that lies within communities.
pub(super) fn within_variance(moments: &Pairs) -> f64 {
    /// Keeps the lines finite when a community's degrees are all the same.
    const LEAST: f64 = 1e-3;
    let nodes: f64 = moments.iter().map(|m| m[0]).sum();
    let between: f64 = moments.iter().map(|[size, sum]| sum * sum / size.max(EMPTY)).sum();
    (1.0 - between / nodes).max(LEAST)
}

/// Turns log-odds into probabilities, and returns the log of the normaliser.
pub(crate) fn softmax(scores: &mut [f64]) -> f64 {
    let top = scores.iter().copied().fold(f64::MIN, f64::max);
    scores.iter_mut().for_each(|score| *score = libm::exp(*score - top));
    let total: f64 = scores.iter().sum();
    scores.iter_mut().for_each(|chance| *chance /= total);
    top + libm::log(total)
}
