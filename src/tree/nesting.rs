//! One side of one component as a tree: its main communities, the finer ones that nest in them, and
//! the merges that join them all.

use nalgebra::DMatrix;

use crate::blocks::log_lifts;
use crate::error::Result;
use crate::linalg::Packed;
use crate::refine::{Baseline, Group, Labels, Memberships, Merger, count_labels};
use crate::side::{Both, Side};
use crate::support::renumber;

pub(super) struct Nesting {
    /// Each node's finest community. They are numbered so that every branch is a range of them.
    pub(super) leaves: Vec<usize>,
    /// From the root down, the leaf before which a branch parts, and the log-likelihood gained. The
    /// first ones give the main communities.
    pub(super) splits: Vec<(usize, f64)>,
}

/// Nests `fine` communities within the `main` ones. `unit` is the weight of an observation.
pub(super) fn nestings(
    network: &Packed,
    main: &Labels,
    fine: &Labels,
    unit: f64,
) -> Result<Both<Nesting>> {
    if main == fine {
        return join_all(main, main.clone(), network, unit);
    }
    let baseline = Baseline::new(network, fine)?;
    let leaves = Both::try_new(|side| {
        let (others, lifts) = (&fine[side.other()], log_lifts(&baseline.profiles(side)));
        let weights = Memberships::by_label(network, side, others, count_labels(others))?;
        Ok::<_, crate::Error>(nest(&main[side], &fine[side], &weights, &lifts))
    })?;
    join_all(main, leaves, network, unit)
}

fn join_all(main: &Labels, leaves: Labels, network: &Packed, unit: f64) -> Result<Both<Nesting>> {
    let baseline = Baseline::new(network, &leaves)?;
    Ok(Both::new(|side: Side| join(&main[side], &leaves[side], &(baseline.profiles(side) / unit))))
}

/// A fine community belongs to the main one that has most of its nodes. Its other nodes move to the
/// fine community that suits their `weights` best within their own main one.
fn nest(main: &[usize], fine: &[usize], weights: &Memberships, lifts: &DMatrix<f64>) -> Vec<usize> {
    let count = count_labels(fine);
    let mut shared = DMatrix::<usize>::zeros(count_labels(main), count);
    main.iter().zip(fine).for_each(|(&main, &fine)| shared[(main, fine)] += 1);
    let parents: Vec<usize> = shared.column_iter().map(|column| column.argmax().0).collect();
    let leaf = |node: usize| {
        if parents[fine[node]] == main[node] {
            return fine[node];
        }
        let fit = |leaf: usize| -> f64 {
            let terms = lifts.column(leaf).into_iter().enumerate();
            terms.map(|(group, lift)| lift * f64::from(weights.get(node, group))).sum()
        };
        let children = (0..count).filter(|&leaf| parents[leaf] == main[node]);
        let best = children.map(|leaf| (leaf, fit(leaf))).max_by(|a, b| a.1.total_cmp(&b.1));
        // A main community without children is its own leaf.
        best.map_or(count + main[node], |best| best.0)
    };
    let mut leaves: Vec<usize> = (0..main.len()).map(leaf).collect();
    renumber(&mut leaves);
    leaves
}

/// Merges the leaves within each main community, and then those.
fn join(main: &[usize], leaves: &[usize], profiles: &DMatrix<f64>) -> Nesting {
    let (mut parents, mut sizes) = (vec![0; profiles.ncols()], vec![0.0; profiles.ncols()]);
    for (&leaf, &main) in leaves.iter().zip(main) {
        (parents[leaf], sizes[leaf]) = (main, sizes[leaf] + 1.0);
    }
    let are_siblings = |a: &Group, b: &Group| parents[a.members[0]] == parents[b.members[0]];
    let (mut merger, mut merges) =
        (Merger::new(Group::of_columns(profiles, |leaf| [sizes[leaf], 0.0])), Vec::new());
    while let Some((pair, loss)) = merger.cheapest_among(are_siblings).or_else(|| merger.cheapest())
    {
        // The union lists the members of the first, and then those of the second.
        merges.push((merger.groups[pair[1]].members[0], loss));
        merger.join(pair);
    }
    let mut places = vec![0; parents.len()];
    merger.groups[0].members.iter().enumerate().for_each(|(place, &leaf)| places[leaf] = place);
    Nesting {
        leaves: leaves.iter().map(|&leaf| places[leaf]).collect(),
        splits: merges.into_iter().rev().map(|(leaf, loss)| (places[leaf], loss)).collect(),
    }
}
