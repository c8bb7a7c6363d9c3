//! Likelihood refinement.

use biscore::dcbm::{Dcbm, HeavyTailed, Setting};
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::{BiScore, BlockModel, Side, Weights};

use crate::common::*;

#[test]
#[ignore = "a study"]
fn it_comes_near_the_limit_in_every_setting_of_the_paper() {
    assert_near_the_limit(1, 6);
}

#[test]
fn it_comes_near_the_limit_in_five_settings() {
    assert_near_the_limit(6, 2);
}

fn assert_near_the_limit(step: usize, seeds: u64) {
    // The error of a classifier that knows B, the other side, and the law of θ and γ, from NumPy.
    const LIMITS: [f64; 25] = [
        0.0058, 0.0007, 0.0, 0.0, 0.0, 0.0, 0.0435, 0.0138, 0.0055, 0.0024, 0.0013, 0.0007, 0.0300,
        0.0115, 0.0064, 0.0031, 0.0019, 0.0013, 0.0008, 0.0008, 0.0005, 0.0002, 0.0, 0.0039,
        0.0490,
    ];
    for (setting, limit) in Setting::paper().into_iter().zip(LIMITS).step_by(step) {
        let errors = (0..seeds).map(|seed| {
            let model = setting.model(seed);
            error(&model, &fit("refined", setting.communities(), &model.sample(seed)).unwrap())
        });
        let mean = errors.sum::<f64>() / seeds as f64;
        assert!(mean < limit + 0.015, "{setting:?}: {mean}");
    }
}

#[test]
#[ignore = "a study"]
fn it_matches_numpy_on_heavy_tailed_networks() {
    assert_matches_numpy(4);
}

#[test]
fn it_matches_numpy_on_the_sparsest() {
    assert_matches_numpy(1);
}

fn assert_matches_numpy(settings: usize) {
    let cases = [
        ((3000, 4000), (2, 2), 5.0, 2.0, 0.1063),
        ((3000, 4000), (3, 3), 10.0, 1.5, 0.1181),
        ((3000, 4000), (4, 6), 30.0, 1.5, 0.1326),
        ((5000, 5000), (8, 8), 20.0, 2.0, 0.0797),
    ];
    for (shape, counts, degree, tail, numpy) in cases.into_iter().take(settings) {
        let errors = (0..10).map(|seed| {
            let model =
                HeavyTailed::new(shape, counts).mean_degree(degree).tail(tail).model(seed).unwrap();
            error(&model, &fit("refined", counts, &model.sample(seed)).unwrap())
        });
        let mean = errors.sum::<f64>() / 10.0;
        assert!(mean < numpy + 0.01, "{counts:?}: {mean}");
    }
}

#[test]
#[ignore = "a study"]
fn posteriors_are_calibrated() {
    assert_calibrated(20);
}

#[test]
fn posteriors_are_calibrated_in_a_few_draws() {
    assert_calibrated(8);
}

fn assert_calibrated(seeds: u64) {
    let heavy = HeavyTailed::new((3000, 4000), (3, 3)).mean_degree(10.0);
    let families: [&dyn Fn(u64) -> Dcbm; 2] =
        [&|seed| Setting::paper()[6].model(seed), &|seed| heavy.model(seed).unwrap()];
    for family in families {
        // For posteriors near 0.6, 0.8 and 1: their sum, the nodes that are right, and all nodes.
        let mut bins = [[0.0; 3]; 3];
        for seed in 0..seeds {
            let model = family(seed);
            let found = fit("refined", model.b().shape(), &model.sample(seed)).unwrap();
            let (cols, truth) = (found.cols(), model.labels(Side::Col));
            for community in 0..cols.community_count() {
                let votes =
                    |label| cols.members(community).filter(|&node| truth[node] == label).count();
                let partner = (0..3).max_by_key(|&label| votes(label)).unwrap();
                for node in cols.members(community) {
                    let chance = cols.posteriors().unwrap()[(node, community)];
                    let bin = &mut bins[((chance - 0.5) / 0.2).clamp(0.0, 2.0) as usize];
                    *bin = [
                        bin[0] + chance,
                        bin[1] + f64::from(u8::from(truth[node] == partner)),
                        bin[2] + 1.0,
                    ];
                }
            }
        }
        for [claimed, right, nodes] in bins {
            assert!(nodes > 500.0 && (claimed - right).abs() < 0.05 * nodes, "{bins:?}");
        }
    }
}

