//! Connected components, by a union-find that all threads share.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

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
    edges: Vec<u64>,
}

impl Connectivity {
    /// Returns `None` for a connected network.
    pub(crate) fn find(network: &Packed) -> Result<Option<Self>> {
        if network.is_plainly_connected() {
            return Ok(None);
        }
        let (rows, cols) = network.shape().pair();
        let forest = Forest(parallel::tabulate(1, rows + cols, |i| AtomicU32::new(i as u32)));
        // A sample of the edges is enough to join up most networks.
        let mut trees = rows + cols;
        for portion in [Portion::Sample, Portion::Rest] {
            let count = |links: &mut usize, row, col, _| {
                *links += usize::from(forest.join(row, rows + col))
            };
            trees -= network.fold_portion((portion, 1), || 0, count).into_iter().sum::<usize>();
            if trees == 1 && !network.is_shared() {
                return Ok(None);
            }
        }
        if network.is_shared() {
            for (node, root) in network
                .gather(forest.roots())?
                .into_iter()
                .flat_map(|roots| roots.into_iter().enumerate())
            {
                trees -= usize::from(forest.join(node, root as usize));
            }
        }
        if trees == 1 {
            return Ok(None);
        }
        let mut roots = forest.roots();
        let counts: Vec<AtomicU64> = (0..rows).map(|_| AtomicU64::new(0)).collect();
        let record = |(root, run): (u32, u64)| _ = counts[root as usize].fetch_add(run, Relaxed);
        // Neighbouring edges are mostly of one component, and are recorded together.
        let count = |run: &mut (u32, u64), row: usize, _, _| {
            if run.0 != roots[row] {
                record(std::mem::replace(run, (roots[row], 0)));
            }
            run.1 += 1;
        };
        network.fold(1, || (0, 0), count).into_iter().for_each(record);
        let mut edges: Vec<u64> = counts.into_iter().map(AtomicU64::into_inner).collect();
        network.combine(&mut edges, |sum, edges| *sum += edges)?;

        let roots = Both { cols: roots.split_off(rows), rows: roots };
        Ok(Some(Self { roots, edges }))
    }

    /// The name and the number of edges of each component that has any, in order of first row.
    pub(crate) fn sizes(&self) -> impl Iterator<Item = (u32, usize)> + '_ {
        (0..).zip(self.edges.iter().map(|&edges| edges as usize)).filter(|&(_, edges)| edges > 0)
    }

    /// For each node of a side, the name of its component, or `None` if it has no edge.
    pub(crate) fn membership(&self, side: Side) -> impl Iterator<Item = Option<u32>> + '_ {
        let has_edges = |root: &u32| self.edges.get(*root as usize).is_some_and(|&edges| edges > 0);
        self.roots[side].iter().map(move |&root| Some(root).filter(has_edges))
    }

    /// The components of `whole` with the given increasing names, and their nodes. `view` is what it was
    /// packed from.
    pub(crate) fn extract(
        &self,
        whole: Packed,
        view: Option<NetworkView<'_>>,
        names: &[u32],
    ) -> Result<Vec<(Packed, Nodes)>> {
        let mut members = vec![Nodes::default(); names.len()];
        for side in Side::BOTH {
            for (node, root) in self.roots[side].iter().enumerate() {
                if let Ok(part) = names.binary_search(root) {
                    members[part][side].push(node as u32);
                }
            }
        }
        Self::extract_nodes(whole, view, members)
    }

    /// The same for any sets of `members` that no edge leaves.
    pub(crate) fn extract_nodes(
        whole: Packed,
        view: Option<NetworkView<'_>>,
        members: Vec<Nodes>,
    ) -> Result<Vec<(Packed, Nodes)>> {
        Ok(whole.split(view, &members)?.into_iter().zip(members).collect())
    }
}

/// For each of that many `nodes`, the first node that these `links` connect it to.
pub(crate) fn components(nodes: usize, links: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let forest = Forest((0..nodes as u32).map(AtomicU32::new).collect());
    links.for_each(|(a, b)| _ = forest.join(a, b));
    forest.roots().into_iter().map(|root| root as usize).collect()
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

    fn roots(&self) -> Vec<u32> {
        parallel::tabulate(2, self.0.len(), |node| self.root(node as u32))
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
