//! Real networks and files, which cannot ship with the crate.
//!
//! Set `BISCORE_DATA` to a folder with `data` and `files`, as `docs/data.md` describes, and run
//! `cargo test --release --all-features --test real_data -- --ignored`.

#[path = "../common/mod.rs"]
mod common;
mod files;
mod reports;

use std::collections::HashSet;
use std::path::PathBuf;

use biscore::metrics::{adjusted_rand_index, error_rate, normalized_mutual_information};
use biscore::nalgebra_sparse::{CooMatrix, CsrMatrix};
use biscore::{BiSc, BiScore, BipartiteNetwork, BlockModel, Fit, NamedNetwork, Side, io};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use common::resample::{dealt, plant_moves};
use common::*;

const EDUCATION: [&str; 2] = ["scopus_style_b.csv", "wos_data_science_education.txt"];

fn path(folder: &str, name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("BISCORE_DATA").expect("BISCORE_DATA is not set"))
        .join(folder)
        .join(name)
}

fn network(name: &str) -> NamedNetwork {
    let plain = path("data", name).join("matrix.mtx");
    io::read(if plain.exists() { plain } else { plain.with_extension("mtx.gz") }).unwrap()
}

/// The networks whose rows have true labels, and how many classes.
const LABELLED: [(&str, usize); 25] = [
    ("classic3", 3),
    ("cstr", 4),
    ("webace", 20),
    ("ng20", 20),
    ("cora_words", 7),
    ("polblogs", 2),
    ("senate109", 3),
    ("pbmc700", 10),
    ("worm", 10),
    ("hmp", 4),
    ("email", 40),
    ("votes", 2),
    ("zoo", 7),
    ("digits", 10),
    ("citeseer", 6),
    ("airports", 8),
    ("birds", 6),
    ("cattle", 15),
    ("celllines", 5),
    ("flickr", 9),
    ("kelp", 11),
    ("recipes", 11),
    ("soybean", 19),
    ("unvotes", 5),
    ("wals", 10),
];

fn truth(name: &str) -> Vec<String> {
    let text = std::fs::read_to_string(path("data", name).join("row_labels.txt")).unwrap();
    text.lines().map(str::to_owned).collect()
}

/// The accuracy and the NMI of the rows that get a label.
fn scored(truth: &[String], found: &Fit) -> (f64, f64) {
    let (truth, found) = assigned(truth, found.rows().labels());
    (
        1.0 - error_rate(&truth, &found).unwrap(),
        normalized_mutual_information(&truth, &found).unwrap(),
    )
}

