//! Puts the components' answers together into one fit.

use nalgebra::DMatrix;

use super::prepare::{Part, Prepared};
use crate::embed::Embedding;
use crate::error::Result;
use crate::fit::{Fit, Partition, Patch};
use crate::metrics::adjusted_rand_index;
use crate::refine::{Estimate, Labels, Rule, Transformed, Weights};
use crate::side::{Both, Side};
use crate::support::Numbering;
use crate::team::digest;

/// A run is compared with this many of those after it, so that the cost is linear in their number.
const COMPARED: usize = 7;

/// One component's answer.
pub(crate) struct Solved {
    embedding: Embedding,
    /// Below the number of communities requested.
    labels: Labels,
    typicality: Both<Vec<f32>>,
    refined: Option<Refined>,
}

/// What refinement adds to a component's answer.
struct Refined {
    estimates: Both<Estimate>,
    weights: Weights,
    outliers: Vec<(usize, usize)>,
}

impl Solved {
    pub(super) fn plain(embedding: Embedding, labels: Labels, typicality: Both<Vec<f32>>) -> Self {
        Self { embedding, labels, typicality, refined: None }
    }

    pub(crate) fn refined(
        prepared: &Prepared,
        embedding: Embedding,
        read: Transformed<'_>,
        estimates: Both<Estimate>,
    ) -> Result<Self> {
        let labels = Both::new(|side| estimates[side].posteriors.labels());
        let typicality = prepared.typicality(read.component(), &labels)?;
        let refined = Refined { estimates, weights: read.weights, outliers: read.outliers };
        Ok(Self { embedding, labels, typicality, refined: Some(refined) })
    }
}

/// With `joint`, the two sides share one numbering.
pub(crate) fn collect(prepared: &Prepared, mut solved: Vec<Solved>, joint: bool) -> Result<Fit> {
    let mut numbering = Numbering::default();
    let mut rules = Both::<Vec<Rule>>::default();
    let mut sides = Both::new(|side| {
        if !joint {
            numbering = Numbering::default();
        }
        partition(prepared, &mut solved, side, &mut numbering, &mut rules[side])
    });
    if joint {
        sides.rows.sizes.resize(numbering.count(), 0);
    }
    if let Some(crew) = &prepared.parts[0].component.observer.crew {
        // Clusterers and starting labels cannot be compared beforehand.
        crew.agree(
            "the labels, so their settings must differ",
            digest([sides.rows.labels(), sides.cols.labels()]),
        )?;
    }
    let mut fit = Fit { rules, ..Fit::new(sides, prepared.fingerprint) };
    fit.blocks = prepared.block_sums(&fit)?;
    fit.singular_values.extend(solved.iter().flat_map(|s| &s.embedding.singular_values));
    fit.singular_values.sort_by(|a, b| b.total_cmp(a));

    let refined: Vec<&Refined> = solved.iter().flat_map(|s| &s.refined).collect();
    fit.outliers = prepared.cells(refined.iter().map(|refined| &refined.outliers[..]));
    fit.weights = refined.first().map(|refined| refined.weights);
    let (rows, cols) = Both::try_new(|side| agreement(&refined, side))?.pair();
    fit.consensus = rows.zip(cols).map(|(rows, cols)| (rows.0, rows.1.min(cols.1)));
    Ok(fit)
}

/// One side's partition. Its components' rules are added to `rules`.
fn partition(
    prepared: &Prepared,
    solved: &mut [Solved],
    side: Side,
    numbering: &mut Numbering,
    rules: &mut Vec<Rule>,
) -> Partition {
    let (parts, nodes) = (&prepared.parts, prepared.shape[side]);
    // A community is known by its component and its label there.
    let key = |part: usize, label: usize| label * parts.len() + part;
    let mut labels = vec![None; nodes];
    for (i, (part, solved)) in parts.iter().zip(&*solved).enumerate() {
        for (node, &label) in part.nodes(side).zip(&solved.labels[side]) {
            labels[node] = Some(key(i, label));
        }
    }
    let mut partition = Partition::new(labels, prepared.unassigned[side].clone(), numbering);
    let points = solved.iter_mut().map(|s| std::mem::take(&mut s.embedding.points[side]));
    partition.points = stack(parts, side, nodes, points.collect());
    if let Some(roster) = &prepared.rosters[side] {
        partition.roster = Some(roster.clone());
        partition.typicality =
            prepared.gather(side, solved.iter().map(|s| &s.typicality[side][..]));
    }

    let estimates = solved.iter().flat_map(|s| &s.refined).map(|r| &r.estimates[side]);
    for (i, (part, estimate)) in parts.iter().zip(estimates.clone()).enumerate() {
        let communities: Vec<_> =
            (0..estimate.posteriors.count).map(|c| numbering.get(key(i, c))).collect();
        partition.posteriors.patches.push(patch(part.nodes(side), estimate, &communities));
        rules.extend(estimate.rule(&communities, part.nodes(side.other())));
    }
    let mut stability = estimates.flat_map(|c| &c.votes).map(|v| &v.stability[..]).peekable();
    partition.stability = stability.peek().is_some().then(|| prepared.gather(side, stability));
    partition
}

/// The runs of a consensus, and the mean adjusted Rand index between two of them.
fn agreement(refined: &[&Refined], side: Side) -> Result<Option<(usize, f64)>> {
    let votes: Vec<_> = refined.iter().flat_map(|r| &r.estimates[side].votes).collect();
    let Some(count) = votes.first().map(|votes| votes.runs.len()) else { return Ok(None) };
    let labels = |run: usize| -> Vec<usize> {
        let parts = votes.len();
        let of_part = |part: usize| votes[part].runs[run].iter().map(move |l| l * parts + part);
        (0..parts).flat_map(of_part).collect()
    };
    let pairs = (0..count).flat_map(|a| (a + 1..count).take(COMPARED).map(move |b| (a, b)));
    let indices = pairs.map(|(a, b)| adjusted_rand_index(&labels(a), &labels(b)));
    let indices = indices.collect::<Result<Vec<f64>>>()?;
    let mean = if count == 1 { 1.0 } else { indices.iter().sum::<f64>() / indices.len() as f64 };
    Ok(Some((count, mean)))
}

/// The components' points as one matrix, with zeros for what is missing.
fn stack(parts: &[Part], side: Side, nodes: usize, mut points: Vec<DMatrix<f64>>) -> DMatrix<f64> {
    if points[0].nrows() == nodes {
        return points.swap_remove(0);
    }
    let mut all = DMatrix::zeros(nodes, points.iter().map(DMatrix::ncols).max().unwrap_or(0));
    for (part, points) in parts.iter().zip(&points) {
        for (axis, column) in points.column_iter().enumerate() {
            part.nodes(side).zip(&column).for_each(|(node, &x)| all[(node, axis)] = x);
        }
    }
    all
}

/// One component's posteriors, given that a node is in a community that was kept.
fn patch(
    nodes: impl Iterator<Item = usize>,
    estimate: &Estimate,
    communities: &[Option<usize>],
) -> Patch {
    let (kept, communities): (Vec<usize>, _) =
        communities.iter().enumerate().filter_map(|(c, &to)| Some((c, to?))).unzip();
    let nodes: Vec<u32> = nodes.map(|node| node as u32).collect();
    let of_node = |node| kept.iter().map(move |&c| estimate.posteriors.get(node, c));
    Patch { odds: (0..nodes.len()).flat_map(of_node).collect(), nodes, communities }
}
