//! Sparse storage in tiles, after the compressed sparse blocks of Buluç et al. (2009).
//!
//! An edge takes 8 bytes, and one copy serves both A x and Aᵀ y. A thread owns a stripe of the
//! output, so no sum depends on the number of threads, and a tile's share of both vectors stays
//! in cache.

use bytemuck::{Pod, Zeroable};

use super::normalizer::Normalizer;
use super::portion::Portion;
use super::survey::{Source, Stripes, Survey};
use crate::network::Scratch;
use crate::side::Side;
use crate::support::simd::{Real, vectorized};
use crate::support::{Buffer, CACHE_LINE, parallel, warm};

/// Neighbouring edges mostly share a line, and each would wait for the sum before it. Walking this
/// many parts of a tile in step keeps the processor busy.
const STREAMS: usize = 4;

/// The bytes of a stripe of a vector from which the whole vector is unlikely to be in cache.
const FAR: usize = 1 << 17;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Edge {
    /// The positions within the tile, on the major side and on the minor side.
    at: [u16; 2],
    weight: f32,
}

#[derive(Clone)]
pub(super) struct Tiles {
    major_side: Side,
    major: Stripes,
    minor: Stripes,
    edges: Buffer<Edge>,
    /// Where each tile starts in `edges`, a major stripe at a time.
    offsets: Vec<usize>,
}

impl Tiles {
    pub(super) fn new(source: &Source<'_>, survey: &Survey, normalizer: Normalizer) -> Self {
        let major_side = source.view.major;
        let (major, minor) = major_side.orient(survey.stripes.pair());
        let mut offsets = vec![0];
        for count in &survey.counts {
            offsets.push(offsets[offsets.len() - 1] + count);
        }
        let mut edges = Buffer::<Edge>::zeroed(survey.edges);
        let lengths = survey.counts.chunks(minor.count()).map(|counts| counts.iter().sum());
        let stripes = parallel::split(&mut edges, lengths).into_iter().enumerate();
        parallel::map(survey.edges, stripes, |(stripe, edges)| {
            let starts = &offsets[stripe * minor.count()..][..minor.count()];
            let mut next: Vec<usize> = starts.iter().map(|start| start - starts[0]).collect();
            let (next, shift, mask) = (&mut next[..], minor.shift, minor.width() - 1);
            let scratch = &mut Scratch::default();
            vectorized!(for (offset, line) in major.range(stripe).enumerate() {
                source.for_line(line, scratch, |position, weight| {
                    let slot = &mut next[position >> shift];
                    let at = [offset as u16, (position & mask) as u16];
                    *slot += 1;
                    edges[*slot - 1] = Edge { at, weight: normalizer.apply(weight) };
                });
            });
        });
        Self { major_side, major, minor, edges, offsets }
    }

    #[inline(always)]
    fn tile(&self, major: usize, minor: usize) -> &[Edge] {
        let index = major * self.minor.count() + minor;
        &self.edges[self.offsets[index]..self.offsets[index + 1]]
    }

    pub(super) fn multiply<T: Real, const W: usize>(
        &self,
        side: Side,
        x: &[[T; W]],
        y: &mut [[T; W]],
    ) {
        let along = side == self.major_side;
        let (output, input) =
            if along { (self.major, self.minor) } else { (self.minor, self.major) };
        parallel::map(self.edges.len(), y.chunks_mut(output.width()).enumerate(), |(stripe, y)| {
            y.fill([T::zeroed(); W]);
            vectorized!(for (across, x) in x.chunks(input.width()).enumerate() {
                if along {
                    let tile = self.tile(stripe, across);
                    // `x` is about to be read at random, which from main memory is slow.
                    if size_of_val(x) > FAR && size_of_val(x) < CACHE_LINE * tile.len() {
                        warm(x.as_flattened());
                    }
                    accumulate::<T, W, 0>(tile, x, y);
                } else {
                    accumulate::<T, W, 1>(self.tile(across, stripe), x, y);
                }
            });
        });
    }

    pub(super) fn map_weights(&mut self, f: impl Fn(usize, usize, f32) -> f32 + Sync) {
        let Self { major_side, major, minor, edges, offsets } = self;
        let work = 10 * edges.len();
        let tiles = parallel::split(edges, offsets.windows(2).map(|ends| ends[1] - ends[0]));
        parallel::map(work, tiles.into_iter().enumerate(), |(index, tile)| {
            let corner =
                [(index / minor.count()) << major.shift, (index % minor.count()) << minor.shift];
            for edge in tile {
                let at = [0, 1].map(|i| corner[i] + usize::from(edge.at[i]));
                let (row, col) = major_side.orient(at.into());
                edge.weight = f(row, col, edge.weight);
            }
        });
    }

    pub(super) fn shares(&self) -> usize {
        self.major.count()
    }

    #[inline(always)]
    pub(super) fn for_share(
        &self,
        stripe: usize,
        portion: Portion,
        mut visit: impl FnMut(usize, usize, f32),
    ) {
        // Two neighbouring tiles in every eight, shifted from stripe to stripe, link all stripes.
        let is_sampled = |across: usize| across.wrapping_sub(stripe) % 8 < 2;
        for across in (0..self.minor.count()).filter(|&across| portion.includes(is_sampled(across)))
        {
            let corner = (stripe << self.major.shift, across << self.minor.shift);
            let (first_row, first_col) = self.major_side.orient(corner);
            let tile = self.tile(stripe, across).iter();
            let mut edge = |row: u16, col: u16, weight| {
                visit(first_row + usize::from(row), first_col + usize::from(col), weight);
            };
            match self.major_side {
                Side::Row => tile.for_each(|e| edge(e.at[0], e.at[1], e.weight)),
                Side::Col => tile.for_each(|e| edge(e.at[1], e.at[0], e.weight)),
            }
        }
    }
}

/// Adds one tile's product to `y`, which `Edge::at[OUT]` indexes.
#[inline(always)]
fn accumulate<T: Real, const W: usize, const OUT: usize>(
    edges: &[Edge],
    x: &[[T; W]],
    y: &mut [[T; W]],
) {
    let len = edges.len() / STREAMS;
    let (streams, rest) = edges.split_at(len * STREAMS);
    let streams: [&[Edge]; STREAMS] = std::array::from_fn(|s| &streams[s * len..][..len]);
    for i in 0..len {
        for stream in streams {
            add_edge::<T, W, OUT>(&stream[i], x, y);
        }
    }
    for edge in rest {
        add_edge::<T, W, OUT>(edge, x, y);
    }
}

#[inline(always)]
fn add_edge<T: Real, const W: usize, const OUT: usize>(
    edge: &Edge,
    x: &[[T; W]],
    y: &mut [[T; W]],
) {
    let (weight, x) = (T::from(edge.weight), x[usize::from(edge.at[1 - OUT])]);
    let slot = &mut y[usize::from(edge.at[OUT])];
    let mut sum = *slot;
    for lane in 0..W {
        sum[lane] += weight * x[lane];
    }
    *slot = sum;
}
