//! Community detection in weighted bipartite networks: journals and the journals they cite,
//! documents and words, plants and pollinators.
//!
//! ```
//! use biscore::{BiScore, nalgebra::{self, dmatrix}};
//!
//! let adj = dmatrix![
//!     5.0, 4.0, 1.0, 0.0;
//!     4.0, 5.0, 0.0, 1.0;
//!     1.0, 0.0, 5.0, 4.0;
//!     0.0, 1.0, 4.0, 5.0
//! ];
//! let fit = BiScore::new(2, 2).fit(&adj)?; // 2 communities of rows, 2 of columns
//! assert_eq!(fit.rows().labels(), [Some(0), Some(0), Some(1), Some(1)]);
//! # Ok::<(), biscore::Error>(())
//! ```
//!
//! `adj` can be dense, sparse, [borrowed slices](NetworkView), [named edges](NamedNetwork) or
//! [your own type](BipartiteNetwork). A label is `None` for a node without edges or in a stray
//! [component](Components). The [`Fit`] prints as a summary.
//!
//! # Which method?
//!
//! | you want | call |
//! |---|---|
//! | the most accurate labels, with probabilities | [`BiScore::new(k, l).refined()`](Pipeline::refined) |
//! | the same, without knowing K and L | [`BiScore::select(1..=10, 1..=10).refined()`](Pipeline::select) |
//! | the published algorithm, exactly | [`BiScore::new(k, l)`](BiScore) |
//! | the speed of that, on sparse data with hubs | [`BiScore::new(k, l).regularized()`](Pipeline::regularized) |
//! | negative weights | [`NBiSc`], or [`BiSc`] if degree should count |
//! | what scikit-learn's `SpectralCoclustering` does | [`Dhillon::new(k, k).joint()`](Pipeline::joint) |
//!
//! All are one [`Pipeline`], whose page has the settings. Bi-SCORE is the method of Xie, Pan and
//! Zhang, *Bi-SCORE for Weighted Bipartite Networks with Application in Knowledge Source Discovery*
//! (2025), [arXiv:2508.21467](https://arxiv.org/abs/2508.21467).
//!
//! ```
//! use biscore::{BiScore, Side, dcbm::HeavyTailed, metrics};
//!
//! // A sparse network with hubs, and 3 x 4 communities that we pretend not to know.
//! let truth = HeavyTailed::new((2000, 1500), (3, 4)).mean_degree(40.0).model(1)?;
//! let adj = truth.sample(1);
//!
//! let selection = BiScore::select(1..=6, 1..=6).refined().fit(&adj)?;
//! assert_eq!((selection.best().k(), selection.best().l()), (3, 4));
//! let fit = selection.best_fit();
//! let error = metrics::error_rate(truth.labels(Side::Row), fit.rows().labels())?;
//! assert!(error < 0.05);
//!
//! // A new row, with edges to three columns.
//! let new = fit.model(&adj)?.predict(Side::Row, [(0, 2.0), (7, 1.0), (9, 1.0)])?;
//! assert_eq!(new.posterior().len(), 3);
//! # Ok::<(), biscore::Error>(())
//! ```
//!
//! # Features
//!
//! | feature | default | adds |
//! |---|---|---|
//! | `parallel` | yes | threads, from rayon's pool; `RAYON_NUM_THREADS` sets how many |
//! | `io` | yes | the modules `io` (files) and `citation` (Web of Science exports, knowledge sources) |
//! | `plot` | no | the modules `plot` (SVG figures), `report` and `simulation`; turns on `io` |
//! | `serde` | no | storing a [`Model`] |
//!
//! # Seeded output
//!
//! The same input, settings and seed give the same result on every run, at any thread count, with
//! or without `parallel`, and with whichever vector instructions the processor has. Tests pin the
//! seeded networks and labels. A release may change them, to improve a method or to follow a
//! dependency, and its changelog then says so. To repeat a result exactly, keep your `Cargo.lock`
//! and platform.
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "io")]
pub mod citation;
mod cluster;
pub mod dcbm;
pub mod embed;
mod error;
mod fit;
pub mod input;
#[cfg(feature = "io")]
pub mod io;
mod linalg;
pub mod metrics;
mod model;
mod network;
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
mod tree;

pub use nalgebra;
pub use nalgebra_sparse;

pub use cluster::{Clusterer, KMeans};
#[doc(inline)]
pub use embed::SpectralEmbedder;
pub use error::{Error, Result};
pub use fit::{Fit, Partition, Unassigned};
pub use model::{Model, Prediction};
pub use network::{BipartiteNetwork, NamedNetwork, NetworkView, Subnetwork};
pub use pipeline::{BiSc, BiScore, Components, Dhillon, NBiSc, Pipeline};
pub use progress::{Progress, Stage};
pub use refine::Weights;
pub use select::{Ranges, Score, Selection};
pub use side::Side;
pub use tree::{Branch, Hierarchy, Tree};

#[cfg(all(doctest, feature = "io"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "plot"))]
#[doc = include_str!("../docs/knowledge-sources.md")]
struct KnowledgeSourcesPage;
