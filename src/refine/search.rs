//! The search for the best labels with a given number of communities.

use super::em::{Belief, State};
use super::memberships::Memberships;
use super::prior::within_variance;
use super::{Conclusion, Labels, Refiner};
use crate::error::Result;
use crate::side::{Both, Side};
use crate::support::random;

/// The sweeps that each start gets before the best is chosen.
const TRIAL_SWEEPS: usize = 6;
/// The most sweeps towards a result. The bound goes on creeping up, but few labels change.
const SWEEPS: usize = 40;
/// The most sweeps of a model with extra communities, which cost several times as much.
const FINE_SWEEPS: usize = 20;
/// The most times that the best model is split and merged.
const ROUNDS: usize = 3;
/// The fine model has this many times the communities, but at most [`MOST_EXTRA`] more.
const FINENESS: usize = 3;
const MOST_EXTRA: usize = 28;

impl Refiner<'_> {
    /// Each side's posteriors over at most `sizes` communities.
    pub(crate) fn refine(&self, starts: &[Labels], sizes: Both<usize>) -> Result<Both<Conclusion>> {
        let counts = &self.counts;
        if sizes.rows.min(sizes.cols) == 1 && sizes.rows != sizes.cols {
            // Against one community all nodes look alike, so only a finer model can help.
            return self.conclude_finely(
                &self.split(&State::from_labels(counts, &starts[0]), sizes, 0)?,
                sizes,
            );
        }
        let mut best = self.race(starts)?;
        for round in 0..if sizes == (1, 1).into() { 0 } else { ROUNDS } {
            let fine = self.split(&best, sizes, round)?;
            let mut rival = fine.merged(counts, sizes);
            rival.converge(counts, TRIAL_SWEEPS)?;
            // Gains shrink, so this is the most that the remaining sweeps could reach.
            let could_win = |state: &State| {
                state.score(counts) + SWEEPS as f64 * state.gain >= fine.score(counts)
            };
            if could_win(&best) || could_win(&rival) {
                best.finish(counts, SWEEPS)?;
                rival.finish(counts, SWEEPS)?;
            }
            let improved = self.keep_better(&mut best, rival);
            if fine.score(counts) > best.score(counts) {
                return self.conclude_finely(&fine, sizes);
            }
            if !improved {
                break;
            }
        }
        for side in counts.order() {
            self.use_degrees(&mut best, side, sizes)?;
        }
        Ok(Both::new(|side| self.conclude(best.clone(), side)))
    }

    /// For a network with more structure than was asked for. Coarse communities on the other side
    /// would blur it, so each side is labelled against fine ones.
    fn conclude_finely(&self, fine: &State, sizes: Both<usize>) -> Result<Both<Conclusion>> {
        let conclude = |side| {
            let mut state = fine.clone();
            state.merge(&self.counts, side, sizes[side]);
            state.converge(&self.counts, FINE_SWEEPS / 2)?;
            Ok(self.conclude(state, side))
        };
        Both::new(conclude).transpose()
    }

    /// Gives each start a few sweeps, and the best of them a few more.
    pub(super) fn race(&self, starts: &[Labels]) -> Result<State> {
        let trial = |labels| {
            let mut state = State::from_labels(&self.counts, labels);
            state.converge(&self.counts, TRIAL_SWEEPS).map(|()| state)
        };
        let mut best = trial(&starts[0])?;
        for labels in &starts[1..] {
            self.keep_better(&mut best, trial(labels)?);
        }
        best.finish(&self.counts, 2 * TRIAL_SWEEPS)?;
        Ok(best)
    }

    /// Splits `state` into more communities than `sizes`, and lets them settle.
    pub(super) fn split(&self, state: &State, sizes: Both<usize>, round: usize) -> Result<State> {
        let shape = self.counts.network.shape();
        let finer = Both::new(|side| {
            (FINENESS * sizes[side]).min(sizes[side] + MOST_EXTRA).min(shape[side])
        });
        let mut fine = state.split(&self.counts, finer, random::derive(self.seed, round as u64));
        fine.converge(&self.counts, FINE_SWEEPS)?;
        Ok(fine)
    }

    /// The best bound from `starts`, and from `fine` merged down to `sizes`.
    pub(super) fn best_bound(
        &self,
        starts: &[Labels],
        fine: &State,
        sizes: Both<usize>,
    ) -> Result<f64> {
        let mut states = [self.race(starts)?, fine.merged(&self.counts, sizes)];
        for state in &mut states {
            state.finish(&self.counts, SWEEPS)?;
        }
        Ok(states[0].bound.max(states[1].bound))
    }

    /// Tells apart communities that differ mainly in degree.
    ///
    /// The bound is conditional on the degrees, so it hardly cares where the border between such
    /// communities lies. Where degree goes with community, this fits a side again with normal
    /// log-degrees, which does care. The result is kept if the edges suit it about as well.
    fn use_degrees(&self, best: &mut State, side: Side, sizes: Both<usize>) -> Result<()> {
        /// Degree goes with community if under this share of its variance lies within them.
        const TIGHT: f64 = 0.5;
        let counts = &self.counts;
        if best.beliefs[side]
            .moments
            .as_ref()
            .is_none_or(|moments| within_variance(moments) > TIGHT)
        {
            return Ok(());
        }
        let mut weights = Memberships::zeros(0, 0);
        best.gather(counts, side, &mut weights);
        let mut normal = best.clone();
        normal.beliefs[side].is_normal = true;
        normal.bound = f64::NEG_INFINITY;
        normal.settle(counts, side, &weights)?;

        let mut rival = normal.clone();
        rival.split_by_degree(counts, side);
        rival.update(counts, side, &weights);
        rival.merge(counts, side, sizes[side]);
        rival.settle(counts, side, &weights)?;
        self.keep_better(&mut normal, rival);

        let mut state = normal;
        state.beliefs[side] = Belief::new(counts, side, state.beliefs[side].posteriors.clone());
        state.update(counts, side, &weights);
        state.bound = state.evaluate();
        // "About as well" is within the price of one more community.
        let one_more = Both::new(|s| sizes[s] + usize::from(s == side));
        if best.bound - state.bound < counts.penalty(one_more) - counts.penalty(sizes) {
            *best = state;
        }
        Ok(())
    }

    pub(super) fn keep_better(&self, best: &mut State, rival: State) -> bool {
        let is_better = rival.bound > best.bound + self.counts.margin() + self.counts.tolerance();
        if is_better {
            *best = rival;
        }
        is_better
    }
}
