//! The assignment problem, by shortest augmenting paths (Jonker and Volgenant, 1987).

use nalgebra::DMatrix;

/// For each column a row of its own, so that the sum of their gains is largest. There must be no more
/// columns than rows. It takes O(columns² rows).
pub(crate) fn assign(gains: &DMatrix<i64>) -> Vec<usize> {
    let (rows, cols) = gains.shape();
    // Dual prices, under which no pair gains more than its two prices, and a matched one just that.
    let (mut row_prices, mut col_prices) = (vec![0; rows], vec![0; cols]);
    let (mut row_of, mut col_of) = (vec![0; cols], vec![None; rows]);
    for start in 0..cols {
        // Dijkstra's search from `start` to a free row: each row's distance and the column before it.
        let (mut paths, mut is_reached) = (vec![(i64::MAX, start); rows], vec![false; rows]);
        let (mut col, mut distance) = (start, 0);
        let mut row = loop {
            let mut nearest = (i64::MAX, 0);
            for row in (0..rows).filter(|&row| !is_reached[row]) {
                let slack = row_prices[row] + col_prices[col] - gains[(row, col)];
                if distance + slack < paths[row].0 {
                    paths[row] = (distance + slack, col);
                }
                nearest = nearest.min((paths[row].0, row));
            }
            (distance, is_reached[nearest.1]) = (nearest.0, true);
            let Some(next) = col_of[nearest.1] else { break nearest.1 };
            col = next;
        };
        col_prices[start] -= distance;
        for reached in (0..rows).filter(|&row| is_reached[row]) {
            let shortfall = distance - paths[reached].0;
            row_prices[reached] += shortfall;
            col_of[reached].into_iter().for_each(|col: usize| col_prices[col] -= shortfall);
        }
        loop {
            let col = paths[row].1;
            col_of[row] = Some(col);
            row = std::mem::replace(&mut row_of[col], row);
            if col == start {
                break;
            }
        }
    }
    row_of
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random;

    /// The best sum for the columns from `col` on, by trying every row that is not `taken`.
    fn best(gains: &DMatrix<i64>, col: usize, taken: u32) -> i64 {
        let free = (0..gains.nrows()).filter(|row| col < gains.ncols() && taken >> row & 1 == 0);
        free.map(|row| gains[(row, col)] + best(gains, col + 1, taken | 1 << row))
            .max()
            .unwrap_or(0)
    }

    #[test]
    fn it_matches_trying_every_assignment() {
        for seed in 0..500 {
            let cols = 1 + seed as usize % 6;
            let gain = |i, j| (random::uniform(seed, 8 * i + j) * (2 + seed % 20) as f64) as i64;
            let gains = DMatrix::from_fn(cols + seed as usize / 6 % 3, cols, gain);
            let rows = assign(&gains);
            assert!((1..cols).all(|col| !rows[..col].contains(&rows[col])));
            let sum: i64 = rows.iter().enumerate().map(|(col, &row)| gains[(row, col)]).sum();
            assert_eq!(sum, best(&gains, 0, 0), "{gains}");
        }
    }
}
