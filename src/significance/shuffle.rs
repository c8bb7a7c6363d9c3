//! The test against null tables, on one component or on a sample of it.
//!
//! It asks whether some nodes of the shorter side share their neighbours more than they do in
//! [null tables](crate::small::Swaps). Those are drawn until the answer is clear.

use super::overlaps::{Overlaps, statistics};
use crate::embed::Component;
use crate::error::Result;
use crate::linalg::Packed;
use crate::progress::{Observer, Stage};
use crate::side::{Both, Side};
use crate::small::{EdgeList, Swaps};
use crate::support::{Numbering, parallel, random};

/// The most nodes of the shorter side that are compared. The work and the memory go with their square.
const MOST_NODES: usize = 128;
/// The most edges that are swapped. Two hundred tables of them take about a second.
const MOST_EDGES: usize = 1 << 15;
/// The edges of a first, quick look at a larger network.
const FEW_EDGES: usize = 1 << 12;
/// The tables after which the answer may be clear, the network itself included.
const ROUNDS: [usize; 3] = [20, 100, 1000];
/// The work that all tables may take, counted in swaps and in overlaps. It is about a twentieth of a second.
const MOST_WORK: usize = 3_000_000;
/// The work of even the smallest table's eigenvalue.
const OVERHEAD: usize = 500;
/// A larger network gets fewer tables, but never too few for a p-value of 0.005.
const LEAST_TABLES: usize = 200;
/// The answer is no when this many tables show communities as clearly (Besag and Clifford, 1991).
const EXCEEDANCES: usize = 8;
/// The answer is yes, beyond doubt, when the network lies this many standard deviations above the null tables.
const FAR: f64 = 10.0;
/// A larger p-value is no evidence by anyone's threshold, so a second test could not change a verdict.
const WORTH_CONFIRMING: f64 = 0.1;
/// Two statistics tie if they differ by less than this.
const ROUNDING: f64 = 1e-6;

/// Whether the test takes all of `network`, and not a sample.
pub(super) fn takes_all(network: &Packed) -> bool {
    network.edges() <= MOST_EDGES && network.shape().rows.min(network.shape().cols) <= MOST_NODES
}

/// It is 0 if the network lies far beyond all null tables.
///
/// Null tables of the weights as they are suit counts, but not a skewed law such as Pareto's. Those of the weights
/// without the rows' effects suit any law that multiplies, but not small counts. So communities must beat both.
pub(super) fn p_value(component: &Component) -> Result<f64> {
    let Component { packed, observer, .. } = component;
    // Clear communities are beyond doubt in a small sample already.
    if packed.edges() > 2 * FEW_EDGES
        && of_sample(sample(packed, FEW_EDGES)?, ROUNDS[0], observer)? == 0.0
    {
        return Ok(0.0);
    }
    of_sample(sample(packed, MOST_EDGES)?, ROUNDS[2], observer)
}

/// With up to that many `tables` in each set.
fn of_sample(network: EdgeList, tables: usize, observer: &Observer) -> Result<f64> {
    if network.edges.is_empty() {
        return Ok(1.0);
    }
    let first = against_null_tables(&network, tables, observer)?;
    if first > WORTH_CONFIRMING || network.edges.iter().all(|edge| edge.2 == network.edges[0].2) {
        return Ok(first);
    }
    Ok(first.max(against_null_tables(&without_row_effects(network), tables, observer)?))
}

fn against_null_tables(network: &EdgeList, limit: usize, observer: &Observer) -> Result<f64> {
    let (swaps, overlaps) = (Swaps::new(network), Overlaps::new(network));
    let mut tables =
        vec![overlaps.of(&network.edges.iter().map(|edge| edge.0).collect::<Vec<_>>())];
    let work = swaps.steps() + tables[0].len() + OVERHEAD;
    let most = (MOST_WORK / work).clamp(LEAST_TABLES, ROUNDS[2]).min(limit);
    let mut p_value = 1.0;
    for round in ROUNDS.map(|round| round.min(most)) {
        while tables.len() < round {
            observer.report(Stage::Testing, tables.len() - 1, None)?;
            let numbers = tables.len()..round.min(tables.len() + ROUNDS[0]);
            let draw = |number| overlaps.of(&swaps.draw(&mut random::stream(0, number as u64)));
            tables.extend(parallel::map(work * numbers.len(), numbers, draw));
        }
        let (as_clear, is_far) = compare(&statistics(&tables));
        // A tiny network has so few null tables that the first twenty can all be alike. More cost it next to nothing.
        let is_cheap = work * ROUNDS[2] <= MOST_WORK && round < ROUNDS[1];
        if is_far && as_clear == 1 && !is_cheap {
            return Ok(0.0);
        }
        p_value = as_clear as f64 / round as f64;
        if as_clear >= EXCEEDANCES || round == most {
            break;
        }
    }
    Ok(p_value)
}

