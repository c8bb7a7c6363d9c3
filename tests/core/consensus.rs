//! What several runs agree on.

use biscore::dcbm::{Dcbm, HeavyTailed, Setting};
use biscore::metrics::adjusted_rand_index;
use biscore::nalgebra::DMatrix;
use biscore::nalgebra_sparse::CsrMatrix;
use biscore::{BiScore, BlockModel, Side};
use rand::SeedableRng;

use crate::common::clear::{LAWS, Random, clear_network, drawn, uneven};
use crate::common::*;

#[test]
fn runs_agree_on_a_block_model() {
    let model = Setting::paper()[22].model(1);
    let adj = model.sample(1);
    let refined = BiScore::new(2, 3).refined().consensus(4).fit(&adj).unwrap();
    let main = BiScore::hierarchy().consensus(4).fit(&adj).unwrap().into_main();
    for found in [refined, main] {
        assert!(error(&model, &found) < 0.005 && found.agreement().unwrap() > 0.99);
        assert_eq!(found.rows().stability().unwrap(), [1.0; 1000]);
        assert!(found.to_string().contains("consensus of 4 runs, which agree at ARI 1.00"));
        let first = adj.row(0);
        let edges = first.col_indices().iter().copied().zip(first.values().iter().copied());
        assert_eq!(
            found.model(&adj).unwrap().predict(Side::Row, edges).unwrap().community(),
            Some(0)
        );
    }
}

/// Two firm communities, then twelve on a ring, which can be cut anywhere.
fn ring() -> CsrMatrix<f64> {
    let strength = |k: usize, l: usize| match (k.min(l), k.abs_diff(l)) {
        (0..2, 0) => 1.0,
        (2.., 0) => 0.6,
        (2.., 1 | 11) => 0.4,
        _ => 0.01,
    };
    let labels: Vec<usize> =
        (0..720).map(|node| if node < 240 { node / 120 } else { 2 + node % 12 }).collect();
    let b = DMatrix::from_fn(14, 14, strength);
    Dcbm::new(b, labels.clone(), labels, vec![1.0; 720], vec![1.0; 720]).unwrap().sample(1)
}

#[test]
fn it_shows_which_nodes_the_runs_disagree_on() {
    let found = BiScore::new(7, 7).refined().consensus(8).fit(&ring()).unwrap();
    let (firm, loose) = found.rows().stability().unwrap().split_at(240);
    assert_eq!(firm, [1.0; 240]);
    assert!(loose.iter().sum::<f64>() < 0.97 * 480.0 && found.agreement().unwrap() < 0.97);
    for (chances, label) in found.rows().posteriors().unwrap().row_iter().zip(found.rows().labels())
    {
        assert!((chances.sum() - 1.0).abs() < 1e-12 && chances.max() == chances[label.unwrap()]);
    }
}

#[test]
#[ignore = "a study"]
fn it_steadies_what_the_seed_would_decide() {
    // Communities so faint that each run errs on other nodes.
    let adj = HeavyTailed::new((1500, 1500), (8, 8)).mean_degree(9.0).model(1).unwrap().sample(1);
    let agreement = |method: BiScore| {
        let fits = [1, 2, 3, 4].map(|seed| method.clone().seed(seed).fit(&adj).unwrap());
        let of = |pair: &[biscore::Fit]| {
            adjusted_rand_index(pair[0].rows().labels(), pair[1].rows().labels())
        };
        fits.windows(2).map(|pair| of(pair).unwrap()).sum::<f64>() / 3.0
    };
    let method = BiScore::new(8, 8).refined();
    let (alone, together) = (agreement(method.clone()), agreement(method.consensus(8)));
    assert!(together > alone + 0.05, "{alone} and {together}");
}

#[test]
fn runs_agree_on_clear_communities_and_not_on_noise() {
    let agreement = |adj: &DMatrix<f64>, (k, l)| {
        BlockModel::new(k, l).consensus(8).fit(adj).unwrap().agreement().unwrap()
    };
    let clear = (0..20).map(clear_network).map(|(adj, counts)| agreement(&adj, counts));
    let random = &mut Random::seed_from_u64(1);
    let means = DMatrix::repeat(40, 60, 2.0);
    let noise =
        LAWS.map(|law| agreement(&drawn(law, &uneven(&means, 0.5, random), random), (3, 3)));
    let (clear, noise) = (clear.sum::<f64>() / 20.0, noise.iter().sum::<f64>() / 5.0);
    assert!(clear > 0.9 && noise < 0.15, "{clear} and {noise}");
}

#[test]
fn a_tiny_table_needs_no_seed_and_is_still_doubted() {
    let random = &mut Random::seed_from_u64(1);
    let adj = drawn("negative binomial", &DMatrix::repeat(6, 7, 2.0), random);
    let fit = BlockModel::new(3, 3).consensus(8).fit(&adj).unwrap();
    assert!(fit.agreement() < Some(0.8), "{fit}");
    assert!(fit.rows().stability().unwrap().iter().any(|&stability| stability < 0.8));
}

#[test]
fn a_known_node_is_stable() {
    // The third row's edges speak against its label.
    let adj = DMatrix::from_fn(6, 6, |i, j| if i / 3 == j / 3 { 9.0 } else { 1.0 });
    let known = [Some(0), None, Some(1), Some(1), None, None];
    let fit = BlockModel::new(2, 2).known(Side::Row, &known).consensus(8).fit(&adj).unwrap();
    assert_eq!([0, 2, 3].map(|row| fit.rows().stability().unwrap()[row]), [1.0; 3]);
}

#[test]
fn unassigned_nodes_have_no_stability() {
    let found = BiScore::new(2, 2).refined().consensus(2).fit(&clean().insert_row(4, 0.0)).unwrap();
    assert_eq!(found.rows().stability().unwrap(), [1.0, 1.0, 1.0, 1.0, 0.0]);
    assert_eq!(fit("refined", (2, 2), &clean()).unwrap().rows().stability(), None);
}

#[test]
fn bad_settings_are_errors() {
    assert_fails(BiScore::new(2, 2).consensus(8).fit(&clean()), &["refined"]);
    assert_fails(BiScore::new(2, 2).refined().consensus(0).fit(&clean()), &["not 0"]);
    assert_fails(BiScore::hierarchy().consensus(usize::MAX).fit(&clean()), &["1 to 1000"]);
}
