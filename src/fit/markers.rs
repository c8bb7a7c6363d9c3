//! The nodes of the other side that set a community apart.

use super::result::Fit;
use crate::blocks::BlockTable;
use crate::error::Result;
use crate::network::{BipartiteNetwork, Signs, checked_edges};
use crate::side::Side;

/// A node that a community has more weight to than chance would give, from [`Fit::markers`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    node: usize,
    weight: f64,
    lift: f64,
}

impl Marker {
    /// Its number, on the side opposite the community.
    pub fn node(&self) -> usize {
        self.node
    }

    /// The weight between it and the community's members.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Its share of the community's weight, over its share of all weight. This is over 1.
    pub fn lift(&self) -> f64 {
        self.lift
    }
}

impl Fit {
    /// What a community of `side` is about: the nodes of the other side that set it apart, the best first. For a
    /// community of documents, those are its words.
    ///
    /// They are ranked by weight x ln(lift), so that a node wins neither for being common nor for being rare. The weights
    /// are those of `network`, as they are.
    ///
    /// # Errors
    ///
    /// There is no such community, `network` is not the one that was fitted, or it has a weight that is negative or not
    /// finite.
    ///
    /// # Complexity
    ///
    /// Up to two passes over the edges.
    ///
    /// ```
    /// use biscore::{BiScore, Side, input};
    ///
    /// let words = input::edges([
    ///     (1, "the", 30), (1, "gene", 15), (1, "cell", 5), (2, "the", 30), (2, "bond", 20),
    /// ])?;
    /// let markers = BiScore::new(2, 2).fit(&words)?.markers(&words, Side::Row, 0)?;
    /// let names: Vec<_> = markers.iter().map(|marker| &words.names(Side::Col)[marker.node()]).collect();
    /// assert_eq!(names, ["gene", "cell"]);
    /// assert_eq!((markers[0].weight(), markers[0].lift()), (15.0, 2.0));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn markers(
        &self,
        network: &(impl BipartiteNetwork + ?Sized),
        side: Side,
        community: usize,
    ) -> Result<Vec<Marker>> {
        self.check(&network)?;
        self.members_of(side, community)?;
        // Each node's weight from the community, and from all the rest.
        let (labels, mut sums) =
            (self.sides[side].labels(), vec![[0.0; 2]; side.other().pick(network.shape())]);
        checked_edges(network, Signs::NonNegative, |row, col, weight| {
            let (own, node) = side.orient((row, col));
            let sum = &mut sums[node][usize::from(labels[own] != Some(community))];
            *sum = f64::min(*sum + weight, f64::MAX);
        })?;
        let blocks = sums
            .iter()
            .enumerate()
            .flat_map(|(node, sums)| [(0, node, sums[0]), (1, node, sums[1])]);
        let table: BlockTable = blocks.collect();
        let totals = table.totals();
        let own = table.iter().filter(|block| block.0 == 0);
        let mut markers: Vec<Marker> = own
            .map(|block| Marker { node: block.1, weight: block.2, lift: totals.lift(block) })
            .collect();
        // Rounding alone must not make a marker.
        markers.retain(|marker| marker.lift > 1.0 + 1e-9);
        let rank = |marker: &Marker| marker.weight / totals.unit * libm::log(marker.lift);
        markers.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        Ok(markers)
    }
}
