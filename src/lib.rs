//! Community detection in weighted bipartite networks.
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "io")]
pub mod citation;
mod cluster;
pub mod dcbm;
pub mod embed;
mod error;
mod fit;
#[cfg(feature = "io")]
pub mod io;
mod linalg;
pub mod metrics;
mod model;
mod network;
mod partition;
mod pipeline;
#[cfg(feature = "plot")]
pub mod plot;
mod progress;
mod refine;
#[cfg(feature = "plot")]
pub mod report;
mod select;
mod side;
#[cfg(feature = "plot")]
pub mod simulation;
mod support;

pub use nalgebra;
pub use nalgebra_sparse;

pub use cluster::{Clusterer, KMeans};
#[doc(no_inline)]
pub use embed::SpectralEmbedder;
pub use error::{Error, Result};
pub use fit::Fit;
pub use model::{Model, Prediction};
pub use network::{BipartiteNetwork, NamedNetwork, NetworkView};
pub use partition::{Partition, Unassigned};
pub use pipeline::{BiSc, BiScore, Components, Dhillon, NBiSc, Pipeline};
pub use progress::{Progress, Stage};
pub use select::{Ranges, Score, Selection};
pub use side::Side;
