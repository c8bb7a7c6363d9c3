//! Likelihood refinement of one connected component.
//!
//! # The model
//!
//! The weight between row i in community k and column j in community l is a Poisson count with mean
//! θᵢ γⱼ Bₖₗ. With θ and γ profiled out, all that matters about a row is xᵢₗ, its weight into each
//! column community. Variational EM keeps a posterior qᵢₖ for every node, and a *sweep* sets
//!
//! ln qᵢₖ = Σₗ xᵢₗ ln pₖₗ + ln P(k) + constant
//!
//! on each side in turn, where pₖₗ is the share of k's weight that goes to l. In a block model, the prior P also goes by
//! the node's degree. Every sweep raises a lower *bound* on the log-likelihood. A model's *score* is its bound less a
//! penalty for K and L.
//!
//! # The search
//!
//! | step | module | gives |
//! |---|---|---|
//! | 1. read the weights | `weights` | them [`Transformed`]: outliers lowered, and counts or logarithms |
//! | 2. diagnose | `search`, `spectrum`, `diagnosis` | singular vectors, the unit, and whether the network is a block model; in a long, thin table, from a `sample` |
//! | 3. overfit | `start` | a model with more communities than anyone wants, and one label a node |
//! | 4. merge | `merger`, `path` | every coarser level, from the block table alone |
//! | 5. polish | `polish`, `degrees` | the level that is wanted |
//! | 6. keep | `estimate`, `rule` | posteriors, and the E-step that gave them, for prediction |
//!
//! A refined fit is one level of a [`Path`], `select` scores its levels, the tree nests them, and a `consensus`
//! takes several paths. From the user's labels or an earlier fit, `start` goes straight to step 5, and with `known`
//! labels, some nodes stay put in it. Beneath them, `em` has the sweep, with each side's `factor` and `prior`, its
//! `expectation` kernels, and the `observations` and `memberships` that it works on. `tuning` has the values that could
//! be chosen otherwise.

mod consensus;
mod degrees;
mod diagnosis;
mod em;
mod estimate;
mod expectation;
mod factor;
mod known;
mod labels;
mod memberships;
mod merger;
mod observations;
mod path;
mod polish;
mod prior;
mod rule;
mod sample;
mod search;
mod spectrum;
mod start;
pub(crate) mod tuning;
mod weights;

pub(crate) use consensus::{Runs, consensus, consensus_with};
pub(crate) use diagnosis::Purpose;
pub(crate) use estimate::Estimate;
pub(crate) use expectation::{Features, expect};
pub(crate) use factor::PriorKind;
pub(crate) use labels::{Labels, NO_LABEL, count_labels};
pub(crate) use memberships::Memberships;
pub(crate) use merger::{Group, Merge, Merger};
pub(crate) use observations::Observations;
pub(crate) use path::Path;
pub(crate) use prior::softmax;
pub(crate) use rule::{HUGE, Rule};
#[cfg(feature = "serde")]
pub(crate) use rule::{Limits, Scales};
pub(crate) use search::Search;
pub(crate) use spectrum::Noise;
pub(crate) use start::{continued, refined_from};
pub use weights::Weights;
pub(crate) use weights::{Baseline, Transformed};
