//! The tree of communities.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use biscore::dcbm::{Dcbm, HeavyTailed, Setting};
use biscore::metrics::adjusted_rand_index;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::{BiScore, BipartiteNetwork, Branch, Error, Fit, NamedNetwork, Side, Tree};
use proptest::prelude::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{LogNormal, Pareto};

use crate::common::*;

fn grow(network: &impl BipartiteNetwork) -> Tree {
    BiScore::hierarchy().fit(network).unwrap()
}

fn counts(fit: &Fit) -> (usize, usize) {
    (fit.rows().community_count(), fit.cols().community_count())
}

/// Three groups of four communities a side.
fn two_levels(seed: u64) -> Dcbm {
    let strength = |k: usize, l: usize| {
        if k == l {
            0.5
        } else if k / 4 == l / 4 {
            0.125
        } else {
            0.03
        }
    };
    let [(rows, theta), (cols, gamma)] = [1200, 1500].map(|nodes| {
        let effect = |node: usize| 0.4 + 0.6 * ((node as u64 / 12 + seed) % 10) as f64 / 9.0;
        (0..nodes).map(|node| (node % 12, effect(node))).unzip()
    });
    Dcbm::new(DMatrix::from_fn(12, 12, strength), rows, cols, theta, gamma).unwrap()
}

#[test]
fn the_main_level_has_a_community_that_differs_mainly_in_degree() {
    for setting in [0, 6, 12, 23].map(|number| Setting::paper()[number]) {
        assert_eq!(counts(grow(&setting.model(1).sample(1)).main()), setting.communities());
    }
}

#[test]
#[ignore = "a study"]
fn the_main_level_is_the_truth_in_the_papers_settings() {
    let networks =
        Setting::paper().into_iter().take(24).flat_map(|s| (0..5).map(move |seed| (s, seed)));
    let is_right = |&(setting, seed): &(Setting, u64)| {
        counts(grow(&setting.model(seed).sample(seed)).main()) == setting.communities()
    };
    let right = networks.filter(is_right).count();
    println!("the true pair in {right} of 120");
    assert!(right >= 108, "{right} of 120");
}

#[test]
#[ignore = "a study"]
fn many_clear_communities_are_all_found() {
    assert_all_are_found(&[(2400, 24, 0), (2400, 24, 1), (2000, 60, 3)]);
}

#[test]
fn many_small_communities_are_all_found() {
    assert_all_are_found(&[(240, 24, 2)]);
}

fn assert_all_are_found(cases: &[(usize, usize, u64)]) {
    for &(nodes, count, seed) in cases {
        let family = HeavyTailed::new((nodes, nodes), (count, count)).mean_degree(100.0).tail(3.0);
        let model = family.contrast(2.0 * count as f64).model(seed).unwrap();
        let tree = grow(&model.sample(seed));
        assert_eq!(counts(tree.main()), (count, count));
        assert!(error(&model, tree.main()) < 0.01);
    }
}

#[test]
fn noise_is_one_community_and_can_still_be_cut() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let cases = [
        ((2000, 2500), 20.0, 2.0),
        ((2000, 2500), 100.0, 1.5),
        ((50, 60), 500.0, 2.0),
        ((30, 30), 5.0, 2.0),
    ];
    let mut false_alarms = 0;
    for (seed, (shape, degree, tail)) in (0..).zip(cases) {
        let plain = HeavyTailed::new(shape, (1, 1))
            .mean_degree(degree)
            .tail(tail)
            .model(seed)
            .unwrap()
            .sample(seed);
        for kind in ["counts", "presence", "log-normal", "Pareto"] {
            let mut adj = plain.clone();
            for weight in adj.values_mut() {
                *weight *= match kind {
                    "presence" => weight.recip(),
                    "log-normal" => random.sample(LogNormal::new(0.0, 1.5).unwrap()),
                    "Pareto" => random.sample(Pareto::new(1.0, 1.1).unwrap()),
                    _ => 1.0,
                };
            }
            let tree = grow(&adj);
            // The test has a level, so it may pass now and then.
            if tree.significance().unwrap().is_significant() == Some(true) {
                false_alarms += 1;
                continue;
            }
            assert_eq!(counts(tree.main()), (1, 1), "{shape:?}, {kind}");
            assert!(
                !tree.has_structure() && tree.to_string().starts_with("no communities stand out")
            );
            assert_eq!(counts(&tree.cut(5, 7).unwrap()), (5, 7));
        }
    }
    assert!(false_alarms <= 1, "{false_alarms} of 16");
}

