//! An order of the nodes that depends only on their edges.
//!
//! This is colour refinement (Weisfeiler and Leman, 1968). In each round, a node's colour is hashed with its weights
//! and its neighbours' colours, until that tells no more nodes apart. Nodes that still tie are nearly always
//! interchangeable, as those of a ring are. So one of them gets a new colour, and the rounds go on.

use super::edges::EdgeList;
use crate::side::{Both, Side};
use crate::support::random::derive;

/// The most edges that all rounds may visit, which takes some tens of milliseconds. Only a long chain or a very
/// symmetric table needs that many, and the ties that are then left keep the order that they came in.
const MOST_VISITS: usize = 1 << 22;

/// The nodes of each side, in the same order however they were numbered.
pub(crate) fn canonical_order(network: &EdgeList) -> Both<Vec<u32>> {
    let graph = Graph::new(network);
    let nodes = network.shape.rows + network.shape.cols;
    // Twins have the very same edges, so their order cannot matter.
    let twins = graph.round(&(0..nodes as u64).collect::<Vec<_>>());
    let (mut colors, mut classes) = (vec![0; nodes], 0);
    for _ in 0..MOST_VISITS / (network.edges.len() + nodes) {
        colors = graph
            .round(&colors)
            .into_iter()
            .zip(colors)
            .map(|(around, own)| derive(own, around))
            .collect();
        let key = |node: usize| (colors[node], node < network.shape.rows);
        let mut order: Vec<usize> = (0..nodes).collect();
        order.sort_unstable_by_key(|&node| key(node));
        let ties = || order.chunk_by(|&a, &b| key(a) == key(b));
        let Some(tie) = ties().find(|tie| tie.iter().any(|&node| twins[node] != twins[tie[0]]))
        else {
            break;
        };
        if std::mem::replace(&mut classes, ties().count()) == classes {
            tie.iter()
                .filter(|&&node| twins[node] == twins[tie[0]])
                .for_each(|&node| colors[node] ^= 1);
        }
    }
    Both::new(|side| {
        let first = side.pick((0, network.shape.rows));
        let mut order: Vec<u32> = (0..network.shape[side] as u32).collect();
        order.sort_by_key(|&node| colors[first + node as usize]);
        order
    })
}

/// Each edge's two nodes, with the columns numbered after the rows, and a hash of its weight.
struct Graph(Vec<([usize; 2], u64)>);

impl Graph {
    fn new(network: &EdgeList) -> Self {
        // A weight goes by its rank, which stays the same when all are scaled and rounded anew.
        let mut weights: Vec<u32> = network.edges.iter().map(|edge| edge.2.to_bits()).collect();
        weights.sort_unstable();
        weights.dedup();
        let edge = |&(row, col, weight): &(u32, u32, f32)| {
            let rank = weights.partition_point(|&bits| bits < weight.to_bits());
            ([row as usize, network.shape[Side::Row] + col as usize], derive(0, rank as u64) | 1)
        };
        Self(network.edges.iter().map(edge).collect())
    }

    /// For each node, a hash of its weights and of the `colors` that they lead to, in any order.
    fn round(&self, colors: &[u64]) -> Vec<u64> {
        let hashes: Vec<u64> = colors.iter().map(|&color| derive(1, color)).collect();
        let mut sums = vec![0u64; colors.len()];
        for &([row, col], weight) in &self.0 {
            sums[row] = sums[row].wrapping_add(weight.wrapping_mul(hashes[col]));
            sums[col] = sums[col].wrapping_add(weight.wrapping_mul(hashes[row]));
        }
        sums
    }
}
