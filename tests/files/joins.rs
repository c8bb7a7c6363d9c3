//! Which names are one journal. All references are invented.

use biscore::citation::Corpus;

use crate::exports::corpus;
use crate::scopus::{sources, tagged};

/// A reference to `name` in each of `years`, whose volume 1 was in the year after `founded`. No two names share a page.
fn cite(name: &str, founded: u32, years: &[u32], doi: &str) -> Vec<String> {
    let reference = |year: &u32| {
        let doi = if doi.is_empty() {
            String::new()
        } else {
            format!(", DOI 10.1000/{doi}.{year}.{}", name.len())
        };
        format!("Orm D, {year}, {name}, V{}, P{}{doi}", year - founded, name.len())
    };
    years.iter().map(reference).collect()
}

fn of(references: &[Vec<String>]) -> Corpus {
    let references: Vec<&str> = references.iter().flatten().map(String::as_str).collect();
    corpus(&[tagged("10.1/a", &references)]).unwrap()
}

#[track_caller]
fn assert_sources(corpus: &Corpus, expected: &[(&str, u32)]) {
    let expected: Vec<_> =
        expected.iter().map(|&(name, count)| (name.to_owned(), f64::from(count))).collect();
    assert_eq!(sources(corpus), expected);
}

#[test]
fn names_that_merely_do_not_disagree_stay_apart() {
    let short = || cite("HIVE SYST", 1980, &[2018, 2019], "");
    let book = vec!["Pell K, 2004, HIVES SYSTEMATIZED".to_owned()];
    for other in [book, cite("Hive Systems", 1984, &[1986], "")] {
        let corpus = of(&[short(), other]);
        assert_eq!(sources(&corpus).len(), 2);
        assert_eq!(corpus.citations().unwrap().likely_aliases().len(), 1);
    }
    assert_sources(&of(&[short(), cite("Hive Systems", 1980, &[1986], "")]), &[("HIVE SYST", 3)]);
}

#[test]
fn dois_of_different_journals_forbid_a_join() {
    let with = |doi| {
        of(&[cite("HIVE SYST", 1980, &[2018], "j.hisy"), cite("Hive Systems", 1980, &[2018], doi)])
    };
    assert_eq!([with("j.hisy"), with("j.hives")].map(|corpus| sources(&corpus).len()), [1, 2]);
    assert!(with("j.hives").citations().unwrap().likely_aliases().is_empty());
}

#[test]
fn two_regular_abbreviations_need_the_same_work() {
    let years = [2001, 2002, 2003, 2004];
    let mut all =
        vec![cite("COMB RES", 1970, &years, ""), cite("COMBUST RES", 1970, &years[1..], "")];
    assert_sources(&of(&all), &[("COMB RES", 4), ("COMBUST RES", 3)]);
    all.push(vec![all[1][0].replace("COMBUST", "COMB")]);
    assert_sources(&of(&all), &[("COMB RES", 8)]);
}

#[test]
fn one_slip_does_not_join_two_journals() {
    let years: Vec<u32> = (2001..2021).collect();
    for [first, second] in [["", ""], ["j.res", "j.resin"]] {
        let [own, other] =
            [cite("RES HIVE", 1970, &years, first), cite("RESIN HIVE", 1972, &years, second)];
        let slip = vec![other[0].replace("RESIN", "RES")];
        assert_sources(&of(&[own, other, slip]), &[("RES HIVE", 21), ("RESIN HIVE", 20)]);
    }
}

#[test]
fn a_journal_goes_by_its_commonest_name_unless_an_alias_overrules_the_join() {
    let years = [2001, 2002, 2003, 2004, 2005];
    let joined = of(&[
        cite("AM BEE REV", 1970, &years, ""),
        cite("American Bee Review", 1970, &years[..2], ""),
    ]);
    assert_sources(&joined, &[("AM BEE REV", 7)]);
    let with = |name: &str, journal: &str| {
        let mut corpus = joined.clone();
        corpus.alias(name, journal);
        corpus
    };
    for name in ["AM BEE REV", "American Bee Review"] {
        assert_sources(&with(name, name), &[("AM BEE REV", 5), ("American Bee Review", 2)]);
    }
    assert_sources(&with("American Bee Review", "Other"), &[("AM BEE REV", 5), ("Other", 2)]);
    assert_sources(&with("AM BEE REV", "Bees"), &[("Bees", 7)]);
}

