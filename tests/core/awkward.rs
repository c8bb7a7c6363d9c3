//! Awkward inputs, of kinds that trip up other libraries.

use approx::assert_relative_eq;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::nalgebra_sparse::{CooMatrix, CsrMatrix};
use biscore::{
    BiScore, BipartiteNetwork, Clusterer, Dhillon, Error, KMeans, NamedNetwork, NetworkView, Side,
};
use proptest::prelude::*;

use crate::common::*;

#[test]
fn a_clean_network_gives_its_communities() {
    for method in METHODS {
        assert_labels(&fit(method, (2, 2), &clean()).unwrap(), "0011", "0011");
    }
    assert_labels(&Dhillon::new(2, 2).joint().fit(&clean()).unwrap(), "0011", "0011");
}

#[test]
fn a_repeated_singular_value_gives_the_blocks() {
    for (size, k) in [(6, 3), (600, 3), (360, 9)] {
        let block = |node: usize| node * k / size;
        let adj = DMatrix::from_fn(size, size, |i, j| if block(i) == block(j) { 4.0 } else { 1.0 });
        let truth: String = (0..size).map(|node| block(node).to_string()).collect();
        for method in METHODS {
            assert_labels(&fit(method, (k, k), &adj).unwrap(), &truth, &truth);
            assert_labels(&fit(method, (k, k), &sparse(&adj)).unwrap(), &truth, &truth);
        }
    }
}

#[test]
fn a_rank_below_k_splits_no_identical_nodes() {
    let ones = DMatrix::repeat(3, 5, 1.0);
    let joined = DMatrix::from_fn(120, 90, |i, j| if (i < 60) == (j < 30) { 5.0 } else { 1.0 });
    let apart = block_diagonal(&[ones.clone(), 2.0 * &ones]);
    for method in METHODS {
        assert_labels(&fit(method, (2, 2), &ones).unwrap(), "000", "00000");
        assert_labels(&fit(method, (3, 3), &apart).unwrap(), "000111", "0000011111");
        let found = fit(method, (3, 3), &joined).unwrap();
        assert_eq!(
            (found.rows().sizes(), found.cols().sizes()),
            (&[60, 60][..], &[30, 60][..]),
            "{method}"
        );
        assert!(found.to_string().contains("2 communities of 60, 60 (3 asked for)"));
    }
    let found = BiScore::new(2, 2).fit(&ones).unwrap();
    assert_relative_eq!(found.singular_values(), &[15f64.sqrt(), 0.0][..], max_relative = 1e-12);
}

#[test]
fn proportional_nodes_are_not_split() {
    let level = |node: usize| 1.0 + (node as f64).sqrt();
    let adj = DMatrix::from_fn(200, 150, |i, j| {
        level(i) * level(j) * if i % 2 == j % 2 { 3.0 } else { 1.0 }
    });
    for method in ["biscore", "nbisc", "dhillon", "refined"] {
        assert_eq!(fit(method, (4, 4), &adj).unwrap().rows().sizes(), [100, 100], "{method}");
    }
}

#[test]
fn the_full_rank_can_be_asked_for_and_no_more() {
    let adj = dmatrix![3., 2., 0., 0., 1.; 0., 1., 4., 3., 0.];
    for method in METHODS {
        assert_eq!(fit(method, (2, 2), &adj).unwrap().rows().labels(), labels("01"));
        assert_fails(fit(method, (3, 2), &adj), &["3 row communities", "limit is 2"]);
    }
    assert_labels(&BiScore::new(2, 2).fit(&adj).unwrap(), "01", "00110");
    assert_fails(BiScore::new(2, 2).rank(3).fit(&adj), &["rank is 3", "only 2"]);
}

#[test]
fn one_community_needs_no_ratio_unless_the_other_side_does() {
    for method in METHODS {
        assert_labels(&fit(method, (1, 1), &clean()).unwrap(), "0000", "0000");
        assert_fails(fit(method, (1, 2), &clean()), &[".rank"]);
        assert_fails(fit(method, (0, 2), &clean()), &["K = 0"]);
    }
    assert_fails(BiScore::new(2, 2).rank(1).fit(&clean()), &[".rank"]);
    assert_labels(
        &BiScore::new(1, 2).rank(2).refined().fit(&(10.0 * clean())).unwrap(),
        "0000",
        "0011",
    );
}

