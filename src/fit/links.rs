//! Which row communities go with which column communities.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::linalg::Packed;
use crate::side::{Both, Side};
use crate::support::Numbering;

/// The most pairs of communities in a component that are summed: 128 MB.
const MOST_PAIRS: usize = 1 << 24;
/// Weights are held to seven digits, so a lift must exceed 1 by more than this.
const ROUNDING: f64 = 1e-6;

/// A row community and a column community that have more weight between them than their totals would give. It comes
/// from [`Fit::links`](super::Fit::links), which has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    row: usize,
    col: usize,
    weight: f64,
    lift: f64,
    /// The weight as a share of each community's total.
    pub(super) shares: Both<f64>,
}

impl Link {
    /// The row community.
    pub fn row(&self) -> usize {
        self.row
    }

    /// The column community.
    pub fn col(&self) -> usize {
        self.col
    }

    /// The sum of the weights between them, as they were given, to seven digits.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// That weight over what it would be by chance: the product of their totals, over the total of all.
    pub fn lift(&self) -> f64 {
        self.lift
    }

    pub(super) fn end(&self, side: Side) -> usize {
        side.pick((self.row, self.col))
    }
}

/// The weight between each row community and each column community, where there is any. It is part of the stored
/// formats.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub(crate) struct BlockSums(Vec<(usize, usize, f64)>);

impl BlockSums {
    /// Those of one component, in one pass over its edges. `None` if it has too many communities.
    pub(crate) fn new(
        network: &Packed,
        label: impl Fn(Side, usize) -> Option<usize>,
    ) -> Result<Option<Self>> {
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
        let (pairs, width) = (rows.len().saturating_mul(cols.len()), cols.len());
        if pairs > MOST_PAIRS {
            return Ok(None);
        }
        let (row_places, col_places) = (&row_places[..], &col_places[..]);
        let sums = network.tally(pairs, move |row, col, weight| {
            (row_places[row] as usize * width + col_places[col] as usize, [weight.into()])
        })?;
        let block = |(at, [sum]): (usize, [f64; 1])| {
            let weight = sum * network.scale();
            // Packing rounds each weight, and whole numbers should still sum to one.
            let is_whole = (weight - weight.round()).abs() <= weight * f64::from(f32::EPSILON);
            let weight = if is_whole { weight.round() } else { weight };
            Some((rows[at / width]?, cols[at % width]?, weight))
        };
        Ok(Some(sums.into_iter().enumerate().filter_map(block).collect()))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        self.0.iter().copied()
    }

    /// With each community under its new `number`. Those that get the same one are joined.
    pub(crate) fn renumbered(&self, number: impl Fn(Side, usize) -> Option<usize>) -> Self {
        let block = |(k, l, weight)| Some((number(Side::Row, k)?, number(Side::Col, l)?, weight));
        self.iter().filter_map(block).collect()
    }

    /// Whether each pair comes once, in order, and `exists`.
    #[cfg(feature = "serde")]
    pub(crate) fn is_sound(&self, exists: impl Fn(Side, usize) -> bool) -> bool {
        self.0.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1))
            && self
                .iter()
                .all(|b| exists(Side::Row, b.0) && exists(Side::Col, b.1) && b.2.is_finite())
    }

    /// The highest lift first.
    pub(crate) fn links(&self) -> Vec<Link> {
        if self.iter().any(|block| block.2 < 0.0) {
            return Vec::new();
        }
        let unit = self.iter().fold(f64::MIN_POSITIVE, |most, block| most.max(block.2));
        let (mut totals, mut total) = (Both::<BTreeMap<usize, f64>>::default(), 0.0);
        for (row, col, weight) in self.iter() {
            *totals.rows.entry(row).or_default() += weight / unit;
            *totals.cols.entry(col).or_default() += weight / unit;
            total += weight / unit;
        }
        let link = |(row, col, weight): (usize, usize, f64)| {
            let shares = Both::new(|side| weight / unit / totals[side][&side.pick((row, col))]);
            let lift = shares.rows * total / totals.cols[&col];
            (lift > 1.0 + ROUNDING).then(|| Link {
                row,
                col,
                weight,
                lift: lift.min(f64::MAX),
                shares,
            })
        };
        let mut links: Vec<Link> = self.iter().filter_map(link).collect();
        links.sort_by(|a, b| b.lift.total_cmp(&a.lift));
        links
    }
}

/// Repeats are summed.
impl FromIterator<(usize, usize, f64)> for BlockSums {
    fn from_iter<I: IntoIterator<Item = (usize, usize, f64)>>(blocks: I) -> Self {
        let mut sums = BTreeMap::new();
        for (row, col, weight) in blocks.into_iter().filter(|block| block.2 != 0.0) {
            let sum: &mut f64 = sums.entry((row, col)).or_default();
            *sum = (*sum + weight).clamp(f64::MIN, f64::MAX);
        }
        Self(sums.into_iter().map(|((row, col), weight)| (row, col, weight)).collect())
    }
}
