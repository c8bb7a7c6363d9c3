//! The ways to read a weight.

use std::fmt;

/// How refinement reads the weights. The likelihood takes a weight of 1,000 for a thousand times
/// the evidence of a weight of 1, which money, plays and reads do not deserve.
///
/// Counts or logarithms are chosen for you, unless you set [`weights_as`](crate::Pipeline::weights_as).
/// [`Fit::weights`](crate::Fit::weights) says which was used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Weights {
    /// As they are, in a unit that scales with them. This suits counts, ratings and measurements.
    Counts,
    /// As ln(1 + weight / w). This suits bursts and heavy tails. w is the median cell or, if that is less, the
    /// weight that a tenth of the edges lie under.
    Logarithm,
    /// Every edge as 1. This suits weights that say nothing about the communities, and is used only on request.
    Presence,
}

impl fmt::Display for Weights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Weights::Counts => "counts",
            Weights::Logarithm => "logarithms",
            Weights::Presence => "presence only",
        })
    }
}

/// ln(1 + weight / `knee`), scaled so that 1 stays 1.
pub(crate) fn logarithm(knee: f64) -> impl Fn(f64) -> f64 + Sync {
    let top = libm::log1p(knee.recip());
    move |weight| libm::log1p(weight / knee) / top
}
