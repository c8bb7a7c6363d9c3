//! From edges in any order to compressed sparse rows.

use nalgebra_sparse::CsrMatrix;

use super::{BipartiteNetwork, Signs, check_size, checked_edges};
use crate::error::{Error, Result, invalid};
use crate::support::{huge_vec, parallel};

/// Row, column and weight.
pub(crate) type Triplet = (u32, u32, f64);

/// Rows are sorted in at most this many bands, each small enough to be sorted in cache.
const BANDS: usize = 256;

/// The edges that are grouped by band at a time, in cache too.
const PIECE: usize = 1 << 15;

/// Collects any network's edges.
pub(crate) fn to_csr(network: &dyn BipartiteNetwork) -> Result<CsrMatrix<f64>> {
    check_size(network.shape())?;
    let mut edges = Vec::new();
    checked_edges(network, Signs::Any, |row, col, w| edges.push((row as u32, col as u32, w)))?;
    assemble(network.shape(), vec![edges])
}

/// Sums repeats in the order given and leaves out zeros. Indices must lie within `shape`.
pub(crate) fn assemble(
    (rows, cols): (usize, usize),
    mut batches: Vec<Vec<Triplet>>,
) -> Result<CsrMatrix<f64>> {
    let total: usize = batches.iter().map(Vec::len).sum();
    let shift = rows.div_ceil(BANDS.min(total / 4096 + 1)).next_power_of_two().trailing_zeros();
    let bands = rows.div_ceil(1 << shift);
    let pieces = batches.iter_mut().flat_map(|batch| batch.chunks_mut(PIECE));
    let batches = parallel::map(total, pieces, |piece| Banded::new(piece, shift, bands));
    let band_len = |band: usize| batches.iter().map(|batch| batch.band(band).len()).sum::<usize>();

    let mut offsets = vec![0; rows + 1];
    let (mut indices, mut weights) = (huge_vec(total), huge_vec(total));
    let jobs = (offsets[1..].chunks_mut(1 << shift).enumerate())
        .zip(parallel::split(&mut indices, (0..bands).map(band_len)))
        .zip(parallel::split(&mut weights, (0..bands).map(band_len)));
    let kept = parallel::map(total, jobs, |(((band, lengths), indices), weights)| {
        let pieces: Vec<_> = batches.iter().map(|batch| batch.band(band)).collect();
        sort_band(&pieces, band << shift, lengths, indices, weights)
    });

    // Repeats and zeros leave a gap at the end of their band.
    let (mut from, mut to) = (0, 0);
    for (band, kept) in kept.into_iter().enumerate() {
        let kept = kept?;
        if from != to {
            indices.copy_within(from..from + kept, to);
            weights.copy_within(from..from + kept, to);
        }
        from += band_len(band);
        to += kept;
    }
    indices.truncate(to);
    weights.truncate(to);
    for row in 0..rows {
        offsets[row + 1] += offsets[row];
    }
    CsrMatrix::try_from_csr_data(rows, cols, offsets, indices, weights)
        .map_err(|error| invalid!("the edges do not form a {rows} x {cols} matrix: {error}"))
}

/// Some edges, grouped by band of rows.
struct Banded<'a> {
    edges: &'a [Triplet],
    offsets: Vec<usize>,
}

impl<'a> Banded<'a> {
    fn new(edges: &'a mut [Triplet], shift: u32, bands: usize) -> Self {
        let band = |edge: &Triplet| edge.0 as usize >> shift;
        if edges.is_sorted_by_key(band) {
            let offsets = (0..=bands).map(|b| edges.partition_point(|e| band(e) < b)).collect();
            return Self { edges, offsets };
        }
        let mut offsets = vec![0; bands + 1];
        for edge in edges.iter() {
            offsets[band(edge) + 1] += 1;
        }
        for b in 0..bands {
            offsets[b + 1] += offsets[b];
        }
        let mut next = offsets.clone();
        let ungrouped = edges.to_vec();
        for edge in ungrouped {
            edges[next[band(&edge)]] = edge;
            next[band(&edge)] += 1;
        }
        Self { edges, offsets }
    }

    fn band(&self, band: usize) -> &[Triplet] {
        &self.edges[self.offsets[band]..self.offsets[band + 1]]
    }
}

/// Writes one band's rows, and the length of each. Returns how many entries it wrote.
fn sort_band(
    pieces: &[&[Triplet]],
    first_row: usize,
    lengths: &mut [usize],
    indices: &mut [usize],
    weights: &mut [f64],
) -> Result<usize> {
    let edges = || pieces.iter().flat_map(|piece| piece.iter());
    if copy_if_clean(pieces, first_row, lengths, indices, weights) {
        return Ok(indices.len());
    }
    lengths.fill(0);
    // Writing in order brings the band into cache faster than the scattered writes would.
    indices.fill(0);
    weights.fill(0.0);
    edges().for_each(|edge| lengths[edge.0 as usize - first_row] += 1);
    let mut start = 0;
    for length in lengths.iter_mut() {
        start += std::mem::replace(length, start);
    }
    edges().for_each(|&(row, col, weight)| {
        let next = &mut lengths[row as usize - first_row];
        (indices[*next], weights[*next]) = (col as usize, weight);
        *next += 1;
    });

    let (mut start, mut kept) = (0, 0);
    let (mut order, mut unsorted) = (Vec::new(), Vec::new());
    for (row, length) in lengths.iter_mut().enumerate() {
        let (end, row_start) = (*length, kept);
        if !indices[start..end].is_sorted() {
            // Column above position: plain integers sort fast, and repeats keep their order.
            order.clear();
            order.extend(
                (indices[start..end].iter().zip(0u64..)).map(|(&c, i)| (c as u64) << 32 | i),
            );
            order.sort_unstable();
            unsorted.clear();
            unsorted.extend_from_slice(&weights[start..end]);
            for (at, key) in (start..end).zip(&order) {
                (indices[at], weights[at]) = ((key >> 32) as usize, unsorted[*key as u32 as usize]);
            }
        }
        while start < end {
            let (col, mut sum) = (indices[start], 0.0);
            while start < end && indices[start] == col {
                sum += weights[start];
                start += 1;
            }
            if !sum.is_finite() {
                return Err(Error::weight(first_row + row, col, sum));
            }
            (indices[kept], weights[kept]) = (col, sum);
            kept += usize::from(sum != 0.0);
        }
        *length = kept - row_start;
    }
    Ok(kept)
}

/// Most files are sorted already, with no repeat or zero. Returns `false` as soon as that fails.
fn copy_if_clean(
    pieces: &[&[Triplet]],
    first_row: usize,
    lengths: &mut [usize],
    indices: &mut [usize],
    weights: &mut [f64],
) -> bool {
    let (mut slots, mut least) = (indices.iter_mut().zip(weights), 0);
    for piece in pieces {
        for (&(row, col, weight), (index, value)) in piece.iter().zip(&mut slots) {
            let key = u64::from(row) << 32 | u64::from(col);
            if key < least || weight == 0.0 || !weight.is_finite() {
                return false;
            }
            (*index, *value, least) = (col as usize, weight, key + 1);
            lengths[row as usize - first_row] += 1;
        }
    }
    true
}