#[test]
fn posteriors_sum_to_one_and_peak_at_the_label() {
    let adj = HeavyTailed::new((800, 900), (3, 4)).mean_degree(4.0).model(5).unwrap().sample(5);
    let found = fit("refined", (3, 4), &adj).unwrap();
    assert!(
        !found.cols().unassigned().is_empty()
            && fit("biscore", (3, 4), &adj).unwrap().rows().posteriors().is_none()
    );
    for partition in [found.rows(), found.cols()] {
        for (chances, label) in partition.posteriors().unwrap().row_iter().zip(partition.labels()) {
            approx::assert_abs_diff_eq!(chances.sum(), label.map_or(0.0, |_| 1.0), epsilon = 1e-12);
            assert_eq!(chances.max(), label.map_or(0.0, |label| chances[label]));
        }
    }
}

#[test]
fn faint_nodes_leave_the_other_labels_alone() {
    let simulated = DMatrix::from(&Setting::paper()[2].model(2).sample(2));
    for (adj, counts) in [(clean(), (2, 2)), (simulated, (2, 3))] {
        let (rows, cols) = adj.shape();
        let before = fit("refined", counts, &adj).unwrap();
        for faint in [1e-6, 1e-12, 1e-100] {
            let mut more = adj.clone().resize(rows, cols + 3, 0.0);
            (0..3).for_each(|extra| more[(extra, cols + extra)] = faint);
            let after = fit("refined", counts, &more).unwrap();
            assert_eq!(after.rows().labels(), before.rows().labels());
            assert_eq!(&after.cols().labels()[..cols], before.cols().labels());
        }
    }
}

#[test]
fn an_empty_block_keeps_everything_finite() {
    let adj = dmatrix![9., 8., 0., 0.; 8., 9., 0., 0.; 1., 1., 9., 8.; 1., 1., 8., 9.];
    let found = fit("refined", (2, 2), &adj).unwrap();
    assert_labels(&found, "0011", "0011");
    let model = found.model(&adj).unwrap();
    assert!(model.b()[(0, 1)] == 0.0 && model.log_likelihood().is_finite());
    assert!(
        BiScore::select(1..=2, 1..=2)
            .fit(&adj)
            .unwrap()
            .scores()
            .iter()
            .all(|score| score.value().is_finite())
    );
}

#[test]
fn it_starts_from_the_users_labels() {
    let model = Setting::paper()[1].model(3);
    let adj = model.sample(3);
    // A quarter of the labels are wrong, and a quarter are missing.
    let [rows, cols] = Side::BOTH.map(|side| {
        let spoil =
            |(node, &label): (usize, &usize)| [Some(0), None, Some(label), Some(label)][node % 4];
        model.labels(side).iter().enumerate().map(spoil).collect::<Vec<_>>()
    });
    assert!(
        error(&model, &BiScore::new(2, 3).refined_from(&rows, &cols).fit(&adj).unwrap()) < 0.01
    );
    assert_fails(
        BiScore::new(2, 2).refined_from(&rows, &cols).fit(&adj),
        &["3 column communities", "2 were asked"],
    );
    assert_fails(
        BiScore::new(2, 3).refined_from(&rows[1..], &cols).fit(&adj),
        &["1000 rows", "999 row labels"],
    );

    let apart = block_diagonal(&[clean(), clean()]);
    let given = labels("00112222");
    assert_labels(
        &BiScore::new(3, 3).refined_from(&given, &given).fit(&apart).unwrap(),
        "00112222",
        "00112222",
    );
}

