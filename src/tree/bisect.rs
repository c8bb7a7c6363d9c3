//! Below the finest level: halving groups of points until only equal ones are together.

use std::ops::Range;

use nalgebra::DMatrix;

use crate::support::parallel;

/// Steps of 2-means after the first cut. These splits are a convenience, so they get few.
const STEPS: usize = 2;
/// Unit points that are closer than the root of this are equal, but for rounding.
const SAME: f32 = 1e-10;

/// Reorders each of the `groups` that `order` consists of, so that every half is a range of it. Gives each place at
/// which a half begins, with the sum of squares that the split explains. No split has more than its
/// parent, or comes before it.
pub(super) fn bisect(
    points: &DMatrix<f64>,
    order: &mut [u32],
    groups: impl Iterator<Item = Range<usize>>,
) -> Vec<(usize, f64)> {
    let points = points.transpose().cast::<f32>();
    let point = |node: u32| &points.as_slice()[node as usize * points.nrows()..][..points.nrows()];
    let groups: Vec<_> = groups.collect();
    let (work, orders) = (100 * order.len(), parallel::split(order, groups.iter().map(Range::len)));
    let splits = parallel::map(work, groups.into_iter().zip(orders), |(whole, order)| {
        let (mut pending, mut splits) = (vec![(0..order.len(), f64::MAX)], Vec::new());
        while let Some((group, most)) = pending.pop() {
            if let Some((first, gain)) = halve(&mut order[group.clone()], point) {
                let (place, gain) = (group.start + first, gain.min(most));
                splits.push((whole.start + place, gain));
                pending.extend([(group.start..place, gain), (place..group.end, gain)]);
            }
        }
        splits
    });
    splits.concat()
}

/// Moves one half of `nodes` to the front. Gives its size and the gain, unless they are all equal.
fn halve<'a>(nodes: &mut [u32], point: impl Fn(u32) -> &'a [f32] + Copy) -> Option<(usize, f64)> {
    if nodes.len() < 2 {
        return None;
    }
    let distance =
        |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>();
    let mean = |nodes: &[u32]| -> Vec<f32> {
        let mut sum = vec![0.0; point(nodes[0]).len()];
        for &node in nodes {
            sum.iter_mut().zip(point(node)).for_each(|(sum, &x)| *sum += f64::from(x));
        }
        sum.into_iter().map(|sum| (sum / nodes.len() as f64) as f32).collect()
    };
    let farthest = |from: &[f32]| {
        let distances = nodes.iter().map(|&node| (point(node), distance(point(node), from)));
        distances.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|far| far.1 > SAME).map(|far| far.0)
    };
    let one = farthest(point(nodes[0]))?;
    let mut centers = [one.to_vec(), farthest(one)?.to_vec()];
    let mut first = 0;
    for _ in 0..=STEPS {
        first = 0;
        for at in 0..nodes.len() {
            if distance(point(nodes[at]), &centers[0]) < distance(point(nodes[at]), &centers[1]) {
                nodes.swap(first, at);
                first += 1;
            }
        }
        if first == 0 || first == nodes.len() {
            return None;
        }
        centers = [mean(&nodes[..first]), mean(&nodes[first..])];
    }
    let weight = first as f64 * (nodes.len() - first) as f64 / nodes.len() as f64;
    Some((first, weight * f64::from(distance(&centers[0], &centers[1]))))
}
