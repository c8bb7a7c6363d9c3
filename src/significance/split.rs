//! The split test on one large component.
//!
//! One side is labelled from some of the other side's nodes. The statistic is the mutual information
//! between those labels and the unseen nodes. Without communities, the labels of nodes with like degrees are
//! exchangeable, whatever law the weights follow.
//!
//! That cannot see communities which are also strata of degree. So the sides take turns, and where degree tells
//! the communities on both, they show by preferring light nodes to heavy ones, which no effect of degree does.

use nalgebra::DVector;

use crate::cluster::KMeans;
use crate::embed::{Component, Scaling, unit_rows};
use crate::error::Result;
use crate::linalg::Packed;
use crate::progress::Stage;
use crate::side::Side;
use crate::support::math::ln;
use crate::support::simd::vectorized;
use crate::support::{parallel, random};

/// With fewer nodes on a side, too few shuffles differ for a small p-value to be reached.
pub(super) const LEAST_NODES: usize = 20;
/// The communities, and the singular vectors, of the labels. Any would give a valid test.
const COMMUNITIES: usize = 4;
/// Labels are shuffled among this many nodes of like degree, so that hubs and heavy tails count for nothing.
const STRATUM: usize = 8;
/// This many splits, of alternate sides, each leave out one node in as many. Faint communities need most of the
/// edges to be found at all, and one split alone can be unlucky.
const FOLDS: usize = 3;
/// The most shuffles for each.
const SHUFFLES: usize = 599;
pub(super) const LEAST_P_VALUE: f64 = FOLDS as f64 / (1 + SHUFFLES) as f64;
/// They end when this many have done as well as the labels (Besag and Clifford, 1991),
const EXCEEDANCES: usize = 20;
/// or when at least this many lie so many standard deviations behind that Cantelli's inequality gives the least
/// p-value. That is approximate, since it takes their variance for the true one.
const LEAST_SHUFFLES: usize = 11;
/// Without communities, weight and degree correlate at 0 or more, as a rule far more. Even at 0, this many
/// standard errors below it have a chance of 0.003 in all splits and labels together.
const BEYOND_DOUBT: f64 = 3.5;
/// What single precision can make of a tie.
const ROUNDING: f64 = 1e-6;
/// The iterations of the SVD in a hasty test.
const HASTY_ITERATIONS: usize = 3;
/// The labellings in one pass over the edges.
const BATCH: usize = 4;

/// The component must have [`LEAST_NODES`] a side.
pub(super) fn p_value(component: &Component) -> Result<f64> {
    // The verdict is the network's own, so the user's seed has no say in it.
    let (shape, short, seed) = (component.packed.shape(), component.packed.shorter_side(), 0);
    let mut least = 1f64;
    let folds = [short, short.other()]
        .into_iter()
        .cycle()
        .take(FOLDS)
        .enumerate()
        .map(|(fold, side)| (fold, side, false));
    // Clear communities show after a few iterations of the SVD, so a hasty first look may spare the rest.
    for (fold, side, is_hasty) in [(0, short, true)].into_iter().chain(folds) {
        // Nodes that are next in degree go to different folds.
        let mut is_seen = vec![true; shape[side.other()]];
        for (group, nodes) in
            by_degree(&component.packed, side.other(), seed)?.chunks(FOLDS).enumerate()
        {
            let first = (random::uniform(seed, group) * FOLDS as f64) as usize;
            nodes.get((first + fold) % FOLDS).inspect(|&&node| is_seen[node] = false);
        }
        let p_value =
            test(component, (side, &is_seen), is_hasty, random::derive(!seed, fold as u64))?;
        least = least.min(FOLDS as f64 * p_value);
        if least < 1.5 * LEAST_P_VALUE {
            return Ok(LEAST_P_VALUE);
        }
    }
    Ok(least)
}

/// The p-value of one fold. A hasty test gives the least p-value by a shortcut, or else 1.
fn test(
    component: &Component,
    (side, is_seen): (Side, &[bool]),
    is_hasty: bool,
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
    let (converged, limit) = if is_hasty { (0, Some(HASTY_ITERATIONS)) } else { (2, None) };
    let ranks = (COMMUNITIES, COMMUNITIES);
    let svd = component.rough_svd(factors.into(), ranks, &|_| converged, limit)?;
    let points = unit_rows(side.pick(svd.vectors.pair()));
    let labels =
        KMeans::new().starts(3).roughly(&points, COMMUNITIES, seed, &component.observer)?;
    if prefers_light_nodes(network, side, &labels)? {
        return Ok(0.0);
    }
    let mut nodes = by_degree(network, side, seed)?;
    // A node that has no edge to go by has all its weight among the unseen. The label of one or two nodes would
    // often come back to them, which a few shuffles do not show.
    let sizes: [usize; COMMUNITIES] =
        std::array::from_fn(|c| labels.iter().filter(|&&l| l == c).count());
    nodes.retain(|&node| degrees[node][0] > 0.0 && sizes[labels[node]] > 2);

    let mut statistics = Vec::new();
    loop {
        let first = statistics.len();
        component.observer.report(Stage::Testing, first, None)?;
        let shuffle = |number| {
            shuffled(&labels, &nodes, (number > 0).then(|| random::derive(seed, number as u64)))
        };
        let batch = parallel::map(20 * BATCH * nodes.len(), first..first + BATCH, shuffle);
        statistics.extend(information(network, side, &batch, is_seen)?);
        if let Some(p_value) = verdict(statistics[0], &statistics[1..]) {
            return Ok(p_value);
        }
        if is_hasty && statistics.len() > LEAST_SHUFFLES {
            return Ok(1.0);
        }
    }
}

/// Whether some label's weight into the other side's nodes falls as their degree rises, beyond doubt.
fn prefers_light_nodes(network: &Packed, side: Side, labels: &[usize]) -> Result<bool> {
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
    Ok((0..COMMUNITIES).any(|c| {
        let own = DVector::from_fn(degrees.len(), |node, _| weights[node][c]);
        let own = own.add_scalar(-own.mean());
        own.dot(&degrees) * ((degrees.len() - 1) as f64).sqrt()
            < -BEYOND_DOUBT * (own.norm() + rounding) * (degrees.norm() + rounding)
    }))
}

/// The p-value of the statistic that was `observed`, unless it takes more than these `shuffles`.
fn verdict(observed: f64, shuffles: &[f64]) -> Option<f64> {
    let count = shuffles.len() as f64;
    let exceedances = shuffles.iter().filter(|&&value| value >= observed - ROUNDING).count();
    let mean = shuffles.iter().sum::<f64>() / count;
    let variance = shuffles.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let is_far = exceedances == 0 && (observed - mean).powi(2) > SHUFFLES as f64 * variance;
    if is_far && shuffles.len() >= LEAST_SHUFFLES {
        return Some(1.0 / (1 + SHUFFLES) as f64);
    }
    (exceedances >= EXCEEDANCES || shuffles.len() >= SHUFFLES)
        .then(|| (1 + exceedances) as f64 / (1.0 + count))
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
