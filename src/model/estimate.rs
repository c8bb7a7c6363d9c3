//! Maximum-likelihood estimates, given the labels.

use std::sync::OnceLock;

use super::sums::{Sums, labelled_edges};
use super::{Members, Model, Nodes};
use crate::blocks::{BlockTable, check_dense};
use crate::error::Result;
use crate::linalg::Packed;
use crate::network::{BipartiteNetwork, NetworkView, Roster, Signs, assemble, with_view};
use crate::refine::Rule;
use crate::side::Both;

type Labels<'a> = Both<&'a [Option<usize>]>;

impl Model {
    /// `rules` are those of a refined fit; without them, they are made from the labels.
    pub(crate) fn new(
        network: &dyn BipartiteNetwork,
        labels: Labels<'_>,
        rules: Option<Both<Vec<Rule>>>,
    ) -> Result<Self> {
        // The likelihood needs each pair once.
        with_view(network, |view| Self::of_pairs(network, &view, labels, rules))
    }

    fn of_pairs(
        network: &dyn BipartiteNetwork,
        edges: &dyn BipartiteNetwork,
        labels: Labels<'_>,
        rules: Option<Both<Vec<Rule>>>,
    ) -> Result<Self> {
        let Sums { blocks, degrees, unit } = Sums::new(edges, labels)?;
        let counts = labels.map(|labels| labels.iter().flatten().max().map_or(0, |last| last + 1));
        check_dense(counts)?;

        let sums = blocks.totals();
        let total =
            |side, k: usize| sums.communities[side].get(k).map_or(0.0, |sum| sum * sums.unit);
        let sizes = Both::new(|side| {
            let mut sizes = vec![0.0; counts[side]];
            labels[side].iter().flatten().for_each(|&label| sizes[label] += 1.0);
            sizes
        });
        let parameters: Both<Vec<f64>> = Both::new(|side| {
            let parameter = |(label, degree): (&Option<usize>, &f64)| match *label {
                Some(k) if total(side, k) > 0.0 => degree * sizes[side][k] / total(side, k),
                Some(_) => 1.0,
                None => 0.0,
            };
            labels[side].iter().zip(&degrees[side]).map(parameter).collect()
        });
        let rate = |(k, l, weight): (usize, usize, f64)| {
            (k, l, weight / (sizes.rows[k] * sizes.cols[l]) * unit)
        };
        let rates: BlockTable = blocks.iter().map(rate).collect();

        // The expected weights sum to the observed ones, so only edges contribute.
        let log = |x: f64| libm::log(x.max(f64::from_bits(1)));
        let logs = Both::new(|side| parameters[side].iter().map(|&x| log(x)).collect::<Vec<_>>());
        let log_rates: Vec<f64> = rates.iter().map(|rate| log(rate.2)).collect();
        let mut log_likelihood = 0.0;
        labelled_edges(edges, labels, |(row, col), block, weight| {
            let log_rate = rates.position(block).map_or_else(|| log(0.0), |at| log_rates[at]);
            let log_ratio = logs.rows[row] + logs.cols[col] + log_rate - log(weight);
            log_likelihood = (log_likelihood + weight * log_ratio - stirling_gap(weight))
                .clamp(f64::MIN, f64::MAX);
        })?;

        let mut rules = rules.map_or_else(|| rules_from(edges, labels), Ok)?;
        let mut parameters = parameters;
        let sides = Both::new(|side| Nodes {
            labels: labels[side].to_vec(),
            parameters: std::mem::take(&mut parameters[side]),
            names: Roster::of(network, side),
            rules: std::mem::take(&mut rules[side]),
        });
        let (b, index) = (OnceLock::new(), Both::default());
        let model = Self { rates, counts, b, log_likelihood, sides, members: None, index };
        Ok(Self {
            members: Some(Both::try_new(|side| Members::new(&model, edges, side))?),
            ..model
        })
    }
}

/// ln Γ(x + 1) − (x ln x − x), without the cancellation that a large x would bring.
fn stirling_gap(x: f64) -> f64 {
    if x < 1e4 {
        libm::lgamma(x + 1.0) - x * libm::log(x) + x
    } else {
        0.5 * (libm::log(std::f64::consts::TAU) + libm::log(x)) + 1.0 / 12.0 / x
    }
}

/// The rules that one E-step from certain labels gives.
fn rules_from(network: &dyn BipartiteNetwork, labels: Labels<'_>) -> Result<Both<Vec<Rule>>> {
    let nodes = labels.map(|l| {
        (0..l.len() as u32).filter(|&node| l[node as usize].is_some()).collect::<Vec<_>>()
    });
    let positions = Both::new(|side| {
        let mut positions = vec![0; labels[side].len()];
        nodes[side]
            .iter()
            .zip(0..)
            .for_each(|(&node, position)| positions[node as usize] = position);
        positions
    });
    let mut edges = Vec::new();
    labelled_edges(network, labels, |(row, col), _, w| {
        edges.push((positions.rows[row], positions.cols[col], w))
    })?;
    let matrix = assemble((nodes.rows.len(), nodes.cols.len()), vec![edges])?;
    let packed = Packed::new(NetworkView::of_csr(&matrix), Signs::NonNegative)?;
    let labels = labels.map(|labels| labels.iter().flatten().copied().collect());
    Ok(Rule::of_labels(&packed, &labels, &nodes)?.map(|rule| vec![rule]))
}
