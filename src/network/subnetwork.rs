//! A part of a network that remembers where its nodes came from.

use nalgebra_sparse::CsrMatrix;

use super::{BipartiteNetwork, NetworkView, Signs, assemble, checked_edges};
use crate::error::Result;
use crate::side::{Both, Side};

/// A part of a network, from [`Fit::subnetwork`](crate::Fit::subnetwork), which has an example. It
/// keeps the nodes' names, and can be fitted like any network.
#[derive(Clone, Debug, PartialEq)]
pub struct Subnetwork {
    matrix: CsrMatrix<f64>,
    nodes: Both<Vec<usize>>,
    names: Both<Option<Vec<String>>>,
}

impl Subnetwork {
    /// Some `members` of a side, in increasing order, with all their neighbours.
    pub(crate) fn around(
        network: &dyn BipartiteNetwork,
        side: Side,
        members: Vec<usize>,
    ) -> Result<Self> {
        let mut is_member = vec![false; side.pick(network.shape())];
        members.iter().for_each(|&node| is_member[node] = true);
        let mut edges = Vec::new();
        checked_edges(network, Signs::Any, |row, col, weight| {
            edges.extend(is_member[side.pick((row, col))].then_some((row, col, weight)));
        })?;
        let mut neighbors: Vec<usize> =
            edges.iter().map(|e| side.other().pick((e.0, e.1))).collect();
        neighbors.sort_unstable();
        neighbors.dedup();

        let nodes = Both::from(side.orient((members, neighbors)));
        let place = |side: Side, node| nodes[side].partition_point(|&other| other < node) as u32;
        let edges =
            edges.into_iter().map(|(i, j, w)| (place(Side::Row, i), place(Side::Col, j), w));
        let matrix = assemble((nodes.rows.len(), nodes.cols.len()), vec![edges.collect()])?;
        let names = Both::new(|side| {
            let all = network.names(side)?;
            nodes[side].iter().map(|&node| all.get(node).cloned()).collect()
        });
        Ok(Self { matrix, nodes, names })
    }

    /// The number in the whole network of each of its nodes, in increasing order.
    pub fn nodes(&self, side: Side) -> &[usize] {
        &self.nodes[side]
    }

    /// The weights.
    pub fn matrix(&self) -> &CsrMatrix<f64> {
        &self.matrix
    }
}

impl BipartiteNetwork for Subnetwork {
    fn shape(&self) -> (usize, usize) {
        self.matrix.shape()
    }

    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        self.matrix.for_each_edge(visit);
    }

    fn names(&self, side: Side) -> Option<&[String]> {
        self.names[side].as_deref()
    }

    fn as_view(&self) -> Option<NetworkView<'_>> {
        self.matrix.as_view()
    }
}
