//! Scopus, the other forms of export, and one journal under several names. All records are invented.

use biscore::citation::Corpus;
use biscore::nalgebra::dmatrix;
use biscore::{BipartiteNetwork, Side};

use crate::common::assert_fails;
use crate::exports::corpus;
use crate::*;

/// A Scopus export of one paper in "Bee World".
pub(crate) fn scopus(doi: &str, references: &[&str]) -> String {
    format!(
        "Authors,Title,Year,Source title,Cited by,DOI,References,EID\n\
         Lumb R.,Hives,2019,Bee World,4,{doi},\"{}\",2-s2.0-{doi}\n",
        references.join("; ")
    )
}

/// A Web of Science export of one paper in the same journal.
pub(crate) fn tagged(doi: &str, references: &[&str]) -> String {
    format!(
        "PT J\nSO BEE WORLD\nJ9 BEE WORLD\nPY 2019\nDI {doi}\nCR {}\nER\n",
        references.join("\n   ")
    )
}

/// Each source and its citations, in order of name.
pub(crate) fn sources(corpus: &Corpus) -> Vec<(String, f64)> {
    let network = corpus.citations().unwrap().network().clone();
    network.names(Side::Col).iter().cloned().zip(network.degrees(Side::Col).unwrap()).collect()
}

#[test]
fn every_style_of_reference_gives_its_source() {
    for references in [
        [
            "Pell, K., Orm, D., Nectar, pollen and rain (1998) Apidologie, 29 (2), pp. 5-9",
            "Yarde, S., Swarms (2004) Apidologie, 35, p. 77",
            "Orm, D., Wax (2010) Oikos, 119 (1), pp. 1-8",
        ],
        [
            "Pell K., Orm D., Nectar, pollen and rain, Apidologie, 29, 2, pp. 5-9, (1998)",
            "Yarde S., Swarms, Apidologie, 35, (2004)",
            "Orm D., Wax, Oikos, 119, 1, pp. 1-8, (2010)",
        ],
        [
            "Pell, Kim, Nectar, pollen and rain, Apidologie, 29, 2, pp. 5-9, (1998)",
            "Yarde, Sam, Swarms, Apidologie, 35, (2004)",
            "Orm, Dana, Wax, Oikos, 119, 1, pp. 1-8, (2010)",
        ],
        [
            "Pell K.; Orm D., Nectar, pollen and rain, Apidologie, 29, 2, pp. 5-9, (1998)",
            "Yarde S., Swarms, Apidologie, 35, (2004)",
            "Orm D.; Pell K.; Yarde S., Wax, Oikos, 119, 1, pp. 1-8, (2010)",
        ],
    ] {
        for file in disguises(&scopus("10.1/a", &references)) {
            let citations = corpus(&[file]).unwrap().citations().unwrap();
            let expected = named(dmatrix![2., 1.], &["Bee World"], &["Apidologie", "Oikos"]);
            assert_eq!((citations.network(), citations.references()), (&expected, 3));
        }
    }
}

#[test]
fn bibtex_and_csv_give_what_plain_text_gives() {
    let references = ["Pell K, 1998, APIDOLOGIE, V29, P5", "Orm D, 2010, OIKOS, V119, P1"];
    let expected = sources(&corpus(&[tagged("10.1/a", &references)]).unwrap());
    let csv = format!("PT,SO,PY,CR\nJ,BEE WORLD,2019,\"{}\"\n", references.join("; "));
    for file in [include_str!("../fixtures/seeds/exports/records.bib"), &csv] {
        assert_eq!(sources(&corpus(&[file]).unwrap()), expected);
    }
}

#[test]
fn a_paper_in_both_databases_counts_once() {
    let files = [
        tagged("10.1/A", &["Pell K, 1998, J APICULT RES, V37, P5"]),
        scopus("10.1/a", &["Pell K., Rain, Journal of Apicultural Research, 37, pp. 5-9, (1998)"]),
        scopus("10.1/b", &["Orm D., Wax, Journal of Apicultural Research, 49, pp. 1-8, (2010)"]),
    ];
    let both = corpus(&files).unwrap();
    assert_eq!((both.len(), both.duplicates()), (2, 1));
    assert_eq!(both.citations().unwrap().network().matrix().values(), [2.0]);
}

