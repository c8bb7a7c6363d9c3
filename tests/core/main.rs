//! The methods, the model and the metrics. These need no feature.

mod awkward;
#[path = "../common/mod.rs"]
mod common;
mod components;
mod consensus;
mod extension;
mod history;
mod input;
mod invariance;
mod links;
mod main_level;
mod metrics;
mod missing;
mod mixed;
mod model;
mod modules;
mod obvious;
mod pinned;
mod refinement;
mod results;
mod sampler;
mod selection;
mod significance;
mod sources;
mod steering;
#[cfg(feature = "serde")]
mod stored;
mod svd;
mod teams;
mod theory;
mod tree;
mod weights;
