//! Two statistics of how much the rows of a table share their neighbours.
//!
//! The *overlap* of two rows is the sum over the columns of the product of their weights, over the column's total.
//! Each table's overlaps become standard scores among all the tables. Their largest eigenvalue shows a few large
//! communities, and their sum of squares shows many small ones. Either alone misses the other kind.

use nalgebra::{DMatrix, DVector};

use crate::refine::tuning::LANCZOS_STEPS;
use crate::small::EdgeList;
use crate::support::simd::vectorized;
use crate::support::{parallel, random};

/// Every pair's variance gets this share of the mean one added, so that no pair of light rows decides alone.
const SMOOTHING: f64 = 0.2;
/// Overlaps that differ by less than this share of the largest differ only by rounding.
const ROUNDING: f64 = 1e-10;

/// What does not change from one table to the next.
pub(super) struct Overlaps {
    rows: usize,
    /// For each column with several edges, their numbers and their damped weights over the root of their total.
    columns: Vec<Vec<(usize, f64)>>,
}

impl Overlaps {
    pub(super) fn new(network: &EdgeList) -> Self {
        let mut columns = vec![Vec::new(); network.shape.cols];
        for (number, (edge, weight)) in network.edges.iter().zip(network.damped()).enumerate() {
            columns[edge.1 as usize].push((number, weight));
        }
        columns.retain(|column| column.len() > 1);
        for column in &mut columns {
            let root = column.iter().map(|edge| edge.1).sum::<f64>().sqrt();
            column.iter_mut().for_each(|edge| edge.1 /= root);
        }
        Self { rows: network.shape.rows, columns }
    }

    /// Those of the table in which the edges have these `rows`. The diagonal is zero.
    pub(super) fn of(&self, rows: &[u32]) -> DMatrix<f64> {
        let (count, mut column) = (self.rows, Vec::new());
        let mut sums = DMatrix::zeros(count, count);
        for edges in &self.columns {
            column.clear();
            column.extend(edges.iter().map(|&(edge, weight)| (rows[edge] as usize, weight)));
            for (place, &(row, weight)) in column.iter().enumerate() {
                let sums: &mut [f64] = &mut sums.as_mut_slice()[row * count..][..count];
                column[..place]
                    .iter()
                    .for_each(|&(other, product)| sums[other] += weight * product);
            }
        }
        &sums + sums.transpose()
    }
}

/// The largest eigenvalue and the sum of squares, for each of the `tables` of overlaps.
pub(super) fn statistics(tables: &[DMatrix<f64>]) -> Vec<[f64; 2]> {
    let (rows, count) = (tables[0].nrows(), tables.len() as f64);
    let mean = tables[1..].iter().fold(tables[0].clone(), |sum, table| sum + table) / count;
    // A pair's own variance, from few tables, would be too rough and hide small blocks. So each row gets one.
    let mut spreads =
        DVector::repeat(rows, (ROUNDING * mean.max()).powi(2).max(f64::MIN_POSITIVE.cbrt()));
    for table in tables {
        for (own, mean) in table.as_slice().chunks(rows).zip(mean.as_slice().chunks(rows)) {
            for ((spread, own), mean) in spreads.as_mut_slice().iter_mut().zip(own).zip(mean) {
                *spread += (own - mean).powi(2);
            }
        }
    }
    let (spreads, usual) =
        (&spreads / (count * rows as f64), spreads.mean() / (count * rows as f64));
    let scales = DMatrix::from_fn(rows, rows, |a, b| {
        (spreads[a] * spreads[b] / usual + SMOOTHING * usual).sqrt().recip()
    });

    // A row that overlaps more with all others is only a little heavier than in the null tables. So each pair's
    // score is regressed on its mean times the sum of an effect for each of its rows.
    let design = mean.component_mul(&scales);
    let mut normal = design.component_mul(&design);
    normal.set_diagonal(&normal.column_sum().map(|sum| sum * (1.0 + 1e-9) + 1e-9));
    let normal = normal.cholesky();
    parallel::map(tables.len() * rows * rows * LANCZOS_STEPS, tables, |table| {
        let mut scores = (table - &mean).component_mul(&scales);
        let mut effects =
            DVector::from_fn(rows, |row, _| scores.column(row).dot(&design.column(row)));
        normal.iter().for_each(|normal| normal.solve_mut(&mut effects));
        let columns = scores.as_mut_slice().chunks_mut(rows).zip(design.as_slice().chunks(rows));
        for ((scores, design), own) in columns.zip(&effects) {
            for ((score, design), other) in scores.iter_mut().zip(design).zip(effects.as_slice()) {
                *score -= design * (own + other);
            }
        }
        [largest_eigenvalue(&scores), scores.norm_squared()]
    })
}

/// That of a symmetric `matrix`, from a fixed start.
fn largest_eigenvalue(matrix: &DMatrix<f64>) -> f64 {
    let (len, steps) = (matrix.nrows(), LANCZOS_STEPS.min(matrix.nrows()));
    let mut vector = DVector::from_fn(len, |node, _| random::uniform(0, node) - 0.5).normalize();
    let (mut last, mut tridiagonal) = (DVector::zeros(len), DMatrix::zeros(steps, steps));
    for step in 0..steps {
        // `last` is already multiplied by minus the entry that joins it to `vector`.
        let mut next: DVector<f64> = last;
        vectorized!(for (column, factor) in matrix.as_slice().chunks(len).zip(vector.as_slice()) {
            next.as_mut_slice()
                .iter_mut()
                .zip(column)
                .for_each(|(sum, entry)| *sum += factor * entry);
        });
        tridiagonal[(step, step)] = next.dot(&vector);
        next -= &vector * tridiagonal[(step, step)];
        let norm = next.norm();
        if step + 1 == steps || norm < 1e-6 {
            break;
        }
        tridiagonal[(step + 1, step)] = norm;
        (last, vector) = (vector * -norm, next / norm);
    }
    tridiagonal.symmetric_eigenvalues().max()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_eigenvalue_of_two_blocks_is_the_larger_size_less_one() {
        let blocks = DMatrix::from_fn(50, 50, |a, b| f64::from(a != b && (a < 20) == (b < 20)));
        assert!((largest_eigenvalue(&blocks) - 29.0).abs() < 1e-6);
        assert_eq!(largest_eigenvalue(&DMatrix::zeros(5, 5)), 0.0);
    }
}
