//! The whole analysis.

use biscore::NamedNetwork;
use biscore::citation::Threshold;
use biscore::report::Analysis;

use crate::common::*;
use crate::*;

#[test]
fn the_papers_counts_give_their_tables() {
    let folder = scratch("counts");
    Analysis::new().k(4).l(5).of_files([COUNTS]).unwrap().write(&folder).unwrap();
    // Sums of the published counts.
    let lines = [
        ("communities.csv", "col,Econometrica,4"),
        ("community_summary.csv", "col,2,4,5572,JMA; Bernoulli; TIT; AMS"),
        ("knowledge_sources.csv", "JBES,4,8,14992"),
        ("top_references.csv", "AOS,1,AOS,14471"),
        ("in_degrees.csv", "JOE,5803,4"),
        ("subcommunities.csv", "row,AOS,"),
    ];
    for (file, line) in lines {
        assert!(text(&folder, file).lines().any(|found| found == line), "{line} is not in {file}");
    }
    let page = text(&folder, "report.html");
    let figures = page
        .split("<figure>\n")
        .skip(1)
        .map(|rest| labels_of(rest.split("\n</figure>").next().unwrap()));
    assert_eq!(figures.count(), 7);
    assert!(!page.contains("src=") && !page.contains("href="));
}

#[test]
fn both_forms_of_an_export_give_the_same_files() {
    let [plain, tabs] = ["export.txt", "export_tabs.txt"].map(|name| {
        let folder = scratch(name);
        let analysis = Analysis::new().years(2001..=2023).alias("OLD TABLES", "Tables");
        analysis
            .of_files([Path::new("tests/fixtures").join(name)])
            .unwrap()
            .write(&folder)
            .unwrap();
        ["communities.csv", "journals.csv", "scores.csv", "report.html"]
            .map(|file| text(&folder, file))
    });
    assert_eq!(plain, tabs);
    assert!(plain[0].contains("col,Tables,") && plain[3].contains("2 without a usable source"));
    assert!(
        plain[1].contains("J COUNT MEAS,JOURNAL OF COUNTING & MEASURING,2,15,8,7.5,4,0.375,0.2")
    );
}

#[test]
fn names_stay_text_in_the_page_and_the_tables() {
    let names = ["<script>alert(1)</script>", "=1+1", "@x", "a\"&"];
    let (network, folder) = (NamedNetwork::new(&clean(), names, names).unwrap(), scratch("names"));
    Analysis::new().of_network(&network).unwrap().write(&folder).unwrap();
    assert!(!text(&folder, "report.html").contains("<script"));
    for file in std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
        if file.extension().is_some_and(|extension| extension == "csv") {
            let mut records = csv::Reader::from_path(&file).unwrap().into_records();
            assert!(
                records
                    .all(|record| record.unwrap().iter().all(|cell| !cell.starts_with(['=', '@']))),
                "{file:?}"
            );
        }
    }
}

#[test]
fn what_is_left_out_is_reported() {
    let pairs =
        NamedNetwork::from_edges((0..30).map(|node| (node, node, f64::from(node + 1)))).unwrap();
    let summary =
        Analysis::new().threshold(Threshold::Edges(11.0)).of_network(&pairs).unwrap().to_string();
    assert!(
        summary.contains("leaves 30 rows, 20 columns") && summary.contains("20 large components"),
        "{summary}"
    );
}

#[test]
fn network_files_are_summed_and_mixed_files_are_refused() {
    let twice = Analysis::new().k(4).l(5).of_files([COUNTS; 2]).unwrap();
    assert_eq!(twice.network().matrix().values()[0], 2.0 * 4189.0);
    let export = "tests/fixtures/export.txt";
    assert_fails(Analysis::new().of_files([COUNTS, export]), &[export, "Web of Science"]);
    assert_fails(Analysis::new().of_files([export, COUNTS]), &[COUNTS, "Web of Science"]);
    assert_fails(Analysis::new().years(2001..=2002).of_files([COUNTS]), &["years", COUNTS]);
    assert_fails(Analysis::new().years(1901..=1902).of_files([export]), &["none of the 3 records"]);
    assert_fails(Analysis::new().of_files([""; 0]), &["no files"]);
    assert_fails(twice.write(Path::new(COUNTS).join("below a file")), &["below a file"]);
}
