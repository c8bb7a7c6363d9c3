//! Null tables, by swapping cells between rows.
//!
//! A null table keeps each column's own weights and each node's number of edges, and it nearly keeps each row's sum
//! of log-weights. Given those, all tables are equally likely under 0/1 or log-normal noise with any degrees, and
//! about so under other laws. So hubs, bursts and 0/1 data need no rules of their own.

use rand::Rng;

use super::edges::EdgeList;
use crate::support::math::exp;
use crate::support::random::Generator;

/// The swaps that are tried for each edge. With half as many, the null tables of a sparse table with uneven weights
/// stay close to it, which costs power.
const STEPS: usize = 10;
/// A row's sum of log-weights may stray by about this many standard deviations of a single one.
const SLACK: f64 = 0.5;

/// Draws null tables of one network. The nodes that trade cells are its rows, so they should be the shorter side.
pub(crate) struct Swaps<'a> {
    network: &'a EdgeList,
    /// The log of each edge's weight, over the slack. One more entry, 0, stands for an empty cell.
    logs: Vec<f64>,
    /// The edges to choose from. Unusual weights come more than once, or a few heavy cells in a full table would
    /// hardly ever meet.
    picks: Vec<u32>,
}

impl<'a> Swaps<'a> {
    pub(crate) fn new(network: &'a EdgeList) -> Self {
        let (median, count) = (network.median(), network.edges.len() as f64);
        let mut logs: Vec<f64> =
            network.edges.iter().map(|edge| libm::log(f64::from(edge.2) / median)).collect();
        let mean = logs.iter().sum::<f64>() / count;
        let square = logs.iter().map(|log| log * log).sum::<f64>() / count;
        let copies = |log: f64| 1 + (log * log / square.max(f64::MIN_POSITIVE)).round() as usize;
        let picks = (0..)
            .zip(&logs)
            .flat_map(|(edge, &log)| std::iter::repeat_n(edge, copies(log)))
            .collect();
        let slack = SLACK * (square - mean * mean).max(1e-12).sqrt();
        logs.iter_mut().for_each(|log| *log /= slack);
        logs.push(0.0);
        Self { network, logs, picks }
    }

    /// The swaps that a table takes.
    pub(crate) fn steps(&self) -> usize {
        STEPS * self.picks.len()
    }

    /// The row that each edge has in a null table. Its column and its weight stay the same.
    ///
    /// It is a Metropolis chain. A step trades two rows' cells in one column, or in two.
    pub(crate) fn draw(&self, generator: &mut Generator) -> Vec<u32> {
        let (Self { network, logs, picks }, height) = (self, self.network.shape.rows);
        let (empty, mut excess) = (network.edges.len(), vec![0.0; height]);
        let mut rows: Vec<u32> = network.edges.iter().map(|edge| edge.0).chain([0]).collect();
        let starts: Vec<usize> =
            network.edges.iter().map(|edge| edge.1 as usize * height).collect();
        let mut cells = vec![empty as u32; height * network.shape.cols];
        (0..empty).for_each(|edge| cells[starts[edge] + rows[edge] as usize] = edge as u32);
        for _ in 0..self.steps() {
            let (bits, coins) = (generator.next_u64(), generator.next_u64());
            let pick = |bits: u64| picks[((bits * picks.len() as u64) >> 32) as usize] as usize;
            let (e, f) = (pick(bits >> 32), pick(bits & u64::from(u32::MAX)));
            let (i, j, k, l) = (rows[e] as usize, starts[e], rows[f] as usize, starts[f]);
            // These would come into row i in the column of e, and into row k in the column of f.
            let (g, h) = (cells[j + k] as usize, cells[l + i] as usize);
            let in_both = g == empty || (j != l && coins & 1 == 0);
            // Every row must keep its number of edges.
            if i == k || (in_both && (g == empty) != (h == empty)) {
                continue;
            }
            let change = logs[g] - logs[e] + if in_both { logs[f] - logs[h] } else { 0.0 };
            let cost = change * (excess[i] - excess[k] + change);
            let uniform = (coins >> 40) as f32 / (1 << 24) as f32;
            if cost > 0.0 && uniform >= exp(-cost.min(80.0) as f32) {
                continue;
            }
            (excess[i], excess[k]) = (excess[i] + change, excess[k] - change);
            cells.swap(j + i, j + k);
            (rows[e], rows[g]) = (k as u32, i as u32);
            if in_both {
                cells.swap(l + i, l + k);
                (rows[f], rows[h]) = (i as u32, k as u32);
            }
        }
        rows.truncate(empty);
        rows
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use super::*;
    use crate::support::random;

    #[test]
    fn rows_keep_their_edges_and_no_cell_gets_two() {
        let cells = (0..12).flat_map(|row| (0..30).map(move |col| (row, col)));
        let weight = |row, col| random::uniform(1, (30 * row + col) as usize) as f32;
        let edges =
            cells.map(|(row, col)| (row, col, weight(row, col))).filter(|edge| edge.2 > 0.6);
        let network = EdgeList { shape: (12, 30).into(), edges: edges.collect() };
        let mut rows = Swaps::new(&network).draw(&mut random::stream(0, 0));
        let cells: HashSet<_> =
            rows.iter().zip(&network.edges).map(|(&row, edge)| (row, edge.1)).collect();
        assert_eq!(cells.len(), rows.len());
        assert!(!rows.is_sorted());
        rows.sort_unstable();
        assert!(rows.iter().eq(network.edges.iter().map(|edge| &edge.0)));
    }

    #[test]
    fn tables_of_zeros_and_ones_are_equally_likely() {
        // Three rows with one edge each, to three columns, can be arranged in six ways.
        let network = EdgeList {
            shape: (3, 3).into(),
            edges: (0..3).map(|node| (node, node, 1.0)).collect(),
        };
        let mut counts = HashMap::<_, usize>::new();
        for draw in 0..6000 {
            *counts.entry(Swaps::new(&network).draw(&mut random::stream(0, draw))).or_default() +=
                1;
        }
        assert!(
            counts.len() == 6 && counts.values().all(|count| count.abs_diff(1000) < 120),
            "{counts:?}"
        );
    }
}
