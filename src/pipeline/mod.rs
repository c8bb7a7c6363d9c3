//! The one pipeline: check, set stray nodes aside, embed, cluster, optionally refine.
//!
//! [`Pipeline`] is the builder, `fixed` its `new` and `fit`, `settings` what it holds, and `methods` its four names. A `job` checks the settings,
//! and `stages` runs a fit: `prepare` packs each component that is kept, `refinement` reads their weights if need be,
//! and `allocate` shares K and L among them. Each is then solved alone, by the paper's algorithm in `spectral` or by
//! refinement, and `collect` makes one fit of them. `known` and `refit` are the two fits whose communities keep numbers
//! that they were given.

mod allocate;
mod block_model;
mod collect;
mod fixed;
mod job;
mod known;
mod methods;
mod prepare;
mod refinement;
mod refit;
mod settings;
mod spectral;
mod stages;

use std::fmt::Debug;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::cluster::Clusterer;
use crate::embed::SpectralEmbedder;
use crate::error::Result;
use crate::progress::{Observer, Progress};
use crate::refine::Weights;
use crate::team::{Crew, Team};

pub(crate) use allocate::{Share, allocate};
pub use block_model::{BlockModel, LikelihoodSearch};
pub(crate) use collect::{Numbers, Solved, collect, finish};
pub(crate) use job::{Job, NO_K};
pub use methods::{BiSc, BiScore, Dhillon, NBiSc};
pub use prepare::Components;
pub(crate) use prepare::{Part, Prepared, Scope};
pub(crate) use refinement::{read_weights, read_weights_by};
use settings::Clustering;
pub(crate) use settings::{Refinement, Settings};

/// A method and its settings. This page describes every setter, and each method's own page says which it heeds.
///
/// | method | starts with | `fit` returns |
/// |---|---|---|
/// | [`BiScore`], [`BlockModel`], [`BiSc`], [`NBiSc`], [`Dhillon`] | [`new`](Self::new) | [`Fit`](crate::Fit) |
/// | [the tree](crate::Hierarchy) | [`hierarchy`](Self::hierarchy) | [`Tree`](crate::Tree) |
/// | [the choice of K and L](crate::Ranges) | [`select`](Self::select) | [`Selection`](crate::Selection) |
/// | [mixed membership](crate::Mixing) | [`mixed`](Self::mixed) | [`Mixed`](crate::Mixed) |
/// | [communities through time](crate::OverTime) | [`over_time`](Self::over_time) | [`History`](crate::History) |
///
/// Setters cannot fail; [`fit`](Self::fit) checks them. One value can fit many networks.
///
/// ```
/// use biscore::{BiScore, Components, KMeans, nalgebra::{self, dmatrix}};
///
/// let method = BiScore::new(2, 2)
///     .seed(7)
///     .clusterer(KMeans::new().starts(50))
///     .components(Components::Giant)
///     .tolerance(1e-6)
///     .max_iterations(500);
/// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
/// assert_eq!(method.fit(&adj)?.rows().sizes(), [2, 2]);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pipeline<E, N = (usize, usize)> {
    embedder: E,
    /// K and L, or the ranges to choose them from.
    pub(crate) counts: N,
    settings: Settings,
}

