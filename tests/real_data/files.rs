//! Files as other people and programs wrote them.

use biscore::citation::Corpus;
use biscore::report::Analysis;

use crate::*;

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
