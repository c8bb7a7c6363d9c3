//! The likelihood search as a method of its own.

use super::Pipeline;
use crate::embed::{Component, Embedding, Origin, SpectralEmbedder};
use crate::error::Result;
use crate::refine::{Purpose, Search, Transformed};

/// The most accurate labels for a given K and L: those of the degree-corrected [block model](crate::dcbm::Dcbm), with
/// each node's [posterior](crate::Partition::posteriors). Start with [`BlockModel::new(k, l)`](Pipeline::new).
///
/// ```
/// use biscore::{BlockModel, Side, dcbm::Setting, metrics::error_rate};
///
/// let truth = Setting::paper()[1].model(1);
/// let fit = BlockModel::new(2, 3).seed(1).fit(&truth.sample(1))?;
/// assert!(error_rate(truth.labels(Side::Col), fit.cols().labels())? < 0.01);
/// # Ok::<(), biscore::Error>(())
/// ```
///
/// It fits a model with too many communities, merges them down to K and L, and polishes the result by EM; the
/// manual has the [steps](crate::manual::methods#the-search). A community that no node prefers is dropped, so there can be fewer than asked for. K or L may be 1.
///
/// The scale of the weights does not matter, but they must not be negative. Single [outliers](crate::Fit::outliers) are
/// lowered, and the rest are [read](crate::Weights) as counts or as logarithms.
///
/// [`refined`](Pipeline::refined) gives the same labels, beside the points of a spectral method, which take a second SVD.
/// Here the [points](crate::Partition::points) and the singular values are those that the search started from.
///
/// # Setters
///
/// [`seed`](Pipeline::seed), [`consensus`](Pipeline::consensus), [`known`](Pipeline::known),
/// [`refined_from`](Pipeline::refined_from), [`weights_as`](Pipeline::weights_as), [`components`](Pipeline::components),
/// [`clusterer`](Pipeline::clusterer), [`tolerance`](Pipeline::tolerance), [`max_iterations`](Pipeline::max_iterations),
/// [`on_progress`](Pipeline::on_progress) and [`across`](Pipeline::across).
///
/// # Errors
///
/// See [`Pipeline::fit`].
///
/// # Complexity
///
/// One rough SVD with its k-means, and some tens of passes over the edges. Where the network is in slices, weights that
/// are changed take up to two more packed copies, of 8 bytes an edge.
pub type BlockModel = Pipeline<LikelihoodSearch>;

/// What a [`BlockModel`] has in place of a spectral method's embedder.
///
/// A node's point is its entries in the leading singular vectors of the
/// [regularised Laplacian](crate::embed::Scaling::Regularized), scaled to length 1, with the first vector last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LikelihoodSearch;

impl SpectralEmbedder for LikelihoodSearch {
    fn embed(&self, component: &Component, rank: usize) -> Result<Embedding> {
        let weights = Transformed::without_outliers(component)?.robust()?;
        Search::new(&weights, (rank, rank).into(), Purpose::Labelling)?.embedding()
    }

    fn origin(&self) -> Origin {
        Origin::Search
    }
}
