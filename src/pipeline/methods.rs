//! The four methods, as names for the one pipeline.

use super::Pipeline;
use crate::embed::{NormalizedCut, Ratios, Scaling, UnitRows, Vectors};

/// Bi-SCORE: Algorithm 1 of Xie, Pan and Zhang (2025), arXiv:2508.21467. Start with
/// [`BiScore::new(k, l)`](Pipeline::new).
///
/// ```
/// use biscore::{BiScore, nalgebra::{self, dmatrix}};
///
/// // Row 1 is row 0 with ten times the weight.
/// let adj = dmatrix![5., 4., 1.; 50., 40., 10.; 1., 0., 5.; 0., 1., 4.];
/// let fit = BiScore::new(2, 2).fit(&adj)?;
/// assert_eq!(fit.rows().labels(), [Some(0), Some(0), Some(1), Some(1)]);
/// # Ok::<(), biscore::Error>(())
/// ```
///
/// With U and V the r = min(K, L) leading left and right singular vectors of A, row i becomes the
/// point
///
/// `R[i, k] = U[i, k + 1] / U[i, 1]` for k = 1, …, r − 1, clipped at ± ln n,
///
/// and the columns likewise with V and ln m. Each side then gets its own k-means. The division
/// cancels a node's degree, so nodes are grouped by where their weight goes, not by how much they
/// have.
///
/// It goes beyond the paper in two places. A divisor that is lost in the solver's noise is
/// [raised to that noise](Ratios). And where the paper keeps only the giant component, this labels
/// [every large one](crate::Components), each on its own.
///
/// For the most accurate labels, use [`BlockModel`](crate::BlockModel).
///
/// # Setters
///
/// [`seed`](Pipeline::seed), [`rank`](Pipeline::rank), [`regularized`](Pipeline::regularized),
/// [`components`](Pipeline::components), [`clusterer`](Pipeline::clusterer), [`tolerance`](Pipeline::tolerance),
/// [`max_iterations`](Pipeline::max_iterations), [`on_progress`](Pipeline::on_progress) and [`across`](Pipeline::across).
/// After [`refined`](Pipeline::refined), those of `BlockModel` too.
///
/// # Errors
///
/// See [`Pipeline::fit`]. Weights must not be negative.
///
/// # Complexity
///
/// A truncated SVD of rank r, which is some tens of passes over the edges, then k-means in r − 1
/// dimensions. Memory is 8 bytes an edge and O(r) a node.
pub type BiScore = Pipeline<Ratios>;

/// BiSC: k-means on the singular vectors themselves, after Qing and Wang, arXiv:2109.10319.
///
/// With U and V the r = min(K, L) leading left and right singular vectors of A, row i becomes the
/// point `(U[i, 1], …, U[i, r])`, and column j likewise with V. Each side then gets its own
/// k-means. Degree stays in the points, which helps where it tells communities apart, and does
/// harm where there are hubs.
///
/// # Errors
///
/// See [`Pipeline::fit`]. Weights may be negative.
///
/// # Complexity
///
/// As [`BiScore`].
///
/// ```
/// use biscore::{BiSc, nalgebra::{self, dmatrix}};
///
/// let votes = dmatrix![1., 1., -1.; 1., 1., -1.; -1., -1., 1.];
/// assert_eq!(BiSc::new(2, 2).fit(&votes)?.rows().labels(), [Some(0), Some(0), Some(1)]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub type BiSc = Pipeline<Vectors>;

/// nBiSC: [`BiSc`] with each point scaled to length 1, after Qing and Wang, arXiv:2109.10319.
///
/// Row i becomes the point `(U[i, 1], …, U[i, r]) / √(U[i, 1]² + … + U[i, r]²)`, and the columns
/// likewise with V. Like the ratios of [`BiScore`], this cancels a node's degree.
///
/// # Errors
///
/// See [`Pipeline::fit`]. Weights may be negative.
///
/// # Complexity
///
/// As [`BiScore`].
///
/// ```
/// use biscore::{NBiSc, nalgebra::{self, dmatrix}};
///
/// let ratings = dmatrix![2., 1., -1.; 20., 10., -9.; -1., 0., 3.];
/// assert_eq!(NBiSc::new(2, 2).fit(&ratings)?.rows().labels(), [Some(0), Some(0), Some(1)]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub type NBiSc = Pipeline<UnitRows>;

/// The spectral co-clustering of Dhillon (KDD 2001).
///
/// With D and E the diagonal matrices of the degrees, it takes singular vectors 2 to
/// 1 + ⌈log₂ r⌉ of D<sup>-1/2</sup> A E<sup>-1/2</sup>, where r = min(K, L), and multiplies them by
/// D<sup>-1/2</sup> and E<sup>-1/2</sup>. Each side then gets its own k-means, so that K and L can
/// differ; [`joint`](Pipeline::joint) gives the original form.
///
/// # Errors
///
/// See [`Pipeline::fit`]. Weights must not be negative.
///
/// # Complexity
///
/// As [`BiScore`], with fewer vectors.
///
/// ```
/// use biscore::{Dhillon, nalgebra::{self, dmatrix}};
///
/// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
/// assert_eq!(Dhillon::new(2, 2).fit(&adj)?.cols().sizes(), [2, 2]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub type Dhillon = Pipeline<NormalizedCut>;

impl<N> Pipeline<Ratios, N> {
    /// Takes the ratios from the [regularised Laplacian](Scaling::Regularized) in place of A.
    /// This costs no more, and does better on sparse networks with hubs, such as text.
    ///
    /// ```
    /// use biscore::{BiScore, Side, dcbm::HeavyTailed, metrics::error_rate};
    ///
    /// let model = HeavyTailed::new((1500, 2000), (3, 3)).tail(1.5).model(1)?;
    /// let fit = BiScore::new(3, 3).regularized().fit(&model.sample(1))?;
    /// assert!(error_rate(model.labels(Side::Row), fit.rows().labels())? < 0.2);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn regularized(mut self) -> Self {
        self.embedder.scaling = Scaling::Regularized;
        self
    }
}

impl<N> Pipeline<UnitRows, N> {
    /// Takes the points from the [regularised Laplacian](Scaling::Regularized) in place of A.
    /// Weights must then not be negative.
    ///
    /// ```
    /// use biscore::{NBiSc, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
    /// let fit = NBiSc::new(2, 2).regularized().fit(&adj)?;
    /// assert!((fit.singular_values()[0] - 0.5).abs() < 1e-6);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn regularized(mut self) -> Self {
        self.embedder.scaling = Scaling::Regularized;
        self
    }
}

impl<N> Pipeline<NormalizedCut, N> {
    /// Runs one k-means over the points of both sides, as Dhillon's paper and scikit-learn's
    /// `SpectralCoclustering` do. K must equal L.
    ///
    /// The sides then share one numbering, by first appearance among the rows and then the columns.
    /// Row community c goes with column community c, and either can be empty.
    /// [Refinement](Pipeline::refined) numbers each side on its own again.
    ///
    /// ```
    /// use biscore::{Dhillon, nalgebra::{self, dmatrix}};
    ///
    /// let fit = Dhillon::new(2, 2).joint().fit(&dmatrix![1., 9.; 8., 1.])?;
    /// assert_eq!(fit.rows().labels(), [Some(0), Some(1)]);
    /// assert_eq!(fit.cols().labels(), [Some(1), Some(0)]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn joint(mut self) -> Self {
        self.settings.joint = true;
        self
    }
}
