//! Puts the components' answers together into one fit.

use nalgebra::DMatrix;

use super::prepare::{Part, Prepared};
use crate::embed::Embedding;
use crate::fit::Fit;
use crate::partition::{Numbering, Partition};
use crate::posteriors::{Patch, Posteriors};
use crate::refine::{Conclusion, Rule, Weights};
use crate::side::{Both, Side};

/// One component's answer.
pub(crate) struct Solved {
    pub(crate) embedding: Embedding,
    /// Below the number of communities requested.
    pub(crate) labels: Both<Vec<usize>>,
    pub(crate) refined: Option<Refined>,
}

/// What refinement adds to a component's answer.
pub(crate) struct Refined {
    pub(crate) conclusions: Both<Conclusion>,
    pub(crate) weights: Weights,
    pub(crate) outliers: Vec<(usize, usize)>,
}

/// With `joint`, the two sides share one numbering.
pub(crate) fn collect(
    prepared: Prepared,
    mut solved: Vec<Solved>,
    requested: Both<usize>,
    joint: bool,
) -> Fit {
    let Prepared { shape, parts, mut unassigned } = prepared;
    // A community is known by its component and its label there.
    let key = |part: usize, label: usize| label * parts.len() + part;
    let mut numbering = Numbering::default();
    let mut rules = Both::<Vec<Rule>>::default();
    let mut sides = Both::new(|side| {
        if !joint {
            numbering = Numbering::default();
        }
        let mut labels = vec![None; shape[side]];
        for (i, (part, solved)) in parts.iter().zip(&solved).enumerate() {
            for (node, &label) in part.nodes(side).zip(&solved.labels[side]) {
                labels[node] = Some(key(i, label));
            }
        }
        let mut sizes = Vec::new();
        for label in labels.iter_mut().flatten() {
            *label = numbering.number(*label);
            sizes.resize(numbering.count(), 0);
            sizes[*label] += 1;
        }
        let points = solved.iter_mut().map(|s| std::mem::take(&mut s.embedding.points[side]));
        let points = stack(&parts, side, shape[side], points.collect());
        let unassigned = std::mem::take(&mut unassigned[side]);
        let mut posteriors = Posteriors::default();
        for (i, (part, solved)) in parts.iter().zip(&solved).enumerate() {
            let Some(conclusion) = solved.refined.as_ref().map(|r| &r.conclusions[side]) else {
                break;
            };
            let communities: Vec<_> =
                (0..conclusion.posteriors.count).map(|c| numbering.get(key(i, c))).collect();
            posteriors.patches.push(patch(part.nodes(side), conclusion, &communities));
            rules[side].push(conclusion.rule(&communities, part.nodes(side.other())));
        }
        Partition { labels, sizes, unassigned, points, posteriors }
    });
    if joint {
        sides.rows.sizes.resize(numbering.count(), 0);
    }
    let mut singular_values: Vec<f64> =
        solved.iter().flat_map(|s| s.embedding.singular_values.iter().copied()).collect();
    singular_values.sort_by(|a, b| b.total_cmp(a));
    let mut outliers = Vec::new();
    for (part, refined) in parts.iter().zip(solved.iter().flat_map(|s| &s.refined)) {
        let cell = |&(row, col)| (part.node(Side::Row, row), part.node(Side::Col, col));
        outliers.extend(refined.outliers.iter().map(cell));
    }
    outliers.sort_unstable();
    let weights = solved[0].refined.as_ref().map(|refined| refined.weights);
    Fit { sides, singular_values, requested, rules, weights, outliers }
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
    conclusion: &Conclusion,
    communities: &[Option<usize>],
) -> Patch {
    let (kept, communities): (Vec<usize>, _) =
        communities.iter().enumerate().filter_map(|(c, &to)| Some((c, to?))).unzip();
    let nodes: Vec<u32> = nodes.map(|node| node as u32).collect();
    let of_node = |node| kept.iter().map(move |&c| conclusion.posteriors.get(node, c));
    Patch { odds: (0..nodes.len()).flat_map(of_node).collect(), nodes, communities }
}
