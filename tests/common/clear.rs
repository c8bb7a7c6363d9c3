//! Random block models whose communities are beyond doubt, and the laws that their weights follow.

use biscore::nalgebra::DMatrix;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Gamma, LogNormal, Poisson};

pub(crate) type Random = Xoshiro256PlusPlus;

pub(crate) const LAWS: [&str; 5] =
    ["Poisson", "negative binomial", "zero-inflated", "log-normal", "0/1"];

fn poisson(mean: f64, random: &mut Random) -> f64 {
    Poisson::new(mean).map_or(0.0, |law| random.sample(law))
}

/// Counts whose variance goes with the square of their mean.
pub(crate) fn bursts(means: &DMatrix<f64>, shape: f64, random: &mut Random) -> DMatrix<f64> {
    let law = Gamma::new(shape, 1.0 / shape).unwrap();
    means.map(|mean| poisson(mean * random.sample(law), random))
}

/// With each node's weights multiplied by a log-normal effect.
pub(crate) fn uneven(means: &DMatrix<f64>, spread: f64, random: &mut Random) -> DMatrix<f64> {
    let law = LogNormal::new(0.0, spread).unwrap();
    let [rows, cols] = [means.nrows(), means.ncols()]
        .map(|nodes| (0..nodes).map(|_| random.sample(law)).collect::<Vec<f64>>());
    means.map_with_location(|i, j, mean| mean * rows[i] * cols[j])
}

pub(crate) fn drawn(law: &str, means: &DMatrix<f64>, random: &mut Random) -> DMatrix<f64> {
    match law {
        "Poisson" => means.map(|mean| poisson(mean, random)),
        "negative binomial" => bursts(&(3.0 * means), 2.0, random),
        "zero-inflated" => {
            means.map(|mean| poisson(3.0 * mean, random) * f64::from(random.random_bool(0.7)))
        }
        "log-normal" => means.map(|mean| mean * random.sample(LogNormal::new(0.0, 1.0).unwrap())),
        _ => means.map(|mean| poisson(0.3 * mean, random).min(1.0)),
    }
}

/// A network with 2 to 7 communities a side, of 4 to 60 nodes each, and its K and L.
///
/// Its law, sizes, rates and degrees are drawn anew until a classifier that knows the model puts any two communities
/// six standard deviations apart.
pub(crate) fn clear_network(seed: u64) -> (DMatrix<f64>, (usize, usize)) {
    let (random, law) = (&mut Random::seed_from_u64(seed), LAWS[seed as usize % LAWS.len()]);
    loop {
        let k = random.random_range(2..8);
        let l = if random.random_bool(0.6) { k } else { random.random_range(2..8) };
        let (high, low) = (random.random_range(1.0..30.0), random.random_range(0.02..0.3));
        let rates = DMatrix::from_fn(k, l, |_, _| if random.random_bool(0.4) { 1.0 } else { low });
        let [rows, cols] = [k, l].map(|count| {
            let most = random.random_range(8..=60);
            (0..count).flat_map(|c| vec![c; random.random_range(4..=most)]).collect::<Vec<_>>()
        });
        let spread = random.random_range(0.0..0.6);
        let means =
            DMatrix::from_fn(rows.len(), cols.len(), |i, j| high * rates[(rows[i], cols[j])]);
        let of_rows = high * rates.select_columns(&cols);
        let of_cols = high * rates.transpose().select_columns(&rows);
        if [of_rows, of_cols].iter().all(|profiles| are_apart(law, profiles, spread, random)) {
            return (drawn(law, &uneven(&means, spread, random), random), (k, l));
        }
    }
}

/// Whether new nodes with any two of these `profiles` lie six standard deviations apart in their log-likelihood ratio.
fn are_apart(law: &str, profiles: &DMatrix<f64>, spread: f64, random: &mut Random) -> bool {
    const NODES: usize = 50;
    let mut logs = profiles.clone();
    logs.row_iter_mut().for_each(|mut row| row /= row.sum());
    logs.apply(|share| *share = share.ln());
    let mut scores_of = |c: usize| {
        let means = uneven(&profiles.select_rows(&[c; NODES]), spread, random);
        let mut nodes = drawn(law, &means, random);
        nodes.row_iter_mut().for_each(|mut row| row /= row.sum().max(1e-9));
        nodes * logs.transpose()
    };
    let scores: Vec<DMatrix<f64>> = (0..profiles.nrows()).map(&mut scores_of).collect();
    (0..scores.len()).flat_map(|a| (0..a).map(move |b| (a, b))).all(|(a, b)| {
        let [x, y] = [a, b].map(|c| scores[c].column(a) - scores[c].column(b));
        x.mean() - y.mean() > 1e-6 + 6.0 * ((x.variance() + y.variance()) / 2.0).sqrt()
    })
}

/// A random table with two edges in each row and each column. It falls into rings, and has no communities.
pub(crate) fn rings(nodes: usize, seed: u64) -> DMatrix<f64> {
    let (mut order, random): (Vec<usize>, _) =
        ((0..nodes).collect(), &mut Random::seed_from_u64(seed));
    while (0..nodes).any(|node| order[node] == node) {
        rand::seq::SliceRandom::shuffle(&mut order[..], random);
    }
    DMatrix::from_fn(nodes, nodes, |i, j| f64::from(j == i || j == order[i]))
}
