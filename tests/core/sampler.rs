//! The block model and its sampler.

use biscore::dcbm::{Dcbm, HeavyTailed, Setting};
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::{BipartiteNetwork, Side};

use crate::common::*;

#[test]
fn cells_are_poisson_with_the_expected_means() {
    // The first row is sampled unit by unit, the last cell by cell.
    let b = dmatrix![1.0, 0.2; 0.0, 0.7];
    let model = Dcbm::new(
        b,
        vec![0, 1, 0],
        vec![0, 1, 1, 0],
        vec![0.5, 2.0, 40.0],
        vec![1.0, 0.3, 2.0, 0.6],
    )
    .unwrap();
    let (expected, draws) = (model.expected(), 4000);
    let (mut sums, mut squares) = (DMatrix::zeros(3, 4), DMatrix::zeros(3, 4));
    for seed in 0..draws {
        let deviation = DMatrix::from(&model.sample(seed)) - &expected;
        squares += deviation.map(|x| x * x);
        sums += deviation;
    }
    for ((mean, sum), square) in expected.iter().zip(&sums).zip(&squares) {
        let n = draws as f64;
        assert!(sum.abs() <= 4.0 * (n * mean).sqrt());
        assert!((square - n * mean).abs() <= 4.0 * (n * (mean + 2.0 * mean * mean)).sqrt());
    }
}

#[test]
fn sampling_follows_the_edges_not_the_cells() {
    // 10¹¹ cells would not finish.
    let adj =
        HeavyTailed::new((500_000, 200_000), (2, 2)).mean_degree(0.5).model(3).unwrap().sample(3);
    let total: f64 = adj.degrees(Side::Row).unwrap().iter().sum();
    assert!((total - 250_000.0).abs() < 2000.0);
    let heavy = Dcbm::new(dmatrix![1e14], vec![0], vec![0], vec![1.0], vec![1.0]).unwrap();
    approx::assert_relative_eq!(heavy.sample(0).values()[0], 1e14, max_relative = 1e-6);
}

#[test]
fn the_settings_are_the_papers() {
    let settings = Setting::paper();
    let count = |scenario| settings.iter().filter(|setting| setting.scenario() == scenario).count();
    assert_eq!([1, 2, 3, 4].map(count), [6, 6, 10, 3]);
    assert_eq!(
        (settings[5].shape(), settings[11].shape(), settings[24].communities()),
        ((3000, 3150), (300, 9000), (3, 7))
    );
    let model = settings[0].model(9);
    assert_eq!(model.b(), &dmatrix![1.0, 0.1, 0.2; 0.3, 0.9, 0.1]);
    assert!(
        model
            .theta()
            .iter()
            .chain(model.gamma())
            .all(|x| (0.5..1.0).contains(&(x / 0.2f64.sqrt())))
    );
}

#[test]
fn heavy_tails_are_pareto() {
    let model = HeavyTailed::new((100_000, 10), (2, 2)).tail(1.5).model(4).unwrap();
    let share = model.theta().iter().filter(|&&theta| theta > 4.0).count() as f64 / 1e5;
    approx::assert_abs_diff_eq!(share, 0.125, epsilon = 0.004);
}

#[test]
fn parameters_are_checked() {
    let new = |b: f64, label: usize, theta: f64| {
        Dcbm::new(dmatrix![b], vec![label], vec![0], vec![theta], vec![1.0])
    };
    assert_fails(new(-1.0, 0, 1.0), &["B[0, 0] is -1"]);
    assert_fails(new(1.0, 1, 1.0), &["row 0 has label 1"]);
    assert_fails(new(1.0, 0, f64::NAN), &["row 0 has theta NaN"]);
    assert_fails(new(1e200, 0, 1e200), &["limit"]);
    assert_fails(
        Dcbm::new(dmatrix![1.0], vec![0], vec![0], vec![1.0], vec![]),
        &["0 values of gamma"],
    );
    assert_fails(HeavyTailed::new((5, 5), (0, 2)).model(0), &["0 communities"]);
    assert_fails(HeavyTailed::new((5, 5), (2, 2)).tail(f64::NAN).model(0), &["tail"]);
    assert_fails(HeavyTailed::new((500, 500), (2, 2)).tail(1e-3).model(0), &["overflow"]);
}

#[test]
fn heavy_tailed_communities_all_differ() {
    let b = |k, l| HeavyTailed::new((20, 20), (k, l)).model(1).unwrap().b().clone();
    for (k, l) in (2..=9).flat_map(|k| (2..=9).map(move |l| (k, l))) {
        for b in [b(k, l), b(k, l).transpose()] {
            let profiles: Vec<_> = b.column_iter().map(|column| column / column.sum()).collect();
            for (i, profile) in profiles.iter().enumerate() {
                assert!(profiles[..i].iter().all(|other| (other - profile).amax() > 0.01), "{b}");
            }
        }
    }
    assert_eq!((b(2, 3) / b(2, 3).min()).map(f64::round), dmatrix![6., 1., 6.; 1., 6., 6.]);
}