fn score(name: &str, k: usize, method: &str) -> (f64, f64) {
    scored(&truth(name), &fit(method, (k, k), &network(name)).unwrap())
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// scikit-learn's sublinear tf-idf, with rows of length 1.
fn tf_idf(counts: &CsrMatrix<f64>) -> CsrMatrix<f64> {
    let (mut scores, mut documents) = (counts.clone(), vec![1.0; counts.ncols()]);
    counts.col_indices().iter().for_each(|&col| documents[col] += 1.0);
    let least = counts.values().iter().fold(1.0, |least, &count| count.min(least));
    for mut row in scores.row_iter_mut() {
        let (cols, values) = row.cols_and_values_mut();
        for (&col, value) in cols.iter().zip(&mut *values) {
            let rarity = 1.0 + ((1 + counts.nrows()) as f64 / documents[col]).ln();
            *value = (1.0 + (*value / least).ln()) * rarity;
        }
        let length = values.iter().map(|value| value * value).sum::<f64>().sqrt();
        values.iter_mut().for_each(|value| *value /= length);
    }
    scores
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn every_network_fits_and_has_scipys_singular_values() {
    for line in include_str!("../fixtures/scipy_singular_values.txt")
        .lines()
        .filter(|line| !line.starts_with('#'))
    {
        let (name, numbers) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = numbers.split(' ').map(|number| number.parse().unwrap()).collect();
        let (network, (outside, values)) = (network(name), numbers.split_at(2));
        for method in METHODS {
            let found = fit(method, (values.len(), values.len()), &network).unwrap();
            assert_eq!(
                Side::BOTH.map(|side| found.side(side).unassigned().len() as f64),
                outside,
                "{name}"
            );
            if method != "dhillon" {
                approx::assert_relative_eq!(found.singular_values(), values, max_relative = 1e-6);
            }
        }
    }
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn bi_score_is_as_accurate_as_in_numpy() {
    for (name, k, numpy) in [("classic3", 3, 0.715), ("cstr", 4, 0.752), ("polblogs", 2, 0.945)] {
        approx::assert_abs_diff_eq!(score(name, k, "biscore").0, numpy, epsilon = 0.01);
    }
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn refinement_meets_its_targets() {
    let sets = [
        ("classic3", 3),
        ("cstr", 4),
        ("ng20", 20),
        ("webace", 20),
        ("cora_words", 7),
        ("polblogs", 2),
        ("senate109", 2),
        ("pbmc700", 10),
    ];
    let scores = sets.map(|(name, k)| score(name, k, "refined"));
    let mean = scores.iter().map(|score| score.1).sum::<f64>() / 8.0;
    assert!(
        scores[0].0 >= 0.98 && scores[1].0 >= 0.88 && scores[2].1 >= 0.59 && mean >= 0.70,
        "{scores:?}"
    );
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn refinement_holds_in_any_order_of_the_rows() {
    let (mut means, mut distances) = ([Vec::new(), Vec::new()], Vec::new());
    for (name, k) in LABELLED {
        let (network, truth) = (network(name), truth(name));
        for (adj, means) in
            [network.matrix().clone(), tf_idf(network.matrix())].iter().zip(&mut means)
        {
            let run = |seed| {
                let mut order: Vec<usize> = (0..truth.len()).collect();
                order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
                let (mut shuffled, mut labels) =
                    (CooMatrix::new(adj.nrows(), adj.ncols()), truth.clone());
                adj.triplet_iter()
                    .for_each(|(row, col, &weight)| shuffled.push(order[row], col, weight));
                order.iter().zip(&truth).for_each(|(&row, label)| labels[row].clone_from(label));
                scored(&labels, &fit("refined", (k, k), &shuffled).unwrap()).1
            };
            let mut scores: Vec<f64> = (0..10).map(run).collect();
            scores.sort_by(f64::total_cmp);
            distances.extend(scores.iter().map(|score| (score - mean(&scores[4..6])).abs()));
            means.push(mean(&scores));
        }
    }
    let [counts, scores] = means.map(|means| mean(&means));
    let near = distances.iter().filter(|&&distance| distance <= 0.1).count();
    println!(
        "mean NMI {counts:.3}, as tf-idf {scores:.3}; {near} of 500 within 0.1 of their median"
    );
    assert!(counts >= 0.65 && near >= 475, "{counts}, {near}");
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn the_main_level_is_what_a_person_would_name() {
    let expected =
        [("classic3", 3..=3), ("polblogs", 2..=2), ("senate109", 2..=2), ("votes", 2..=2)];
    let scores = LABELLED.map(|(name, _)| {
        let tree = BiScore::hierarchy().fit(&network(name)).unwrap();
        assert!(tree.significance().unwrap().p_value().unwrap() <= 0.01, "{name}");
        let main = tree.into_main();
        let count = main.rows().community_count();
        assert!(
            expected.iter().all(|known| known.0 != name || known.1.contains(&count)),
            "{name}: {count}"
        );
        scored(&truth(name), &main).1
    });
    println!("mean NMI {:.3}", mean(&scores));
    assert!(mean(&scores[..15]) >= 0.67 && mean(&scores) >= 0.62, "{scores:?}");
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn journals_have_fields_and_no_plant_is_a_community() {
    for name in ["journals_lmanstat42", "journals_varin47"] {
        assert!(biscore::significance(&network(name)).unwrap().p_value().unwrap() <= 0.01);
    }
    let web = io::read(path("files", "M_PL_006.csv")).unwrap();
    for seed in 0..5 {
        let main = BiScore::hierarchy().seed(seed).fit(&web).unwrap().into_main();
        assert!(
            main.rows().sizes().iter().chain(main.cols().sizes()).all(|&size| size > 1),
            "{main}"
        );
    }
}

/// The nodes of each side that move in `periods`.
fn movers(periods: &[CsrMatrix<f64>], k: usize) -> [HashSet<usize>; 2] {
    let history = BiScore::new(k, k).over_time().fit(periods).unwrap();
    Side::BOTH.map(|side| history.moves(side).iter().map(|step| step.node()).collect())
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn nothing_moves_in_a_network_that_is_dealt_to_periods() {
    for (name, k) in [("journals_lmanstat42", 4), ("classic3", 3), ("hmp", 4), ("email", 40)] {
        for is_bursty in [false, true] {
            let (network, mut moved) = (network(name), [0.0; 2]);
            for seed in 0..10 {
                let [rows, cols] = movers(&dealt(network.matrix(), is_bursty, seed), k)
                    .map(|nodes| nodes.len() as f64 / 10.0);
                moved = [
                    moved[0] + rows / network.shape().0 as f64,
                    moved[1] + cols / network.shape().1 as f64,
                ];
            }
            println!("{name}, bursty: {is_bursty}; {moved:.4?} of the rows and the columns move");
            assert!(moved.iter().all(|&share| share <= 0.02));
        }
    }
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn moves_that_are_planted_in_real_networks_are_found() {
    // Some of the moves in hmp are between two classes that a fit with K = 4 does not tell apart.
    for (name, k, least) in
        [("classic3", 3, 0.85), ("hmp", 4, 0.8), ("cstr", 4, 0.7), ("polblogs", 2, 0.6)]
    {
        let (network, truth) = (network(name), truth(name));
        let classes: Vec<usize> =
            truth.iter().flat_map(|own| truth.iter().position(|class| class == own)).collect();
        for is_bursty in [false, true] {
            let share = |seed| {
                let mut periods = dealt(network.matrix(), is_bursty, seed);
                let (mut planted, [found, _]) =
                    (plant_moves(&mut periods, &classes, seed), movers(&periods, k));
                // Many blogs have no link before their move, or none after it, so that nothing could show it.
                planted.retain(|&row| {
                    periods
                        .chunks(3)
                        .all(|half| half.iter().any(|period| period.row(row).nnz() > 0))
                });
                planted.iter().filter(|mover| found.contains(mover)).count() as f64
                    / planted.len() as f64
            };
            let found = mean(&(0..10).map(share).collect::<Vec<_>>());
            println!("{name}, bursty: {is_bursty}; {found:.3} are found");
            assert!(found >= least);
        }
    }
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn a_consensus_is_as_accurate_as_one_fit_and_knows_its_doubtful_nodes() {
    type Method = fn(&NamedNetwork, usize, Option<usize>) -> Fit;
    let block_model: Method = |adj, k, runs| {
        runs.into_iter().fold(BlockModel::new(k, k), |m, runs| m.consensus(runs)).fit(adj).unwrap()
    };
    let tree: Method = |adj, _, runs| {
        let method = runs.into_iter().fold(BiScore::hierarchy(), |m, runs| m.consensus(runs));
        method.fit(adj).unwrap().into_main()
    };
    for method in [block_model, tree] {
        // The stability of every row of every network, and whether it is wrong.
        let (mut rows, mut gains, mut agreements) = (Vec::new(), Vec::new(), Vec::new());
        for (name, k) in LABELLED {
            let (network, truth) = (network(name), truth(name));
            let [single, agreed] = [None, Some(8)].map(|runs| method(&network, k, runs));
            gains.push(scored(&truth, &agreed).1 - scored(&truth, &single).1);
            agreements.push(agreed.agreement().unwrap());
            // A row is wrong if its class is not the commonest in its community.
            let (found, stability) = (agreed.rows(), agreed.rows().stability().unwrap());
            for community in 0..found.community_count() {
                let mut classes: Vec<_> = found.members(community).map(|row| &truth[row]).collect();
                classes.sort_unstable();
                let commonest =
                    classes.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).unwrap()[0];
                let row = |row: usize| (stability[row], f64::from(truth[row] != *commonest));
                rows.extend(found.members(community).map(row));
            }
        }
        let [unstable, stable] = [false, true].map(|is_stable| {
            let own = rows.iter().filter(|row| (row.0 >= 0.7) == is_stable);
            mean(&own.map(|row| row.1).collect::<Vec<_>>())
        });
        let gain = mean(&gains);
        println!("agreements {agreements:.2?}, with a mean of {:.2}", mean(&agreements));
        println!("NMI {gain:+.4}; wrong: {unstable:.3} of the unstable, {stable:.3} of the rest");
        assert!(gain > -0.01 && unstable > 1.5 * stable);
    }
}

/// The small ecological webs.
fn webs() -> Vec<CsrMatrix<f64>> {
    let files = std::fs::read_dir(path("data", "webs")).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> =
        files.filter(|file| file.extension().is_some_and(|end| end == "csv")).collect();
    files.sort();
    let reader = io::Reader::new().sum_repeats();
    files.iter().map(|file| reader.read_path(file).unwrap().network().matrix().clone()).collect()
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn a_web_has_a_p_value_and_the_same_answer_in_any_order() {
    let (webs, mut same, mut agreement) = (webs(), [0; 2], Vec::new());
    let mut significant = 0;
    for (web, seed) in webs.iter().zip(0..) {
        let orders = [web.nrows(), web.ncols()].map(|nodes| {
            let mut order: Vec<usize> = (0..nodes).collect();
            order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
            order
        });
        let shuffled = biscore::nalgebra::DMatrix::from(web)
            .select_rows(&orders[0])
            .select_columns(&orders[1]);
        let index = |a: &[Option<usize>], b: &[Option<usize>]| {
            let [a, b] = [a, b]
                .map(|labels| labels.iter().map(|l| l.map_or(0, |l| l + 1)).collect::<Vec<_>>());
            adjusted_rand_index(&a, &b).unwrap()
        };
        let is_same = |before: &Fit, after: &Fit| {
            Side::BOTH.into_iter().zip(&orders).all(|(side, order)| {
                let moved: Vec<_> =
                    order.iter().map(|&node| before.side(side).labels()[node]).collect();
                index(&moved, after.side(side).labels()) == 1.0
            })
        };
        let (tree, other) =
            (BiScore::hierarchy().fit(web).unwrap(), BiScore::hierarchy().fit(&shuffled).unwrap());
        let test = tree.significance().unwrap();
        assert_eq!(test.p_value().is_some(), web.nrows().min(web.ncols()) >= 3);
        significant += usize::from(test.is_significant() == Some(true));
        same[0] +=
            usize::from(Some(test) == other.significance() && is_same(tree.main(), other.main()));
        let refined = BiScore::new(3, 3).refined();
        same[1] +=
            usize::from(is_same(&refined.fit(web).unwrap(), &refined.fit(&shuffled).unwrap()));
        let reseeded = BiScore::hierarchy().seed(1).fit(web).unwrap();
        assert_eq!(reseeded.significance(), Some(test));
        agreement.push(index(tree.main().rows().labels(), reseeded.main().rows().labels()));
    }
    let (count, agreement) = (webs.len(), mean(&agreement));
    println!(
        "of {count} webs, {significant} are significant, and {same:?} are the same shuffled; two seeds agree at {agreement:.3}"
    );
    assert!(same.iter().all(|&same| 100 * same >= 97 * count) && agreement >= 0.92);
}

/// Each row's class as a number, and how many there are.
fn classes(name: &str) -> (Vec<usize>, usize) {
    let (truth, mut sorted) = (truth(name), truth(name));
    sorted.sort();
    sorted.dedup();
    (truth.iter().map(|class| sorted.binary_search(class).unwrap()).collect(), sorted.len())
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn a_few_known_rows_label_the_others() {
    let errors = [3, 30].map(|wanted| {
        let of_draw = |name: &str, seed: u64| {
            let ((classes, k), network) = (classes(name), network(name));
            let mut known = vec![None; classes.len()];
            for class in 0..k {
                let mut rows: Vec<_> =
                    (0..classes.len()).filter(|&row| classes[row] == class).collect();
                rows.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
                rows[..wanted.min(rows.len() / 3).max(1)]
                    .iter()
                    .for_each(|&row| known[row] = Some(class));
            }
            let fit = BiScore::new(k, k).known(Side::Row, &known).seed(seed).fit(&network).unwrap();
            let others = (0..known.len()).filter(|&row| known[row].is_none());
            let wrong =
                others.filter_map(|row| Some(f64::from(fit.rows().labels()[row]? != classes[row])));
            mean(&wrong.collect::<Vec<_>>())
        };
        mean(&LABELLED.map(|(name, _)| mean(&[0, 1, 2].map(|seed| of_draw(name, seed)))))
    });
    println!("with 3 and with 30 known in each class, the others' error is {errors:.3?}");
    assert!(errors[0] < 0.3 && errors[1] < 0.21);
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn a_refit_keeps_the_labels_and_is_as_accurate_as_a_new_fit() {
    let results = LABELLED.map(|(name, k)| {
        let (all, truth, random) =
            (network(name), truth(name), &mut Xoshiro256PlusPlus::seed_from_u64(1));
        let mut early = all.matrix().clone();
        early
            .values_mut()
            .iter_mut()
            .for_each(|weight| *weight *= f64::from(rand::RngExt::random_bool(random, 0.91)));
        let method = BiScore::new(k, k).refined();
        let (before, anew) = (method.fit(&early).unwrap(), method.fit(all.matrix()).unwrap());
        let after = before.model(&early).unwrap().refit(all.matrix()).unwrap();
        let pairs = before.rows().labels().iter().zip(after.rows().labels());
        let kept: Vec<_> =
            pairs.filter(|pair| pair.0.is_some()).map(|(old, new)| f64::from(old == new)).collect();
        let [after, anew] = [after, anew]
            .map(|fit| normalized_mutual_information(&truth, fit.rows().labels()).unwrap());
        [mean(&kept), after, anew]
    });
    let [kept, after, anew] = [0, 1, 2].map(|at| mean(&results.map(|result| result[at])));
    println!(
        "{kept:.3} of the rows keep their label, at an NMI of {after:.3}, where a new fit has {anew:.3}"
    );
    assert!(kept > 0.965 && after > anew - 0.01);
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn where_nothing_moves_a_history_is_as_accurate_as_a_fit_of_the_sum() {
    let names = ["cstr", "citeseer", "cora_words", "classic3", "webace", "flickr", "recipes"];
    let results = names.map(|name| {
        let (periods, (classes, k)) = (dealt(network(name).matrix(), false, 1), classes(name));
        let sum = periods[1..].iter().fold(periods[0].clone(), |sum, period| sum + period);
        let history = BiScore::new(k, k).over_time().fit(&periods).unwrap();
        let latest =
            |row: usize| history.fits().iter().rev().find_map(|fit| fit.rows().labels()[row]);
        let latest: Vec<_> = (0..classes.len()).map(latest).collect();
        let of_sum = BiScore::new(k, k).refined().fit(&sum).unwrap();
        let moved =
            history.moves(Side::Row).iter().map(|step| step.node()).collect::<HashSet<_>>().len();
        let [own, of_sum] = [&latest[..], of_sum.rows().labels()]
            .map(|labels| normalized_mutual_information(&classes, labels).unwrap());
        [own, of_sum, moved as f64 / classes.len() as f64]
    });
    let [own, of_sum] = [0, 1].map(|at| mean(&results.map(|result| result[at])));
    println!(
        "NMI {own:.3}, against {of_sum:.3}; false moves {:.3?}",
        results.map(|result| result[2])
    );
    assert!(own > of_sum - 0.02 && results.iter().all(|result| result[2] < 0.02));
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn the_modules_of_twelve_webs_are_as_good_as_becketts() {
    let published =
        std::fs::read_to_string(path("data", "webs").join("best_modularity.txt")).unwrap();
    for (name, best) in published.lines().skip(1).filter_map(|line| line.split_once(' ')) {
        let web = io::read(path("data", "webs").join(format!("{name}.csv"))).unwrap();
        for seed in 0..5 {
            let q =
                biscore::Modularity::new().seed(seed).fit(&web).unwrap().modularity(&web).unwrap();
            assert!(q > best.parse::<f64>().unwrap() - 0.001, "{name}: {q}");
        }
    }
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn rows_with_random_edges_are_not_typical_and_held_out_rows_are() {
    let shares = LABELLED.map(|(name, k)| {
        let (all, random) = (network(name), &mut Xoshiro256PlusPlus::seed_from_u64(1));
        let (old, new) = (all.matrix().filter(|row, _, _| row % 5 > 0), all.matrix());
        let model = BlockModel::new(k, k).fit(&old).unwrap().model(&old).unwrap();
        // A random row has the weights of a held-out one, on any columns.
        [false, true].map(|is_random| {
            let is_low = |row: usize| {
                let row = new.row(row);
                let mut cols = row.col_indices().to_vec();
                if is_random {
                    cols = rand::seq::index::sample(random, new.ncols(), cols.len()).into_vec();
                }
                let edges = cols.into_iter().zip(row.values().iter().copied());
                Some(f64::from(model.predict(Side::Row, edges).unwrap().typicality()? < 0.05))
            };
            mean(&(0..new.nrows()).step_by(5).filter_map(is_low).collect::<Vec<_>>())
        })
    });
    let [held_out, random] = [0, 1].map(|at| mean(&shares.map(|share| share[at])));
    println!("under 0.05 lie {held_out:.3} of held-out rows, and {random:.3} of random ones");
    assert!(held_out <= 0.15 && random >= 0.7, "{shares:.2?}");
}
