//! Greedy k-means++ (Arthur and Vassilvitskii, 2007).

use rand::RngExt;

use super::cloud::{Batch, Cloud};
use crate::support::Buffer;
use crate::support::random::Generator;
use crate::support::simd::{self, LANES, Lanes, Real, vectorized};

/// Up to `k` centres, one after another; fewer if there are fewer distinct points.
pub(super) fn seed_centers(cloud: &Cloud, k: usize, generator: &mut Generator) -> Vec<f32> {
    let mut centers = Vec::new();
    // The first centre is drawn by weight alone, as if all points were equally far: further than
    // any two can be.
    let mut current = Potential::new(cloud);
    current.nearest.fill([8.0 * cloud.dims as f32; LANES]);
    current.accumulate(cloud);
    // The number of candidates is the one that Arthur and Vassilvitskii used.
    let most = 2 + libm::log(k as f64) as usize;
    let mut trials: Vec<Potential> = (0..most).map(|_| Potential::new(cloud)).collect();

    for round in 0..k {
        let trials = &mut trials[..if round == 0 { 1 } else { most }];
        let drawn = trials.iter().map(|_| Some(cloud.point(current.draw(cloud, generator)?)));
        let Some(candidates) = drawn.collect::<Option<Vec<_>>>() else { return centers };
        // One batch of nearly the right size, where there is one.
        match trials.len() {
            ..=4 => current.extend::<4>(cloud, &candidates, trials),
            5 | 6 => current.extend::<6>(cloud, &candidates, trials),
            7 => current.extend::<7>(cloud, &candidates, trials),
            _ => current.extend::<8>(cloud, &candidates, trials),
        }
        let best = (1..trials.len())
            .fold(0, |best, t| if trials[t].total() < trials[best].total() { t } else { best });
        centers.extend_from_slice(&candidates[best]);
        std::mem::swap(&mut current, &mut trials[best]);
    }
    centers
}

/// The groups whose distances are added up together, which spares most sums across lanes.
const RUN: usize = 16;

/// Each point's squared distance to its nearest centre.
struct Potential {
    nearest: Buffer<Lanes>,
    /// The weighted sum of `nearest` up to the end of each run of groups.
    cumulative: Vec<f64>,
}

impl Potential {
    fn new(cloud: &Cloud) -> Self {
        let groups = cloud.weights.len();
        Self { nearest: Buffer::zeroed(groups), cumulative: vec![0.0; groups.div_ceil(RUN)] }
    }

    fn total(&self) -> f64 {
        self.cumulative[self.cumulative.len() - 1]
    }

    /// Sets each of `trials` to this with one of `candidates` as one more centre, in one pass over the points.
    fn extend<const N: usize>(&self, cloud: &Cloud, candidates: &[Vec<f32>], trials: &mut [Self]) {
        let batches = Batch::<N>::of(candidates);
        let mut results: Vec<&mut [Lanes]> =
            trials.iter_mut().map(|trial| &mut trial.nearest[..]).collect();
        let resolution = [cloud.resolution; LANES];
        vectorized!(|simd| for (group, &before) in self.nearest.iter().enumerate() {
            for (batch, results) in batches.iter().zip(results.chunks_mut(N)) {
                for (result, &found) in results.iter_mut().zip(&cloud.distances(simd, group, batch))
                {
                    let found = simd::if_less(simd, resolution, found, found, Lanes::default());
                    result[group] = simd::min(simd, found, before);
                }
            }
        });
        trials.iter_mut().for_each(|trial| trial.accumulate(cloud));
    }

    fn accumulate(&mut self, cloud: &Cloud) {
        let mut total = 0.0;
        let runs =
            self.nearest.chunks(RUN).zip(cloud.weights.chunks(RUN)).zip(&mut self.cumulative);
        vectorized!(|simd| for ((nearest, weights), cumulative) in runs {
            let mut sum = Lanes::default();
            for (nearest, weights) in nearest.iter().zip(weights) {
                sum = f32::add_product(simd, sum, *nearest, *weights);
            }
            total += f64::from(simd::sum(sum));
            *cumulative = total;
        });
    }

    /// A point drawn in proportion to its weighted distance; `None` if all lie on centres.
    fn draw(&self, cloud: &Cloud, generator: &mut Generator) -> Option<usize> {
        let mut target = generator.random::<f64>() * self.total();
        let run = self.cumulative.partition_point(|&sum| sum <= target);
        target -= run.checked_sub(1).map_or(0.0, |before| self.cumulative[before]);
        let first = run * RUN * LANES;
        let [nearest, weights] = [&self.nearest, &cloud.weights]
            .map(|all| all.as_flattened().get(first..).unwrap_or_default());
        let masses = nearest.iter().zip(weights).map(|(d, w)| d * w);
        let mut chosen = None;
        for (point, mass) in (first..first + RUN * LANES).zip(masses).filter(|p| p.1 > 0.0) {
            chosen = Some(point);
            target -= f64::from(mass);
            if target < 0.0 {
                break;
            }
        }
        chosen
    }
}
