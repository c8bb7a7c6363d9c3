//! A network in borrowed slices.

use std::fmt;

use nalgebra_sparse::CsrMatrix;

use super::BipartiteNetwork;
use super::slice::{Foreign, Scratch};
use crate::error::{Result, ensure};
use crate::side::Side;

/// A network in slices of `f64` that you own, so that it needs no copy. [`input`](crate::input) has
/// other number types, and the recipes for ndarray, sprs and petgraph.
///
/// ```
/// use biscore::{BiScore, NetworkView};
///
/// let weights = [5., 4., 1., 0., 4., 5., 0., 1., 1., 0., 5., 4., 0., 1., 4., 5.];
/// let fit = BiScore::new(2, 2).fit(&NetworkView::row_major((4, 4), &weights)?)?;
/// assert_eq!(fit.cols().labels(), [Some(0), Some(0), Some(1), Some(1)]);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct NetworkView<'a> {
    pub(crate) shape: (usize, usize),
    /// The side whose nodes each own one run of the weights, a *line*.
    pub(crate) major: Side,
    pub(crate) layout: Layout<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Layout<'a> {
    Dense(&'a [f64]),
    Compressed {
        offsets: &'a [usize],
        indices: &'a [usize],
        weights: &'a [f64],
    },
    /// Compressed, in other number types.
    Foreign {
        offsets: Foreign<'a, usize>,
        indices: Foreign<'a, usize>,
        weights: Foreign<'a, f64>,
    },
}

impl<'a> NetworkView<'a> {
    /// A dense matrix of the given (rows, columns), stored row after row.
    ///
    /// # Errors
    ///
    /// `weights` does not have rows x columns entries.
    pub fn row_major(shape: (usize, usize), weights: &'a [f64]) -> Result<Self> {
        Self { shape, major: Side::Row, layout: Layout::Dense(weights) }.checked()
    }

