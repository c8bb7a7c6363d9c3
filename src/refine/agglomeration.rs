//! A side of a small network, merged from single nodes.
//!
//! This needs neither singular vectors nor k-means, so no seed plays a part.

use nalgebra::DMatrix;

use super::merger::{Group, Merge, Merger, reassign};
use super::tuning::{FEW_NODES, NODE_SWEEPS, NULL_TABLES, NULL_WORK};
use super::weights::Transformed;
use crate::error::Result;
use crate::side::{Both, Side};
use crate::small::{EdgeList, SMALL, Swaps};
use crate::support::{parallel, random, renumber};

pub(crate) struct Agglomeration {
    /// Each node, with its share of all the weight into each node of the other side.
    nodes: Vec<Group>,
    pub(crate) merges: Vec<Merge>,
    /// What each of those merges loses in null tables.
    pub(crate) by_chance: Vec<f64>,
}

impl Agglomeration {
    /// That of each side which has few nodes, if the network is small. Unless the weights are Poisson counts, it
    /// takes their logarithms: among single nodes, the scatter of a few heavy cells would outweigh all else.
    pub(crate) fn of_sides(read: &Transformed<'_>, is_poisson: bool) -> Result<Both<Option<Self>>> {
        let network = &if is_poisson { read.component() } else { read.before_logarithm() }.packed;
        let short = network.shorter_side();
        if network.edges() > SMALL || network.shape()[short] > FEW_NODES {
            return Ok(Both::default());
        }
        let list = EdgeList::new(network)?.with_rows(short);
        let counts = || list.edges.iter().map(|edge| edge.2.into()).collect();
        let (weights, swaps) =
            (if is_poisson { counts() } else { list.damped() }, Swaps::new(&list));
        let (total, work) = (weights.iter().sum::<f64>(), list.edges.len() * list.shape.rows);
        let nulls = (NULL_WORK / work).clamp(NULL_TABLES.0, NULL_TABLES.1);
        // Table 0 is the network itself.
        let mut tables = parallel::map(work * nulls, 0..=nulls, |number| {
            let rows = match number {
                0 => list.edges.iter().map(|edge| edge.0).collect(),
                _ => swaps.draw(&mut random::stream(1, number as u64)),
            };
            Both::new(|side| {
                let (nodes, others) = side.orient(network.shape().pair());
                (nodes <= FEW_NODES).then(|| {
                    let mut table = DMatrix::zeros(others, nodes);
                    for ((edge, &row), weight) in list.edges.iter().zip(&rows).zip(&weights) {
                        let (node, other) =
                            side.orient(short.orient((row as usize, edge.1 as usize)));
                        table[(other, node)] = weight / total;
                    }
                    let nodes = Group::of_columns(&table, |_| [1.0, 0.0]);
                    let merges = Merger::without_discount(nodes.clone()).merges();
                    Self { by_chance: vec![0.0; merges.len()], nodes, merges }
                })
            })
        });
        let mut own = tables.remove(0);
        for (null, side) in tables.iter().flat_map(|null| Side::BOTH.map(|side| (null, side))) {
            if let Some((own, null)) = own[side].as_mut().zip(null[side].as_ref()) {
                let losses = own.by_chance.iter_mut().zip(&null.merges);
                losses.for_each(|(mean, merge)| *mean += merge.loss / nulls as f64);
            }
        }
        Ok(own)
    }

    /// The labels of the level with up to `count` communities.
    pub(crate) fn labels(&self, count: usize) -> Vec<usize> {
        let mut labels: Vec<usize> = (0..self.nodes.len()).collect();
        for merge in &self.merges[..self.nodes.len().saturating_sub(count)] {
            let [kept, gone] = merge.members.map(|node| labels[node]);
            labels.iter_mut().filter(|label| **label == gone).for_each(|label| *label = kept);
        }
        renumber(&mut labels);
        labels
    }

    /// The same, once each node has moved to the community where it loses least.
    pub(crate) fn polished(&self, count: usize) -> Vec<usize> {
        let mut labels = self.labels(count);
        for _ in 0..NODE_SWEEPS {
            let before = labels.clone();
            reassign(&self.nodes, &mut labels);
            if labels == before {
                break;
            }
        }
        labels
    }
}
