//! One 3 x 3 block structure, and none at all, under the kinds of weight that real networks have.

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

/// The product of a log-normal effect for each row and each column.
fn effects(random: &mut Xoshiro256PlusPlus, (n, m): (usize, usize), sigma: f64) -> DMatrix<f64> {
    let mut draw = |nodes| DMatrix::from_fn(nodes, 1, |_, _| log_normal(random, sigma));
    draw(n) * draw(m).transpose()
}

fn log_normal(random: &mut Xoshiro256PlusPlus, sigma: f64) -> f64 {
    random.sample(LogNormal::new(0.0, sigma).unwrap())
}

pub(crate) const AMOUNTS: [&str; 4] = ["full", "one zero", "the least are zero", "a zero diagonal"];

/// Sums of money among 60 rows. Node i of either side is in community i mod 3.
pub(crate) fn amounts(kind: &str, seed: u64) -> DMatrix<f64> {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let full = effects(random, (60, 90), 1.5).map_with_location(|i, j, effect| {
        effect * log_normal(random, 1.0) * if i % 3 == j % 3 { 10.0 } else { 1.0 }
    });
    let mut sorted = full.as_slice().to_vec();
    sorted.sort_by(f64::total_cmp);
    let is_zero = |i, j| match kind {
        "one zero" => (i, j) == (5, 7),
        "the least are zero" => full[(i, j)] < sorted[sorted.len() / 20],
        "a zero diagonal" => i == j,
        _ => false,
    };
    let cols = if kind == "a zero diagonal" { 60 } else { 90 };
    DMatrix::from_fn(60, cols, |i, j| if is_zero(i, j) { 0.0 } else { full[(i, j)] })
}

pub(crate) const NOISE: [&str; 5] =
    ["visits", "log-normal", "negative binomial", "amounts with zeros", "text"];

/// Uneven nodes and uneven weights, and no communities.
pub(crate) fn noise(kind: &str, seed: u64) -> DMatrix<f64> {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let (shape, sigma, scale, bursts) = match kind {
        "visits" => ((91, 42), 1.2, 0.15, 0.2),
        "negative binomial" => ((200, 300), 0.7, 2.0, 0.3),
        "text" => ((500, 2000), 1.0, 0.01, 0.1),
        "log-normal" => {
            return effects(random, (30, 30), 1.0).map(|mean| mean * log_normal(random, 1.5));
        }
        _ => {
            return effects(random, (60, 150), 1.5)
                .map(|mean| mean * log_normal(random, 2.0) * f64::from(random.random_bool(0.6)));
        }
    };
    effects(random, shape, sigma).map(|effect| {
        let mean = random.sample(Gamma::new(bursts, scale * effect / bursts).unwrap());
        random.sample(Poisson::new(mean.max(1e-12)).unwrap())
    })
}
