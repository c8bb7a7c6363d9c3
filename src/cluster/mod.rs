//! From points to labels.
//!
//! `kmeans` copies the points into a `cloud`, laid out for vector instructions. Each of its starts is
//! a `seeding` and then `lloyd`'s iteration, on a weighted sample if there are many points. The best
//! start goes on with all of them.

mod cloud;
mod kmeans;
mod lloyd;
mod seeding;

use nalgebra::DMatrix;

use crate::error::Result;

pub use kmeans::KMeans;

/// Groups points into clusters. [`KMeans`] is the default.
///
/// ```
/// use biscore::nalgebra::{self, DMatrix, dmatrix};
/// use biscore::{BiScore, Clusterer, Result};
///
/// /// Cuts the points, ordered by their first coordinate, into groups of equal size.
/// struct Quantiles;
///
/// impl Clusterer for Quantiles {
///     fn cluster(&self, points: &DMatrix<f64>, k: usize, _seed: u64) -> Result<Vec<usize>> {
///         let first = points.column(0);
///         let rank = |x: &f64| first.iter().filter(|y| *y < x).count();
///         Ok(first.iter().map(|x| rank(x) * k / first.len()).collect())
///     }
/// }
///
/// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
/// let fit = BiScore::new(2, 2).clusterer(Quantiles).fit(&adj)?;
/// assert_eq!(fit.rows().sizes(), [2, 2]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub trait Clusterer: Send + Sync {
    /// Gives each row of `points` a label below `k`. Not every label need be used. The same
    /// arguments should give the same labels.
    ///
    /// # Errors
    ///
    /// Any error ends the fit and is passed on.
    fn cluster(&self, points: &DMatrix<f64>, k: usize, seed: u64) -> Result<Vec<usize>>;
}

impl Clusterer for Box<dyn Clusterer + '_> {
    fn cluster(&self, points: &DMatrix<f64>, k: usize, seed: u64) -> Result<Vec<usize>> {
        (**self).cluster(points, k, seed)
    }
}
