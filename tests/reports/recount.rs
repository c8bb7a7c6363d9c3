//! Every number of a report's tables, counted again from the records. All records are invented.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use biscore::citation::{Corpus, Threshold};
use biscore::report::Analysis;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::*;

/// A citing journal, a year, a paper's number and a cited source.
type Reference = (String, usize, usize, String);
type Line = HashMap<String, String>;

/// Twelve journals in three fields of two subfields each. A journal cites its own subfield most, and itself.
fn references() -> Vec<Reference> {
    let (random, mut all) = (&mut Xoshiro256PlusPlus::seed_from_u64(1), Vec::new());
    for (journal, paper, place) in (0..12 * 40 * 13).map(|at| (at / 520, at / 13, at % 13)) {
        let own = journal % 6;
        let topic =
            [own, own, own, own ^ 1, own ^ 1, random.random_range(0..6)][random.random_range(0..6)];
        let name = |journal: usize| format!("JOURNAL {journal}X");
        let source =
            format!("TOPIC{topic} {}X", random.random_range(0..8).min(random.random_range(0..8)));
        all.push((
            name(journal),
            2010 + paper % 2,
            paper,
            if place == 0 { name(journal) } else { source },
        ));
    }
    all
}

fn corpus(references: &[Reference]) -> Corpus {
    let (mut text, mut corpus) = (String::new(), Corpus::new());
    for paper in references.chunk_by(|a, b| a.2 == b.2) {
        let (journal, year, number, _) = &paper[0];
        let cited: Vec<_> =
            paper.iter().map(|cited| format!("Orm D, 2001, {}, V1", cited.3)).collect();
        text += &format!(
            "PT J\nTI Paper {number}\nSO {journal}\nPY {year}\nTC 3\nCR {}\nER\n",
            cited.join("\n   ")
        );
    }
    corpus.add(text.as_bytes()).unwrap();
    corpus
}

