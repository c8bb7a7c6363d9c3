//! Figures, as SVG text. Needs the `plot` feature.
//!
//! | figure | shows |
//! |---|---|
//! | [`tree`] | the tree of one side, with named leaves |
//! | [`gains`] | the curve that chose the tree's main level |
//! | [`network`] | the heaviest nodes and edges, coloured by community |
//! | [`in_degrees`] | the histogram of the columns' weighted degrees |
//! | [`knowledge_sources`] | which column communities each row draws on |
//! | [`matrix`] | the weights, reordered by community |
//! | [`roles`] | the hubs, and the nodes that bridge communities |
//! | [`shares`] | mixed memberships, as stacked bars |
//! | [`alluvial`] | the communities through time |
//! | [`points`] | the embedded points |
//! | [`scores`] | the score of each K and L |
//!
//! To say what the rows and the columns are called, or to set or leave out the title, draw any of these through a [`Style`].
//!
//! Communities have the colours of Okabe and Ito, which colour-blind readers can tell apart. From the
//! ninth on they have other hues, and also differ in shape. A figure of a large network shows a part or an average
//! and says so, which keeps it legible and small.
//!
//! ```
//! use biscore::{BiScore, io, plot};
//!
//! let network = io::read("examples/data/top10_references.csv")?;
//! let fit = BiScore::new(4, 5).fit(&network)?;
//! let svg = plot::knowledge_sources(&network, &fit)?;
//! assert!(svg.starts_with("<svg") && svg.contains("Econometrica"));
//! // std::fs::write("sources.svg", svg)?;
//! # Ok::<(), biscore::Error>(())
//! ```

mod axes;
mod canvas;
pub(crate) mod connectors;
pub(crate) mod curves;
pub(crate) mod dendrogram;
mod flows;
pub(crate) mod gains;
pub(crate) mod histogram;
pub(crate) mod links;
pub(crate) mod map;
mod palette;
mod reordered;
mod scatter;
mod score_grid;
pub(crate) mod sources;
pub(crate) mod stacks;
mod style;
mod words;

pub(crate) use canvas::{percent, printable, short};
pub use connectors::roles;
pub use dendrogram::tree;
pub use flows::alluvial;
pub use gains::gains;
pub use histogram::in_degrees;
pub use links::network;
pub(crate) use palette::{Shades, color};
pub use reordered::matrix;
pub use scatter::points;
pub use score_grid::scores;
pub use sources::knowledge_sources;
pub use stacks::shares;
pub use style::Style;
pub(crate) use words::{Words, capital};
