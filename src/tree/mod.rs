//! Communities at every level, with no K or L.
//!
//! A `run` of the search on a component gives two candidates for its main level: the broad one from its `gains`, and the
//! `distinct` one. `level` chooses the main level from them, and `nesting` joins it with the finest.
//! `bisect` carries on below the finest level, and `build` puts the components together into one `dendrogram`
//! a side. A [`Tree`] (`result`) is those two and the main level's fit. A [`Branch`] is a view of a
//! part of it, `text` prints it as an outline and as Newick, and `stored` is its serde format.

mod bisect;
mod branch;
mod build;
mod dendrogram;
mod distinct;
mod gains;
mod level;
mod nesting;
mod result;
mod run;
#[cfg(feature = "serde")]
mod stored;
mod text;

pub use branch::Branch;
pub use build::Hierarchy;
pub use gains::Gain;
pub use result::Tree;
