//! The tree as a user holds it.

use std::sync::OnceLock;

use super::dendrogram::Dendrogram;
use super::gains::{Curve, Gain};
use super::level::Reason;
use crate::blocks::BlockTable;
use crate::error::{Error, Result, ensure};
use crate::fit::{Details, Fit, Partition};
use crate::side::{Both, Side};
use crate::significance::Significance;
use crate::support::Numbering;

/// Nested communities of both sides, from [`BiScore::hierarchy`](crate::Pipeline::hierarchy).
///
/// It prints its main communities, each with its leading members and its [links](Fit::links). `{:#}` adds the whole
/// tree as an outline. With the `serde` feature it can be stored.
///
/// ```
/// use biscore::{BiScore, Side, dcbm::HeavyTailed, metrics::error_rate};
///
/// let truth = HeavyTailed::new((600, 800), (3, 4)).mean_degree(80.0).model(1)?;
/// let tree = BiScore::hierarchy().fit(&truth.sample(1))?;
///
/// let main = tree.main();
/// assert_eq!((main.rows().community_count(), main.cols().community_count()), (3, 4));
/// assert!(error_rate(truth.labels(Side::Row), main.rows().labels())? < 0.01);
/// assert_eq!(tree.cut(2, 10)?.cols().community_count(), 10);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub(super) main: Fit,
    pub(super) sides: Both<Dendrogram>,
    pub(super) bisected: Both<Bisected>,
    pub(super) significance: Option<Significance>,
    /// Those of the largest component.
    pub(super) curves: Option<Both<Curve>>,
    /// What decided the main level of each component. A tree from 0.1.3 or earlier has none.
    pub(super) reasons: Vec<Reason>,
    /// Those of the finest level, where a community goes by the number of its first node.
    pub(super) blocks: Option<BlockTable>,
}

/// A side with its cuts below the finest level, which are made when one is first asked for. They follow from the
/// rest of the tree, so they play no part in whether two are equal.
#[derive(Clone, Debug, Default)]
pub(super) struct Bisected(OnceLock<Dendrogram>);

impl PartialEq for Bisected {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Tree {
    /// The level to show first: the groups that a person would name. It is a refined fit, with
    /// posteriors.
    pub fn main(&self) -> &Fit {
        &self.main
    }

    /// The main level, without the rest.
    pub fn into_main(self) -> Fit {
        self.main
    }

    /// The finest level that the data supports. It is never coarser than the main one.
    pub fn finest(&self) -> Fit {
        self.level(Both::new(|side| self.finest_count(side)))
    }

    /// The test of whether the network has any communities, as [`significance`](crate::significance) makes it,
    /// with this tree's settings. `None` in a tree that was stored by version 0.1.1.
    pub fn significance(&self) -> Option<&Significance> {
        self.significance.as_ref()
    }

    /// What each further community gains on one side, in the weights as the tree read them. The count with the best
    /// [score](Gain::score) is the broad level of [`hierarchy`](crate::Pipeline::hierarchy). `plot::gains` draws the curve.
    ///
    /// The curve is that of the largest component, and its counts include the main communities of the others. In a
    /// consensus it is that of one run. It is empty in a tree that was stored by 0.1.2 or earlier.
    ///
    /// ```
    /// use biscore::{BiScore, Side, nalgebra::DMatrix};
    ///
    /// let adj = DMatrix::from_fn(12, 12, |i, j| if i / 4 == j / 4 { 20.0 } else { 1.0 });
    /// let tree = BiScore::hierarchy().fit(&adj)?;
    /// let gains = tree.gains(Side::Row);
    /// assert_eq!((gains[1].count(), gains[2].count()), (3, 4));
    /// assert!(gains[1].value() > gains[1].by_chance() && gains[2].value() < 1e-9);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn gains(&self, side: Side) -> &[Gain] {
        self.curves.as_ref().map_or(&[], |curves| &curves[side].gains)
    }