#[test]
fn asking_for_one_community_too_many_keeps_the_blocks_apart() {
    for (seed, (k, l)) in (0..12).flat_map(|seed| [(seed, (3, 3)), (seed, (3, 4)), (seed, (4, 3))])
    {
        let found = BiScore::new(k, l).seed(seed).refined().fit(&clean()).unwrap();
        for labels in [found.rows().labels(), found.cols().labels()] {
            assert!(labels[..2].iter().all(|label| !labels[2..].contains(label)), "{labels:?}");
        }
    }
}

#[test]
fn a_heavy_component_does_not_take_a_light_ones_communities() {
    let found = fit("refined", (4, 4), &block_diagonal(&[20.0 * clean(), clean()])).unwrap();
    assert_labels(&found, "00112233", "00112233");
    let noise =
        HeavyTailed::new((10, 10), (1, 1)).mean_degree(1e4).tail(50.0).model(1).unwrap().sample(1);
    let found = fit("refined", (3, 3), &block_diagonal(&[DMatrix::from(&noise), clean()])).unwrap();
    assert_eq!(found.rows().sizes(), [10, 2, 2]);
}

#[test]
fn copies_of_one_row_do_not_take_a_community() {
    // Thirty rows share three columns of their own, and so have the second singular vector.
    for seed in 0..5 {
        let model =
            HeavyTailed::new((2000, 1500), (2, 2)).mean_degree(12.0).tail(3.0).model(seed).unwrap();
        let mut adj = DMatrix::from(&model.sample(seed)).resize(2030, 1503, 0.0);
        adj.view_mut((2000, 1499), (30, 4)).fill(1.0);
        let found = fit("refined", (2, 2), &sparse(&adj)).unwrap();
        let (truth, found) = assigned(model.labels(Side::Row), found.rows().labels());
        assert!(biscore::metrics::error_rate(&truth, &found).unwrap() < 0.05, "seed {seed}");
    }
}

#[test]
fn a_small_community_that_is_real_is_kept() {
    let labels: Vec<usize> = (0..600).map(|node| if node < 12 { 2 } else { node % 2 }).collect();
    let b = dmatrix![0.3, 0.05, 0.05; 0.05, 0.3, 0.05; 0.05, 0.05, 3.0];
    let model = Dcbm::new(b, labels.clone(), labels, vec![1.0; 600], vec![1.0; 600]).unwrap();
    assert_eq!(error(&model, &fit("refined", (3, 3), &model.sample(1)).unwrap()), 0.0);
}

#[test]
#[ignore = "a study"]
fn a_long_thin_table_comes_near_a_classifier_that_knows_the_model() {
    // The first is large enough for the search to run on a sample.
    for (rows, seed) in [(300_000, 1), (100_000, 2), (150_000, 3), (200_000, 4)] {
        respondents_are_grouped(rows, seed);
    }
}

#[test]
fn a_rare_community_of_respondents_is_found() {
    respondents_are_grouped(100_000, 2);
}

#[test]
fn a_community_that_stands_out_only_by_its_low_degree_is_found() {
    let (b, cols) = (dmatrix![1.0, 0.1, 0.2; 0.3, 0.9, 0.1], 30_000);
    let spread = |nodes: usize| (0..nodes).map(|i| 1.0 + (i as f64 * 0.618).fract()).collect();
    let (items, groups) = (vec![0, 1, 0, 1, 0, 1, 1, 1], (0..cols).map(|j| j % 3).collect());
    let model = Dcbm::new(b, items, groups, spread(8), spread(cols)).unwrap();
    for seed in 0..6 {
        // Missing it costs a third of the columns.
        let error = error(&model, &fit("refined", (2, 3), &model.sample(seed)).unwrap());
        assert!(error < 0.1, "{error}");
    }
}

