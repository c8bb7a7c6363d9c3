//! From a network to one point per node: the step in which the spectral methods differ.
//!
//! With r = min(K, L) leading singular vectors on both sides:
//!
//! | embedder | method | matrix | a node's point |
//! |---|---|---|---|
//! | [`Ratios`] | [`BiScore`](crate::BiScore) | A | its entries in vectors 2 to r, divided by that in vector 1 |
//! | [`Vectors`] | [`BiSc`](crate::BiSc) | A | its entries in the r vectors |
//! | [`UnitRows`] | [`NBiSc`](crate::NBiSc) | A | the same, scaled to length 1 |
//! | [`NormalizedCut`] | [`Dhillon`](crate::Dhillon) | D<sup>-1/2</sup> A E<sup>-1/2</sup> | its entries in vectors 2 to 1 + ⌈log₂ r⌉, over the root of its degree |
//!
//! [`Pipeline::embed`](crate::Pipeline::embed) runs one without clustering. To write your own, see [`SpectralEmbedder`].

mod component;
mod normalized_cut;
mod ratios;
mod vectors;

use nalgebra::DMatrix;

use crate::error::Result;
use crate::side::{Both, Side};

pub use crate::linalg::Svd;
pub use component::{Component, Scaling};
pub use normalized_cut::NormalizedCut;
pub use ratios::Ratios;
pub(crate) use vectors::unit_rows;
pub use vectors::{UnitRows, Vectors};

/// Turns a connected network into one point per node on each side.
///
/// The pipeline checks the input, sets aside the nodes that get no label, and calls this for each component.
///
/// ```
/// use biscore::embed::{Component, Embedding, Scaling};
/// use biscore::{Pipeline, Result, Side, SpectralEmbedder, nalgebra::{self, dmatrix}};
///
/// /// Keeps only the sign of each singular vector's entries.
/// struct Signs;
///
/// impl SpectralEmbedder for Signs {
///     fn embed(&self, component: &Component, rank: usize) -> Result<Embedding> {
///         let svd = component.svd(Scaling::Regularized, rank)?;
///         let [rows, cols] = Side::BOTH.map(|side| svd.vectors(side).map(f64::signum));
///         Ok(Embedding::new(rows, cols, svd.values().to_vec()))
///     }
/// }
///
/// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
/// let fit = Pipeline::with_embedder(2, 2, Signs).fit(&adj)?;
/// assert_eq!(fit.rows().labels(), [Some(0), Some(0), Some(1), Some(1)]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub trait SpectralEmbedder: Sync {
    /// Embeds `component` with `rank` singular vectors. `rank` is at least 1, and at most the
    /// length of the component's shorter side.
    ///
    /// # Errors
    ///
    /// Any error ends the fit and is passed on.
    fn embed(&self, component: &Component, rank: usize) -> Result<Embedding>;

    /// Whether negative weights make sense to this method. If not, which is the default, the
    /// pipeline refuses them with their position.
    fn accepts_negative_weights(&self) -> bool {
        false
    }

    /// Only the crate's own embedders can name this type.
    #[doc(hidden)]
    fn origin(&self) -> Origin {
        Origin::User(std::any::type_name::<Self>())
    }
}

mod sealed {
    /// Where an embedder comes from, which decides its part in a refined fit.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Origin {
        /// Its labels compete with the search's.
        /// It has this type.
        User(&'static str),
        /// It gives the points and the singular values.
        /// It is the method of this name, on that matrix.
        Published(&'static str, super::Scaling),
        /// It stands for the search itself, and is not run beside it.
        Search,
    }
}
pub(crate) use sealed::Origin;

macro_rules! boxed {
    ($($type:ty),*) => {$(
        impl SpectralEmbedder for Box<$type> {
            fn embed(&self, component: &Component, rank: usize) -> Result<Embedding> {
                (**self).embed(component, rank)
            }

            fn accepts_negative_weights(&self) -> bool {
                (**self).accepts_negative_weights()
            }

            fn origin(&self) -> Origin {
                (**self).origin()
            }
        }
    )*};
}
boxed!(dyn SpectralEmbedder + '_, dyn SpectralEmbedder + Send + '_);

/// What a [`SpectralEmbedder`] returns for a component, and [`Pipeline::embed`](crate::Pipeline::embed) for a network.
#[derive(Clone, Debug, PartialEq)]
pub struct Embedding {
    pub(crate) points: Both<DMatrix<f64>>,
    pub(crate) singular_values: Vec<f64>,
}

impl Embedding {
    /// The points of the rows and of the columns, each with a matrix row per node, and the
    /// singular values that [`Fit::singular_values`](crate::Fit::singular_values) should report.
    pub fn new(rows: DMatrix<f64>, cols: DMatrix<f64>, singular_values: Vec<f64>) -> Self {
        Self { points: Both { rows, cols }, singular_values }
    }

    /// One side's points, a matrix row per node.
    pub fn points(&self, side: Side) -> &DMatrix<f64> {
        &self.points[side]
    }

    /// The singular values behind the points.
    pub fn singular_values(&self) -> &[f64] {
        &self.singular_values
    }

    /// Makes each side's points from its singular vectors.
    fn from_svd(svd: Svd, points: impl Fn(Side, DMatrix<f64>) -> DMatrix<f64>) -> Self {
        let (rows, cols) = svd.vectors.pair();
        Self::new(points(Side::Row, rows), points(Side::Col, cols), svd.values)
    }
}

/// Replaces each entry with `f(node, entry)`.
fn update_entries(points: &mut DMatrix<f64>, f: impl Fn(usize, f64) -> f64 + Sync) {
    let nodes = points.nrows();
    for column in points.as_mut_slice().chunks_mut(nodes.max(1)) {
        crate::support::parallel::update(4, column, |node, entry| *entry = f(node, *entry));
    }
}
