//! The community of a node that the fit has not seen.

use std::collections::{BTreeMap, HashMap};
use std::sync::OnceLock;

use super::Model;
use crate::error::{Error, Result, invalid};
use crate::input::{Entry, entry};
use crate::network::{BipartiteNetwork, Roster, Signs, checked_edges};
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
    typicality: Option<f64>,
    ignored: usize,
}

impl PartialEq for Prediction {
    fn eq(&self, other: &Self) -> bool {
        (self.community(), self.posterior(), self.typicality, self.ignored)
            == (other.community(), other.posterior(), other.typicality, other.ignored)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Prediction {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut fields = serializer.serialize_struct("Prediction", 4)?;
        fields.serialize_field("community", &self.community())?;
        fields.serialize_field("posterior", self.posterior())?;
        fields.serialize_field("typicality", &self.typicality)?;
        fields.serialize_field("ignored", &self.ignored)?;
        fields.end()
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

    /// Whether the node fits its community at all, from 0 to 1. The posterior only compares communities, so a node that
    /// fits none can still have 0.99.
    ///
    /// This is the share of the community's own nodes whose edges suit it no better, by their mean log-lift per unit of
    /// weight. Doubt a node under 0.05. It is `None` if the node is unassigned, or if 0.1.3 or an earlier release stored the
    /// model.
    ///
    /// ```
    /// use biscore::{BlockModel, Side, nalgebra::DMatrix};
    ///
    /// let adj = DMatrix::from_fn(8, 8, |i, j| if i / 4 == j / 4 { 9.0 } else { 1.0 });
    /// let model = BlockModel::new(2, 2).fit(&adj)?.model(&adj)?;
    /// let mixed = model.predict(Side::Row, [(0, 60.0), (7, 40.0)])?;
    /// assert!(mixed.posterior()[0] > 0.99 && mixed.typicality() == Some(0.0));
    /// assert_eq!(model.predict(Side::Row, [(0, 9.0), (7, 1.0)])?.typicality(), Some(1.0));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn typicality(&self) -> Option<f64> {
        self.typicality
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
    /// labels back.
    ///
    /// In a block model there are a few exceptions, because there the prior goes by a node's degree, and a newcomer is
    /// light for being new. So that prior is left out if all the node's edges point to another community, by odds of 20
    /// to 1. Any prior is left out if the degree lies well outside those that were fitted.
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
        let (edges, labels) = (summed(side, edges)?, self.labels(side.other()));
        let (count, posterior, ignored) = (self.counts[side], OnceLock::new(), edges.len());
        let mut new =
            Prediction { chances: Vec::new(), count, posterior, typicality: None, ignored };
        if let Some((rule, known)) = self.reached(side, &edges) {
            (new.chances, new.ignored) = (rule.posterior(&known, labels), ignored - known.len());
            new.typicality = self.members.as_ref().zip(new.community()).and_then(|(members, c)| {
                Some(members[side].typicality(c, rule.mean_log_lift(&known, labels, c)?))
            });
        }
        Ok(new)
    }

    /// As [`predict`](Self::predict), with the neighbours given by name, in a list or a map and with any type of number.
    ///
    /// # Errors
    ///
    /// The network had no names, or a weight is negative or not finite.
    ///
    /// ```
    /// use std::collections::HashMap;
    /// use biscore::{BiScore, Side, input};
    ///
    /// let words = input::edges([(1, "gene", 9), (1, "the", 5), (2, "bond", 8), (2, "the", 5)])?;
    /// let model = BiScore::new(2, 3).fit(&words)?.model(&words)?;
    /// let counts = HashMap::from([("bond".to_owned(), 3u32), ("yield".to_owned(), 1)]);
    /// assert_eq!(model.predict_by_name(Side::Row, &counts)?.community(), Some(1));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn predict_by_name(
        &self,
        side: Side,
        edges: impl IntoIterator<Item: Entry>,
    ) -> Result<Prediction> {
        let edges = edges.into_iter().map(entry);
        self.predict(side, numbered_edges(side, self.sides[side.other()].names.as_ref(), edges)?)
    }

    /// As [`predict_by_name`](Self::predict_by_name), for just one type of pair, which can then be inferred.
    ///
    /// # Errors
    ///
    /// As for [`predict_by_name`](Self::predict_by_name).
    pub fn predict_named<'a>(
        &self,
        side: Side,
        edges: impl IntoIterator<Item = (&'a str, f64)>,
    ) -> Result<Prediction> {
        self.predict_by_name(side, edges)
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
        let places = self.places(&new, side.other(), false)?;
        let mut nodes = vec![Vec::new(); side.pick(new.shape())];
        checked_edges(new, Signs::NonNegative, |row, col, weight| {
            let (node, neighbor) = side.orient((row, col));
            nodes[node].push((places[neighbor].unwrap_or(usize::MAX - neighbor), weight));
        })?;
        nodes.into_iter().map(|edges| self.predict(side, edges)).collect()
    }

    /// The rule of `side` that most of the weight of `edges` reaches, and those of them that it knows.
    pub(super) fn reached(
        &self,
        side: Side,
        edges: &[(usize, f64)],
    ) -> Option<(&Rule, Vec<(usize, f64)>)> {
        let neighbors: Vec<_> = edges.iter().map(|edge| Some(edge.0)).collect();
        Rule::reached(self.rules_among(side, &neighbors), edges)
    }
}

/// Checks the edges of a new node of `side`, sums their repeats and drops their zeros. An error gives that node the number 0.
pub(crate) fn summed(
    side: Side,
    edges: impl IntoIterator<Item = (usize, f64)>,
) -> Result<Vec<(usize, f64)>> {
    let mut sums = BTreeMap::new();
    for (node, weight) in edges {
        if !Signs::NonNegative.admits(weight) {
            let (row, col) = side.orient((0, node));
            return Err(Error::weight(row, col, weight));
        }
        *sums.entry(node).or_insert(0.0) += weight;
    }
    Ok(sums.into_iter().filter(|edge| edge.1 > 0.0).collect())
}

/// The `edges` of a new node of `side`, with each neighbour's number in the `roster`. A name that is not there gets a
/// number that no node has.
pub(crate) fn numbered_edges(
    side: Side,
    roster: Option<&Roster>,
    edges: impl Iterator<Item = (String, f64)>,
) -> Result<Vec<(usize, f64)>> {
    let roster = roster
        .ok_or_else(|| invalid!("the model's {}s have no names; use `predict`", side.other()))?;
    let mut unknown = HashMap::new();
    let number = |(name, weight): (String, f64)| {
        let next = roster.names().len() + unknown.len();
        let node =
            roster.node(&name).unwrap_or_else(|| *unknown.entry(name.clone()).or_insert(next));
        if Signs::NonNegative.admits(weight) {
            return Ok((node, weight));
        }
        let ((row, col), names) = (side.orient((0, node)), side.orient(("new".to_owned(), name)));
        Err(Error::InvalidWeight { row, col, weight, names: Some(names) })
    };
    edges.map(number).collect()
}
