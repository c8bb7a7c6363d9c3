//! How refinement reads the weights.

use biscore::dcbm::{HeavyTailed, Setting};
use biscore::metrics::error_rate;
use biscore::nalgebra::DMatrix;
use biscore::{BiScore, Side, Weights};

use crate::common::weights::{AMOUNTS, KINDS, amounts, weighted};
use crate::common::*;

#[test]
#[ignore = "a study"]
fn every_kind_of_weight_gives_its_communities_and_their_number() {
    assert_every_kind_is_read(10);
}

#[test]
fn one_draw_of_every_kind_of_weight_gives_its_communities() {
    assert_every_kind_is_read(1);
}

fn assert_every_kind_is_read(seeds: u64) {
    for kind in KINDS {
        let (mut error, mut right) = (0.0, 0);
        for seed in 0..seeds {
            let (adj, truth) = weighted(kind, seed);
            let found = fit("refined", (3, 3), &adj).unwrap();
            error += error_rate(&truth, found.rows().labels()).unwrap() / seeds as f64;
            let best = BiScore::select(1..=8, 1..=8).fit(&adj).unwrap().best();
            right += u64::from((best.k(), best.l()) == (3, 3));
        }
        // The sparse kinds lie at the limit of what the singular values can show.
        let (limit, tenths) = match kind {
            "sparse ratings" => (0.15, 8),
            "sparse log-normal" => (0.15, 9),
            _ => (0.02, 9),
        };
        println!("{kind}: error {error:.3}, (3, 3) in {right} of {seeds}");
        assert!(error <= limit && 10 * right >= tenths * seeds, "{kind}: {error}, {right}");
    }
}

#[test]
fn the_fit_says_how_the_weights_were_read() {
    for (kind, weights, summary) in [
        ("Poisson", Weights::Counts, "read as counts\n"),
        ("sparse ratings", Weights::Counts, "read as counts\n"),
        ("one heavy cell", Weights::Counts, "read as counts, with 1 outlier lowered\n"),
        ("Pareto", Weights::Logarithm, "read as logarithms"),
        ("sparse log-normal", Weights::Logarithm, "read as logarithms"),
    ] {
        let found = fit("refined", (3, 3), &weighted(kind, 0).0).unwrap();
        assert_eq!(found.weights(), Some(weights), "{kind}");
        assert!(found.to_string().contains(summary), "{found}");
    }
    assert_eq!(fit("biscore", (2, 2), &clean()).unwrap().weights(), None);
}

#[test]
fn a_reading_by_hand_is_that_transform_and_nothing_else() {
    let adj = weighted("one heavy cell", 1).0;
    let read = |adj: &DMatrix<f64>, weights| {
        let found = BiScore::new(3, 3).refined().weights_as(weights).fit(adj).unwrap();
        assert_eq!((found.weights(), found.outliers()), (Some(weights), &[][..]));
        found.rows().posteriors().unwrap().clone()
    };
    // The median edge of this network weighs 1.
    let same =
        [(Weights::Logarithm, adj.map(f64::ln_1p)), (Weights::Presence, adj.map(|w| w.min(1.0)))];
    for (weights, transformed) in same {
        assert!((read(&adj, weights) - read(&transformed, Weights::Counts)).amax() < 0.01);
    }
    assert_fails(BiScore::new(3, 3).weights_as(Weights::Counts).fit(&adj), &["refined"]);
}

#[test]
#[ignore = "a study"]
fn one_heavy_edge_changes_nothing_in_the_papers_settings() {
    assert_a_heavy_edge_changes_nothing(25);
}

#[test]
fn one_heavy_edge_changes_nothing_in_the_first_setting() {
    assert_a_heavy_edge_changes_nothing(1);
}

fn assert_a_heavy_edge_changes_nothing(settings: usize) {
    let mut worst = 0f64;
    for (seed, setting) in (0..).zip(Setting::paper()).take(settings) {
        let model = setting.model(seed);
        let adj = model.sample(seed);
        let clean = error(&model, &fit("refined", setting.communities(), &adj).unwrap());
        for weight in [50.0, 1e3, 1e5] {
            let (mut spoilt, at) = (adj.clone(), adj.nnz() / 3);
            spoilt.values_mut()[at] = weight;
            let (row, col, _) = adj.triplet_iter().nth(at).unwrap();
            let found = fit("refined", setting.communities(), &spoilt).unwrap();
            assert_eq!(found.outliers(), [(row, col)]);
            worst = worst.max(error(&model, &found) - clean);
            assert!(worst < 0.02, "{setting:?} with {weight}: {worst}");
        }
    }
    println!("the error rose by at most {worst:.4}");
}

#[test]
fn an_outlier_does_not_win_its_component_a_community() {
    let mut noise = DMatrix::from(
        &HeavyTailed::new((300, 400), (1, 1))
            .mean_degree(200.0)
            .tail(9.0)
            .model(1)
            .unwrap()
            .sample(1),
    );
    noise[(7, 9)] = 1e30;
    let found =
        fit("refined", (4, 4), &block_diagonal(&[weighted("Poisson", 1).0, noise])).unwrap();
    assert_eq!((found.rows().sizes()[3], found.outliers()), (300, &[(307, 409)][..]));
}

#[test]
fn the_cell_where_two_hubs_meet_is_no_outlier() {
    let effect = |node: usize| if node == 0 { 100.0 } else { 1.0 + (node % 3) as f64 };
    let adj = DMatrix::from_fn(30, 30, |i, j| effect(i) * effect(j));
    assert_eq!(fit("refined", (1, 1), &adj).unwrap().outliers(), []);
}

#[test]
fn small_heavy_blocks_are_no_outliers() {
    let adj = DMatrix::from_fn(
        12,
        12,
        |i, j| if i / 2 == j / 2 { 100.0 } else { (1 + i * j % 3) as f64 },
    );
    let found = fit("refined", (6, 6), &adj).unwrap();
    assert_eq!((found.outliers(), found.rows().sizes()), (&[][..], &[2; 6][..]));
}

#[test]
fn new_nodes_are_read_as_the_fitted_ones_were() {
    for kind in ["20 heavy cells", "Pareto", "sparse log-normal"] {
        // Few columns leave the posteriors in doubt, so that they show a difference.
        let adj = weighted(kind, 2)
            .0
            .columns(0, if kind.starts_with("sparse") { 400 } else { 40 })
            .into_owned();
        let found = fit("refined", (3, 3), &adj).unwrap();
        assert!(!found.outliers().is_empty());
        let model = found.model(&adj).unwrap();
        for (row, expected) in adj.row_iter().zip(found.rows().posteriors().unwrap().row_iter()) {
            let new = model.predict(Side::Row, row.iter().copied().enumerate()).unwrap();
            assert!(new.posterior().iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-3));
        }
    }
}

#[test]
fn a_few_zeros_do_not_hide_the_communities_in_a_table_of_amounts() {
    for (kind, seed) in AMOUNTS.into_iter().flat_map(|kind| (0..10).map(move |seed| (kind, seed))) {
        let adj = amounts(kind, seed);
        let truth: Vec<usize> = (0..adj.nrows()).map(|row| row % 3).collect();
        let (refined, tree) =
            (fit("refined", (3, 3), &adj).unwrap(), BiScore::hierarchy().fit(&adj).unwrap());
        assert!(error_rate(&truth, refined.rows().labels()).unwrap() < 0.03, "{kind}, {seed}");
        assert_eq!(
            Side::BOTH.map(|side| tree.main().side(side).community_count()),
            [3, 3],
            "{kind}, {seed}"
        );
    }
}
