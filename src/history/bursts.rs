//! How far each node's weights come in bursts.
//!
//! A move changes how a node's weight is shared *among* the other side's communities. So how it varies between
//! periods *within* each of them is noise alone, and the evidence for a move is scaled down by that.

use nalgebra_sparse::CsrMatrix;

use crate::error::Result;
use crate::network::assemble;
use crate::refine::{Transformed, count_labels};
use crate::side::{Both, Side};

/// A node with few edges borrows the dispersion of the median node, with the weight of this much variance.
const BORROWED: f64 = 10.0;

/// The periods, with their nodes' numbers among those of all.
#[derive(Clone, Copy)]
pub(super) struct Aligned<'a> {
    pub(super) reads: &'a [Option<Transformed<'a>>],
    pub(super) numbers: Both<&'a [Vec<u32>]>,
    pub(super) shape: Both<usize>,
}

impl Aligned<'_> {
    /// Visits the edges of a period: their nodes' numbers in it and among all, and their weights in units of its
    /// typical edge.
    pub(super) fn for_each(
        self,
        period: usize,
        mut visit: impl FnMut((usize, usize), (usize, usize), f64),
    ) {
        let Some(read) = &self.reads[period] else { return };
        let (rows, cols) = self.numbers.map(|numbers| &numbers[period]).pair();
        read.component().packed.for_each(|row, col, weight| {
            visit(
                (row, col),
                (rows[row] as usize, cols[col] as usize),
                f64::from(weight) / read.typical.median,
            );
        });
    }

    /// The weights of all periods.
    pub(super) fn summed(self) -> Result<CsrMatrix<f64>> {
        let edges = |period| {
            let mut edges = Vec::new();
            self.for_each(period, |_, (row, col), weight| {
                edges.push((row as u32, col as u32, weight))
            });
            edges
        };
        assemble(self.shape.pair(), (0..self.reads.len()).map(edges).collect())
    }

    /// For each node, the variance of its weights over what counts would have, in units of the typical edge.
    /// `labels` are those of the `sum` of the periods.
    pub(super) fn dispersions(
        self,
        sum: &CsrMatrix<f64>,
        labels: &Both<Vec<usize>>,
    ) -> Both<Vec<f64>> {
        let groups = Both::new(|side| count_labels(&labels[side.other()]));
        // A block is one node's edges into one community of the other side.
        let block = |side: Side, edge: (usize, usize)| {
            let (node, neighbor) = side.orient(edge);
            node * groups[side] + labels[side.other()][neighbor]
        };
        // For each block, Σ s, Σ s² and Σ s³, where s is an edge's weight in all periods.
        let mut totals = Both::new(|side| vec![[0.0; 3]; self.shape[side] * groups[side]]);
        for (row, col, &s) in sum.triplet_iter() {
            for side in Side::BOTH {
                let [first, second, third] = &mut totals[side][block(side, (row, col))];
                (*first, *second, *third) = (*first + s, *second + s * s, *third + s * s * s);
            }
        }
        // For each node, Σ (a − expected a)² over its edges and the periods, and what counts would give.
        let mut sums = self.shape.map(|nodes| vec![[0.0; 2]; nodes]);
        let mut current = Both::new(|side| vec![[0.0; 2]; totals[side].len()]);
        for period in 0..self.reads.len() {
            self.for_each(period, |_, edge, weight| {
                let total = sum.get_entry(edge.0, edge.1).map_or(0.0, |entry| entry.into_value());
                for side in Side::BOTH {
                    let [first, second] = &mut current[side][block(side, edge)];
                    (*first, *second) = (*first + weight, *second + weight * total);
                    sums[side][side.pick(edge)][0] += weight * weight;
                }
            });
            for side in Side::BOTH {
                for node in self.numbers[side][period].iter().map(|&node| node as usize) {
                    for at in node * groups[side]..(node + 1) * groups[side] {
                        let ([weight, cross], [total, squares, _]) =
                            (std::mem::take(&mut current[side][at]), totals[side][at]);
                        if weight > 0.0 {
                            let (share, [found, expected]) =
                                (weight / total, &mut sums[side][node]);
                            *found += share * (share * squares - 2.0 * cross);
                            // That of a hypergeometric draw.
                            *expected +=
                                (1.0 - squares / (total * total)) * weight * (total - weight)
                                    / (total - 1.0).max(1.0);
                        }
                    }
                }
            }
        }
        Both::new(|side| {
            let mut ratios: Vec<f64> =
                sums[side].iter().filter(|sum| sum[1] > 1.0).map(|sum| sum[0] / sum[1]).collect();
            ratios.sort_unstable_by(f64::total_cmp);
            let common = ratios.get(ratios.len() / 2).copied().unwrap_or(0.0);
            let of_node = |([found, expected], blocks): (&[f64; 2], _)| {
                let within = (found + BORROWED * common) / (expected + BORROWED);
                within + (within - 1.0).max(0.0) * (hidden(blocks) - 1.0)
            };
            sums[side].iter().zip(totals[side].chunks(groups[side])).map(of_node).collect()
        })
    }
}

/// A burst grows with its edge, and one in an edge that is most of its block hardly shows within that. This is
/// how many times as much bursts add to the dispersion among a node's `blocks` as within them.
fn hidden(blocks: &[[f64; 3]]) -> f64 {
    let (mut among, mut within) = ([BORROWED; 2], [BORROWED; 2]);
    for &[total, squares, cubes] in blocks.iter().filter(|block| block[0] > 0.0) {
        let mean = squares / total;
        among = [among[0] + squares, among[1] + total];
        within =
            [within[0] + squares - 2.0 * cubes / total + mean * mean, within[1] + total - mean];
    }
    (among[0] / among[1] / (within[0] / within[1])).max(1.0)
}
