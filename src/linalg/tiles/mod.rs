//! Sparse storage in tiles, after the compressed sparse blocks of Buluç et al. (2009).
//!
//! An edge takes 8 bytes, and one copy serves both A x and Aᵀ y. A thread owns a stripe of the
//! output, so no sum depends on the number of threads, and a tile's share of both vectors stays
//! in cache.
//!
//! Tiles are filled from a `view`, or from a `stream` that is read twice, and can be `split` into
//! components in place. Each of those makes a [`Draft`], which is checked before any `product`.

mod product;
mod split;
mod stream;
mod view;

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::portion::Portion;
use crate::side::Side;
use crate::support::simd::vectorized;
use crate::support::{Buffer, parallel};

pub(super) use stream::Census;

/// The edges that are changed at a time, within the first-level cache.
const PIECE: usize = 2048;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Edge {
    /// The positions within the tile, on the major side and on the minor side.
    at: [u16; 2],
    weight: f32,
}

/// Where the tiles lie, among the nodes and among the edges.
#[derive(Clone)]
struct Draft {
    major_side: Side,
    /// The first node of each stripe and then the number of nodes, on the major side and on the minor side.
    bounds: [Vec<usize>; 2],
    /// A major stripe at a time. There may be gaps between them.
    tiles: Vec<Range<usize>>,
}

impl Draft {
    fn stripes(&self, axis: usize) -> usize {
        self.bounds[axis].len() - 1
    }

    /// The nodes that a tile spans.
    #[inline(always)]
    fn nodes(&self, tile: usize) -> [Range<usize>; 2] {
        let stripes = [tile / self.stripes(1), tile % self.stripes(1)];
        [0, 1].map(|axis| self.bounds[axis][stripes[axis]]..self.bounds[axis][stripes[axis] + 1])
    }

    fn edges(&self) -> usize {
        self.tiles.iter().map(Range::len).sum()
    }

    /// Each tile's part of `edges`.
    fn cut<'a>(&self, edges: &'a mut [Edge]) -> Vec<&'a mut [Edge]> {
        let mut end = 0;
        let lengths = self
            .tiles
            .iter()
            .flat_map(|tile| [tile.start - std::mem::replace(&mut end, tile.end), tile.len()]);
        parallel::split(edges, lengths).into_iter().skip(1).step_by(2).collect()
    }

    /// The only way to make [`Tiles`] with new positions, since a product trusts them.
    fn checked(self, edges: Arc<Buffer<Edge>>) -> Tiles {
        parallel::map(
            self.edges(),
            parallel::ranges(self.tiles.len(), self.stripes(1)),
            |stripe| {
                vectorized!(for tile in stripe {
                    let (edges, nodes) = (&edges[self.tiles[tile].clone()], self.nodes(tile));
                    let mut reach = [0u16; 4];
                    for edge in bytemuck::cast_slice::<_, [u16; 4]>(edges) {
                        (0..4).for_each(|i| reach[i] = reach[i].max(edge[i]));
                    }
                    assert!(
                        edges.is_empty()
                            || (0..2).all(|axis| usize::from(reach[axis]) < nodes[axis].len())
                    );
                });
            },
        );
        Tiles { layout: self, edges, lenses: Vec::new() }
    }
}

/// Consecutive ranges of the given lengths.
fn end_to_end(lengths: impl Iterator<Item = usize>) -> Vec<Range<usize>> {
    let mut end = 0;
    lengths
        .map(|len| {
            end += len;
            end - len..end
        })
        .collect()
}

/// Changes the weights of some edges, given the first nodes of their tile.
type Lens = dyn Fn([usize; 2], &mut [Edge]) + Send + Sync;

#[derive(Clone)]
pub(super) struct Tiles {
    /// Every edge lies within its tile.
    layout: Draft,
    edges: Arc<Buffer<Edge>>,
    /// The weights are seen through these, in order.
    lenses: Vec<Arc<Lens>>,
}

