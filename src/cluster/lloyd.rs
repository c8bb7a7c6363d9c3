//! Lloyd's iteration.

use super::cloud::{Batch, CHUNK, Cloud};
use crate::error::Result;
use crate::support::simd::{self, LANES, Lanes, Real, Simd, vectorized};
use crate::support::{Buffer, parallel};

type Labels = [u32; LANES];

/// The label of a point before the first assignment.
const NONE: u32 = u32::MAX;

/// When a run stops.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    /// The squared moves of the centres sum to at most this many times the variance of a coordinate,
    pub(super) shift: f64,
    /// or an iteration lowers the inertia by less than this share, if there is one.
    pub(super) gain: Option<f64>,
}

/// One run of k-means.
pub(super) struct Lloyd<'a> {
    cloud: &'a Cloud,
    /// One centre after another.
    pub(super) centers: Vec<f32>,
    labels: Vec<Labels>,
    /// Each group's distance to each centre. Where clusters are small, most centres soon stand still,
    /// and need not be measured again. Elsewhere this is empty.
    distances: Buffer<Lanes>,
    /// For each cluster, the weighted sum of its points and then their weight. Only points that
    /// change cluster touch it.
    sums: Vec<f64>,
    /// The weighted sum of squared distances at the last assignment.
    pub(super) inertia: f64,
}

impl<'a> Lloyd<'a> {
    pub(super) fn new(cloud: &'a Cloud, centers: Vec<f32>) -> Self {
        /// The points in a small cluster.
        const SMALL: usize = 64;
        let (count, groups) = (centers.len() / cloud.dims, cloud.weights.len());
        // The distances may take twice the memory of the points.
        let remembers = cloud.len <= SMALL * count && count <= 2 * cloud.dims;
        let mut run = Self {
            cloud,
            centers,
            labels: vec![[NONE; LANES]; groups],
            distances: Buffer::zeroed(if remembers { groups * count } else { 0 }),
            sums: vec![0.0; count * (cloud.dims + 1)],
            inertia: 0.0,
        };
        run.assign(&[]);
        run
    }

    /// Calls `report` before each iteration, and ends if that fails.
    pub(super) fn run(mut self, stop: Stop, report: &dyn Fn() -> Result<()>) -> Result<Self> {
        /// Lloyd's iteration improves at every step, so stopping here is safe; scikit-learn's default.
        const MAX_ITERATIONS: usize = 300;
        let enough = stop.shift * self.cloud.variance / self.cloud.dims as f64;
        for _ in 0..MAX_ITERATIONS {
            report()?;
            let (centers, inertia) = (self.centers.clone(), self.inertia);
            let shift = self.move_centers();
            if shift > 0.0 {
                self.assign(&centers);
            }
            if shift <= enough
                || stop.gain.is_some_and(|gain| self.inertia > (1.0 - gain) * inertia)
            {
                break;
            }
        }
        Ok(self)
    }

    pub(super) fn labels(&self) -> Vec<usize> {
        let labels = self.labels.as_flattened();
        parallel::tabulate(1, self.cloud.len, |point| labels[point] as usize)
    }

    /// Gives each point to its nearest centre. `before` are the centres of the last assignment.
    fn assign(&mut self, before: &[f32]) {
        /// From this many centres, larger batches gain more than a part-filled one wastes.
        const MANY: usize = 32;
        if self.centers.len() < MANY * self.cloud.dims {
            self.assign_in::<4>(before)
        } else {
            self.assign_in::<8>(before)
        }
    }

    fn assign_in<const N: usize>(&mut self, before: &[f32]) {
        let (cloud, size) = (self.cloud, self.sums.len());
        let centers: Vec<&[f32]> = self.centers.chunks(cloud.dims).collect();
        let (count, remembers) = (centers.len(), !self.distances.is_empty());
        let is_known =
            |&c: &usize| remembers && before.chunks(cloud.dims).nth(c) == Some(centers[c]);
        let due: Vec<usize> = (0..count).filter(|c| !is_known(c)).collect();
        let batches = Batch::<N>::of(&due.iter().map(|&c| centers[c]).collect::<Vec<_>>());

        let mut kept = self.distances.chunks_mut(CHUNK * count);
        let tasks = self.labels.chunks_mut(CHUNK).map(|labels| (labels, kept.next())).enumerate();
        let work = cloud.len * (due.len() * cloud.dims + 8) / LANES;
        let parts = parallel::map(work, tasks, |(chunk, (labels, mut kept))| {
            let (mut changes, mut inertia) = (vec![0.0; size], Lanes::default());
            let (mut scratch, weights) = (Buffer::<Lanes>::zeroed(count), &cloud.weights[..]);
            let scratch = &mut scratch[..];
            vectorized!(|simd| for (g, labels) in labels.iter_mut().enumerate() {
                let group = chunk * CHUNK + g;
                let all =
                    kept.as_mut().map_or(&mut *scratch, |kept| &mut kept[g * count..][..count]);
                for (batch, due) in batches.iter().zip(due.chunks(N)) {
                    let found = cloud.distances(simd, group, batch);
                    for i in 0..N {
                        all[due[i.min(due.len() - 1)]] = found[i];
                    }
                }
                let (nearest, distances) = nearest(simd, all);
                inertia = f32::add_product(simd, inertia, weights[group], distances);
                if differ(&nearest, labels) {
                    record_moves(
                        cloud.group(group),
                        &weights[group],
                        labels,
                        &nearest,
                        &mut changes,
                    );
                    *labels = nearest;
                }
            });
            (changes, simd::sum(inertia))
        });
        self.inertia = 0.0;
        for (changes, inertia) in parts {
            self.sums.iter_mut().zip(changes).for_each(|(sum, change)| *sum += change);
            self.inertia += f64::from(inertia);
        }
    }

