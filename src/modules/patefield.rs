//! Random tables with the totals of a given one (Patefield, 1981).
//!
//! Given the totals that are left, each cell in turn is hypergeometric.

use rand::RngExt;

use crate::error::{Result, ensure, invalid};
use crate::network::{BipartiteNetwork, Signs, checked_edges};
use crate::side::Both;
use crate::support::random::Generator;

/// The most weight in all. The logarithm of its factorial still has five digits after the point.
const MOST: f64 = 4e9;
/// The factorials that are worked out in advance.
const TABULATED: usize = 1 << 16;

pub(super) struct Patefield {
    /// In increasing order, so that the order of the nodes plays no part.
    totals: Both<Vec<u64>>,
    log_factorials: Vec<f64>,
}

impl Patefield {
    pub(super) fn new(network: &dyn BipartiteNetwork) -> Result<Self> {
        let (mut totals, mut fraction) =
            (Both::from(network.shape()).map(|nodes| vec![0.0; nodes]), None);
        checked_edges(network, Signs::NonNegative, |row, col, weight| {
            totals.rows[row] += weight;
            totals.cols[col] += weight;
            fraction = fraction.or((weight.fract() != 0.0).then_some((row, col, weight)));
        })?;
        if let Some((row, col, weight)) = fraction {
            return Err(invalid!(
                "row {row}, column {col} has weight {weight}, but Patefield's null model needs whole numbers; `NullModel::Swap` takes any"
            ));
        }
        let all: f64 = totals.rows.iter().sum();
        ensure!(
            all <= MOST,
            "the weights sum to {all:e}, but Patefield's null model takes at most {MOST:e}; `NullModel::Swap` takes any"
        );
        let totals = totals.map(|totals| {
            let mut totals: Vec<u64> =
                totals.into_iter().map(|total| total as u64).filter(|&total| total > 0).collect();
            totals.sort_unstable();
            totals
        });
        let log_factorials =
            (0..=TABULATED.min(all as usize)).map(|n| libm::lgamma(n as f64 + 1.0)).collect();
        Ok(Self { totals, log_factorials })
    }

    /// The rows and the columns that have weight.
    pub(super) fn shape(&self) -> Both<usize> {
        Both::new(|side| self.totals[side].len())
    }

    /// The cells of a random table that are not 0.
    pub(super) fn draw(&self, random: &mut Generator) -> Vec<(u32, u32, f32)> {
        let (mut cols, mut cells) = (self.totals.cols.clone(), Vec::new());
        let mut all: u64 = cols.iter().sum();
        for (row, &total) in (0..).zip(&self.totals.rows) {
            // What this row has left to place, and what the columns from here on have left.
            let (mut left, mut rest) = (total, all);
            for (col, free) in cols.iter_mut().enumerate().rev() {
                if left == 0 {
                    break;
                }
                let cell = self.hypergeometric([rest, *free, left], random);
                cells.extend((cell > 0).then_some((row, col as u32, cell as f32)));
                (left, rest, *free) = (left - cell, rest - *free, *free - cell);
            }
            all -= total;
        }
        cells
    }

    /// How many of the `marked` are among those `drawn` from `all`, by inversion outwards from the mode.
    fn hypergeometric(&self, [all, marked, drawn]: [u64; 3], random: &mut Generator) -> u64 {
        let (least, most) = ((marked + drawn).saturating_sub(all), marked.min(drawn));
        if least == most {
            return least;
        }
        let log = |n: u64| {
            self.log_factorials
                .get(n as usize)
                .copied()
                .unwrap_or_else(|| libm::lgamma(n as f64 + 1.0))
        };
        let choose = |n: u64, k: u64| log(n) - log(k) - log(n - k);
        let mode = ((marked + 1) * (drawn + 1) / (all + 2)).clamp(least, most);
        let chance = libm::exp(
            choose(marked, mode) + choose(all - marked, drawn - mode) - choose(all, drawn),
        );
        // The chance of x + 1 over that of x.
        let ratio = |x: u64| {
            ((marked - x) * (drawn - x)) as f64 / ((x + 1) * (all + x + 1 - marked - drawn)) as f64
        };
        let (mut left, mut up, mut down) =
            (random.random::<f64>() - chance, (mode, chance), (mode, chance));
        // Rounding can leave a trace of the total chance, which goes to the mode.
        while left > 0.0 && up.1.max(down.1) > f64::EPSILON {
            up = if up.0 < most { (up.0 + 1, up.1 * ratio(up.0)) } else { (most, 0.0) };
            if left <= up.1 {
                return up.0;
            }
            down = if down.0 > least {
                (down.0 - 1, down.1 / ratio(down.0 - 1))
            } else {
                (least, 0.0)
            };
            left -= up.1 + down.1;
            if left <= 0.0 {
                return down.0;
            }
        }
        mode
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::dmatrix;

    use super::*;
    use crate::support::random;

    #[test]
    fn tables_keep_the_totals_and_a_cell_is_hypergeometric() {
        let null = Patefield::new(&dmatrix![3., 0., 1.; 1., 2., 3.]).unwrap();
        let mut counts = [0.0; 5];
        for draw in 0..21_000 {
            let mut table = nalgebra::DMatrix::zeros(2, 3);
            null.draw(&mut random::stream(0, draw))
                .into_iter()
                .for_each(|(i, j, w)| table[(i as usize, j as usize)] = w);
            assert_eq!(
                (table.column_sum().as_slice(), table.row_sum().as_slice()),
                (&[4., 6.][..], &[2., 4., 4.][..])
            );
            counts[table[(0, 1)] as usize] += 1f64;
        }
        // C(4, x) C(6, 4 − x), out of C(10, 4) = 210.
        for (count, ways) in counts.into_iter().zip([15.0, 80.0, 90.0, 24.0, 1.0]) {
            assert!((count - 100.0 * ways).abs() < 4.0 * f64::sqrt(100.0 * ways), "{counts:?}");
        }
    }
}
