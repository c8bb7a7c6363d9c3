//! This crate's side of the comparison in `benches/peers`, which starts it once for each task.
//!
//! A matrix is a folder of raw arrays. Each task prints one line of JSON.

mod common;
#[path = "common/generated.rs"]
mod generated;
#[path = "common/memory.rs"]
mod memory;
#[path = "common/passes.rs"]
mod passes;

use std::error::Error;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use biscore::dcbm::{HeavyTailed, Setting};
use biscore::nalgebra::DMatrix;
use biscore::nalgebra_sparse::CsrMatrix;
use biscore::{
    BiSc, BiScore, BipartiteNetwork, BlockModel, Dhillon, Fit, NBiSc, Pipeline, Side,
    SpectralEmbedder, Stage,
};
use clap::Parser;
use generated::{COMMUNITIES, Generated};
use memory::{reset_peak, resident};
use serde_json::{Map, Value, json};

type Outcome<T = Value> = Result<T, Box<dyn Error>>;

#[derive(Parser)]
enum Task {
    /// Draws a network, and saves it with its true labels: `paper SETTING`, `heavy N M K L DEGREE TAIL`, or
    /// with its true shares, `mixed N M K DEGREE PURE`
    Draw { folder: PathBuf, seed: u64, family: String, numbers: Vec<f64> },
    /// Fits a saved network, and saves the labels and points beside it
    Fit {
        folder: PathBuf,
        method: String,
        k: usize,
        l: usize,
        #[arg(long, default_value_t = 1)]
        repeats: usize,
        #[arg(long, default_value_t = 0)]
        seed: u64,
        #[arg(long)]
        dense: bool,
    },
    /// Counts the passes over a saved network's edges in a plain fit, a refined one and a tree
    Passes { folder: PathBuf, k: usize, l: usize },
    /// Reads as much memory as that many packed edges take
    Scan { edges: usize },
    /// Draws periods, and fits them together and one by one
    History { periods: usize, degree: f64, seed: u64 },
    /// Reads a network file
    Read { file: PathBuf },
    /// Fits a file with 8 communities a side, without loading it
    Stream { file: PathBuf, method: String },
    /// Fits a network that is drawn as it is read
    Generate { rows: usize, mean_degree: usize, method: String },
}

fn main() -> Outcome<()> {
    // `cargo bench` and `cargo test` start every benchmark, without a task.
    if std::env::args().nth(1).is_none_or(|argument| argument.starts_with('-')) {
        return Ok(());
    }
    let result = match Task::parse() {
        Task::Draw { folder, seed, family, numbers } => draw(&folder, seed, &family, &numbers)?,
        Task::Fit { folder, method, k, l, repeats, seed, dense } => {
            let sparse = load(&folder)?;
            let dense = dense.then(|| DMatrix::from(&sparse));
            let network = dense.as_ref().map_or(&sparse as &dyn BipartiteNetwork, |dense| dense);
            if method == "products" {
                let times =
                    (0..repeats).map(|_| common::time_products(network, 4).map(|time| time / 4));
                let mut times = times.collect::<biscore::Result<Vec<_>>>()?;
                times.sort_unstable();
                let median = times.get(repeats / 2).ok_or("there must be a repeat")?;
                println!("{}", json!({ "seconds": median.as_secs_f64(), "bytes": 0 }));
                return Ok(());
            }
            fit(&folder, repeats, |clock| match &*method {
                "biscore" => timed(BiScore::new(k, l), seed, clock).fit(network),
                "bisc" => timed(BiSc::new(k, l), seed, clock).fit(network),
                "nbisc" => timed(NBiSc::new(k, l), seed, clock).fit(network),
                "dhillon" => timed(Dhillon::new(k, l), seed, clock).fit(network),
                "refined" => timed(BiScore::new(k, l), seed, clock).refined().fit(network),
                "block-model" => timed(BlockModel::new(k, l), seed, clock).fit(network),
                "tree" => Ok(timed(BiScore::hierarchy(), seed, clock).fit(network)?.into_main()),
                "modules" => biscore::Modularity::new().seed(seed).fit(network),
                "mixed" => {
                    let mixed = timed(BiScore::mixed(k), seed, clock).fit(network)?;
                    save(&folder, "shares", mixed.shares(Side::Row).as_slice())
                        .map_err(|error| biscore::Error::Custom(error.into()))?;
                    Ok(mixed.fit().clone())
                }
                "select" => Ok(timed(BiScore::select(1..=k, 1..=l), seed, clock)
                    .refined()
                    .fit(network)?
                    .into_best_fit()),
                other => Err(biscore::Error::Custom(format!("there is no method {other}").into())),
            })?
        }
        Task::Passes { folder, k, l } => {
            json!({ "passes": passes::count(&load(&folder)?, (k, l))? })
        }
        Task::Scan { edges } => json!({ "seconds": passes::time_to_read(edges).as_secs_f64() }),
        Task::History { periods, degree, seed } => history(periods, degree, seed)?,
        Task::Read { file } => measured(|| biscore::io::read(file))?.0,
        Task::Stream { file, method } => {
            measured(|| eight(&method, &biscore::io::Reader::new().stream([file])?))?.0
        }
        Task::Generate { rows, mean_degree, method } => {
            let network = Generated { rows, mean_degree, part: (0, 1) };
            let (mut result, fit) = measured(|| eight(&method, &network))?;
            (result["edges"], result["error"]) =
                (network.edges().into(), Generated::error(&fit)?.into());
            result
        }
    };
    println!("{result}");
    Ok(())
}

