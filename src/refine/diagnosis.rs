//! What a network is taken for. It is worked out once, and every model reads it.
//!
//! The Poisson likelihood takes its confidence from the size of the weights. So they are counted in a *unit*, which
//! is their dispersion: the variance over the mean around a fitted model. For Poisson counts that is one count. It
//! scales with the weights, so tf-idf scores, shares and money work as counts do.

use super::spectrum::Spectrum;
use super::tuning::{LEAST_BINARY, POISSON_TOLERANCE, RANK, TINY_EDGES};
use super::weights::{Transformed, Typical, Weights};
use crate::error::Result;
use crate::linalg::Packed;
use crate::side::Both;
use crate::small::EdgeList;

#[derive(Clone, Copy)]
pub(crate) struct Diagnosis {
    /// The packed weight that is one observation.
    pub(crate) unit: f64,
    /// Whether the communities that are asked for can hold all the structure that the singular values show. Both
    /// sides are then fitted together. In most real networks they cannot, and coarse communities on one side would
    /// blur the evidence about the other. So there each side is labelled against the other's fine communities.
    pub(crate) is_block_model: bool,
    /// Whether it is a block model whose weights vary as Poisson counts do, so that its likelihood can be trusted.
    pub(crate) is_poisson: bool,
    /// Whether only a few singular values stand out from the noise, with or without a gap after them.
    pub(crate) has_low_rank: bool,
}

/// What the search is for. Where the unit is in doubt, the two err in opposite directions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// K and L are given. Too large a unit makes EM lose real communities, so a typical edge is at least one
    /// observation.
    Labelling,
    /// K and L are chosen. Too small a unit makes noise pass for communities.
    Selection,
}

impl Diagnosis {
    /// The `spectrum` is that of the `weights`, or of a sample of them.
    pub(super) fn new(
        weights: &Transformed<'_>,
        spectrum: &Spectrum,
        communities: Both<usize>,
        purpose: Purpose,
    ) -> Result<Self> {
        let (typical, rank) = (weights.typical, communities.rows.min(communities.cols));
        // Against a single community, all nodes of the other side look alike.
        let has_room = purpose == Purpose::Selection || spectrum.signal.max(2) <= rank;
        let is_block_model = spectrum.has_gap && has_room;
        let is_poisson = is_block_model
            && weights.weights == Weights::Counts
            && typical.is_counted
            && (spectrum.dispersion / typical.lightest - 1.0).abs() < POISSON_TOLERANCE;
        let network = &weights.component().packed;
        let mut unit = typical.unit(network, spectrum.dispersion, purpose);
        // A tiny table can fit well by luck, but a weight varies by at least the step in which it was recorded.
        if purpose == Purpose::Selection && network.edges() < TINY_EDGES {
            unit = unit.max(EdgeList::new(network)?.step());
        }
        Ok(Self {
            unit,
            is_block_model,
            is_poisson,
            has_low_rank: spectrum.has_gap || spectrum.signal < RANK,
        })
    }
}

impl Typical {
    /// The unit of a `network` with this typical edge and that `dispersion`.
    pub(crate) fn unit(self, network: &Packed, dispersion: f64, purpose: Purpose) -> f64 {
        /// A network without noise has no variance. This keeps its typical edge to as many observations as single
        /// precision can count.
        const MOST_PER_EDGE: f64 = 1e5;
        /// This keeps the log-odds of the heaviest node within the range of `f32`.
        const SMALLEST: f64 = 1e-15;
        let unit = dispersion.max(self.median / MOST_PER_EDGE);
        let unit = match purpose {
            Purpose::Labelling => unit.min(self.median),
            // The dispersion of a tiny table is too rough to overrule its typical edge.
            Purpose::Selection if network.edges() < TINY_EDGES => unit.min(self.median),
            // An edge that is there or not varies by 1 − its chance, however well a model fits by luck.
            Purpose::Selection if self.is_smallest => {
                let (n, m) = network.shape().map(|nodes| nodes as f64).pair();
                let absent = 1.0 - network.edges() as f64 / (n * m);
                unit.max(if self.median == 1.0 {
                    absent.max(LEAST_BINARY)
                } else {
                    self.median * absent
                })
            }
            Purpose::Selection => unit,
        };
        unit.max(SMALLEST)
    }
}
