//! Lloyd's iteration.

use super::cloud::{CHUNK, Cloud, add_square, squared_distances};
use crate::support::parallel;
use crate::support::simd::{self, LANES, Lanes, Real, Simd, vectorized};

type Labels = [u32; LANES];

/// The label of a point before the first assignment.
const NONE: u32 = u32::MAX;

/// The centres compared at once. Their sums are independent, which hides the latency of each.
const BATCH: usize = 4;

/// One run of k-means.
pub(super) struct Lloyd<'a> {
    cloud: &'a Cloud,
    /// One centre after another.
    pub(super) centers: Vec<f32>,
    labels: Vec<Labels>,
    /// For each cluster, the weighted sum of its points and then their weight. Only points that
    /// change cluster touch it.
    sums: Vec<f64>,
    /// The weighted sum of squared distances at the last assignment.
    pub(super) inertia: f64,
}

impl<'a> Lloyd<'a> {
    pub(super) fn new(cloud: &'a Cloud, centers: Vec<f32>) -> Self {
        let sums = vec![0.0; centers.len() / cloud.dims * (cloud.dims + 1)];
        let mut run = Self {
            cloud,
            centers,
            labels: vec![[NONE; LANES]; cloud.weights.len()],
            sums,
            inertia: 0.0,
        };
        run.assign();
        run
    }

    /// Iterates until the squared moves of the centres sum to at most `tolerance` times the
    /// variance of a coordinate.
    pub(super) fn run(mut self, tolerance: f64, max_iterations: usize) -> Self {
        let enough = tolerance * self.cloud.variance / self.cloud.dims as f64;
        for _ in 0..max_iterations {
            let shift = self.move_centers();
            if shift > 0.0 {
                self.assign();
            }
            if shift <= enough {
                break;
            }
        }
        self
    }

    pub(super) fn labels(&self) -> Vec<usize> {
        let labels = self.labels.as_flattened();
        parallel::tabulate(1, self.cloud.len, |point| labels[point] as usize)
    }

    /// Gives each point to its nearest centre.
    fn assign(&mut self) {
        let (cloud, centers, size) = (self.cloud, &self.centers[..], self.sums.len());
        let work = cloud.len * (centers.len() + 8) / LANES;
        let parts =
            parallel::map(work, self.labels.chunks_mut(CHUNK).enumerate(), |(chunk, labels)| {
                let (mut changes, mut inertia) = (vec![0.0; size], Lanes::default());
                let groups = cloud.groups(chunk * CHUNK).zip(&cloud.weights[chunk * CHUNK..]);
                vectorized!(|simd| for ((group, weights), labels) in groups.zip(labels) {
                    let (nearest, distances) = nearest_centers(simd, group, centers);
                    inertia = f32::add_product(simd, inertia, *weights, distances);
                    if differ(&nearest, labels) {
                        record_moves(group, weights, labels, &nearest, &mut changes);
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
        let distances = self
            .cloud
            .groups(0)
            .flat_map(|group| nearest_centers(pulp::Scalar::new(), group, &self.centers).1);
        let apart =
            distances.take(self.cloud.len).enumerate().filter(|p| p.1 > self.cloud.resolution);
        apart.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(point, _)| point)
    }
}

/// For each point of a group, its nearest centre and the squared distance to it.
#[inline(always)]
fn nearest_centers(simd: impl Simd, group: &[Lanes], centers: &[f32]) -> (Labels, Lanes) {
    let dims = group.len();
    let mut best = ([0; LANES], [f32::INFINITY; LANES]);
    let (mut label, mut rest) = (0, centers);
    while let Some((batch, after)) = rest.split_at_checked(BATCH * dims) {
        let batch: [&[f32]; BATCH] = std::array::from_fn(|c| &batch[c * dims..][..dims]);
        let mut sums = [Lanes::default(); BATCH];
        for (axis, lanes) in group.iter().enumerate() {
            for c in 0..BATCH {
                sums[c] = add_square(simd, sums[c], *lanes, batch[c][axis]);
            }
        }
        for distances in sums {
            best = keep_nearer(simd, best, label, distances);
            label += 1;
        }
        rest = after;
    }
    while let Some((center, after)) = rest.split_at_checked(dims) {
        best = keep_nearer(simd, best, label, squared_distances(simd, group, center));
        (label, rest) = (label + 1, after);
    }
    best
}

#[inline(always)]
fn keep_nearer(
    simd: impl Simd,
    (labels, best): (Labels, Lanes),
    label: u32,
    new: Lanes,
) -> (Labels, Lanes) {
    (simd::if_less(simd, new, best, [label; LANES], labels), simd::min(simd, new, best))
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
    while moved != 0 {
        let lane = moved.trailing_zeros() as usize % LANES;
        moved &= moved - 1;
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
        let run = run.run(0.0, 100);
        assert!(run.centers.iter().all(|center| center.is_finite()));
        let mut labels = run.labels();
        crate::support::renumber(&mut labels);
        assert_eq!(labels, [0, 0, 1, 1, 2, 2]);
    }
}
