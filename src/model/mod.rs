//! The block model that fits a set of labels.
//!
//! `sums` has the weight between communities, from which `estimate` has θ, γ and B in closed form.
//! To `predict`, a model keeps refinement's last E-step as a rule for each component, or makes one
//! from the labels. Its `members` say how typical a node is, and whether its edges have changed. `stored` is its serde format, and migrates the older versions.

mod estimate;
mod members;
mod predict;
#[cfg(feature = "serde")]
mod stored;
mod sums;

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::sync::OnceLock;

use nalgebra::DMatrix;

use crate::blocks::BlockTable;
use crate::error::{Result, ensure, invalid};
use crate::linalg::components;
use crate::metrics::{Label, numbered};
use crate::network::{BipartiteNetwork, Roster, check_size};
use crate::refine::Rule;
use crate::side::{Both, Side};

use members::Members;
pub(crate) use members::checksum_term;
pub use predict::Prediction;
pub(crate) use predict::{numbered_edges, summed};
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
    /// A model that 0.1.3 or an earlier release stored has none.
    members: Option<Both<Members>>,
    /// For each side, the rule that has each neighbour. It is built at the first prediction.
    index: Both<OnceLock<HashMap<u32, usize>>>,
}

/// What the model knows of one side. Part of the stored format.
#[derive(Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Nodes<R = Rule> {
    labels: Vec<Option<usize>>,
    /// θ or γ.
    parameters: Vec<f64>,
    names: Option<Roster>,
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

    /// The mean weight of a cell, θᵢ γⱼ Bₖₗ. `None` if its row or its column has no label, or does not exist.
    ///
    /// ```
    /// use biscore::{Model, nalgebra::{self, dmatrix}};
    ///
    /// let model = Model::estimate(&dmatrix![1., 3.; 0., 4.], &[0, 0], &[0, 0])?;
    /// assert_eq!((model.expected(1, 0), model.expected(2, 0)), (Some(4.0 * 1.0 / 8.0), None));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn expected(&self, row: usize, col: usize) -> Option<f64> {
        let block = ((*self.sides.rows.labels.get(row)?)?, (*self.sides.cols.labels.get(col)?)?);
        Some((self.theta()[row] * self.gamma()[col] * self.rates.weight(block)).min(f64::MAX))
    }

    /// The labels that the model was fitted to.
    pub fn labels(&self, side: Side) -> &[Option<usize>] {
        &self.sides[side].labels
    }

    /// The names of one side's nodes, if the network had names.
    pub fn names(&self, side: Side) -> Option<&[String]> {
        self.sides[side].names.as_ref().map(Roster::names)
    }

    /// The Poisson log-likelihood of the weights as given: Σᵢⱼ Aᵢⱼ ln μᵢⱼ − μᵢⱼ − ln Γ(Aᵢⱼ + 1),
    /// where μ is the expected weight.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    pub(crate) fn counts(&self) -> Both<usize> {
        self.counts
    }

    /// The number of the rule of `side` that has this node of the other side.
    fn rule_with(&self, side: Side, neighbor: usize) -> Option<usize> {
        let rules = &self.sides[side].rules;
        if rules.len() == 1 {
            return Some(0);
        }
        let pairs = || {
            rules.iter().zip(0..).flat_map(|(rule, i)| rule.neighbors.iter().map(move |&n| (n, i)))
        };
        self.index[side].get_or_init(|| pairs().collect()).get(&neighbor.try_into().ok()?).copied()
    }

    /// The rules of `side` that have any of these `neighbors`.
    pub(crate) fn rules_among(&self, side: Side, neighbors: &[Option<usize>]) -> Vec<&Rule> {
        let numbers: BTreeSet<_> =
            neighbors.iter().filter_map(|&node| self.rule_with(side, node?)).collect();
        numbers.into_iter().map(|number| &self.sides[side].rules[number]).collect()
    }

    /// The components of the graph of communities, in which an edge is a rate that is not 0: the component of each
    /// community, and the communities of each component. Those without any weight go with the first.
    pub(crate) fn linked_communities(&self) -> (Both<Vec<usize>>, Vec<Both<Vec<usize>>>) {
        let (k, l) = self.counts.pair();
        let mut roots = components(k + l, self.rates.iter().map(|(row, col, _)| (row, k + col)));
        let mut sizes = vec![0; k + l];
        roots.iter().for_each(|&root| sizes[root] += 1);
        let first = sizes.iter().position(|&size| size > 1).unwrap_or(0);
        roots.iter_mut().filter(|root| sizes[**root] == 1).for_each(|root| *root = first);
        let (roots, mut members) = (
            Both { cols: roots.split_off(k), rows: roots },
            vec![Both::<Vec<_>>::default(); k + l],
        );
        for side in Side::BOTH {
            roots[side].iter().zip(0..).for_each(|(&root, c)| members[root][side].push(c));
        }
        (roots, members)
    }

    /// For each node of one side of `network`, its number in the model, if it has one. Without names, the side must have
    /// the model's nodes, unless it `may_differ` at its end.
    pub(crate) fn places(
        &self,
        network: &dyn BipartiteNetwork,
        side: Side,
        may_differ: bool,
    ) -> Result<Vec<Option<usize>>> {
        let (given, fitted) = (side.pick(network.shape()), self.labels(side).len());
        check_size(network.shape())?;
        let Some(names) = network.names(side).filter(|names| names.len() == given) else {
            ensure!(
                may_differ || given == fitted,
                "without names, the new network needs the model's {fitted} {side}s, but it has {given}"
            );
            return Ok((0..given).map(|node| (node < fitted).then_some(node)).collect());
        };
        let known = self.sides[side].names.as_ref().ok_or_else(|| {
            invalid!("the model's {side}s have no names; to match them by position, pass the new network's `matrix()`")
        })?;
        Ok(names.iter().map(|name| known.node(name)).collect())
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (&self.rates, self.counts, self.log_likelihood, &self.sides, &self.members)
            == (&other.rates, other.counts, other.log_likelihood, &other.sides, &other.members)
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
