//! The paper's analysis for your own journals: from exports to a report with figures.
//!
//! `cargo run --release --all-features --example knowledge_sources -- FILE... --out DIR`

mod common;
#[path = "common/reading.rs"]
mod reading;

use std::path::PathBuf;
use std::process::ExitCode;

use biscore::citation::Threshold;
use biscore::report::Analysis;
use clap::Parser;

/// Finds the fields that a set of journals draws on. Writes report.html and its tables as CSV.
#[derive(Parser)]
#[command(name = "knowledge_sources")]
struct Arguments {
    /// Exports of the Web of Science and Scopus, or network files with the citing side as rows
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The directory to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Drop the edges with fewer citations than this; the paper uses 40
    #[arg(long, value_name = "N")]
    min_citations: Option<f64>,
    /// Apply --min-citations to each cited journal's total instead
    #[arg(long, requires = "min_citations")]
    on_totals: bool,
    /// The number of communities of citing journals [default: from the tree]
    #[arg(short)]
    k: Option<usize>,
    /// The number of communities of cited journals [default: from the tree]
    #[arg(short)]
    l: Option<usize>,
    /// Look inside the field that has this member [default: the field with the most members]
    #[arg(long, value_name = "MEMBER")]
    within: Option<String>,
    /// The number of communities within that field [default: from its own tree]
    #[arg(long, value_name = "L")]
    within_l: Option<usize>,
    /// Leave out books and other sources without volumes
    #[arg(long)]
    journals_only: bool,
    /// Whether to refine Bi-SCORE by likelihood [default: unless both -k and -l are given]
    #[arg(long, value_name = "BOOL")]
    refined: Option<bool>,
    /// Keep the records from these years
    #[arg(long, num_args = 2, value_names = ["FIRST", "LAST"])]
    years: Option<Vec<u16>>,
    /// Count one name as another journal; can be repeated
    #[arg(long, num_args = 2, value_names = ["NAME", "JOURNAL"])]
    alias: Vec<String>,
    /// A CSV file of aliases and sources to leave out, such as a report's likely_aliases.csv; can be repeated
    #[arg(long, value_name = "FILE")]
    aliases: Vec<PathBuf>,
    /// Whether the rows are papers, in place of their journals [default: with fewer than four journals]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    by_paper: Option<bool>,
    /// A CSV file that names the fields, each by a member: Econometrica,Economics
    #[arg(long, value_name = "FILE")]
    field_names: Option<PathBuf>,
    /// Count THESIS, COMMUNICATION, PATENT and the like as sources
    #[arg(long)]
    keep_placeholders: bool,
    /// What to call the rows, the columns and the weights, such as: plants pollinators visits
    #[arg(long, num_args = 3, value_names = ["ROWS", "COLS", "WEIGHTS"])]
    words: Option<Vec<String>>,
    /// The seed of every random choice
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    reading: reading::Reading,
}

fn main() -> ExitCode {
    let arguments: Arguments = common::arguments();
    common::run(|bar| {
        let kind = if arguments.on_totals { Threshold::ColumnTotals } else { Threshold::Edges };
        let analysis = Analysis::new()
            .seed(arguments.seed)
            .reader(arguments.reading.apply(biscore::io::Reader::new()));
        let analysis =
            arguments.min_citations.map(kind).into_iter().fold(analysis, Analysis::threshold);
        let analysis = arguments.k.into_iter().fold(analysis, Analysis::k);
        let analysis = arguments.l.into_iter().fold(analysis, Analysis::l);
        let analysis = arguments.within.iter().fold(analysis, Analysis::within);
        let analysis = arguments.within_l.into_iter().fold(analysis, Analysis::within_l);
        let analysis = if arguments.journals_only { analysis.journals_only() } else { analysis };
        let analysis = arguments.refined.into_iter().fold(analysis, Analysis::refined);
        let analysis =
            arguments.years.iter().fold(analysis, |a, years| a.years(years[0]..=years[1]));
        let analysis =
            arguments.alias.chunks(2).fold(analysis, |a, pair| a.alias(&pair[0], &pair[1]));
        let analysis = arguments.aliases.iter().fold(analysis, Analysis::aliases);
        let analysis = arguments.by_paper.into_iter().fold(analysis, Analysis::by_paper);
        let analysis = arguments.field_names.iter().fold(analysis, Analysis::field_names);
        let analysis = arguments.words.iter().fold(analysis, |a, w| a.words(&w[0], &w[1], &w[2]));
        let analysis =
            if arguments.keep_placeholders { analysis.keep_placeholders() } else { analysis };
        let given: Vec<String> = std::env::args_os()
            .skip(1)
            .map(|word| common::flags::quoted(&word.to_string_lossy()))
            .collect();
        let analysis = analysis.command(format!(
            "cargo run --release --all-features --example knowledge_sources -- {}",
            given.join(" ")
        ));

        // With no callback, the runs of the consensus can go side by side.
        bar.set_message("finding the fields");
        let report = analysis.of_files(&arguments.files)?;
        report.write(&arguments.out)?;
        bar.finish_and_clear();
        let (summary, page) = (report.to_string(), arguments.out.join("report.html"));
        common::tell(format!("{}\nwrote {}", common::with_flags(&summary), page.display()));
        Ok(())
    })
}
