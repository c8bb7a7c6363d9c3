//! The truncated SVD, against matrices built with a known spectrum.

use approx::assert_abs_diff_eq;
use biscore::nalgebra::{DMatrix, DVector};
use biscore::{BiSc, BipartiteNetwork, Side};
use proptest::prelude::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::common::*;

/// U diag(`spectrum`) Vᵀ for random orthonormal U and V.
fn with_spectrum((rows, cols): (usize, usize), spectrum: &[f64], seed: u64) -> DMatrix<f64> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut basis = |len| {
        DMatrix::from_fn(len, spectrum.len(), |_, _| generator.random::<f64>() - 0.5).qr().q()
    };
    basis(rows)
        * DMatrix::from_diagonal(&DVector::from_column_slice(spectrum))
        * basis(cols).transpose()
}

fn check(shape: (usize, usize), mut spectrum: Vec<f64>, rank: usize, seed: u64) {
    spectrum.truncate(shape.0.min(shape.1));
    spectrum.sort_by(|a, b| b.total_cmp(a));
    let adj = with_spectrum(shape, &spectrum, seed);
    let rank = rank.min(shape.0).min(shape.1);
    spectrum.resize(rank, 0.0);
    for network in [&adj as &dyn BipartiteNetwork, &sparse(&adj)] {
        // The points of BiSC are the singular vectors.
        let found = BiSc::new(1, 1).rank(rank).tolerance(2e-4).fit(network).unwrap();
        approx::assert_relative_eq!(
            found.singular_values(),
            &spectrum[..],
            max_relative = 1e-6,
            epsilon = 1e-7 * spectrum[0]
        );
        let nonzero = spectrum.iter().filter(|&&value| value > 0.0).count();
        let [u, v] = Side::BOTH.map(|side| found.side(side).points().columns(0, nonzero));
        // Two vectors that are each within the tolerance of 2e-4 are orthogonal within twice that.
        for vectors in [u, v] {
            assert_abs_diff_eq!(
                vectors.transpose() * vectors,
                DMatrix::identity(nonzero, nonzero),
                epsilon = 4e-4
            );
        }
        for (i, value) in spectrum[..nonzero].iter().enumerate() {
            let residuals = [
                &adj * v.column(i) - *value * u.column(i),
                adj.tr_mul(&u.column(i)) - *value * v.column(i),
            ];
            assert!(
                residuals
                    .iter()
                    .all(|residual| residual.norm() < 2e-4 * value + 1e-7 * spectrum[0])
            );
        }
    }
}

#[test]
fn ruling_out_more_ties_does_not_wait_for_the_noise_to_converge() {
    let noise = (0..600).map(|i| 2.0 - 1e-6 * f64::from(i * i));
    let spectrum: Vec<f64> = [9.0; 4].into_iter().chain([8.0]).chain(noise).collect();
    let found = BiSc::new(1, 1)
        .rank(5)
        .max_iterations(15)
        .fit(&with_spectrum((700, 650), &spectrum, 1))
        .unwrap();
    approx::assert_relative_eq!(found.singular_values(), &spectrum[..5], max_relative = 1e-6);
}

/// These are large enough for single precision to be tried, and it cannot resolve the second.
#[test]
fn large_matrices_with_many_ties_or_a_wide_range() {
    let tail = |top: f64| (1..300).map(move |i| top * 0.98f64.powi(i));
    check((500, 400), [1.0; 19].into_iter().chain(tail(0.9)).collect(), 21, 1);
    check((400, 500), [1.0, 1e-2, 1e-3].into_iter().chain(tail(1e-4)).collect(), 6, 2);
}

#[test]
fn a_high_rank() {
    check((420, 400), (0..400).map(|i| 0.99f64.powi(i)).collect(), 70, 1);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn distinct_values(rows in 1..200usize, cols in 1..200usize, decay in 0.7..0.999f64, rank in 1..14usize, seed: u64) {
        check((rows, cols), (0..200).map(|i| decay.powi(i)).collect(), rank, seed);
    }

    #[test]
    fn ties_above_a_full_spectrum(copies in prop::collection::vec(1..12usize, 1..4), rank in 1..24usize, seed: u64) {
        let ties = copies.iter().zip([9.0, 7.0, 6.0]).flat_map(|(&copies, value)| vec![value; copies]);
        check((230, 190), ties.chain((0..190).map(|i| 5.0 - 0.02 * f64::from(i))).collect(), rank, seed);
    }

    #[test]
    fn low_rank(
        spectrum in prop::collection::vec(prop::sample::select(&[1.0, 1.0, 0.5, 0.01, 1e-4][..]), 1..10),
        rows in 1..200usize,
        cols in 1..200usize,
        rank in 1..14usize,
        seed: u64,
    ) {
        check((rows, cols), spectrum, rank, seed);
    }
}
