//! Step 1: from the user's weights to ones that a Poisson likelihood can be trusted with.
//!
//! `read` first lowers the `outliers`, single cells that no measure of the whole would notice. It
//! then takes the mildest `transform` that will do:
//!
//! | reading | when |
//! |---|---|
//! | counts | hardly any weight lies far above its `baseline` |
//! | logarithm | some does, and rough communities do not explain it |
//! | presence | the logarithms still spread widely, and the communities are as clear without them |
//!
//! The choice depends on neither K, L nor the seed. Every threshold is relative to the `typical`
//! edge, so it does not depend on the scale of the weights either.

mod baseline;
mod outliers;
mod read;
mod transform;
mod typical;

pub(super) use baseline::{Baseline, Dispersion, log_lifts};
pub(super) use outliers::{Heaviest, lowered};
pub(crate) use read::Read;
pub use transform::Weights;
pub(super) use transform::logarithm;
pub(super) use typical::{Histogram, Typical};