#[test]
fn every_table_has_the_counts_of_the_records() {
    let references = references();
    let mut pairs = BTreeMap::<(&str, &str), f64>::new();
    references.iter().for_each(|r| *pairs.entry((&r.0, &r.3)).or_default() += 1.0);
    for least in [0.0, 9.0] {
        let (folder, analysis) =
            (scratch(&format!("recount {least}")), Analysis::new().within("TOPIC0 0X").within_l(2));
        let analysis =
            if least > 0.0 { analysis.threshold(Threshold::Edges(least)) } else { analysis };
        analysis.of_corpus(&corpus(&references)).unwrap().write(&folder).unwrap();
        let table = |name: &str| -> Vec<Line> {
            csv::Reader::from_path(folder.join(name))
                .unwrap()
                .deserialize()
                .map(Result::unwrap)
                .collect()
        };
        // The citations of the pairs that pass a test: those that the threshold left, all of them, and the pairs left.
        let count = |test: &dyn Fn(&str, &str) -> bool| {
            let own = || pairs.iter().filter(|pair| test(pair.0.0, pair.0.1)).map(|pair| *pair.1);
            [
                own().filter(|&n| n >= least).sum(),
                own().sum(),
                own().filter(|&n| n >= least).count() as f64,
            ]
        };
        let check = |line: &Line, column: &str, expected: f64| {
            let found: f64 = line[column].parse().unwrap();
            assert!((found - expected).abs() < 1e-9, "{column} of {line:?} should be {expected}");
        };
        let check_both = |line: &Line, column: &str, [left, all, _]: [f64; 3]| {
            check(line, column, left);
            check(line, if least > 0.0 { "total" } else { column }, all);
        };
        let labels = |file: &str, side: &str| -> HashMap<String, String> {
            let lines = table(file).into_iter().filter(|line| line["side"] == side);
            lines.map(|line| (line["node"].clone(), line["community"].clone())).collect()
        };
        let (groups, fields) = (labels("communities.csv", "row"), labels("communities.csv", "col"));
        let subfields = labels("subcommunities.csv", "col");
        for (members, sources, labels) in [
            ("in_degrees.csv", "knowledge_sources.csv", &fields),
            ("within_members.csv", "within_sources.csv", &subfields),
        ] {
            assert_eq!(table(members).len(), labels.len());
            for line in table(members) {
                check_both(&line, "weighted_in_degree", count(&|_, cited| cited == line["cited"]));
            }
            for line in table(sources) {
                let counts = count(&|citing, cited| {
                    citing == line["citing"] && labels.get(cited) == Some(&line["community"])
                });
                check_both(&line, "weight", counts);
                check(&line, "journals", counts[2]);
            }
        }
        for line in table("community_summary.csv") {
            let (labels, is_row) =
                if line["side"] == "row" { (&groups, true) } else { (&fields, false) };
            let is_member = |node: &str| labels.get(node) == Some(&line["community"]);
            let counts = count(&|citing, cited| {
                fields.contains_key(cited) && is_member(if is_row { citing } else { cited })
            });
            check_both(&line, "weight", counts);
            check(&line, "size", labels.keys().filter(|node| is_member(node)).count() as f64);
        }
        for line in table("top_references.csv") {
            check(&line, "weight", pairs[&(&*line["citing"], &*line["cited"])]);
        }
        for line in table("journals.csv") {
            let columns = "publications times_cited references average_citations average_references self_citing_rate self_cited_rate";
            let expected = [40.0, 120.0, 520.0, 3.0, 13.0, 1.0 / 13.0, 1.0 / 3.0];
            columns
                .split(' ')
                .zip(expected)
                .for_each(|(column, value)| check(&line, column, value));
        }
        for line in table("years.csv") {
            let of_year = references.iter().filter(|r| r.1.to_string() == line["period"]);
            let own =
                of_year.filter(|r| fields.get(&r.3) == Some(&line["community"])).count() as f64;
            check(&line, "citations", own);
            check(&line, "share", own / (6.0 * 520.0));
        }
        let mut shares = BTreeMap::<String, Vec<f64>>::new();
        for line in table("shares.csv") {
            let own = count(&|citing, cited| {
                citing == line["citing"] && fields.get(cited) == Some(&line["community"])
            })[1];
            check(&line, "weight", own);
            check(&line, "share", own / 520.0);
            shares.entry(line["citing"].clone()).or_default().push(own);
        }

        // The page's own tables: the participation, and the subfields' leading members.
        let page = text(&folder, "report.html");
        let section = |id: &str| {
            page.split(&format!("id=\"{id}\"")).nth(1).unwrap().split("<h2").next().unwrap()
        };
        let listed = shares.iter().filter_map(|(journal, own)| {
            let cells =
                section("bridges").split_once(&format!(">{journal}<"))?.1.split("</tr>").next()?;
            let participation =
                1.0 - own.iter().map(|n| n * n).sum::<f64>() / own.iter().sum::<f64>().powi(2);
            assert!(cells.contains(&format!(">{participation:.2}<")), "{journal}: {cells}");
            Some(journal)
        });
        assert_eq!(listed.collect::<BTreeSet<_>>().len(), 10);
        assert!(
            section("within")
                .contains(&format!("TOPIC0 0X ({})", count(&|_, cited| cited == "TOPIC0 0X")[1]))
        );
        assert_eq!(text(&folder, "shares.svg").contains("under the threshold"), least > 0.0);
    }
}

#[test]
fn a_threshold_that_removes_most_citations_gets_a_lower_one_suggested() {
    let corpus = corpus(&references());
    let summary = |least| {
        Analysis::new().threshold(Threshold::Edges(least)).of_corpus(&corpus).unwrap().to_string()
    };
    assert!(summary(40.0).contains("Try a lower one, such as 20, or none"), "{}", summary(40.0));
    assert!(!summary(3.0).contains("none at all"));
}

#[test]
fn a_field_is_found_by_a_members_full_title() {
    let edges =
        [("a", "J APIC RES", 9), ("b", "J APIC RES", 7), ("b", "MOSS", 1), ("c", "MOSS", 8)];
    let analysis = Analysis::new().k(2).l(2).within_l(1);
    let with =
        |title| analysis.clone().within(title).of_network(&biscore::input::edges(edges).unwrap());
    assert!(with("Journal of Apicultural Research").is_ok() && with("Journal of Apes").is_err());
}
