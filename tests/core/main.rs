//! The methods, the model and the metrics. These need no feature.

mod awkward;
#[path = "../common/mod.rs"]
mod common;
mod components;
mod extension;
mod invariance;
mod metrics;
mod model;
mod pinned;
mod refinement;
mod sampler;
mod selection;
#[cfg(feature = "serde")]
mod stored;
mod svd;
mod theory;
mod weights;
