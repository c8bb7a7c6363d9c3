//! Known labels, refits, markers, and what a model predicts.

use biscore::dcbm::{Dcbm, HeavyTailed};
use biscore::metrics::error_rate;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::{BiScore, BlockModel, Error, Fit, NamedNetwork, Side, Unassigned, Weights};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::LogNormal;

use crate::common::*;

fn four_groups() -> Dcbm {
    HeavyTailed::new((600, 500), (4, 4)).mean_degree(40.0).model(1).unwrap()
}

/// The first three rows of each of these classes, labelled in that order.
fn few_known(model: &Dcbm, classes: &[usize]) -> Vec<Option<usize>> {
    let truth = model.labels(Side::Row);
    let is_early =
        |row: usize| truth[..row].iter().filter(|&&class| class == truth[row]).count() < 3;
    (0..truth.len())
        .map(|row| classes.iter().position(|&class| class == truth[row] && is_early(row)))
        .collect()
}

fn share_alike(first: &[Option<usize>], second: &[Option<usize>]) -> f64 {
    first.iter().zip(second).filter(|(a, b)| a == b).count() as f64 / first.len() as f64
}

#[test]
fn the_others_follow_the_known_nodes_and_the_rest_is_found() {
    let (model, order) = (four_groups(), [2, 0, 3, 1]);
    let (adj, truth) = (model.sample(1), model.labels(Side::Row));
    let expected: Vec<_> =
        truth.iter().map(|class| order.iter().position(|c| c == class)).collect();
    for method in [BiScore::new(4, 4), BiScore::new(4, 4).consensus(3)] {
        for classes in [&order[..], &order[..3]] {
            let fit =
                method.clone().known(Side::Row, &few_known(&model, classes)).fit(&adj).unwrap();
            assert!(share_alike(fit.rows().labels(), &expected) > 0.97, "{fit}");
            assert!(error(&model, &fit) < 0.05);
        }
    }
    let fit = BiScore::new(4, 4)
        .known(Side::Col, &few_known(&model, &order[..2]))
        .fit(&adj.transpose())
        .unwrap();
    assert!(error_rate(truth, fit.cols().labels()).unwrap() < 0.03);
}

#[test]
fn a_known_node_stays_put_against_its_edges_and_without_any() {
    // Row 1 is like row 0, row 4 has no edge, and row 5 is in a component of its own, as is row 6.
    let adj = block_diagonal(&[clean() * 9.0, dmatrix![0.0], dmatrix![1.0], dmatrix![1.0]]);
    let known = [Some(1), Some(0), Some(0), None, Some(1), Some(0), None];
    let fit = BiScore::new(2, 2).known(Side::Row, &known).fit(&adj).unwrap();
    assert_eq!(fit.rows().labels(), [Some(1), Some(0), Some(0), Some(0), Some(1), Some(0), None]);
    assert_eq!(fit.rows().unassigned(), [(6, Unassigned::StrayComponent)]);
    assert_eq!(fit.rows().posteriors().unwrap()[(1, 0)], 1.0);
    assert_eq!(fit.model(&adj).unwrap().labels(Side::Row), fit.rows().labels());
    #[cfg(feature = "serde")]
    assert_eq!(postcard::from_bytes::<Fit>(&postcard::to_allocvec(&fit).unwrap()).unwrap(), fit);
}

#[test]
fn known_labels_that_do_not_suit_are_errors() {
    let with = |labels: &[Option<usize>]| BiScore::new(2, 2).known(Side::Row, labels);
    assert_fails(with(&[None; 3]).fit(&clean()), &["3 known labels", "4 rows"]);
    assert_fails(with(&[None, Some(2), None, None]).fit(&clean()), &["row 1", "label 2", "K = 2"]);
    assert_fails(
        with(&[Some(0); 4]).refined_from(&[0; 4], &[0; 4]).fit(&clean()),
        &["refined_from"],
    );
    assert_fails(with(&[Some(0); 4]).over_time().fit(&[clean()]), &["over_time"]);
    assert_eq!(
        with(&[None; 4]).fit(&clean()).unwrap(),
        BiScore::new(2, 2).refined().fit(&clean()).unwrap()
    );
}

