//! The simulation study of Xie, Pan and Zhang (2025), section 4. Needs the `plot` feature.
//!
//! ```
//! use biscore::simulation::{Method, Study};
//!
//! let results = Study::new().scenario(4).replications(2).run()?;
//! let first = |method| results.summaries().iter().find(|s| s.method() == method).unwrap();
//! assert!(first(Method::Refined).error_rate() < first(Method::BiScore).error_rate());
//! assert!(first(Method::Refined).adjusted_rand_index() > 0.99);
//! // results.write("simulation")?;
//! # Ok::<(), biscore::Error>(())
//! ```

mod results;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use nalgebra_sparse::CsrMatrix;

use crate::dcbm::{Dcbm, Setting};
use crate::embed::SpectralEmbedder;
use crate::error::{Error, Result, ensure};
use crate::fit::Fit;
use crate::metrics::{worse_side_adjusted_rand_index, worse_side_error_rate};
use crate::pipeline::{BiSc, BiScore, Components, Dhillon, NBiSc, Pipeline};
use crate::progress::{Observer, Progress, Stage};
use crate::side::Side;
use crate::support::{parallel, random};

pub use results::{Results, Summary};

/// A method in the study.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// [`BiScore`].
    BiScore,
    /// [`NBiSc`].
    NBiSc,
    /// [`BiSc`], which the paper leaves out.
    BiSc,
    /// [`Dhillon`], each side alone.
    Dhillon,
    /// [`Dhillon`] in its [joint](Pipeline::joint) form, with min(K, L) communities.
    DhillonJoint,
    /// [`BiScore`], [refined](Pipeline::refined).
    Refined,
}

impl Method {
    const ALL: [Method; 6] =
        [Self::BiScore, Self::NBiSc, Self::BiSc, Self::Dhillon, Self::DhillonJoint, Self::Refined];

    fn fit(self, network: &CsrMatrix<f64>, (k, l): (usize, usize), seed: u64) -> Result<Fit> {
        fn run(
            method: Pipeline<impl SpectralEmbedder>,
            network: &CsrMatrix<f64>,
            seed: u64,
        ) -> Result<Fit> {
            method.components(Components::Giant).seed(seed).fit(network)
        }
        match self {
            Method::BiScore => run(BiScore::new(k, l), network, seed),
            Method::NBiSc => run(NBiSc::new(k, l), network, seed),
            Method::BiSc => run(BiSc::new(k, l), network, seed),
            Method::Dhillon => run(Dhillon::new(k, l), network, seed),
            Method::DhillonJoint => run(Dhillon::new(k.min(l), k.min(l)).joint(), network, seed),
            Method::Refined => run(BiScore::new(k, l).refined(), network, seed),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["Bi-SCORE", "nBiSC", "BiSC", "Dhillon", "Dhillon joint", "refined"][*self as usize])
    }
}

/// Fits every [`Method`] to networks drawn from the paper's [settings](Setting), and scores the
/// worse side of the giant component.
#[derive(Clone, Debug)]
pub struct Study {
    scenario: Option<usize>,
    replications: usize,
    seed: u64,
    observer: Observer,
}

impl Default for Study {
    fn default() -> Self {
        Self::new()
    }
}

impl Study {
    /// All four scenarios, with 10 networks a setting.
    pub fn new() -> Self {
        Self { scenario: None, replications: 10, seed: 0, observer: Observer::default() }
    }

    /// Runs only this scenario, from 1 to 4. Its results are the same as in the whole study.
    #[must_use]
    pub fn scenario(mut self, scenario: usize) -> Self {
        self.scenario = Some(scenario);
        self
    }

    /// Sets the number of networks for each setting. The paper has 1,000.
    #[must_use]
    pub fn replications(mut self, replications: usize) -> Self {
        self.replications = replications;
        self
    }

    /// Sets the seed of every network and fit. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Calls `callback` after each network, as [`Pipeline::on_progress`] does.
    #[must_use]
    pub fn on_progress(
        mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.observer = Observer::new(callback);
        self
    }

    /// Runs the networks in parallel. The results are the same at any thread count.
    ///
    /// # Errors
    ///
    /// The scenario is not from 1 to 4, the replications are not from 1 to a million, or the
    /// callback cancels.
    pub fn run(&self) -> Result<Results> {
        const MOST: usize = 1_000_000;
        let replications = self.replications;
        ensure!(
            (1..=MOST).contains(&replications),
            "there must be from 1 to {MOST} replications, not {replications}"
        );
        let is_wanted =
            |(setting, _): &(Setting, u64)| self.scenario.is_none_or(|s| s == setting.scenario());
        let settings: Vec<_> = Setting::paper().into_iter().zip(0..).filter(is_wanted).collect();
        ensure!(
            !settings.is_empty(),
            "the scenarios are 1 to 4, not {}",
            self.scenario.unwrap_or(0)
        );

        let (total, done, is_cancelled) =
            (settings.len() * replications, AtomicUsize::new(0), AtomicBool::new(false));
        let mut summaries = Vec::new();
        for (setting, index) in settings {
            let runs = parallel::map(usize::MAX, 0..replications as u64, |replication| {
                if is_cancelled.load(Relaxed) {
                    return Err(Error::Cancelled);
                }
                let seed = random::derive(random::derive(self.seed, index), replication);
                let scores = parallel::confined(|| replicate(setting, seed));
                let report = self.observer.report(
                    Stage::Simulating,
                    done.fetch_add(1, Relaxed) + 1,
                    Some(total),
                );
                is_cancelled.fetch_or(report.is_err(), Relaxed);
                report.and(scores)
            });
            let runs = runs.into_iter().collect::<Result<Vec<_>>>()?;
            let scores =
                |method: Method| runs.iter().map(|run| run[method as usize]).collect::<Vec<_>>();
            summaries
                .extend(Method::ALL.map(|method| Summary::new(setting, method, &scores(method))));
        }
        Ok(Results { summaries, replications })
    }
}

/// Each method's error rate and adjusted Rand index on one network.
fn replicate(setting: Setting, seed: u64) -> Result<Vec<[f64; 2]>> {
    let model = setting.model(seed);
    let network = model.sample(seed);
    let fit = |method: Method| {
        method.fit(&network, setting.communities(), random::derive(seed, u64::MAX / 2))
    };
    Method::ALL.into_iter().map(|method| score(&model, &fit(method)?)).collect()
}

fn score(model: &Dcbm, fit: &Fit) -> Result<[f64; 2]> {
    let [rows, cols] = Side::BOTH.map(|side| -> (Vec<usize>, Vec<usize>) {
        let pairs = model.labels(side).iter().zip(fit.side(side).labels());
        pairs.filter_map(|(&truth, &found)| Some((truth, found?))).unzip()
    });
    let (truth, found) = ((&rows.0[..], &cols.0[..]), (&rows.1[..], &cols.1[..]));
    Ok([worse_side_error_rate(truth, found)?, worse_side_adjusted_rand_index(truth, found)?])
}
