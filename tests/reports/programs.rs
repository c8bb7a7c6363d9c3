//! The example programs, whose flags and output are part of the interface.

use std::process::Command;

use crate::*;

/// Whether the example succeeded, its standard output, and its standard error.
fn run(example: &str, arguments: &[&str]) -> (bool, String, String) {
    let mut cargo = Command::new(env!("CARGO"));
    let output = cargo
        .args(["run", "--quiet", "--profile", "test", "--all-features", "--example", example, "--"])
        .args(arguments)
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn journals_prints_the_papers_five_fields() {
    let (_, output, _) = run("journals", &[]);
    for field in [
        "AOS, Biometrics, Biometrika, JASA, JRSS-B, STAT SINICA",
        "AOAS, Bioinformatics, Nature, PNAS, STAT MED, STAT SCI",
        "ARXIV, CSDA, JCGS, JMLR, SC",
        "AMS, Bernoulli, JMA, TIT",
        "AER, ECONOMET THEOR, Econometrica, JAE, JBES, JOE, JOF, RES",
    ] {
        assert!(output.contains(&format!(": {field}\n")), "{output}");
    }
    // JBES gives 79% of its ten counts to the eight journals of econometrics, and the rest to JASA and AOS.
    let line = output.lines().find(|line| line.trim_start().starts_with("JBES")).unwrap();
    assert!(line.split_whitespace().eq(["JBES", "21%", "0%", "0%", "0%", "79%"]), "{line}");
}

#[test]
fn cluster_prints_csv_and_a_summary() {
    let file = scratch("cluster").join("blocks.mtx");
    let entries = "1 1 50\n1 2 40\n2 1 40\n2 2 50\n2 3 1\n3 3 50\n3 4 40\n4 3 40\n4 4 50\n";
    std::fs::write(
        &file,
        format!("%%MatrixMarket matrix coordinate integer general\n5 4 9\n{entries}"),
    )
    .unwrap();
    let expected = "side,node,community\nrow,1,0\nrow,2,0\nrow,3,1\nrow,4,1\nrow,5,\ncol,1,0\ncol,2,0\ncol,3,1\ncol,4,1\n";
    let methods = ["biscore", "refined", "bisc", "nbisc", "dhillon"]
        .map(|method| vec!["2", "2", "--method", method, "--seed", "3"]);
    for arguments in methods.into_iter().chain([
        vec!["auto", "auto"],
        vec!["2", "auto"],
        vec!["--cut", "2", "2"],
    ]) {
        let (succeeded, output, summary) =
            run("cluster", &[&[file.to_str().unwrap()], &arguments[..]].concat());
        assert_eq!((succeeded, &*output), (true, expected), "{arguments:?}: {summary}");
        assert!(summary.contains("5 rows in 2 communities"));
    }
}

#[test]
fn cluster_needs_no_counts() {
    for (flags, header, summary) in [
        (&[][..], "side,node,community\n", "29 columns in 4 main communities"),
        (&["--levels"], "side,node,community,level_2,level_3,level_4", "80 edges of total weight"),
        (
            &["--consensus", "4"],
            "side,node,community,stability\nrow,AOAS,0,",
            "consensus of 4 runs",
        ),
        (
            &["4", "5", "--method", "refined", "--consensus", "4"],
            "side,node,community,stability\n",
            "4 runs",
        ),
        (&["--weights-as", "presence"], "side,node,community\n", "read as presence only"),
        (
            &["3", "3", "--method", "mixed"],
            "side,node,community,p0,p1,p2\nrow,AOAS,0,0.",
            "with shares in 3",
        ),
        (&["--method", "mixed"], "side,node,community,p0,p1,p2,p3\n", "K = 4 and L = 4"),
        (&["--roles"], "side,node,community,z,participation\nrow,AOAS,0,", "goes to column"),
        (&["--newick", "cols"], "((", "main communities"),
    ] {
        let (succeeded, output, message) = run("cluster", &[&[COUNTS], flags].concat());
        assert!(
            succeeded && output.starts_with(header) && message.contains(summary),
            "{output}{message}"
        );
    }
}

#[test]
fn cluster_follows_a_column_of_times() {
    let file = scratch("times").join("clubs.csv");
    let year = |year, game| {
        format!("ann,chess,{year},30\ncy,polo,{year},30\ncy,chess,{year},1\nbo,{game},{year},30\n")
    };
    std::fs::write(
        &file,
        format!("who,what,year,hours\n{}{}", year(2021, "polo"), year(2020, "chess")),
    )
    .unwrap();
    let (_, output, summary) =
        run("cluster", &[file.to_str().unwrap(), "2", "2", "--time", "year"]);
    assert!(
        output.starts_with(
            "time,side,node,community\n2020,row,ann,0\n2020,row,cy,1\n2020,row,bo,0\n"
        ),
        "{output}{summary}"
    );
    assert!(
        output.contains("2021,row,bo,1\n") && summary.contains("8 edges of total weight 182\n")
    );
    assert!(summary.contains("moved in 2021: bo, from 0 to 1"), "{summary}");
    let (succeeded, _, summary) = run("cluster", &[file.to_str().unwrap(), "--time", "year"]);
    assert!(succeeded && summary.contains("the tree's main level has K = "), "{summary}");
}

#[test]
fn names_prints_the_fields_and_stores_them() {
    let (succeeded, output, _) = run("names", &[]);
    assert!(
        succeeded && output.contains(": JOE, Econometrica, ") && output.contains("loaded again"),
        "{output}"
    );
    assert!(include_str!("../../examples/names.rs").lines().count() < 30);
}

#[test]
fn bad_input_gives_one_line_and_a_failure() {
    let cases: [(&str, &[&str], &str); 9] = [
        ("cluster", &[COUNTS, "--method", "bisc"], "needs K and L"),
        ("cluster", &[COUNTS, "--consensus", "0"], "not 0"),
        (
            "cluster",
            &[COUNTS, "2", "2", "--weights-as", "counts"],
            "`--weights-as` needs a refined",
        ),
        ("cluster", &["missing.csv", "2", "2"], "missing.csv"),
        ("cluster", &[COUNTS, "9", "2"], "limit is 8"),
        ("cluster", &[COUNTS, "two", "2"], "whole number"),
        ("cluster", &[COUNTS, "2", "2", "--method", "best"], "refined"),
        (
            "knowledge_sources",
            &[COUNTS, "--min-citations", "99999", "--out", "unused"],
            "threshold",
        ),
        ("simulation", &["--scenario", "9", "--out", env!("CARGO_TARGET_TMPDIR")], "1 to 4"),
    ];
    for (example, arguments, cause) in cases {
        let (succeeded, output, message) = run(example, arguments);
        assert!(
            !succeeded
                && output.is_empty()
                && message.lines().count() == 1
                && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn the_other_programs_write_their_files() {
    let folder = scratch("programs");
    let out = folder.to_str().unwrap();
    assert!(
        run(
            "knowledge_sources",
            &[COUNTS, "--min-citations", "40", "-k", "4", "-l", "5", "--out", out]
        )
        .0
    );
    assert_eq!(text(&folder, "communities.csv").lines().count(), 1 + 8 + 29);
    assert!(run("simulation", &["--scenario", "4", "--replications", "1", "--out", out]).0);
    assert_eq!(text(&folder, "results.csv").lines().count(), 1 + 3 * 6);
}

#[test]
fn known_labels_from_one_are_names_and_na_is_none() {
    let file = scratch("from one").join("known.csv");
    std::fs::write(&file, "side,node,community\nrow,JBES,1\nrow,JASA,2\nrow,SC,NA\n").unwrap();
    let (_, output, summary) = run("cluster", &[COUNTS, "--known", file.to_str().unwrap()]);
    assert!(summary.contains("8 rows in 2 communities"), "{summary}");
    assert!(
        ["row,JBES,1\n", "row,JASA,2\n", "row,SC,2\n"].iter().all(|line| output.contains(line)),
        "{output}"
    );
}

#[test]
fn cluster_keeps_known_labels_and_lists_markers() {
    let file = scratch("known").join("known.csv");
    let with = |lines: &str, counts: &[&str]| {
        std::fs::write(&file, format!("side,node,community\n{lines}")).unwrap();
        run("cluster", &[&[COUNTS], counts, &["--known", file.to_str().unwrap()]].concat())
    };
    let (_, output, summary) = with("col,Econometrica,=economics\ncol,JASA,statistics\n", &[]);
    assert!(
        output.contains("col,JOE,'=economics\n") && output.contains("col,AOS,statistics\n"),
        "{output}{summary}"
    );
    assert!(summary.contains("the rows that mark each column community\n  0: JBES"), "{summary}");
    assert!(with("row,JBES,3\n", &["4", "5"]).1.contains("row,JBES,3\n"));
    assert!(with("row,JBES,4\n", &["4", "5"]).2.contains("K = 4"));
    assert!(with("row,Nobody,0\n", &["4", "5"]).2.contains("Nobody"));
}

#[test]
fn cluster_finds_modules_and_tests_them() {
    let (_, output, summary) = run("cluster", &[COUNTS, "--method", "modules"]);
    let module = |node: &str| output.lines().find_map(|line| line.strip_prefix(node)).unwrap();
    assert_eq!(module("row,JBES,"), module("col,Econometrica,"));
    assert!(
        summary.contains("with a modularity of Q = 0.")
            && summary.contains("999 null tables from swaps"),
        "{summary}"
    );
    assert!(run("cluster", &[COUNTS, "4", "5", "--method", "modules"]).2.contains("no K and L"));
}

#[test]
fn cluster_reads_known_labels_as_python_and_r_write_them() {
    let file = scratch("python").join("known.csv");
    let with = |lines: &str, flags: &[&str]| {
        std::fs::write(&file, format!("side,node,community\n{lines}")).unwrap();
        run("cluster", &[&[COUNTS, "4", "3", "--known", file.to_str().unwrap()], flags].concat())
    };
    let (_, output, summary) =
        with("col,JOE,0.0\ncol,AER,-1.0\ncol,RES,NaN\ncol,Nature,1.0\n", &[]);
    assert!(output.contains("col,AER,0\n") && summary.contains("unknown: 2 skipped"), "{summary}");
    // The community that is found has the number 2, which the user has taken as a name.
    let (_, output, _) = with("col,JOE,2\ncol,Nature,biology\n", &[]);
    assert!(output.contains("col,AER,2\n") && output.contains(",2+\n"), "{output}");
    let absent = "col,JOE,0\ncol,Mind,1\ncol,Nature,1\n";
    assert!(with(absent, &[]).2.contains("--skip-missing"));
    assert!(with(absent, &["--skip-missing"]).2.contains("not in the network: 1 skipped"));
}

#[test]
fn cluster_has_both_tests_of_modules_and_draws_them() {
    let figure = scratch("modules").join("matrix.svg");
    let flags =
        [COUNTS, "--method", "modules", "--unweighted-roles", "--matrix", figure.to_str().unwrap()];
    let (_, output, summary) =
        run("cluster", &[&flags[..], &["--null", "patefield", "--resolution", "1"]].concat());
    assert!(output.starts_with("side,node,community,z,participation\n"), "{summary}");
    assert!(
        summary.contains("with the same totals") && summary.contains("`--null swap`"),
        "{summary}"
    );
    // At a resolution of 1, both lines have the same Q.
    let values: Vec<&str> = summary.split("Q = ").skip(1).map(|rest| &rest[..5]).collect();
    assert_eq!(values[0], values[1]);
    assert!(std::fs::read_to_string(figure).unwrap().contains("reordered by module"));
}
