//! The split test on one large component.
//!
//! One side is labelled from some of the other side's nodes. The statistic is the mutual information
//! between those labels and the unseen nodes. Without communities, the labels of nodes with like degrees are
//! exchangeable, whatever law the weights follow.
//!
//! That cannot see communities which are also strata of degree. So the sides take turns, and where degree tells
//! the communities on both, they show by preferring light nodes to heavy ones, which no effect of degree does.

use nalgebra::DVector;

use super::draws::{Effort, LEAST_P_VALUE};
use crate::cluster::KMeans;
use crate::embed::{Component, Scaling, unit_rows};
use crate::error::Result;
use crate::linalg::Packed;
use crate::progress::Stage;
use crate::refine::tuning::{FIRST_LOOK_ITERATIONS, FOLDS};
use crate::side::Side;
use crate::small::sampled;
use crate::support::math::ln;
use crate::support::simd::vectorized;
use crate::support::{parallel, random};

/// The labels have this many communities, and a pass over the edges takes this many labellings. Together they fill the
/// widest product. Any number would give a valid test.
const COMMUNITIES: usize = 4;
const BATCH: usize = 4;
/// Labels are shuffled among this many nodes of like degree, so that hubs and heavy tails count for nothing.
pub(super) const STRATUM: usize = 8;
/// This is what single precision can make of a tie.
const ROUNDING: f64 = 1e-6;

/// The verdict is the network's own, so the user's seed has no say in it.
pub(super) fn p_value(component: &Component, effort: Effort) -> Result<f64> {
    let (short, effort) = (component.packed.shorter_side(), effort.shared(FOLDS));
    let folds = (0..FOLDS).map(|fold| (fold, effort));
    let mut least = 1f64;
    for (fold, effort) in [(0, Effort { is_first_look: true, ..effort })].into_iter().chain(folds) {
        let side = if fold % 2 == 0 { short } else { short.other() };
        let mut is_seen = vec![true; component.packed.shape()[side.other()]];
        let part = fold as f64 / FOLDS as f64..(fold + 1) as f64 / FOLDS as f64;
        sampled(is_seen.len(), part, 0).into_iter().for_each(|node| is_seen[node as usize] = false);
        let p_value = of_fold(component, (side, &is_seen), effort, random::derive(1, fold as u64))?;
        if p_value <= LEAST_P_VALUE {
            return Ok(p_value);
        }
        least = if effort.is_first_look { least } else { least.min(p_value) };
    }
    Ok(least)
}

/// The test of one `side` against the nodes of the other that it has not seen.
fn of_fold(
    component: &Component,
    (side, is_seen): (Side, &[bool]),
    effort: Effort,
    seed: u64,
) -> Result<f64> {
    let network = &component.packed;
    let mask: Vec<[f64; 1]> = is_seen.iter().map(|&is_seen| [is_seen.into()]).collect();
    let mut degrees = vec![[0.0]; network.shape()[side]];
    network.multiply(side, &mask, &mut degrees)?;
    let mut others = component.factors(Scaling::Regularized, side.other())?;
    others.iter_mut().zip(mask).for_each(|(factor, [mask])| *factor *= mask);
    let factors = side.orient((Scaling::Regularized.factors(degrees.as_flattened()), others));
    // Any vectors give a valid test. But faint communities lie in the second one, so that converges if there is time.
    let (converged, limit) =
        if effort.is_first_look { (0, Some(FIRST_LOOK_ITERATIONS)) } else { (2, None) };
    let ranks = (COMMUNITIES, COMMUNITIES);
    let svd = component.rough_svd(factors.into(), ranks, &|_| converged, limit)?;
    let points = unit_rows(side.pick(svd.vectors.pair()));
    let labels =
        KMeans::new().starts(3).roughly(&points, COMMUNITIES, seed, &component.observer)?;
    if p_value_of_light_nodes(network, side, &labels)? * effort.tests as f64 <= LEAST_P_VALUE {
        return Ok(LEAST_P_VALUE);
    }
    let mut nodes = by_degree(network, side, seed)?;
    // A node that has no edge to go by has all its weight among the unseen. The label of one or two nodes would
    // often come back to them, which a few shuffles do not show.
    let sizes: [usize; COMMUNITIES] =
        std::array::from_fn(|c| labels.iter().filter(|&&l| l == c).count());
    nodes.retain(|&node| degrees[node][0] > 0.0 && sizes[labels[node]] > 2);

    let mut statistics = Vec::new();
    effort.p_value(|count| {
        while statistics.len() < count {
            let first = statistics.len();
            component.observer.report(Stage::Testing, first, None)?;
            let shuffle = |number| {
                shuffled(&labels, &nodes, (number > 0).then(|| random::derive(seed, number as u64)))
            };
            let batch = parallel::map(20 * BATCH * nodes.len(), first..first + BATCH, shuffle);
            statistics.extend(information(network, side, &batch, is_seen)?.map(|value| [value]));
        }
        Ok(statistics[..count].to_vec())
    })
}

