//! The communities of one side.

use std::collections::HashMap;
use std::fmt;

use nalgebra::DMatrix;

use crate::posteriors::Posteriors;

/// Why a node has no community.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unassigned {
    /// The node has no edge.
    NoEdges,
    /// The node's component was set aside: see [`Components`](crate::Components).
    StrayComponent,
}

impl fmt::Display for Unassigned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Unassigned::NoEdges => "without edges",
            Unassigned::StrayComponent => "in a stray component",
        })
    }
}

/// The communities found on one side: [`Fit::rows`](crate::Fit::rows) or
/// [`Fit::cols`](crate::Fit::cols).
///
/// Communities are numbered from 0 by first appearance.
///
/// ```
/// use biscore::{BiScore, Unassigned, nalgebra::{self, dmatrix}};
///
/// let adj = dmatrix![
///     5.0, 4.0, 1.0, 0.0;
///     0.0, 0.0, 0.0, 0.0;
///     1.0, 0.0, 5.0, 4.0;
///     4.0, 5.0, 0.0, 1.0
/// ];
/// let fit = BiScore::new(2, 2).fit(&adj)?;
/// let rows = fit.rows();
/// assert_eq!(rows.labels(), [Some(0), None, Some(1), Some(0)]);
/// assert_eq!((rows.community_count(), rows.sizes()), (2, &[2, 1][..]));
/// assert_eq!(rows.members(0).collect::<Vec<_>>(), [0, 3]);
/// assert_eq!(rows.unassigned(), [(1, Unassigned::NoEdges)]);
/// assert_eq!(rows.points().shape(), (4, 1));
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Partition {
    pub(crate) labels: Vec<Option<usize>>,
    pub(crate) sizes: Vec<usize>,
    pub(crate) unassigned: Vec<(usize, Unassigned)>,
    pub(crate) points: DMatrix<f64>,
    pub(crate) posteriors: Posteriors,
}

impl Partition {
    /// Each node's community, or `None` for an [unassigned](Self::unassigned) node.
    pub fn labels(&self) -> &[Option<usize>] {
        &self.labels
    }

    /// How many communities were found. This is fewer than asked for when the network does not
    /// have that many distinct kinds of node.
    pub fn community_count(&self) -> usize {
        self.sizes.len()
    }

    /// The number of nodes in each community.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// The nodes of a community in increasing order; none if there is no such community.
    pub fn members(&self, community: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.labels.len()).filter(move |&node| self.labels[node] == Some(community))
    }

    /// The nodes that have no community, in increasing order, each with the reason.
    pub fn unassigned(&self) -> &[(usize, Unassigned)] {
        &self.unassigned
    }

    /// The embedded points, one row per node. An unassigned node's row is zero.
    ///
    /// Each component is embedded on its own, so only points of one component are comparable.
    /// There are no columns when nothing had to be embedded, as with K = L = 1.
    pub fn points(&self) -> &DMatrix<f64> {
        &self.points
    }

    /// For a [refined](crate::Pipeline::refined) fit, the probability that each node (row) is in
    /// each community (column). An unassigned node's row is zero; every other sums to 1.
    ///
    /// The first call builds the table, at 8 bytes a node and community. It is `None` for a plain
    /// fit, and if the system refuses that much memory.
    pub fn posteriors(&self) -> Option<&DMatrix<f64>> {
        self.posteriors.table((self.labels.len(), self.sizes.len()))
    }
}

/// Gives arbitrary labels the numbers 0, 1, … in order of first appearance.
#[derive(Default)]
pub(crate) struct Numbering {
    small: Vec<Option<usize>>,
    large: HashMap<usize, Option<usize>>,
    count: usize,
}

impl Numbering {
    /// Labels below this, which is nearly all, are looked up without hashing.
    const SMALL: usize = 1 << 12;

    pub(crate) fn number(&mut self, label: usize) -> usize {
        let slot = if label < Self::SMALL {
            if label >= self.small.len() {
                self.small.resize(label + 1, None);
            }
            &mut self.small[label]
        } else {
            self.large.entry(label).or_default()
        };
        *slot.get_or_insert_with(|| {
            self.count += 1;
            self.count - 1
        })
    }

    /// The number that `label` has been given, if any.
    pub(crate) fn get(&self, label: usize) -> Option<usize> {
        *self.small.get(label).or_else(|| self.large.get(&label))?
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }
}

/// Renumbers `labels` by first appearance, and returns how many distinct ones there are.
pub(crate) fn renumber(labels: &mut [usize]) -> usize {
    let mut numbering = Numbering::default();
    for label in labels {
        *label = numbering.number(*label);
    }
    numbering.count()
}
