//! Networks in other number types and containers.

use biscore::dcbm::HeavyTailed;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::nalgebra_sparse::CscMatrix;
use biscore::{BipartiteNetwork, Result, Side, input};

use crate::common::*;

#[test]
fn narrow_slices_give_the_same_fit() {
    fn narrow<T: TryFrom<usize, Error: std::fmt::Debug>>(items: &[usize]) -> Vec<T> {
        items.iter().map(|&item| item.try_into().unwrap()).collect()
    }
    // The sparser network has nodes without edges, and stray components.
    for degree in [3.0, 60.0] {
        let adj =
            HeavyTailed::new((3000, 2000), (3, 3)).mean_degree(degree).model(1).unwrap().sample(1);
        let (offsets, indices) =
            (narrow::<i32>(adj.row_offsets()), narrow::<i32>(adj.col_indices()));
        let weights: Vec<f32> = adj.values().iter().map(|&weight| weight as f32).collect();
        let view = input::csr(adj.shape(), &offsets, &indices, &weights).unwrap();
        assert_eq!(fit("refined", (3, 3), &view).unwrap(), fit("refined", (3, 3), &adj).unwrap());

        let adj = CscMatrix::from(&adj);
        let (offsets, indices) =
            (narrow::<i64>(adj.col_offsets()), narrow::<u32>(adj.row_indices()));
        let weights: Vec<u16> = adj.values().iter().map(|&weight| weight as u16).collect();
        let view = input::csc(adj.shape(), &offsets, &indices, &weights).unwrap();
        assert_eq!(fit("biscore", (3, 3), &view).unwrap(), fit("biscore", (3, 3), &adj).unwrap());
    }
}

#[test]
fn bad_slices_say_where() {
    let csr = |offsets: &'static [i32], indices: &'static [i32]| {
        input::csr((2, 3), offsets, indices, &[1f32, f32::NAN])
    };
    assert_fails(csr(&[0, 1, 2], &[0, -1]), &["indices of row 1"]);
    assert_fails(csr(&[0, 2, 2], &[1, 0]), &["indices of row 0"]);
    assert_fails(csr(&[0, -1, 2], &[0, 1]), &["offsets must rise"]);
    assert_fails(csr(&[], &[0, 1]), &["0 were given"]);
    assert_fails(csr(&[0, 1, 2], &[0]), &["1 indices but 2 weights"]);
    assert_fails(
        fit("biscore", (1, 1), &csr(&[0, 1, 2], &[0, 2]).unwrap()),
        &["row 1, column 2", "NaN"],
    );
}

#[test]
fn dense_input_keeps_its_orientation() {
    let expected = dmatrix![1., 2., 3.; 4., 5., 6.];
    assert_eq!(input::matrix(&dmatrix![1f32, 2., 3.; 4., 5., 6.]), expected);
    assert_eq!(
        input::matrix(&dmatrix![1, 2, 3; 0, 0, 0; 4, 5, 6].rows_with_step(0, 2, 1)),
        expected
    );
    assert_eq!(input::rows(&vec![vec![1u8, 2, 3], vec![4, 5, 6]]).unwrap(), expected);
    assert_eq!(input::rows(&Vec::<Vec<f32>>::new()).unwrap().shape(), (0, 0));
    assert_fails(input::rows(&[vec![1, 2], vec![3]]), &["row 1 has 1 weights", "row 0 has 2"]);
}

#[test]
fn a_reference_to_a_network_uses_its_own_products() {
    struct Sevens;
    impl BipartiteNetwork for Sevens {
        fn shape(&self) -> (usize, usize) {
            (1, 1)
        }

        fn for_each_edge(&self, _: &mut dyn FnMut(usize, usize, f64)) {}

        fn multiply(&self, _: Side, _: &DMatrix<f64>) -> Result<DMatrix<f64>> {
            Ok(dmatrix![7.0])
        }

        fn degrees(&self, _: Side) -> Result<Vec<f64>> {
            Ok(vec![77.0])
        }
    }
    assert_eq!(
        BipartiteNetwork::multiply(&&Sevens, Side::Row, &dmatrix![1.0]).unwrap(),
        dmatrix![7.0]
    );
    assert_eq!(BipartiteNetwork::degrees(&&Sevens, Side::Row).unwrap(), [77.0]);
}
