//! What the solver sees of a matrix: its shape and its products.

use nalgebra::DMatrix;

use super::block::Block;
use super::packed::Packed;
use crate::error::Result;
use crate::side::{Both, Side};
use crate::support::parallel;
use crate::support::simd::Real;

/// The packed weights, perhaps with each row and each column multiplied by a factor.
pub(crate) struct Operator<'a> {
    pub(crate) network: &'a Packed,
    pub(crate) factors: Option<Both<Vec<f64>>>,
}

impl Operator<'_> {
    /// Sets `y` to the product with the matrix for [`Side::Row`], or its transpose for [`Side::Col`].
    /// `x` is used up.
    pub(super) fn apply<T: Real, const W: usize>(
        &self,
        side: Side,
        x: &mut [[T; W]],
        y: &mut [[T; W]],
    ) -> Result<()> {
        self.scale(side.other(), x);
        self.network.multiply(side, x, y)?;
        self.scale(side, y);
        Ok(())
    }

    fn scale<T: Real, const W: usize>(&self, side: Side, block: &mut [[T; W]]) {
        if let Some(factors) = self.factors.as_ref().map(|factors| &factors[side]) {
            parallel::update(2, block, |node, entries| {
                let factor = T::rounded(factors[node]);
                *entries = entries.map(|entry| entry * factor);
            });
        }
    }
}

/// The product of the packed weights with any number of vectors, times `scale`.
pub(crate) fn product(
    network: &Packed,
    side: Side,
    x: &DMatrix<f64>,
    scale: f64,
) -> Result<DMatrix<f64>> {
    const W: usize = 4;
    let len = network.shape()[side];
    let mut result = DMatrix::zeros(len, x.ncols());
    let (mut input, mut output) = (Block::<W>::zeroed(x.nrows()), Block::zeroed(len));
    for (x, y) in x.as_slice().chunks(W * x.nrows()).zip(result.as_mut_slice().chunks_mut(W * len))
    {
        for (lane, x) in x.chunks(input.len()).enumerate() {
            parallel::update(1, &mut input, |node, entries| entries[lane] = x[node]);
        }
        network.multiply(side, &input, &mut output)?;
        for (lane, y) in y.chunks_mut(len).enumerate() {
            let output = &output[..];
            parallel::update(1, y, |node, y| *y = scale * output[node][lane]);
        }
    }
    Ok(result)
}
