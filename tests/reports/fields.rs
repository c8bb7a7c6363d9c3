//! The fields of a corpus. All records are invented.

use biscore::citation::Corpus;
use biscore::report::{Analysis, Report};
use biscore::{BipartiteNetwork, Side};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::common::*;
use crate::*;

const TOPICS: [&str; 2] = ["BEES", "MOSS"];

/// So many journals, with 20 papers in each of two years. A paper cites 10 of the 25 sources on the topic that
/// `topic(journal, paper)` gives, and a book that nobody else cites. Every fifth also cites the other topic. A
/// `drifting` source is cited with bees in the first year, and with moss in the second.
pub(crate) fn corpus(
    journals: usize,
    drifting: Option<&str>,
    topic: impl Fn(usize, usize) -> usize,
) -> Corpus {
    let (mut text, mut corpus) = (String::new(), Corpus::new());
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (journal, paper) in (0..journals).flat_map(|j| (0..40).map(move |paper| (j, paper))) {
        let (own, id) = (topic(journal, paper), 40 * journal + paper);
        let year = 2010 + paper / 20;
        text += &format!("PT J\nTI Paper {id}\nSO JOURNAL {journal}X\nPY {year}\nDI 10.1/{id}\n");
        text += &format!("CR Orm D, 2001, {} BOOK {id}X\n", TOPICS[own]);
        for cited in 0..10 + usize::from(paper % 5 == 0) {
            let topic = TOPICS[if cited < 10 { own } else { 1 - own }];
            text += &format!("   Orm D, 2001, {topic} {}X, V1\n", random.random_range(0..25));
        }
        if let Some(name) = drifting.filter(|_| own == paper / 20 && random.random_bool(0.5)) {
            text += &format!("   Orm D, 2001, {name}, V1\n");
        }
        text += "ER\n";
    }
    corpus.add(text.as_bytes()).unwrap();
    corpus
}

fn assert_fields_are_topics(report: &Report) {
    let (names, fields) = (report.network().names(Side::Col), report.fit().cols());
    assert_eq!(fields.community_count(), 2);
    for name in names {
        assert_eq!(fields.label_of(name), fields.label_of(&format!("{} 0X", &name[..4])), "{name}");
    }
}

#[test]
fn sources_that_are_cited_once_join_the_fields_of_the_others() {
    let report = Analysis::new().of_corpus(&corpus(24, None, |journal, _| journal % 2)).unwrap();
    assert_eq!(report.network().shape(), (24, 50 + 24 * 40));
    assert_fields_are_topics(&report);
}

#[test]
fn the_papers_of_one_journal_are_the_rows() {
    let report = Analysis::new().of_corpus(&corpus(1, None, |_, paper| paper % 2)).unwrap();
    assert_eq!(report.network().shape().0, 40);
    assert_fields_are_topics(&report);
    let asked =
        Analysis::new().by_paper(true).of_corpus(&corpus(4, None, |_, paper| paper % 2)).unwrap();
    assert_eq!(asked.network().shape().0, 160);
}

#[test]
fn only_the_source_that_changed_its_topic_moves() {
    let corpus = corpus(24, Some("DRIFT"), |journal, _| journal % 2);
    let folder = scratch("moves");
    Analysis::new().k(2).l(2).of_corpus(&corpus).unwrap().write(&folder).unwrap();
    let moves = text(&folder, "moves.csv");
    assert!(moves.lines().count() == 2 && moves.contains("DRIFT,2011,"), "{moves}");
}

#[test]
fn a_field_is_named_by_a_member() {
    let folder = scratch("named");
    let names = folder.with_extension("csv");
    std::fs::write(&names, "Econometrica,Economics\nNo Such Journal,Nothing\n").unwrap();
    let analysis = Analysis::new().k(4).l(5).field_names(&names);
    let report = analysis.of_files([COUNTS]).unwrap();
    report.write(&folder).unwrap();
    for file in ["report.html", "shares.svg", "community_summary.csv"] {
        assert!(text(&folder, file).contains("Economics"), "{file}");
    }
    assert!(report.to_string().contains("No Such Journal"));
    std::fs::remove_file(&names).unwrap();
    assert_fails(analysis.of_files([COUNTS]), &["named.csv"]);
}
