//! Networks that are not connected.

use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::nalgebra_sparse::CsrMatrix;
use biscore::{BiScore, Components, Side, Unassigned};

use crate::common::*;

#[test]
fn nodes_without_edges_are_unassigned() {
    let adj = clean().insert_row(1, 0.0).insert_column(4, 0.0);
    let (offsets, indices) =
        ((0..=5).map(|row| 5 * row).collect(), (0..25).map(|at| at % 5).collect());
    let zeros_stored =
        CsrMatrix::try_from_csr_data(5, 5, offsets, indices, adj.transpose().data.into()).unwrap();
    for method in METHODS {
        for found in [
            fit(method, (2, 2), &adj),
            fit(method, (2, 2), &sparse(&adj)),
            fit(method, (2, 2), &zeros_stored),
        ] {
            let found = found.unwrap();
            assert_labels(&found, "0-011", "0011-");
            assert_eq!(found.rows().unassigned(), [(1, Unassigned::NoEdges)]);
        }
    }
    assert_fails(BiScore::new(5, 2).fit(&adj), &["limit is 4"]);
}

#[test]
fn a_stray_component_is_unassigned_however_heavy() {
    for method in METHODS {
        let found = fit(method, (2, 2), &block_diagonal(&[clean(), dmatrix![1e6]])).unwrap();
        assert_labels(&found, "0011-", "0011-");
        assert_eq!(found.cols().unassigned(), [(4, Unassigned::StrayComponent)]);
        assert!(found.to_string().contains("1 unassigned, in a stray component"));
    }
}

#[test]
fn a_block_diagonal_matrix_gives_its_blocks() {
    let rough = |rows, cols, scale: f64| {
        DMatrix::from_fn(rows, cols, |i, j| scale * (1 + (i * j) % 3) as f64)
    };
    let cases = [
        vec![rough(3, 3, 1.0); 2],
        vec![rough(3, 4, 1.0); 3],
        vec![rough(6, 5, 1000.0), rough(2, 2, 0.001)],
        vec![rough(2, 3, 1e-100), rough(5, 5, 1e100), rough(1, 4, 1.0)],
    ];
    for (blocks, method) in cases.iter().flat_map(|blocks| METHODS.map(|method| (blocks, method))) {
        let truth = |len: fn(&DMatrix<f64>) -> usize| -> String {
            blocks.iter().enumerate().map(|(i, block)| i.to_string().repeat(len(block))).collect()
        };
        let found = fit(method, (blocks.len(), blocks.len()), &block_diagonal(blocks)).unwrap();
        assert_labels(&found, &truth(DMatrix::nrows), &truth(DMatrix::ncols));
    }
}

#[test]
fn further_communities_go_where_the_singular_values_are() {
    let adj = block_diagonal(&[DMatrix::repeat(3, 3, 50.0), clean()]);
    for method in METHODS {
        assert_labels(&fit(method, (3, 3), &adj).unwrap(), "0001122", "0001122");
    }
    assert_labels(&BiScore::new(2, 3).fit(&adj).unwrap(), "0001111", "0001122");
    let values = BiScore::new(3, 3).fit(&adj).unwrap().singular_values().to_vec();
    approx::assert_relative_eq!(&values[..], &[150.0, 10.0, 8.0][..], max_relative = 1e-7);
}

#[test]
fn more_components_than_communities_is_an_error_unless_a_rule_says_otherwise() {
    let adj = block_diagonal(&[DMatrix::repeat(2, 2, 1.0), clean(), DMatrix::repeat(2, 2, 1.0)]);
    assert_fails(BiScore::new(2, 3).fit(&adj), &["3 separate components", "Components::Giant"]);
    assert_labels(
        &BiScore::new(2, 2).components(Components::Giant).fit(&adj).unwrap(),
        "--0011--",
        "--0011--",
    );
    let strict = BiScore::new(3, 3).components(Components::Connected);
    assert_fails(strict.fit(&adj), &["row 0 is not connected"]);
    assert_eq!(strict.fit(&clean()).unwrap().rows().unassigned(), []);
}

#[test]
fn components_are_found_across_tiles_and_threads() {
    // Three interleaved paths, each of which only holds together from end to end.
    let size = 90_000;
    let edges = (0..size)
        .flat_map(|node| [(node, node, 1.0), (node, (node + 3).min(size - 3 + node % 3), 1.0)]);
    let network = biscore::NamedNetwork::from_edges(edges).unwrap();
    let found = BiScore::new(3, 3).tolerance(0.1).fit(&network).unwrap();
    for side in Side::BOTH {
        let path =
            |node: usize| network.names(side)[node].parse::<usize>().ok().map(|name| name % 3);
        assert!((0..size).all(|node| found.side(side).labels()[node] == path(node)));
    }
}
