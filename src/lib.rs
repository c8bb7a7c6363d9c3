//! Community detection in weighted bipartite networks: journals and the journals they cite,
//! documents and words, plants and pollinators.
//!
//! ```
//! use biscore::{BiScore, BlockModel, input};
//!
//! let visits = input::edges([
//!     ("clover", "bumblebee", 31), ("clover", "honeybee", 12), ("clover", "hoverfly", 1),
//!     ("vetch", "bumblebee", 24), ("vetch", "honeybee", 7),
//!     ("yarrow", "hoverfly", 18), ("yarrow", "beetle", 9), ("yarrow", "honeybee", 2),
//!     ("daisy", "hoverfly", 14), ("daisy", "beetle", 6),
//! ])?;
//! let fit = BiScore::new(2, 2).fit(&visits)?;
//! assert_eq!(fit.rows().names_in(0), ["clover", "vetch"]);
//! assert_eq!(fit.cols().label_of("beetle"), Some(1));
//! println!("{fit}"); // each community's members, and where its weight goes
//!
//! let likeliest = BlockModel::new(2, 2).fit(&visits)?;
//! let tree = BiScore::hierarchy().fit(&visits)?;
//! assert_eq!(tree.main().rows().labels(), likeliest.rows().labels());
//! # Ok::<(), biscore::Error>(())
//! ```
//!
//! The first of each pair is a *row* and the second a *column*. Each side has its own communities: K
//! of rows and L of columns. [`BiScore::new(k, l)`](BiScore) is the published algorithm, and the fastest.
//! [`BlockModel`] gives the most accurate labels, and [the tree](Hierarchy) needs no K or L.
//!
//! A network can be dense or sparse, in [any number type or container](input), or
//! [your own type](BipartiteNetwork). A [`Fit`] has a label for each node. The other results, such as
//! a tree, hold one or more fits, and each result prints as a summary. A label is `None` for a node without edges, or in a
//! [component](Components) with under a tenth of the largest one's edges.
//!
//! **The [tutorial] goes from a table of counts to a figure, and the [recipes] answer what comes next.** The
//! [`manual`] has the other pages.
//!
//! **An unoptimised build is tens of times slower.** Use `--release`, or add this to your `Cargo.toml`:
//!
//! ```toml
//! [profile.dev.package."*"]
//! opt-level = 3
//! ```
//!
//! [tutorial]: manual::tutorial
//! [recipes]: manual::recipes
//! [methods]: manual::methods
//! [shares]: manual::mixed_membership
//! [periods]: manual::time
//!
#![doc = include_str!("../docs/choosing.md")]
//!
//! Each method has a page with its constructor, an example and the setters that it heeds: [`BiScore`], [`BlockModel`],
//! [the tree](Hierarchy), [`Modularity`], [`select`](Ranges), [`mixed`](Mixing) and [`over_time`](OverTime). All but
//! `Modularity` are one type, [`Pipeline`], which describes the setters. [`BiScore`] is the method of Xie, Pan and
//! Zhang, *Bi-SCORE for Weighted Bipartite Networks with Application in Knowledge Source Discovery*
//! (2025), [arXiv:2508.21467](https://arxiv.org/abs/2508.21467).
//!
//! # Features
//!
//! | feature | default | adds |
//! |---|---|---|
//! | `parallel` | yes | threads, from rayon's pool; `RAYON_NUM_THREADS` sets how many |
//! | `io` | yes | the modules `io` (files) and `citation` (Web of Science and Scopus exports, knowledge sources) |
//! | `plot` | no | the modules `plot` (SVG figures), `report` and `simulation`; turns on `io` |
//! | `graphml`, `excel` | no | reading GraphML, and Excel workbooks; each turns on `io` |
//! | `serde` | no | storing a [`Fit`], a [`Tree`], a [`Model`], [`Mixed`] shares or a [`History`] |
//!
//! It needs Rust 1.89. Without the default features, it also builds for `wasm32-unknown-unknown`, where we have not run it.
//!
//! # Seeded output
//!
//! The same input, settings and seed give the same result on every run, at any thread count, with
//! or without `parallel`, and with whichever vector instructions the processor has. Tests pin the
//! seeded networks and labels. A release may change them, to improve a method or to follow a
//! dependency, and its changelog then says so. To repeat a result exactly, keep your `Cargo.lock`
//! and platform.
#![cfg_attr(docsrs, feature(doc_cfg))]

// Rustdoc lists methods in the order of the modules, and `Pipeline::new` should be the first.
mod pipeline;

mod blocks;
#[cfg(feature = "io")]
pub mod citation;
mod cluster;
pub mod dcbm;
pub mod embed;
mod error;
mod fit;
mod history;
pub mod input;
#[cfg(feature = "io")]
pub mod io;
mod linalg;
// The code in its pages needs these features.
#[cfg(any(all(doc, not(doctest)), all(doctest, feature = "plot", feature = "serde")))]
pub mod manual;
pub mod metrics;
mod mixed;
mod model;
mod modules;
mod network;
#[cfg(feature = "plot")]
pub mod plot;
mod progress;
mod refine;
#[cfg(feature = "plot")]
pub mod report;
mod select;
mod side;
mod significance;
#[cfg(feature = "plot")]
pub mod simulation;
mod small;
mod support;
mod team;
mod tree;

pub use nalgebra;
pub use nalgebra_sparse;

pub use cluster::{Clusterer, KMeans};
#[doc(inline)]
pub use embed::SpectralEmbedder;
pub use error::{Error, Result};
pub use fit::{Fit, Link, Marker, Partition, Role, Unassigned};
pub use history::{History, Move, OverTime};
pub use mixed::{Mixed, Mixing};
pub use model::{Model, Prediction};
pub use modules::{Modularity, ModularityTest, NullModel};
pub use network::{BipartiteNetwork, NamedNetwork, NetworkView, Subnetwork};
pub use pipeline::{
    BiSc, BiScore, BlockModel, Components, Dhillon, LikelihoodSearch, NBiSc, Pipeline,
};
pub use progress::{Progress, Stage};
pub use refine::Weights;
pub use select::{Ranges, Score, Selection};
pub use side::Side;
pub use significance::{Significance, significance};
pub use team::Team;
pub use tree::{Branch, Gain, Hierarchy, Tree};

#[cfg(all(doctest, feature = "io"))]
#[doc = include_str!("../README.md")]
struct Readme;