/// They answer 12 items. The last of their three groups is rare.
fn respondents_are_grouped(rows: usize, seed: u64) {
    let b = dmatrix![3.0, 0.5, 0.5; 0.5, 3.0, 0.5; 0.5, 0.5, 3.0];
    let (shares, items) = ([0.59f64, 0.4, 0.01], (0..12).map(|item| item % 3).collect::<Vec<_>>());
    let groups: Vec<usize> =
        (0..rows).map(|i| usize::from(i % 100 >= 59) + usize::from(i % 100 == 99)).collect();
    let model =
        Dcbm::new(b.clone(), groups.clone(), items, vec![0.5; rows], vec![1.0; 12]).unwrap();
    let adj = model.sample(seed);
    let known = adj.row_iter().map(|row| {
        let edges = || row.col_indices().iter().zip(row.values());
        let odds = |k: usize| {
            shares[k].ln() + edges().map(|(item, w)| w * b[(k, item % 3)].ln()).sum::<f64>()
        };
        (0..3).max_by(|&k, &other| odds(k).total_cmp(&odds(other))).filter(|_| row.nnz() > 0)
    });
    let (truth, known) = assigned(&groups, &known.collect::<Vec<_>>());
    let limit = biscore::metrics::error_rate(&truth, &known).unwrap();

    let fit = BiScore::new(3, 3).refined().fit(&adj).unwrap();
    assert!(error(&model, &fit) < limit + 0.002, "{} against {limit}", error(&model, &fit));
    assert!(fit.rows().sizes().iter().any(|size| (rows / 150..rows / 75).contains(size)), "{fit}");
    // The rule that is kept gives the posteriors of the fit.
    let row = adj.row(99);
    let edges = row.col_indices().iter().copied().zip(row.values().iter().copied());
    let new = fit.model(&adj).unwrap().predict(Side::Row, edges).unwrap();
    assert_eq!(new.community(), fit.rows().labels()[99]);
}

#[test]
#[ignore = "a study"]
fn two_hundred_clear_communities_are_found() {
    assert_clear_communities_are_found(6000, 200);
}

#[test]
fn a_hundred_clear_communities_are_found() {
    assert_clear_communities_are_found(3000, 100);
}

fn assert_clear_communities_are_found(nodes: usize, count: usize) {
    let family = HeavyTailed::new((nodes, nodes), (count, count)).mean_degree(25.0).tail(4.0);
    let model = family.contrast(5.0 * count as f64).model(1).unwrap();
    let fit = BiScore::new(count, count).refined().fit(&model.sample(1)).unwrap();
    assert!(error(&model, &fit) < 0.02, "{}", error(&model, &fit));
}

#[test]
fn a_community_of_one_node_in_a_hundred_is_found() {
    let labels: Vec<usize> =
        (0..3000).map(|node| if node % 100 == 0 { 2 } else { node % 2 }).collect();
    let b = dmatrix![0.03, 0.005, 0.005; 0.005, 0.03, 0.005; 0.005, 0.005, 1.0];
    let model = Dcbm::new(b, labels.clone(), labels, vec![1.0; 3000], vec![1.0; 3000]).unwrap();
    let adj = model.sample(1);
    assert!(error(&model, &fit("refined", (3, 3), &adj).unwrap()) < 0.002);
    assert!(error(&model, BiScore::hierarchy().fit(&adj).unwrap().main()) < 0.002);
}

#[test]
fn the_users_labels_win_where_they_are_as_good() {
    // Four equal blocks can be paired in three ways.
    let adj = DMatrix::from_fn(8, 8, |i, j| if i / 2 == j / 2 { 30.0 } else { 1.0 });
    for given in ["00001111", "00110011", "00111100"] {
        let method = BiScore::new(2, 2).refined_from(&labels(given), &labels(given));
        assert_labels(&method.fit(&adj).unwrap(), given, given);
    }
}

