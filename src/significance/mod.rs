//! Whether a network has any communities.
//!
//! `shuffle` compares a component's `overlaps` with those of null tables. That is too slow for all of a large
//! component, where `split` labels one side from a part of the other. This file puts the tests together.

mod overlaps;
mod shuffle;
mod split;

use std::fmt;

use crate::error::Result;
use crate::linalg::Packed;
use crate::network::{BipartiteNetwork, Signs};
use crate::pipeline::{BiScore, Prepared, read_weights};
use crate::refine::Transformed;
use split::LEAST_P_VALUE;

/// The p-value up to which communities count as real.
const THRESHOLD: f64 = 0.01;
/// Two nodes make a single pair, whose overlap there is nothing to compare with.
pub(crate) const LEAST_NODES: usize = 3;

/// Tests whether `network` has any communities, without assuming a law for its weights.
///
/// Every method finds communities if it is asked to, in noise too. So this compares the network with up to 1,000
/// *null tables*. They keep the weights that each node of the longer side has, every node's number of edges, and
/// nearly each shorter-side node's sum of log-weights. So hubs, bursts and heavy tails do not count as communities.
/// The test asks whether some nodes of the shorter side share their neighbours more than they do in those tables.
/// A p-value of up to 0.1 is checked against a second set of them, made after dividing each of those nodes' weights
/// by its own level, and the larger p-value counts. That guards against very skewed weights.
///
/// A component with over 128 nodes on both sides, or over 32,768 edges, first gets a *split test*. That labels one
/// side from two thirds of the other, and asks whether the unseen third agrees with those labels more than with
/// labels that are shuffled among nodes of like degree. Unless this gives the least p-value, a sample of the
/// component is compared with null tables too, and the smaller of the two p-values is doubled.
///
/// Small [components](crate::Components) are left out, and one that is a tree, without any cycle, is no evidence.
/// Of several others each is tested, and so is their being separate. The least of those p-values is multiplied by
/// their number.
///
/// No seed plays a part. Up to 65,536 edges in a component, neither does the order of the nodes.
///
/// # Shortcuts
///
/// These give the least p-value, 0.005, without the draws that it would take to count it:
///
/// - The network lies over 10 standard deviations above at least 19 null tables. Over 8,192 edges, a sample of
///   4,096 is tried first.
/// - In the split test, it lies over 24 standard deviations above at least 11 shuffles.
/// - In the split test, some label's weight falls as its neighbours' degree rises, by 3.5 standard errors. No effect
///   of degree alone does that.
/// - The components are too dense to be separate by chance. An edge that closes a cycle stays within its component
///   with a chance of that component's share of the edges, and these chances are multiplied over all but the largest.
///
/// # Errors
///
/// There is no edge, or a weight is negative or not finite.
///
/// # Complexity
///
/// Up to a tenth of a second for a thousand edges, and about a second for the largest sample. The split test takes
/// some 25 passes over the edges where communities are clear, and up to 500 where they are faint.
///
/// ```
/// use biscore::dcbm::HeavyTailed;
///
/// let test = |communities| {
///     let model = HeavyTailed::new((30, 40), communities).mean_degree(30.0).model(1)?;
///     biscore::significance(&model.sample(1))
/// };
/// assert_eq!(test((3, 3))?.to_string(), "the communities beat chance (p ≤ 0.005; the threshold is 0.01)");
/// assert_eq!(test((1, 1))?.is_significant(), Some(false));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn significance(network: &(impl BipartiteNetwork + ?Sized)) -> Result<Significance> {
    test(&BiScore::new(1, 1), &network)
}

/// The same under the callback of a `pipeline`.
pub(crate) fn test(pipeline: &BiScore, network: &dyn BipartiteNetwork) -> Result<Significance> {
    pipeline.run(|job| {
        job.with_prepared(network, Signs::NonNegative, usize::MAX, |prepared| {
            let prepared = prepared.sorted()?;
            Ok(test_components(&prepared, &read_weights(&prepared, None)?)?.0)
        })
    })
}

