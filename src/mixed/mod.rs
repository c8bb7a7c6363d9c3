//! Mixed membership.
//!
//! `build` has `refine::mix` solve each component, and numbers their communities as one. [`Mixed`] is the
//! `result`, and `stored` its serde format.

mod build;
mod result;
#[cfg(feature = "serde")]
mod stored;

pub use build::Mixing;
pub use result::Mixed;