#[test]
fn nothing_there_is_an_error() {
    for (rows, cols) in [(0, 0), (0, 5), (3, 4)] {
        let (adj, shape) = (DMatrix::zeros(rows, cols), format!("{rows} x {cols}"));
        assert_fails(BiScore::new(2, 2).fit(&adj), &[&shape, "no edges"]);
        assert_fails(BiScore::new(2, 2).fit(&sparse(&adj)), &[&shape, "no edges"]);
    }
}

#[test]
fn a_bad_weight_is_reported_with_its_position() {
    for weight in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0] {
        let mut adj = clean();
        adj[(2, 1)] = weight;
        let networks: [&dyn BipartiteNetwork; 3] = [&adj, &sparse(&adj), &CooMatrix::from(&adj)];
        for (method, network) in METHODS.into_iter().flat_map(|m| networks.map(|n| (m, n))) {
            let result = fit(method, (2, 2), network);
            if weight == -1.0 && method.ends_with("bisc") {
                assert_labels(&result.unwrap(), "0011", "0011");
            } else {
                assert_fails(result, &[&format!("row 2, column 1 has weight {weight}")]);
            }
        }
    }
    let named = NamedNetwork::from_edges([("a", "x", 1.0), ("b", "x", -2.0)]).unwrap();
    assert_fails(BiScore::new(1, 1).fit(&named), &[r#"row "b", column "x" has weight -2"#]);
}

#[test]
fn extreme_scales_change_nothing() {
    for (method, scale) in
        METHODS.into_iter().flat_map(|m| [1e200, 1e-200, 3e307, 1e-320].map(|s| (m, s)))
    {
        let adj = scale * clean();
        let found = fit(method, (2, 2), &adj).unwrap();
        assert_labels(&found, "0011", "0011");
        assert!(found.singular_values().iter().all(|value| value.is_finite()));
        assert!(found.model(&adj).unwrap().log_likelihood().is_finite());
    }
}

#[test]
fn a_long_chain_gives_finite_clipped_points() {
    let (core, size) = (20, 220);
    let adj =
        DMatrix::from_fn(size, size, |i, j| match (i < core && j < core, i == j || i == j + 1) {
            (true, _) => 100.0 + 200.0 * f64::from(u8::from(i % 2 == j % 2)),
            (_, is_link) => f64::from(u8::from(is_link)),
        });
    let found = BiScore::new(3, 3).fit(&adj).unwrap();
    for side in Side::BOTH {
        let points = found.side(side).points();
        assert!(points.iter().all(|x| x.is_finite()));
        assert_relative_eq!(points.amax(), (size as f64).ln());
    }
}

#[test]
fn running_out_of_iterations_reports_the_residual() {
    let adj = sparse(&DMatrix::from_fn(300, 300, |i, j| f64::from(u8::from(j == i || j == i + 1))));
    let result = BiScore::new(2, 2).max_iterations(2).fit(&adj);
    assert!(
        matches!(result, Err(Error::NoConvergence { iterations: 2, residual, .. }) if residual > 1e-3)
    );
    assert_fails(result, &["residual"]);
    // The singular values of this matrix are 2 cos(kπ / 601).
    let expected = [1.0, 2.0].map(|k| 2.0 * (k * std::f64::consts::PI / 601.0).cos());
    assert_relative_eq!(
        BiScore::new(2, 2).fit(&adj).unwrap().singular_values(),
        &expected[..],
        max_relative = 1e-7
    );
}

#[test]
fn k_means_stops_at_the_distinct_points() {
    assert_eq!(
        KMeans::new().cluster(&dmatrix![0.; 0.; 0.; 7.; 7.], 3, 0).unwrap(),
        [0, 0, 0, 1, 1]
    );
    assert_eq!(
        KMeans::new().cluster(&dmatrix![1e300; -1e300; 1e300], usize::MAX, 0).unwrap(),
        [0, 1, 0]
    );
    assert_fails(KMeans::new().cluster(&dmatrix![0.; f64::NAN], 2, 0), &["point 1", "NaN"]);
    // Enough points for a sample to be drawn, and one that a sample would miss.
    let points = DMatrix::from_fn(200_000, 1, |i, _| if i == 77 { 0.5 } else { (i % 2) as f64 });
    let found = KMeans::new().cluster(&points, 3, 0).unwrap();
    assert_eq!((found[0], found[1], found[77]), (0, 1, 2));
}

#[test]
fn settings_out_of_range_are_errors() {
    for tolerance in [0.0, -1.0, 1.0, f64::NAN] {
        assert_fails(BiScore::new(2, 2).tolerance(tolerance).fit(&clean()), &["tolerance"]);
    }
    assert_fails(BiScore::new(2, 2).max_iterations(0).fit(&clean()), &["max_iterations"]);
    assert_fails(BiScore::new(2, 2).rank(0).fit(&clean()), &["rank"]);
    assert_fails(BiScore::new(2, 2).clusterer(KMeans::new().starts(0)).fit(&clean()), &["start"]);
    assert_fails(Dhillon::new(2, 3).joint().fit(&clean()), &["K = L"]);
    assert_fails(BiScore::new(usize::MAX, usize::MAX).fit(&clean()), &["limit is 4"]);
}

#[test]
fn repeated_edges_are_summed_and_ids_are_names() {
    let network =
        NamedNetwork::from_edges([("a", "x", 2.0), ("a", "x", 3.0), ("b", "y", 1.0)]).unwrap();
    assert_eq!(DMatrix::from(network.matrix()), dmatrix![5., 0.; 0., 1.]);
    let network = NamedNetwork::from_edges([(1, 5, 1.0), (1_000_000, 7, 1.0)]).unwrap();
    assert_eq!(network.shape(), (2, 2));
    assert_fails(
        NamedNetwork::from_edges([("a", "x", 1e308), ("a", "x", 1e308)]),
        &[r#"row "a""#, "inf"],
    );
    assert_fails(NamedNetwork::new(&CsrMatrix::zeros(2, 1), ["a", "a"], ["x"]), &[r#"named "a""#]);
}

#[test]
fn inconsistent_slices_are_refused() {
    assert_fails(NetworkView::row_major((2, 2), &[1.0; 3]), &["2 x 2", "3 were given"]);
    assert_fails(NetworkView::csr((2, 2), &[0, 1], &[0], &[1.0]), &["2 rows", "offset"]);
    assert_fails(NetworkView::csr((2, 2), &[0, 2, 1], &[0], &[1.0]), &["offsets"]);
    assert_fails(NetworkView::csr((1, 2), &[0, 1], &[2], &[1.0]), &["row 0", "below 2"]);
    assert_fails(NetworkView::csc((2, 1), &[0, 2], &[1, 1], &[1.0; 2]), &["column 0", "increase"]);
}

#[test]
fn errors_and_results_cross_threads() {
    use biscore::{Fit, Model, Selection, Tree};
    fn is_shareable<T: Send + Sync + 'static>() {}
    fn is_plain_data<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_shareable::<(Error, BiScore)>();
    is_plain_data::<(Fit, Model, Selection, Tree, NamedNetwork)>();
    #[cfg(feature = "plot")]
    is_plain_data::<biscore::report::Report>();
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn any_small_matrix_gives_a_sound_fit_or_a_refusal(
        rows in 1..9usize,
        cols in 1..9usize,
        weights in prop::collection::vec(
            prop::sample::select(&[0.0, 0.0, 0.0, 1.0, 1.0, 2.0, 7.5, 1e-9, 1e12, 1e-300, 1e300][..]), 64),
        wild: bool,
        k in 1..5usize,
        l in 1..5usize,
    ) {
        let tame = |w: f64| if wild || w == 0.0 { w } else { w.clamp(1.0, 9.0) };
        let adj = DMatrix::from_fn(rows, cols, |i, j| tame(weights[8 * i + j]));
        let selected = BiScore::select(1..=k, 1..=l).refined().fit(&adj).map(|s| s.into_best_fit());
        for result in METHODS.map(|method| fit(method, (k, l), &adj)).into_iter().chain([selected]) {
            let found = match result {
                Ok(found) => found,
                Err(error) => {
                    prop_assert!(!matches!(error, Error::NoConvergence { .. }), "{error}");
                    prop_assert!(!error.to_string().contains("NaN"), "{error}");
                    continue;
                }
            };
            for (partition, limit) in [(found.rows(), k), (found.cols(), l)] {
                prop_assert!(partition.community_count() <= limit && !partition.sizes().contains(&0));
                let labelled: usize = partition.sizes().iter().sum();
                prop_assert_eq!(labelled + partition.unassigned().len(), partition.labels().len());
                let numbers = partition.points().iter().chain(partition.posteriors().into_iter().flatten());
                prop_assert!(numbers.chain(found.singular_values()).all(|x| x.is_finite()));
            }
            let model = found.model(&adj).unwrap();
            let new = model.predict(Side::Row, (0..cols).map(|j| (j, weights[j]))).unwrap();
            let numbers = model.b().iter().chain(model.theta()).chain(new.posterior());
            prop_assert!(numbers.chain([&model.log_likelihood()]).all(|x| x.is_finite()));
        }
    }
}
