//! Finds the communities in network files, of which each rank reads a part, and prints them as CSV.
//!
//! `mpirun -n RANKS cluster FILE... [--counts K L [--refined]]`

use std::io::{Write, stderr};
use std::path::PathBuf;
use std::process::ExitCode;

use biscore::{BiScore, Result, Team, io};
use biscore_mpi::World;
use clap::Parser;

/// Finds the communities in network files. Prints `side,node,community` as CSV, and a summary on
/// standard error.
#[derive(Parser)]
#[command(name = "cluster")]
struct Arguments {
    /// Edge lists or Matrix Market files, which every rank can open; their edges are added up
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The numbers of row and column communities [default: the main level of the tree of communities]
    #[arg(long, num_args = 2, value_names = ["K", "L"])]
    counts: Option<Vec<usize>>,
    /// Refine the labels by likelihood; the tree always is
    #[arg(long)]
    refined: bool,
    /// The seed of every random choice
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

fn run(arguments: &Arguments, world: &World) -> Result<()> {
    let network = io::Reader::new().stream_across(world.clone(), &arguments.files)?;
    let (summary, fit) = if let Some(&[k, l]) = arguments.counts.as_deref() {
        let method = BiScore::new(k, l).seed(arguments.seed).across(world.clone());
        let fit = if arguments.refined { method.refined() } else { method }.fit(&network)?;
        (fit.to_string(), fit)
    } else {
        let tree = BiScore::hierarchy().seed(arguments.seed).across(world.clone()).fit(&network)?;
        (tree.to_string(), tree.into_main())
    };
    if world.process() == 0 {
        // Unlike `eprintln!`, this does not panic if the output has been closed.
        _ = writeln!(stderr(), "read {}\n{summary}", network.dialect());
        io::write_fit(std::io::stdout().lock(), &fit)?;
    }
    Ok(())
}

fn main() -> Result<ExitCode> {
    let (arguments, world) = (Arguments::parse(), World::start()?);
    let Err(error) = run(&arguments, &world) else { return Ok(ExitCode::SUCCESS) };
    // Every rank has the same error.
    if world.process() == 0 {
        _ = writeln!(stderr(), "error: {error}");
    }
    Ok(ExitCode::FAILURE)
}
