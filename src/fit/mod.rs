//! The labels of both sides, and what follows from them.
//!
//! A [`Fit`] (`result`) is two of a [`Partition`], with their `posteriors`, and prints as a
//! `summary`. For a named network it ranks the members by `typicality`. It keeps a `fingerprint` of
//! its network, so that whatever takes the network again can refuse another. `arrange`, `markers` and `roles` need
//! both, `links` only the fit's own sums, `given` makes a fit from the user's labels, and `stored` is its serde format.

mod arrange;
mod fingerprint;
mod given;
mod links;
mod markers;
mod partition;
mod posteriors;
mod result;
mod roles;
#[cfg(feature = "serde")]
mod stored;
mod summary;
mod typicality;

pub(crate) use fingerprint::Fingerprint;
pub use links::Link;
pub(crate) use links::links;
pub use markers::Marker;
pub use partition::{Partition, Unassigned};
pub(crate) use posteriors::Patch;
pub use result::Fit;
pub(crate) use result::{Details, Reading};
pub use roles::Role;
#[cfg(feature = "plot")]
pub(crate) use summary::how_well;
pub(crate) use summary::{destinations, leading, members};
pub(crate) use typicality::tabulate;
