//! Reports on real exports, and how steady their findings are.

use std::collections::HashMap;
use std::sync::LazyLock;

use biscore::citation::Corpus;
use biscore::report::{Analysis, Report};
use rand::RngExt;

use crate::*;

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

    // For comparison: no abbreviation, but one reference in fifty is lost.
    let thinned = (0..5).map(|seed| {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let corpus = edited("References", |cells| {
            for cell in cells {
                let kept = cell.split("; ").filter(|_| random.random_bool(0.98));
                *cell = kept.collect::<Vec<_>>().join("; ");
            }
        });
        reports(&corpus, 5 + seed..6 + seed).remove(0)
    });
    let thinned: Vec<Report> = thinned.collect();
    println!("without 2% of the references, at {:.3}", agreement(&SCOPUS[..5], &thinned));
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
