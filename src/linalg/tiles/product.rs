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
