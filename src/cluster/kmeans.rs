//! k-means with several starts.

use nalgebra::DMatrix;

use super::Clusterer;
use super::cloud::Cloud;
use super::lloyd::{Lloyd, Stop};
use super::seeding::seed_centers;
use crate::error::{Result, ensure};
use crate::progress::{Observer, Stage};
use crate::support::renumber;
use crate::support::{parallel, random};

/// How far centres may still move when a start is judged; scikit-learn's default.
const START_TOLERANCE: f64 = 1e-4;
/// The same for the best start, which alone goes on.
const FINAL_TOLERANCE: f64 = 1e-5;
/// From this many points x dimensions x clusters, an iteration takes a tenth of a millisecond.
const LARGE: usize = 1 << 20;
/// From this many, all the iterations take a good part of a second, so each is reported.
const LONG: usize = 1 << 24;
/// Large runs creep on for dozens of iterations. A start is judged when one gains under this share of the
/// inertia.
const START_GAIN: f64 = 1e-3;
/// Clusters that EM will improve are good enough at this share.
const ROUGH_GAIN: f64 = 1e-2;
/// From this many dimensions, the distances outweigh the rest of an iteration.
const MANY_DIMENSIONS: usize = 8;
/// Far more than help, and few enough to keep their results in memory.
const MAX_STARTS: usize = 100_000;
/// The size of a coreset, at least and per cluster. A mean of 400 points is off by 5% of their
/// spread, which costs a quarter of a percent of inertia.
const CORESET: (usize, usize) = (4096, 400);

/// k-means: minimises the sum of squared distances from each point to its cluster's mean.
///
/// Each start is seeded by greedy k-means++ and improved by Lloyd's iteration, and the best is
/// kept. With more than 8,192 points and 800 per cluster, the starts are compared on a weighted
/// sample, and the best then goes on with all points.
///
/// Labels are numbered by first appearance. Points that agree to about five digits count as one,
/// so there can be fewer clusters than asked for.
///
/// # Errors
///
/// [`cluster`](Clusterer::cluster) fails if `k` is 0, the starts are not from 1 to 100,000, or a
/// coordinate is not finite.
///
/// # Complexity
///
/// O(points x dimensions x `k`) an iteration, on all threads.
///
/// ```
/// use biscore::{Clusterer, KMeans, nalgebra::{self, dmatrix}};
///
/// let points = dmatrix![0.0; 0.0; 0.0; 7.0; 7.0];
/// assert_eq!(KMeans::new().starts(20).cluster(&points, 3, 0)?, [0, 0, 0, 1, 1]);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KMeans {
    starts: usize,
}

impl KMeans {
    /// k-means with 10 starts.
    pub fn new() -> Self {
        Self { starts: 10 }
    }

    /// Sets the number of starts. More are slower, and likelier to find the best clusters.
    #[must_use]
    pub fn starts(mut self, starts: usize) -> Self {
        self.starts = starts;
        self
    }

    /// Clusters that EM will improve. In a large problem, the best start stops early.
    pub(crate) fn roughly(
        self,
        points: &DMatrix<f64>,
        k: usize,
        seed: u64,
        observer: &Observer,
    ) -> Result<Vec<usize>> {
        self.run(points, (k, seed), true, observer)
    }

    /// As [`cluster`](Clusterer::cluster). In a large problem, `observer` hears of every iteration.
    pub(crate) fn observed(
        self,
        points: &DMatrix<f64>,
        k: usize,
        seed: u64,
        observer: &Observer,
    ) -> Result<Vec<usize>> {
        self.run(points, (k, seed), false, observer)
    }

    fn run(
        self,
        points: &DMatrix<f64>,
        (k, seed): (usize, u64),
        is_rough: bool,
        observer: &Observer,
    ) -> Result<Vec<usize>> {
        ensure!(k > 0, "k-means needs at least one cluster");
        ensure!(
            (1..=MAX_STARTS).contains(&self.starts),
            "k-means needs from 1 to {MAX_STARTS} starts, not {}",
            self.starts
        );
        if points.is_empty() {
            return Ok(vec![0; points.nrows()]);
        }
        let cloud = Cloud::new(points)?;
        let k = k.min(cloud.len);
        let size = CORESET.0.max(CORESET.1 * k / if is_rough { 4 } else { 1 });
        let mut sample = cloud.sorted(if cloud.len > 2 * size {
            cloud.coreset(size, &mut random::stream(seed, 0))
        } else {
            (0..cloud.len).map(|point| (point, 1.0)).collect()
        });

        let is_large = sample.len * k * sample.dims >= LARGE;
        if is_large && sample.dims >= MANY_DIMENSIONS {
            sample = sample.with_products();
        }
        let gain = is_large.then_some(START_GAIN);

        let is_long = cloud.len.saturating_mul(k * cloud.dims) >= LONG;
        let report =
            &|| if is_long { observer.notify(Stage::Clustering, 0, Some(2)) } else { Ok(()) };

        let work = (sample.len * k * (sample.dims + 2)).saturating_mul(self.starts);
        let starts = parallel::map(work, 1..=self.starts as u64, |start| {
            report()?;
            let centers = seed_centers(&sample, k, &mut random::stream(seed, start));
            let run =
                Lloyd::new(&sample, centers).run(Stop { shift: START_TOLERANCE, gain }, report)?;
            Ok((run.inertia, run.centers))
        });
        let starts = starts.into_iter().collect::<Result<Vec<_>>>()?;
        let best = starts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let mut centers = best.map(|start| start.1).unwrap_or_default();
        if centers.len() < k * cloud.dims && (sample.len < cloud.len || is_large) {
            // The sample may have missed a rare point, or taken two close ones for the same.
            centers = seed_centers(&cloud, k, &mut random::stream(seed, 1));
        }
        let stop = Stop {
            shift: FINAL_TOLERANCE,
            gain: (is_rough && (is_large || sample.len < cloud.len)).then_some(ROUGH_GAIN),
        };
        let mut labels = Lloyd::new(&cloud, centers).run(stop, report)?.labels();
        renumber(&mut labels);
        Ok(labels)
    }
}

impl Default for KMeans {
    fn default() -> Self {
        Self::new()
    }
}

impl Clusterer for KMeans {
    fn cluster(&self, points: &DMatrix<f64>, k: usize, seed: u64) -> Result<Vec<usize>> {
        self.observed(points, k, seed, &Observer::default())
    }
}
