//! Known labels, refits, markers, and what a model predicts.

use biscore::dcbm::{Dcbm, HeavyTailed};
use biscore::metrics::error_rate;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::{BiScore, Fit, NamedNetwork, Side, Unassigned};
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
