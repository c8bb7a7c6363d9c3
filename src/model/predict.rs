//! The community of a node that the fit has not seen.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::Model;
use crate::error::{Result, ensure, invalid};
use crate::network::{BipartiteNetwork, Signs, checked_edges};
use crate::refine::Rule;
use crate::side::Side;

/// Where a new node belongs, from [`Model::predict`].
#[derive(Clone, Debug)]
pub struct Prediction {
    /// The communities of the node's component with their probabilities, and the number of all communities.
    chances: Vec<(usize, f64)>,
    count: usize,
    /// The probability of every community, once someone has asked for it.
    posterior: OnceLock<Vec<f64>>,
    ignored: usize,
}

impl PartialEq for Prediction {
    fn eq(&self, other: &Self) -> bool {
        (self.community(), self.posterior(), self.ignored)
            == (other.community(), other.posterior(), other.ignored)
    }
}

impl Prediction {
    /// The likeliest community, or `None` if the node has no known neighbour.
    pub fn community(&self) -> Option<usize> {
        self.chances.iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|likeliest| likeliest.0)
    }

    /// The probability of each community; all 0 if the node is unassigned.
    pub fn posterior(&self) -> &[f64] {
        self.posterior.get_or_init(|| {
            let mut all = vec![0.0; self.count];
            self.chances.iter().for_each(|&(community, chance)| all[community] = chance);
            all
        })
    }

    /// How many of the node's neighbours played no part: those that the fit did not have or left
    /// unassigned, and those outside the component that has most of the node's weight.
    pub fn ignored(&self) -> usize {
        self.ignored
    }
}

impl Model {
    /// The community of a new node of `side`, from its edges as (node of the other side, weight).
    /// Repeats are summed. [`predict_all`](Self::predict_all) takes many nodes, and any type of number.
    ///
    /// This is one E-step of [refinement](crate::Pipeline::refined), with nothing refitted. The weights
    /// are read as the fit read them. The nodes that a refined fit, a tree or a consensus was made from get their own
    /// labels back, with few exceptions.
    ///
    /// A newcomer often has fewer edges than its like, which would mislead the degree prior. So that is left out if the
    /// node's degree lies well outside those that were fitted. It is also left out if all the node's edges point to
    /// another community, however light they are, by odds of 20 to 1 together.
    ///
    /// # Errors
    ///
    /// A weight is negative or not finite.
    ///
    /// # Complexity
    ///
    /// O(edges of the node x (L + log m) + K L) for a row.
    ///
    /// ```
    /// use biscore::{BiScore, Side, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
    /// let model = BiScore::new(2, 2).refined().fit(&adj)?.model(&adj)?;
    ///
    /// let new = model.predict(Side::Row, [(2, 6.0), (3, 3.0), (99, 1.0)])?;
    /// assert_eq!((new.community(), new.ignored()), (Some(1), 1));
    /// assert!(new.posterior()[1] > 0.99);
    /// assert_eq!(model.predict(Side::Row, [(99, 1.0)])?.community(), None);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn predict(
        &self,
        side: Side,
        edges: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<Prediction> {
        let edges = summed(side, edges)?;
        Ok(self.classify(side, &edges, edges.len()))
    }

    /// As [`predict`](Self::predict), with the neighbours given by name.
    ///
    /// # Errors
    ///
    /// The network had no names, or a weight is negative or not finite.
    ///
    /// ```
    /// use biscore::{BiScore, NamedNetwork, Side};
    ///
    /// let words = NamedNetwork::from_edges([
    ///     (1, "gene", 9.0), (1, "the", 5.0), (2, "bond", 8.0), (2, "the", 5.0),
    /// ])?;
    /// let model = BiScore::new(2, 3).fit(&words)?.model(&words)?;
    /// let new = model.predict_named(Side::Row, [("bond", 3.0), ("yield", 1.0)])?;
    /// assert_eq!(new.community(), Some(1));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn predict_named<'a>(
        &self,
        side: Side,
        edges: impl IntoIterator<Item = (&'a str, f64)>,
    ) -> Result<Prediction> {
        let other = side.other();
        let names = self
            .names(other)
            .ok_or_else(|| invalid!("the model's {other}s have no names; use `predict`"))?;
        let index = self.index[other].get_or_init(|| names.iter().cloned().zip(0..).collect());
        let edges = summed(side, edges)?;
        let known: Vec<_> =
            edges.iter().filter_map(|&(name, w)| Some((*index.get(name)?, w))).collect();
        Ok(self.classify(side, &known, edges.len()))
    }

