//! Points laid out for the k-means kernels.

use nalgebra::DMatrix;
use rand::RngExt;

use crate::error::{Result, invalid};
use crate::support::random::Generator;
use crate::support::simd::{self, LANES, Lanes, Real, Simd, vectorized};
use crate::support::{Buffer, parallel};

/// The groups of [`LANES`] points in one task.
pub(super) const CHUNK: usize = 256;

/// Points closer than this share of the typical spread are the same point. Nodes with
/// proportional weights end up about 1e-7 apart, and must not be split.
const SAME_BY_SPREAD: f64 = 1e-5;
/// Likewise as a share of the largest coordinate, for points that differ by rounding alone.
const SAME_BY_SIZE: f64 = 1e-12;

/// Weighted points, centred, scaled into [-1, 1], and stored by coordinate in groups of [`LANES`].
pub(super) struct Cloud {
    pub(super) len: usize,
    pub(super) dims: usize,
    /// `dims` entries for each group.
    coordinates: Buffer<Lanes>,
    /// One entry for each group. The padding of the last weighs nothing.
    pub(super) weights: Buffer<Lanes>,
    /// The squared distance up to which two points are the same.
    pub(super) resolution: f32,
    /// The mean squared distance from the centre.
    pub(super) variance: f64,
}

impl Cloud {
    /// `points` must have a row and a column.
    pub(super) fn new(points: &DMatrix<f64>) -> Result<Self> {
        let (len, dims) = points.shape();
        let columns: Vec<&[f64]> = points.as_slice().chunks(len).collect();
        let largest = |column: &&[f64]| column.iter().map(|x| x.abs().to_bits()).max();
        let size = parallel::map(points.len(), &columns, largest).into_iter().flatten().max();
        let size = f64::from_bits(size.unwrap_or(0));
        if !size.is_finite() {
            let at = points.iter().position(|x| !x.is_finite()).unwrap_or(0);
            let (point, axis, value) = (at % len, at / len, points[at]);
            return Err(invalid!(
                "coordinate {axis} of point {point} is {value}; it must be finite"
            ));
        }
        let shrink = size.max(f64::MIN_POSITIVE).recip();
        let moments = parallel::map(points.len(), &columns, |column| {
            let mean = column.iter().map(|x| x * shrink).sum::<f64>() / len as f64;
            let offsets = column.iter().map(|x| (x * shrink - mean).abs());
            let start = (0f64, 0.0, 0.0);
            (mean, offsets.fold(start, |(max, sum, sq), x| (max.max(x), sum + x, sq + x * x)))
        });
        let extent = moments.iter().fold(SAME_BY_SIZE, |extent, m| extent.max(m.1.0));
        let spread = moments.iter().map(|m| m.1.1).sum::<f64>() / len as f64;
        let variance = moments.iter().map(|m| m.1.2).sum::<f64>() / len as f64 / (extent * extent);
        let resolution = ((SAME_BY_SPREAD * spread).max(SAME_BY_SIZE) / extent).powi(2) as f32;

        let stretch = extent.recip();
        let place = |i: usize, axis: usize| (columns[axis][i] * shrink - moments[axis].0) * stretch;
        let cloud = Self::filled(len, dims, |i, axis| place(i, axis) as f32, |_| 1.0);
        Ok(Self { resolution, variance, ..cloud })
    }

    fn filled(
        len: usize,
        dims: usize,
        coordinate: impl Fn(usize, usize) -> f32 + Sync,
        weight: impl Fn(usize) -> f32 + Sync,
    ) -> Self {
        let groups = len.div_ceil(LANES);
        let mut coordinates = Buffer::<Lanes>::zeroed(groups * dims);
        let mut weights = Buffer::<Lanes>::zeroed(groups);
        let chunks = coordinates.chunks_mut(CHUNK * dims).zip(weights.chunks_mut(CHUNK));
        parallel::map(len * dims, chunks.enumerate(), |(chunk, (coordinates, weights))| {
            for (g, (group, weights)) in coordinates.chunks_mut(dims).zip(weights).enumerate() {
                let first = (chunk * CHUNK + g) * LANES;
                let points = first..len.min(first + LANES);
                for (axis, lanes) in group.iter_mut().enumerate() {
                    lanes
                        .iter_mut()
                        .zip(points.clone())
                        .for_each(|(x, i)| *x = coordinate(i, axis));
                }
                weights.iter_mut().zip(points).for_each(|(w, i)| *w = weight(i));
            }
        });
        Self { len, dims, coordinates, weights, resolution: 0.0, variance: 0.0 }
    }

