//! Null tables, by swapping cells between rows.
//!
//! A null table keeps each column's own weights and each node's number of edges, and it nearly keeps each row's sum
//! of log-weights. Given those, all tables are equally likely under 0/1 or log-normal noise with any degrees, and
//! about so under other laws. So hubs, bursts and 0/1 data need no rules of their own.

use rand::Rng;

use super::edges::EdgeList;
use crate::support::math::exp;
use crate::support::random::Generator;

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
    /// How often each edge is among them.
    copies: Vec<f32>,
}

impl<'a> Swaps<'a> {
    pub(crate) fn new(network: &'a EdgeList) -> Self {
        let (median, count) = (network.median(), network.edges.len() as f64);
        let mut logs: Vec<f64> =
            network.edges.iter().map(|edge| libm::log(f64::from(edge.2) / median)).collect();
        let mean = logs.iter().sum::<f64>() / count;
        let square = logs.iter().map(|log| log * log).sum::<f64>() / count;
        let copies = |log: f64| 1 + (log * log / square.max(f64::MIN_POSITIVE)).round() as usize;
        let copies: Vec<usize> = logs.iter().copied().map(copies).collect();
        let picks = (0..)
            .zip(&copies)
            .flat_map(|(edge, &copies)| std::iter::repeat_n(edge, copies))
            .collect();
        let slack = SLACK * (square - mean * mean).max(1e-12).sqrt();
        logs.iter_mut().for_each(|log| *log /= slack);
        logs.push(0.0);
        Self {
            network,
            logs,
            picks,
            copies: copies.iter().map(|&copies| copies as f32).chain([0.0]).collect(),
        }
    }

    /// The row that each edge has in a null table, after about so many `steps` for each. Its column and its weight stay
    /// the same.
    ///
    /// It is a Metropolis–Hastings chain. A step trades two rows' cells in one column, or in two.
    pub(crate) fn draw(&self, steps: usize, generator: &mut Generator) -> Vec<u32> {
        let (Self { network, logs, picks, copies }, height) = (self, self.network.shape.rows);
        let (empty, mut excess) = (network.edges.len(), vec![0.0; height]);
        let mut rows: Vec<u32> = network.edges.iter().map(|edge| edge.0).chain([0]).collect();
        let starts: Vec<usize> =
            network.edges.iter().map(|edge| edge.1 as usize * height).collect();
        let mut cells = vec![empty as u32; height * network.shape.cols];
        (0..empty).for_each(|edge| cells[starts[edge] + rows[edge] as usize] = edge as u32);
        let mut picks_of_row = vec![0.0; height];
        (0..empty).for_each(|edge| picks_of_row[rows[edge] as usize] += copies[edge]);
        for _ in 0..steps * picks.len() {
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
            let moved = copies[g] - copies[e] + if in_both { copies[f] - copies[h] } else { 0.0 };
            // A trade within one column is proposed by picking one of its edges and any edge of the other's row. So it
            // is not as likely as its reverse, and Hastings's factor makes up for that.
            let proposals = |with_e: f32, with_g: f32| {
                copies[e] * (with_g + copies[g]) + copies[g] * (with_e + copies[e])
            };
            let (of_i, of_k) = (picks_of_row[i], picks_of_row[k]);
            let hastings = if in_both {
                1.0
            } else {
                proposals(of_k - moved, of_i + moved) / proposals(of_i, of_k)
            };
            if uniform >= hastings * exp(-cost.clamp(-80.0, 80.0) as f32) {
                continue;
            }
            (excess[i], excess[k]) = (excess[i] + change, excess[k] - change);
            (picks_of_row[i], picks_of_row[k]) = (of_i + moved, of_k - moved);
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
        let mut rows = Swaps::new(&network).draw(10, &mut random::stream(0, 0));
        let cells: HashSet<_> =
            rows.iter().zip(&network.edges).map(|(&row, edge)| (row, edge.1)).collect();
        assert_eq!(cells.len(), rows.len());
        assert!(!rows.is_sorted());
        rows.sort_unstable();
        assert!(rows.iter().eq(network.edges.iter().map(|edge| &edge.0)));
    }

    #[test]
    fn weighted_tables_follow_the_exact_law() {
        // Only the first three columns can trade their cells, which makes eight tables.
        let table = [[8., 1., 1., 3., 3., 3., 3., 3.], [2., 2., 2., 0., 0., 0., 0., 0.]];
        let cells = (0..2)
            .flat_map(|row| (0..8).map(move |col| (row, col, table[row as usize][col as usize])));
        let network =
            EdgeList { shape: (2, 8).into(), edges: cells.filter(|cell| cell.2 > 0.0).collect() };
        let logs: Vec<f64> = network.edges.iter().map(|edge| f64::from(edge.2).ln()).collect();
        let variance = logs.iter().map(|x| x * x).sum::<f64>() / 11.0
            - (logs.iter().sum::<f64>() / 11.0).powi(2);
        // Both rows stray by the same amount, and each has a normal law.
        let density = |traded: usize| {
            let stray: f64 = (0..3)
                .filter(|col| traded >> col & 1 == 1)
                .map(|col| logs[8 + col] - logs[col])
                .sum();
            (-stray * stray / (SLACK * SLACK * variance)).exp()
        };
        let (swaps, mut counts) = (Swaps::new(&network), [0.0; 8]);
        for draw in 0..2000 {
            let rows = swaps.draw(2000, &mut random::stream(0, draw));
            counts[(0..3).map(|col| (rows[col] as usize) << col).sum::<usize>()] += 1.0 / 2000.0;
        }
        let total: f64 = (0..8).map(density).sum();
        assert!(
            (0..8).all(|table| (counts[table] - density(table) / total).abs() < 0.035),
            "{counts:?}"
        );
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
            *counts
                .entry(Swaps::new(&network).draw(10, &mut random::stream(0, draw)))
                .or_default() += 1;
        }
        assert!(
            counts.len() == 6 && counts.values().all(|count| count.abs_diff(1000) < 120),
            "{counts:?}"
        );
    }
}
