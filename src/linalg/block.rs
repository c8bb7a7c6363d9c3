//! Dense kernels on blocks of four long vectors.

use nalgebra::{DMatrix, DVector};

use crate::error::{Error, Result};
use crate::support::simd::vectorized;
use crate::support::{Buffer, parallel, random};

/// The vectors in a block. Four `f64` fill an AVX register, so a product with four costs little
/// more than a product with one.
pub(super) const WIDTH: usize = 4;

/// One node's entry in each vector of a block.
pub(super) type Quad = [f64; WIDTH];
pub(super) type Block = Buffer<Quad>;
/// A 4 x 4 matrix, row by row.
pub(super) type Square = [Quad; WIDTH];

/// The nodes in one task: 32 kB of a block, which stays in the first-level cache.
const CHUNK: usize = 1024;

/// Adds noise, uniform on ±`size[lane]`, to each vector.
pub(super) fn add_noise(block: &mut [Quad], size: Quad, seed: u64) {
    parallel::update(16, block, |node, quad| {
        for lane in 0..WIDTH {
            quad[lane] += size[lane] * (2.0 * random::uniform(seed, node * WIDTH + lane) - 1.0);
        }
    });
}

/// Vᵀ `w` for each block V of `basis`.
pub(super) fn inner_products(basis: &[&[Quad]], w: &[Quad]) -> Vec<Square> {
    let work = 2 * w.len() * basis.len();
    let parts = parallel::map(work, parallel::ranges(w.len(), CHUNK), |nodes| {
        let mut products = vec![Square::default(); basis.len()];
        vectorized!(for (product, v) in products.iter_mut().zip(basis) {
            *product = inner_product(&v[nodes.clone()], &w[nodes.clone()]);
        });
        products
    });
    let mut total = vec![Square::default(); basis.len()];
    for part in parts {
        let (total, part) = (total.as_flattened_mut(), part.as_flattened());
        total.as_flattened_mut().iter_mut().zip(part.as_flattened()).for_each(|(t, p)| *t += p);
    }
    total
}

#[inline(always)]
fn inner_product(v: &[Quad], w: &[Quad]) -> Square {
    let mut sum = Square::default();
    for (v, w) in v.iter().zip(w) {
        for a in 0..WIDTH {
            for b in 0..WIDTH {
                sum[a][b] += v[a] * w[b];
            }
        }
    }
    sum
}

/// Subtracts V C from `w` for each block V of `basis` and its coefficients C.
pub(super) fn subtract(basis: &[&[Quad]], coefficients: &[Square], w: &mut [Quad]) {
    parallel::map(2 * w.len() * basis.len(), w.chunks_mut(CHUNK).enumerate(), |(chunk, w)| {
        vectorized!(for (v, c) in basis.iter().zip(coefficients) {
            add_product(&v[chunk * CHUNK..], c.map(|row| row.map(|c| -c)), w);
        });
    });
}

#[inline(always)]
fn add_product(v: &[Quad], c: Square, w: &mut [Quad]) {
    for (v, w) in v.iter().zip(w) {
        let mut sum = *w;
        for b in 0..WIDTH {
            sum[b] += (v[0] * c[0][b] + v[1] * c[1][b]) + (v[2] * c[2][b] + v[3] * c[3][b]);
        }
        *w = sum;
    }
}

/// Replaces the vectors V of `blocks` with the first `keep` columns of V `mix`, in place.
/// The last block is padded with zero vectors.
pub(super) fn recombine(blocks: &mut Vec<Block>, mix: &DMatrix<f64>, keep: usize) {
    let (inputs, outputs, len) = (blocks.len(), keep.div_ceil(WIDTH), blocks[0].len());
    let entry = |row, col| if col < keep { mix[(row, col)] } else { 0.0 };
    let square = |from: usize, to: usize| -> Square {
        std::array::from_fn(|a| std::array::from_fn(|b| entry(from * WIDTH + a, to * WIDTH + b)))
    };
    let squares: Vec<Square> =
        (0..outputs * inputs).map(|i| square(i % inputs, i / inputs)).collect();

    let mut chunks: Vec<Vec<&mut [Quad]>> = (0..len.div_ceil(CHUNK)).map(|_| Vec::new()).collect();
    for block in blocks.iter_mut() {
        chunks.iter_mut().zip(block.chunks_mut(CHUNK)).for_each(|(chunk, part)| chunk.push(part));
    }
    parallel::map(2 * len * squares.len(), chunks, |mut parts| {
        let len = parts[0].len();
        let mut results = vec![Quad::default(); outputs * len];
        vectorized!(for (result, squares) in results.chunks_mut(len).zip(squares.chunks(inputs)) {
            for (part, square) in parts.iter().zip(squares) {
                add_product(part, *square, result);
            }
        });
        parts.iter_mut().zip(results.chunks(len)).for_each(|(part, r)| part.copy_from_slice(r));
    });
    blocks.truncate(outputs);
}

/// The eigenvalues of a small symmetric matrix in decreasing order, and its eigenvectors.
/// Only the lower triangle is read.
pub(super) fn eigen(matrix: DMatrix<f64>) -> Result<(DVector<f64>, DMatrix<f64>)> {
    // The QR algorithm takes two or three iterations a value; LAPACK gives up at 30.
    let iterations = 100 * matrix.nrows();
    let found = matrix
        .try_symmetric_eigen(f64::EPSILON, iterations)
        .filter(|found| found.eigenvalues.iter().all(|value| value.is_finite()))
        .ok_or(Error::NoConvergence { iterations, residual: 1.0 })?;
    let mut order: Vec<usize> = (0..found.eigenvalues.len()).collect();
    order.sort_by(|&a, &b| found.eigenvalues[b].total_cmp(&found.eigenvalues[a]));
    Ok((found.eigenvalues.select_rows(&order), found.eigenvectors.select_columns(&order)))
}
