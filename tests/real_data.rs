//! Real networks and files, which cannot ship with the crate.
//!
//! Set `BISCORE_DATA` to a folder with `data` and `files`, as `docs/accuracy.md` describes, and run
//! `cargo test --release --all-features --test real_data -- --ignored`.

mod common;

use std::path::PathBuf;

use biscore::citation::Corpus;
use biscore::metrics::{error_rate, normalized_mutual_information};
use biscore::report::Analysis;
use biscore::{BiSc, BiScore, BipartiteNetwork, NamedNetwork, Side, io};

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

/// The accuracy and the NMI of the rows that get a label.
fn score(name: &str, k: usize, method: &str) -> (f64, f64) {
    let truth = std::fs::read_to_string(path("data", name).join("row_labels.txt")).unwrap();
    let found = fit(method, (k, k), &network(name)).unwrap();
    let (truth, found) = assigned(&truth.lines().collect::<Vec<_>>(), found.rows().labels());
    (
        1.0 - error_rate(&truth, &found).unwrap(),
        normalized_mutual_information(&truth, &found).unwrap(),
    )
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
fn network_files_read_as_their_sources_say() {
    let files = [
        ("10x_cellranger3_matrix.mtx.gz", (507, 1107), 23_866, 41_549.0),
        ("jgl009.mtx", (9, 9), 50, 50.0),
        ("karate.mtx", (34, 34), 156, 156.0),
        ("out.moreno_crime_crime", (829, 551), 1476, 1476.0),
        ("M_PL_006.csv", (17, 61), 146, 3150.0),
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
        assert_eq!(citations.references() - citations.unusable_references(), 2863);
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
fn the_report_on_a_large_network_stays_small() {
    let page = Analysis::new().k(20).l(20).of_network(&network("ng20")).unwrap().to_html().unwrap();
    assert!(page.len() < 2_000_000, "{} bytes", page.len());
}
