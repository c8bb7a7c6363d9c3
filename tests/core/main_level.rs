//! The tree's number of communities, on random clear networks and on both sides of each size that the code knows.

use biscore::dcbm::HeavyTailed;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::nalgebra_sparse::{CooMatrix, CsrMatrix};
use biscore::{BiScore, BipartiteNetwork};
use rand::SeedableRng;

use crate::common::clear::{Random, clear_network, drawn, uneven};
use crate::common::*;
use crate::obvious::blocks;

fn counts(network: &impl BipartiteNetwork) -> (usize, usize) {
    let main = BiScore::hierarchy().fit(network).unwrap().into_main();
    (main.rows().community_count(), main.cols().community_count())
}

/// Of that many clear networks, those that get their true K and L.
fn right_among(draws: u64) -> usize {
    let right = (0..draws).map(clear_network).filter(|(adj, truth)| counts(adj) == *truth).count();
    println!("the true K and L in {right} of {draws}");
    right
}

#[test]
fn most_clear_networks_get_their_true_counts() {
    assert!(right_among(50) >= 38);
}

#[test]
#[ignore = "a study"]
fn four_in_five_clear_networks_get_their_true_counts() {
    assert!(right_among(500) >= 400);
}

/// A table without noise, whose communities have these `sizes` on both sides.
fn table(rates: &DMatrix<f64>, sizes: &[usize]) -> DMatrix<f64> {
    let labels: Vec<usize> = (0..sizes.len()).flat_map(|c| vec![c; sizes[c]]).collect();
    rates.select_rows(&labels).select_columns(&labels)
}

#[test]
fn a_small_group_beside_a_large_one_overrules_the_test_and_the_summary_says_why() {
    for sizes in [[2, 15], [5, 100]] {
        let tree = BiScore::hierarchy().fit(&table(&dmatrix![10., 1.; 1., 10.], &sizes)).unwrap();
        assert_eq!(tree.main().rows().sizes(), sizes);
        let summary = tree.to_string();
        let is_overruled = summary.contains("(p = ") && summary.contains("it cannot see groups");
        assert_eq!(is_overruled, sizes[1] == 100, "{tree}");
    }
}

#[test]
fn a_staircase_has_its_steps_at_any_size() {
    let steps = DMatrix::from_fn(3, 3, |k, l| if k + l < 3 { 8.0 } else { 0.0 });
    for size in [4, 7, 15, 20, 40] {
        assert_eq!(counts(&table(&steps, &[size; 3])), (3, 3), "steps of {size}");
    }
}

#[test]
fn one_more_node_makes_no_jump() {
    // Up to 64 nodes a side start from single nodes, and null tables have up to 128 nodes and 32,768 edges. The tables
    // are full, so 128 x 256 and 256 x 256 are the last with 32,768 edges and with the 65,536 that are sorted.
    let random = &mut Random::seed_from_u64(1);
    for (rows, cols) in [(64, 90), (128, 200), (128, 256), (256, 256)] {
        let means = uneven(&blocks((rows + 1, cols), 4, 4.0, 1.0), 0.4, random);
        let adj = drawn("log-normal", &means, random);
        let fewer = adj.rows(0, rows).into_owned();
        assert_eq!([counts(&fewer), counts(&adj)], [(4, 4); 2], "{rows} x {cols}");
    }
    // The tables have 195 and 210 edges, on both sides of 200.
    let adj = drawn("Poisson", &blocks((14, 15), 2, 60.0, 15.0), random);
    assert_eq!([counts(&adj.rows(0, 13).into_owned()), counts(&adj)], [(2, 2); 2]);
}

#[test]
fn a_few_rows_with_many_columns_of_one_edge_are_one_community() {
    let mut adj = CooMatrix::new(256, 20_000);
    (0..20_000).for_each(|col| adj.push(col % 256, col, 1.0));
    (0..255).for_each(|col| adj.push(col + 1, col, 1.0));
    assert_eq!(counts(&CsrMatrix::from(&adj)), (1, 1));
}

#[test]
fn the_summary_speaks_of_seeds_only_where_that_holds_for_every_component() {
    let seeded = HeavyTailed::new((100, 90), (3, 3)).mean_degree(12.0).model(1).unwrap().sample(1);
    let small = blocks((40, 40), 2, 9.0, 1.0);
    let is_said = |adj: &DMatrix<f64>| {
        BiScore::hierarchy().fit(adj).unwrap().to_string().contains("from every seed")
    };
    assert!(is_said(&small) && !is_said(&block_diagonal(&[small, DMatrix::from(&seeded)])));
}

#[test]
fn components_of_any_scale_keep_their_shares() {
    let summary = BiScore::hierarchy().fit(&dmatrix![1e200, 0.; 0., 1e-200]).unwrap().to_string();
    assert!(summary.contains("100% of its weight") && !summary.contains("NaN"), "{summary}");
}
