//! Refinement from the user's labels, or from an earlier fit, with no search.

use nalgebra::DMatrix;

use super::degrees::use_degrees;
use super::em::State;
use super::estimate::Estimate;
use super::factor::Posteriors;
use super::labels::{Labels, NO_LABEL};
use super::memberships::Memberships;
use super::observations::Observations;
use super::tuning::{LEAST_FINE, REFIT_SWEEPS, SWEEPS, TRIAL_SWEEPS};
use super::weights::{Baseline, Purpose, Transformed};
use crate::cluster::{Clusterer, KMeans};
use crate::embed::unit_rows;
use crate::error::Result;
use crate::linalg::Packed;
use crate::side::{Both, Side};

/// Each side's posteriors over up to that many `communities`, by EM from `labels`. Some node must have a label.
pub(crate) fn refined_from(
    read: &Transformed<'_>,
    labels: &Labels,
    communities: Both<usize>,
    seed: u64,
) -> Result<Both<Estimate>> {
    let (network, mut labels) = (&read.component().packed, labels.clone());
    let used = Both::new(|side| {
        labels[side].iter().filter(|&&l| l != NO_LABEL).max().map_or(0, |l| l + 1)
    });
    // A side without any label starts with many communities, as in the search. It comes first, since the other
    // side may need its labels.
    let empty = Side::BOTH.into_iter().find(|&side| used[side] == 0);
    for side in empty.map_or(Side::BOTH, |side| [side, side.other()]) {
        let spare = communities[side] - used[side];
        let clusters = if used[side] == 0 { LEAST_FINE.max(2 * spare) } else { spare };
        complete(network, &mut labels, side, used[side]..used[side] + clusters, seed)?;
    }
    let observations = |labels: &Labels| {
        let unit = Baseline::new(network, labels)?.unit(read.typical, Purpose::Labelling)?;
        Observations::new(read.component(), unit)
    };
    // Nodes without a label would make the weights look noisier than they are, so one sweep places them first.
    let rough = &observations(&labels)?;
    let mut placed = State::from_labels(rough, &labels);
    placed.converge(rough, 1)?;
    let data = &observations(&placed.labels())?;
    let mut state = State::from_labels(data, &labels);
    if let Some(side) = empty {
        state.converge_side(data, (side, &state.gather(data, side)?), TRIAL_SWEEPS)?;
        state.merge(data, side, communities[side]);
    }
    state.converge(data, SWEEPS)?;
    data.order().into_iter().try_for_each(|side| use_degrees(data, &mut state, side))?;
    Both::try_new(|side| Estimate::new(read, data, &state, side))
}

/// Each side's posteriors over that many `communities`, going on from the `labels` of an earlier fit. That labelled each
/// side against some `groups` of the other, which default to the other's labels. New nodes are in neither.
pub(crate) fn continued(
    read: &Transformed<'_>,
    labels: &Labels,
    mut groups: Both<Option<Memberships>>,
    communities: Both<usize>,
) -> Result<Both<Estimate>> {
    let unit =
        Baseline::new(&read.component().packed, labels)?.unit(read.typical, Purpose::Labelling)?;
    let data = &Observations::new(read.component(), unit)?;
    let certain = |side: Side| Memberships::certain(&labels[side], communities[side]);
    Both::try_new(|side| {
        let other = groups[side]
            .take()
            .map_or_else(|| Posteriors::Soft(certain(side.other())), Posteriors::new);
        let mut state =
            State::new(data, side.orient((Posteriors::Soft(certain(side)), other)).into());
        // The estimate takes the last step.
        for side in [side, side.other()].into_iter().cycle().take(2 * REFIT_SWEEPS - 2) {
            state.update(data, side, &state.gather(data, side)?);
        }
        Estimate::new(read, data, &state, side)
    })
}

/// Clusters the nodes of `side` that have no label into the `spare` ones, by their weights into the other side's
/// communities. A node that has no such weight stays without a label.
fn complete(
    network: &Packed,
    labels: &mut Labels,
    side: Side,
    spare: std::ops::Range<usize>,
    seed: u64,
) -> Result<()> {
    if spare.is_empty() {
        return Ok(());
    }
    let weights =
        Memberships::product(network, side, &Memberships::from_labels(&labels[side.other()]))?;
    let is_open = |&node: &usize| {
        labels[side][node] == NO_LABEL && (0..weights.count).any(|c| weights.get(node, c) > 0.0)
    };
    let nodes: Vec<usize> = (0..weights.nodes).filter(is_open).collect();
    // The root of a Poisson count has the same variance at any mean.
    let root = |place: usize, c| f64::from(weights.get(nodes[place], c)).sqrt();
    let points = unit_rows(DMatrix::from_fn(nodes.len(), weights.count, root));
    for (node, cluster) in
        nodes.into_iter().zip(KMeans::new().cluster(&points, spare.len(), seed)?)
    {
        labels[side][node] = spare.start + cluster;
    }
    Ok(())
}
