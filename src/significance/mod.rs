//! Whether a network has any communities.
//!
//! `shuffle` compares a component's `overlaps` with those of null tables. That is too slow for all of a large
//! component, where `split` labels one side from a part of the other. Both get their p-value from `draws`, and this
//! file puts them together.

mod draws;
mod overlaps;
mod shuffle;
mod split;

use std::fmt;

use crate::embed::SpectralEmbedder;
use crate::error::Result;
use crate::linalg::Packed;
use crate::network::{BipartiteNetwork, Signs};
use crate::pipeline::{BiScore, Job, Part, Pipeline, Prepared, read_weights};
use crate::refine::Transformed;
use crate::side::Side;
use draws::{Effort, LEAST_P_VALUE};

/// The p-value up to which communities count as real.
const THRESHOLD: f64 = 0.01;
/// Two nodes make a single pair, whose overlap there is nothing to compare with.
pub(crate) const LEAST_NODES: usize = 3;

/// Tests whether `network` has any communities, without assuming a law for its weights.
///
/// Every method finds communities if it is asked to, in noise too. So this compares the network with *null tables*,
/// which keep the nodes' numbers of edges and their weights, so that hubs, bursts and heavy tails do not count as
/// communities. The manual has the [steps](crate::manual::methods#the-test).
///
/// No seed plays a part. Up to 65,536 edges in a component, neither does the order of the nodes. To follow or cancel
/// the work, use [`Pipeline::significance`].
///
/// # What it cannot see
///
/// Null tables keep the nodes' totals. So a small group that its totals give away, such as a block of 5 beside one of
/// 100, is in the null tables too, and the test misses it. It also misses groups that have a single node of the shorter
/// side. The [tree](Pipeline::hierarchy) shows both kinds if they are distinct.
///
/// # Errors
///
/// There is no edge, or a weight is negative or not finite.
///
/// # Complexity
///
/// Some hundredths of a second for a thousand edges, and about a second for the largest sample. A large network takes
/// some 25 passes over the edges where communities are clear, and up to 1,000 where they are faint.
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
    BiScore::hierarchy().significance(network)
}

impl<E: SpectralEmbedder, N: fmt::Debug> Pipeline<E, N> {
    /// Runs the test of [`significance`] under this pipeline's [callback](Self::on_progress), which can cancel it.
    /// [`components`](Self::components), [`weights_as`](Self::weights_as) and [`across`](Self::across) apply too.
    ///
    /// # Errors
    ///
    /// As for [`significance`], or the callback asked to stop.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use biscore::{BiScore, Error, nalgebra::DMatrix};
    ///
    /// let adj = DMatrix::from_fn(12, 12, |i, j| if i / 4 == j / 4 { 20.0 } else { 1.0 });
    /// let impatient = BiScore::hierarchy().on_progress(|_| ControlFlow::Break(()));
    /// assert!(matches!(impatient.significance(&adj), Err(Error::Cancelled)));
    /// ```
    pub fn significance(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<Significance> {
        self.run(|job| test(job, &network))
    }
}

fn test(job: Job<'_>, network: &dyn BipartiteNetwork) -> Result<Significance> {
    job.with_prepared(network, Signs::NonNegative, usize::MAX, |prepared| {
        let prepared = prepared.sorted()?;
        Ok(test_components(&prepared, &read_weights(&prepared, job.settings.weights)?)?.0)
    })
}

/// The test of the whole network, and for each component whether it has communities within it. The whole is
/// significant if any component is.
pub(crate) fn test_components(
    prepared: &Prepared,
    reads: &[Transformed<'_>],
) -> Result<(Significance, Vec<bool>)> {
    // A component without a cycle is no evidence, since any sparse network falls into such pieces.
    let is_evidence = |read: &&Transformed<'_>| {
        read.component().max_rank() >= LEAST_NODES && cycles(&read.component().packed) > 0
    };
    let tests = reads.iter().filter(is_evidence).count() + usize::from(reads.len() > 1);
    let effort = Effort { tests, is_first_look: false };
    let within = |read| if is_evidence(&read) { p_value(read, effort) } else { Ok(1.0) };
    let within: Vec<f64> = reads.iter().map(within).collect::<Result<_>>()?;
    let between = (tests.max(1) as f64 * p_value_of_separation(prepared)).clamp(LEAST_P_VALUE, 1.0);
    let is_testable = prepared.shape.rows.min(prepared.shape.cols) >= LEAST_NODES;
    let p_value = is_testable.then(|| within.iter().copied().fold(between, f64::min));
    Ok((Significance { p_value }, within.iter().map(|&p_value| p_value <= THRESHOLD).collect()))
}

/// That of one component.
fn p_value(read: &Transformed<'_>, effort: Effort) -> Result<f64> {
    let component = read.component();
    // The split test shuffles labels within strata, so it needs a few of them on each side.
    if shuffle::takes_all(&component.packed) || component.max_rank() < 3 * split::STRATUM {
        return shuffle::p_value(read.before_logarithm(), effort);
    }
    let of_split = split::p_value(component, effort.shared(2))?;
    if of_split <= LEAST_P_VALUE {
        return Ok(of_split);
    }
    Ok(of_split.min(shuffle::p_value(read.before_logarithm(), effort.shared(2))?))
}

/// A bound on the chance that some set of nodes would be as unlikely a component as one of these is, if the ends of the
/// edges were paired at random.
///
/// A given set with e of all E edges is separate with a chance of 1 / C(E, e). That is multiplied by the number of sets
/// with as many rows and columns, and by the number of such sizes.
fn p_value_of_separation(prepared: &Prepared) -> f64 {
    let sizes =
        |part: &Part| [part.len(Side::Row), part.len(Side::Col), part.component.packed.edges()];
    let all =
        [0, 1, 2].map(|which| prepared.parts.iter().map(|part| sizes(part)[which]).sum::<usize>());
    let ln_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    let of_part = |part: &Part| {
        let [rows, cols, edges] = [0, 1, 2].map(|which| {
            let own = sizes(part)[which];
            ln_factorial(all[which]) - ln_factorial(own) - ln_factorial(all[which] - own)
        });
        libm::exp(rows + cols - edges) * all[0] as f64 * all[1] as f64
    };
    prepared.parts.iter().map(of_part).fold(1.0, f64::min)
}

/// The edges of a connected `network` beyond those of a spanning tree.
fn cycles(network: &Packed) -> usize {
    network.edges() + 1 - network.shape().rows - network.shape().cols
}

/// The result of [`significance`]. It prints as one sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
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
