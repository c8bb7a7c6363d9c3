//! The table of two labellings against each other.

use nalgebra::DMatrix;

use super::assignment::assign;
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
        Ok(Self::of_numbers([&numbered(truth), &numbered(found)]))
    }

    /// The labellings must be of one length.
    fn of_numbers(labels: [&[Option<usize>]; 2]) -> Self {
        let sizes = labels.map(|labels| {
            let mut sizes = vec![0; labels.iter().flatten().max().map_or(0, |last| last + 1)];
            labels.iter().flatten().for_each(|&label| sizes[label] += 1);
            sizes
        });
        let pairs = labels[0].iter().zip(labels[1]);
        let mut pairs: Vec<[usize; 2]> = pairs.filter_map(|(&a, &b)| Some([a?, b?])).collect();
        pairs.sort_unstable();
        let cells = pairs.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect();
        Self { nodes: labels[0].len(), sizes, cells }
    }

    /// The most nodes that a one-to-one matching of the labels gets right.
    pub(super) fn best_matching(&self) -> Result<usize> {
        Ok(self.matched_cells()?.iter().map(|cell| cell.1).sum())
    }

    /// The cells of such a matching.
    fn matched_cells(&self) -> Result<Vec<([usize; 2], usize)>> {
        // A cell that outweighs the rest of its row and its column together is in a best matching.
        // Taking those first leaves little for the Hungarian method when the labellings are close.
        let mut taken = self.sizes.each_ref().map(|sizes| vec![false; sizes.len()]);
        let mut matched = Vec::new();
        for &([a, b], count) in &self.cells {
            if 3 * count >= self.sizes[0][a] + self.sizes[1][b] && !taken[0][a] && !taken[1][b] {
                (taken[0][a], taken[1][b]) = (true, true);
                matched.push(([a, b], count));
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
        let mut table = DMatrix::zeros(long.0, short.0);
        let places = long.1.into_iter().zip(short.1).zip(left);
        places.clone().for_each(|(at, cell)| table[at] = cell.1 as i64);
        let partners = assign(&table);
        matched.extend(places.filter(|&((i, j), _)| partners[j] == i).map(|(_, &cell)| cell));
        Ok(matched)
    }
}

/// The pairs of labels in a best one-to-one matching of two labellings of the same nodes.
pub(crate) fn matching(
    first: &[Option<usize>],
    second: &[Option<usize>],
) -> Result<Vec<[usize; 2]>> {
    let cells = Contingency::of_numbers([first, second]).matched_cells()?;
    Ok(cells.into_iter().map(|cell| cell.0).collect())
}
