//! The test against null tables, on one component or on a sample of it.
//!
//! It asks whether some nodes of the shorter side share their neighbours more than they do in
//! [null tables](crate::small::Swaps). Those are drawn until the answer is clear.

use super::draws::{Effort, LEAST_P_VALUE};
use super::overlaps::{Overlaps, statistics};
use crate::embed::Component;
use crate::error::Result;
use crate::linalg::Packed;
use crate::progress::{Observer, Stage};
use crate::refine::tuning::{
    EXCEEDANCES, FIRST_LOOK_EDGES, SWAPPED_EDGES, SWAPPED_NODES, SWAPS_PER_EDGE,
};
use crate::side::{Both, Side};
use crate::small::{EdgeList, Swaps, sampled};
use crate::support::{Numbering, parallel, random};

/// Whether the test takes all of `network`, and not a sample.
pub(super) fn takes_all(network: &Packed) -> bool {
    network.edges() <= SWAPPED_EDGES && network.shape()[network.shorter_side()] <= SWAPPED_NODES
}

/// Null tables of the weights as they are suit counts, but not a skewed law such as Pareto's. Those of the weights
/// without the rows' effects suit any law that multiplies, but not small counts. So communities must beat both.
pub(super) fn p_value(component: &Component, effort: Effort) -> Result<f64> {
    /// A larger p-value is no evidence by anyone's threshold, so a second one could not change a verdict.
    const NO_EVIDENCE: f64 = 0.1;
    let Component { packed, observer, .. } = component;
    let of_sample = |edges: usize, effort: Effort| -> Result<f64> {
        let sample = sample(packed, edges)?;
        let first = against_null_tables(&sample, effort, observer)?;
        let enough = if effort.is_first_look { LEAST_P_VALUE } else { NO_EVIDENCE };
        if first > enough || sample.edges.iter().all(|edge| edge.2 == sample.edges[0].2) {
            return Ok(first);
        }
        Ok(first.max(against_null_tables(&without_row_effects(sample), effort, observer)?))
    };
    if packed.edges() > 2 * FIRST_LOOK_EDGES
        && of_sample(FIRST_LOOK_EDGES, Effort { is_first_look: true, ..effort })? <= LEAST_P_VALUE
    {
        return Ok(LEAST_P_VALUE);
    }
    of_sample(SWAPPED_EDGES, effort)
}

fn against_null_tables(network: &EdgeList, effort: Effort, observer: &Observer) -> Result<f64> {
    if network.edges.is_empty() {
        return Ok(1.0);
    }
    let (swaps, overlaps) = (Swaps::new(network), Overlaps::new(network));
    let mut tables =
        vec![overlaps.of(&network.edges.iter().map(|edge| edge.0).collect::<Vec<_>>())];
    effort.p_value(|count| {
        while tables.len() < count {
            observer.report(Stage::Testing, tables.len() - 1, None)?;
            let numbers = tables.len()..count.min(tables.len() + 2 * EXCEEDANCES);
            let draw = |number| {
                overlaps.of(&swaps.draw(SWAPS_PER_EDGE, &mut random::stream(0, number as u64)))
            };
            tables.extend(parallel::map(
                SWAPS_PER_EDGE * network.edges.len() * numbers.len(),
                numbers,
                draw,
            ));
        }
        Ok(statistics(&tables))
    })
}

/// Some nodes of the shorter side as rows, with so many of the other side that about that many `edges` are left.
fn sample(network: &Packed, edges: usize) -> Result<EdgeList> {
    let (shape, short) = (network.shape(), network.shorter_side());
    let of_short = (SWAPPED_NODES as f64 / shape[short] as f64).min(1.0);
    let of_long = edges as f64 / (network.edges() as f64 * of_short);
    let nodes = short.orient((
        sampled(shape[short], 0.0..of_short, 0),
        sampled(shape[short.other()], 0.0..of_long, 1),
    ));
    let mut sample = EdgeList::among(network, &Both::from(nodes))?.with_rows(short);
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
