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
/// Weights that are pure noise divide the information by 1 + variance / mean². Under this value,
/// dropping them gains too little to risk losing what they do say.
pub(super) const WIDE_SPREAD: f64 = 0.4;
/// Labels fit widely spread weights up to a tenth better than presence by luck alone, so the weights
/// must make the communities this many times as clear to be kept.
pub(super) const LUCK_OF_WEIGHTS: f64 = 1.15;
/// The rough labels that a reading is judged by: their communities, their singular vectors, and the
/// fewest edges in an average block. The first takes out the strongest contrasts, which is usually
/// enough. The second is for networks of many clear communities.
pub(super) const PILOTS: [(usize, usize, usize); 2] = [(12, 8, 16), (48, 32, 4)];

// Starts.

/// EM and the search repair more than further starts of k-means would.
pub(super) const KMEANS_STARTS: usize = 3;
/// The SVD's tolerance in a large network, for each 32 vectors. It moves a point far less than sampling noise
/// does. More vectors take a longer basis, in which a faint one shows even before anything has converged.
pub(super) const START_TOLERANCE: f64 = 2e-2;
/// The singular vectors and communities that a second start has to spare.
pub(super) const SPARE: usize = 8;

// The unit.

/// The sweeps that repair a start before the unit is measured around it.
pub(super) const REPAIR_SWEEPS: usize = 4;
/// The misfit of a start can make the unit so large that EM loses every community, so the repair
/// has this many times the confidence.
pub(super) const BOLDNESS: f64 = 10.0;
/// With fewer edges, a few misplaced nodes make all the misfit, and it costs nothing to repair the
/// start by a split and a merge as well.
pub(super) const SMALL_NETWORK: usize = 2000;
/// In 0/1 data an edge varies by at least this when communities are counted. Where blocks are nearly
/// full it varies less, but the few gaps are then rare events, which labels fit by luck.
pub(super) const LEAST_BINARY: f64 = 0.5;
/// A network without noise has no variance; its typical edge is this many observations.
pub(super) const MOST_PER_EDGE: f64 = 1e4;

// EM.

/// A run has converged when a sweep gains fewer nats a node than this.
pub(super) const TOLERANCE: f64 = 1e-4;
/// The precision of a weak Gaussian prior on the degree prior's coefficients. It keeps them finite
/// when degree separates two communities completely, or a community is empty.
pub(super) const RIDGE: f64 = 0.1;
/// The standard deviations of log-degree over which the prior fades, beyond the degrees that it was
/// fitted to. A new node just outside them still gets most of it.
pub(super) const PRIOR_REACH: f64 = 1.0;

// The search.

/// The sweeps after which a start or a merged model is judged. Their order seldom changes later.
pub(super) const TRIAL_SWEEPS: usize = 6;
/// The most sweeps towards a result. The bound goes on creeping up, but few labels change.
pub(super) const SWEEPS: usize = 40;
/// The most sweeps of a model with extra communities, which cost several times as much.
pub(super) const FINE_SWEEPS: usize = 20;
/// The sweeps after a fine model is merged for the result. They move the nodes at the new borders.
pub(super) const LAST_SWEEPS: usize = 10;
/// The most times that the best model is split and merged. A second round seldom improves it.
pub(super) const ROUNDS: u64 = 3;
/// A split multiplies the communities by this, so that one which hides three can part,
pub(super) const FINENESS: usize = 3;
/// but adds no more than this, since a sweep costs K x L a node.
pub(super) const MOST_EXTRA: usize = 28;
/// A side is a crowd with this many nodes, and this many for each node of the other.
pub(super) const CROWD: (usize, usize) = (1 << 14, 64);
/// The share of a crowd that is not split by chance. A sixteenth leaves a rare community hidden at times, and
/// with all of it EM takes longer to undo a split that finds nothing.
pub(super) const GUIDED: f64 = 0.25;
/// A community with under this share of an even part of the nodes is suspect. Suspicion costs one
/// more SVD, and a small community that is real survives it.
pub(super) const SLIVER: f64 = 0.25;
/// Degree goes with community if under this share of its variance lies within them.
pub(super) const TIGHT_DEGREES: f64 = 0.5;
/// A step for one side takes no pass over the edges, so it can afford more steps and this share of
/// the tolerance.
pub(super) const SETTLE_STEPS: usize = 30;
pub(super) const SETTLE_TOLERANCE: f64 = 0.1;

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
/// The sweeps after one merge. The other communities have converged, so few are needed.
pub(super) const MERGE_SWEEPS: usize = 3;

// The tree.

