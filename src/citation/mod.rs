//! Knowledge source discovery: which fields a set of journals draws on, as in sections 2 and 5 of
//! Xie, Pan and Zhang (2025). Needs the `io` feature.
//!
//! | step | call |
//! |---|---|
//! | read exports of the Web of Science and Scopus | [`Corpus`] |
//! | count citations by journal | [`Corpus::citations`] |
//! | keep the main sources | [`Threshold`] |
//! | describe the journals | [`Citations::journals`], [`top_references`], [`degrees`](crate::BipartiteNetwork::degrees) |
//! | describe the communities | [`communities`], [`KnowledgeSources`] |
//! | look inside one | [`within`] |
//!
//! Everything from the threshold on works for any [`NamedNetwork`](crate::NamedNetwork). With the
//! `plot` feature, `report::Analysis` takes all these steps in one call.
//!
//! ```
//! use biscore::citation::{Threshold, communities};
//! use biscore::{BiScore, Side, io};
//!
//! let network = Threshold::Edges(40.0).apply(&io::read("examples/data/top10_references.csv")?)?;
//! let fit = BiScore::new(4, 5).fit(&network)?;
//! let leaders: Vec<&str> = communities(&network, &fit, Side::Col)?
//!     .iter()
//!     .map(|community| &*network.names(Side::Col)[community.members()[0]])
//!     .collect();
//! assert_eq!(leaders, ["AOS", "STAT MED", "JMA", "JMLR", "Econometrica"]);
//! # Ok::<(), biscore::Error>(())
//! ```

// The plan: `export` parses a file into records, which the `corpus` keeps once each with what every
// `reference` says of its source. When the `network` is counted, `identity` decides which spellings are one
// journal. It takes their `endings` and `names`, makes the `joins` between `abbreviations` that their `usage` bears
// out, and adds the user's `aliases`. `study` has the fits and the tests behind a report.

mod abbreviations;
mod aliases;
mod corpus;
mod endings;
mod export;
mod identity;
mod joins;
mod journals;
mod names;
mod network;
mod reference;
mod sources;
#[cfg(feature = "plot")]
pub(crate) mod study;
mod threshold;
mod usage;

pub use corpus::Corpus;
pub use journals::{Journal, top_references};
pub use network::Citations;
pub use sources::{Community, KnowledgeSources, communities, within};
pub use threshold::Threshold;
#[cfg(feature = "plot")]
pub(crate) use {identity::Joined, joins::Evidence, names::key, network::Paper};