fn eight(method: &str, network: &dyn BipartiteNetwork) -> biscore::Result<Fit> {
    let plain = BiScore::new(COMMUNITIES, COMMUNITIES);
    match method {
        "tree" => Ok(BiScore::hierarchy().fit(network)?.into_main()),
        "block-model" => BlockModel::new(COMMUNITIES, COMMUNITIES).fit(network),
        "refined" => plain.refined().fit(network),
        _ => plain.fit(network),
    }
}

/// The time and the memory that `work` takes, and its result.
fn measured<T>(work: impl FnOnce() -> biscore::Result<T>) -> Outcome<(Value, T)> {
    let (before, start) = (reset_peak(), Instant::now());
    let result = work()?;
    let seconds = start.elapsed().as_secs_f64();
    Ok((json!({ "seconds": seconds, "bytes": resident("VmHWM") - before }), result))
}

fn draw(folder: &Path, seed: u64, family: &str, numbers: &[f64]) -> Outcome {
    std::fs::create_dir_all(folder)?;
    let model = match (family, numbers) {
        ("paper", &[setting]) => {
            Setting::paper().get(setting as usize).ok_or("no such setting")?.model(seed)
        }
        ("heavy", &[n, m, k, l, degree, tail]) => {
            HeavyTailed::new((n as usize, m as usize), (k as usize, l as usize))
                .mean_degree(degree)
                .tail(tail)
                .model(seed)?
        }
        ("planted", &[n, k, degree, contrast]) => {
            let family = HeavyTailed::new((n as usize, n as usize), (k as usize, k as usize));
            family.mean_degree(degree).tail(4.0).contrast(contrast).model(seed)?
        }
        ("mixed", &[n, m, k, degree, pure]) => {
            let family = HeavyTailed::new((n as usize, m as usize), (k as usize, k as usize));
            let model = family.mean_degree(degree).tail(2.5).contrast(8.0).mixed(pure, seed)?;
            save_matrix(folder, &model.sample(seed))?;
            save(folder, "true_shares", model.shares(Side::Row).as_slice())?;
            return Ok(json!({ "k": k as usize, "l": k as usize }));
        }
        _ => return Err("there is no such family, or it takes other numbers".into()),
    };
    save_matrix(folder, &model.sample(seed))?;
    save(folder, "row_truth", model.labels(Side::Row))?;
    save(folder, "column_truth", model.labels(Side::Col))?;
    Ok(json!({ "k": model.b().nrows(), "l": model.b().ncols() }))
}

