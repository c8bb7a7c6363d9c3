//! The last E-step, kept so that it can label nodes that the fit has not seen.

use nalgebra::DMatrix;

use super::memberships::Memberships;
use super::prior::softmax;
use super::weights::damped;

/// One side's posteriors, and what they were computed from.
pub(crate) struct Conclusion {
    pub(crate) posteriors: Memberships,
    /// The other side's posteriors.
    pub(super) evidence: Memberships,
    /// Features x communities.
    pub(super) coefficients: DMatrix<f32>,
    pub(super) reading: Reading,
}

/// How a user's weights become features. Part of the stored format of a model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Reading {
    /// Weights are divided by this,
    pub(super) scale: f64,
    /// then damped at this, if set.
    pub(super) knee: Option<f64>,
    /// The covariate is (ln(1 + degree / unit) − center) x stretch.
    pub(super) unit: f64,
    pub(super) center: f64,
    pub(super) stretch: f64,
}

/// Labels one side of one component. Part of the stored format of a model.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Rule {
    reading: Reading,
    /// The component's nodes on the other side, in increasing order.
    neighbors: Vec<u32>,
    /// Each neighbour's posterior over `width` groups, one neighbour after another.
    evidence: Vec<f32>,
    width: usize,
    communities: Vec<usize>,
    /// For each community, its log-odds per weight into each group, its intercept and its slope.
    coefficients: Vec<f32>,
}

impl Conclusion {
    /// `communities` gives each community's number in the result, if it was kept, and `neighbors`
    /// the other side's nodes in the whole network.
    pub(crate) fn rule(
        &self,
        communities: &[Option<usize>],
        neighbors: impl Iterator<Item = usize>,
    ) -> Rule {
        let (nodes, width) = (self.evidence.nodes, self.evidence.count);
        let kept = self.coefficients.as_slice().chunks(width + 2).zip(communities);
        let mut evidence = Vec::with_capacity(nodes * width);
        (0..nodes).for_each(|node| evidence.extend((0..width).map(|g| self.evidence.get(node, g))));
        Rule {
            reading: self.reading,
            neighbors: neighbors.map(|node| node as u32).collect(),
            evidence,
            width,
            communities: communities.iter().flatten().copied().collect(),
            coefficients: kept.filter(|c| c.1.is_some()).flat_map(|c| c.0).copied().collect(),
        }
    }
}

impl Rule {
    /// Those of `edges` that reach this component, by position among its nodes.
    pub(crate) fn known(&self, edges: &[(usize, f64)]) -> Vec<(usize, f64)> {
        let position = |node: usize| self.neighbors.binary_search(&u32::try_from(node).ok()?).ok();
        edges.iter().filter_map(|&(node, weight)| Some((position(node)?, weight))).collect()
    }

    /// Each community and its posterior, for a node with these [known](Self::known) edges.
    pub(crate) fn posterior(&self, edges: &[(usize, f64)]) -> Vec<(usize, f64)> {
        /// Far beyond certainty, and far from overflow when multiplied by another such number.
        const HUGE: f64 = 1e100;
        let Reading { scale, knee, unit, center, stretch } = self.reading;
        let damp = knee.map(damped);
        let mut features = vec![0.0; self.width];
        let mut degree = 0.0;
        for &(position, weight) in edges {
            let weight = (weight / scale).min(HUGE);
            let weight = damp.as_ref().map_or(weight, |damp| damp(weight)).min(HUGE);
            degree += weight;
            let groups = &self.evidence[position * self.width..][..self.width];
            features.iter_mut().zip(groups).for_each(|(x, &q)| *x += weight * f64::from(q));
        }
        let covariate = (libm::log1p((degree / unit).min(HUGE)) - center) * stretch;
        features.extend([1.0, covariate.clamp(-HUGE, HUGE)]);
        let log_odds = |c: &[f32]| c.iter().zip(&features).map(|(&c, x)| f64::from(c) * x).sum();
        let mut chances: Vec<f64> =
            self.coefficients.chunks(self.width + 2).map(log_odds).collect();
        softmax(&mut chances);
        self.communities.iter().copied().zip(chances).collect()
    }

    /// Whether a stored rule fits a side with `communities` and an other side with `nodes`.
    #[cfg(feature = "serde")]
    pub(crate) fn is_sound(&self, communities: usize, nodes: usize) -> bool {
        let Reading { scale, knee, unit, center, stretch } = self.reading;
        let is_positive = |x: f64| x.is_finite() && x > 0.0;
        [scale, unit, stretch].into_iter().all(is_positive)
            && knee.is_none_or(|knee| is_positive(knee) && is_positive(knee.recip()))
            && center.is_finite()
            && self.width > 0
            && !self.neighbors.is_empty()
            && self.neighbors.is_sorted_by(|a, b| a < b)
            && self.neighbors.iter().all(|&node| (node as usize) < nodes)
            && self.neighbors.len().checked_mul(self.width) == Some(self.evidence.len())
            && self.evidence.iter().all(|q| (0.0..=1.001).contains(q))
            && !self.communities.is_empty()
            && self.communities.iter().all(|&community| community < communities)
            && self.communities.len().checked_mul(self.width + 2) == Some(self.coefficients.len())
            && self.coefficients.iter().all(|c| c.is_finite())
    }
}