    /// A dense matrix of the given (rows, columns), stored column after column.
    ///
    /// # Errors
    ///
    /// `weights` does not have rows x columns entries.
    ///
    /// ```
    /// use biscore::{BipartiteNetwork, NetworkView, Side};
    ///
    /// let view = NetworkView::col_major((2, 2), &[1.0, 2.0, 3.0, 4.0])?;
    /// assert_eq!(view.degrees(Side::Row)?, [4.0, 6.0]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn col_major(shape: (usize, usize), weights: &'a [f64]) -> Result<Self> {
        Self { shape, major: Side::Col, layout: Layout::Dense(weights) }.checked()
    }

    /// Compressed sparse rows: row i has the columns `indices[offsets[i]..offsets[i + 1]]`, in
    /// increasing order, with the same range of `weights`.
    ///
    /// # Errors
    ///
    /// The slices do not describe such a matrix. The message says where.
    ///
    /// ```
    /// use biscore::{BipartiteNetwork, NetworkView, Side};
    ///
    /// let view = NetworkView::csr((2, 3), &[0, 2, 3], &[0, 2, 1], &[1.0, 2.0, 5.0])?;
    /// assert_eq!(view.degrees(Side::Row)?, [3.0, 5.0]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn csr(
        shape: (usize, usize),
        offsets: &'a [usize],
        indices: &'a [usize],
        weights: &'a [f64],
    ) -> Result<Self> {
        Self::compressed(shape, Side::Row, (offsets, indices, weights)).checked()
    }

    /// Compressed sparse columns: [`csr`](Self::csr) with the sides exchanged.
    ///
    /// # Errors
    ///
    /// The slices do not describe such a matrix. The message says where.
    ///
    /// ```
    /// use biscore::{BipartiteNetwork, NetworkView, Side};
    ///
    /// let view = NetworkView::csc((3, 2), &[0, 2, 3], &[0, 2, 1], &[1.0, 2.0, 5.0])?;
    /// assert_eq!(view.degrees(Side::Col)?, [3.0, 5.0]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn csc(
        shape: (usize, usize),
        offsets: &'a [usize],
        indices: &'a [usize],
        weights: &'a [f64],
    ) -> Result<Self> {
        Self::compressed(shape, Side::Col, (offsets, indices, weights)).checked()
    }

    /// A view of slices that are known to be consistent.
    pub(super) fn compressed(
        shape: (usize, usize),
        major: Side,
        (offsets, indices, weights): (&'a [usize], &'a [usize], &'a [f64]),
    ) -> Self {
        Self { shape, major, layout: Layout::Compressed { offsets, indices, weights } }
    }

    pub(crate) fn of_csr(matrix: &'a CsrMatrix<f64>) -> Self {
        Self::compressed((matrix.nrows(), matrix.ncols()), Side::Row, matrix.csr_data())
    }

    pub(crate) fn checked(self) -> Result<Self> {
        let Self { shape: (rows, cols), major, .. } = self;
        let ((lines, line_len), stored) = (major.orient(self.shape), self.stored());
        let (offsets, indices) = match self.layout {
            Layout::Dense(_) => {
                ensure!(
                    rows.checked_mul(cols) == Some(stored),
                    "a dense {rows} x {cols} network needs a weight for each cell, but {stored} were given"
                );
                return Ok(self);
            }
            Layout::Compressed { offsets, indices, .. } => (offsets.len(), indices.len()),
            Layout::Foreign { offsets, indices, .. } => (offsets.len(), indices.len()),
        };
        ensure!(
            offsets.checked_sub(1) == Some(lines),
            "{lines} {major}s need one offset each and one more, but {offsets} were given"
        );
        ensure!(indices == stored, "there are {indices} indices but {stored} weights");
        ensure!(
            (self.offset(0), self.offset(lines)) == (0, stored)
                && (0..=lines).map(|line| self.offset(line)).is_sorted(),
            "the offsets must rise from 0 to {stored}, the number of weights"
        );
        let mut scratch = Scratch::default();
        for line in 0..lines {
            let indices = self.line(line, &mut scratch).0.unwrap_or_default();
            ensure!(
                indices.is_sorted_by(|a, b| a < b) && indices.last().is_none_or(|&i| i < line_len),
                "the indices of {major} {line} must increase and stay below {line_len}"
            );
        }
        Ok(self)
    }

    /// The number of weights, with any zeros among them.
    pub(crate) fn stored(&self) -> usize {
        match self.layout {
            Layout::Dense(weights) | Layout::Compressed { weights, .. } => weights.len(),
            Layout::Foreign { weights, .. } => weights.len(),
        }
    }

    /// Where a line begins among the weights.
    #[inline(always)]
    pub(crate) fn offset(&self, line: usize) -> usize {
        match self.layout {
            Layout::Dense(_) => line * self.major.other().pick(self.shape),
            Layout::Compressed { offsets, .. } => offsets[line],
            Layout::Foreign { offsets, .. } => offsets.get(line),
        }
    }

    /// The stored weights of one line, and their positions unless the line is dense.
    #[inline(always)]
    pub(crate) fn line<'b>(
        &self,
        line: usize,
        scratch: &'b mut Scratch,
    ) -> (Option<&'b [usize]>, &'b [f64])
    where
        'a: 'b,
    {
        let range = self.offset(line)..self.offset(line + 1);
        match self.layout {
            Layout::Dense(weights) => (None, &weights[range]),
            Layout::Compressed { indices, weights, .. } => {
                (Some(&indices[range.clone()]), &weights[range])
            }
            Layout::Foreign { indices, weights, .. } => (
                Some(indices.read(range.clone(), &mut scratch.indices)),
                weights.read(range, &mut scratch.weights),
            ),
        }
    }

    /// Calls `visit(position, weight)` for the weights of one line that are not zero.
    #[inline(always)]
    pub(crate) fn for_line(
        &self,
        line: usize,
        scratch: &mut Scratch,
        mut visit: impl FnMut(usize, f64),
    ) {
        let mut edge = |position, weight: f64| {
            if weight != 0.0 {
                visit(position, weight);
            }
        };
        match self.line(line, scratch) {
            (Some(indices), weights) => indices.iter().zip(weights).for_each(|(&i, &w)| edge(i, w)),
            (None, weights) => weights.iter().enumerate().for_each(|(i, &w)| edge(i, w)),
        }
    }
}

impl BipartiteNetwork for NetworkView<'_> {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        if self.stored() == 0 {
            return;
        }
        let mut scratch = Scratch::default();
        for line in 0..self.major.pick(self.shape) {
            self.for_line(line, &mut scratch, |position, weight| {
                let (row, col) = self.major.orient((line, position));
                visit(row, col, weight);
            });
        }
    }

    fn as_view(&self) -> Option<NetworkView<'_>> {
        Some(*self)
    }
}

impl fmt::Debug for NetworkView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NetworkView")
            .field("shape", &self.shape)
            .field("stored", &self.stored())
            .finish_non_exhaustive()
    }
}