#[test]
fn pages_and_placeholders_are_no_journals() {
    let mut corpus = corpus(&[tagged(
        "10.1/a",
        &["Orm D, 2010, OIKOS, V1", "Orm D, OIKOS", "Pell K, 1998, P44", "Yarde S, 2004, THESIS"],
    )])
    .unwrap();
    assert_eq!(sources(&corpus), [("OIKOS".to_owned(), 2.0)]);
    corpus.keep_placeholders();
    assert_eq!(sources(&corpus), [("OIKOS".to_owned(), 2.0), ("THESIS".to_owned(), 1.0)]);
}

#[test]
fn a_bad_row_is_counted_at_its_true_line() {
    let good = scopus("10.1/a", &["Orm D., Wax, Oikos, 119, 1, pp. 1-8, (2010)"]);
    let row = good.lines().nth(1).unwrap().replace("10.1/a", "10.1/b").replace("Hives", "Combs");
    for bad in [row.replace("Bee World", ""), row.replace("2019", "soon"), format!("{row},x,y")] {
        for ending in ["\n", "\r\n"] {
            let file = format!("{good}{bad}\n").replace('\n', ending);
            let warnings = corpus(&[file]).unwrap().citations().unwrap().warnings().concat();
            assert!(warnings.contains("line 3"), "{warnings}");
        }
    }
}

#[test]
fn wrapped_bibtex_loses_no_reference() {
    for wrapped in ["\\\n   }", "\\\n   {"] {
        let file = format!(
            "@article{{ WOS:1,\nTitle = {{Hives}},\nJournal = {{BEE WORLD}},\nYear = {{2019}},\n\
             Cited-References = {{Orm D, 2010, OIKOS, V119, DOI 10.1/a{wrapped}b.\n   \
             Pell K, 1998, APIDOLOGIE, V29.}},\nUnique-ID = {{WOS:1}},\n}}\n"
        );
        let expected = [("APIDOLOGIE".to_owned(), 1.0), ("OIKOS".to_owned(), 1.0)];
        assert_eq!(sources(&corpus(&[file]).unwrap()), expected);
    }
}

#[test]
fn a_paper_without_a_doi_in_both_databases_counts_once() {
    let wos = tagged("", &["Orm D, 2010, OIKOS, V119"]).replace("DI \n", "TI Hives\n");
    let other = scopus("", &["Orm D., Wax, Oikos, 119, 1, pp. 1-8, (2010)"]);
    assert_eq!(corpus(&[wos, other]).unwrap().len(), 1);
}

#[test]
fn an_abbreviation_joins_the_one_title_that_fits_it_and_its_volumes() {
    let count = |cited: &[(&str, u32)]| {
        let cite = |(name, volume): &(&str, u32)| {
            format!("Orm, D., Wax (2010) {name}, {volume} (1), pp. 1-8")
        };
        let references: Vec<String> = cited.iter().map(cite).collect();
        let references: Vec<&str> = references.iter().map(String::as_str).collect();
        sources(&corpus(&[scopus("10.1/a", &references)]).unwrap()).len()
    };
    assert_eq!(count(&[("Journal of Apiculture", 12), ("J. Apic.", 12)]), 1);
    assert_eq!(count(&[("Melittology", 12), ("Melittol.", 12)]), 1);
    assert_eq!(count(&[("Meadows (Switzerland)", 12), ("Meadows", 12)]), 1);
    assert_eq!(count(&[("Mifeng Xuebao/Acta Apica Sinica", 12), ("Acta Apica Sinica", 12)]), 1);
    assert_eq!(count(&[("Journal of Apiculture", 12), ("J. Apic.", 97)]), 2);
    assert_eq!(count(&[("Bee Physics", 12), ("Bee Physiology", 12), ("Bee Phys.", 12)]), 3);
    assert_eq!(count(&[("Oikos", 12), ("undefined", 12), ("B", 12)]), 1);
}

