//! Whether communities are distinct: whether their nodes lie far apart, under any law of the weights.

use nalgebra::DMatrix;

use crate::error::Result;
use crate::refine::tuning::DISTINCT;
use crate::refine::{Group, Memberships, Merger, Path, count_labels};
use crate::side::{Both, Side};
use crate::support::parallel;

/// The counts of the distinct level.
///
/// Each side is judged twice: against the other's fine communities, and then against its main ones. Fine communities
/// were fitted to this side's noise, so against them the halves of a true community can pass for distinct.
pub(super) fn distinct_counts(path: &Path<'_>, broad: Both<usize>) -> Result<Both<usize>> {
    let (network, fine) = (path.data.network, path.fine.labels());
    let judged = |own: &Both<Vec<usize>>, others: &Both<Vec<usize>>| {
        let weights = Both::try_new(|side| {
            let others = &others[side.other()];
            Memberships::by_label(network, side, others, count_labels(others))
        });
        weights.map(|weights| {
            let level = |side: Side| distinct_level(&weights[side], &own[side]);
            Both::from(parallel::join(
                100 * network.edges(),
                || level(Side::Row),
                || level(Side::Col),
            ))
        })
    };
    let first = judged(&fine, &fine)?;
    let counts = Both::new(|side| count_labels(&first[side]));
    // A single node has no spread to judge it by. But if the other side has a distinct community for each node of this
    // one, as with the genes of a few tissues, then each of these is a community too.
    let nodes = network.shape()[network.shorter_side()];
    if counts.pair() == network.shorter_side().orient((1, nodes)) {
        return Ok((nodes, nodes).into());
    }
    let main = Both::new(|side| match counts[side] < broad[side] {
        true => path.merged(side, broad[side]),
        false => first[side].clone(),
    });
    Ok(judged(&first, &main)?.map(|labels| count_labels(&labels)))
}

/// The labels of the finest merge of `labels` in which every community is distinct from its cheapest partner, or else
/// of one community. `weights` has each node's weight into the other side's communities.
fn distinct_level(weights: &Memberships, labels: &[usize]) -> Vec<usize> {
    let (width, count) = (weights.count, count_labels(labels));
    let rows = weights.to_nodes();
    let (mut members, mut profiles) = (vec![Vec::new(); count], DMatrix::zeros(width, count));
    for (row, &label) in rows.chunks(width).zip(labels) {
        members[label].push(row);
        profiles.column_mut(label).iter_mut().zip(row).for_each(|(sum, &x)| *sum += f64::from(x));
    }
    let mut merger = Merger::new(Group::of_columns(&profiles, |c| [members[c].len() as f64, 0.0]));
    let nodes = |group: &Group| {
        group.members.iter().flat_map(|&c| &members[c]).copied().collect::<Vec<_>>()
    };
    loop {
        let (pairs, groups) = (merger.partners(), &merger.groups);
        let is_distinct = |&[a, b]: &[usize; 2]| {
            let [a, b] = [&groups[a], &groups[b]];
            separation((&nodes(a), &a.profile), (&nodes(b), &b.profile)) > DISTINCT
        };
        if pairs.is_empty()
            || (groups.iter().all(|group| group.size() > 1.0) && pairs.iter().all(is_distinct))
        {
            break;
        }
        merger.join(pairs[0]);
    }
    let numbers = merger.labels();
    labels.iter().map(|&label| numbers[label]).collect()
}

/// A community's nodes, and the sum of their weights.
type Community<'a> = (&'a [&'a [f32]], &'a [f64]);

/// The standard deviations between two communities, along the line between their profiles.
fn separation(a: Community<'_>, b: Community<'_>) -> f64 {
    /// Places that differ by less than this differ only by rounding.
    const ROUNDING: f64 = 1e-9;
    let ([mean_a, variance_a], [mean_b, variance_b]) = (places(a, b.1), places(b, a.1));
    let (n, m) = (a.0.len() as f64, b.0.len() as f64);
    (mean_a + mean_b) / (((n * variance_a + m * variance_b) / (n + m - 2.0)).sqrt() + ROUNDING)
}

/// The mean and the variance of how much nearer the nodes are to their own `profile` than to the `other`. Heavier nodes
/// count for more. Each is left out of its own profile, or any two small groups would lie far apart.
fn places((nodes, profile): Community<'_>, other: &[f64]) -> [f64; 2] {
    let positive = |x: f64| x.max(f64::MIN_POSITIVE);
    let (total, of_other) = (profile.iter().sum::<f64>(), positive(other.iter().sum()));
    let shares: Vec<f64> = other.iter().map(|weight| weight / of_other).collect();
    let mut terms = vec![0.0; profile.len()];
    let place = |node: &&[f32]| {
        let degree = positive(sum(node));
        let rest = positive(total - degree);
        for (((term, &weight), own), share) in terms.iter_mut().zip(*node).zip(profile).zip(&shares)
        {
            // Both profiles are scaled to the weight that the rest of the node's community has.
            let (p, q) = ((own - f64::from(weight)).max(0.0), share * rest);
            *term = f64::from(weight) * (p - q) / positive(p + q);
        }
        (sum(&terms) / degree, degree / positive(total))
    };
    let places: Vec<(f64, f64)> = nodes.iter().map(place).collect();
    let mean: f64 = places.iter().map(|(place, share)| place * share).sum();
    [mean, places.iter().map(|(place, share)| (place - mean).powi(2) * share).sum()]
}

/// Adds in four lanes, which do not wait for each other.
fn sum<T: Copy + Into<f64>>(values: &[T]) -> f64 {
    let (fours, rest) = values.as_chunks::<4>();
    let add = |sums: [f64; 4], four: &[T; 4]| std::array::from_fn(|i| sums[i] + four[i].into());
    fours.iter().fold([0.0; 4], add).into_iter().chain(rest.iter().map(|&x| x.into())).sum()
}
