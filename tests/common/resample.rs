//! Networks with a known truth, made from real ones.

use biscore::nalgebra_sparse::{CooMatrix, CsrMatrix};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, Exp1};

fn binomial(random: &mut Xoshiro256PlusPlus, count: f64, chance: f64) -> f64 {
    random.sample(Binomial::new(count.ceil() as u64, chance.clamp(0.0, 1.0)).unwrap()) as f64
}

/// Six periods in which nothing moves: each edge's weight is dealt to them at random, evenly or in bursts.
pub(crate) fn dealt(adj: &CsrMatrix<f64>, is_bursty: bool, seed: u64) -> Vec<CsrMatrix<f64>> {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut periods = vec![CooMatrix::new(adj.nrows(), adj.ncols()); 6];
    for (row, col, weight) in adj.triplet_iter() {
        let odds = [(); 6].map(|()| if is_bursty { random.sample(Exp1) } else { 1f64 });
        let mut left = weight.ceil();
        for (t, period) in periods.iter_mut().enumerate() {
            let part = binomial(random, left, odds[t] / odds[t..].iter().sum::<f64>());
            left -= part;
            if part > 0.0 {
                period.push(row, col, part);
            }
        }
    }
    periods.iter().map(CsrMatrix::from).collect()
}

/// From the fourth period on, a tenth of the rows take over the edges of a row of another class. Returns those.
pub(crate) fn plant_moves(
    periods: &mut [CsrMatrix<f64>],
    classes: &[usize],
    seed: u64,
) -> Vec<usize> {
    assert!(classes.iter().any(|&class| class != classes[0]));
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(!seed);
    let (mut movers, mut sources) =
        (Vec::from_iter(0..classes.len()), Vec::from_iter(0..classes.len()));
    movers.shuffle(random);
    movers.truncate(classes.len() / 10);
    for &mover in &movers {
        while classes[sources[mover]] == classes[mover] {
            sources[mover] = random.random_range(0..classes.len());
        }
    }
    for period in &mut periods[3..] {
        let mut moved = CooMatrix::new(period.nrows(), period.ncols());
        for (row, source) in sources.iter().map(|&source| period.row(source)).enumerate() {
            source
                .col_indices()
                .iter()
                .zip(source.values())
                .for_each(|(&col, &w)| moved.push(row, col, w));
        }
        *period = CsrMatrix::from(&moved);
    }
    movers
}
