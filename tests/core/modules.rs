//! Modules, their modularity, and its test.

use std::ops::ControlFlow;

use approx::assert_abs_diff_eq;
use biscore::dcbm::HeavyTailed;
use biscore::metrics::{adjusted_rand_index, modularity};
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::{BiScore, Error, Fit, Modularity, NamedNetwork, NullModel, Side};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::common::clear::{LAWS, drawn, uneven};
use crate::common::*;
use crate::obvious::{blocks, ring};

/// The highest Q, by trying every partition of the rows. Each column then joins the module that suits it best, or none.
fn highest(adj: &DMatrix<f64>) -> f64 {
    let (n, total) = (adj.nrows(), adj.sum());
    let excess = (adj - adj.column_sum() * adj.row_sum() / total) / total;
    let of_partition = |code: usize| {
        let label = |row: usize| code / n.pow(row as u32) % n;
        let gain = |col: usize, module| {
            (0..n).filter(|&row| label(row) == module).map(|row| excess[(row, col)]).sum()
        };
        (0..adj.ncols()).map(|col| (0..n).map(|module| gain(col, module)).fold(0.0, f64::max)).sum()
    };
    (0..n.pow(n as u32)).map(of_partition).fold(0.0, f64::max)
}

#[test]
fn a_small_web_gets_the_highest_modularity() {
    for (law, seed) in LAWS.into_iter().flat_map(|law| (0..4).map(move |seed| (law, seed))) {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let adj = drawn(law, &uneven(&DMatrix::repeat(5, 14, 1.5), 0.8, random), random);
        let fit = Modularity::new().fit(&adj).unwrap();
        assert_abs_diff_eq!(fit.modularity(&adj).unwrap(), highest(&adj), epsilon = 1e-6);
        assert_eq!(
            fit.modularity(&adj).unwrap(),
            modularity(&adj, fit.rows().labels(), fit.cols().labels()).unwrap()
        );
    }
}

#[test]
fn obvious_modules_are_found_and_printed_together() {
    let sizes = |adj: &DMatrix<f64>, resolution| {
        Modularity::new().resolution(resolution).fit(adj).unwrap().rows().sizes().to_vec()
    };
    assert_eq!(sizes(&DMatrix::repeat(30, 20, 3.0), 1.0), [30]);
    assert_eq!(sizes(&ring(8, 4), 1.0), [4; 8]);
    // In a long ring, Q is higher with the blocks in pairs.
    assert!(sizes(&ring(40, 3), 1.0).len() < 40 && sizes(&ring(40, 3), 4.0) == [3; 40]);
    assert_eq!(sizes(&ring(8, 4), 1e-3), [32]);
    assert_eq!(sizes(&clean(), 1e300).len(), 8);

    let adj = block_diagonal(&[dmatrix![1., 19.; 19., 1.], dmatrix![0.0], dmatrix![10.0]]);
    let fit =
        Modularity::new().fit(&NamedNetwork::new(&adj, 'a'..='d', 'w'..='z').unwrap()).unwrap();
    assert_labels(&fit, "01-2", "10-2");
    // Of 50, 48 lie within modules, where chance would give 8 + 8 + 2.
    assert!(fit.to_string().starts_with("4 rows and 4 columns in 3 modules, with a modularity of Q = 0.6000\n  0: a (1 row)\n     with x (1 column)"), "{fit}");
}

#[test]
fn neither_the_order_nor_the_threads_change_the_result() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let adj = DMatrix::from_fn(60, 90, |_, _| f64::from(random.random_bool(0.06)));
    let (mut rows, mut cols) = (Vec::from_iter(0..60), Vec::from_iter(0..90));
    rows.shuffle(random);
    cols.shuffle(random);
    let shuffled = adj.select_rows(&rows).select_columns(&cols);
    let method = Modularity::new().seed(3);
    let all = |adj: &DMatrix<f64>| {
        (
            method.fit(adj).unwrap(),
            [NullModel::Swap, NullModel::Patefield].map(|null| method.test(adj, null, 70).unwrap()),
        )
    };
    let (before, after) = (all(&adj), all(&shuffled));
    let key = |label: Option<usize>| label.map_or(0, |label| label + 1);
    let moved: Vec<_> = rows.iter().map(|&row| key(before.0.rows().labels()[row])).collect();
    let found: Vec<_> = after.0.rows().labels().iter().copied().map(key).collect();
    assert_eq!((adjusted_rand_index(&moved, &found).unwrap(), after.1), (1.0, before.1));
    for threads in [1, 2, 7] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| all(&adj)), before);
    }
}

#[test]
fn every_module_is_connected() {
    let adj = HeavyTailed::new((900, 900), (3, 3)).mean_degree(2.5).model(1).unwrap().sample(1);
    let fit = Modularity::new().fit(&adj).unwrap();
    let dense = DMatrix::from(&adj);
    for module in 0..fit.rows().community_count() {
        let [rows, cols] =
            Side::BOTH.map(|side| fit.side(side).members(module).collect::<Vec<_>>());
        let own = dense.select_rows(&rows).select_columns(&cols);
        assert!(BiScore::new(1, 1).components(biscore::Components::Connected).fit(&own).is_ok());
    }
}

