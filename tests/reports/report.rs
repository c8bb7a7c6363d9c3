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
    assert_eq!(figures.count(), 6);
    assert!(
        page.contains("that bridge") && text(&folder, "roles.csv").lines().count() == 1 + 8 + 29
    );
    // The page loads nothing, and every link leads to a heading or to a file beside it.
    assert!(!page.contains("src="));
    for link in page.split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()) {
        let heading = |id| page.contains(&format!("id=\"{id}\""));
        assert!(link.strip_prefix('#').map_or(folder.join(link).is_file(), heading), "{link}");
    }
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
            .map(|file| text(&folder, file).replace(name, "FILE"))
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
    let report = Analysis::new().threshold(Threshold::Edges(11.0)).of_network(&pairs).unwrap();
    // The ten lightest weigh 55 of 465.
    let summary = report.to_string();
    assert!(
        summary.contains("leaves 20 rows, 20 columns") && summary.contains("removes 12%"),
        "{summary}"
    );
}

#[test]
fn a_threshold_shows_the_true_totals() {
    let edges =
        [("a", "x", 9.0), ("b", "x", 7.0), ("c", "x", 2.0), ("a", "y", 6.0), ("b", "y", 8.0)];
    let (network, folder) = (NamedNetwork::from_edges(edges).unwrap(), scratch("totals"));
    let analysis = Analysis::new().threshold(Threshold::Edges(5.0));
    analysis.of_network(&network).unwrap().write(&folder).unwrap();
    let degrees = text(&folder, "in_degrees.csv");
    assert!(degrees.lines().any(|line| line.starts_with("x,16,") && line.ends_with(",18")));
}

#[test]
fn the_plain_method_says_how_to_refine() {
    let summary = |analysis: Analysis| analysis.k(4).l(5).of_files([COUNTS]).unwrap().to_string();
    assert!(summary(Analysis::new()).contains("--refined true"));
    assert!(!summary(Analysis::new().refined(true)).contains("--refined true"));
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

#[test]
fn the_maps_labels_keep_apart_when_their_points_coincide() {
    // The columns have only two patterns of links.
    let edges = (0..40).flat_map(|col| {
        [0, 1].map(|row| (row, format!("source {col}"), if col % 2 == row { 30.0 } else { 1.0 }))
    });
    let (network, folder) = (NamedNetwork::from_edges(edges).unwrap(), scratch("map"));
    Analysis::new().k(2).l(2).of_network(&network).unwrap().write(&folder).unwrap();
    let map = text(&folder, "map.svg");
    let document = roxmltree::Document::parse(&map).unwrap();
    let labels = document.descendants().filter(|node| {
        node.has_tag_name("text")
            && node.text().is_some_and(|text| text.trim().starts_with("source"))
    });
    let corners: Vec<[f64; 2]> = labels
        .map(|node| ["x", "y"].map(|axis| node.attribute(axis).unwrap().parse().unwrap()))
        .collect();
    assert_eq!(corners.len(), 40);
    for (place, [x, y]) in corners.iter().enumerate() {
        // "source 1" is 46 by 12 pixels in Arial.
        assert!(
            corners[..place].iter().all(|c| (c[0] - x).abs() >= 46.0 || (c[1] - y).abs() >= 12.0)
        );
    }
}
