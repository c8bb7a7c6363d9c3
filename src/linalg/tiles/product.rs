//! The product of tiles with a few vectors.

use super::{Edge, Tiles};
use crate::side::Side;
use crate::support::simd::{Real, vectorized};
use crate::support::{CACHE_LINE, parallel, warm};

/// Neighbouring edges mostly share a line, and each would wait for the sum before it. Walking this
/// many parts of a tile in step keeps the processor busy.
const STREAMS: usize = 4;

/// The bytes of a stripe of a vector from which the whole vector is unlikely to be in cache.
const FAR: usize = 1 << 17;

impl Tiles {
    pub(in crate::linalg) fn multiply<T: Real, const W: usize>(
        &self,
        side: Side,
        x: &[[T; W]],
        y: &mut [[T; W]],
    ) {
        let (layout, out) = (&self.layout, usize::from(side != self.layout.major_side));
        let stripes =
            parallel::split(y, layout.bounds[out].windows(2).map(|ends| ends[1] - ends[0]));
        parallel::map(layout.edges(), stripes.into_iter().enumerate(), |(stripe, y)| {
            y.fill([T::zeroed(); W]);
            let scratch = &mut Vec::new();
            vectorized!(for (across, ends) in layout.bounds[1 - out].windows(2).enumerate() {
                let [major, minor] = if out == 0 { [stripe, across] } else { [across, stripe] };
                let (tile, x) = (major * layout.stripes(1) + minor, &x[ends[0]..ends[1]]);
                // `x` is about to be read at random, which from main memory is slow.
                let is_far =
                    size_of_val(x) > FAR && size_of_val(x) < CACHE_LINE * layout.tiles[tile].len();
                if out == 0 && is_far {
                    warm(x.as_flattened());
                }
                for piece in self.pieces(tile) {
                    let edges = self.seen(tile, piece, scratch);
                    #[allow(unsafe_code, reason = "bounds checks make a product a quarter slower")]
                    // SAFETY: `x` and `y` are as long as this tile's two stripes. `Draft::checked` has seen that
                    // its edges lie within those, and nothing changes a position after that.
                    unsafe {
                        if out == 0 {
                            accumulate::<T, W, 0>(edges, x, y)
                        } else {
                            accumulate::<T, W, 1>(edges, x, y)
                        }
                    }
                }
            });
        });
    }

    /// For each node of `side`, its weight into each label of the other side, at one addition an edge.
    /// Each of the `slabs` takes the next so many labels, for one node after another.
    pub(in crate::linalg) fn sum_by_label(
        &self,
        side: Side,
        labels: &[u16],
        slabs: &mut [(usize, &mut [f32])],
    ) {
        let (layout, out) = (&self.layout, usize::from(side != self.layout.major_side));
        let lengths = || layout.bounds[out].windows(2).map(|ends| ends[1] - ends[0]);
        let stride: usize = slabs.iter().map(|slab| slab.0).sum();
        let mut stripes: Vec<_> = lengths().map(|nodes| (nodes, Vec::new())).collect();
        for (width, values) in slabs {
            let parts = parallel::split(values, lengths().map(|nodes| nodes * *width));
            stripes.iter_mut().zip(parts).for_each(|(stripe, part)| stripe.1.push((*width, part)));
        }
        parallel::map(
            layout.edges(),
            stripes.into_iter().enumerate(),
            |(stripe, (nodes, parts))| {
                let (mut sums, scratch) = (vec![0f32; nodes * stride], &mut Vec::new());
                for (across, ends) in layout.bounds[1 - out].windows(2).enumerate() {
                    let [major, minor] = if out == 0 { [stripe, across] } else { [across, stripe] };
                    let (tile, labels) =
                        (major * layout.stripes(1) + minor, &labels[ends[0]..ends[1]]);
                    for piece in self.pieces(tile) {
                        let edges = self.seen(tile, piece, scratch);
                        let add = if out == 0 { add_by_label::<0> } else { add_by_label::<1> };
                        add(edges, labels, stride, &mut sums);
                    }
                }
                let mut first = 0;
                for (width, part) in parts {
                    for (to, from) in part.chunks_exact_mut(width).zip(sums.chunks_exact(stride)) {
                        to.iter_mut().zip(&from[first..]).for_each(|(to, from)| *to = *from);
                    }
                    first += width;
                }
            },
        );
    }
}

fn add_by_label<const OUT: usize>(edges: &[Edge], labels: &[u16], stride: usize, sums: &mut [f32]) {
    for edge in edges {
        let label = labels[usize::from(edge.at[1 - OUT])];
        sums[usize::from(edge.at[OUT]) * stride + usize::from(label)] += edge.weight;
    }
}

/// Adds the product of some edges to `y`.
///
/// # Safety
///
/// Each `Edge::at[OUT]` must be a position in `y`, and the other a position in `x`.
#[allow(unsafe_code, reason = "as for its caller")]
#[inline(always)]
unsafe fn accumulate<T: Real, const W: usize, const OUT: usize>(
    edges: &[Edge],
    x: &[[T; W]],
    y: &mut [[T; W]],
) {
    let mut add = std::convert::identity(
        #[inline(always)]
        |edge: &Edge| {
            let [from, to] = [usize::from(edge.at[1 - OUT]), usize::from(edge.at[OUT])];
            // SAFETY: the caller's promise.
            let (x, slot) = unsafe { (*x.get_unchecked(from), y.get_unchecked_mut(to)) };
            let (weight, mut sum) = (T::from(edge.weight), *slot);
            for lane in 0..W {
                sum[lane] += weight * x[lane];
            }
            *slot = sum;
        },
    );
    let len = edges.len() / STREAMS;
    let (streams, rest) = edges.split_at(len * STREAMS);
    let streams: [&[Edge]; STREAMS] = std::array::from_fn(|s| &streams[s * len..][..len]);
    for i in 0..len {
        for stream in streams {
            add(&stream[i]);
        }
    }
    for edge in rest {
        add(edge);
    }
}
