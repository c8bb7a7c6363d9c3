//! The regularised Laplacian's leading singular vectors, and how many of them stand out from noise.
//!
//! They give the labels that a path starts from, the communities that it needs, and the dispersion.

use nalgebra::DMatrix;

use super::labels::Labels;
use super::tuning::{
    ABOVE_NOISE, BETTER_FIT, ELONGATION, GAP, LEAST_AXES, MOST_RANK, PLATEAU, RANK, SPARE_AXES,
};
use super::weights::Baseline;
use crate::cluster::KMeans;
use crate::embed::{Component, Scaling, unit_rows};
use crate::error::Result;
use crate::progress::Observer;
use crate::side::{Both, Side};
use crate::support::parallel;

pub(crate) struct Spectrum {
    pub(super) vectors: Both<DMatrix<f64>>,
    pub(super) values: Vec<f64>,
    /// The singular values that noise would not give, as far as they were computed.
    pub(super) signal: usize,
    /// If they end in a gap, as those of a block model do: how many come before their widest gap. In most
    /// real networks they fade into the noise.
    pub(crate) gap: Option<usize>,
    /// The variance of a weight over its mean, around the signal.
    pub(super) dispersion: f64,
}

impl Spectrum {
    /// With vectors for `communities` on the side that has fewer, or with 1, for as many as there may be.
    pub(super) fn new(component: &Component, communities: usize) -> Result<Self> {
        let (noise, most) = (Noise::new(component)?, component.max_rank());
        // The largest singular value of a few nodes' noise varies more.
        let threshold = ABOVE_NOISE + 1.0 / most as f64;
        let height = |values: &[f64], rank: usize| values[rank - 1] / noise.edge(&values[..rank]);
        // The last values of a table leave too little to measure its noise by.
        let signal = |values: &[f64]| {
            let mut ranks = 1..=values.len().min((3 * most).div_ceil(4));
            ranks.rfind(|&rank| height(values, rank) > threshold).unwrap_or(1)
        };
        let mut rank = RANK.max(communities + SPARE_AXES / 2).min(most);
        let shape = component.packed.shape();
        let is_thin = rank == most && shape.rows.max(shape.cols) >= ELONGATION * most;
        let least = if is_thin { most } else { communities.max(2) };
        let svd = loop {
            let svd = component.rough_svd(noise.factors.clone(), (rank, least), &signal, None)?;
            // Many clear communities have as many singular values, all alike.
            let [early, late, last] =
                [1, 3, 4].map(|quarters| height(&svd.values, (quarters * rank).div_ceil(4)));
            let is_plateau = late > PLATEAU * early && last > GAP * GAP * threshold;
            if !is_plateau || communities > 1 || 3 * rank > most || rank >= MOST_RANK {
                break svd;
            }
            rank *= 2;
        };
        let (values, signal) = (&svd.values, signal(&svd.values));
        let drop = |rank: usize| values[rank - 1] / values[rank];
        let widest = || (2..=signal).max_by(|&a, &b| drop(a).total_cmp(&drop(b))).unwrap_or(1);
        let gap = (signal < rank && 3 * signal <= most && drop(signal) > GAP).then(widest);
        let fitted = gap.map_or(rank.min(most.div_ceil(2)), |_| signal);
        let dispersion = noise.dispersion(&values[..fitted]);
        let mut spectrum = Self {
            vectors: svd.vectors,
            values: values.clone(),
            signal: most,
            gap: None,
            dispersion,
        };
        // If each of a few nodes is a community, all values are signal, and look like noise. Labels tell which.
        if is_thin {
            let labels = spectrum.labels((most, most).into(), most, &component.observer)?;
            let [pooled, pearson] = Baseline::new(&component.packed, &labels)?.dispersions()?;
            if BETTER_FIT * pooled.max(pearson) < dispersion {
                return Ok(Self { dispersion: pooled.max(pearson), ..spectrum });
            }
        }
        (spectrum.signal, spectrum.gap) = (signal, gap);
        Ok(spectrum)
    }