impl Tiles {
    /// A copy with each weight replaced by `f(row, column, weight)`.
    pub(super) fn mapped(&self, f: impl Fn(usize, usize, f32) -> f32 + Sync) -> Self {
        let layout = Draft {
            tiles: end_to_end(self.layout.tiles.iter().map(Range::len)),
            ..self.layout.clone()
        };
        let (mut edges, lens) = (Buffer::zeroed(layout.edges()), self.lens(f));
        parallel::map(
            4 * edges.len(),
            layout.cut(&mut edges).into_iter().enumerate(),
            |(tile, edges)| {
                let corner = layout.nodes(tile).map(|nodes| nodes.start);
                edges.copy_from_slice(&self.edges[self.layout.tiles[tile].clone()]);
                self.lenses.iter().for_each(|lens| lens(corner, edges));
                lens(corner, edges);
            },
        );
        Self { layout, edges: Arc::new(edges), lenses: Vec::new() }
    }

    /// As [`mapped`](Self::mapped), with no copy: `f` is called anew in every pass.
    pub(super) fn through(
        &self,
        f: impl Fn(usize, usize, f32) -> f32 + Send + Sync + 'static,
    ) -> Self {
        let mut seen = self.clone();
        seen.lenses.push(Arc::new(self.lens(f)));
        seen
    }

    fn lens<F: Fn(usize, usize, f32) -> f32>(
        &self,
        f: F,
    ) -> impl Fn([usize; 2], &mut [Edge]) + use<F> {
        let major_side = self.layout.major_side;
        move |corner, edges| {
            // One loop for each side, so that neither has a choice to make.
            vectorized!(match major_side {
                Side::Row => reweigh::<0>(corner, edges, &f),
                Side::Col => reweigh::<1>(corner, edges, &f),
            })
        }
    }

    /// A tile's stored edges: all at once, or in pieces if they have to be changed.
    #[inline(always)]
    fn pieces(&self, tile: usize) -> std::slice::Chunks<'_, Edge> {
        self.edges[self.layout.tiles[tile].clone()].chunks(if self.lenses.is_empty() {
            usize::MAX
        } else {
            PIECE
        })
    }

    /// One of the [`pieces`](Self::pieces) of `tile`, through the lenses.
    fn seen<'a>(&self, tile: usize, piece: &'a [Edge], scratch: &'a mut Vec<Edge>) -> &'a [Edge] {
        if self.lenses.is_empty() {
            return piece;
        }
        piece.clone_into(scratch);
        self.lenses
            .iter()
            .for_each(|lens| lens(self.layout.nodes(tile).map(|nodes| nodes.start), scratch));
        scratch
    }

    pub(super) fn edges(&self) -> usize {
        self.layout.edges()
    }

    pub(super) fn shares(&self) -> usize {
        self.layout.stripes(0)
    }

    #[inline(always)]
    pub(super) fn for_share(
        &self,
        stripe: usize,
        portion: Portion,
        mut visit: impl FnMut(usize, usize, f32),
    ) {
        let (major_side, scratch) = (self.layout.major_side, &mut Vec::new());
        // Two neighbouring tiles in every eight, shifted from stripe to stripe, link all stripes.
        let is_sampled = |across: usize| across.wrapping_sub(stripe) % 8 < 2;
        for across in
            (0..self.layout.stripes(1)).filter(|&across| portion.includes(is_sampled(across)))
        {
            let tile = stripe * self.layout.stripes(1) + across;
            let (first_row, first_col) =
                major_side.orient(self.layout.nodes(tile).map(|nodes| nodes.start).into());
            for piece in self.pieces(tile) {
                for edge in self.seen(tile, piece, scratch) {
                    let (row, col) = major_side.orient(edge.at.map(usize::from).into());
                    visit(first_row + row, first_col + col, edge.weight);
                }
            }
        }
    }
}

/// `Edge::at[ROW]` is the row.
#[inline(always)]
fn reweigh<const ROW: usize>(
    corner: [usize; 2],
    edges: &mut [Edge],
    f: &impl Fn(usize, usize, f32) -> f32,
) {
    for edge in edges {
        let [row, col] = [ROW, 1 - ROW].map(|axis| corner[axis] + usize::from(edge.at[axis]));
        edge.weight = f(row, col, edge.weight);
    }
}
