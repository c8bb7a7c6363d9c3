//! Mixed membership.
//!
//! `mixture` solves one component by variational Bayes, under a `dirichlet` prior, from the `simplex` or from
//! refined labels. `build` numbers the components' communities as one. [`Mixed`] is the `result`, which can
//! `predict`, and `stored` is its serde format.

mod build;
mod dirichlet;
mod mixture;
mod predict;
mod result;
mod simplex;
#[cfg(feature = "serde")]
mod stored;

pub use build::Mixing;
pub use result::Mixed;
