//! The result that every method gives.
//!
//! A [`Fit`] (`result`) is two of a [`Partition`], with their `posteriors`, and prints as a
//! `summary`. For a named network it ranks the members by `typicality`. It keeps a `fingerprint` of
//! its network, so that whatever takes the network again can refuse another. `arrange` has what needs
//! both, `given` makes a fit from the user's labels, and `stored` is its serde format.

mod arrange;
#[cfg(feature = "plot")]
pub(crate) mod extend;
mod fingerprint;
mod given;
mod partition;
mod posteriors;
mod result;
#[cfg(feature = "serde")]
mod stored;
mod summary;
mod typicality;

pub(crate) use fingerprint::Fingerprint;
pub use partition::{Partition, Unassigned};
pub(crate) use posteriors::Patch;
pub use result::Fit;
pub(crate) use summary::leading;
pub(crate) use typicality::typicality;
