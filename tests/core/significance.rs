//! The test of whether there are any communities.

use biscore::dcbm::{Dcbm, HeavyTailed, Setting};
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::{BiScore, BipartiteNetwork, significance};
use rand::SeedableRng;

use crate::common::clear::{LAWS, Random, drawn, rings, uneven};
use crate::common::team::agreed;
use crate::common::weights::{AMOUNTS, KINDS, NOISE, amounts, noise, weighted};
use crate::common::*;

fn p_value(network: &impl BipartiteNetwork) -> Option<f64> {
    significance(network).unwrap().p_value()
}

/// Of that many `draws` of each kind of noise, the trees with communities, and the p-values up to 0.05.
fn false_alarms(draws: u64) -> [usize; 2] {
    let mut all = [0; 2];
    for kind in NOISE {
        let mut alarms = [0; 2];
        for seed in 0..draws {
            let tree = BiScore::hierarchy().fit(&noise(kind, seed)).unwrap();
            let p_value = tree.significance().unwrap().p_value().unwrap();
            assert_eq!(tree.has_structure(), p_value <= 0.01);
            alarms = [
                alarms[0] + usize::from(tree.has_structure()),
                alarms[1] + usize::from(p_value <= 0.05),
            ];
        }
        println!("{kind}: {alarms:?} of {draws}");
        all = [all[0] + alarms[0], all[1] + alarms[1]];
    }
    all
}

#[test]
#[ignore = "a study"]
fn noise_is_seldom_significant() {
    let [trees, small] = false_alarms(40);
    assert!(trees <= 6 && small <= 18, "{trees} and {small} of 200");
}

#[test]
#[ignore = "a study"]
fn p_values_are_valid_in_a_thousand_draws_of_noise() {
    let mut p_values = Vec::new();
    for seed in 0..30 {
        let random = &mut Random::seed_from_u64(seed);
        for (law, (rows, cols)) in LAWS
            .into_iter()
            .flat_map(|law| [(6, 8), (9, 27), (5, 300), (17, 100)].map(|shape| (law, shape)))
        {
            let means = uneven(&DMatrix::repeat(rows, cols, 1.5), 0.8, random);
            p_values.extend(p_value(&drawn(law, &means, random)));
        }
    }
    p_values.extend(
        (100..140).flat_map(|seed| NOISE.map(|kind| p_value(&noise(kind, seed)))).flatten(),
    );
    p_values.extend((0..200).filter_map(|seed| p_value(&rings(110, seed))));
    let [low, high] = [0.01, 0.05].map(|most| p_values.iter().filter(|&&p| p <= most).count());
    println!("of {}, {low} have p ≤ 0.01 and {high} have p ≤ 0.05", p_values.len());
    assert!(p_values.len() == 1000 && low <= 15 && high <= 60);
}

#[test]
fn random_rings_are_not_communities() {
    assert!((0..20).all(|seed| p_value(&rings(110, seed)) > Some(0.01)));
}

#[test]
fn a_few_draws_of_noise_are_seldom_significant() {
    assert!(false_alarms(3)[0] <= 1);
}

#[test]
#[ignore = "a study"]
fn planted_communities_are_significant() {
    for seed in 0..10 {
        for kind in KINDS.into_iter().filter(|&kind| kind != "sparse log-normal") {
            assert!(p_value(&weighted(kind, seed).0).unwrap() <= 0.01, "{kind}, {seed}");
        }
        assert!(AMOUNTS.iter().all(|kind| p_value(&amounts(kind, seed)).unwrap() <= 0.01));
        for (communities, degree, tail) in
            [((2, 2), 5.0, 2.0), ((3, 3), 10.0, 1.5), ((4, 6), 30.0, 1.5), ((8, 8), 20.0, 2.0)]
        {
            let family = HeavyTailed::new((3000, 4000), communities).mean_degree(degree).tail(tail);
            assert!(p_value(&family.model(seed).unwrap().sample(seed)).unwrap() <= 0.01);
        }
    }
    for (seed, setting) in (0..).zip(Setting::paper()) {
        assert!(p_value(&setting.model(seed).sample(seed)).unwrap() <= 0.01, "{setting:?}");
    }
}

