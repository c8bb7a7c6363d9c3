//! Communities through time.
//!
//! `nodes` matches the periods' nodes, and lists where each appears. `build` fits their sum, and `em` takes it from there, with a `chain` for
//! each node and `blocks` for each period. Separate `components` are followed apart. Unless the sum has a low rank, each side is followed against the other's `fine` communities. `bursts` and `stayers` keep noise from passing for moves.
//! [`History`] is the `result`, a `Fit` for each `period`, which lists its
//! `moves`, and `stored` is its serde format.

mod blocks;
mod build;
mod bursts;
mod chain;
mod components;
mod em;
mod fine;
mod moves;
mod nodes;
mod period;
mod result;
mod stayers;
#[cfg(feature = "serde")]
mod stored;

pub use build::OverTime;
pub use moves::Move;
pub use result::History;
