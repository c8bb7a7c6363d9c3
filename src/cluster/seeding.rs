//! Greedy k-means++ (Arthur and Vassilvitskii, 2007).

use rand::RngExt;

use super::cloud::{Cloud, squared_distances};
use crate::support::random::Generator;
use crate::support::simd::{self, LANES, Lanes, vectorized};

/// Up to `k` centres, one after another; fewer if there are fewer distinct points.
pub(super) fn seed_centers(cloud: &Cloud, k: usize, generator: &mut Generator) -> Vec<f32> {
    let mut centers = Vec::new();
    // The first centre is drawn by weight alone, as if all points were equally far: further than
    // any two can be.
    let mut current = Potential::new(cloud);
    current.nearest.fill([8.0 * cloud.dims as f32; LANES]);
    current.accumulate(cloud);
    let (mut best, mut trial) = (Potential::new(cloud), Potential::new(cloud));

    for round in 0..k {
        // The number of candidates is the one that Arthur and Vassilvitskii used.
        let trials = if round == 0 { 1 } else { 2 + libm::log(k as f64) as usize };
        let mut winner = None;
        for _ in 0..trials {
            let Some(point) = current.draw(cloud, generator) else { return centers };
            let candidate = cloud.point(point);
            trial.set(cloud, &current, &candidate);
            if winner.is_none() || trial.total() < best.total() {
                std::mem::swap(&mut best, &mut trial);
                winner = Some(candidate);
            }
        }
        centers.extend(winner.into_iter().flatten());
        std::mem::swap(&mut current, &mut best);
    }
    centers
}

/// Each point's squared distance to its nearest centre.
struct Potential {
    nearest: Vec<Lanes>,
    /// The weighted sum of `nearest` up to the end of each group.
    cumulative: Vec<f64>,
}

impl Potential {
    fn new(cloud: &Cloud) -> Self {
        let groups = cloud.weights.len();
        Self { nearest: vec![Lanes::default(); groups], cumulative: vec![0.0; groups] }
    }

    fn total(&self) -> f64 {
        self.cumulative[self.cumulative.len() - 1]
    }

    /// Becomes `before` with one more centre.
    fn set(&mut self, cloud: &Cloud, before: &Self, center: &[f32]) {
        let groups = self.nearest.iter_mut().zip(&before.nearest).zip(cloud.groups(0));
        let resolution = cloud.resolution;
        vectorized!(|simd| for ((nearest, before), group) in groups {
            let (mut distances, before) = (squared_distances(simd, group, center), *before);
            for i in 0..LANES {
                let distance = if distances[i] <= resolution { 0.0 } else { distances[i] };
                distances[i] = if distance < before[i] { distance } else { before[i] };
            }
            *nearest = distances;
        });
        self.accumulate(cloud);
    }

    fn accumulate(&mut self, cloud: &Cloud) {
        let mut total = 0.0;
        let groups = self.cumulative.iter_mut().zip(&self.nearest).zip(cloud.weights.iter());
        vectorized!(|simd| for ((cumulative, nearest), weights) in groups {
            total += f64::from(simd::sum(simd::mul(simd, *nearest, *weights)));
            *cumulative = total;
        });
    }

    /// A point drawn in proportion to its weighted distance; `None` if all lie on centres.
    fn draw(&self, cloud: &Cloud, generator: &mut Generator) -> Option<usize> {
        let mut target = generator.random::<f64>() * self.total();
        let group = self.cumulative.partition_point(|&sum| sum <= target);
        target -= group.checked_sub(1).map_or(0.0, |before| self.cumulative[before]);
        let masses = simd::zip(*self.nearest.get(group)?, cloud.weights[group], |d, w| d * w);
        let mut chosen = None;
        for lane in (0..LANES).filter(|&lane| masses[lane] > 0.0) {
            chosen = Some(group * LANES + lane);
            target -= f64::from(masses[lane]);
            if target < 0.0 {
                break;
            }
        }
        chosen
    }
}