    /// Whether the singular values that stand out end in a gap, or are few. Either way the network may be a block
    /// model, whose last community can be faint.
    pub(crate) fn is_simple(&self) -> bool {
        self.gap.is_some() || self.signal < LEAST_AXES
    }

    /// Whether it has the vectors for that many `communities`.
    pub(super) fn serves(&self, communities: usize) -> bool {
        communities <= self.vectors.rows.ncols()
            && communities + SPARE_AXES / 2 <= RANK.max(self.signal)
    }

    /// Each node's entries in the vectors that matter for that many `communities`, scaled to length 1, which
    /// cancels its degree.
    pub(crate) fn points(&self, side: Side, communities: usize) -> DMatrix<f64> {
        let most = self.gap.map_or(LEAST_AXES.max(communities + SPARE_AXES), |_| usize::MAX);
        let axes = self.signal.max(communities).clamp(2, most);
        let vectors = &self.vectors[side];
        unit_rows(vectors.columns(0, axes.min(vectors.ncols())).into_owned())
    }

    /// Up to `count` clusters among those [`points`](Self::points).
    pub(super) fn clusters(
        &self,
        side: Side,
        (count, communities): (usize, usize),
        seed: u64,
        observer: &Observer,
    ) -> Result<Vec<usize>> {
        // Many small clusters rarely miss a true one, so one start is enough.
        KMeans::new().starts(1).roughly(&self.points(side, communities), count, seed, observer)
    }

    /// The same on both sides, for what must not depend on the seed.
    pub(super) fn labels(
        &self,
        counts: Both<usize>,
        communities: usize,
        observer: &Observer,
    ) -> Result<Labels> {
        let cluster = |side| self.clusters(side, (counts[side], communities), 0, observer);
        let work = 100 * self.vectors.rows.len().min(self.vectors.cols.len());
        Both::from(parallel::join(work, || cluster(Side::Row), || cluster(Side::Col))).transpose()
    }
}

/// What is left of the regularised Laplacian beyond its leading singular values, if that is noise whose
/// variance goes with its mean.
pub(crate) struct Noise {
    factors: Both<Vec<f64>>,
    /// The sum of the squared entries,
    squares: f64,
    /// and what noise with a dispersion of 1 would add to it.
    variance: f64,
    /// The largest singular value of noise whose squares sum to 1.
    norm: f64,
}

impl Noise {
    pub(crate) fn new(component: &Component) -> Result<Self> {
        let network = &component.packed;
        let factors = Both::try_new(|side| component.factors(Scaling::Regularized, side))?;
        let (rows, cols) = (&factors.rows[..], &factors.cols[..]);
        let [squares, variance] = network.tally(1, move |row, col, weight| {
            let scaled = (rows[row] * cols[col]).powi(2) * f64::from(weight);
            (0, [scaled * f64::from(weight), scaled])
        })?[0];
        // For even noise that is 1 / √n + 1 / √m. Where nodes differ, the noisier ones count for more.
        let mut norm = 0.0;
        for side in Side::BOTH {
            let parts = network.degrees(side)?.iter().zip(&factors[side]).map(|(d, f)| d * f * f);
            norm += parts.clone().map(|part| part * part).sum::<f64>().sqrt() / parts.sum::<f64>();
        }
        Ok(Self { factors, squares, variance, norm })
    }

    /// The sum of the squares that these leading singular `values` leave.
    pub(crate) fn residual(&self, values: &[f64]) -> f64 {
        (self.squares - values.iter().map(|value| value * value).sum::<f64>()).max(0.0)
    }

    /// The variance of a weight over its mean, around the fit that has these `values`.
    pub(crate) fn dispersion(&self, values: &[f64]) -> f64 {
        let shape = Both::new(|side| self.factors[side].len());
        let free = shape.map(|nodes| (nodes - values.len()).max(1) as f64 / nodes as f64);
        self.residual(values) / (self.variance * free.rows * free.cols)
    }

    /// The largest singular value that the noise around that fit would have.
    fn edge(&self, values: &[f64]) -> f64 {
        (self.dispersion(values) * self.variance).sqrt() * self.norm
    }
}
