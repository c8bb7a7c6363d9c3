//! Real networks and files, which cannot ship with the crate.
//!
//! Set `BISCORE_DATA` to a folder with `data` and `files`, as `docs/accuracy.md` describes, and run
//! `cargo test --release --all-features --test real_data -- --ignored`.

mod common;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::LazyLock;

use biscore::citation::Corpus;
use biscore::metrics::{adjusted_rand_index, error_rate, normalized_mutual_information};
use biscore::nalgebra_sparse::{CooMatrix, CsrMatrix};
use biscore::report::{Analysis, Report};
use biscore::{BiSc, BiScore, BipartiteNetwork, Fit, NamedNetwork, Side, io};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use common::resample::{dealt, plant_moves};
use common::*;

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
    for line in include_str!("fixtures/scipy_singular_values.txt")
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
    let expected = [
        ("classic3", 3..=3),
        ("cstr", 4..=5),
        ("polblogs", 2..=2),
        ("senate109", 2..=2),
        ("votes", 2..=2),
    ];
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
    // A sixth of the moves in hmp are between two classes that a fit with K = 4 does not tell apart.
    for (name, k, least) in [("classic3", 3, 0.85), ("hmp", 4, 0.8)] {
        let (network, truth) = (network(name), truth(name));
        let classes: Vec<usize> =
            truth.iter().flat_map(|own| truth.iter().position(|class| class == own)).collect();
        for is_bursty in [false, true] {
            let share = |seed| {
                let mut periods = dealt(network.matrix(), is_bursty, seed);
                let (planted, [found, _]) =
                    (plant_moves(&mut periods, &classes, seed), movers(&periods, k));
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
fn a_consensus_is_repeatable_and_knows_its_doubtful_nodes() {
    type Method = fn(&NamedNetwork, usize, u64) -> Fit;
    let refined: Method =
        |adj, k, seed| BiScore::new(k, k).refined().consensus(8).seed(seed).fit(adj).unwrap();
    let tree: Method =
        |adj, _, seed| BiScore::hierarchy().consensus(8).seed(seed).fit(adj).unwrap().into_main();
    for method in [refined, tree] {
        // For the rows with a stability under 0.8 and for the rest, whether each is wrong.
        let (mut agreements, mut wrong) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (name, k) in LABELLED.into_iter().take(15) {
            let (network, truth) = (network(name), truth(name));
            let [one, other] = [1, 2].map(|seed| method(&network, k, seed));
            agreements
                .push(adjusted_rand_index(one.rows().labels(), other.rows().labels()).unwrap());

            // A row is wrong if its class is not the commonest in its community.
            let (stability, mut rows) = (one.rows().stability().unwrap(), Vec::new());
            for community in 0..one.rows().community_count() {
                let mut classes: Vec<_> =
                    one.rows().members(community).map(|row| &truth[row]).collect();
                classes.sort_unstable();
                let commonest =
                    classes.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).unwrap()[0];
                rows.extend(
                    one.rows()
                        .members(community)
                        .map(|row| (stability[row], truth[row] != *commonest)),
                );
            }
            for (wrong, is_stable) in wrong.iter_mut().zip([false, true]) {
                let group = rows.iter().filter(|row| (row.0 >= 0.8) == is_stable);
                wrong.extend(group.map(|row| f64::from(row.1)));
            }
        }
        let ([unstable, stable], agreement) = (wrong.map(|wrong| mean(&wrong)), mean(&agreements));
        println!(
            "ARI {agreement:.3}; wrong: {unstable:.3} of the unstable, {stable:.3} of the rest"
        );
        assert!(agreement >= 0.88 && unstable > 1.5 * stable);
    }
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn network_files_read_as_their_sources_say() {
    let files = [
        ("10x_cellranger3_matrix.mtx.gz", (507, 1107), 23_866, 41_549.0),
        ("jgl009.mtx", (9, 9), 50, 50.0),
        ("karate.mtx", (34, 34), 156, 156.0),
        ("out.moreno_crime_crime", (829, 551), 1476, 1476.0),
        ("M_PL_006.csv", (17, 61), 146, 3150.0),
        ("M_PL_069_01.csv", (18, 6), 29, 562.0),
        ("davis.net", (18, 14), 89, 89.0),
        ("Edgelist_journal_citation_network.csv", (42, 42), 1713, 517_079.0),
    ];
    for (name, shape, edges, weight) in files {
        let network = io::read(path("files", name)).unwrap();
        let matrix = network.matrix();
        assert_eq!(
            (network.shape(), matrix.nnz(), matrix.values().iter().sum()),
            (shape, edges, weight),
            "{name}"
        );
    }
    let signed = io::read(path("files", "lund_a.mtx")).unwrap();
    assert_fails(BiScore::new(2, 2).fit(&signed), &[r#"row "1", column "8" has weight -12179486"#]);
    assert_eq!(BiSc::new(2, 2).fit(&signed).unwrap().rows().community_count(), 2);
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn the_citing_journal_is_the_source_column() {
    let listed = io::read(path("files", "Edgelist_journal_citation_network.csv")).unwrap();
    let names =
        std::fs::read_to_string(path("data", "journals_lmanstat42").join("row_names.txt")).unwrap();
    for (name, degree) in
        names.lines().zip(network("journals_lmanstat42").degrees(Side::Row).unwrap())
    {
        let row = listed.names(Side::Row).iter().position(|known| known == name).unwrap();
        assert_eq!(listed.degrees(Side::Row).unwrap()[row], degree);
    }
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn three_forms_of_one_export_give_one_answer() {
    let exports =
        ["wos_plaintext.txt", "wos_tab_delimited_win_utf8.txt", "wos_tab_delimited_win_utf16.txt"];
    let exports = exports.map(|name| path("files", name));
    let communities = [&exports[..1], &exports[1..2], &exports[2..], &exports].map(|files| {
        let corpus = Corpus::read(files).unwrap();
        let citations = corpus.citations().unwrap();
        let (network, journals) = (citations.network(), citations.journals());
        assert_eq!((corpus.len(), journals.len(), citations.references()), (50, 39, 2911));
        assert_eq!(journals.iter().map(|journal| journal.times_cited()).sum::<u64>(), 3272);
        assert_eq!(citations.references() - citations.unusable_references(), 2862);
        let cited = |name| {
            network.degrees(Side::Col).unwrap()
                [network.names(Side::Col).iter().position(|n| n == name).unwrap()]
        };
        assert_eq!(["SCIENTOMETRICS", "NUCLEIC ACIDS RES"].map(cited), [105.0, 73.0]);

        let (report, mut csv) = (Analysis::new().of_files(files).unwrap(), Vec::new());
        io::write_labels(&mut csv, report.network(), report.fit()).unwrap();
        csv
    });
    assert!(communities.iter().all(|csv| *csv == communities[0]));
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn exports_give_the_counts_of_a_search_in_their_text() {
    let science = [("AM STAT", 90.0), ("SCI EDUC", 26.0), ("SCI EDUC-NETHERLANDS", 5.0)];
    for (file, records, references, sources) in [
        ("wos_data_science_education.txt", 146, 5050, &science[..]),
        // One more is cut to "J. Exp. B", and has that journal's volume.
        ("scopus_style_a.csv", 20, 1184, &[("J. Exp. Bot.", 23.0 + 1.0), ("Plant Physiol.", 22.0)]),
        ("scopus_style_d.csv", 8, 381, &[("Blood", 10.0)]),
    ] {
        let corpus = Corpus::read([path("files", file)]).unwrap();
        let citations = corpus.citations().unwrap();
        assert_eq!((corpus.len(), citations.references()), (records, references), "{file}");
        let network = citations.network();
        for &(name, count) in sources {
            let col = network.names(Side::Col).iter().position(|known| known == name).expect(name);
            assert_eq!(network.degrees(Side::Col).unwrap()[col], count, "{name}");
        }
    }
    let files = EDUCATION.map(|name| path("files", name));
    let scopus = Corpus::read(&files[..1]).unwrap().citations().unwrap();
    assert!(scopus.unusable_references() as f64 <= 0.07 * scopus.references() as f64);
    // 127 DOIs are in both files, and Scopus has references for 123 of them.
    // Twelve more papers have the same title and year in both, and a DOI in at most one.
    assert_eq!(Corpus::read(&files).unwrap().len(), 318 + 146 - 127 - 12);
}

const EDUCATION: [&str; 2] = ["scopus_style_b.csv", "wos_data_science_education.txt"];

/// The 200 most cited sources.
fn most_cited(network: &NamedNetwork) -> Vec<&str> {
    let (cited, names) = (network.degrees(Side::Col).unwrap(), network.names(Side::Col));
    let mut order: Vec<usize> = (0..cited.len()).collect();
    order.sort_by(|&a, &b| cited[b].total_cmp(&cited[a]));
    order[..200].iter().map(|&col| &*names[col]).collect()
}

/// A title without its small words, and with the long ones cut to four letters.
fn abbreviated(title: &str) -> String {
    let short = |word: &str| match word.char_indices().nth(4) {
        _ if word == "Journal" => "J.".to_owned(),
        Some((cut, _)) if word.len() > 6 && word.chars().all(char::is_alphabetic) => {
            format!("{}.", &word[..cut])
        }
        _ => word.to_owned(),
    };
    let is_small = |word: &&str| ["of", "the", "The", "and", "&", "for", "in", "on"].contains(word);
    title.split(' ').filter(|word| !is_small(word)).map(short).collect::<Vec<_>>().join(" ")
}

/// The mean agreement of pairs of reports, on the most cited sources of the first.
fn agreement(first: &[Report], second: &[Report]) -> f64 {
    // The commonest spelling names a source, so the second may know it by another.
    let key =
        |name: &str| abbreviated(name).replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    let index = |(a, b): (&Report, &Report)| {
        let top = most_cited(a.network());
        let [a, b] = [a, b].map(|report| {
            let (fields, names) = (report.fit().cols(), report.network().names(Side::Col));
            let alike: HashMap<_, _> = names.iter().map(|n| key(n)).zip(fields.labels()).collect();
            let field = |name: &str| fields.label_of(name).or_else(|| **alike.get(&key(name))?);
            top.iter().map(|name| field(name).map_or(0, |l| l + 1)).collect::<Vec<_>>()
        });
        adjusted_rand_index(&a, &b).unwrap()
    };
    first.iter().zip(second).map(index).sum::<f64>() / first.len() as f64
}

/// Ten reports on the large Scopus export.
static SCOPUS: LazyLock<Vec<Report>> =
    LazyLock::new(|| reports(&Corpus::read([path("files", EDUCATION[0])]).unwrap(), 0..10));

fn reports(corpus: &Corpus, seeds: std::ops::Range<u64>) -> Vec<Report> {
    seeds.map(|seed| Analysis::new().seed(seed).of_corpus(corpus).unwrap()).collect()
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn two_seeds_agree_on_the_most_cited_sources() {
    let pairs = |names: &[&str], count: u64| {
        let corpus = Corpus::read(names.iter().map(|name| path("files", name))).unwrap();
        agreement(&reports(&corpus, 0..count), &reports(&corpus, 5..5 + count))
    };
    let others =
        [pairs(&EDUCATION[1..], 5), pairs(&EDUCATION, 1), pairs(&["wos_plaintext.txt"], 1)];
    let scopus = agreement(&SCOPUS[..5], &SCOPUS[5..]);
    println!("{scopus:.3}, {others:.3?}");
    assert!(scopus.min(others[0]).min((scopus + others.iter().sum::<f64>()) / 4.0) >= 0.8);
}

/// The large Scopus export, after `edit` has had all the cells of one column.
fn edited(column: &str, edit: impl FnOnce(&mut Vec<String>)) -> Corpus {
    let mut file = csv::Reader::from_path(path("files", EDUCATION[0])).unwrap();
    let header = file.headers().unwrap().clone();
    let at = header.iter().position(|name| name == column).unwrap();
    let records: Vec<_> = file.into_records().map(Result::unwrap).collect();
    let mut cells = records.iter().map(|record| record[at].to_owned()).collect();
    edit(&mut cells);
    let (mut out, mut corpus) = (csv::Writer::from_writer(Vec::new()), Corpus::new());
    out.write_record(&header).unwrap();
    for (record, cell) in records.iter().zip(&cells) {
        out.write_record(record.iter().zip(0..).map(|(own, c)| if c == at { cell } else { own }))
            .unwrap();
    }
    corpus.add(&out.into_inner().unwrap()[..]).unwrap();
    corpus
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn the_sources_of_half_the_records_are_abbreviated_and_joined_again() {
    let titles: HashSet<&str> = SCOPUS[0].network().names(Side::Col).iter().map(|n| &**n).collect();
    let short =
        |part: &str| if titles.contains(part) { abbreviated(part) } else { part.to_owned() };
    let halves = (0..5).map(|seed| {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let corpus = edited("References", |cells| {
            for cell in cells.iter_mut().filter(|_| random.random_bool(0.5)) {
                *cell = cell.split(", ").map(short).collect::<Vec<_>>().join(", ");
            }
        });
        reports(&corpus, 5 + seed..6 + seed).remove(0)
    });
    let halves: Vec<Report> = halves.collect();
    // Without any join, the most cited sources would lose half of their citations.
    let leading = |report: &Report| {
        let mut cited = report.network().degrees(Side::Col).unwrap();
        cited.sort_by(|a, b| b.total_cmp(a));
        cited[..200].iter().sum::<f64>()
    };
    let kept: Vec<f64> = halves.iter().map(|half| leading(half) / leading(&SCOPUS[0])).collect();
    println!("{kept:.3?}; the fields agree at {:.3}", agreement(&SCOPUS[..5], &halves));
    assert!(kept.iter().all(|kept| (kept - 1.0).abs() < 0.05));
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn shuffled_years_give_no_moves() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("shuffled");
    let moves = (0..10).map(|seed| {
        let corpus =
            edited("Year", |years| years.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed)));
        reports(&corpus, seed..seed + 1)[0].write(&folder).unwrap();
        std::fs::read_to_string(folder.join("moves.csv")).unwrap().lines().count() - 1
    });
    let moves: Vec<usize> = moves.collect();
    println!("{moves:?}");
    assert!(moves.iter().sum::<usize>() < 10);
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn the_report_on_a_large_network_stays_small() {
    let page = Analysis::new().k(20).l(20).of_network(&network("ng20")).unwrap().to_html().unwrap();
    assert!(page.len() < 2_000_000, "{} bytes", page.len());
}