#[test]
fn a_refit_keeps_the_numbers_and_labels_new_nodes_on_both_sides() {
    let (model, random) = (four_groups(), &mut Xoshiro256PlusPlus::seed_from_u64(1));
    let edges: Vec<_> =
        model.sample(1).triplet_iter().map(|(row, col, &w)| (row, col, w)).collect();
    let early = edges.iter().filter(|edge| edge.0 < 500 && edge.1 < 450 && random.random_bool(0.9));
    let (early, all) = (
        NamedNetwork::from_edges(early.copied()).unwrap(),
        NamedNetwork::from_edges(edges.iter().rev().copied()).unwrap(),
    );
    let refined = BiScore::new(4, 4).refined();
    let fits = [
        refined.fit(&early).unwrap(),
        refined.consensus(3).fit(&early).unwrap(),
        BiScore::hierarchy().fit(&early).unwrap().into_main(),
    ];
    for before in fits {
        let after = before.model(&early).unwrap().refit(&all).unwrap();
        for side in Side::BOTH {
            let old: Vec<_> =
                early.names(side).iter().map(|name| after.side(side).label_of(name)).collect();
            assert!(share_alike(&old, before.side(side).labels()) > 0.95);
            let truth: Vec<_> = all
                .names(side)
                .iter()
                .map(|name| model.labels(side)[name.parse::<usize>().unwrap()])
                .collect();
            assert!(error_rate(&truth, after.side(side).labels()).unwrap() < 0.04);
        }
    }
}

#[test]
fn a_refit_of_the_papers_counts_moves_no_journal() {
    let fit = BiScore::hierarchy().fit(&journals()).unwrap().into_main();
    let again = fit.model(&journals()).unwrap().refit(&journals()).unwrap();
    assert!(
        Side::BOTH.iter().all(|&side| again.side(side).labels() == fit.side(side).labels()),
        "{again}"
    );
}

#[test]
fn a_refit_can_have_a_whole_side_new_a_community_empty_and_components_joined() {
    let old =
        NamedNetwork::from_edges([("a", "x", 9.0), ("b", "y", 9.0), ("c", "z", 9.0)]).unwrap();
    let model = BiScore::new(3, 3).refined().fit(&old).unwrap().model(&old).unwrap();
    let new = [("d", "z", 20.0), ("d", "x", 1.0), ("e", "x", 20.0), ("f", "w", 5.0)];
    let new = NamedNetwork::from_edges(new).unwrap();
    let fit = model.refit(&new).unwrap();
    assert_eq!(
        (fit.rows().labels(), fit.rows().sizes()),
        (&[Some(2), Some(0), None][..], &[1, 0, 1][..])
    );
    assert_eq!(fit.model(&new).unwrap().refit(&new).unwrap().rows().labels(), fit.rows().labels());
    assert_fails(model.refit(&NamedNetwork::from_edges([("p", "q", 1.0)]).unwrap()), &["no node"]);

    let unnamed = BiScore::new(2, 2).fit(&clean()).unwrap().model(&clean()).unwrap();
    assert_fails(unnamed.refit(&new), &["no names"]);
    let longer = clean().select_rows(&[0, 1, 2, 3, 2]);
    assert_eq!(unnamed.refit(&longer).unwrap().rows().labels(), [0, 0, 1, 1, 1].map(Some));
}

#[test]
fn markers_are_neither_the_common_nor_the_rare() {
    // Against shares of a half, the columns' lifts are 1.1, 1.8, 2 and 0.
    let adj = dmatrix![55., 36., 1., 0.; 45., 4., 0., 43.];
    let fit = Fit::from_labels(&adj, &[0, 1], &[0, 0, 0, 1]).unwrap();
    let markers = fit.markers(&adj, Side::Row, 0).unwrap();
    assert_eq!(markers.iter().map(|marker| marker.node()).collect::<Vec<_>>(), [1, 0, 2]);
    approx::assert_abs_diff_eq!(markers[0].lift(), 1.8, epsilon = 1e-12);
    assert_eq!(fit.markers(&adj, Side::Col, 1).unwrap()[0].weight(), 43.0);
    assert_fails(fit.markers(&adj, Side::Row, 2), &["no row community 2"]);
}

