//! Networks that are not connected.

use biscore::dcbm::{Dcbm, HeavyTailed};
use biscore::metrics::error_rate;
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
        assert!(found.to_string().contains("1 unassigned, outside the large components"));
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

#[test]
fn a_surplus_community_goes_to_the_component_that_has_it() {
    let block = |b: DMatrix<f64>, seed| {
        let (k, l) = b.shape();
        let labels = |count: usize| (0..60).map(|node| node * count / 60).collect();
        let model = Dcbm::new(b, labels(k), labels(l), vec![1.0; 60], vec![1.0; 60]).unwrap();
        DMatrix::from(&model.sample(seed))
    };
    for seed in 0..5 {
        // The second has the larger singular values, and only two kinds of column.
        let blocks = [
            block(dmatrix![8., 4., 1.; 1., 4., 8.], seed),
            block(dmatrix![12., 1.; 1., 12.], seed),
        ];
        for method in ["biscore", "nbisc", "refined"] {
            let found = fit(method, (4, 5), &block_diagonal(&blocks)).unwrap();
            assert_eq!(found.cols().sizes(), [20, 20, 20, 30, 30], "{method}");
        }
    }
}

#[test]
fn blocks_in_a_chain_are_found_though_the_first_vector_fades_along_it() {
    for (count, size) in [(6, 100), (10, 30), (5, 8)] {
        let block = |c: usize| {
            let noise = HeavyTailed::new((size, size), (1, 1)).tail(20.0);
            let degree = size as f64 * (8.0 - 4.0 * c as f64 / count as f64);
            DMatrix::from(&noise.mean_degree(degree).model(c as u64).unwrap().sample(c as u64))
        };
        let mut adj = block_diagonal(&(0..count).map(block).collect::<Vec<_>>());
        (1..count).for_each(|c| adj[(c * size - 1, c * size)] = 1.0);
        let found = fit("biscore", (count, count), &sparse(&adj)).unwrap();
        let truth: Vec<usize> = (0..count * size).map(|node| node / size).collect();
        // The rows that link two blocks lie between them, with an exact SVD too.
        let wrong = error_rate(&truth, found.rows().labels()).unwrap() * truth.len() as f64;
        assert!(wrong < count as f64, "{count} blocks: {wrong} rows are wrong");
    }
}

#[test]
fn thousands_of_components_cost_no_more_than_each_alone() {
    let network = biscore::NamedNetwork::from_edges((0..20_000).map(|i| (i, i, 1.0))).unwrap();
    let found = fit("refined", (20_000, 20_000), &network).unwrap();
    assert_eq!(found.rows().sizes(), [1; 20_000]);
    assert_fails(found.model(&network), &["20000 x 20000", "3.2 GB"]);
}
