//! Likelihood refinement of one connected component.
//!
//! # The model
//!
//! The weight between row i in community k and column j in community l is a Poisson count with mean
//! θᵢ γⱼ Bₖₗ. With θ and γ profiled out, all that matters about a row is xᵢₗ, its weight into each
//! column community. Variational EM keeps a posterior qᵢₖ for every node, and a *sweep* sets
//!
//! ln qᵢₖ = Σₗ xᵢₗ ln pₖₗ + ln P(k | degree of i) + constant
//!
//! on each side in turn, where pₖₗ is the share of k's weight that goes to l. Every sweep raises a
//! lower *bound* on the log-likelihood. A model's *score* is its bound less a penalty for K and L.
//!
//! # The plan
//!
//! | step | module | gives |
//! |---|---|---|
//! | 1. read the weights | `weights` | a [`Read`]: outliers lowered, and counts, logarithms or presence |
//! | 2. make starts | `starts` | hard labels, from the regularised Laplacian |
//! | 3. measure the unit | `unit` | `Observations`: the weight that is one count |
//! | 4. search | `search`, `degrees` | the best model, or a finer one if the network has more structure |
//! | 5. conclude | `conclusion`, `rule` | posteriors, and the E-step that gave them, for prediction |
//!
//! No step changes what an earlier one gave. `plan` runs them in order, and `consensus` repeats them
//! under several seeds. In a long, thin table, steps 2 to 4 take only a `sample` of the nodes. There are two other searches for step 4. `table` scores many pairs (K, L).
//! For a tree, `growth` finds how many communities pay, `level` chooses how many to show, and
//! `lineage` nests the two.
//!
//! Beneath them, `em` has the sweep, with its `prior`, its `expectation` kernels and the
//! `memberships` that it works on. `moves` splits and merges communities, in the order that `merger`
//! finds. `tuning` has every value that could be chosen otherwise.
//!
//! Two other models take steps 1 to 3 and the same products. `mixture` gives shares, from the `simplex`
//! and under a `dirichlet` prior. `drift` follows nodes through time, each with its `chain`, and
//! communities through their `lives`.
//!
//! *Counts* always means K and L here, and *sizes* the nodes in each community.

mod chain;
mod conclusion;
mod consensus;
mod degrees;
mod dirichlet;
mod drift;
mod em;

mod expectation;
mod growth;
mod labels;
mod level;
mod lineage;
mod lives;
mod memberships;
mod merger;
mod mixture;
mod moves;
mod observations;
mod plan;
mod prior;
mod rule;
mod sample;
mod search;
mod simplex;
mod starts;
mod table;
mod tuning;
mod unit;
mod weights;

pub(crate) use chain::Sightings;
pub(crate) use conclusion::Conclusion;
pub(crate) use consensus::Runs;
pub(crate) use drift::{Drift, Series, follow};
pub(crate) use labels::{Labels, NO_LABEL, count_labels};
pub(crate) use lineage::Lineage;
pub(crate) use mixture::{Mixture, mix};
pub(crate) use plan::{Nested, Start, nest, refine};
pub(crate) use rule::Rule;
#[cfg(feature = "serde")]
pub(crate) use rule::{Limits, Scales};
pub(crate) use table::{Table, table};
pub(crate) use weights::Read;
pub use weights::Weights;
