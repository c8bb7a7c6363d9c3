//! What the solver sees of a matrix: its shape and its products.

use nalgebra::DMatrix;

use super::block::{Block, Quad, WIDTH};
use super::packed::Packed;
use crate::side::{Both, Side};
use crate::support::parallel;

pub(crate) trait Operator: Sync {
    fn shape(&self) -> Both<usize>;

    /// Sets `y` to the product with the matrix for [`Side::Row`], or its transpose for
    /// [`Side::Col`].
    fn apply(&mut self, side: Side, x: &[Quad], y: &mut [Quad]);
}

impl Operator for &Packed {
    fn shape(&self) -> Both<usize> {
        Packed::shape(self)
    }

    fn apply(&mut self, side: Side, x: &[Quad], y: &mut [Quad]) {
        self.multiply(side, x, y);
    }
}

/// An operator with each row and each column multiplied by a factor.
pub(crate) struct Scaled<O> {
    inner: O,
    factors: Both<Vec<f64>>,
    scratch: Block,
}

impl<O: Operator> Scaled<O> {
    pub(crate) fn new(inner: O, factors: Both<Vec<f64>>) -> Self {
        let scratch = Block::zeroed(factors.rows.len().max(factors.cols.len()));
        Self { inner, factors, scratch }
    }
}

impl<O: Operator> Operator for Scaled<O> {
    fn shape(&self) -> Both<usize> {
        self.inner.shape()
    }

    fn apply(&mut self, side: Side, x: &[Quad], y: &mut [Quad]) {
        let (after, before) = (&self.factors[side], &self.factors[side.other()]);
        let scaled = &mut self.scratch[..x.len()];
        parallel::update(2, scaled, |i, scaled| *scaled = x[i].map(|x| x * before[i]));
        self.inner.apply(side, scaled, y);
        parallel::update(2, y, |i, y| *y = y.map(|y| y * after[i]));
    }
}

/// The product of the original weights with any number of vectors.
pub(crate) fn product(network: &Packed, side: Side, x: &DMatrix<f64>) -> DMatrix<f64> {
    let (len, scale) = (network.shape()[side], network.scale());
    let mut result = DMatrix::zeros(len, x.ncols());
    let (mut input, mut output) = (Block::zeroed(x.nrows()), Block::zeroed(len));
    for (x, y) in
        x.as_slice().chunks(WIDTH * x.nrows()).zip(result.as_mut_slice().chunks_mut(WIDTH * len))
    {
        for (lane, x) in x.chunks(input.len()).enumerate() {
            parallel::update(1, &mut input, |node, quad| quad[lane] = x[node]);
        }
        network.multiply(side, &input, &mut output);
        for (lane, y) in y.chunks_mut(len).enumerate() {
            let output = &output[..];
            parallel::update(1, y, |node, y| *y = scale * output[node][lane]);
        }
    }
    result
}
