//! The table of two labellings against each other.

use pathfinding::kuhn_munkres::kuhn_munkres;
use pathfinding::matrix::Matrix;

use super::{Label, numbered};
use crate::error::{Result, ensure};

/// The largest table that is matched: 128 MB, and seconds of work.
const MAX_CELLS: usize = 1 << 24;

/// A sparse contingency table. Unassigned nodes count in `nodes` and in the other labelling's
/// sizes, but in no cell.
pub(super) struct Contingency {
    pub(super) nodes: usize,
    /// The community sizes of each labelling.
    pub(super) sizes: [Vec<usize>; 2],
    /// The two labels and their count, where that is not zero.
    pub(super) cells: Vec<([usize; 2], usize)>,
}

impl Contingency {
    pub(super) fn new(truth: &[impl Label], found: &[impl Label]) -> Result<Self> {
        let nodes = truth.len();
        ensure!(
            nodes == found.len(),
            "{nodes} true labels cannot be compared with {}",
            found.len()
        );
        let labels = [numbered(truth), numbered(found)];
        let sizes = labels.each_ref().map(|labels| {
            let mut sizes = vec![0; labels.iter().flatten().max().map_or(0, |last| last + 1)];
            labels.iter().flatten().for_each(|&label| sizes[label] += 1);
            sizes
        });
        let pairs = labels[0].iter().zip(&labels[1]);
        let mut pairs: Vec<[usize; 2]> = pairs.filter_map(|(&a, &b)| Some([a?, b?])).collect();
        pairs.sort_unstable();
        let cells = pairs.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect();
        Ok(Self { nodes, sizes, cells })
    }

    /// The most nodes that a one-to-one matching of the labels gets right.
    pub(super) fn best_matching(&self) -> Result<usize> {
        // A cell that outweighs the rest of its row and its column together is in a best matching.
        // Taking those first leaves little for the Hungarian method when the labellings are close.
        let mut taken = self.sizes.each_ref().map(|sizes| vec![false; sizes.len()]);
        let mut matched = 0;
        for &([a, b], count) in &self.cells {
            if 3 * count >= self.sizes[0][a] + self.sizes[1][b] && !taken[0][a] && !taken[1][b] {
                (taken[0][a], taken[1][b]) = (true, true);
                matched += count;
            }
        }
        let left = self.cells.iter().filter(|([a, b], _)| !taken[0][*a] && !taken[1][*b]);
        let [mut short, mut long] = [0, 1].map(|i| {
            let labels = numbered(&left.clone().map(|cell| cell.0[i]).collect::<Vec<_>>());
            let labels: Vec<usize> = labels.into_iter().flatten().collect();
            (labels.iter().max().map_or(0, |last| last + 1), labels)
        });
        if short.0 > long.0 {
            std::mem::swap(&mut short, &mut long);
        }
        if short.0 == 0 {
            return Ok(matched);
        }
        ensure!(
            short.0.saturating_mul(long.0) <= MAX_CELLS,
            "{} communities are too many to match with {}; use the adjusted Rand index",
            short.0,
            long.0
        );
        let mut table = Matrix::new(short.0, long.0, 0i64);
        for (at, (_, count)) in short.1.into_iter().zip(long.1).zip(left) {
            table[at] = *count as i64;
        }
        Ok(matched + kuhn_munkres(&table).0 as usize)
    }
}
