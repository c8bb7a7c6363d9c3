//! The one pipeline: check, set stray nodes aside, embed, cluster, optionally refine.

mod allocate;
mod collect;
mod methods;
mod prepare;
mod stages;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::cluster::{Clusterer, KMeans};
use crate::embed::SpectralEmbedder;
use crate::error::Result;
use crate::fit::Fit;
use crate::linalg::Accuracy;
use crate::network::BipartiteNetwork;
use crate::progress::{Observer, Progress};
use crate::side::Both;

pub use methods::{BiSc, BiScore, Dhillon, NBiSc};
pub use prepare::Components;
use stages::Job;

/// A method and its settings. [`BiScore`], [`BiSc`], [`NBiSc`] and [`Dhillon`] are all this type,
/// with different embedders.
///
/// Setters cannot fail; [`fit`](Self::fit) checks them. One value can fit many networks.
///
/// ```
/// use biscore::{BiScore, Components, KMeans, nalgebra::dmatrix};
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
pub struct Pipeline<E> {
    embedder: E,
    counts: Both<usize>,
    settings: Settings,
}

#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) seed: u64,
    pub(crate) rank: Option<usize>,
    pub(crate) components: Components,
    pub(crate) accuracy: Accuracy,
    pub(crate) clusterer: Arc<dyn Clusterer>,
    pub(crate) joint: bool,
    pub(crate) observer: Observer,
}

impl<E: SpectralEmbedder + Default> Pipeline<E> {
    /// Looks for `k` communities among the rows and `l` among the columns.
    pub fn new(k: usize, l: usize) -> Self {
        Self::with_embedder(k, l, E::default())
    }
}

impl<E: SpectralEmbedder> Pipeline<E> {
    /// Looks for `k` row and `l` column communities with your own [`SpectralEmbedder`], which has
    /// an example.
    pub fn with_embedder(k: usize, l: usize, embedder: E) -> Self {
        let settings = Settings {
            seed: 0,
            rank: None,
            components: Components::default(),
            accuracy: Accuracy::default(),
            clusterer: Arc::new(KMeans::new()),
            joint: false,
            observer: Observer::default(),
        };
        Self { embedder, counts: Both { rows: k, cols: l }, settings }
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
    /// use biscore::{BiScore, nalgebra::dmatrix};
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
    /// use biscore::{BiScore, Components, nalgebra::dmatrix};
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

    /// Sets how points become labels. The default is [`KMeans`] with 10 starts.
    #[must_use]
    pub fn clusterer(mut self, clusterer: impl Clusterer + 'static) -> Self {
        self.settings.clusterer = Arc::new(clusterer);
        self
    }

    /// Sets the largest relative residual of a singular vector, between 0 and 1. The default is
    /// 2e-4, which gives singular values to about seven digits.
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
    /// use biscore::{BiScore, Error, Stage, nalgebra::dmatrix};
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

    /// Finds the communities of `network`.
    ///
    /// Nodes without edges and stray components are left unassigned. The labels are the same on
    /// every run and at any thread count.
    ///
    /// # Errors
    ///
    /// | error | cause |
    /// |---|---|
    /// | [`Empty`](crate::Error::Empty) | there is no edge |
    /// | [`InvalidWeight`](crate::Error::InvalidWeight) | a weight is not finite, or negative where the method forbids that |
    /// | [`TooManyCommunities`](crate::Error::TooManyCommunities) | K or L exceeds the nodes that can be labelled |
    /// | [`TooManyComponents`](crate::Error::TooManyComponents), [`Disconnected`](crate::Error::Disconnected) | see [`Components`] |
    /// | [`InvalidArgument`](crate::Error::InvalidArgument) | K or L is 0; only one of them is 1 and no [`rank`](Self::rank) is set; a setting is out of range |
    /// | [`NoConvergence`](crate::Error::NoConvergence) | the SVD needs more than [`max_iterations`](Self::max_iterations) |
    /// | [`Cancelled`](crate::Error::Cancelled) | the [callback](Self::on_progress) asked to stop |
    pub fn fit(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<Fit> {
        Job { embedder: &self.embedder, settings: &self.settings }.fit(&network, self.counts)
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("seed", &self.seed)
            .field("rank", &self.rank)
            .field("components", &self.components)
            .field("accuracy", &self.accuracy)
            .field("joint", &self.joint)
            .finish_non_exhaustive()
    }
}
