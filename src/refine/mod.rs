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
//! No step changes what an earlier one gave. [`refine`] is steps 2 to 5; [`table`] searches many
//! pairs (K, L) in place of steps 4 and 5.
//!
//! Beneath them, `em` has the sweep, with its `prior`, its `expectation` kernel and the
//! `memberships` that it works on. `moves` splits and merges communities, in the order that `merger`
//! finds. `tuning` has every value that could be chosen otherwise.
//!
//! *Counts* always means K and L here, and *sizes* the nodes in each community.

mod conclusion;
mod degrees;
mod em;
mod expectation;
mod labels;
mod memberships;
mod merger;
mod moves;
mod observations;
mod prior;
mod rule;
mod search;
mod starts;
mod table;
mod tuning;
mod unit;
mod weights;

use crate::error::Result;
use crate::side::Both;

pub(crate) use conclusion::Conclusion;
pub(crate) use labels::{Labels, NO_LABEL};
pub(crate) use rule::Rule;
#[cfg(feature = "serde")]
pub(crate) use rule::{Limits, Scales};
pub(crate) use table::{Table, table};
pub(crate) use weights::Read;
pub use weights::Weights;

/// What refinement starts from.
pub(crate) enum Start {
    /// The user's labels, and no others.
    Given(Labels),
    /// A spectral method's labels, which compete with those of the regularised Laplacian.
    Spectral(Labels),
}

/// Each side's posteriors over at most `counts` communities. Spectral starts use `rank` vectors.
pub(crate) fn refine(
    read: &Read<'_>,
    start: Start,
    (counts, rank): (Both<usize>, usize),
    seed: u64,
) -> Result<Both<Conclusion>> {
    let component = read.component();
    let starts = match start {
        Start::Spectral(labels) if counts != (1, 1).into() => {
            // Against one community all nodes look alike, so a start has at least two a side.
            vec![starts::spectral(component, counts.map(|count| count.max(2)), rank, seed)?, labels]
        }
        Start::Spectral(labels) | Start::Given(labels) => vec![labels],
    };
    let data = unit::measure(read, &starts, unit::Purpose::Labelling)?;
    let restart = |least| starts::wider(component, (counts, least), rank, seed);
    let found = search::search(&data, (&starts, counts), &restart, seed)?;
    conclusion::conclude(read, &data, &found, counts)
}
