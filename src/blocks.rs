//! The block table: the weight between each row community and each column community.
//!
//! It lists only the blocks that have weight, so a network with thousands of components takes little memory.

use hashbrown::HashMap;
use nalgebra::DMatrix;

use crate::error::{Result, ensure};
use crate::linalg::Packed;
use crate::network::{BipartiteNetwork, Signs, checked_edges};
use crate::side::{Both, Side};
use crate::support::{Numbering, parallel};

/// A row community, a column community, and the weight between them.
pub(crate) type Block = (usize, usize, f64);

/// The blocks in order, each once. It is part of the stored formats.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub(crate) struct BlockTable(Vec<Block>);

/// The sums of a table, in units of `unit` so that none overflows.
pub(crate) struct Totals {
    pub(crate) unit: f64,
    /// The weight of each community, up to the last that has any.
    pub(crate) communities: Both<Vec<f64>>,
    pub(crate) all: f64,
    /// Each community's own unit, and its weight in that. A very light community would be 0 in `unit`.
    own: Both<Vec<(f64, f64)>>,
}

impl Totals {
    /// A block's weight as a share of each of its two communities' weight.
    pub(crate) fn shares(&self, (row, col, weight): Block) -> Both<f64> {
        Both::new(|side| {
            let (unit, total) = self.own[side][side.pick((row, col))];
            weight / unit / total
        })
    }

    /// A block's weight over what its two communities' totals would give it by chance.
    pub(crate) fn lift(&self, block: Block) -> f64 {
        (self.shares(block).rows * self.all / self.communities.cols[block.1]).min(f64::MAX)
    }
}

impl BlockTable {
    /// The sums of `term(packed weight)`, in one pass over the edges. Nodes without a `label` are left out.
    pub(crate) fn of_packed(
        network: &Packed,
        label: impl Fn(Side, usize) -> Option<usize>,
        term: impl Fn(f32) -> f32 + Sync + Copy,
    ) -> Result<Self> {
        /// Blocks are summed in a dense table if they are fewer than the edges, within these limits.
        const DENSE: (usize, usize) = (1 << 12, 1 << 24);
        // The labels that occur, among which `None` may be, and each node's place among them.
        let sides = Both::new(|side| {
            let (mut numbering, mut labels) = (Numbering::default(), Vec::new());
            let place = |node: usize| {
                let label = label(side, node);
                let place = numbering.number(label.map_or(0, |label| label + 1));
                labels.extend((place == labels.len()).then_some(label));
                place as u32
            };
            let places: Vec<u32> = (0..network.shape()[side]).map(place).collect();
            (labels, places)
        });
        let Both { rows: (rows, row_places), cols: (cols, col_places) } = sides;
        let places = (&row_places[..], &col_places[..]);
        let block = |row: usize, col: usize, weight| Some((rows[row]?, cols[col]?, weight));
        let (pairs, width) = (rows.len().saturating_mul(cols.len()), cols.len());
        if pairs <= network.edges().clamp(DENSE.0, DENSE.1) {
            let sums = network.tally(pairs, move |row, col, weight| {
                (places.0[row] as usize * width + places.1[col] as usize, [term(weight).into()])
            })?;
            let sums = sums.into_iter().enumerate();
            return Ok(sums.filter_map(|(at, [sum])| block(at / width, at % width, sum)).collect());
        }
        let mut own = Sums::default();
        network.for_each(|row, col, weight| {
            let found = block(places.0[row] as usize, places.1[col] as usize, term(weight).into());
            found.into_iter().for_each(|block| own.add(block));
        });
        let encoded =
            own.table().iter().map(|(k, l, w)| [k as u64, l as u64, w.to_bits()]).collect();
        let of_team = network.gather(encoded)?.into_iter().flatten();
        Ok(of_team.map(|[k, l, w]| (k as usize, l as usize, f64::from_bits(w))).collect())
    }

    /// The sums of the weights over `unit`, in full precision. Nodes without a `label` are left out.
    pub(crate) fn of_network(
        network: &dyn BipartiteNetwork,
        (signs, unit): (Signs, f64),
        label: impl Fn(Side, usize) -> Option<usize>,
    ) -> Result<Self> {
        let mut sums = Sums::default();
        checked_edges(network, signs, |row, col, weight| {
            if let Some((k, l)) = label(Side::Row, row).zip(label(Side::Col, col)) {
                sums.add((k, l, weight / unit));
            }
        })?;
        Ok(sums.table())
    }

    /// A table of packed weights, in the weights that were given.
    pub(crate) fn unpacked(&self, network: &Packed) -> Self {
        let unpack = |(row, col, sum): Block| {
            let weight = sum * network.scale();
            // Packing rounds each weight, and whole numbers should still sum to a whole number.
            let is_whole = (weight - weight.round()).abs() <= weight * f64::from(f32::EPSILON);
            (row, col, if is_whole { weight.round() } else { weight })
        };
        self.iter().map(unpack).collect()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Block> + '_ {
        self.0.iter().copied()
    }

    /// Where a block stands in [`iter`](Self::iter), if it has weight.
    pub(crate) fn position(&self, block: (usize, usize)) -> Option<usize> {
        self.0.binary_search_by_key(&block, |&(row, col, _)| (row, col)).ok()
    }

    pub(crate) fn weight(&self, block: (usize, usize)) -> f64 {
        self.position(block).map_or(0.0, |at| self.0[at].2)
    }

    /// With each community under its new `number`. Those that get the same one are joined.
    pub(crate) fn renumbered(&self, number: impl Fn(Side, usize) -> Option<usize>) -> Self {
        let block = |(k, l, weight)| Some((number(Side::Row, k)?, number(Side::Col, l)?, weight));
        self.iter().filter_map(block).collect()
    }

