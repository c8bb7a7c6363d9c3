//! Figures, reports, the simulation study and the example programs.

#[path = "../common/mod.rs"]
mod common;
mod fields;
mod figures;
mod numbers;
mod programs;
mod recount;
mod report;
mod simulation;

use std::path::{Path, PathBuf};

const COUNTS: &str = "examples/data/top10_references.csv";

/// An empty folder for one test.
fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn text(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap()
}

/// The labels of a figure, which must be well-formed, finite and inside its page.
#[track_caller]
fn labels_of(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let number =
        |node: roxmltree::Node<'_, '_>, name| node.attribute(name).unwrap().parse::<f64>().unwrap();
    let (width, height) =
        (number(document.root_element(), "width"), number(document.root_element(), "height"));
    let mut labels = Vec::new();
    for node in document.descendants().filter(|node| node.is_element()) {
        assert!(["svg", "title", "rect", "path", "line", "text"].contains(&node.tag_name().name()));
        assert!(
            node.attributes().all(|a| !a.value().contains("NaN") && !a.value().contains("inf")),
            "{node:?}"
        );
        if node.has_tag_name("text") {
            assert!(
                (0.0..width).contains(&number(node, "x"))
                    && (0.0..height).contains(&number(node, "y")),
                "{node:?}"
            );
            labels.push(node.text().unwrap_or("").trim().to_owned());
        }
    }
    labels
}
