//! Sparse networks with heavy-tailed degrees.

use std::collections::HashSet;

use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use super::{Dcbm, MixedDcbm, draw_nodes};
use crate::error::{Result, ensure};
use crate::network::check_size;
use crate::side::Side;
use crate::support::random;

/// Sparse block models whose degrees have a Pareto tail, like those of citations and text.
///
/// Labels are uniform. B is flat, except that community c of each side prefers community c of the
/// other. Where K and L differ the numbers wrap round, and each surplus pair gets a second
/// preference, in the next row of B. Where that would make two communities the same, those of the
/// side with more are spaced evenly between those of the other, and prefer the nearest two. So all
/// communities differ, unless K or L is 1.
///
/// ```
/// use biscore::dcbm::HeavyTailed;
///
/// let model = HeavyTailed::new((3000, 4000), (3, 3)).mean_degree(10.0).tail(1.5).model(1)?;
/// let weight: f64 = model.sample(1).values().iter().sum();
/// assert!((weight / 3000.0 - 10.0).abs() < 0.3);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeavyTailed {
    shape: (usize, usize),
    communities: (usize, usize),
    mean_degree: f64,
    tail: f64,
    contrast: f64,
}

impl HeavyTailed {
    /// Networks with the given (rows, columns) and (K, L).
    pub fn new(shape: (usize, usize), communities: (usize, usize)) -> Self {
        Self { shape, communities, mean_degree: 20.0, tail: 2.0, contrast: 6.0 }
    }

    /// Sets the expected weighted degree of the average row. The default is 20.
    #[must_use]
    pub fn mean_degree(mut self, mean_degree: f64) -> Self {
        self.mean_degree = mean_degree;
        self
    }

    /// Sets the exponent α in P(θ > x) = x<sup>-α</sup>, and likewise for γ. A smaller one gives
    /// larger hubs. The default is 2.
    #[must_use]
    pub fn tail(mut self, tail: f64) -> Self {
        self.tail = tail;
        self
    }

    /// Sets how many times stronger a preferred block is than the others. The default is 6, and
    /// 1 gives pure noise.
    #[must_use]
    pub fn contrast(mut self, contrast: f64) -> Self {
        self.contrast = contrast;
        self
    }

    /// Draws the labels, θ and γ.
    ///
    /// # Errors
    ///
    /// K or L is 0 or exceeds its side, a setting is not positive and finite, or the tail is so
    /// heavy that [`Dcbm::new`] refuses the weights.
    pub fn model(&self, seed: u64) -> Result<Dcbm> {
        let Self { shape, communities: (k, l), mean_degree, tail, contrast } = *self;
        check_size(shape)?;
        for side in Side::BOTH {
            let (nodes, count) = (side.pick(shape), side.pick((k, l)));
            ensure!(
                (1..=nodes).contains(&count),
                "{nodes} {side}s cannot form {count} communities"
            );
        }
        for (name, value) in [("mean degree", mean_degree), ("tail", tail), ("contrast", contrast)]
        {
            ensure!(value.is_finite() && value > 0.0, "the {name} is {value}; it must be positive");
        }
        let mut b = preferences(k, l).map(|share| libm::pow(contrast, share));
        let [(z, theta), (w, gamma)] = Side::BOTH.map(|side| {
            let size = (side.pick(shape), side.pick((k, l)));
            draw_nodes(side, size, seed, |g| libm::pow(1.0 - g.random::<f64>(), -tail.recip()))
        });
        let total = masses(&z, &theta, k).dot(&(&b * masses(&w, &gamma, l)));
        ensure!(total.is_finite(), "a tail of {tail} is so heavy that the degrees overflow");
        b *= mean_degree * shape.0 as f64 / total;
        Dcbm::new(b, z, w, theta, gamma)
    }

