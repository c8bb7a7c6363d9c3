//! Whether a network has any communities.
//!
//! `permutation` tests one component, and this puts the components together.

mod permutation;

use std::fmt;

use crate::embed::Component;
use crate::error::Result;
use crate::network::{BipartiteNetwork, Signs};
use crate::pipeline::{BiScore, Part, Prepared, read_weights};
use crate::side::Side;
use permutation::{LEAST_NODES, LEAST_P_VALUE};

/// The p-value up to which a tree shows communities.
const LEVEL: f64 = 0.01;

/// Tests whether `network` has any communities, without assuming a law for its weights.
///
/// Every method finds communities if it is asked to, in noise too. This labels one side from two thirds of the
/// other, and asks whether the unseen third agrees with those labels more than with labels that are shuffled
/// among nodes of like degree. So hubs, bursts and heavy tails do not count as communities. There are up to three
/// such splits, and the least p-value is multiplied by three.
///
/// The weights are read as in a [refined](crate::Pipeline::refined) fit, and small
/// [components](crate::Components) are left out. Several large or dense components are communities
/// in themselves. The seed is 0; for another, or other settings, take
/// [`Tree::significance`](crate::Tree::significance).
///
/// # Errors
///
/// There is no edge, or a weight is negative or not finite.
///
/// # Complexity
///
/// With clear communities, some 25 passes over the edges; with faint ones, up to 500.
///
/// ```
/// use biscore::dcbm::HeavyTailed;
///
/// let p_value = |communities| {
///     let model = HeavyTailed::new((300, 400), communities).mean_degree(30.0).model(1)?;
///     biscore::significance(&model.sample(1)).map(|test| test.p_value())
/// };
/// assert_eq!(p_value((3, 3))?, Some(0.005));
/// assert!(p_value((1, 1))? > Some(0.05));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn significance(network: &(impl BipartiteNetwork + ?Sized)) -> Result<Significance> {
    fn test(network: &dyn BipartiteNetwork) -> Result<Significance> {
        BiScore::new(1, 1).run(|job| {
            job.with_prepared(network, Signs::NonNegative, usize::MAX, |prepared| {
                let reads = read_weights(&prepared, None)?;
                let tests =
                    reads.iter().map(|read| Significance::of_component(read.component(), 0));
                Ok(Significance::of_components(&prepared, &tests.collect::<Result<Vec<_>>>()?))
            })
        })
    }
    test(&network)
}

/// The result of [`significance`]. It prints as one sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Significance {
    pub(crate) p_value: Option<f64>,
}

impl Significance {
    /// How often a network without communities would show them as clearly. The least is 0.005, which stands for
    /// anything smaller too. `None` if a side has under 20 connected nodes, which is too small to tell.
    pub fn p_value(&self) -> Option<f64> {
        self.p_value
    }

    pub(crate) fn of_component(component: &Component, seed: u64) -> Result<Self> {
        let is_testable = component.max_rank() >= LEAST_NODES;
        Ok(Self {
            p_value: is_testable.then(|| permutation::p_value(component, seed)).transpose()?,
        })
    }

    /// From the `tests` of the components of `prepared`. No shuffle comes near labels that follow the components,
    /// unless they are the mere trees that any sparse network falls into.
    pub(crate) fn of_components(prepared: &Prepared, tests: &[Self]) -> Self {
        let is_solid = |(part, test): &(&Part, &Self)| {
            test.p_value.is_some()
                || part.component.packed.edges() >= 2 * (part.len(Side::Row) + part.len(Side::Col))
        };
        let solid: Vec<_> = prepared.parts.iter().zip(tests).filter(is_solid).collect();
        let is_large =
            |side| solid.iter().map(|(part, _)| part.len(side)).sum::<usize>() >= LEAST_NODES;
        let is_split = solid.len() > 1 && Side::BOTH.into_iter().all(is_large);
        Self {
            p_value: is_split
                .then_some(LEAST_P_VALUE)
                .or_else(|| tests.iter().find_map(Self::p_value)),
        }
    }

    pub(crate) fn is_significant(self) -> Option<bool> {
        self.p_value.map(|p_value| p_value <= LEVEL)
    }
}

impl fmt::Display for Significance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.p_value {
            None => write!(
                f,
                "the network is too small to test whether the communities beat chance (a side has under {LEAST_NODES} connected nodes)"
            ),
            Some(p) if p <= LEAST_P_VALUE => {
                write!(f, "the communities beat chance (p ≤ {LEAST_P_VALUE})")
            }
            Some(p) if p <= LEVEL => write!(f, "the communities beat chance (p = {p:.3})"),
            Some(p) => write!(f, "no communities stand out from noise (p = {p:.3})"),
        }
    }
}