impl<E: SpectralEmbedder, N> Pipeline<E, N> {
    /// Gives the labels and the posteriors of [`BlockModel`], beside this method's points and singular values. Those
    /// take a second SVD, so use `BlockModel` unless you need them.
    ///
    /// If you have set your own embedder or a [`clusterer`](Self::clusterer), their labels are polished too. They
    /// compete with the search's by likelihood, and win a tie.
    ///
    /// ```
    /// use biscore::{BiScore, Side, dcbm::Setting, metrics::error_rate};
    ///
    /// let model = Setting::paper()[1].model(1);
    /// let (adj, truth) = (model.sample(1), model.labels(Side::Col));
    /// let plain = BiScore::new(2, 3).fit(&adj)?;
    /// let refined = BiScore::new(2, 3).refined().fit(&adj)?;
    /// assert!(error_rate(truth, plain.cols().labels())? > 0.1);
    /// assert!(error_rate(truth, refined.cols().labels())? < 0.01);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn refined(mut self) -> Self {
        self.settings.refinement.get_or_insert(Refinement::Search);
        self
    }

    /// Sets how [refinement](Self::refined) and [`select`](Self::select) read the weights. Every
    /// weight is then read so, and no outlier is lowered. By default they choose for themselves.
    ///
    /// A plain fit takes the weights as they are, and fails if this is set.
    ///
    /// ```
    /// use biscore::{BiScore, Weights, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![9., 1., 0.; 1., 9., 0.; 0., 1., 1.; 0., 9., 9.];
    /// let fit = BiScore::new(2, 3).refined().weights_as(Weights::Presence).fit(&adj)?;
    /// assert_eq!(fit.weights(), Some(Weights::Presence));
    /// assert_eq!(fit.rows().labels(), [Some(0), Some(0), Some(1), Some(1)]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn weights_as(mut self, weights: Weights) -> Self {
        self.settings.weights = Some(weights);
        self
    }

    /// Makes a [`BlockModel`], a [refined](Self::refined) fit or a [tree](Self::hierarchy)'s main level from what `runs`
    /// runs agree on, and says how far the data bears it out.
    ///
    /// Each run has its own seed. It fits the network as it is, and again with every row and every column multiplied by a
    /// random factor. True communities survive that, and those of noise do not. The result has the
    /// [agreement](crate::Fit::agreement) of the resampled fits and each node's [stability](crate::Partition::stability). Its
    /// [model](crate::Fit::model) predicts its labels. The manual has the [method](crate::manual::methods#the-consensus).
    ///
    /// Eight runs are usually enough, and take about ten times as long as one fit. On a small network they run side by
    /// side, unless there is a [callback](Self::on_progress).
    ///
    /// `fit` fails if `runs` is not from 1 to 1,000, or the fit is a plain one.
    ///
    /// ```
    /// use biscore::{BlockModel, dcbm::HeavyTailed};
    ///
    /// let agreement = |truth| -> biscore::Result<_> {
    ///     let adj = HeavyTailed::new((300, 400), truth).mean_degree(80.0).model(1)?.sample(1);
    ///     Ok(BlockModel::new(3, 3).consensus(8).fit(&adj)?.agreement())
    /// };
    /// assert!(agreement((3, 3))? > Some(0.9));
    /// assert!(agreement((1, 1))? < Some(0.1)); // noise
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn consensus(mut self, runs: usize) -> Self {
        self.settings.consensus = Some(runs);
        self
    }

    /// Sets the seed of every random choice. The default is 0, so two runs agree.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Sets how many singular vectors are used, on both sides. The default is min(K, L), the rank
    /// of the model; more add noise. It must be set when only one of K and L is 1.
    ///
    /// ```
    /// use biscore::{BiScore, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
    /// assert!(BiScore::new(1, 2).fit(&adj).is_err());
    /// assert_eq!(BiScore::new(1, 2).rank(2).fit(&adj)?.cols().sizes(), [2, 2]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn rank(mut self, rank: usize) -> Self {
        self.settings.rank = Some(rank);
        self
    }

    /// Sets which connected components are labelled. The default is [`Components::Large`].
    ///
    /// ```
    /// use biscore::{BiScore, Components, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![1., 1., 0.; 0., 0., 1.];
    /// assert_eq!(BiScore::new(2, 2).fit(&adj)?.rows().labels(), [Some(0), Some(1)]);
    /// let giant = BiScore::new(1, 1).components(Components::Giant).fit(&adj)?;
    /// assert_eq!(giant.rows().labels(), [Some(0), None]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn components(mut self, components: Components) -> Self {
        self.settings.components = components;
        self
    }

    /// Sets how points become labels. The default is [`KMeans`](crate::KMeans) with 10 starts. In a
    /// [refined](Self::refined) fit, the labels of one that you set compete with the search's.
    #[must_use]
    pub fn clusterer(mut self, clusterer: impl Clusterer + 'static) -> Self {
        self.settings.clusterer = Clustering::new(clusterer);
        self
    }

    /// Sets the largest relative residual of a singular vector, between 0 and 1. The default is
    /// 5e-4, which gives singular values to six or seven digits.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.accuracy.tolerance = tolerance;
        self
    }

    /// Sets the most iterations of the SVD, each two passes over the edges. The default is 2,000;
    /// most networks take under 50.
    #[must_use]
    pub fn max_iterations(mut self, max_iterations: usize) -> Self {
        self.settings.accuracy.max_iterations = max_iterations;
        self
    }

    /// Calls `callback` after each step of the work, from any thread. If it returns
    /// [`ControlFlow::Break`], the fit ends with [`Error::Cancelled`](crate::Error::Cancelled).
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use biscore::{BiScore, Error, Stage, nalgebra::{self, dmatrix}};
    ///
    /// let method = BiScore::new(2, 2).on_progress(|progress| match progress.stage() {
    ///     Stage::Clustering => ControlFlow::Break(()),
    ///     _ => ControlFlow::Continue(()),
    /// });
    /// assert!(matches!(method.fit(&dmatrix![5., 1.; 1., 5.]), Err(Error::Cancelled)));
    /// ```
    #[must_use]
    pub fn on_progress(
        mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.settings.observer = Observer::new(callback);
        self
    }

    /// Fits a network whose edges are spread over the processes of a [`Team`], which has an example.
    ///
    /// Every process calls `fit` with the same settings, and with a network of the same shape and names that
    /// has its share of the edges, if any. The shares are summed, and every process gets the same result. Each
    /// holds an even part of the edges, but all the nodes' vectors.
    ///
    /// If a process fails, cancels, or disagrees with the others, all end with the same error. A fit
    /// [over time](Pipeline::over_time) is refused. Whatever takes the network after a fit, such as
    /// [`Fit::model`](crate::Fit::model), needs the whole of it.
    #[must_use]
    pub fn across(mut self, team: impl Team + 'static) -> Self {
        self.settings.team = Some(Arc::new(team));
        self
    }

    /// The same method and settings with its embedder boxed, so that different methods have one type.
    ///
    /// ```
    /// use biscore::{BiScore, Dhillon, NBiSc, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
    /// let methods = vec![
    ///     BiScore::new(2, 2).refined().boxed(),
    ///     NBiSc::new(2, 2).boxed(),
    ///     Dhillon::new(2, 2).joint().boxed(),
    /// ];
    /// for method in &methods {
    ///     assert_eq!(method.fit(&adj)?.rows().sizes(), [2, 2]);
    /// }
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn boxed(self) -> Pipeline<Box<dyn SpectralEmbedder>, N>
    where
        E: 'static,
    {
        Pipeline { embedder: Box::new(self.embedder), counts: self.counts, settings: self.settings }
    }

    #[cfg(feature = "plot")]
    pub(crate) fn observed_by(mut self, observer: Observer) -> Self {
        self.settings.observer = observer;
        self
    }

    /// Every `fit` goes through here, so that a team starts and ends it together.
    pub(crate) fn run<R>(&self, work: impl FnOnce(Job<'_>) -> Result<R>) -> Result<R>
    where
        N: Debug,
    {
        Crew::run(self.settings.team.as_ref(), |crew| {
            let mut settings = self.settings.clone();
            if let Some(crew) = crew {
                crew.agree("the method", std::any::type_name::<Self>())?;
                crew.agree("the embedder", format_args!("{:?}", self.embedder.origin()))?;
                crew.agree("K and L", format_args!("{:?}", self.counts))?;
                for (name, value) in settings.fields() {
                    crew.agree(&format!("`{name}`"), value)?;
                }
                settings.observer.crew = Some(Arc::clone(crew));
            }
            let job = Job { embedder: &self.embedder, settings: &settings };
            job.check_ranges().and_then(|()| work(job))
        })
    }

    pub(crate) fn with_counts<M>(self, counts: M) -> Pipeline<E, M> {
        Pipeline { embedder: self.embedder, counts, settings: self.settings }
    }
}
