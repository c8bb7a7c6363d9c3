//! What the solver sees of a matrix: its shape and its products.

use super::Packed;
use super::block::{Block, Quad};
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
