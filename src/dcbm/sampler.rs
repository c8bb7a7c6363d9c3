//! Draws a network row by row, in time that follows its edges.
//!
//! A row's total weight into a column community is Poisson, and given the total, each unit falls
//! on a column in proportion to γ.

use nalgebra_sparse::CsrMatrix;
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Distribution, Poisson};

use super::Dcbm;
use crate::network::{Triplet, assemble};
use crate::support::parallel;
use crate::support::random::{self, Generator};

/// The rows that share a task and a random stream.
const CHUNK: usize = 128;

/// The columns of one community.
struct Community {
    members: Vec<u32>,
    /// The largest γ, and the sum of γ in units of it.
    scale: f64,
    mass: f64,
    /// `None` if the community is empty.
    picker: Option<WeightedAliasIndex<f64>>,
}

pub(super) fn sample(model: &Dcbm, seed: u64) -> CsrMatrix<f64> {
    let shape = (model.theta().len(), model.gamma().len());
    let mut members = vec![Vec::new(); model.b.ncols()];
    (0..).zip(&model.labels.cols).for_each(|(col, &label)| members[label].push(col));
    let communities = parallel::map(8 * shape.1, members, |members: Vec<u32>| {
        let gamma = members.iter().map(|&col| model.gamma()[col as usize]);
        let scale = gamma.clone().fold(0.0, f64::max);
        let shares: Vec<f64> = gamma.map(|gamma| gamma / scale).collect();
        let mass = shares.iter().sum();
        Community { members, scale, mass, picker: WeightedAliasIndex::new(shares).ok() }
    });

    let work = shape.0.saturating_mul(shape.1);
    let batches =
        parallel::map(work, parallel::ranges(shape.0, CHUNK).zip(0..), |(rows, chunk)| {
            let mut generator = random::stream(seed, chunk);
            let mut edges: Vec<Triplet> = Vec::new();
            for row in rows {
                for (l, community) in communities.iter().enumerate() {
                    let rate = model.theta()[row] * model.b[(model.labels.rows[row], l)];
                    let add = |col, weight| edges.push((row as u32, col, weight));
                    draw_block(community, rate, model.gamma(), &mut generator, add);
                }
            }
            edges.shrink_to_fit();
            edges
        });
    assemble(shape, batches).expect("the model's size and weights were checked")
}

/// Draws one row's edges into one community, each column with mean `rate` times its γ.
fn draw_block(
    community: &Community,
    rate: f64,
    gamma: &[f64],
    generator: &mut Generator,
    mut add: impl FnMut(u32, f64),
) {
    let Some(picker) = &community.picker else { return };
    let mean = rate * community.scale * community.mass;
    if mean <= 2.0 * community.members.len() as f64 {
        for _ in 0..poisson(mean, generator) as usize {
            add(community.members[picker.sample(generator)], 1.0);
        }
    } else {
        // With more units than columns, a draw per column is the shorter way.
        for &col in &community.members {
            let weight = poisson(rate * gamma[col as usize], generator);
            if weight > 0.0 {
                add(col, weight);
            }
        }
    }
}

/// `Poisson` refuses only a mean of zero here.
fn poisson(mean: f64, generator: &mut Generator) -> f64 {
    Poisson::new(mean).map_or(0.0, |law| law.sample(generator))
}
