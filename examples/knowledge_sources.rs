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
    /// Web of Science exports, or network files with the citing side as rows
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
    /// The number of communities of citing journals [default: the best from 1 to 10]
    #[arg(short)]
    k: Option<usize>,
    /// The number of communities of cited journals [default: the best from 1 to 10]
    #[arg(short)]
    l: Option<usize>,
    /// Whether to refine Bi-SCORE by likelihood [default: only if K or L is chosen]
    #[arg(long, value_name = "BOOL")]
    refined: Option<bool>,
    /// Keep the records from these years
    #[arg(long, num_args = 2, value_names = ["FIRST", "LAST"])]
    years: Option<Vec<u16>>,
    /// Count one name as another journal; can be repeated
    #[arg(long, num_args = 2, value_names = ["NAME", "JOURNAL"])]
    alias: Vec<String>,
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
        let analysis = Analysis::new().seed(arguments.seed).reader(arguments.reading.reader());
        let analysis =
            arguments.min_citations.map(kind).into_iter().fold(analysis, Analysis::threshold);
        let analysis = arguments.k.into_iter().fold(analysis, Analysis::k);
        let analysis = arguments.l.into_iter().fold(analysis, Analysis::l);
        let analysis = arguments.refined.into_iter().fold(analysis, Analysis::refined);
        let analysis =
            arguments.years.iter().fold(analysis, |a, years| a.years(years[0]..=years[1]));
        let analysis =
            arguments.alias.chunks(2).fold(analysis, |a, pair| a.alias(&pair[0], &pair[1]));

        let report = analysis.on_progress(common::reporter(bar)).of_files(&arguments.files)?;
        report.write(&arguments.out)?;
        bar.finish_and_clear();
        eprintln!("{report}\nwrote {}", arguments.out.join("report.html").display());
        Ok(())
    })
}