#[test]
fn the_users_labels_are_the_only_start() {
    // Blocks 0 and 1 are much alike, and so are 2 and 3. Pairing them the other way is a worse optimum.
    let weight = |k: usize, l: usize| {
        if k == l {
            40.0
        } else if k / 2 == l / 2 {
            6.0
        } else {
            1.0
        }
    };
    let adj = DMatrix::from_fn(12, 12, |i, j| weight(i / 3, j / 3));
    let (best, worse, none) = ("000000111111", "000111000111", labels("------------"));
    assert_labels(&BiScore::new(2, 2).refined().fit(&adj).unwrap(), best, best);
    for (rows, cols) in
        [(&labels(worse), &labels(worse)), (&labels(worse), &none), (&none, &labels(worse))]
    {
        assert_labels(
            &BiScore::new(2, 2)
                .refined_from(rows, cols)
                .weights_as(Weights::Counts)
                .fit(&adj)
                .unwrap(),
            worse,
            worse,
        );
    }
    // The nodes without a label fill the communities that are left, and with no label at all there is a search.
    let some = labels("000111------");
    let all = "000111222333";
    assert_labels(
        &BiScore::new(4, 4).refined_from(&labels(all), &some).fit(&adj).unwrap(),
        all,
        all,
    );
    assert_labels(&BiScore::new(2, 2).refined_from(&none, &none).fit(&adj).unwrap(), best, best);
}

#[test]
fn the_labels_of_one_side_give_those_of_the_other() {
    for setting in [1, 7, 23].map(|number| Setting::paper()[number]) {
        let (model, (k, l)) = (setting.model(2), setting.communities());
        let (adj, rows) = (model.sample(2), model.labels(Side::Row));
        let cols = vec![None::<usize>; adj.ncols()];
        let found = error(&model, &BiScore::new(k, l).refined_from(rows, &cols).fit(&adj).unwrap());
        assert!(found < 0.025, "{setting:?}: {found}");
    }
}

#[test]
fn a_block_model_has_the_labels_of_a_refined_fit_and_the_points_of_its_search() {
    let adj = HeavyTailed::new((500, 400), (3, 4)).mean_degree(20.0).model(1).unwrap().sample(1);
    let own = BlockModel::new(3, 4).seed(2).fit(&adj).unwrap();
    let refined = BiScore::new(3, 4).refined().seed(2).fit(&adj).unwrap();
    assert!(Side::BOTH.iter().all(|&side| own.side(side).labels() == refined.side(side).labels()));
    assert!(own.rows().points().row_iter().all(|point| point.norm() < 1.0 + 1e-6));
    assert_eq!(refined.singular_values(), BiScore::new(3, 4).fit(&adj).unwrap().singular_values());
}

#[test]
fn one_side_may_have_a_single_community() {
    let adj = DMatrix::from_fn(6, 6, |i, j| if i / 2 == j / 2 { 9.0 } else { 1.0 });
    assert_labels(&BlockModel::new(3, 1).fit(&adj).unwrap(), "001122", "000000");
    assert_labels(&BlockModel::new(1, 3).fit(&adj).unwrap(), "000000", "001122");
    let known = BiScore::new(1, 3).known(Side::Col, &labels("2-1-0-"));
    assert_labels(&known.fit(&adj).unwrap(), "000000", "221100");
}

#[test]
fn the_labels_of_a_users_clusterer_compete_and_win_a_tie() {
    struct Fixed(&'static str);
    impl biscore::Clusterer for Fixed {
        fn cluster(&self, _: &DMatrix<f64>, _: usize, _: u64) -> biscore::Result<Vec<usize>> {
            Ok(labels(self.0).into_iter().flatten().collect())
        }
    }
    // Four equal blocks can be paired in three ways.
    let adj = DMatrix::from_fn(8, 8, |i, j| if i / 2 == j / 2 { 30.0 } else { 1.0 });
    for given in ["00001111", "00110011", "00111100"] {
        let fit = BiScore::new(2, 2).refined().clusterer(Fixed(given)).fit(&adj).unwrap();
        assert_labels(&fit, given, given);
    }
}
