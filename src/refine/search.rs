//! Step 4: the search for the best labels with a given number of communities.

use super::degrees::use_degrees;
use super::em::State;
use super::labels::Labels;
use super::observations::Observations;
use super::tuning::{FINE_SWEEPS, FINENESS, MOST_EXTRA, ROUNDS, SLIVER, SWEEPS, TRIAL_SWEEPS};
use crate::error::Result;
use crate::side::{Both, Side};
use crate::support::random;

/// What the search ends with.
pub(super) enum Found {
    /// A model with the communities that were asked for.
    Exact(State),
    /// The network has more structure than that. This model has more communities.
    Finer(State),
}

/// Searches for `counts` communities.
///
/// EM cannot leave a local optimum, so the best model is split into several times as many
/// communities, and merged back. If it has lost a community or given one to a few nodes, it is no
/// base for that, and `restart` gives a fine start with at least the given counts.
pub(super) fn search(
    data: &Observations<'_>,
    (starts, counts): (&[Labels], Both<usize>),
    restart: &dyn Fn(Both<usize>) -> Result<Labels>,
    seed: u64,
) -> Result<Found> {
    let mut best = fittest(data, starts, TRIAL_SWEEPS)?;
    if !has_collapsed(&best, counts) {
        best.finish(data, 2 * TRIAL_SWEEPS)?;
    }
    if counts == (1, 1).into() {
        return Ok(Found::Exact(best));
    }
    let finer = finer(data, counts);
    for round in 0..ROUNDS {
        let is_restarted = round == 0 && has_collapsed(&best, counts);
        let mut fine = if is_restarted {
            State::from_labels(data, &restart(finer)?)
        } else {
            best.split(data, finer, random::derive(seed, round))
        };
        fine.converge(data, FINE_SWEEPS)?;
        // Against one community all nodes look alike, so only the finer model can help.
        if counts.rows.min(counts.cols) == 1 {
            return Ok(Found::Finer(fine));
        }
        let could_win =
            |state: &State| data.score(state.reach(), state.counts()) >= fine.score(data);
        let mut rival = fine.merged(data, counts);
        rival.converge(data, TRIAL_SWEEPS)?;
        // Finishing a model is put off until it could change a decision.
        if rival.bound <= best.bound && rival.reach() > best.bound && could_win(&rival) {
            best.finish(data, SWEEPS)?;
            rival.finish(data, SWEEPS)?;
        }
        let is_improved = best.keep_better(data, rival);
        if fine.score(data) > best.score(data) && could_win(&best) {
            best.finish(data, SWEEPS)?;
        }
        if fine.score(data) > best.score(data) {
            return Ok(Found::Finer(fine));
        }
        if !is_improved && !is_restarted {
            break;
        }
    }
    best.finish(data, SWEEPS)?;
    for side in data.order() {
        use_degrees(data, &mut best, side, counts)?;
    }
    Ok(Found::Exact(best))
}

impl State {
    /// Gains shrink, so this is the highest bound that the sweeps of a result could reach.
    fn reach(&self) -> f64 {
        self.bound + SWEEPS as f64 * self.gain.max(0.0)
    }
}

/// The counts of a model that is one step finer.
pub(super) fn finer(data: &Observations<'_>, counts: Both<usize>) -> Both<usize> {
    let shape = data.network.shape();
    Both::new(|side| (FINENESS * counts[side]).min(counts[side] + MOST_EXTRA).min(shape[side]))
}

/// Whether one of the `counts` communities is missing, or has only a sliver of the nodes.
fn has_collapsed(state: &State, counts: Both<usize>) -> bool {
    Side::BOTH.into_iter().any(|side| {
        let posteriors = &state.beliefs[side].posteriors;
        let least = SLIVER * posteriors.nodes as f64 / counts[side] as f64;
        posteriors.sizes().iter().filter(|&&size| size >= least).count() < counts[side]
    })
}

/// The start that has the highest bound after `sweeps`.
pub(super) fn fittest(data: &Observations<'_>, starts: &[Labels], sweeps: usize) -> Result<State> {
    let trial = |labels| {
        let mut state = State::from_labels(data, labels);
        state.converge(data, sweeps).map(|()| state)
    };
    let mut best = trial(&starts[0])?;
    for labels in &starts[1..] {
        best.keep_better(data, trial(labels)?);
    }
    Ok(best)
}