    /// The given points with new weights, in order of their first coordinate. With that order the
    /// seeding, and so the clusters, do not depend on the order of the input.
    pub(super) fn sorted(&self, mut chosen: Vec<(usize, f32)>) -> Self {
        chosen.sort_by_cached_key(|&(i, _)| {
            let bits = self.coordinate(i, 0).to_bits();
            if bits >> 31 == 1 { !bits } else { bits | 1 << 31 }
        });
        let coordinate = |i: usize, axis| self.coordinate(chosen[i].0, axis);
        let cloud = Self::filled(chosen.len(), self.dims, coordinate, |i| chosen[i].1);
        Self { resolution: self.resolution, variance: self.variance, ..cloud }
    }

    /// About `size` weighted points whose inertia stands in for that of all: the lightweight
    /// coreset of Bachem, Lucic and Krause (2018). Far points are likelier to be in it.
    pub(super) fn coreset(&self, size: usize, generator: &mut Generator) -> Vec<(usize, f32)> {
        let origin = vec![0.0; self.dims];
        let mut distances = vec![Lanes::default(); self.weights.len()];
        parallel::map(self.len, distances.chunks_mut(CHUNK).enumerate(), |(chunk, distances)| {
            vectorized!(|simd| for (g, distances) in distances.iter_mut().enumerate() {
                *distances = squared_distances(simd, self.group(chunk * CHUNK + g), &origin);
            });
        });
        let share = 0.5 * size as f64 / self.len as f64;
        let per_distance = share / self.variance.max(f64::MIN_POSITIVE);
        let seed = generator.random();
        let chunks = distances.as_flattened()[..self.len].chunks(CHUNK * LANES).enumerate();
        let parts = parallel::map(4 * self.len, chunks, |(chunk, distances)| {
            let draw = |(i, &distance): (usize, &f32)| {
                let chance = (share + per_distance * f64::from(distance)).min(1.0);
                (crate::support::random::uniform(seed, i) < chance)
                    .then(|| (i, chance.recip() as f32))
            };
            (chunk * CHUNK * LANES..).zip(distances).filter_map(draw).collect::<Vec<_>>()
        });
        parts.concat()
    }

    #[inline(always)]
    pub(super) fn group(&self, group: usize) -> &[Lanes] {
        &self.coordinates[group * self.dims..][..self.dims]
    }

    /// The groups from `first` on.
    #[inline(always)]
    pub(super) fn groups(&self, first: usize) -> impl Iterator<Item = &[Lanes]> {
        self.coordinates[first * self.dims..].chunks_exact(self.dims)
    }

    fn coordinate(&self, point: usize, axis: usize) -> f32 {
        self.group(point / LANES)[axis][point % LANES]
    }

    pub(super) fn point(&self, point: usize) -> Vec<f32> {
        (0..self.dims).map(|axis| self.coordinate(point, axis)).collect()
    }
}

/// The squared distance from each point of a group to `center`.
#[inline(always)]
pub(super) fn squared_distances(simd: impl Simd, group: &[Lanes], center: &[f32]) -> Lanes {
    let mut sum = Lanes::default();
    for (lanes, &c) in group.iter().zip(center) {
        sum = add_square(simd, sum, *lanes, c);
    }
    sum
}

/// Adds the squared differences between `lanes` and `center` to `sum`.
#[inline(always)]
pub(super) fn add_square(simd: impl Simd, sum: Lanes, lanes: Lanes, center: f32) -> Lanes {
    let difference = simd::sub(simd, lanes, [center; LANES]);
    f32::add_product(simd, sum, difference, difference)
}
