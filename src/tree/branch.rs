//! A community anywhere in a tree.

use std::fmt;
use std::ops::Range;

use super::result::Tree;
use crate::side::Side;

/// A community at any level of a [`Tree`], from its [root](Tree::root) to the finest.
///
/// ```
/// use biscore::{BiScore, Side, dcbm::HeavyTailed};
///
/// let adj = HeavyTailed::new((600, 800), (3, 3)).mean_degree(60.0).model(1)?.sample(1);
/// let tree = BiScore::hierarchy().fit(&adj)?;
///
/// let first = tree.community(Side::Row, 0).unwrap();
/// assert_eq!(first.size(), tree.main().rows().sizes()[0]);
/// assert!(first.parent().unwrap().children().contains(&first));
/// assert!(first.children().is_empty()); // a block model has nothing finer
/// assert_eq!(tree.root(Side::Row).parent(), None);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone)]
pub struct Branch<'a> {
    tree: &'a Tree,
    side: Side,
    /// Its place in the order of the nodes.
    range: Range<usize>,
}

impl Tree {
    /// All the nodes of a side that have a community.
    pub fn root(&self, side: Side) -> Branch<'_> {
        Branch { tree: self, side, range: 0..self.sides[side].order.len() }
    }

    /// A community of the [main](Self::main) level, if there is one with that number.
    pub fn community(&self, side: Side, community: usize) -> Option<Branch<'_>> {
        let level = self.sides[side].level(self.main.side(side).community_count());
        let mut branches = level.into_iter().map(|range| Branch { tree: self, side, range });
        branches.find(|branch| branch.community() == Some(community))
    }
}

impl<'a> Branch<'a> {
    /// The number of its nodes.
    pub fn size(&self) -> usize {
        self.range.len()
    }

    /// Its nodes, with those of each child together.
    pub fn members(&self) -> impl Iterator<Item = usize> + use<'a> {
        self.tree.sides[self.side].order[self.range.clone()].iter().map(|&node| node as usize)
    }

    /// Its nodes' names, the [most typical](crate::Partition::names_in) first; none if the network
    /// had no names.
    pub fn names(&self) -> Vec<&'a str> {
        let is_below_main = self.community().is_some() && !self.is_main();
        let scores = self.tree.typicality(self.side, is_below_main);
        let roster = self.tree.main.side(self.side).roster.as_ref();
        roster.map_or_else(Vec::new, |roster| roster.ranked(self.members(), scores))
    }

    /// The main community that it is or lies within; `None` if it holds several.
    pub fn community(&self) -> Option<usize> {
        let (order, main) = (&self.tree.sides[self.side].order, self.tree.main.side(self.side));
        let label = |place: usize| main.labels[order[place] as usize];
        label(self.range.start).filter(|&first| Some(first) == label(self.range.end - 1))
    }

    /// Whether it is a community of the main level.
    pub fn is_main(&self) -> bool {
        self.community().is_some_and(|c| self.tree.main.side(self.side).sizes[c] == self.size())
    }

    /// The two communities that it parts into, or none at the finest level. The root of a network that
    /// is not connected parts into all its components.
    pub fn children(&self) -> Vec<Self> {
        let children = self.tree.sides[self.side].children(&self.range);
        children.into_iter().map(|range| Self { range, ..*self }).collect()
    }

    /// The community that it is a child of; `None` for the root.
    pub fn parent(&self) -> Option<Self> {
        let (mut parent, mut current) = (None, self.tree.root(self.side));
        while current.range != self.range {
            let holds = |child: &Self| child.range.contains(&self.range.start);
            let child = current.children().into_iter().find(holds)?;
            parent = Some(std::mem::replace(&mut current, child));
        }
        parent
    }

    /// This branch and all beneath it, each before its children, with its depth below this one. Only
    /// the branches that are `open` show their children.
    pub(crate) fn walk(self, open: impl Fn(&Self) -> bool) -> impl Iterator<Item = (Self, usize)> {
        let mut pending = vec![(self, 0)];
        std::iter::from_fn(move || {
            let (branch, depth) = pending.pop()?;
            if open(&branch) {
                pending.extend(branch.children().into_iter().rev().map(|child| (child, depth + 1)));
            }
            Some((branch, depth))
        })
    }
}

impl PartialEq for Branch<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.tree, other.tree)
            && (self.side, &self.range) == (other.side, &other.range)
    }
}

impl fmt::Debug for Branch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Branch")
            .field("side", &self.side)
            .field("size", &self.size())
            .field("community", &self.community())
            .finish_non_exhaustive()
    }
}
