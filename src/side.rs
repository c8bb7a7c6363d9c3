//! The two sides of a bipartite network.

use std::fmt;
use std::ops::{Index, IndexMut};

/// One of the two kinds of node: the rows or the columns of the weight matrix.
///
/// ```
/// use biscore::Side;
///
/// assert_eq!(Side::Row.other(), Side::Col);
/// assert_eq!(Side::Col.to_string(), "column");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Side {
    /// The rows: citing journals, documents, plants.
    Row,
    /// The columns: cited journals, words, pollinators.
    Col,
}

impl Side {
    /// Both sides, rows first.
    pub const BOTH: [Side; 2] = [Side::Row, Side::Col];

    /// The opposite side.
    #[must_use]
    pub fn other(self) -> Side {
        self.pick((Side::Col, Side::Row))
    }

    /// This side's half of a (row, column) pair.
    pub(crate) fn pick<T>(self, (row, col): (T, T)) -> T {
        self.orient((row, col)).0
    }

    /// Turns (row, column) into (this side, other side), and back.
    #[inline(always)]
    pub(crate) fn orient<T>(self, (a, b): (T, T)) -> (T, T) {
        match self {
            Side::Row => (a, b),
            Side::Col => (b, a),
        }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.pick(("row", "column")))
    }
}

/// A value for each side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Both<T> {
    pub(crate) rows: T,
    pub(crate) cols: T,
}

impl<T> Both<T> {
    pub(crate) fn new(mut f: impl FnMut(Side) -> T) -> Self {
        Self { rows: f(Side::Row), cols: f(Side::Col) }
    }

    /// As [`new`](Self::new), stopping at the first error.
    pub(crate) fn try_new<E>(mut f: impl FnMut(Side) -> Result<T, E>) -> Result<Self, E> {
        Ok(Self { rows: f(Side::Row)?, cols: f(Side::Col)? })
    }

    pub(crate) fn map<U>(self, mut f: impl FnMut(T) -> U) -> Both<U> {
        Both { rows: f(self.rows), cols: f(self.cols) }
    }

    pub(crate) fn pair(self) -> (T, T) {
        (self.rows, self.cols)
    }

    /// This side's value and the other side's.
    pub(crate) fn orient_mut(&mut self, side: Side) -> (&mut T, &mut T) {
        side.orient((&mut self.rows, &mut self.cols))
    }
}

impl<T, E> Both<Result<T, E>> {
    pub(crate) fn transpose(self) -> Result<Both<T>, E> {
        Ok(Both { rows: self.rows?, cols: self.cols? })
    }
}

impl<T> From<(T, T)> for Both<T> {
    fn from((rows, cols): (T, T)) -> Self {
        Self { rows, cols }
    }
}

impl<T> Index<Side> for Both<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        side.pick((&self.rows, &self.cols))
    }
}

impl<T> IndexMut<Side> for Both<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        self.orient_mut(side).0
    }
}
