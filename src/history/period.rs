//! One period: its network, and its fit.

use crate::embed::Component;
use crate::error::{Error, Result, invalid};
use crate::fit::{Details, Fingerprint, Fit, Partition, Patch, Reading, Unassigned, tabulate};
use crate::linalg::Input;
use crate::network::{BipartiteNetwork, Roster, Signs};
use crate::pipeline::Job;
use crate::refine::{NO_LABEL, Transformed, Weights};
use crate::side::{Both, Side};

/// One period's network, all of it, whether connected or not.
pub(super) struct Period {
    pub(super) shape: Both<usize>,
    pub(super) rosters: Both<Option<Roster>>,
    pub(super) has_edge: Both<Vec<bool>>,
    fingerprint: Fingerprint,
    /// `None` if it has no edge.
    pub(super) component: Option<Component>,
}

impl Period {
    pub(super) fn new(
        job: Job<'_>,
        (number, network): (usize, &dyn BipartiteNetwork),
    ) -> Result<Self> {
        let packed = match Input::with(network, Signs::NonNegative, None, |input| input.pack()) {
            Err(Error::Empty { .. }) => None,
            packed => Some(packed.map_err(|error| invalid!("in period {number}, {error}"))?),
        };
        let wrap =
            |packed| Component::new(packed, job.settings.accuracy, job.settings.observer.clone());
        let shape = Both::from(network.shape());
        let has_edge = |side| match &packed {
            Some(packed) => packed.degrees(side).map(|all| all.iter().map(|&d| d > 0.0).collect()),
            None => Ok(vec![false; shape[side]]),
        };
        Ok(Self {
            shape,
            has_edge: Both::try_new(has_edge)?,
            fingerprint: packed.as_ref().map_or(Ok(Fingerprint::EMPTY), Fingerprint::new)?,
            rosters: Both::new(|side| Roster::of(network, side)),
            component: packed.map(wrap),
        })
    }

    pub(super) fn read(&self, weights: Option<Weights>) -> Result<Option<Transformed<'_>>> {
        let read = |component| match weights {
            Some(weights) => Transformed::by_hand(component, weights),
            None => Transformed::without_outliers(component),
        };
        self.component.as_ref().map(read).transpose()
    }

    /// `label` gives the community of each node that has an edge, unless it was set aside.
    fn partition(
        &self,
        side: Side,
        count: usize,
        label: impl Fn(usize) -> Option<usize>,
    ) -> Partition {
        let has_edge = &self.has_edge[side];
        let labels: Vec<_> =
            (0..self.shape[side]).map(|node| has_edge[node].then(|| label(node))?).collect();
        let why = |node: usize| {
            if has_edge[node] { Unassigned::StrayComponent } else { Unassigned::NoEdges }
        };
        let unassigned = (0..labels.len()).filter(|&node| labels[node].is_none());
        let unassigned = unassigned.map(|node: usize| (node, why(node))).collect();
        Partition::numbered(labels, unassigned, count)
    }

    /// The fit of a period without edges.
    pub(super) fn empty_fit(&self, counts: Both<usize>) -> Fit {
        let sides = Both::new(|side| {
            let partition = self.partition(side, counts[side], |_| None);
            partition.named(self.rosters[side].as_ref(), || vec![0.0; self.shape[side]])
        });
        Fit::new(sides, self.fingerprint, None, Details::default())
    }

    /// The fit with these posteriors, for the weights as they were `read`.
    pub(super) fn fit(
        &self,
        read: Option<&Transformed<'_>>,
        mut patches: Both<Vec<Patch>>,
        counts: Both<usize>,
    ) -> Result<Fit> {
        let (Some(read), Some(given)) = (read, &self.component) else {
            return Ok(self.empty_fit(counts));
        };
        let mut labels = self.shape.map(|nodes| vec![NO_LABEL; nodes]);
        for side in Side::BOTH {
            for Patch { nodes, communities, odds } in &patches[side] {
                for (&node, odds) in nodes.iter().zip(odds.chunks(communities.len())) {
                    let best = (0..odds.len())
                        .fold(0, |best, c| if odds[c] > odds[best] { c } else { best });
                    labels[side][node as usize] = communities[best];
                }
            }
        }
        let is_named = Side::BOTH.iter().any(|&side| self.rosters[side].is_some());
        let ranked = is_named.then_some(&read.component().packed);
        let (blocks, mut scores) = tabulate((&given.packed, Signs::NonNegative), ranked, &labels)?;
        let sides = Both::new(|side| {
            let label = |node: usize| Some(labels[side][node]).filter(|&label| label != NO_LABEL);
            let mut partition = self.partition(side, counts[side], label);
            partition.posteriors.patches = std::mem::take(&mut patches[side]);
            partition.named(self.rosters[side].as_ref(), || std::mem::take(&mut scores[side]))
        });
        let mut reading = Reading { weights: read.weights, outliers: read.outliers.clone() };
        reading.outliers.sort_unstable();
        let details = Details { reading: Some(reading), ..Details::default() };
        Ok(Fit::new(sides, self.fingerprint, Some(blocks), details))
    }
}
