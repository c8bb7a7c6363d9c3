//! Finds the communities in a network file, and prints them as CSV.
//!
//! `cargo run --release --example cluster -- FILE K L [--method METHOD] [--seed N]`

mod common;
#[path = "common/reading.rs"]
mod reading;

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::process::ExitCode;

use biscore::embed::{NormalizedCut, Ratios, UnitRows, Vectors};
use biscore::{Components, Fit, NamedNetwork, Pipeline, Result, SpectralEmbedder, Weights, io};
use clap::{Parser, ValueEnum};
use indicatif::ProgressBar;

/// Finds the communities in a network file. Prints `side,node,community` as CSV, and a summary on
/// standard error.
#[derive(Parser)]
#[command(name = "cluster")]
struct Arguments {
    /// An edge list, a table or a Matrix Market file, gzipped or not
    file: PathBuf,
    /// The number of row communities, or `auto` to choose from 1 to 10
    #[arg(value_parser = count)]
    k: RangeInclusive<usize>,
    /// The number of column communities, or `auto`
    #[arg(value_parser = count)]
    l: RangeInclusive<usize>,
    /// [default: biscore, or refined with `auto`]
    #[arg(long)]
    method: Option<Method>,
    /// The seed of every random choice
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The number of singular vectors [default: the smaller of K and L]
    #[arg(long)]
    rank: Option<usize>,
    /// Label only the largest connected component
    #[arg(long)]
    giant: bool,
    /// How refinement and `auto` read the weights [default: chosen, with outliers lowered]
    #[arg(long, value_name = "HOW")]
    weights_as: Option<Transform>,
    /// Add a column with the probability of each community, if the method is `refined`
    #[arg(long)]
    posteriors: bool,
    #[command(flatten)]
    reading: reading::Reading,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    Biscore,
    Refined,
    Bisc,
    Nbisc,
    Dhillon,
}

#[derive(Clone, Copy, ValueEnum)]
enum Transform {
    Counts,
    Logarithm,
    Presence,
}

fn count(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    match text {
        "auto" => Ok(1..=10),
        _ => text.parse().map(|n| n..=n).map_err(|_| "expected a whole number or `auto`"),
    }
}

impl Arguments {
    fn is_auto(&self) -> bool {
        self.k.start() < self.k.end() || self.l.start() < self.l.end()
    }

    fn method(&self) -> Method {
        self.method.unwrap_or(if self.is_auto() { Method::Refined } else { Method::Biscore })
    }

    fn configure<E: SpectralEmbedder, N>(
        &self,
        pipeline: Pipeline<E, N>,
        bar: &ProgressBar,
    ) -> Pipeline<E, N> {
        let pipeline = pipeline.seed(self.seed).on_progress(common::reporter(bar));
        let pipeline = if self.giant { pipeline.components(Components::Giant) } else { pipeline };
        let pipeline = self.rank.into_iter().fold(pipeline, Pipeline::rank);
        let weights = self.weights_as.map(|how| match how {
            Transform::Counts => Weights::Counts,
            Transform::Logarithm => Weights::Logarithm,
            Transform::Presence => Weights::Presence,
        });
        let pipeline = weights.into_iter().fold(pipeline, Pipeline::weights_as);
        if self.method() == Method::Refined { pipeline.refined() } else { pipeline }
    }

    /// The fit and its summary.
    fn fit<E: SpectralEmbedder + Default>(
        &self,
        network: &NamedNetwork,
        bar: &ProgressBar,
    ) -> Result<(String, Fit)> {
        if self.is_auto() {
            let pipeline = Pipeline::<E>::select(self.k.clone(), self.l.clone());
            let selection = self.configure(pipeline, bar).fit(network)?;
            return Ok((selection.to_string(), selection.into_best_fit()));
        }
        let fit = self
            .configure(Pipeline::<E>::new(*self.k.start(), *self.l.start()), bar)
            .fit(network)?;
        Ok((fit.to_string(), fit))
    }
}

fn main() -> ExitCode {
    let arguments: Arguments = common::arguments();
    common::run(|bar| {
        let loaded = arguments.reading.reader().read_path(&arguments.file)?;
        let network = loaded.network();
        let (summary, fit) = match arguments.method() {
            Method::Biscore | Method::Refined => arguments.fit::<Ratios>(network, bar),
            Method::Bisc => arguments.fit::<Vectors>(network, bar),
            Method::Nbisc => arguments.fit::<UnitRows>(network, bar),
            Method::Dhillon => arguments.fit::<NormalizedCut>(network, bar),
        }?;
        bar.finish_and_clear();
        let (edges, weight) =
            (network.matrix().nnz(), network.matrix().values().iter().sum::<f64>());
        eprintln!("read {}\n{edges} edges of total weight {weight}\n{summary}", loaded.dialect());
        let output = std::io::stdout().lock();
        if arguments.posteriors {
            return io::write_labels_with_posteriors(output, network, &fit);
        }
        io::write_labels(output, network, &fit)
    })
}
