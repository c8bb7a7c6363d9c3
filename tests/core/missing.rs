//! Cells that were not observed.

use approx::assert_relative_eq;
use biscore::input::{self, Missing};
use biscore::metrics::adjusted_rand_index;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::nalgebra_sparse::CooMatrix;
use biscore::{BiScore, BlockModel, Side, Unassigned};
use rand::SeedableRng;

use crate::common::clear::{Random, drawn, uneven};
use crate::common::*;
use crate::obvious::blocks;

#[test]
fn a_product_of_effects_is_given_back() {
    let whole = dmatrix![1.; 2.; 5.; 3.] * dmatrix![4., 1., 7., 2.];
    for (missing, mark) in
        [(Missing::Nan, f64::NAN), (Missing::Absent, 0.0), (Missing::Diagonal, 900.0)]
    {
        for scale in [1e-300, 1.0, 1e300] {
            let mut seen = &whole * scale;
            seen.fill_diagonal(mark);
            let full = input::fill(&seen, missing).unwrap();
            assert_relative_eq!(DMatrix::from(full.matrix()) / scale, whole, max_relative = 1e-6);
            assert_eq!(full.notes(), ["filled 4 missing cells of 16"]);
        }
    }
}

#[test]
fn the_diagonal_goes_by_name() {
    let cites = [("a", "b", 2), ("a", "a", 99), ("a", "x", 4), ("b", "a", 9), ("b", "x", 12)];
    let full = input::fill(&input::edges(cites).unwrap(), Missing::Diagonal).unwrap();
    assert_eq!(full.names(Side::Col), ["b", "a", "x"]);
    assert_relative_eq!(
        DMatrix::from(full.matrix()),
        dmatrix![2., 3., 4.; 6., 9., 12.],
        epsilon = 1e-3
    );
}

#[test]
fn who_was_measured_makes_no_community() {
    let random = &mut Random::seed_from_u64(1);
    let mut masked = |inside| {
        let counts =
            drawn("Poisson", &uneven(&blocks((60, 80), 2, inside, 3.0), 0.5, random), random);
        let seen =
            counts.map_with_location(|i, j, count| if i < 30 && j < 32 { f64::NAN } else { count });
        input::fill(&seen, Missing::Nan).unwrap()
    };
    assert!(!BiScore::hierarchy().fit(&masked(3.0)).unwrap().has_structure());
    let fit = BlockModel::new(2, 2).fit(&masked(7.0)).unwrap();
    let truth: Vec<usize> = (0..60).map(|row| row % 2).collect();
    assert_eq!(adjusted_rand_index(&truth, fit.rows().labels()).unwrap(), 1.0);
}

#[test]
fn a_node_that_was_never_observed_has_no_label() {
    let full = input::fill(&clean().insert_row(4, f64::NAN), Missing::Nan).unwrap();
    let fit = BlockModel::new(2, 2).fit(&full).unwrap();
    assert_eq!(fit.rows().unassigned(), [(4, Unassigned::NoEdges)]);
}

#[test]
fn what_cannot_be_filled_is_an_error() {
    assert_fails(input::fill(&dmatrix![1., -1.], Missing::Nan), &["row 0, column 1"]);
    assert_fails(input::fill(&dmatrix![1., f64::NAN], Missing::Absent), &["NaN"]);
    assert_fails(input::fill(&dmatrix![1., 1.], Missing::Diagonal), &["no diagonal"]);
    assert_fails(
        input::fill(&CooMatrix::<f64>::new(10_001, 10_000), Missing::Absent),
        &["limit is 100000000"],
    );
}