    /// Moves each centre to the mean of its points, or if it has none, onto the point furthest
    /// from all centres. Returns the sum of the squared moves.
    fn move_centers(&mut self) -> f64 {
        let dims = self.cloud.dims;
        let (mut shift, mut emptied) = (0.0, Vec::new());
        for (cluster, sums) in self.sums.chunks(dims + 1).enumerate() {
            // No point weighs under 1, so anything less is left over from rounding.
            if sums[dims] < 0.5 {
                emptied.push(cluster);
                continue;
            }
            for (center, sum) in self.centers[cluster * dims..][..dims].iter_mut().zip(sums) {
                let mean = (sum / sums[dims]) as f32;
                shift += f64::from(mean - *center).powi(2);
                *center = mean;
            }
        }
        for cluster in emptied {
            if let Some(point) = self.furthest_point() {
                self.centers[cluster * dims..][..dims].copy_from_slice(&self.cloud.point(point));
                shift = f64::INFINITY;
            }
        }
        shift
    }

    fn furthest_point(&self) -> Option<usize> {
        let centers: Vec<&[f32]> = self.centers.chunks(self.cloud.dims).collect();
        let batches = Batch::<4>::of(&centers);
        let mut distances = vec![[f32::INFINITY; LANES]; self.labels.len()];
        vectorized!(|simd| for (group, least) in distances.iter_mut().enumerate() {
            for batch in &batches {
                *least = simd::min(
                    simd,
                    *least,
                    nearest(simd, &self.cloud.distances(simd, group, batch)).1,
                );
            }
        });
        let apart = distances
            .into_iter()
            .flatten()
            .take(self.cloud.len)
            .enumerate()
            .filter(|p| p.1 > self.cloud.resolution);
        apart.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(point, _)| point)
    }
}

/// For each point of a group, its nearest centre and the squared distance to it, given those to all.
#[inline(always)]
fn nearest(simd: impl Simd, distances: &[Lanes]) -> (Labels, Lanes) {
    let (mut labels, mut best) = ([0; LANES], [f32::INFINITY; LANES]);
    for (label, &new) in (0..).zip(distances) {
        labels = simd::if_less(simd, new, best, [label; LANES], labels);
        best = simd::min(simd, new, best);
    }
    (labels, best)
}

/// Unlike `!=`, this is never a call to `memcmp`.
#[inline(always)]
fn differ(a: &Labels, b: &Labels) -> bool {
    let mut bits = 0;
    for i in 0..LANES {
        bits |= a[i] ^ b[i];
    }
    bits != 0
}

/// Takes the points that changed cluster out of the old sums and adds them to the new.
#[inline(always)]
fn record_moves(group: &[Lanes], weights: &Lanes, old: &Labels, new: &Labels, sums: &mut [f64]) {
    let dims = group.len();
    let mut moved = 0u32;
    for i in 0..LANES {
        moved |= u32::from(old[i] != new[i]) << i;
    }
    for lane in simd::ones(moved.into()).map(|lane| lane % LANES) {
        for (label, weight) in [(old[lane], -weights[lane]), (new[lane], weights[lane])] {
            if label != NONE {
                let sums = &mut sums[label as usize * (dims + 1)..][..=dims];
                sums[dims] += f64::from(weight);
                for (sum, lanes) in sums.iter_mut().zip(group) {
                    *sum += f64::from(weight) * f64::from(lanes[lane]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::dmatrix;

    use super::*;

    #[test]
    fn an_emptied_center_is_reseeded() {
        let cloud = Cloud::new(&dmatrix![0.0; 1.0; 10.0; 11.0; 20.0; 21.0]).unwrap();
        // The cloud lies in [-1, 1], so the third centre gets no point.
        let run = Lloyd::new(&cloud, vec![-1.0, 0.5, 50.0]);
        assert!(!run.labels().contains(&2));
        let run = run.run(Stop { shift: 0.0, gain: None }, &|| Ok(())).unwrap();
        assert!(run.centers.iter().all(|center| center.is_finite()));
        let mut labels = run.labels();
        crate::support::renumber(&mut labels);
        assert_eq!(labels, [0, 0, 1, 1, 2, 2]);
    }
}