/// The chance that some label's weight into the other side's nodes would fall this clearly as their degree rises.
/// Without communities, the two correlate at 0 or more, and as a rule far more.
fn p_value_of_light_nodes(network: &Packed, side: Side, labels: &[usize]) -> Result<f64> {
    let indicator =
        |&label: &usize| -> [f64; COMMUNITIES] { std::array::from_fn(|c| f64::from(c == label)) };
    let degrees = DVector::from_column_slice(network.degrees(side.other())?);
    let mut weights = vec![[0.0; COMMUNITIES]; degrees.len()];
    network.multiply(
        side.other(),
        &labels.iter().map(indicator).collect::<Vec<_>>(),
        &mut weights,
    )?;
    // Rounding must not pass for a difference in degree.
    let (rounding, degrees) = (ROUNDING * degrees.norm(), degrees.add_scalar(-degrees.mean()));
    let standard_score = |c: usize| {
        let own = DVector::from_fn(degrees.len(), |node, _| weights[node][c]);
        let own = own.add_scalar(-own.mean());
        let correlation =
            own.dot(&degrees) / ((own.norm() + rounding) * (degrees.norm() + rounding));
        correlation * ((degrees.len() - 1) as f64).sqrt()
    };
    let least = (0..COMMUNITIES).map(standard_score).fold(0.0, f64::min);
    Ok(COMMUNITIES as f64 * 0.5 * libm::erfc(-least / std::f64::consts::SQRT_2))
}

/// The nodes of `side` from the heaviest down. Those that tie, to four digits, are in random order.
fn by_degree(network: &Packed, side: Side, seed: u64) -> Result<Vec<usize>> {
    let key = |(node, degree): (usize, &f64)| {
        // The factor keeps whole numbers off the borders, where rounding would decide.
        let rounded = (degree * std::f64::consts::E).to_bits() >> 40;
        (!rounded << 40 | random::derive(seed, node as u64) >> 24, node)
    };
    let mut keys: Vec<_> = network.degrees(side)?.iter().enumerate().map(key).collect();
    keys.sort_unstable();
    Ok(keys.into_iter().map(|key| key.1).collect())
}

/// The `labels` of `nodes`, shuffled within each stratum of them if there is a `seed`. Other nodes have none.
fn shuffled(labels: &[usize], nodes: &[usize], seed: Option<u64>) -> Vec<u8> {
    let mut result = vec![u8::MAX; labels.len()];
    for stratum in nodes.chunks(STRATUM) {
        for (place, &node) in stratum.iter().enumerate() {
            let draw = |seed| (random::uniform(seed, node) * (place + 1) as f64) as usize;
            result[node] = labels[node] as u8;
            result.swap(node, stratum[seed.map_or(place, draw)]);
        }
    }
    result
}

/// For each labelling of `side`, its mutual information with the nodes of the other that were not seen.
fn information(
    network: &Packed,
    side: Side,
    batch: &[Vec<u8>],
    is_seen: &[bool],
) -> Result<[f64; BATCH]> {
    const WIDTH: usize = BATCH * COMMUNITIES;
    const CHUNK: usize = 4096;
    let indicator = |node: usize| -> [f32; WIDTH] {
        std::array::from_fn(|c| {
            f32::from(usize::from(batch[c / COMMUNITIES][node]) == c % COMMUNITIES)
        })
    };
    let indicators = parallel::tabulate(WIDTH, batch[0].len(), indicator);
    let mut weights = vec![[0f32; WIDTH]; is_seen.len()];
    network.multiply(side.other(), &indicators, &mut weights)?;
    let chunks = weights.chunks(CHUNK).zip(is_seen.chunks(CHUNK));
    let parts = parallel::map(WIDTH * weights.len(), chunks, |(weights, is_seen)| {
        let (mut terms, mut totals) = ([0.0; WIDTH], [0.0; WIDTH]);
        vectorized!(for (weights, _) in weights.iter().zip(is_seen).filter(|node| !node.1) {
            let scale = weights[..COMMUNITIES].iter().sum::<f32>().max(f32::MIN_POSITIVE).recip();
            for c in 0..WIDTH {
                terms[c] += f64::from(weights[c] * ln((weights[c] * scale).max(f32::MIN_POSITIVE)));
                totals[c] += f64::from(weights[c]);
            }
        });
        [terms, totals]
    });
    let sum = |which: usize, c: usize| parts.iter().map(|part| part[which][c]).sum::<f64>();
    Ok(std::array::from_fn(|labelling| {
        let communities = labelling * COMMUNITIES..(labelling + 1) * COMMUNITIES;
        let total = communities.clone().map(|c| sum(1, c)).sum::<f64>().max(f64::MIN_POSITIVE);
        let margin = |weight: f64| weight * libm::log((weight / total).max(f64::MIN_POSITIVE));
        communities.map(|c| sum(0, c) - margin(sum(1, c))).sum::<f64>() / total
    }))
}