/// The test of the whole network, and for each component whether it has communities within it. The whole is
/// significant if any component is.
pub(crate) fn test_components(
    prepared: &Prepared,
    reads: &[Transformed<'_>],
) -> Result<(Significance, Vec<bool>)> {
    let within: Vec<Option<f64>> = reads.iter().map(p_value).collect::<Result<_>>()?;
    let between = p_value_of_separation(prepared);
    let all = || within.iter().copied().chain([between]).flatten();
    let tests = all().count() as f64;
    let least = all().fold(1f64, |least, p_value| least.min(tests * p_value));
    let is_testable = prepared.shape.rows.min(prepared.shape.cols) >= LEAST_NODES;
    let passes =
        |p_value: &Option<f64>| p_value.is_some_and(|p_value| tests * p_value <= THRESHOLD);
    let p_value = is_testable.then_some(least.max(LEAST_P_VALUE));
    Ok((Significance { p_value }, within.iter().map(passes).collect()))
}

/// That of one component, unless it cannot be evidence. It is 0 where there is no doubt.
fn p_value(read: &Transformed<'_>) -> Result<Option<f64>> {
    let component = read.component();
    if component.max_rank() < LEAST_NODES || cycles(&component.packed) == 0 {
        return Ok(None);
    }
    if shuffle::takes_all(&component.packed) || component.max_rank() < split::LEAST_NODES {
        return shuffle::p_value(read.before_logarithm()).map(Some);
    }
    let of_split = split::p_value(component)?;
    if of_split <= LEAST_P_VALUE {
        return Ok(Some(0.0));
    }
    Ok(Some(2.0 * of_split.min(shuffle::p_value(read.before_logarithm())?)))
}

/// The chance that the components would be separate; `None` if all but the largest are trees, such as any sparse
/// network falls into.
fn p_value_of_separation(prepared: &Prepared) -> Option<f64> {
    let mut parts: Vec<(usize, usize)> = (prepared.parts.iter())
        .map(|part| (cycles(&part.component.packed), part.component.packed.edges()))
        .collect();
    let total = parts.iter().map(|part| part.1).sum::<usize>() as f64;
    parts.sort_unstable();
    parts.pop();
    let log = |&(cycles, edges): &(usize, usize)| cycles as f64 * libm::log(edges as f64 / total);
    parts.iter().any(|part| part.0 > 0).then(|| libm::exp(parts.iter().map(log).sum()))
}

/// The edges of a connected `network` beyond those of a spanning tree.
fn cycles(network: &Packed) -> usize {
    network.edges() + 1 - network.shape().rows - network.shape().cols
}

/// The result of [`significance`]. It prints as one sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Significance {
    pub(crate) p_value: Option<f64>,
}

impl Significance {
    /// How often a network without communities would show them as clearly. The least is 0.005, which stands for
    /// anything smaller too. `None` if a side has under three nodes, or under 20 in a tree that 0.1.2 stored.
    pub fn p_value(&self) -> Option<f64> {
        self.p_value
    }

    /// Whether the [p-value](Self::p_value) is at most 0.01; `None` if there is none.
    pub fn is_significant(&self) -> Option<bool> {
        self.p_value.map(|p_value| p_value <= THRESHOLD)
    }

    /// The sentence to go with communities that are shown, whether or not they pass.
    pub(crate) fn beside_communities(&self) -> String {
        match self.is_significant() {
            Some(false) => format!("chance could give these communities {}", self.figures()),
            _ => self.to_string(),
        }
    }

    /// The p-value and the threshold, in brackets.
    pub(crate) fn figures(&self) -> String {
        let p_value = self.p_value.unwrap_or(1.0);
        let relation = if p_value <= LEAST_P_VALUE { '≤' } else { '=' };
        // A p-value just over the threshold must not print as the threshold.
        let digits = if p_value > THRESHOLD && p_value < THRESHOLD + 5e-4 { 5 } else { 3 };
        format!("(p {relation} {p_value:.digits$}; the threshold is {THRESHOLD})")
    }
}

impl fmt::Display for Significance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_significant() {
            None => {
                f.write_str("a side has too few nodes to test whether the communities beat chance")
            }
            Some(true) => write!(f, "the communities beat chance {}", self.figures()),
            Some(false) => write!(f, "no communities stand out from noise {}", self.figures()),
        }
    }
}
