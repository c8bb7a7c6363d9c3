//! Connected components, by a union-find that all threads share.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::packed::Packed;
use super::portion::Portion;
use super::survey::Nodes;
use crate::error::Result;
use crate::network::NetworkView;
use crate::side::{Both, Side};
use crate::support::parallel;

/// The components of a network that is not connected.
pub(crate) struct Connectivity {
    /// Each node's component, named by its first node. Columns are counted after the rows.
    roots: Both<Vec<u32>>,
    /// The edges of each component, by its name. Only a row can name a component with an edge.
    edges: Vec<usize>,
}

impl Connectivity {
    /// Returns `None` for a connected network.
    pub(crate) fn find(network: &Packed) -> Option<Self> {
        if network.is_plainly_connected() {
            return None;
        }
        let (rows, cols) = network.shape().pair();
        let forest = Forest(parallel::tabulate(1, rows + cols, |i| AtomicU32::new(i as u32)));
        // A sample of the edges is enough to join up most networks.
        let mut trees = rows + cols;
        for portion in [Portion::Sample, Portion::Rest] {
            let count = |links: &mut usize, row, col, _| {
                *links += usize::from(forest.join(row, rows + col))
            };
            trees -= network.fold_portion(portion, || 0, count).into_iter().sum::<usize>();
            if trees == 1 {
                return None;
            }
        }
        let mut roots = parallel::tabulate(2, rows + cols, |node| forest.root(node as u32));
        let mut edges = vec![0; rows];
        let runs =
            network.fold(Vec::<(u32, usize)>::new, |runs, row, _, _| match runs.last_mut() {
                Some((root, count)) if *root == roots[row] => *count += 1,
                _ => runs.push((roots[row], 1)),
            });
        runs.into_iter().flatten().for_each(|(root, count)| edges[root as usize] += count);

        let roots = Both { cols: roots.split_off(rows), rows: roots };
        Some(Self { roots, edges })
    }

    /// The name and the number of edges of each component that has any, in order of first row.
    pub(crate) fn sizes(&self) -> impl Iterator<Item = (u32, usize)> + '_ {
        (0..).zip(self.edges.iter().copied()).filter(|&(_, edges)| edges > 0)
    }

    /// For each node of a side, the name of its component, or `None` if it has no edge.
    pub(crate) fn membership(&self, side: Side) -> impl Iterator<Item = Option<u32>> + '_ {
        let has_edges = |root: &u32| self.edges.get(*root as usize).is_some_and(|&edges| edges > 0);
        self.roots[side].iter().map(move |&root| Some(root).filter(has_edges))
    }

    /// Packs the components of `view` with the given increasing names, and lists their nodes.
    pub(crate) fn extract(
        &self,
        view: NetworkView<'_>,
        names: &[u32],
    ) -> Result<Vec<(Packed, Nodes)>> {
        let mut members = vec![Nodes::default(); names.len()];
        let mut ranks = Both::new(|side| vec![0; self.roots[side].len()]);
        for side in Side::BOTH {
            for (node, root) in self.roots[side].iter().enumerate() {
                if let Ok(part) = names.binary_search(root) {
                    ranks[side][node] = members[part][side].len() as u32;
                    members[part][side].push(node as u32);
                }
            }
        }
        members
            .into_iter()
            .map(|nodes| Ok((Packed::component(view, &nodes, &ranks)?, nodes)))
            .collect()
    }
}

/// Each node's parent. A parent is always an ancestor with a smaller number, so whichever way
/// threads interleave, a component ends with its first node as the root.
struct Forest(Vec<AtomicU32>);

impl Forest {
    /// Returns whether two trees became one.
    #[inline(always)]
    fn join(&self, a: usize, b: usize) -> bool {
        self.0[a].load(Relaxed) != self.0[b].load(Relaxed) && self.link(a as u32, b as u32)
    }

    #[inline(never)]
    fn link(&self, mut a: u32, mut b: u32) -> bool {
        loop {
            (a, b) = (self.root(a), self.root(b));
            let (low, high) = (a.min(b), a.max(b));
            if a == b || self.0[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok()
            {
                return a != b;
            }
        }
    }

    /// Finds the root, pointing each node on the way at its grandparent.
    fn root(&self, mut node: u32) -> u32 {
        let mut parent = self.0[node as usize].load(Relaxed);
        loop {
            let grandparent = self.0[parent as usize].load(Relaxed);
            if grandparent == parent {
                return parent;
            }
            self.0[node as usize].store(grandparent, Relaxed);
            (node, parent) = (parent, grandparent);
        }
    }
}
