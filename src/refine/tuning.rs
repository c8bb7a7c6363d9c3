//! Every value that trades accuracy against time or against robustness, with its reason.
//!
//! Constants of layout and of floating point stay beside their kernels.

// Reading the weights.

/// The lightest edges, up to this share of the weight, have no say in what a typical edge is. That
/// is about where single precision loses them in a sum.
pub(super) const FAINT_SHARE: f64 = 1e-6;
/// An edge is an outlier above this many times the marks of its ends. Poisson counts hardly ever
/// reach 4. The fraction keeps whole numbers off the border, where rounding would decide.
pub(super) const OUTLYING: f64 = 4.123;
/// An outlier becomes this many marks. It stays its nodes' heaviest edge, but a whole diagonal of
/// them no longer passes for communities.
pub(super) const LOWERED_TO: f64 = 2.0;
/// With fewer edges, a single cell is as likely a whole block as an outlier, or as noise.
pub(super) const TINY_NETWORK: usize = 50;
/// A weight is far above its mean at this many times the mean plus the median edge.
pub(super) const FAR_ABOVE: f64 = 3.0;
/// Weights are counts if under this share of them lies far above the means. Block models with
/// Poisson counts have under a tenth of it, and words in documents several times as much.
pub(super) const TAME_EXCESS: f64 = 0.01;
/// The rough labels that counts are judged by: their most communities, and the fewest edges in an average block.
pub(super) const PILOT: (usize, usize) = (12, 16);
/// The logarithm sets in at the median cell, and where most cells are empty, at this quantile of the edges. There,
/// an edge says much by being present, and widely spread weights would hide that.
pub(super) const LIGHT: f64 = 0.1;
/// In 0/1 data an edge varies by at least this when communities are counted. Where blocks are nearly
/// full it varies less, but the few gaps are then rare events, which labels fit by luck.
pub(super) const LEAST_BINARY: f64 = 0.5;
/// A network without noise has no variance; its typical edge is this many observations.
pub(super) const MOST_PER_EDGE: f64 = 1e5;

// The spectrum.

/// The singular values that are looked at first, and the most. More did no better on real networks.
pub(super) const RANK: usize = 24;
pub(super) const MOST_RANK: usize = 384;
/// A singular value is signal at this many times the largest that noise would give. Hubs take real noise up to
/// 6% beyond that estimate.
pub(super) const ABOVE_NOISE: f64 = 1.07;
/// Two singular values have a gap between them at this ratio. Those that fade differ by a few percent.
pub(super) const GAP: f64 = 1.1;
/// The values are all alike if the one at three quarters stands this share as far above the noise as the one at
/// a quarter. In real networks it is 0.4 to 0.92.
pub(super) const PLATEAU: f64 = 0.95;
/// Where that many stand out from noise, points have this many axes beyond the communities, since a few tightly
/// knit nodes can take one for themselves, and no fewer than this in all.
pub(super) const SPARE_AXES: usize = 8;
pub(super) const LEAST_AXES: usize = 16;
/// In a table that is this many times as long as it is wide, labels fit little of the noise by luck,
pub(super) const ELONGATION: usize = 8;
/// and have found communities if they leave this many times less variance than half of the singular values. In
/// noise, the two are within about a tenth.
pub(super) const BETTER_FIT: f64 = 1.5;
/// Weights are Poisson counts if their dispersion is within this of 1. The paper's settings are within 0.05.
pub(super) const POISSON: f64 = 0.2;
/// With fewer edges, a dispersion cannot be measured that well.
pub(super) const POISSON_EDGES: usize = 200;

// The path.

