//! Web of Science exports. The two fixtures hold the same three invented records.

use biscore::citation::{Corpus, Threshold, within};
use biscore::nalgebra::dmatrix;
use biscore::{BiScore, Side};

use crate::common::assert_fails;
use crate::*;

const PLAIN: &str = include_str!("../fixtures/export.txt");
const TABS: &str = include_str!("../fixtures/export_tabs.txt");

pub(crate) fn corpus(files: &[impl AsRef<[u8]>]) -> Result<Corpus> {
    let mut corpus = Corpus::new();
    files.iter().try_for_each(|file| corpus.add(file.as_ref()))?;
    Ok(corpus)
}

#[test]
fn every_form_gives_the_same_network() {
    let cited = ["ANN FLOWERS", "J COUNT MEAS", "OLD TABLES", "ÉTUDES DES ABEILLES"];
    let expected = named(dmatrix![1., 0., 0., 1.; 2., 3., 1., 0.], &cited[..2], &cited);
    for file in [PLAIN, TABS].into_iter().flat_map(disguises) {
        let citations = corpus(&[file]).unwrap().citations().unwrap();
        assert_eq!(*citations.network(), expected);
        assert_eq!((citations.references(), citations.unusable_references()), (10, 2));
    }
}

#[test]
fn journals_have_the_papers_indicators() {
    let citations = corpus(&[PLAIN]).unwrap().citations().unwrap();
    let [flowers, counting] = citations.journals() else { panic!("{citations:?}") };
    assert_eq!(
        (counting.name(), counting.title()),
        ("J COUNT MEAS", "JOURNAL OF COUNTING & MEASURING")
    );
    assert_eq!(
        (counting.publications(), counting.average_citations(), counting.average_references()),
        (2, 7.5, 4.0)
    );
    assert_eq!(
        (counting.self_citing_rate(), counting.self_cited_rate()),
        (Some(3.0 / 8.0), Some(3.0 / 15.0))
    );
    assert_eq!((flowers.self_citing_rate(), flowers.self_cited_rate()), (Some(0.5), None));
}

#[test]
fn a_record_that_comes_twice_counts_once() {
    let once = corpus(&[PLAIN]).unwrap().citations().unwrap();
    let [no_numbers, no_column] = [PLAIN.replace("UT WOS", "XX WOS"), TABS.replace("\tUT", "\tXX")];
    for files in [
        vec![PLAIN, TABS],
        vec![&format!("{TABS}\u{feff}{TABS}")],
        vec![&PLAIN.repeat(2)],
        vec![&no_numbers, &no_column],
    ] {
        let twice = corpus(&files).unwrap();
        assert_eq!((twice.len(), twice.duplicates(), &twice.citations().unwrap()), (3, 3, &once));
    }
    let later = PLAIN.replace("TC 12", "TC 20");
    for files in [[PLAIN, &later], [&later, PLAIN]] {
        assert_eq!(corpus(&files).unwrap().citations().unwrap().journals()[1].times_cited(), 23);
    }
}

#[test]
fn years_and_aliases_change_the_network() {
    let mut corpus = corpus(&[TABS]).unwrap();
    assert_eq!(corpus.retain_years(..=2010), 1);
    corpus.alias("old tables", "Counting");
    corpus.alias("J. COUNT. MEAS.", "Counting");
    let citations = corpus.citations().unwrap();
    assert_eq!(
        *citations.network(),
        named(dmatrix![2., 4.], &["Counting"], &["ANN FLOWERS", "Counting"])
    );
    assert_eq!(citations.journals()[0].self_citations(), 4);
    corpus.retain_years(1900..1901);
    assert_fails(corpus.citations(), &["no records"]);
}

#[test]
fn faulty_exports_say_what_is_wrong() {
    for file in [PLAIN.replace("\nCR ", "\nXX "), TABS.replace("\tCR\t", "\tXX\t")] {
        assert_fails(corpus(&[file]), &["without cited references"]);
    }

    assert_fails(corpus(&["a,x,1\n"]), &["line 1", "Web of Science"]);
    assert_fails(read(PLAIN), &["Web of Science", "Corpus"]);
}

#[test]
fn a_bad_record_is_a_warning_with_its_line() {
    for (file, line) in [
        (PLAIN[..PLAIN.rfind("ER").unwrap()].to_owned(), "line 37"),
        (TABS[..TABS.rfind("\t2020").unwrap()].to_owned(), "line 4"),
        (PLAIN.replace("TC 3", "TC many"), "line 22"),
    ] {
        let corpus = corpus(&[file]).unwrap();
        let warnings = corpus.citations().unwrap().warnings().concat();
        assert!(corpus.len() >= 2 && warnings.contains(line), "{warnings}");
    }
}

#[test]
fn exports_without_usable_references_are_named() {
    for (file, name) in [
        ("Lens ID,Title,Source Title,References\n001-1,Hives,Bee World,002-2; 003-3\n", "Lens"),
        ("id,display_name,referenced_works\nhttps://openalex.org/W1,Hives,W2|W3\n", "OpenAlex"),
    ] {
        assert_fails(corpus(&[file]), &[name, "Scopus"]);
    }
}

#[test]
fn thresholds_and_subnetworks_keep_names() {
    let network = corpus(&[PLAIN]).unwrap().citations().unwrap().network().clone();
    let both = ["ANN FLOWERS", "J COUNT MEAS"];
    assert_eq!(
        Threshold::Edges(2.0).apply(&network).unwrap(),
        named(dmatrix![0., 0.; 2., 3.], &both, &both)
    );
    assert_eq!(
        Threshold::ColumnTotals(2.0).apply(&network).unwrap(),
        named(dmatrix![1., 0.; 2., 3.], &both, &both)
    );
    assert_fails(Threshold::Edges(40.0).apply(&network), &["40", "the most is 3"]);
    assert_fails(Threshold::Edges(f64::NAN).apply(&network), &["NaN"]);

    let fit = BiScore::new(2, 2).fit(&network).unwrap();
    assert_eq!(
        within(&network, &fit, Side::Row, 1).unwrap(),
        named(
            dmatrix![2., 3., 1., 0.],
            &both[1..],
            &[both[0], both[1], "OLD TABLES", "ÉTUDES DES ABEILLES"]
        )
    );
    assert_fails(within(&network, &fit, Side::Col, 2), &["no column community 2"]);
}

#[test]
fn exports_that_were_saved_again_give_the_same_citations() {
    let expected = corpus(&[PLAIN]).unwrap().citations().unwrap();
    for file in [
        TABS.replace("\t\t", "\tNA\t").replace("\tWOS:000000000000003", "\tNA"),
        TABS.replace("\t2005", "\t2005.0").replace("; ", ";"),
        PLAIN.replace("2004, Ann", "2004, IN PRESS Ann"),
        format!("{}\u{feff}{PLAIN}", PLAIN.trim_end()),
    ] {
        assert_eq!(corpus(&[file]).unwrap().citations().unwrap(), expected);
    }
}
