//! [`BipartiteNetwork`] for the matrices of nalgebra and nalgebra-sparse.

use nalgebra::{DMatrix, Dim, IsContiguous, Matrix, RawStorage};
use nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};

use super::{BipartiteNetwork, Layout, NetworkView};
use crate::error::Result;
use crate::side::Side;

/// The trait's methods for a matrix that `$view` shows as slices.
macro_rules! through_view {
    ($view:expr) => {
        fn shape(&self) -> (usize, usize) {
            (self.nrows(), self.ncols())
        }

        fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
            $view(self).for_each_edge(visit);
        }

        fn as_view(&self) -> Option<NetworkView<'_>> {
            Some($view(self))
        }
    };
}

fn dense<R: Dim, C: Dim, S>(matrix: &Matrix<f64, R, C, S>) -> NetworkView<'_>
where
    S: RawStorage<f64, R, C> + IsContiguous,
{
    let shape = (matrix.nrows(), matrix.ncols());
    NetworkView { shape, major: Side::Col, layout: Layout::Dense(matrix.as_slice()) }
}

fn csc(matrix: &CscMatrix<f64>) -> NetworkView<'_> {
    NetworkView::compressed((matrix.nrows(), matrix.ncols()), Side::Col, matrix.csc_data())
}

impl<R: Dim, C: Dim, S> BipartiteNetwork for Matrix<f64, R, C, S>
where
    S: RawStorage<f64, R, C> + IsContiguous,
{
    through_view!(dense);
}

impl BipartiteNetwork for CsrMatrix<f64> {
    through_view!(NetworkView::of_csr);
}

impl BipartiteNetwork for CscMatrix<f64> {
    through_view!(csc);
}

impl BipartiteNetwork for CooMatrix<f64> {
    fn shape(&self) -> (usize, usize) {
        (self.nrows(), self.ncols())
    }

    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        self.triplet_iter().for_each(|(row, col, &weight)| visit(row, col, weight));
    }
}

impl<N: BipartiteNetwork + ?Sized> BipartiteNetwork for &N {
    fn shape(&self) -> (usize, usize) {
        (**self).shape()
    }

    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        (**self).for_each_edge(visit);
    }

    fn try_for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) -> Result<()> {
        (**self).try_for_each_edge(visit)
    }

    fn names(&self, side: Side) -> Option<&[String]> {
        (**self).names(side)
    }

    fn as_view(&self) -> Option<NetworkView<'_>> {
        (**self).as_view()
    }

    fn multiply(&self, side: Side, x: &DMatrix<f64>) -> Result<DMatrix<f64>> {
        (**self).multiply(side, x)
    }

    fn degrees(&self, side: Side) -> Result<Vec<f64>> {
        (**self).degrees(side)
    }
}
