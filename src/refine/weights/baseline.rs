//! What hard labels lead one to expect of each cell, and how the weights stray from that.

use nalgebra::{DMatrix, DVector};

use super::typical::Typical;
use crate::blocks::BlockTable;
use crate::error::Result;
use crate::linalg::Packed;
use crate::refine::diagnosis::Purpose;
use crate::refine::labels::{Labels, count_labels};
use crate::refine::tuning::FAR_ABOVE;
use crate::side::{Both, Side};

/// The block model of some labels: a cell's mean μ is its degrees times its block's rate.
pub(crate) struct Baseline<'a> {
    network: &'a Packed,
    /// Without any label missing.
    labels: Both<Vec<u32>>,
    /// K x L: the packed weight in each block.
    pub(crate) blocks: DMatrix<f64>,
    /// Each node's share of its community's weight.
    shares: Both<Vec<f64>>,
}

impl<'a> Baseline<'a> {
    /// Nodes without a label make up one more community.
    pub(crate) fn new(network: &'a Packed, labels: &Labels) -> Result<Self> {
        let labels = Both::new(|side| {
            let spare = count_labels(&labels[side]);
            labels[side].iter().map(|&label| label.min(spare) as u32).collect()
        });
        Self::of_all(network, labels)
    }

    fn of_all(network: &'a Packed, labels: Both<Vec<u32>>) -> Result<Self> {
        let counts =
            Both::new(|side| labels[side].iter().max().map_or(1, |&last| last as usize + 1));
        let degrees = Both::try_new(|side| network.degrees(side))?;
        let blocks = if counts.pair() == (1, 1) {
            DMatrix::repeat(1, 1, degrees.rows.iter().sum())
        } else {
            BlockTable::of_packed(
                network,
                |side, node| Some(labels[side][node] as usize),
                |weight| weight,
            )?
            .dense(counts)?
        };
        let totals = Both { rows: blocks.column_sum(), cols: blocks.row_sum_tr() };
        let shares = Both::new(|side| {
            let nodes = degrees[side].iter().zip(&labels[side]);
            nodes
                .map(|(degree, &label)| {
                    degree / totals[side][label as usize].max(f64::MIN_POSITIVE)
                })
                .collect()
        });
        Ok(Self { network, labels, blocks, shares })
    }

    /// The model without communities.
    pub(super) fn of_degrees(network: &'a Packed) -> Result<Self> {
        Self::of_all(network, network.shape().map(|nodes| vec![0; nodes]))
    }

    /// The blocks with a column for each community of `side`.
    pub(crate) fn profiles(&self, side: Side) -> DMatrix<f64> {
        if side == Side::Row { self.blocks.transpose() } else { self.blocks.clone() }
    }

    /// Sums `term(weight, μ)` over the edges.
    fn sum<const N: usize>(
        &self,
        term: impl Fn(f64, f64) -> [f64; N] + Sync + Copy,
    ) -> Result<[f64; N]> {
        let Self { network, labels, blocks, shares } = self;
        let (k, blocks) = (blocks.nrows(), blocks.as_slice());
        let labels = Both::new(|side| &labels[side][..]);
        let shares = Both::new(|side| &shares[side][..]);
        let sums = network.tally(1, move |row, col, weight| {
            let block = blocks[labels.cols[col] as usize * k + labels.rows[row] as usize];
            (0, term(weight.into(), shares.rows[row] * shares.cols[col] * block))
        })?;
        Ok(sums[0])
    }

    /// The share of the weight that lies far above the mean plus the `median` edge. Poisson counts
    /// have next to none there.
    pub(super) fn excess(&self, median: f64) -> Result<f64> {
        let [excess] =
            self.sum(move |weight, mean| [(weight - FAR_ABOVE * (mean + median)).max(0.0)])?;
        Ok(excess / self.blocks.sum())
    }

    /// The unit, if these labels are right.
    pub(crate) fn unit(&self, typical: Typical, purpose: Purpose) -> Result<f64> {
        let [pooled, pearson] = self.dispersions()?;
        let unit = |dispersion, purpose| typical.unit(self.network, dispersion, purpose);
        Ok(unit(pooled, Purpose::Labelling).max(unit(pearson, purpose)))
    }

    /// The variance of a cell over its mean, from Σ (A − μ)², which comes out low if hubs are fitted exactly, and
    /// from Σ (A − μ)² / μ, which does if many cells are faint.
    pub(crate) fn dispersions(&self) -> Result<[f64; 2]> {
        let [squares, relative] = self.sum(|w, mean| [w * (w - 2.0 * mean), w * w / mean])?;
        // Σ μ² over all cells, edges or not, factors by block.
        let powers = Both::new(|side| {
            let mut powers = DVector::zeros(side.pick(self.blocks.shape()));
            let nodes = self.shares[side].iter().zip(&self.labels[side]);
            nodes.for_each(|(share, &label)| powers[label as usize] += share * share);
            powers
        });
        let of_means = powers.rows.dot(&(self.blocks.map(|w| w * w) * &powers.cols));
        // A fit of rank r leaves (n − r)(m − r) degrees of freedom, which matters when a side is
        // short. A label is only so many bits, too coarse to use up more than half of a side.
        let ((n, m), (k, l)) = (self.network.shape().pair(), self.blocks.shape());
        let rank = k.min(l).min(k.max(l).ilog2() as usize + 1).min(n.min(m) / 2);
        let (free, total) = ((n - rank) as f64 * (m - rank) as f64, self.blocks.sum());
        Ok([(squares + of_means) / total * n as f64 * m as f64 / free, (relative - total) / free])
    }
}