#[test]
fn the_swaps_find_modules_and_are_not_fooled_by_bursts() {
    let (random, method) = (&mut Xoshiro256PlusPlus::seed_from_u64(2), Modularity::new());
    let p_value = |adj: &DMatrix<f64>, null| method.test(adj, null, 99).unwrap().p_value();
    for law in LAWS {
        let adj = drawn(law, &uneven(&blocks((18, 45), 3, 4.0, 0.3), 0.5, random), random);
        assert_eq!(p_value(&adj, NullModel::Swap), 0.01, "{law}");
    }
    let bursty =
        drawn("negative binomial", &uneven(&DMatrix::repeat(12, 30, 1.5), 0.8, random), random);
    assert!(
        p_value(&bursty, NullModel::Swap) > 0.1 && p_value(&bursty, NullModel::Patefield) == 0.01
    );
    // No swap changes a full table of equal weights.
    let flat = method.test(&DMatrix::repeat(4, 4, 2.0), NullModel::Swap, 9).unwrap();
    assert_eq!((flat.p_value(), flat.z()), (1.0, 0.0));
}

#[test]
#[ignore = "a study"]
fn small_noise_is_seldom_modular() {
    let (mut low, mut bursty) = (0, 0);
    for (law, seed) in LAWS.into_iter().flat_map(|law| (0..15).map(move |seed| (law, seed))) {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        for (rows, cols) in [(6, 8), (9, 27), (5, 300), (17, 100)] {
            let adj = drawn(law, &uneven(&DMatrix::repeat(rows, cols, 1.5), 0.8, random), random);
            let is_low = |null| {
                usize::from(Modularity::new().test(&adj, null, 99).unwrap().p_value() <= 0.05)
            };
            low += is_low(NullModel::Swap);
            bursty += if law == "negative binomial" { is_low(NullModel::Patefield) } else { 0 };
        }
    }
    println!(
        "p is 0.05 or less in {low} of 300 by the swaps, and in {bursty} of the 60 bursty tables by Patefield's"
    );
    assert!(low <= 24 && bursty > 50);
}

#[test]
fn bad_input_is_an_error_and_the_work_can_be_cancelled() {
    for resolution in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_fails(Modularity::new().resolution(resolution).fit(&clean()), &["resolution"]);
    }
    let method = Modularity::new();
    assert_fails(method.fit(&-clean()), &["row 0, column 0"]);
    assert_fails(method.test(&(clean() / 2.0), NullModel::Patefield, 9), &["2.5", "whole numbers"]);
    assert_fails(method.test(&(clean() * 1e12), NullModel::Patefield, 9), &["at most"]);
    assert_fails(method.test(&clean(), NullModel::Swap, 0), &["null tables"]);
    assert!(method.test(&(clean() * 1e8), NullModel::Patefield, 9).unwrap().z() > 100.0);
    let stopped = method.on_progress(|_| ControlFlow::Break(()));
    assert!(matches!(stopped.fit(&clean()), Err(Error::Cancelled)));
    assert!(matches!(stopped.test(&clean(), NullModel::Swap, 9), Err(Error::Cancelled)));
}

#[test]
fn a_fit_and_its_transpose_have_one_modularity() {
    let adj = dmatrix![9., 0.; 0., 9.; 1., 5.];
    let (rows, cols) = ([0, 1, 2], [0, 1]);
    let q = Fit::from_labels(&adj, &rows, &cols).unwrap().modularity(&adj).unwrap();
    assert_abs_diff_eq!(q, modularity(&adj, &[0, 1, 1], &cols).unwrap(), epsilon = 1e-12);
    let turned = adj.transpose();
    assert_abs_diff_eq!(
        Fit::from_labels(&turned, &cols, &rows).unwrap().modularity(&turned).unwrap(),
        q,
        epsilon = 1e-12
    );
}

#[test]
fn roles_without_weights_count_the_edges() {
    let adj = dmatrix![50., 9., 9., 1.; 70., 0., 0., 0.; 0., 9., 9., 0.; 0., 0., 0., 60.];
    let fit = Fit::from_labels(&adj, &[0, 0, 0, 1], &[0, 0, 0, 1]).unwrap();
    let role = fit.unweighted_roles(&adj, Side::Row).unwrap()[0].unwrap();
    // The three rows have 3, 1 and 2 edges in their module, and the first has one of its four outside.
    assert_abs_diff_eq!(role.z(), 1.0, epsilon = 1e-12);
    assert_abs_diff_eq!(role.participation(), 1.0 - (9.0 + 1.0) / 16.0, epsilon = 1e-12);
}

#[test]
fn a_test_that_cannot_be_taken_at_its_word_says_so() {
    let nested = DMatrix::from_fn(6, 6, |i, j| f64::from(i + j < 6));
    let says =
        |adj: &DMatrix<f64>, null| Modularity::new().test(adj, null, 20).unwrap().to_string();
    assert!(says(&nested, NullModel::Swap).contains("no swap is possible"));
    assert!(says(&nested, NullModel::Patefield).contains("0/1 data"));
    assert!(
        [NullModel::Swap, NullModel::Patefield]
            .iter()
            .all(|&null| !says(&clean(), null).contains(';'))
    );
}
