//! A network in borrowed slices.

use std::fmt;

use nalgebra_sparse::CsrMatrix;

use super::BipartiteNetwork;
use crate::error::{Result, ensure};
use crate::side::Side;

/// A network in slices that you own, so that ndarray, sprs and plain vectors need no copy.
///
/// | you have | call |
/// |---|---|
/// | `ndarray::Array2` in standard layout | `row_major(a.dim(), a.as_slice().unwrap())` |
/// | `sprs::CsMat` in CSR storage | `csr(a.shape(), a.indptr().raw_storage(), a.indices(), a.data())` |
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
    /// The side whose nodes each own one run of `weights`, a *line*.
    pub(crate) major: Side,
    pub(crate) layout: Layout<'a>,
    pub(crate) weights: &'a [f64],
}

#[derive(Clone, Copy)]
pub(crate) enum Layout<'a> {
    Dense,
    Compressed { offsets: &'a [usize], indices: &'a [usize] },
}

impl<'a> NetworkView<'a> {
    /// A dense matrix of the given (rows, columns), stored row after row.
    ///
    /// # Errors
    ///
    /// `weights` does not have rows x columns entries.
    pub fn row_major(shape: (usize, usize), weights: &'a [f64]) -> Result<Self> {
        Self { shape, major: Side::Row, layout: Layout::Dense, weights }.checked()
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
        Self { shape, major: Side::Col, layout: Layout::Dense, weights }.checked()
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
        Self { shape, major, layout: Layout::Compressed { offsets, indices }, weights }
    }

    pub(crate) fn of_csr(matrix: &'a CsrMatrix<f64>) -> Self {
        Self::compressed((matrix.nrows(), matrix.ncols()), Side::Row, matrix.csr_data())
    }

    fn checked(self) -> Result<Self> {
        let Self { shape: (rows, cols), major, .. } = self;
        let (lines, line_len) = major.orient(self.shape);
        let stored = self.weights.len();
        let Layout::Compressed { offsets, indices } = self.layout else {
            ensure!(
                rows.checked_mul(cols) == Some(stored),
                "a dense {rows} x {cols} network needs a weight for each cell, but {stored} were given"
            );
            return Ok(self);
        };
        ensure!(
            offsets.len().checked_sub(1) == Some(lines),
            "{lines} {major}s need one offset each and one more, but {} were given",
            offsets.len()
        );
        ensure!(
            indices.len() == stored,
            "there are {} indices but {stored} weights",
            indices.len()
        );
        ensure!(
            offsets[0] == 0 && offsets[lines] == stored && offsets.is_sorted(),
            "the offsets must rise from 0 to {stored}, the number of weights"
        );
        for (line, ends) in offsets.windows(2).enumerate() {
            let indices = &indices[ends[0]..ends[1]];
            ensure!(
                indices.is_sorted_by(|a, b| a < b) && indices.last().is_none_or(|&i| i < line_len),
                "the indices of {major} {line} must increase and stay below {line_len}"
            );
        }
        Ok(self)
    }

    /// The stored weights of one line, and their positions unless the line is dense.
    #[inline(always)]
    pub(crate) fn line(&self, line: usize) -> (Option<&'a [usize]>, &'a [f64]) {
        match self.layout {
            Layout::Dense => {
                let len = self.major.other().pick(self.shape);
                (None, &self.weights[line * len..][..len])
            }
            Layout::Compressed { offsets, indices } => {
                let range = offsets[line]..offsets[line + 1];
                (Some(&indices[range.clone()]), &self.weights[range])
            }
        }
    }

    /// Calls `visit(position, weight)` for the weights of one line that are not zero.
    #[inline(always)]
    pub(crate) fn for_line(&self, line: usize, mut visit: impl FnMut(usize, f64)) {
        let mut edge = |position, weight: f64| {
            if weight != 0.0 {
                visit(position, weight);
            }
        };
        match self.line(line) {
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
        if self.weights.is_empty() {
            return;
        }
        for line in 0..self.major.pick(self.shape) {
            self.for_line(line, |position, weight| {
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
            .field("stored", &self.weights.len())
            .finish_non_exhaustive()
    }
}
