//! Each figure of a report shows the numbers of its table.

use std::collections::{BTreeMap, HashMap};

use biscore::citation::Threshold;
use biscore::report::Analysis;

use crate::fields::corpus;
use crate::*;

type Line = HashMap<String, String>;

fn table(folder: &Path, name: &str) -> Vec<Line> {
    csv::Reader::from_path(folder.join(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

fn number(line: &Line, column: &str) -> f64 {
    line[column].parse().unwrap()
}

/// A report whose threshold removes about half of the links.
fn written(name: &str) -> PathBuf {
    let (folder, corpus) = (scratch(name), corpus(12, None, |journal, _| journal % 2));
    let analysis = Analysis::new().threshold(Threshold::Edges(12.0)).within_l(2);
    analysis.of_corpus(&corpus).unwrap().write(&folder).unwrap();
    folder
}

/// A heatmap's cells follow its title and its subtitle. Both lists are sorted, since their orders differ.
#[track_caller]
fn assert_cells(folder: &Path, figure: &str, mut expected: Vec<f64>, tolerance: f64) {
    let labels = labels_of(&text(folder, figure));
    let cell = |label: &String| label.trim_matches(['%', '<']).parse::<f64>().unwrap();
    let mut cells: Vec<f64> = labels[2..][..expected.len()].iter().map(cell).collect();
    cells.sort_by(f64::total_cmp);
    expected.sort_by(f64::total_cmp);
    assert!(expected.last() > Some(&0.0));
    assert!(
        cells.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= tolerance),
        "{cells:?} {expected:?}"
    );
}

#[test]
fn the_heatmaps_show_their_tables() {
    let folder = written("heatmaps");
    for (figure, file) in
        [("counts.svg", "knowledge_sources.csv"), ("subcommunities.svg", "within_sources.csv")]
    {
        // A row without any link into the field is not drawn.
        let lines = table(&folder, file);
        let rows = lines.chunk_by(|a, b| a["citing"] == b["citing"]);
        let rows = rows.filter(|row| row.iter().any(|line| number(line, "journals") > 0.0));
        let counts = rows.flatten().map(|line| number(line, "journals")).collect();
        assert_cells(&folder, figure, counts, 0.0);
    }
    let shares =
        table(&folder, "shares.csv").iter().map(|line| 100.0 * number(line, "share")).collect();
    assert_cells(&folder, "shares.svg", shares, 0.5);
    for (share, sources) in
        table(&folder, "shares.csv").iter().zip(table(&folder, "knowledge_sources.csv"))
    {
        assert_eq!(share["weight"], sources["total"]);
    }
}

#[test]
fn the_other_figures_show_their_tables() {
    let folder = written("figures and tables");
    let has = |figure: &str, part: &str| {
        labels_of(&text(&folder, figure)).iter().any(|label| label.contains(part))
    };

    let mut periods = BTreeMap::<String, f64>::new();
    for line in table(&folder, "years.csv") {
        periods.insert(
            line["period"].clone(),
            (number(&line, "citations") / number(&line, "share")).round(),
        );
    }
    assert_eq!(periods.len(), 2);
    for (period, total) in periods {
        assert!(has(
            "years.svg",
            &format!("{period} ({},{:03})", (total / 1e3).floor(), total % 1e3)
        ));
    }
    let degrees = table(&folder, "in_degrees.csv");
    assert!(
        has("map.svg", &degrees[0]["cited"]) && has("received.svg", &degrees.len().to_string())
    );
    let links: f64 =
        table(&folder, "knowledge_sources.csv").iter().map(|line| number(line, "journals")).sum();
    assert!(has("network.svg", &links.to_string()));

    Analysis::new()
        .of_corpus(&corpus(12, None, |journal, _| journal % 2))
        .unwrap()
        .write(&folder)
        .unwrap();
    let gains = table(&folder, "gains.csv");
    let best = gains
        .iter()
        .filter(|line| line["side"] == "col")
        .max_by(|a, b| number(a, "score").total_cmp(&number(b, "score")));
    assert!(has("gains.svg", &format!("Cited journals: {} main", best.unwrap()["communities"])));
    let leaves = table(&folder, "levels.csv");
    let mut leaves = leaves.iter().filter(|line| line["side"] == "col");
    assert!(
        leaves.all(|line| line["community"] == line["level_2"]) && has("tree.svg", "2 main fields")
    );
}

#[test]
fn a_field_is_looked_into_and_the_leading_journals_are_followed() {
    let folder = scratch("inside");
    let analysis = Analysis::new().k(4).l(5).within("econometrica").within_l(2);
    let report = analysis.of_files([COUNTS]).unwrap();
    report.write(&folder).unwrap();
    let members = table(&folder, "within_members.csv");
    assert_eq!(
        (members.len(), &*members[0]["cited"], &*members[0]["weighted_in_degree"]),
        (8, "Econometrica", "6622")
    );
    assert!(labels_of(&text(&folder, "subcommunities.svg"))[0].starts_with("Within field 4: "));

    let lines = table(&folder, "regrouping.csv");
    for l in 3..=8 {
        let mut labels: Vec<_> = lines.iter().map(|line| &line[&format!("l_{l}")]).collect();
        labels.sort();
        labels.dedup();
        assert_eq!(labels.len(), l);
    }
    assert!(
        lines
            .iter()
            .all(|line| line["l_5"].parse().ok() == report.fit().cols().label_of(&line["cited"]))
    );

    let page = text(&folder, "report.html");
    assert!(page.find("class=\"fields\"") < page.find("(p = "));
    assert!(report.to_string().starts_with("Fields of cited journals"));
    crate::common::assert_fails(
        analysis.clone().within("Nowhere").of_files([COUNTS]),
        &["Nowhere"],
    );
    crate::common::assert_fails(analysis.within_l(9).of_files([COUNTS]), &["8 members"]);
}

#[test]
fn every_join_is_listed_and_books_can_be_left_out() {
    let folder = scratch("joins");
    let export = folder.join("export.csv");
    let references = "Orm D., Wax, J. Apic., 12, pp. 1-8, (2010); Orm D., Wax, Journal of Apiculture, 12, pp. 1-8, (2010); \
                      Pell K., Rain, Journal of Apiculture, 13, (2011); Lumb R., The Bee Book, (1999)";
    std::fs::write(&export, format!("Titles,Year,Source title,References,EID\nHives,2019,Bee World,\"{references}\",2-s2.0-1\n")).unwrap();
    let report = Analysis::new().journals_only().of_files([&export]).unwrap();
    report.write(&folder).unwrap();
    assert_eq!(report.network().names(biscore::Side::Row), ["Hives (2019)"]);
    assert_eq!(report.network().names(biscore::Side::Col), ["Journal of Apiculture"]);
    let joined = text(&folder, "joined_names.csv");
    assert_eq!(
        joined.lines().skip(1).collect::<Vec<_>>(),
        ["J. Apic.,Journal of Apiculture,\"the same work under both names, 1 time\",1,3"]
    );
}

#[test]
fn every_fit_of_an_analysis_can_be_cancelled() {
    use std::ops::ControlFlow;
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    let stopped_at = |last: usize| {
        let seen = Arc::new(AtomicUsize::new(0));
        let count = Arc::clone(&seen);
        let callback = move |_| match count.fetch_add(1, Ordering::Relaxed) < last {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        };
        let result = Analysis::new().k(4).l(5).on_progress(callback).of_files([COUNTS]);
        (result, seen.load(Ordering::Relaxed))
    };
    let all = stopped_at(usize::MAX).1;
    for last in (0..all).step_by(all / 20 + 1).chain([all - 1]) {
        assert!(matches!(stopped_at(last).0, Err(biscore::Error::Cancelled)), "{last} of {all}");
    }
}
