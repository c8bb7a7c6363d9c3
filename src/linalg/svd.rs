//! The truncated SVD, from the eigenvectors of the Gram matrix of the shorter side.

use nalgebra::DMatrix;

use super::block::{self, Block, Quad, WIDTH};
use super::lanczos::{Accuracy, Lanczos};
use super::operator::Operator;
use crate::error::{Error, Result};
use crate::progress::Observer;
use crate::side::{Both, Side};
use crate::support::parallel;

/// A singular value under this share of the largest is zero. Rounding the weights to single
/// precision can raise a zero to 6e-8, and the Gram matrix resolves nothing much smaller.
const ZERO: f64 = 3e-7;

/// The leading singular values and vectors of a component, from
/// [`Component::svd`](crate::embed::Component::svd).
///
/// A value under 3e-7 of the largest counts as zero. Its vectors are zero too, as they say nothing
/// about the network. Signs are fixed so that the cubes of a pair's entries have a positive sum,
/// which makes the first pair of a non-negative matrix positive.
#[derive(Clone, Debug, PartialEq)]
pub struct Svd {
    pub(crate) values: Vec<f64>,
    pub(crate) vectors: Both<DMatrix<f64>>,
    /// The relative residual of each pair of vectors, which is about the noise in their entries.
    pub(crate) residuals: Vec<f64>,
}

impl Svd {
    /// The singular values, in decreasing order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The left ([`Side::Row`]) or right ([`Side::Col`]) singular vectors: a row for each node, a
    /// column for each value.
    pub fn vectors(&self, side: Side) -> &DMatrix<f64> {
        &self.vectors[side]
    }

    /// The first `rank` triplets.
    pub(crate) fn truncated(&self, rank: usize) -> Self {
        let vectors = Both::new(|side| self.vectors[side].columns(0, rank).into_owned());
        Self {
            values: self.values[..rank].to_vec(),
            vectors,
            residuals: self.residuals[..rank].to_vec(),
        }
    }
}

/// The `rank` leading singular triplets. `rank` must be between 1 and the shorter side's length.
pub(crate) fn truncated_svd(
    mut operator: impl Operator,
    rank: usize,
    accuracy: Accuracy,
    observer: &Observer,
) -> Result<Svd> {
    let shape = operator.shape();
    let short = if shape.rows <= shape.cols { Side::Row } else { Side::Col };
    let long = short.other();
    let mut image = Block::zeroed(shape[long]);
    let mut gram = |x: &[Quad], y: &mut [Quad]| {
        operator.apply(long, x, &mut image);
        operator.apply(short, &image, y);
    };
    // The answer hardly depends on the start, so the user's seed is kept for the clustering.
    let mut solver = Lanczos {
        apply: &mut gram,
        len: shape[short],
        accuracy,
        observer,
        seed: 0,
        iterations: 0,
        norm: 0.0,
    };
    let pairs = solver.leading(rank)?;
    let iterations = solver.iterations;

    // Both sides' vectors come from one more product. That checks the residual, gives identical
    // nodes identical entries, and makes the entries of faint nodes accurate for their size.
    let mut values: Vec<f64> = Vec::new();
    let mut residuals = vec![0.0; rank];
    let mut vectors = shape.map(|len| DMatrix::zeros(len, rank));
    let mut back = Block::zeroed(shape[short]);
    for (first, ritz) in (0..).step_by(WIDTH).zip(&pairs.vectors) {
        operator.apply(long, ritz, &mut image);
        operator.apply(short, &image, &mut back);
        let squares = Both::new(|side| {
            let block: &[Quad] = if side == short { &back } else { &image };
            (block, block::inner_products(&[block], block)[0])
        });
        let lanes = 0..WIDTH.min(rank - first);
        let mut factors = Both::<Quad>::default();
        for lane in lanes {
            let norms = squares.map(|(_, gram)| gram[lane][lane].sqrt());
            let largest = values.first().copied().unwrap_or(norms[long]);
            if norms[long] <= ZERO * largest {
                values.push(0.0);
                continue;
            }
            // For a unit v, ‖Gv − λv‖² = ‖Gv‖² − λ² with λ = vᵀGv.
            let value = norms[long].powi(2);
            let residual = ((norms[short] / value).powi(2) - 1.0).abs().sqrt();
            let rounding = 1e-5 + 1e-13 * largest * largest / value;
            if residual > 10.0 * accuracy.tolerance + rounding {
                return Err(Error::NoConvergence { iterations, residual });
            }
            residuals[first + lane] = residual;
            values.push(values.last().map_or(norms[long], |last| last.min(norms[long])));
            Side::BOTH.into_iter().for_each(|side| factors[side][lane] = norms[side].recip());
        }
        let skew = Both::new(|side| sum_of_cubes(squares[side].0, factors[side]));
        for lane in 0..WIDTH.min(rank - first) {
            let sign = (skew.rows[lane] + skew.cols[lane]).signum();
            for side in Side::BOTH {
                let (block, factor, len) =
                    (squares[side].0, sign * factors[side][lane], shape[side]);
                let column = &mut vectors[side].as_mut_slice()[(first + lane) * len..][..len];
                parallel::update(2, column, |node, entry| *entry = factor * block[node][lane]);
            }
        }
    }
    Ok(Svd { values, vectors, residuals })
}

fn sum_of_cubes(block: &[Quad], factors: Quad) -> Quad {
    let add = |sum: Quad, term: Quad| std::array::from_fn(|lane| sum[lane] + term[lane]);
    let cubes = |quad: &Quad| std::array::from_fn(|lane| (quad[lane] * factors[lane]).powi(3));
    let part = |chunk: &[Quad]| chunk.iter().map(cubes).fold(Quad::default(), add);
    parallel::map(block.len(), block.chunks(4096), part).into_iter().fold(Quad::default(), add)
}
