//! The paper's simulation study.
//!
//! `cargo run --release --all-features --example simulation -- [--scenario N] [--replications T] --out DIR`

mod common;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use biscore::simulation::Study;
use clap::Parser;

/// Runs the four scenarios of section 4 of Xie, Pan and Zhang (2025). Writes results.csv,
/// error_rate.svg and ari.svg, and prints the error rates.
#[derive(Parser)]
#[command(name = "simulation")]
struct Arguments {
    /// Only this scenario, from 1 to 4
    #[arg(long, value_name = "N")]
    scenario: Option<usize>,
    /// Networks for each setting; the paper has 1000
    #[arg(long, value_name = "T", default_value_t = 10)]
    replications: usize,
    /// The seed of every random choice
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The directory to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

fn main() -> ExitCode {
    let arguments: Arguments = common::arguments();
    common::run(|bar| {
        // A directory that cannot be made should not come to light after a long run.
        std::fs::create_dir_all(&arguments.out).map_err(|cause| {
            std::io::Error::new(cause.kind(), format!("{}: {cause}", arguments.out.display()))
        })?;
        let study = Study::new().replications(arguments.replications).seed(arguments.seed);
        let study = arguments.scenario.into_iter().fold(study, Study::scenario);
        let results = study.on_progress(common::reporter(bar)).run()?;
        results.write(&arguments.out)?;
        bar.finish_and_clear();
        Ok(writeln!(std::io::stdout(), "{results}")?)
    })
}