/// The overfitted model has twice the communities needed, but no more than this many extra, since a sweep costs
/// K x L a node,
pub(super) const MOST_EXTRA: usize = 24;
/// and no fewer than this in all in a block model.
pub(super) const LEAST_FINE: usize = 8;
/// Elsewhere it has at least this many, which are the detail that a side is labelled against: where K and L are given, and
/// where they are chosen. More give better labels, but make the choice slower, and less alike between two seeds.
pub(super) const DETAIL: (usize, usize) = (96, 64);
/// Its sweeps where each node has one label. More fit the noise, and do no better.
pub(super) const HARD_SWEEPS: usize = 1;
/// Its fewest and its most sweeps where the nodes have posteriors.
pub(super) const SOFT_SWEEPS: (usize, usize) = (3, 15);
/// In a sparse block model, a rare community takes long to part from the rest. So the sweeps go on until
/// a node has seen about this many edges in all.
pub(super) const EDGES_TO_SETTLE: usize = 100;
/// A merge loses less where it joins under √(nodes / this) nodes to a larger group.
pub(super) const FEW: f64 = 8.0;
/// The sweeps after which two starts, or two pairs (K, L), are compared. Their order seldom changes later.
pub(crate) const TRIAL_SWEEPS: usize = 3;
/// The steps of one side after which two starts are compared, while the other side is held still.
pub(super) const TRIAL_STEPS: usize = 2;
/// The sweeps of one side against the other's fine communities. They move the nodes at the new borders.
pub(super) const POLISH_SWEEPS: usize = 2;
/// The most sweeps of a block model. The bound goes on creeping up, but few labels change.
pub(crate) const SWEEPS: usize = 40;
/// A run has converged when a sweep gains fewer nats a node than this.
pub(crate) const TOLERANCE: f64 = 1e-4;
/// The precision of a weak Gaussian prior on the degree prior's coefficients. It keeps them finite
/// when degree separates two communities completely, or a community is empty.
pub(super) const RIDGE: f64 = 0.1;
/// The standard deviations of log-degree over which the prior fades, beyond the degrees that it was
/// fitted to. A new node just outside them still gets most of it.
pub(super) const PRIOR_REACH: f64 = 1.0;
/// In a prediction, edges that all point to one community overrule the prior from these odds. With less, they would
/// overrule it for many fitted nodes of one or two edges, where it is right.
pub(super) const CLEAR_ODDS: f64 = 20.0;
/// Degree goes with community if under this share of its variance lies within them. A start that has missed a
/// community of low degree leaves 0.84 to 0.95, and unrelated degrees over 0.99.
pub(super) const LOOSE_DEGREES: f64 = 0.98;
/// Under this share, degree is the better guide to where the borders lie.
pub(super) const TIGHT_DEGREES: f64 = 0.5;

// Small networks.

/// Up to this many nodes, a side starts with each on its own. Merging them takes about nodes x edges operations.
pub(super) const FEW_NODES: usize = 256;
/// What a merge loses by chance is its mean over null tables. It varies most in a tiny network, where more tables
/// cost least. So their number, within these limits, is the next constant over nodes x edges.
pub(super) const NULL_TABLES: (usize, usize) = (1, 16);
pub(super) const NULL_WORK: usize = 1 << 19;
/// The times that each node may then move to another community. Few move after the first.
pub(super) const NODE_SWEEPS: usize = 3;

// Long, thin tables.

/// A side with up to this many nodes has no more to learn from millions on the other than from a sample of
/// this many, which gives the shares of a community's weight to about a hundredth.
pub(super) const THIN: usize = 64;
pub(super) const SAMPLED: usize = 1 << 16;
/// The sample must spare most of the work,
pub(super) const LEAST_THINNING: usize = 4;
/// and have this many nodes for each of its communities, and edges for each node of the short side.
pub(super) const LEAST_SAMPLED: usize = 2000;

// Choosing K and L.

/// A further community must gain this share of what the average one does. No real weights are
/// exactly Poisson, and in a large network the misfit outgrows any fixed penalty. It gains about half
/// of this; the faintest community in the paper's settings gains twice as much.
pub(super) const DISCOUNT: f64 = 0.01;
/// Up to this many parameters, all observations bear on each, as in the BIC. Beyond it they are shared
/// out, or a small community among dozens would pay for blocks that it has no edges in.
pub(super) const SHARED_BLOCKS: f64 = 16.0;
/// A parameter is still priced as if it had this many, which is four times what it gains by chance.
pub(super) const LEAST_PER_BLOCK: f64 = 55.0;
/// The sweeps after a merge. The other communities have converged, so few are needed.
pub(super) const MERGE_SWEEPS: usize = 2;
/// Pruning ends after this many single merges in a row that lower the score. Noise splits both sides in step,
/// so one merge alone may lose where two gain.
pub(super) const PATIENCE: usize = 4;

// Known labels, and refits.

/// Each known node counts for this share of an average community's other nodes, or the communities would drift from
/// them. So the more are known, the more they decide.
pub(super) const KNOWN_SHARE: f64 = 0.15;
/// A few nodes say little of a community, so it starts with the whole network's profile too, at this share of their weight.
pub(super) const SMOOTHING: f64 = 0.1;
/// The sweeps from known labels, and from an earlier fit. With more, a refit drifts from that fit and does no better.
pub(super) const KNOWN_SWEEPS: usize = 5;
pub(super) const REFIT_SWEEPS: usize = 2;

// Consensus.

/// The most runs that the search for a consensus starts from, and the most steps from each. Labels
/// that mostly agree settle in a few.
pub(super) const CONSENSUS_STARTS: usize = 8;
pub(super) const CONSENSUS_STEPS: usize = 20;