#[test]
fn a_preprint_server_is_one_source() {
    let references = [
        "Orm D, 2019, ARXIV190100001",
        "Pell K, 2020, arXiv",
        "Lumb R, 2021, ARXIV PREPRINT ARXIV",
    ];
    let found = sources(&corpus(&[tagged("10.1/a", &references)]).unwrap());
    assert_eq!((found.len(), found[0].1), (1, 3.0));
}

#[test]
fn an_alias_that_matches_nothing_is_a_warning() {
    let mut corpus = corpus(&[tagged("10.1/a", &["Orm D, 2010, OIKOS, V1"])]).unwrap();
    corpus.add_aliases("name;journal\nOikos;Oikos Journal\nOIKS;Oikos\n".as_bytes()).unwrap();
    let citations = corpus.citations().unwrap();
    assert_eq!(citations.network().names(Side::Col), ["Oikos Journal"]);
    assert_eq!(citations.warnings().iter().filter(|line| line.contains("OIKS")).count(), 1);
    assert_fails(corpus.add_aliases("from,to\na,b\n".as_bytes()), &["name,journal"]);
}

#[test]
fn a_batch_names_the_file_that_lacks_references() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    let [whole, bare] = ["whole.csv", "bare.txt"].map(|name| folder.join(name));
    std::fs::write(&whole, scopus("10.1/a", &["Orm D., Wax, Oikos, 119, pp. 1-8, (2010)"]))
        .unwrap();
    std::fs::write(&bare, tagged("10.1/b", &["x"]).replace("CR x\n", "")).unwrap();
    assert_fails(Corpus::read([whole, bare]), &["bare.txt", "references"]);
}

#[test]
fn a_volume_in_words_is_no_source() {
    let references = [
        "Orm D., Combs, Proceedings of the Wax Meeting, 2017-January, pp. 3-9, (2017)",
        "Pell K., Queens, Notes on Hives, 1204 CCIS, pp. 2-8, (2020)",
        "Yarde S., Drones, Apidologie, 12, NOV, (2015)",
        "Yarde S., Honey, 3 Biotech, 4, pp. 1-2, (2014)",
    ];
    let found = sources(&corpus(&[scopus("10.1/a", &references)]).unwrap());
    let names: Vec<_> = found.iter().map(|source| &source.0).collect();
    assert_eq!(
        names,
        ["3 Biotech", "Apidologie", "Notes on Hives", "Proceedings of the Wax Meeting"]
    );
}

#[test]
fn an_author_with_a_comma_needs_no_year() {
    let references =
        ["Orm, D. J., 2010, OIKOS, V119, P1", "De Pell, K., OIKOS", "Lumb R, OIKOS, V3"];
    assert_eq!(
        sources(&corpus(&[tagged("10.1/a", &references)]).unwrap()),
        [("OIKOS".to_owned(), 3.0)]
    );
}

#[test]
fn quotes_as_r_writes_them_lose_no_record() {
    let file = |title: &str| {
        format!(
            "\"TI\";\"SO\";\"PY\";\"CR\";\"UT\"\n\"{title}\";\"BEE WORLD\";2020;\
             \"ORM D., WAX, OIKOS, 119, PP. 1-8, (2010); PELL K., RAIN, OIKOS, 29, (1998)\";\"1\"\n"
        )
    };
    // The second is ordinary CSV, whose field ends in a backslash.
    for title in ["THE \\\"OLD\\\"; HIVE", "HIVES \\"] {
        assert_eq!(sources(&corpus(&[file(title)]).unwrap()), [("OIKOS".to_owned(), 2.0)]);
    }
}

#[test]
fn an_export_in_another_language_is_named() {
    let file = "Авторы,Название,Год,Название источника,Пристатейные ссылки,EID\nLumb R.,Hives,2019,Bee World,x,2-s2.0-1\n";
    assert_fails(corpus(&[file]), &["Scopus", "English"]);
    assert_fails(read(file), &["Scopus", "English"]);
}