#[test]
fn each_of_a_few_rows_can_be_a_community() {
    for rows in [2, 3, 6, 12] {
        let b = DMatrix::from_fn(rows, rows, |k, l| if k == l { 20.0 } else { 2.0 });
        let labels = (0..600).map(|col| col % rows).collect();
        let model =
            Dcbm::new(b, (0..rows).collect(), labels, vec![1.0; rows], vec![1.0; 600]).unwrap();
        let adj = model.sample(1);
        assert_eq!(counts(grow(&adj).main()), (rows, rows));
        assert_eq!(
            counts(BiScore::select(1..=12, 1..=12).fit(&adj).unwrap().best_fit()),
            (rows, rows)
        );
    }
}

#[test]
fn blocks_that_differ_in_degree_are_not_taken_for_hubs() {
    let adj = DMatrix::from_fn(100, 100, |i, j| if (i < 20) == (j < 80) { 6.0 } else { 1.0 });
    assert_eq!(grow(&adj).main().rows().sizes(), [20, 80]);
}

#[test]
#[ignore = "a study"]
fn both_planted_levels_are_cuts() {
    assert_both_levels_are_cuts(5);
}

#[test]
fn both_planted_levels_are_cuts_in_one_draw() {
    assert_both_levels_are_cuts(1);
}

fn assert_both_levels_are_cuts(seeds: u64) {
    let mut least = 1f64;
    for seed in 0..seeds {
        let model = two_levels(seed);
        let tree = grow(&model.sample(seed));
        for (count, side) in
            [3, 12].into_iter().flat_map(|count| Side::BOTH.map(|side| (count, side)))
        {
            let truth: Vec<usize> =
                model.labels(side).iter().map(|label| label * count / 12).collect();
            let cut = tree.cut(count, count).unwrap();
            least = least.min(adjusted_rand_index(&truth, cut.side(side).labels()).unwrap());
        }
    }
    println!("the least ARI is {least:.3}");
    assert!(least >= 0.95, "{least}");
}

#[test]
fn the_papers_counts_give_its_econometrics_journals() {
    for seed in 0..10 {
        let main = BiScore::hierarchy().seed(seed).fit(&journals()).unwrap().into_main();
        let mut names = main.cols().names_in(main.cols().label_of("JOE").unwrap());
        names.sort_unstable();
        assert_eq!(
            names,
            ["AER", "ECONOMET THEOR", "Econometrica", "JAE", "JBES", "JOE", "JOF", "RES"]
        );
        assert!((4..=6).contains(&main.cols().community_count()));
    }
}

#[test]
fn any_number_of_components_is_a_tree() {
    let network = NamedNetwork::from_edges((0..5000).map(|i| (i, i, 1.0))).unwrap();
    let tree = grow(&network);
    assert_eq!((counts(tree.main()), tree.root(Side::Row).children().len()), ((5000, 5000), 5000));
    assert_eq!(tree.cut(1, 2).unwrap().cols().sizes(), [1, 4999]);
    assert!(tree.to_string().lines().count() < 250);

    let apart = block_diagonal(&[DMatrix::repeat(3, 3, 2.0), 10.0 * clean(), dmatrix![1.0]]);
    assert_labels(grow(&apart).main(), "0001122-", "0001122-");
    assert_labels(&grow(&apart).cut(2, 1).unwrap(), "0001111-", "0000000-");
}

#[test]
fn it_prints_as_an_outline_and_as_newick() {
    let adj = dmatrix![90., 9., 1.; 80., 8., 1.; 9., 90., 1.; 1., 1., 90.];
    let network = NamedNetwork::new(&adj, ["a", "it's", "c\n", "d"], ["x", "y", "z"]).unwrap();
    let tree = grow(&network);
    let (short, whole) = (tree.to_string(), format!("{tree:#}"));
    let lines: Vec<&str> = short.lines().filter(|line| !line.contains("goes to")).take(4).collect();
    assert_eq!(
        lines,
        [
            "4 rows in 3 main communities",
            "  0: a, it's (2 rows)",
            "  1: c  (1 row)",
            "  2: d (1 row)"
        ]
    );
    let outline = whole.strip_prefix(&short).unwrap();
    for line in ["    - c , a, it's (3 rows)", "      0: a, it's (2 rows)", "    2: d (1 row)"] {
        assert!(outline.lines().any(|found| found == line), "{outline}");
    }
    // Siblings may come in either order.
    let [a, c, d] = ["('a','it''s')community_0", "('c ')community_1", "('d')community_2"];
    let either = |a: &str, b: &str| [format!("({a},{b})"), format!("({b},{a})")];
    let forms: Vec<String> =
        either(a, c).iter().flat_map(|pair| either(pair, d)).map(|all| all + ";").collect();
    assert!(forms.contains(&tree.to_newick(Side::Row)), "{}", tree.to_newick(Side::Row));
}

