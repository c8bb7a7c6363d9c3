//! The communities of one side.

use std::fmt;

use nalgebra::DMatrix;

use super::posteriors::Posteriors;
use crate::network::Roster;
use crate::support::Numbering;

/// Why a node has no community.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Unassigned {
    /// The node has no edge.
    NoEdges,
    /// The node's component was set aside: see [`Components`](crate::Components).
    StrayComponent,
    /// The node had no label among those given to [`Fit::from_labels`](crate::Fit::from_labels).
    NoLabel,
}

impl fmt::Display for Unassigned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Unassigned::NoEdges => "without edges",
            Unassigned::StrayComponent => "outside the large components",
            Unassigned::NoLabel => "without a label",
        })
    }
}

/// The communities found on one side: [`Fit::rows`](crate::Fit::rows) or
/// [`Fit::cols`](crate::Fit::cols).
///
/// Communities are numbered from 0 by first appearance, unless the fit was
/// [renumbered](crate::Fit::renumbered_like), [refitted](crate::Model::refit) or given [known](crate::Pipeline::known)
/// labels. In those last two, in a period of a [`History`](crate::History), and in a [`Mixed`](crate::Mixed) fit, one can
/// be empty.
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
    pub(crate) stability: Option<Vec<f64>>,
    pub(crate) roster: Option<Roster>,
    /// For each node if they have names, and else empty.
    pub(crate) typicality: Vec<f32>,
}

impl Partition {
    /// Any labels, numbered by `numbering`, with nothing else known.
    pub(crate) fn new(
        mut labels: Vec<Option<usize>>,
        unassigned: Vec<(usize, Unassigned)>,
        numbering: &mut Numbering,
    ) -> Self {
        let mut sizes = Vec::new();
        for label in labels.iter_mut().flatten() {
            *label = numbering.number(*label);
            sizes.resize(numbering.count(), 0);
            sizes[*label] += 1;
        }
        Self {
            points: DMatrix::zeros(labels.len(), 0),
            labels,
            sizes,
            unassigned,
            posteriors: Posteriors::default(),
            stability: None,
            roster: None,
            typicality: Vec::new(),
        }
    }

    /// Labels that keep their numbers, in `count` communities of which some may be empty.
    pub(crate) fn numbered(
        labels: Vec<Option<usize>>,
        unassigned: Vec<(usize, Unassigned)>,
        count: usize,
    ) -> Self {
        let mut numbering = Numbering::default();
        (0..count).for_each(|label| _ = numbering.number(label));
        let mut partition = Self::new(labels, unassigned, &mut numbering);
        partition.sizes.resize(count, 0);
        partition
    }

    /// With the nodes' names, if they have any, and then the `typicality` that ranks them.
    pub(crate) fn named(
        self,
        roster: Option<&Roster>,
        typicality: impl FnOnce() -> Vec<f32>,
    ) -> Self {
        let typicality = roster.map_or_else(Vec::new, |_| typicality());
        Self { roster: roster.cloned(), typicality, ..self }
    }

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

    /// The nodes' names, if the network had names.
    pub fn names(&self) -> Option<&[String]> {
        self.roster.as_ref().map(Roster::names)
    }

    /// The community of the node with this name; `None` if there is no such node, or it is
    /// unassigned.
    pub fn label_of(&self, name: &str) -> Option<usize> {
        self.labels[self.roster.as_ref()?.node(name)?]
    }

    /// The names of a community's members, the most typical first; none if the network had no names.
    ///
    /// A typical member is heavy and distinctive. Its score is Σₗ xₗ ln(pₗ / p̄ₗ), where xₗ is its
    /// weight into community l of the other side, pₗ the share of its community's weight that goes
    /// there, and p̄ₗ that share over all nodes. So a hub that is linked to everyone alike scores
    /// nothing or less. A refined fit takes the weights as it [read](crate::Fit::weights) them. Where
    /// no community stands apart, the heaviest come first.
    ///
    /// ```
    /// use biscore::{BiScore, NamedNetwork};
    ///
    /// let words = NamedNetwork::from_edges([
    ///     (1, "the", 30.0), (1, "gene", 12.0), (1, "cell", 5.0),
    ///     (2, "the", 22.0), (2, "bond", 20.0), (2, "yield", 25.0),
    /// ])?;
    /// let fit = BiScore::new(2, 2).fit(&words)?;
    /// let biology = fit.cols().label_of("gene").unwrap();
    /// assert_eq!(fit.cols().names_in(biology), ["gene", "cell", "the"]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn names_in(&self, community: usize) -> Vec<&str> {
        let ranked =
            self.roster.iter().map(|r| r.ranked(self.members(community), &self.typicality));
        ranked.flatten().collect()
    }

    /// For a [consensus](crate::Pipeline::consensus), how firmly each node belongs, from 0 to 1.
    ///
    /// It is the share of the node's companions in a run that are in its agreed community, averaged
    /// over the runs. Doubt a node under 0.7. A [known](crate::Pipeline::known) node has 1, and an unassigned one 0.
    pub fn stability(&self) -> Option<&[f64]> {
        self.stability.as_deref()
    }

    /// The nodes that have no community, in increasing order, each with the reason.
    pub fn unassigned(&self) -> &[(usize, Unassigned)] {
        &self.unassigned
    }

    /// The embedded points, one row per node. An unassigned node's row is zero.
    ///
    /// | the fit | its points |
    /// |---|---|
    /// | plain | those that were clustered, as from [`embed`](crate::Pipeline::embed) |
    /// | refined, or from `select` | those of the unrefined method, which its labels need not follow |
    /// | a tree's main level | those that the search started from: the singular vectors of the [regularised Laplacian](crate::embed::Scaling::Regularized) of the weights as they were read, with the first one last, and each node's entries scaled to length 1 |
    ///
    /// Each component is embedded on its own, so only points of one component are comparable.
    /// There are no columns when nothing had to be embedded, as with K = L = 1, nor in a
    /// [cut](crate::Tree::cut) or a fit [from labels](crate::Fit::from_labels).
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