    /// As [`predict`](Self::predict), for every node on one `side` of a `new` network, in order. So the weights can
    /// be of any type that [`input`](crate::input) takes.
    ///
    /// The neighbours are matched by name, or by position if `new` has no names. Those that the model does not know
    /// are [ignored](Prediction::ignored).
    ///
    /// # Errors
    ///
    /// A weight is negative or not finite, only `new` has names, or it has none and another number of neighbours.
    ///
    /// ```
    /// use biscore::{BiScore, Side, input};
    ///
    /// let words = input::edges([(1, "gene", 9), (1, "the", 5), (2, "bond", 8), (2, "the", 5)])?;
    /// let model = BiScore::new(2, 3).fit(&words)?.model(&words)?;
    /// let new = model.predict_all(Side::Row, &input::edges([(3, "bond", 3u8), (4, "gene", 2)])?)?;
    /// assert_eq!([new[0].community(), new[1].community()], [Some(1), Some(0)]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn predict_all(
        &self,
        side: Side,
        new: &(impl BipartiteNetwork + ?Sized),
    ) -> Result<Vec<Prediction>> {
        let other = side.other();
        let names = new.names(other);
        ensure!(
            names.is_none() || self.names(other).is_some(),
            "the model's {other}s have no names; to match them by position, pass the new network's `matrix()`"
        );
        let (given, fitted) = (other.pick(new.shape()), self.labels(other).len());
        ensure!(
            names.is_some() || given == fitted,
            "without names, the new network needs the model's {fitted} {other}s, but it has {given}"
        );
        let mut nodes = vec![Vec::new(); side.pick(new.shape())];
        checked_edges(new, Signs::NonNegative, |row, col, weight| {
            nodes[side.pick((row, col))].push((other.pick((row, col)), weight));
        })?;
        let predict = |edges: Vec<(usize, f64)>| match names {
            Some(names) => self.predict_named(side, edges.iter().map(|&(n, w)| (&*names[n], w))),
            None => self.predict(side, edges),
        };
        nodes.into_iter().map(predict).collect()
    }

    /// `neighbors` counts the edges given, known or not.
    fn classify(&self, side: Side, edges: &[(usize, f64)], neighbors: usize) -> Prediction {
        let (chances, known) = Rule::reached(&self.sides[side].rules, edges)
            .map(|(rule, known)| (rule.posterior(&known, self.labels(side.other())), known.len()))
            .unwrap_or_default();
        let (count, ignored) = (self.counts[side], neighbors - known);
        Prediction { chances, count, posterior: OnceLock::new(), ignored }
    }
}

/// Checks the edges of a node of `side`, sums their repeats and drops their zeros.
pub(crate) fn summed<N: Ord + std::fmt::Debug>(
    side: Side,
    edges: impl IntoIterator<Item = (N, f64)>,
) -> Result<Vec<(N, f64)>> {
    let mut sums = BTreeMap::new();
    for (node, weight) in edges {
        ensure!(
            weight.is_finite() && weight >= 0.0,
            "the edge to {} {node:?} has weight {weight}; weights must be finite and not negative",
            side.other()
        );
        *sums.entry(node).or_insert(0.0) += weight;
    }
    Ok(sums.into_iter().filter(|edge| edge.1 > 0.0).collect())
}
