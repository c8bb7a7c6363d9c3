//! Which nodes are hubs, and which bridge communities.

use super::result::Fit;
use crate::blocks;
use crate::error::Result;
use crate::model::{Sums, labelled_edges};
use crate::network::{BipartiteNetwork, with_view};
use crate::side::Side;

/// A node's place within its community and between communities (Guimerà and Amaral, 2005). It comes from
/// [`Fit::roles`], which has the definitions and an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Role {
    z: f64,
    participation: f64,
}

impl Role {
    /// The within-community degree, as a z-score. By convention, a hub has over 2.5.
    pub fn z(&self) -> f64 {
        self.z
    }

    /// The participation coefficient: 0 if all the node's strength goes to one community of the other side, and
    /// 1 − 1/L if it goes evenly to L. By convention, a connector has over 0.62.
    pub fn participation(&self) -> f64 {
        self.participation
    }
}

impl Fit {
    /// The role of each node of one side; `None` for a node without a label, or without a neighbour that has one.
    ///
    /// These are the values of `czvalues(weighted = TRUE)` in R's bipartite package. A node's *strength* is the sum of
    /// its weights, each as a share of the neighbour's total.
    ///
    /// - With sₜ the share of that strength which goes to community t of the other side, the participation is
    ///   1 − Σ sₜ².
    /// - A community's *module* is the sub-network between it and the one community of the other side with which it
    ///   has most weight beyond chance. z is a node's strength in that sub-network, standardised over the community.
    ///   As in R, a module's rows and its columns are standardised apart. Where all members have the same, or there is
    ///   only one, z is 0, and R gives NA.
    ///
    /// So no node passes 0.62 where the other side has under three communities, nor a z of 2.5 in a community of
    /// under nine. Unlike in R, a neighbour with no edge in the module is left out, and does not set every z there to 0.
    ///
    /// # Errors
    ///
    /// `network` is not the one that was fitted, or a weight is negative.
    ///
    /// ```
    /// use biscore::{BiScore, Side, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![9., 9., 0., 0.; 0., 0., 9., 9.; 6., 6., 3., 3.];
    /// let roles = BiScore::new(2, 2).fit(&adj)?.roles(&adj, Side::Row)?;
    /// assert_eq!(roles[0].unwrap().participation(), 0.0);
    /// assert!(roles[2].unwrap().participation() > 0.4);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn roles(
        &self,
        network: &(impl BipartiteNetwork + ?Sized),
        side: Side,
    ) -> Result<Vec<Option<Role>>> {
        self.check(&network)?;
        self.roles_in(&network, side, true)
    }

    /// As [`roles`](Self::roles), with a node's number of edges in place of its strength. These are the values of
    /// `czvalues` in R's bipartite package by default, and those that Guimerà and Amaral defined.
    ///
    /// # Errors
    ///
    /// As for [`roles`](Self::roles).
    ///
    /// ```
    /// use biscore::{Modularity, Side, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![9., 9., 0., 0.; 0., 0., 9., 9.; 9., 9., 1., 1.];
    /// let roles = Modularity::new().fit(&adj)?.unweighted_roles(&adj, Side::Row)?;
    /// assert_eq!(roles[2].unwrap().participation(), 0.5);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn unweighted_roles(
        &self,
        network: &(impl BipartiteNetwork + ?Sized),
        side: Side,
    ) -> Result<Vec<Option<Role>>> {
        self.check(&network)?;
        // A pair that is listed twice is still one edge.
        with_view(&network, |view| self.roles_in(&view, side, false))
    }

    fn roles_in(
        &self,
        network: &dyn BipartiteNetwork,
        side: Side,
        is_weighted: bool,
    ) -> Result<Vec<Option<Role>>> {
        let (Sums { blocks, degrees, unit }, other) =
            (Sums::new(network, self.labels())?, side.other());
        let (count, labels) = (self.counts()[side], self.sides[side].labels());
        let modules = if self.details.has_modules {
            (0..count).collect()
        } else {
            blocks.partners(side, count)
        };

        // Each neighbour's weight into each community of this side.
        let mut totals = blocks::Sums::default();
        labelled_edges(network, self.labels(), |nodes, communities, weight| {
            totals.add((other.pick(nodes), side.pick(communities), weight / unit));
        })?;
        let (totals, mut strengths) = (totals.table(), blocks::Sums::default());
        let mut within = vec![0.0; labels.len()];
        labelled_edges(network, self.labels(), |nodes, communities, weight| {
            let (node, neighbor, own) =
                (side.pick(nodes), other.pick(nodes), side.pick(communities));
            let share = |total: f64| match is_weighted {
                true if total > 0.0 => weight / unit / total,
                true => 0.0,
                false => 1.0,
            };
            strengths.add((node, other.pick(communities), share(degrees[other][neighbor])));
            if modules[own] == other.pick(communities) {
                within[node] += share(totals.weight((neighbor, own)));
            }
        })?;
        let (strengths, mut squares) = (strengths.table(), vec![0.0; labels.len()]);
        let sums = strengths.totals();
        strengths.iter().for_each(|block| squares[block.0] += sums.shares(block).rows.powi(2));

        let mut members = vec![Vec::new(); count];
        for (label, &strength) in labels.iter().zip(&within) {
            label.iter().for_each(|&label| members[label].push(strength));
        }
        let moments: Vec<_> = members.iter().map(|values| mean_and_deviation(values)).collect();
        let role = |node: usize| {
            let (mean, deviation) = moments[labels[node]?];
            // Equal strengths differ by their rounding.
            let z = if deviation > 1e-9 * mean { (within[node] - mean) / deviation } else { 0.0 };
            (squares[node] > 0.0)
                .then(|| Role { z, participation: f64::max(1.0 - squares[node], 0.0) })
        };
        Ok((0..labels.len()).map(role).collect())
    }
}

/// The deviation is that of a sample.
fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len().max(1) as f64;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / (values.len().max(2) - 1) as f64).sqrt())
}
