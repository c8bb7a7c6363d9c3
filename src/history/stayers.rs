//! Nodes that stay where they are, with a profile of their own.
//!
//! A chain takes every node for a pure member, so one that lies between two communities would move back and
//! forth. In this mover–stayer model, a node either follows the chain, or has one community throughout, its
//! *home*, and a profile that is drawn around that community's. EM finds how many do; in a true block model, that loses nothing.

use nalgebra::DMatrix;

use super::nodes::Appearances;
use crate::refine::Memberships;
use crate::support::parallel;

/// The concentrations of the Dirichlet law of a stayer's profile, from loose to all but pure.
const CONCENTRATIONS: [f64; 4] = [3.0, 10.0, 30.0, 300.0];
/// The kinds of stayer that each community has.
pub(super) const KINDS: usize = CONCENTRATIONS.len();

/// What one period says of one side.
pub(super) struct Evidence<'a> {
    /// Each node's observations in the other side's communities.
    pub(super) weights: &'a Memberships,
    /// With a column for each community.
    pub(super) lifts: &'a DMatrix<f64>,
    /// Each node's likelihood in each community, scaled to sum to 1.
    pub(super) likelihoods: &'a Memberships,
    pub(super) absent: &'a [usize],
}

/// For each node, the community that it has most of in the `posteriors` of all periods.
pub(super) fn homes(appearances: &Appearances, posteriors: &[Memberships]) -> Vec<usize> {
    let home = |ends: &[usize]| {
        let places = &appearances.places[ends[0]..ends[1]];
        let total =
            |c| places.iter().map(|&(t, node)| posteriors[t as usize].get(node as usize, c)).sum();
        let totals: Vec<f32> = (0..posteriors[0].count).map(total).collect();
        (0..totals.len()).fold(0, |best, c| if totals[c] > totals[best] { c } else { best })
    };
    appearances.starts.windows(2).map(home).collect()
}

/// For each node and kind, the log-likelihood as a stayer in its home, on the scale of the periods' `likelihoods`.
/// `blocks` are the observations of all periods, with a column for each community.
pub(super) fn log_likelihoods(
    (appearances, homes): (&Appearances, &[usize]),
    periods: &[Evidence<'_>],
    blocks: &DMatrix<f64>,
) -> Vec<[f64; KINDS]> {
    /// Added to an empty block, so that its logarithm is finite.
    const TRACE: f64 = 1e-6;
    const CHUNK: usize = 256;
    let (groups, blocks) = (blocks.nrows(), blocks.add_scalar(TRACE));
    let (margins, sizes) = ((blocks.column_sum() / blocks.sum()).map(libm::log), blocks.row_sum());
    let mut all = vec![[0.0; KINDS]; homes.len()];
    parallel::map(80 * groups * all.len(), all.chunks_mut(CHUNK).enumerate(), |(chunk, all)| {
        let mut totals = vec![0.0; groups];
        for (node, own) in (chunk * CHUNK..).zip(all) {
            totals.fill(0.0);
            // The log of what the node's likelihoods were divided by.
            let (home, mut scale) = (homes[node], 0.0);
            for &(period, local) in
                &appearances.places[appearances.starts[node]..appearances.starts[node + 1]]
            {
                let (Evidence { weights, lifts, likelihoods, absent }, local) =
                    (&periods[period as usize], local as usize);
                let best = likelihoods.label(local);
                scale -= libm::log(likelihoods.get(local, best).into());
                for (group, total) in totals.iter_mut().enumerate() {
                    let observations = f64::from(weights.get(local, group));
                    *total += observations;
                    scale += observations * (lifts[(group, best)] + margins[group]);
                }
                if absent.contains(&home) {
                    scale = f64::INFINITY;
                }
            }
            let total: f64 = totals.iter().sum();
            // A Dirichlet-multinomial, to which a group without observations adds nothing.
            *own = CONCENTRATIONS.map(|sum| {
                let term = |(group, &count): (usize, &f64)| {
                    let alpha = sum * blocks[(group, home)] / sizes[home];
                    libm::lgamma(alpha + count) - libm::lgamma(alpha)
                };
                let terms: f64 =
                    totals.iter().enumerate().filter(|group| *group.1 > 0.0).map(term).sum();
                terms + libm::lgamma(sum) - libm::lgamma(sum + total) - scale
            });
        }
    });
    all
}