    /// The whole table for K and L `communities`, unless that is too large.
    pub(crate) fn dense(&self, communities: Both<usize>) -> Result<DMatrix<f64>> {
        check_dense(communities)?;
        let mut table = DMatrix::zeros(communities.rows, communities.cols);
        self.iter().for_each(|(row, col, weight)| table[(row, col)] = weight);
        Ok(table)
    }

    pub(crate) fn totals(&self) -> Totals {
        let largest = self.iter().fold(f64::MIN_POSITIVE, |most, block| most.max(block.2.abs()));
        let unit = power_of_two(largest);
        let own = Both::new(|side| {
            let end = |block: Block| side.pick((block.0, block.1));
            let mut own = vec![(0f64, 0.0); self.iter().map(end).max().map_or(0, |last| last + 1)];
            self.iter().for_each(|b| own[end(b)].0 = own[end(b)].0.max(power_of_two(b.2.abs())));
            self.iter().for_each(|b| own[end(b)].1 += b.2 / own[end(b)].0);
            own
        });
        let communities =
            Both::new(|side| own[side].iter().map(|(scale, sum)| scale / unit * sum).collect());
        Totals { unit, communities, all: self.iter().map(|block| block.2 / unit).sum(), own }
    }

    /// For each of the `count` communities of `side`, the one of the other side with which it has most weight
    /// beyond chance. Of several that tie, it is the first.
    pub(crate) fn partners(&self, side: Side, count: usize) -> Vec<usize> {
        let (Totals { unit, communities, all, .. }, mut best) =
            (self.totals(), vec![(f64::MIN, 0); count]);
        for (row, col, weight) in self.iter() {
            let excess = weight / unit * all - communities.rows[row] * communities.cols[col];
            let (own, other) = side.orient((row, col));
            if excess > best[own].0 {
                best[own] = (excess, other);
            }
        }
        best.into_iter().map(|best| best.1).collect()
    }

    /// Barber's modularity, where a row community and a column community form a module if they have the same
    /// number, and that is under `modules`.
    pub(crate) fn modularity(&self, modules: usize) -> f64 {
        let Totals { unit, communities, all, .. } = self.totals();
        let within = self.iter().filter(|block| block.0 == block.1 && block.0 < modules);
        let by_chance = communities.rows.iter().zip(&communities.cols).take(modules);
        within.map(|block| block.2 / unit).sum::<f64>() / all
            - by_chance.map(|(row, col)| row * col).sum::<f64>() / (all * all)
    }

    /// Whether each pair comes once, in order, and `exists`.
    #[cfg(feature = "serde")]
    pub(crate) fn is_sound(&self, exists: impl Fn(Side, usize) -> bool) -> bool {
        self.0.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1))
            && self
                .iter()
                .all(|b| exists(Side::Row, b.0) && exists(Side::Col, b.1) && b.2.is_finite())
    }
}

/// Repeats are summed.
impl FromIterator<Block> for BlockTable {
    fn from_iter<I: IntoIterator<Item = Block>>(blocks: I) -> Self {
        let mut sums = Sums::default();
        blocks.into_iter().for_each(|block| sums.add(block));
        sums.table()
    }
}

/// A table that is being summed.
#[derive(Default)]
pub(crate) struct Sums(HashMap<(usize, usize), f64, foldhash::fast::RandomState>);

impl Sums {
    pub(crate) fn add(&mut self, (row, col, weight): Block) {
        if weight != 0.0 {
            let sum = self.0.entry((row, col)).or_default();
            *sum = (*sum + weight).clamp(f64::MIN, f64::MAX);
        }
    }

    pub(crate) fn table(self) -> BlockTable {
        let mut blocks: Vec<Block> = self.0.into_iter().map(|((k, l), w)| (k, l, w)).collect();
        blocks.sort_unstable_by_key(|block| (block.0, block.1));
        BlockTable(blocks)
    }
}

/// The power of two at or just under `weight`. As a unit, it divides exactly.
pub(crate) fn power_of_two(weight: f64) -> f64 {
    libm::scalbn(1.0, libm::ilogb(weight))
}

/// Fails if a table with a cell for every pair would be too large. Only what hands users a matrix needs one.
pub(crate) fn check_dense(shape: Both<usize>) -> Result<()> {
    /// That is 800 MB.
    const MOST_BLOCKS: usize = 100_000_000;
    let (k, l) = shape.pair();
    ensure!(
        k.saturating_mul(l) <= MOST_BLOCKS,
        "{k} x {l} communities are too many to tabulate: their blocks would take {:.1} GB, and the \
             limit is {MOST_BLOCKS} blocks; use fewer communities, or one component at a time",
        8e-9 * k as f64 * l as f64
    );
    Ok(())
}

/// The log of every [lift](Totals::lift) in a dense table, as EM needs it: finite for an empty block too.
pub(crate) fn log_lifts(blocks: &DMatrix<f64>) -> DMatrix<f64> {
    /// Added to an empty block, so that its logarithm is finite.
    const TRACE: f64 = 1e-9;
    let mut lifts = blocks.add_scalar(TRACE);
    let (rows, cols) = (lifts.column_sum().map(libm::log), lifts.row_sum().map(libm::log));
    let (total, empty) = (libm::log(lifts.sum()), libm::log(TRACE));
    let columns = lifts.as_mut_slice().chunks_mut(rows.len()).zip(&cols);
    parallel::map(10 * blocks.len(), columns, |(column, col)| {
        for (cell, row) in column.iter_mut().zip(&rows) {
            *cell = if *cell == TRACE { empty } else { libm::log(*cell) } + total - row - col;
        }
    });
    lifts
}