#[test]
fn bad_input_is_an_error() {
    assert_fails(BiScore::hierarchy().fit(&DMatrix::<f64>::zeros(3, 4)), &["no edges"]);
    assert_fails(BiScore::hierarchy().fit(&dmatrix![1., -1.]), &["row 0, column 1"]);
    assert_fails(grow(&clean()).cut(0, 2), &["at least one"]);
    assert_fails(grow(&clean()).cut(2, 5), &["limit is 4"]);
}

#[test]
fn it_can_be_cancelled_at_any_report() {
    let adj = HeavyTailed::new((200, 200), (3, 3)).model(1).unwrap().sample(1);
    let stopped_at = |last: usize| {
        let reports = Arc::new(AtomicUsize::new(0));
        let seen = Arc::clone(&reports);
        let method = BiScore::hierarchy().consensus(2).on_progress(move |_| {
            if seen.fetch_add(1, Relaxed) == last {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        (method.fit(&adj), reports.load(Relaxed))
    };
    let total = stopped_at(usize::MAX).1;
    assert!(total > 50);
    for last in (0..total).step_by(total / 20) {
        assert!(matches!(stopped_at(last), (Err(Error::Cancelled), seen) if seen == last + 1));
    }
}

/// The sizes of the leaves, once every child is known to lie in its parent.
fn leaves(branch: &Branch<'_>) -> Vec<usize> {
    let children = branch.children();
    if children.is_empty() {
        return vec![branch.size()];
    }
    assert!(children.iter().flat_map(Branch::members).eq(branch.members()));
    assert!(children.iter().all(|child| child.parent().as_ref() == Some(branch)));
    children.iter().flat_map(leaves).collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn cuts_are_nested_and_the_levels_are_cuts(
        seed: u64,
        pieces in prop::collection::vec((1..60usize, 1..60usize, 1..8usize, 2.0..80.0), 1..4),
        runs in prop::option::of(1..4usize),
    ) {
        let piece = |&(n, m, count, degree): &(usize, usize, usize, f64)| {
            let family = HeavyTailed::new((n, m), (count.min(n), count.min(m))).mean_degree(degree);
            DMatrix::from(&family.model(seed).unwrap().sample(seed))
        };
        let adj = block_diagonal(&pieces.iter().map(piece).collect::<Vec<_>>());
        prop_assume!(adj.sum() > 0.0);
        let tree = runs.into_iter().fold(BiScore::hierarchy(), |m, runs| m.consensus(runs)).fit(&adj).unwrap();
        for side in Side::BOTH {
            let cut = |count| {
                let (k, l) = if side == Side::Row { (count, 1) } else { (1, count) };
                tree.cut(k, l).unwrap().side(side).labels().to_vec()
            };
            for count in 1..tree.root(side).size() {
                let mut parents = HashMap::new();
                for (child, parent) in cut(count + 1).into_iter().zip(cut(count)) {
                    prop_assert_eq!(*parents.entry(child).or_insert(parent), parent);
                }
            }
            let (main, finest) = (tree.main().side(side), tree.finest());
            prop_assert_eq!(cut(main.community_count()), main.labels());
            prop_assert_eq!(leaves(&tree.root(side)).len(), finest.side(side).community_count());
            for community in 0..main.community_count() {
                let mut members: Vec<usize> = tree.community(side, community).unwrap().members().collect();
                members.sort_unstable();
                prop_assert!(main.members(community).eq(members));
            }
        }
    }
}

#[test]
fn the_readme_shows_what_its_example_prints() {
    let readme = include_str!("../../README.md");
    let edge = |text: &'static str| {
        let fields: Vec<&str> = text.split(')').next()?.split(", ").collect();
        let name = |i: usize| fields[i].trim_matches('"');
        fields.get(2)?.parse::<u32>().ok().map(|weight| (name(0), name(1), weight))
    };
    let visits = biscore::input::edges(readme.split("(\"").filter_map(edge)).unwrap();
    let fit = BiScore::new(3, 3).fit(&visits).unwrap();
    assert!(readme.contains(&format!("```text\n{fit}\n```")), "{fit}");
    assert_eq!(grow(&visits).main().rows().labels(), fit.rows().labels());
}