#[test]
fn the_likely_aliases_are_the_200_that_move_most() {
    let pair = |n: usize| {
        let short = vec![format!("Orm D, 2001, HIVE {n} SYST"); 1 + n / 100];
        [short, vec![format!("Orm D, 2001, HIVE {n} SYSTEMS"); 4]].concat()
    };
    let citations = of(&(0..300).map(pair).collect::<Vec<_>>()).citations().unwrap();
    let hundreds = citations.likely_aliases().iter().map(|alias| &alias.0[5..6]);
    assert!(hundreds.eq([["2"; 100], ["1"; 100]].concat()));
}

#[test]
fn journals_whose_records_share_an_issn_are_one() {
    let with = |issn: &str| {
        let record = |(name, issn): (&str, &str)| {
            format!("PT J\nSO {name}\nJ9 {name}\nSN {issn}\nCR Orm D, 2001, {name}, V1\nER\n")
        };
        corpus(&[("HIVE NOTES", "0317-8471"), ("APIDAE", issn)].map(record)).unwrap()
    };
    // The last has a wrong check digit.
    let counts =
        ["0317-8471", "3178471", "2049-3630", "0317-8472"].map(|issn| sources(&with(issn)).len());
    assert_eq!(counts, [1, 1, 2, 2]);
}

#[test]
fn a_book_does_not_join_a_journal_of_its_title() {
    let with = |locator: &str| {
        let references =
            format!("Orm D, 2010, SWARM-OXFORD, V6, P1\n   Pell K, 2011, Swarm{locator}");
        corpus(&[format!("PT J\nSO SWARM\nJ9 SWARM-OXFORD\nCR {references}\nER\n")]).unwrap()
    };
    assert_eq!(["", ", V7, P3"].map(|locator| sources(&with(locator)).len()), [2, 1]);
}

#[test]
fn the_same_work_needs_an_author_with_initials_a_volume_and_a_page() {
    let with = |authors: [&str; 2], place: &str| {
        let names = ["HIVE COMM", "HIVE COMMUNITY"].into_iter().zip(authors);
        // Both are regular abbreviations, which their volumes alone do not join.
        let cited = names.map(|(name, author)| vec![format!("{author}, 2019, {name}, {place}"); 3]);
        sources(&of(&cited.collect::<Vec<_>>())).len()
    };
    assert_eq!(with(["Vey Y", "VEY Y."], "V3, P1"), 1);
    let apart = [
        (["Vey Y"; 2], "P1"),
        (["Vey Y", "Vey Z"], "V3, P1"),
        (["[Anonymous]"; 2], "V3, P1"),
        (["Vey"; 2], "V3, P1"),
    ];
    assert_eq!(apart.map(|(authors, place)| with(authors, place)), [2; 4]);
}

#[test]
fn a_scopus_reference_without_a_title_or_with_a_worded_issue_keeps_its_journal() {
    let references = "Orm D., Pell K., Apid Rev B, 54, pp. 11-18, (1996); Vey A., Bees ONE, 5, (2010); \
        Orm D., Wax, P. Hive Acad. Sci., 105, pp. 17-23, (2008); Orm D., Maps, B3, 5, pp. 1-10, (2015); \
        Orm D., Lists, Comb Res, 38, Honey issue, pp. D1-D9, (2010); Orm D., Work, Swarms, 6, CSCW2, pp. 1-28, (2022); \
        Orm D., Cells, Acta Cerae, D66, 2, pp. 1-10, (2016)";
    let file = format!(
        "Title,Year,Source title,References,EID\nHives,2024,Bee World,\"{references}\",2-s2.0-1\n"
    );
    let names =
        ["Acta Cerae", "Apid Rev B", "B3", "Bees ONE", "Comb Res", "P. Hive Acad. Sci.", "Swarms"];
    assert_sources(&corpus(&[file]).unwrap(), &names.map(|name| (name, 1)));
}
