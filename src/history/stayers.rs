//! Nodes that stay where they are, with a profile of their own.
//!
//! A chain takes every node for a pure member, so one that lies between two communities would move back and
//! forth. In this mover–stayer model, a node either follows the chain, or has one community throughout and a
//! profile that is drawn around that community's. EM finds how many do; in a true block model, that loses nothing.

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
    /// Each node's weight into the other side's communities, and the weight that is one observation.
    pub(super) weights: &'a Memberships,
    pub(super) unit: f64,
    /// With a column for each community.
    pub(super) lifts: &'a DMatrix<f64>,
    /// Each node's likelihood in each community, scaled to sum to 1.
    pub(super) likelihoods: &'a Memberships,
    pub(super) absent: &'a [usize],
}

/// For each node, community and kind, the log-likelihood as a stayer, on the scale of the periods' `likelihoods`.
/// `blocks` are the observations of all periods, with a column for each community.
pub(super) fn log_likelihoods(
    appearances: &Appearances,
    periods: &[Evidence<'_>],
    blocks: &DMatrix<f64>,
) -> Vec<f64> {
    /// Added to an empty block, so that its logarithm is finite.
    const TRACE: f64 = 1e-6;
    const CHUNK: usize = 256;
    let ((groups, count), blocks) = (blocks.shape(), blocks.add_scalar(TRACE));
    let margins = (blocks.column_sum() / blocks.sum()).map(libm::log);
    let alphas = DMatrix::from_fn(groups, count * KINDS, |group, kind| {
        CONCENTRATIONS[kind % KINDS] * blocks[(group, kind / KINDS)]
            / blocks.column(kind / KINDS).sum()
    });
    let (offsets, starts) = (alphas.map(libm::lgamma), &appearances.starts);
    let mut all = vec![0.0; (starts.len() - 1) * count * KINDS];
    parallel::map(
        20 * groups * all.len(),
        all.chunks_mut(CHUNK * count * KINDS).enumerate(),
        |(chunk, all)| {
            let mut totals = vec![0.0; groups];
            for (node, own) in (chunk * CHUNK..).zip(all.chunks_mut(count * KINDS)) {
                totals.fill(0.0);
                // The log of what the node's likelihoods were divided by.
                let mut scale = 0.0;
                for &(period, local) in &appearances.places[starts[node]..starts[node + 1]] {
                    let (Evidence { weights, unit, lifts, likelihoods, absent }, local) =
                        (&periods[period as usize], local as usize);
                    let best = likelihoods.label(local);
                    scale -= libm::log(likelihoods.get(local, best).into());
                    for (group, total) in totals.iter_mut().enumerate() {
                        let observations = f64::from(weights.get(local, group)) / unit;
                        *total += observations;
                        scale += observations * (lifts[(group, best)] + margins[group]);
                    }
                    absent.iter().for_each(|&c| own[c * KINDS..][..KINDS].fill(f64::NEG_INFINITY));
                }
                let total: f64 = totals.iter().sum();
                let bases =
                    CONCENTRATIONS.map(|sum| libm::lgamma(sum) - libm::lgamma(sum + total) - scale);
                for (kind, value) in own.iter_mut().enumerate() {
                    let term = |group: usize| {
                        libm::lgamma(alphas[(group, kind)] + totals[group]) - offsets[(group, kind)]
                    };
                    *value += bases[kind % KINDS] + (0..groups).map(term).sum::<f64>();
                }
            }
        },
    );
    all
}
