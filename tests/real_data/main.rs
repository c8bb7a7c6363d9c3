//! Real networks and files, which cannot ship with the crate.
//!
//! Set `BISCORE_DATA` to a folder with `data` and `files`, as `docs/data.md` describes, and run
//! `cargo test --release --all-features --test real_data -- --ignored`.

#[path = "../common/mod.rs"]
mod common;
mod files;
mod history;
mod reports;
mod steering;
mod webs;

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

/// Each row's class as a number, and how many there are.
fn classes(name: &str) -> (Vec<usize>, usize) {
    let (truth, mut sorted) = (truth(name), truth(name));
    sorted.sort();
    sorted.dedup();
    (truth.iter().map(|class| sorted.binary_search(class).unwrap()).collect(), sorted.len())
}
