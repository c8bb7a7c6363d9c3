//! From the user's weights to ones that a Poisson likelihood can be trusted with.
//!
//! `transformed` first lowers the `outliers`, single cells that no measure of the whole would notice. It then
//! takes the milder `transform` that will do: counts if hardly any weight lies far above its `baseline`, and
//! otherwise logarithms.
//!
//! The choice depends on neither K, L nor the seed. Every threshold is relative to the `typical`
//! edge, so it does not depend on the scale of the weights either.

mod baseline;
mod outliers;
mod transform;
mod transformed;
mod typical;

pub(crate) use baseline::Baseline;
pub(super) use outliers::{Heaviest, lowered};
pub use transform::Weights;
pub(super) use transform::logarithm;
pub(crate) use transformed::Transformed;
pub(super) use typical::{Histogram, Typical};
