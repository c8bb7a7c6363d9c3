//! Communities through time.
//!
//! `nodes` matches the periods' nodes. `build` fits their sum, has `refine::follow` take it from there, and
//! makes a `Fit` of each period. [`History`] is the `result`, which lists its `moves`, and `stored` is its
//! serde format.

mod build;
mod moves;
mod nodes;
mod result;
#[cfg(feature = "serde")]
mod stored;

pub use build::OverTime;
pub use moves::Move;
pub use result::History;