    /// As [`model`](Self::model), where only the part `pure` of the nodes keeps its one community. The others
    /// have activities that are uniform on the simplex. The communities are scaled to equal activity.
    ///
    /// # Errors
    ///
    /// `pure` is not from 0 to 1, or as for [`model`](Self::model).
    ///
    /// ```
    /// use biscore::{BiScore, Side, dcbm::HeavyTailed, metrics::share_error};
    ///
    /// let model = HeavyTailed::new((300, 400), (3, 3)).mean_degree(300.0).mixed(0.5, 1)?;
    /// let mixed = BiScore::mixed(3).fit(&model.sample(1))?;
    /// assert!(share_error(&model.shares(Side::Row), mixed.shares(Side::Row))? < 0.08);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn mixed(&self, pure: f64, seed: u64) -> Result<MixedDcbm> {
        ensure!(
            (0.0..=1.0).contains(&pure),
            "the part of pure nodes is {pure}; it must be from 0 to 1"
        );
        let model = self.model(seed)?;
        let [w, h] = Side::BOTH.map(|side| {
            let (generator, count) = (&mut own_stream(side, seed), side.pick(self.communities));
            let mut activities = DMatrix::zeros(side.pick(self.shape), count);
            for (node, mut own) in activities.row_iter_mut().enumerate() {
                if generator.random::<f64>() >= pure {
                    own.apply(|activity| *activity = -libm::log(1.0 - generator.random::<f64>()));
                }
                if own.sum() == 0.0 {
                    own[model.labels[side][node]] = 1.0;
                }
                own *= model.parameters[side][node] / own.sum();
            }
            activities
                .column_iter_mut()
                .for_each(|mut all| all /= all.sum().max(f64::MIN_POSITIVE));
            activities
        });
        MixedDcbm::new(&model.b * (self.mean_degree * self.shape.0 as f64 / model.b.sum()), w, h)
    }

    /// A model for each of so many `periods`. The first is that of [`model`](Self::model). At each step, a node
    /// goes to another community with the chance `switching`. Sample each with a seed of its own.
    ///
    /// # Errors
    ///
    /// `switching` is not from 0 to 1, there are over a million periods, or as for [`model`](Self::model).
    ///
    /// ```
    /// use biscore::{BiScore, Side, dcbm::HeavyTailed};
    ///
    /// let models = HeavyTailed::new((500, 500), (3, 3)).drifting(6, 0.1, 1)?;
    /// let periods: Vec<_> = models.iter().zip(0..).map(|(model, seed)| model.sample(seed)).collect();
    /// let history = BiScore::new(3, 3).over_time().fit(&periods)?;
    /// assert!((history.switching(Side::Row) - 0.1).abs() < 0.02);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn drifting(&self, periods: usize, switching: f64, seed: u64) -> Result<Vec<Dcbm>> {
        const MOST: usize = 1_000_000;
        ensure!(
            (0.0..=1.0).contains(&switching),
            "the chance of switching is {switching}; it must be from 0 to 1"
        );
        ensure!(periods <= MOST, "there can be up to {MOST} periods, not {periods}");
        let mut generators = Side::BOTH.map(|side| own_stream(side, seed));
        let next = |model: &Dcbm| {
            let mut next = model.clone();
            for (side, generator) in Side::BOTH.into_iter().zip(&mut generators) {
                let count = side.pick(self.communities) as u64;
                for label in &mut next.labels[side] {
                    if count > 1 && generator.random::<f64>() < switching {
                        *label =
                            ((*label as u64 + generator.random_range(1..count)) % count) as usize;
                    }
                }
            }
            Some(next)
        };
        Ok(std::iter::successors(Some(self.model(seed)?), next).take(periods).collect())
    }
}

/// A stream that neither the nodes nor the sampler draw from.
fn own_stream(side: Side, seed: u64) -> random::Generator {
    random::stream(seed, u64::MAX - 2 - side as u64)
}

/// How much each block is preferred, from 0 to 1.
fn preferences(k: usize, l: usize) -> DMatrix<f64> {
    let mut wrapped = DMatrix::repeat(k, l, false);
    for c in 0..k.max(l) {
        wrapped[(c % k, c % l)] = true;
        wrapped[((c + 1) % k, c % l)] |= c >= k.min(l);
    }
    let has_twins = |b: &DMatrix<bool>| {
        b.as_slice().chunks(b.nrows()).collect::<HashSet<_>>().len() < b.ncols()
    };
    if k.min(l) == 1 || !(has_twins(&wrapped) || has_twins(&wrapped.transpose())) {
        return wrapped.map(f64::from);
    }
    let step = (k.min(l) - 1) as f64 / (k.max(l) - 1) as f64;
    DMatrix::from_fn(k, l, |row, col| {
        let (few, many) = if k < l { (row, col) } else { (col, row) };
        (2.0 - 2.0 * (many as f64 * step - few as f64).abs()).clamp(0.0, 1.0)
    })
}

/// The sum of the degree parameters in each community.
fn masses(labels: &[usize], parameters: &[f64], count: usize) -> DVector<f64> {
    let mut masses = DVector::zeros(count);
    labels.iter().zip(parameters).for_each(|(&label, parameter)| masses[label] += parameter);
    masses
}
