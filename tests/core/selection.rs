//! Choosing K and L.

use biscore::dcbm::{HeavyTailed, Setting};
use biscore::{BiScore, BipartiteNetwork, Dhillon, Selection};

use biscore::nalgebra::DMatrix;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::common::*;

fn pair(selection: &Selection) -> (usize, usize) {
    (selection.best().k(), selection.best().l())
}

fn choose(network: &impl BipartiteNetwork) -> Selection {
    BiScore::select(1..=10, 1..=10).refined().fit(network).unwrap()
}

#[test]
fn the_papers_first_setting_gives_the_true_pair() {
    assert_eq!(pair(&choose(&Setting::paper()[0].model(7).sample(7))), (2, 3));
}

#[test]
#[ignore = "a study"]
fn the_papers_settings_give_the_true_pair() {
    let is_right =
        |setting: &&Setting| pair(&choose(&setting.model(7).sample(7))) == setting.communities();
    assert!(Setting::paper().iter().filter(is_right).count() >= 23);
}

#[test]
#[ignore = "a study"]
fn noise_gives_one_community() {
    assert_noise_gives_one_community(3);
}

#[test]
fn one_draw_of_each_noise_gives_one_community() {
    assert_noise_gives_one_community(1);
}

fn assert_noise_gives_one_community(seeds: u64) {
    for (shape, degree) in
        [((1000, 1050), 100.0), ((2000, 3000), 5.0), ((50, 60), 500.0), ((8, 300), 300.0)]
    {
        for seed in 0..seeds {
            let adj = HeavyTailed::new(shape, (1, 1))
                .mean_degree(degree)
                .model(seed)
                .unwrap()
                .sample(seed);
            let selection = choose(&adj);
            assert_eq!((pair(&selection), selection.best().value()), ((1, 1), 0.0));
            assert!(!selection.is_at_edge());
        }
    }
}

#[test]
fn the_best_fit_is_the_one_that_its_pair_gives() {
    let adj = HeavyTailed::new((1500, 2000), (4, 6)).mean_degree(40.0).model(1).unwrap().sample(1);
    let selection = choose(&adj);
    assert_eq!((pair(&selection), selection.scores().len()), ((4, 6), 100));
    assert!(selection.scores().iter().all(|score| score.value() <= selection.best().value()));
    assert_eq!(*selection.best_fit(), fit("refined", (4, 6), &adj).unwrap());
    assert_eq!(pair(&choose(&(adj * 1e-200))), (4, 6));
}

#[test]
fn it_says_when_the_best_pair_is_on_an_edge() {
    let adj = Setting::paper()[23].model(1).sample(1);
    for (ks, ls, best, at_edge) in [
        (1..=2, 1..=8, None, true),
        (4..=6, 5..=8, Some((4, 5)), true),
        (3..=3, 2..=8, Some((3, 5)), false),
    ] {
        let selection = BiScore::select(ks, ls).fit(&adj).unwrap();
        assert!(best.is_none_or(|best| best == pair(&selection)));
        assert_eq!(
            (selection.is_at_edge(), selection.to_string().contains("edge")),
            (at_edge, at_edge)
        );
    }
}

#[test]
fn ranges_are_cut_to_what_the_network_allows() {
    let selection = choose(&clean());
    assert_eq!((pair(&selection), selection.scores().len()), ((2, 2), 16));
    assert_labels(selection.best_fit(), "0011", "0011");

    let apart = block_diagonal(&[clean(), DMatrix::repeat(3, 3, 2.0)]);
    let selection = BiScore::select(1..=usize::MAX, 1..=usize::MAX).fit(&apart).unwrap();
    assert_labels(selection.best_fit(), "0011222", "0011222");
    assert!(selection.scores().iter().all(|score| score.k() >= 2 && score.l() >= 2));

    let joint = Dhillon::select(1..=3, 1..=4).joint().fit(&clean()).unwrap();
    assert_eq!(
        joint.scores().iter().map(|score| (score.k(), score.l())).collect::<Vec<_>>(),
        [(1, 1), (2, 2), (3, 3)]
    );
    assert_labels(BiScore::select(1..=1, 2..=3).fit(&clean()).unwrap().best_fit(), "0000", "0011");
}

#[test]
fn bad_ranges_are_errors() {
    assert_fails(BiScore::select(0..=3, 1..=3).fit(&clean()), &["0..=3", "row"]);
    assert_fails(
        BiScore::select(1..=3, std::ops::RangeInclusive::new(3, 2)).fit(&clean()),
        &["3..=2", "column"],
    );
    assert_fails(BiScore::select(5..=9, 1..=3).fit(&clean()), &["limit is 4"]);
    assert_fails(
        BiScore::select(1..=500, 1..=500).fit(&Setting::paper()[0].model(0).sample(0)),
        &["250000 pairs"],
    );
}

/// A `size` x `size` matrix of `cell(is in a diagonal block, a uniform draw)`, with two blocks.
fn random(size: usize, cell: impl Fn(bool, f64) -> f64) -> DMatrix<f64> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(1);
    DMatrix::from_fn(size, size, |i, j| cell(i % 2 == j % 2, generator.random()))
}

#[test]
fn weights_that_are_not_counts_give_no_false_communities() {
    let chance = |p: f64, u: f64| f64::from(u8::from(u < p));
    assert_eq!(
        pair(&choose(&random(300, |within, u| chance(if within { 0.5 } else { 0.1 }, u)))),
        (2, 2)
    );
    assert_eq!(pair(&choose(&random(300, |_, u| chance(0.95, u)))), (1, 1));
    assert_eq!(pair(&choose(&random(300, |_, u| -(1.0 - u).ln()))), (1, 1));
}

#[test]
fn faint_nodes_add_no_communities() {
    assert_eq!(pair(&choose(&clean().resize(4, 7, 1e-9))), (2, 2));
    let sparse =
        random(200, |within, u| f64::from(u8::from(u < if within { 0.08 } else { 0.012 })));
    assert_eq!(pair(&choose(&sparse.resize(200, 215, 1e-9))), (2, 2));
}

#[test]
fn settings_are_checked_before_any_work() {
    let stop = |_| std::ops::ControlFlow::Break(());
    let bad = biscore::nalgebra::dmatrix![1.0, f64::NAN];
    let select = || BiScore::select(1..=3, 1..=3).on_progress(stop);
    assert_fails(select().consensus(8).fit(&bad), &["needs a refined fit"]);
    assert_fails(select().refined().consensus(0).fit(&bad), &["from 1 to 1000 runs"]);
    assert_fails(biscore::Dhillon::select(1..=2, 3..=4).joint().fit(&bad), &["K = L"]);
    assert_fails(BiScore::new(0, 2).over_time().fit(std::slice::from_ref(&bad)), &["at least one"]);
    assert_fails(BiScore::new(1, 1).refined_from(&[0, 0], &[0, 0]).fit(&bad), &["2 row labels"]);
}
