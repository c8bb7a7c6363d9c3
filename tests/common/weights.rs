//! One 3 x 3 block structure under the kinds of weight that real networks have.

use biscore::nalgebra::DMatrix;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Gamma, LogNormal, Pareto, Poisson, StandardNormal};

pub(crate) const KINDS: [&str; 12] = [
    "Poisson",
    "negative binomial",
    "log-normal",
    "sparse log-normal",
    "Pareto",
    "one heavy cell",
    "20 heavy cells",
    "self-citations",
    "0/1",
    "ratings",
    "sparse ratings",
    "normal",
];

/// A network of 300 rows, and their labels.
pub(crate) fn weighted(kind: &str, seed: u64) -> (DMatrix<f64>, Vec<usize>) {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut draw = |nodes| -> Vec<(usize, f64)> {
        (0..nodes).map(|_| (random.random_range(0..3), random.random_range(0.3..1.0))).collect()
    };
    let rows = draw(300);
    let cols = if kind == "self-citations" { rows.clone() } else { draw(400) };
    let mut adj = DMatrix::from_fn(rows.len(), cols.len(), |i, j| {
        let inside = f64::from(rows[i].0 == cols[j].0);
        let mean = rows[i].1 * cols[j].1 * (1.0 + 2.0 * inside);
        let (uniform, normal): (f64, f64) = (random.random(), random.sample(StandardNormal));
        let rating = |value: f64| value.round().clamp(1.0, 5.0);
        match kind {
            "negative binomial" => {
                let mean = random.sample(Gamma::new(0.3, 10.0 * mean).unwrap()).max(1e-12);
                random.sample(Poisson::new(mean).unwrap())
            }
            "log-normal" => mean * random.sample(LogNormal::new(0.0, 1.5).unwrap()),
            "sparse log-normal" => f64::from(uniform < 0.08 * mean) * (2.5 * normal).exp(),
            "Pareto" => mean * random.sample(Pareto::new(1.0, 1.1).unwrap()),
            "self-citations" => {
                random.sample(Poisson::new(mean).unwrap()) + 300.0 * f64::from(i == j)
            }
            "0/1" => f64::from(uniform < 0.1 + 0.8 * inside),
            "ratings" => rating(2.5 + inside + normal),
            "sparse ratings" => {
                rating(2.3 + 2.0 * inside + 0.8 * normal) * f64::from(uniform < 0.15)
            }
            "normal" => 100.0 + inside + normal,
            _ => random.sample(Poisson::new(mean).unwrap()),
        }
    });
    let (cells, weight) = match kind {
        "one heavy cell" => (1, 2e4),
        "20 heavy cells" => (20, 3e3),
        _ => (0, 0.0),
    };
    (0..cells)
        .for_each(|_| adj[(random.random_range(0..300), random.random_range(0..400))] = weight);
    (adj, rows.into_iter().map(|row| row.0).collect())
}