fn history(length: usize, degree: f64, seed: u64) -> Outcome {
    let family = HeavyTailed::new((2000, 2000), (4, 4)).mean_degree(degree);
    let models = family.drifting(length, 0.05, seed)?;
    let periods: Vec<_> = models.iter().zip(0..).map(|(model, t)| model.sample(t)).collect();
    let start = Instant::now();
    BiScore::new(4, 4).over_time().fit(&periods)?;
    let together = start.elapsed().as_secs_f64();
    periods.iter().try_for_each(|period| BiScore::new(4, 4).refined().fit(period).map(drop))?;
    let alone = start.elapsed().as_secs_f64() - together;
    Ok(json!({ "together": { "seconds": together }, "alone": { "seconds": alone } }))
}

fn save_matrix(folder: &Path, matrix: &CsrMatrix<f64>) -> std::io::Result<()> {
    let (offsets, indices, weights) = matrix.csr_data();
    save(folder, "shape", &[matrix.nrows(), matrix.ncols()])?;
    save(folder, "offsets", offsets)?;
    save(folder, "indices", indices)?;
    save(folder, "weights", weights)
}

fn save<T: bytemuck::Pod>(folder: &Path, name: &str, items: &[T]) -> std::io::Result<()> {
    std::fs::write(folder.join(name), bytemuck::cast_slice(items))
}

fn load(folder: &Path) -> Outcome<CsrMatrix<f64>> {
    fn array<T: bytemuck::Pod>(path: PathBuf) -> std::io::Result<Vec<T>> {
        Ok(std::fs::read(path)?
            .chunks_exact(size_of::<T>())
            .map(bytemuck::pod_read_unaligned)
            .collect())
    }
    let [shape, offsets, indices] =
        ["shape", "offsets", "indices"].map(|name| array::<usize>(folder.join(name)));
    let (shape, weights) = (shape?, array(folder.join("weights"))?);
    Ok(CsrMatrix::try_from_csr_data(shape[0], shape[1], offsets?, indices?, weights)
        .map_err(|error| error.to_string())?)
}

/// When each progress report came, and its stage.
type Clock = Arc<Mutex<Vec<(Instant, Stage)>>>;

fn timed<E: SpectralEmbedder, N>(
    method: Pipeline<E, N>,
    seed: u64,
    clock: &Clock,
) -> Pipeline<E, N> {
    let clock = Arc::clone(clock);
    method.seed(seed).on_progress(move |progress| {
        clock
            .lock()
            .into_iter()
            .for_each(|mut clock| clock.push((Instant::now(), progress.stage())));
        ControlFlow::Continue(())
    })
}

/// The median of `repeats` fits, and the most memory that the first took.
fn fit(folder: &Path, repeats: usize, run: impl Fn(&Clock) -> biscore::Result<Fit>) -> Outcome {
    let (mut runs, mut bytes) = (Vec::new(), None);
    for _ in 0..repeats {
        let (clock, before, start) = (Clock::default(), reset_peak(), Instant::now());
        let fit = run(&clock)?;
        let end = Instant::now();
        if bytes.replace(bytes.unwrap_or(resident("VmHWM") - before)).is_none() {
            for side in Side::BOTH {
                let labels: Vec<i64> =
                    fit.side(side).labels().iter().map(|l| l.map_or(-1, |l| l as i64)).collect();
                save(folder, &format!("{side}_labels"), &labels)?;
                save(folder, &format!("{side}_points"), fit.side(side).points().as_slice())?;
            }
        }
        let reports = clock.lock().map_err(|_| "a callback panicked")?;
        let (mut stages, mut last) = (Map::new(), (start, "packing".to_owned()));
        for (time, stage) in reports
            .iter()
            .map(|(time, stage)| (*time, stage.to_string()))
            .chain([(end, String::new())])
        {
            let so_far = stages.get(&last.1).and_then(Value::as_f64).unwrap_or(0.0);
            stages.insert(last.1, json!(so_far + (time - last.0).as_secs_f64()));
            last = (time, stage);
        }
        let iterations = reports.iter().filter(|report| report.1 == Stage::Embedding).count();
        let (seconds, values) = ((end - start).as_secs_f64(), fit.singular_values());
        runs.push((end - start, json!({ "seconds": seconds, "stages": stages, "iterations": iterations, "singular_values": values, "bytes": bytes })));
    }
    runs.sort_by_key(|run| run.0);
    Ok(runs.get(repeats / 2).ok_or("there must be a repeat")?.1.clone())
}
