//! The block model that fits a set of labels.
//!
//! `sums` has the weight between communities, from which `estimate` has θ, γ and B in closed form.
//! To `predict`, a model keeps refinement's last E-step as a rule for each component, or makes one
//! from the labels. `stored` is its serde format, and migrates the older versions.

mod estimate;
mod predict;
#[cfg(feature = "serde")]
mod stored;
mod sums;

use std::collections::HashMap;
use std::fmt;
use std::sync::OnceLock;

use nalgebra::DMatrix;

use crate::blocks::BlockTable;
use crate::error::Result;
use crate::metrics::{Label, numbered};
use crate::network::BipartiteNetwork;
use crate::refine::Rule;
use crate::side::{Both, Side};

pub use predict::Prediction;
pub(crate) use predict::summed;
pub(crate) use sums::{Sums, labelled_edges};

/// The [block model](crate::dcbm::Dcbm) fitted to a network and its labels, as in Remark 1 of Xie,
/// Pan and Zhang (2025). It comes from [`Fit::model`](crate::Fit::model) or
/// [`estimate`](Self::estimate).
///
/// The expected weight between row i in community k and column j in community l is θᵢ γⱼ Bₖₗ.
/// These are the maximum-likelihood estimates, normalised so that **θ and γ average 1 within each
/// community**. So θᵢ is a node's degree over its community's mean degree, and Bₖₗ is the mean
/// weight of a cell in the block. Unassigned nodes and their edges are left out, and their θ or γ
/// is 0.
///
/// With the `serde` feature a model can be stored. The format carries a version, and every later
/// release reads it.
///
/// ```
/// use biscore::{BiScore, Side, nalgebra::{self, dmatrix}};
///
/// let adj = dmatrix![6., 6., 1., 1.; 18., 18., 3., 3.; 1., 1., 9., 9.];
/// let model = BiScore::new(2, 2).refined().fit(&adj)?.model(&adj)?;
/// assert_eq!(model.theta(), [0.5, 1.5, 1.0]);
/// assert_eq!(model.gamma(), [1.0; 4]);
/// assert_eq!(model.b(), &dmatrix![12., 2.; 1., 9.]);
/// assert_eq!(model.predict(Side::Row, [(2, 7.0), (3, 5.0)])?.community(), Some(1));
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    /// The entries of B that are not zero, and K and L.
    rates: BlockTable,
    counts: Both<usize>,
    /// All of B, once someone has asked for it.
    b: OnceLock<DMatrix<f64>>,
    log_likelihood: f64,
    sides: Both<Nodes>,
    /// Each side's nodes by name, built at the first prediction by name.
    index: Both<OnceLock<HashMap<String, usize>>>,
}

/// What the model knows of one side. Part of the stored format.
#[derive(Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Nodes<R = Rule> {
    labels: Vec<Option<usize>>,
    /// θ or γ.
    parameters: Vec<f64>,
    names: Option<Vec<String>>,
    /// One for each component.
    rules: Vec<R>,
}

impl Model {
    /// Fits the model to any labels. Communities are numbered by first appearance.
    ///
    /// # Errors
    ///
    /// A side has the wrong number of labels, a weight is negative or not finite, no edge joins
    /// two labelled nodes, or K x L exceeds 100 million.
    ///
    /// # Complexity
    ///
    /// A few passes over the edges, and O(K L) for B.
    ///
    /// ```
    /// use biscore::{Model, nalgebra::{self, dmatrix}};
    ///
    /// let model = Model::estimate(&dmatrix![2.0], &["a"], &["x"])?;
    /// // The chance that a Poisson count with mean 2 is 2.
    /// assert!((model.log_likelihood() - (2f64.ln() - 2.0)).abs() < 1e-12);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn estimate(
        network: &(impl BipartiteNetwork + ?Sized),
        row_labels: &[impl Label],
        col_labels: &[impl Label],
    ) -> Result<Self> {
        Self::new(&network, Both { rows: &numbered(row_labels), cols: &numbered(col_labels) }, None)
    }

    /// The rows' degree parameters.
    pub fn theta(&self) -> &[f64] {
        &self.sides.rows.parameters
    }

    /// The columns' degree parameters.
    pub fn gamma(&self) -> &[f64] {
        &self.sides.cols.parameters
    }

    /// The K x L matrix of mean weights.
    pub fn b(&self) -> &DMatrix<f64> {
        // No model is made whose table would be refused.
        self.b.get_or_init(|| self.rates.dense(self.counts).unwrap_or_default())
    }

    /// The labels that the model was fitted to.
    pub fn labels(&self, side: Side) -> &[Option<usize>] {
        &self.sides[side].labels
    }

    /// The names of one side's nodes, if the network had names.
    pub fn names(&self, side: Side) -> Option<&[String]> {
        self.sides[side].names.as_deref()
    }

    /// The Poisson log-likelihood of the weights as given: Σᵢⱼ Aᵢⱼ ln μᵢⱼ − μᵢⱼ − ln Γ(Aᵢⱼ + 1),
    /// where μ is the expected weight.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    pub(crate) fn counts(&self) -> Both<usize> {
        self.counts
    }

    pub(crate) fn rules(&self, side: Side) -> &[Rule] {
        &self.sides[side].rules
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (&self.rates, self.counts, self.log_likelihood, &self.sides)
            == (&other.rates, other.counts, other.log_likelihood, &other.sides)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("shape", &(self.theta().len(), self.gamma().len()))
            .field("b", self.b())
            .field("log_likelihood", &self.log_likelihood)
            .finish_non_exhaustive()
    }
}