#[test]
fn a_consensus_predicts_its_own_nodes() {
    let adj = HeavyTailed::new((500, 400), (3, 3)).mean_degree(8.0).model(1).unwrap().sample(1);
    let fit = BiScore::new(9, 9).refined().consensus(6).fit(&adj).unwrap();
    assert!(fit.agreement().unwrap() < 0.8);
    for side in Side::BOTH {
        let found = fit.model(&adj).unwrap().predict_all(side, &adj).unwrap();
        let found: Vec<_> = found.iter().map(|node| node.community()).collect();
        assert!(share_alike(&found, fit.side(side).labels()) >= 0.99);
    }
}

#[test]
fn a_light_newcomer_goes_by_its_edges() {
    // The fans of each genre play three times as much as those of the next.
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let adj = DMatrix::from_fn(900, 600, |user, artist| {
        let plays: f64 = random.sample(LogNormal::new(6.0 - 1.1 * (user % 3) as f64, 0.7).unwrap());
        plays.ceil()
            * f64::from(random.random_bool(if user % 3 == artist % 3 { 0.15 } else { 0.02 }))
    });
    let fit = BiScore::new(3, 3).refined().fit(&adj).unwrap();
    let model = fit.model(&adj).unwrap();
    for (genre, plays) in
        (0..3).flat_map(|genre| [1e-6, 3.0, 30.0, 300.0].map(|plays| (genre, plays)))
    {
        let new =
            model.predict(Side::Row, (0..5).map(|artist| (3 * artist + genre, plays))).unwrap();
        assert_eq!(new.community(), fit.rows().labels()[genre], "{genre}, {plays}");
    }
}

#[test]
fn a_refit_to_the_same_data_moves_nothing() {
    // Far more communities than there are, so that many nodes lie near a border.
    let adj = HeavyTailed::new((700, 600), (3, 3)).mean_degree(15.0).model(1).unwrap().sample(1);
    let first = BlockModel::new(9, 9).consensus(3).fit(&adj).unwrap();
    let last = (0..6).fold(first.clone(), |fit, _| fit.model(&adj).unwrap().refit(&adj).unwrap());
    assert!(Side::BOTH.iter().all(|&side| last.side(side).labels() == first.side(side).labels()));
    assert!(!last.to_string().contains("fit no community"));
}

#[test]
fn a_refit_reads_the_weights_as_its_model_did_and_can_be_cancelled() {
    let mut adj = DMatrix::from_fn(10, 10, |i, j| if i / 5 == j / 5 { 6.0 } else { 1.0 });
    adj[(2, 7)] = 1e6;
    for method in [BlockModel::new(2, 2), BlockModel::new(2, 2).weights_as(Weights::Counts)] {
        let fit = method.fit(&adj).unwrap();
        let model = fit.model(&adj).unwrap();
        let again = model.refit(&adj).unwrap();
        assert_eq!((again.weights(), again.outliers()), (fit.weights(), fit.outliers()));
        let stopped = model.refit_with_progress(&adj, |_| std::ops::ControlFlow::Break(()));
        assert!(matches!(stopped, Err(Error::Cancelled)));
    }
    let named = BlockModel::new(2, 2).fit(&journals()).unwrap().model(&journals()).unwrap();
    assert_fails(named.refit(&DMatrix::repeat(3, 3, 1.0)), &["needs the model's 8 rows"]);
    assert!(named.refit(&DMatrix::from(journals().matrix()).insert_row(8, 1.0)).is_ok());
}

