//! Communities at every level, with no K or L.
//!
//! `gains` turns the gain of each further community into a number of communities. With that, `level` reads each
//! component's main level and its finest off the search's path, and `nesting` joins them.
//! `bisect` carries on below the finest level, and `build` puts the components together into one `dendrogram`
//! a side. A [`Tree`] (`result`) is those two and the main level's fit. A [`Branch`] is a view of a
//! part of it, `text` prints it as an outline and as Newick, and `stored` is its serde format.

mod bisect;
mod branch;
mod build;
mod dendrogram;
mod gains;
mod level;
mod nesting;
mod result;
#[cfg(feature = "serde")]
mod stored;
mod text;

pub use branch::Branch;
pub use build::Hierarchy;
pub use gains::Gain;
pub use result::Tree;