    /// Whether the main level has more than one community on some side. In a tiny network, or one with several
    /// components, chance may have given them: the [significance](Self::significance) says so.
    pub fn has_structure(&self) -> bool {
        Side::BOTH.into_iter().any(|side| self.main.side(side).community_count() > 1)
    }

    /// The level with `k` communities of rows and `l` of columns. Each of its communities lies within
    /// one of any coarser cut.
    ///
    /// Below the [finest](Self::finest) level, communities are halved by their nodes' [points](crate::Partition::points),
    /// which may be noise. Nodes that are alike stay together, so there can be fewer than
    /// asked for. Above the components, the smaller ones share a community. A cut has no posteriors, and
    /// below the finest level no [links](Fit::links).
    ///
    /// # Errors
    ///
    /// A count is 0, or exceeds the nodes that have a community.
    pub fn cut(&self, k: usize, l: usize) -> Result<Fit> {
        ensure!(k > 0 && l > 0, "K = {k} and L = {l}, but each side needs at least one community");
        for side in Side::BOTH {
            let (requested, limit) = (side.pick((k, l)), self.sides[side].order.len());
            if requested > limit {
                return Err(Error::TooManyCommunities { side, requested, limit });
            }
        }
        Ok(self.level((k, l).into()))
    }

    pub(crate) fn finest_count(&self, side: Side) -> usize {
        self.sides[side].finest
    }

    /// The counts of the levels from that of the components to the finest, but for the trivial one.
    #[cfg(feature = "io")]
    pub(crate) fn counts(&self, side: Side) -> std::ops::RangeInclusive<usize> {
        self.sides[side].components.max(2)..=self.sides[side].finest
    }

    /// For a node of `side` that has a community, its label at each of those levels.
    #[cfg(feature = "io")]
    pub(crate) fn labels_by_level(&self, side: Side) -> impl Fn(usize) -> Vec<usize> {
        let labels = self.sides[side].labels_by_level(self.main.side(side).labels.len());
        move |node| labels(node).split_off(self.counts(side).start() - 1)
    }

    /// A side with the cuts for `count` communities.
    fn down_to(&self, side: Side, count: usize) -> &Dendrogram {
        let (own, points) = (&self.sides[side], self.main.side(side).points());
        // A tree that has no curves was stored by an older version, with all its cuts.
        if count <= own.finest
            || own.cuts.len() >= own.finest
            || self.curves.is_none()
            || points.is_empty()
        {
            return own;
        }
        // Not in `get_or_init`: a thread that waits inside it can steal a task that calls it again.
        let known = &self.bisected[side].0;
        known.get().unwrap_or_else(|| {
            let deeper = own.bisected(points);
            known.get_or_init(|| deeper)
        })
    }

    fn level(&self, counts: Both<usize>) -> Fit {
        let sides = Both::new(|side| {
            let (main, dendrogram) = (self.main.side(side), self.down_to(side, counts[side]));
            let mut labels = vec![None; main.labels.len()];
            for (label, range) in dendrogram.level(counts[side]).into_iter().enumerate() {
                dendrogram.order[range]
                    .iter()
                    .for_each(|&node| labels[node as usize] = Some(label));
            }
            let scores = self.typicality(side, counts[side] > main.community_count());
            Partition::new(labels, main.unassigned.clone(), &mut Numbering::default())
                .named(main.roster.as_ref(), || scores.to_vec())
        });
        let is_known =
            Side::BOTH.iter().all(|&s| sides[s].community_count() <= self.finest_count(s));
        let blocks = self.blocks.as_ref().filter(|_| is_known);
        let blocks = blocks.map(|blocks| blocks.renumbered(|side, node| sides[side].labels[node]));
        let reading = self.main.details().reading.clone();
        let details = Details { requested: Some(counts), reading, ..Details::default() };
        Fit::new(sides, self.main.fingerprint(), blocks, details)
    }

    /// Names are ranked as at the main level, and below it as at the finest.
    pub(super) fn typicality(&self, side: Side, is_below_main: bool) -> &[f32] {
        if is_below_main { &self.sides[side].typicality } else { &self.main.side(side).typicality }
    }
}