/// The communities and the singular vectors of each model that it tries. The first suffices for
/// most block models, and the second shows the shape of a real network. Pruning the last takes the
/// fourth power of its count, which sets the limit.
pub(super) const WIDTHS: [(usize, usize); 4] = [(16, 16), (48, 24), (96, 64), (192, 128)];
/// A wider model is tried only if the last gained this many nats an observation, or doubled the
/// score, as it does while clear communities are lumped together. Real networks go on gaining a
/// third of this and less for a long time.
pub(super) const STEEP_GAIN: f64 = 0.25;
/// Pruning ends after this many merges in a row that do not pay. Noise splits both sides in step, so
/// one merge alone may lose where two gain.
pub(super) const PATIENCE: usize = 4;
/// A model stands at a cliff if its last community gains this many times its price. Where gains
/// fade smoothly, the last one to pay gains about once its price, and seldom over fifteen times.
pub(super) const CLIFF: f64 = 25.0;
/// Levels up to this count are polished before they are compared. Their order is otherwise at the mercy
/// of a few early merges.
pub(super) const POLISHED: usize = 16;
/// Modularity is flat near its peak, where seeds differ by about this share of it. The coarsest level
/// within that is taken.
pub(super) const PLATEAU: f64 = 0.02;
/// The information curve has an elbow if it rises this far above the straight line. On weak
/// structure it is straight, and its highest point is chance.
pub(super) const ELBOW: f64 = 0.02;
/// Hubs whose weights saturate give a first split with most of the score. Under this share, there
/// are communities beneath it.
pub(super) const SATURATION_SHARE: f64 = 0.25;
/// Labels fit uneven weights by luck: two communities a side for up to this many nats a node,
pub(super) const LUCK_OF_TWO: f64 = 0.03;
/// and many for a good deal more.
pub(super) const LUCK_OF_MANY: f64 = 1.0;
/// In a [small network](SMALL_NETWORK), fewer communities pay than a person sees. Its main level may
/// have this many times as many.
pub(super) const BEYOND_SUPPORT: usize = 2;

// Mixed membership.

/// The corners of the simplex are picked among this many clusters for each, made from this many draws of
/// the nodes. Fewer clusters lie too far inside it, and more are too noisy.
pub(super) const CORNER_CANDIDATES: usize = 4;
pub(super) const CORNER_SAMPLE: usize = 4000;
/// The part of a start's shares that goes to all communities alike.
pub(super) const BLUR: f64 = 0.1;
/// Each community's count in the Dirichlet prior at first, and the sweeps for which it is held there.
/// Fitted to the start itself, it would take the start's faults for granted.
pub(super) const FIRST_PRIOR: f64 = 0.3;
pub(super) const HELD_SWEEPS: usize = 2;
/// A prior that is as good as all nodes being pure.
pub(super) const LEAST_PRIOR: f64 = 1e-3;
/// The nodes that the prior is fitted to, and its steps in a sweep.
pub(super) const PRIOR_SAMPLE: usize = 1024;
pub(super) const PRIOR_STEPS: usize = 3;
/// The sweeps after which the starts are compared, and the most in all. Where all nodes are pure, the
/// prior takes that long to learn it.
pub(super) const MIXED_TRIAL_SWEEPS: usize = 12;
pub(super) const MIXED_SWEEPS: usize = 160;
/// The shares have converged when a sweep moves less than this part of the mean node.
pub(super) const MIXED_TOLERANCE: f64 = 1e-4;

// Time.

/// The chance of switching that the chains start from.
pub(super) const FIRST_SWITCHING: f64 = 0.1;
/// A step has the chances of all steps, except where its flow is this many standard errors from them, as
/// when a community splits.
pub(super) const EVENT: f64 = 3.0;
/// Taken off each flow, as variational Bayes would. Where no one moves, EM is otherwise slow to learn it.
pub(super) const FLOW_DISCOUNT: f64 = 0.5;
/// Two communities are one in a period where merging them loses under this share of what it does at most,
pub(super) const SAME_SHARE: f64 = 0.02;
/// if that would be this many nats for each community of the other side. Noise gives half a nat.
pub(super) const TELLING: f64 = 10.0;
/// A period's blocks are drawn towards those of all periods, as if by this many observations in each. That
/// keeps a community what it is through a light period, or one in which it is empty.
pub(super) const POOLED_OBSERVATIONS: f64 = 10.0;

// Consensus.

/// The most runs that the search for a consensus starts from, and the most steps from each. Labels
/// that mostly agree settle in a few.
pub(super) const CONSENSUS_STARTS: usize = 8;
pub(super) const CONSENSUS_STEPS: usize = 20;