#[test]
fn the_tree_has_the_same_test_and_says_what_it_found() {
    for (adj, sentence) in [
        (
            weighted("sparse ratings", 1).0,
            "\nthe communities beat chance (p ≤ 0.005; the threshold is 0.01)",
        ),
        (noise("visits", 1), "), so the main level is one community; the tree can still be cut\n"),
        (clean(), "\nchance could give these communities"),
        (dmatrix![9., 1., 9.; 1., 9., 1.], "\na side has too few nodes to test"),
    ] {
        let tree = BiScore::hierarchy().fit(&adj).unwrap();
        assert_eq!(tree.significance(), Some(&significance(&adj).unwrap()));
        assert!(tree.to_string().contains(sentence), "{tree}");
        assert_eq!(p_value(&(&adj * 1e-200)), p_value(&sparse(&adj.transpose())));
    }
}

#[test]
fn three_nodes_a_side_are_enough() {
    let blocks = |rows| DMatrix::from_fn(rows, 500, |i, j| 1.0 + f64::from(i % 2 == j % 2));
    assert_eq!(
        [2, 3, 19, 200].map(|rows| p_value(&blocks(rows))),
        [None, Some(0.005), Some(0.005), Some(0.005)]
    );
    // Every shuffle ties with the labels.
    assert_eq!(p_value(&DMatrix::repeat(30, 40, 2.0)), Some(1.0));
    assert_fails(significance(&dmatrix![1., -1.]), &["row 0, column 1"]);
    assert_fails(significance(&DMatrix::<f64>::zeros(30, 40)), &["no edges"]);
}

#[test]
fn large_components_are_communities() {
    let apart = block_diagonal(&[noise("log-normal", 1), noise("log-normal", 2)]);
    assert_eq!(p_value(&apart), Some(0.005));
    assert_eq!(BiScore::hierarchy().fit(&apart).unwrap().main().rows().sizes(), [30, 30]);

    let blocks = block_diagonal(&[19, 19, 20].map(|nodes| DMatrix::repeat(nodes, nodes, 1.0)));
    assert_eq!(
        [p_value(&blocks), p_value(&DMatrix::<f64>::identity(50, 50))],
        [Some(0.005), Some(1.0)]
    );
    // Four given edges of 13 are separate with a chance of 1 in 715. There are 10 x 10 sets of that size, and 25 sizes.
    let tiny = block_diagonal(&[DMatrix::repeat(2, 2, 1.0), DMatrix::repeat(3, 3, 1.0)]);
    assert_eq!(p_value(&tiny), Some(1.0));
}

#[test]
fn one_odd_row_is_no_community() {
    for odd in 0..8 {
        let adj = DMatrix::from_fn(24, 24, |i, j| if i == odd && j < 12 { 3.0 } else { 1.0 });
        assert!(p_value(&adj) > Some(0.05), "row {odd}");
    }
}

#[test]
fn a_team_finds_no_communities_in_noise_either() {
    let adj = sparse(&noise("negative binomial", 3));
    let tree = agreed(2, |member| {
        let share = adj.filter(|row, _, _| row % 2 == biscore::Team::process(&member));
        BiScore::hierarchy().across(member).fit(&share)
    });
    assert!(tree.unwrap().significance().unwrap().p_value() > Some(0.01));
}

#[test]
fn communities_that_degree_gives_away_are_significant() {
    // Unequal blocks of equal rows, with equal columns and with very unequal ones.
    for (rows, cols, spread) in [(24, 24, 0), (200, 300, 0), (100, 300, 20)] {
        let [z, w] = [rows, cols]
            .map(|nodes| (0..nodes).map(|node| usize::from(node < nodes / 4)).collect());
        let gamma = (0..cols).map(|col| (1 + col % (1 + spread)) as f64).collect();
        let model = Dcbm::new(dmatrix![6., 1.; 1., 6.], z, w, vec![1.0; rows], gamma).unwrap();
        assert_eq!(p_value(&model.sample(1)), Some(0.005), "{rows} x {cols}");
    }
}
