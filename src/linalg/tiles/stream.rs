//! Tiles from edges that come in any order, with no other copy of them.
//!
//! The first pass counts the edges of each tile, and the second puts them there. Each tile is then sorted,
//! and its repeats are summed.

use std::sync::Arc;

use super::{Draft, Edge, Tiles, end_to_end};
use crate::error::{Error, Result, ensure};
use crate::linalg::deal::own_edges;
use crate::linalg::normalizer::Normalizer;
use crate::linalg::survey::Stripes;
use crate::network::{BipartiteNetwork, Signs, Triplet};
use crate::side::{Both, Side};
use crate::support::{Buffer, parallel};
use crate::team::Crew;

/// Up to this many edges are kept in the first pass, which takes 4 MB and spares the second.
const FEW: usize = 1 << 18;

/// The edges in a page of memory.
const PAGE: usize = 4096 / size_of::<Edge>();

/// What the first pass finds.
pub(in crate::linalg) struct Census {
    /// All the edges, if they are few and no other process has any.
    pub(in crate::linalg) few: Option<Vec<Triplet>>,
    /// The narrowest stripes that any number of edges could call for, and the edges of each such tile.
    stripes: Both<Stripes>,
    counts: Vec<usize>,
    largest: f64,
    checksum: Checksum,
}

/// The same for the same edges in any order.
#[derive(Default, PartialEq)]
struct Checksum(u64);

impl Checksum {
    #[inline(always)]
    fn add(&mut self, row: usize, col: usize, weight: f64) {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let cell = ((row as u64) << 32 | col as u64).wrapping_mul(ODD);
        let mixed = (cell ^ weight.to_bits()).rotate_left(29).wrapping_add(1).wrapping_mul(ODD);
        self.0 = self.0.wrapping_add(mixed ^ mixed >> 32);
    }
}

impl Census {
    pub(in crate::linalg) fn take(
        network: &dyn BipartiteNetwork,
        crew: Option<&Crew>,
    ) -> Result<Self> {
        let stripes = Both::from(network.shape()).map(|len| Stripes::new(len, usize::MAX));
        let across = stripes.cols.count();
        let (mut few, mut counts) =
            (crew.is_none().then(Vec::new), vec![0; stripes.rows.count() * across]);
        let (mut largest, mut checksum) = (0f64, Checksum::default());
        own_edges(network, crew, |row, col, weight| {
            counts[(row >> stripes.rows.shift) * across + (col >> stripes.cols.shift)] += 1;
            if weight.abs() > largest {
                largest = weight.abs();
            }
            checksum.add(row, col, weight);
            match &mut few {
                Some(edges) if edges.len() < FEW => edges.push((row as u32, col as u32, weight)),
                Some(_) => few = None,
                None => {}
            }
        })?;
        Ok(Self { few, stripes, counts, largest: largest_of_all(largest, crew)?, checksum })
    }

    /// The second pass. Returns the tiles, and what their weights must be multiplied by.
    pub(in crate::linalg) fn pack(
        self,
        network: &dyn BipartiteNetwork,
        signs: Signs,
        crew: Option<&Crew>,
    ) -> Result<(Tiles, f64)> {
        let total: usize = self.counts.iter().sum();
        let Both { rows, cols } = self.stripes.map(|finest| Stripes::new(finest.len, total));
        let across = cols.count();
        let tile_of = |row: usize, col: usize| (row >> rows.shift) * across + (col >> cols.shift);
        let (mut counts, fine) = (vec![0; rows.count() * across], self.stripes);
        for (tile, count) in self.counts.into_iter().enumerate() {
            let (row, col) = (tile / fine.cols.count(), tile % fine.cols.count());
            counts[tile_of(row << fine.rows.shift, col << fine.cols.shift)] += count;
        }
        let mut draft = Draft {
            major_side: Side::Row,
            bounds: [rows.bounds(), cols.bounds()],
            tiles: end_to_end(counts.into_iter()),
        };

        // Over a power of four, whole weights and their sums stay exact.
        let unit = libm::exp2(2.0 * (libm::log2(self.largest) / 2.0).ceil().clamp(-511.0, 511.0));
        let (mut edges, mut free) = (Buffer::<Edge>::zeroed(total), draft.tiles.clone());
        // Only one thread can read the network. All can touch the pages first, so that the system clears them.
        parallel::map(total, edges.chunks_mut(FEW), |part| {
            part.iter_mut().step_by(PAGE).for_each(|edge| edge.weight = 1.0);
        });
        let (normalizer, slots, mut checksum) =
            (Normalizer::new(unit), &mut edges[..], Checksum::default());
        own_edges(network, crew, |row, col, weight| {
            checksum.add(row, col, weight);
            if let Some(slot) = free[tile_of(row, col)].next() {
                let at = [row & (rows.width() - 1), col & (cols.width() - 1)].map(|at| at as u16);
                slots[slot] = Edge { at, weight: normalizer.apply(weight) };
            }
        })?;
        ensure!(
            checksum == self.checksum,
            "the network gave other edges when it was read again; it must give the same ones each time"
        );

        let summed = parallel::map(
            8 * total,
            draft.cut(&mut edges).into_iter().enumerate(),
            |(tile, edges)| {
                let (len, mut top) = (sum_repeats(edges), 0f32);
                for edge in &edges[..len] {
                    let weight = f64::from(edge.weight) * unit;
                    if !signs.admits(weight) {
                        let [row, col] = [0, 1]
                            .map(|axis| draft.nodes(tile)[axis].start + usize::from(edge.at[axis]));
                        return Err(Error::weight(row, col, weight));
                    }
                    top = top.max(edge.weight.abs());
                }
                Ok((len, top))
            },
        );
        let mut top = 0f64;
        for (tile, summed) in draft.tiles.iter_mut().zip(summed) {
            let (len, largest) = summed?;
            (tile.end, top) = (tile.start + len, top.max(largest.into()));
        }
        let top = largest_of_all(top, crew)?;
        let normalizer = Normalizer::new(top);
        parallel::map(total, draft.cut(&mut edges), |edges| {
            edges.iter_mut().for_each(|edge| edge.weight = normalizer.apply(edge.weight.into()));
        });
        Ok((draft.checked(Arc::new(edges)), top * unit))
    }
}

fn largest_of_all(own: f64, crew: Option<&Crew>) -> Result<f64> {
    let mut largest = [own];
    crew.map(|crew| crew.combine(&mut largest, |top, other| *top = top.max(other))).transpose()?;
    Ok(largest[0])
}

/// Sorts a tile, and moves each pair's sum to its front. Returns how many there are.
fn sum_repeats(edges: &mut [Edge]) -> usize {
    let cell = |edge: &Edge| u32::from(edge.at[0]) << 16 | u32::from(edge.at[1]);
    if !edges.is_sorted_by_key(cell) {
        edges.sort_unstable_by_key(|edge| {
            u64::from(cell(edge)) << 32 | u64::from(edge.weight.to_bits())
        });
    }
    let (mut next, mut kept) = (0, 0);
    while let Some(&Edge { at, .. }) = edges.get(next) {
        let (mut sum, mut size) = (0.0, 0.0);
        while let Some(edge) = edges.get(next).filter(|edge| edge.at == at) {
            (sum, size, next) =
                (sum + f64::from(edge.weight), size + f64::from(edge.weight.abs()), next + 1);
        }
        edges[kept] = Edge { at, weight: sum as f32 };
        // Weights that cancel leave only their rounding.
        kept += usize::from(sum.abs() > size * f64::from(f32::EPSILON) / 2.0);
    }
    kept
}
