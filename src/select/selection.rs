//! The result of choosing K and L.

use std::fmt;

use crate::fit::Fit;

/// The score of one pair (K, L). [`Pipeline::select`](crate::Pipeline::select) defines it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Score {
    pub(super) k: usize,
    pub(super) l: usize,
    pub(super) value: f64,
}

impl Score {
    /// The number of row communities.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The number of column communities.
    pub fn l(&self) -> usize {
        self.l
    }

    /// The penalised log-likelihood, in nats above one community per component. Higher is better.
    pub fn value(&self) -> f64 {
        self.value
    }
}

/// The best fit over two ranges, from [`Pipeline::select`](crate::Pipeline::select), which has an
/// example. It prints as a summary.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Selection {
    #[cfg_attr(feature = "serde", serde(rename = "best_fit"))]
    pub(super) fit: Fit,
    pub(super) best: Score,
    pub(super) scores: Vec<Score>,
    #[cfg_attr(feature = "serde", serde(rename = "is_at_edge"))]
    pub(super) at_edge: bool,
}

impl Selection {
    /// The fit with the best pair.
    pub fn best_fit(&self) -> &Fit {
        &self.fit
    }

    /// The fit with the best pair, without the scores.
    pub fn into_best_fit(self) -> Fit {
        self.fit
    }

    /// The best pair. Of several that tie, it is the smallest.
    pub fn best(&self) -> Score {
        self.best
    }

    /// Every pair tried, in order of K and then L.
    pub fn scores(&self) -> &[Score] {
        &self.scores
    }

    /// Whether the best pair lies at an end of a range beyond which there could be a better one.
    /// Large real networks often do, because they have structure at every scale.
    pub fn is_at_edge(&self) -> bool {
        self.at_edge
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Score { k, l, .. } = self.best;
        write!(f, "K = {k}, L = {l} is the best of {} pairs", self.scores.len())?;
        if self.at_edge {
            write!(f, ", but lies on the edge of a range: a wider one may hold a better pair")?;
        }
        write!(f, "\n{}", self.fit)
    }
}