#[test]
fn nodes_of_a_new_kind_are_not_typical_and_a_refit_counts_them() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    // The last 20 rows like all three kinds of column alike.
    let means = DMatrix::from_fn(320, 60, |i, j| if i < 300 && i % 3 == j % 3 { 6.0 } else { 1.0 });
    let adj = crate::common::clear::drawn("Poisson", &means, random);
    let old = adj.rows(0, 300).into_owned();
    let model = BlockModel::new(3, 3).fit(&old).unwrap().model(&old).unwrap();
    let found = model.predict_all(Side::Row, &adj).unwrap();
    let low = |rows: &[biscore::Prediction]| {
        rows.iter().filter(|row| row.typicality() < Some(0.05)).count()
    };
    // By its definition, 4 in 100 of the model's own nodes lie under 0.05.
    assert_eq!((low(&found[..300]), low(&found[300..])), (12, 20));
    let summary = model.refit(&adj).unwrap().to_string();
    assert!(summary.contains("\n20 rows and "), "{summary}");
}

#[test]
fn many_components_are_fitted_apart() {
    // As one part, each of these would take minutes.
    let network = NamedNetwork::from_edges((0..3000).map(|i| (i, i, 5.0))).unwrap();
    let backwards: Vec<_> = (0..3000).rev().map(Some).collect();
    let fit = BlockModel::new(3000, 3000).known(Side::Row, &backwards).fit(&network).unwrap();
    assert_eq!((fit.rows().labels(), fit.cols().sizes()), (&backwards[..], &[1; 3000][..]));
    let heavier = NamedNetwork::from_edges((0..3000).map(|i| (i, i, 7.0))).unwrap();
    assert_eq!(fit.model(&network).unwrap().refit(&heavier).unwrap().rows().labels(), backwards);
    // With a single community of columns, they must be joined.
    let apart = block_diagonal(&[clean(), clean()]);
    let fit = BlockModel::new(2, 1).known(Side::Row, &labels("1---0---")).fit(&apart).unwrap();
    assert_labels(&fit, "11110000", "00000000");
}

#[test]
fn names_and_numbers_can_be_of_any_type() {
    let known =
        std::collections::BTreeMap::from([("JOE".to_owned(), 0u8), ("Nature".to_owned(), 1)]);
    let fit = BlockModel::new(4, 3).known_by_name(Side::Col, &known).fit(&journals()).unwrap();
    assert_eq!(fit.cols().label_of("AER"), Some(0));
    let model = fit.model(&journals()).unwrap();
    let new = model
        .predict_by_name(Side::Row, [("JOE".to_owned(), 90i64), ("?".to_owned(), 1)].iter())
        .unwrap();
    assert_eq!((new.community(), new.ignored()), (fit.rows().label_of("JBES"), 1));
    let bad = model.predict_by_name(Side::Row, [("JOE", -1)]);
    assert!(
        matches!(bad, Err(Error::InvalidWeight { names: Some((_, name)), .. }) if name == "JOE")
    );
    let with = |pairs: &[(&str, f64)]| {
        BlockModel::new(2, 2).known_by_name(Side::Col, pairs).fit(&journals())
    };
    assert_fails(with(&[("?", 0.0)]), &["no column named"]);
    assert_fails(with(&[("JOE", 0.5)]), &["whole numbers"]);
    assert_fails(with(&[("JOE", 0.0), ("JOE", 1.0)]), &["two known labels"]);
}

#[test]
fn neither_one_heavy_cell_nor_a_flat_column_is_the_first_marker() {
    let mut adj = DMatrix::from_fn(20, 8, |i, j| if (i < 10) == (j < 4) { 9.0 } else { 1.0 })
        .insert_column(8, 0.0)
        .insert_column(9, 300.0);
    adj[(0, 8)] = 500.0;
    for fit in [
        BlockModel::new(2, 2).fit(&adj),
        Fit::from_labels(&adj, &[[0; 10], [1; 10]].concat(), &[0; 10]),
    ] {
        let fit = fit.unwrap();
        for (community, own) in [(0, 0..4), (1, 4..8)] {
            let first = fit.markers(&adj, Side::Row, community).unwrap()[0];
            assert!(own.contains(&first.node()) && first.members() == 10, "{first:?}");
        }
    }
}