/// How many tables show communities as clearly as the first by the better of their `statistics`, itself included,
/// and whether it lies [`FAR`] beyond the others.
fn compare(statistics: &[[f64; 2]]) -> (usize, bool) {
    let standardizer = |tables: &[[f64; 2]]| {
        let moments = [0, 1].map(|which| {
            let values = || tables.iter().map(|table| table[which]);
            let mean = values().sum::<f64>() / tables.len() as f64;
            let variance =
                values().map(|value| (value - mean).powi(2)).sum::<f64>() / tables.len() as f64;
            (mean, variance.sqrt() + ROUNDING)
        });
        move |table: &[f64; 2]| {
            let [a, b] = [0, 1].map(|which| (table[which] - moments[which].0) / moments[which].1);
            a.max(b)
        }
    };
    let score = standardizer(statistics);
    let as_clear =
        statistics.iter().filter(|table| score(table) >= score(&statistics[0]) - ROUNDING);
    (as_clear.count(), standardizer(&statistics[1..])(&statistics[0]) > FAR)
}

/// Up to [`MOST_NODES`] of the shorter side as rows, with so many of the other side that about that many `edges` are left.
fn sample(network: &Packed, edges: usize) -> Result<EdgeList> {
    let (shape, short) = (network.shape(), network.shorter_side());
    let of_short = (MOST_NODES as f64 / shape[short] as f64).min(1.0);
    let of_long = edges as f64 / (network.edges() as f64 * of_short);
    let nodes = Both::new(|side: Side| {
        let (share, seed) = if side == short { (of_short, 0) } else { (of_long, 1) };
        (0..shape[side] as u32)
            .filter(|&node| random::uniform(seed, node as usize) < share)
            .collect()
    });
    let mut sample = EdgeList::among(network, &nodes)?.with_rows(short);
    // In a sparse network, most of the other side has no edge to the sample.
    let mut numbering = Numbering::default();
    sample.edges.iter_mut().for_each(|edge| edge.1 = numbering.number(edge.1 as usize) as u32);
    sample.shape.cols = numbering.count();
    Ok(sample)
}

/// Divides each row's weights by its effect in a least-squares fit of row and column effects to the log-weights.
///
/// A null table keeps a row's mean log-weight, but not its variance: a heavy row gets cells from light ones. With a
/// skewed law, that alone would set the network apart from its null tables.
fn without_row_effects(mut network: EdgeList) -> EdgeList {
    /// The rounds of backfitting. A full table needs one.
    const ROUNDS: usize = 5;
    let logs: Vec<f64> = network.edges.iter().map(|edge| libm::log(edge.2.into())).collect();
    let mut effects = network.shape.map(|nodes| vec![0.0; nodes]);
    for side in [Side::Col, Side::Row].repeat(ROUNDS) {
        let mut sums = vec![(0.0, 0.0); network.shape[side]];
        for (edge, log) in network.edges.iter().zip(&logs) {
            let (own, other) = side.orient((edge.0 as usize, edge.1 as usize));
            sums[own] = (sums[own].0 + log - effects[side.other()][other], sums[own].1 + 1.0);
        }
        effects[side] = sums.into_iter().map(|(sum, count)| sum / f64::max(count, 1.0)).collect();
    }
    for (edge, log) in network.edges.iter_mut().zip(logs) {
        edge.2 = libm::exp((log - effects.rows[edge.0 as usize]).clamp(-80.0, 80.0)) as f32;
    }
    network
}
