//! The score of every pair (K, L) on one component.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::em::State;
use super::{Labels, Refiner};
use crate::error::Result;
use crate::side::{Both, Side};
use crate::support::parallel;

/// The sweeps after a merge. The other communities have converged, so few are needed.
const SWEEPS: usize = 3;

/// The further sweeps of the largest model, which all others come from.
const LARGEST_SWEEPS: usize = 20;

/// The penalised bound of each pair.
pub(crate) type Table = BTreeMap<(usize, usize), f64>;

/// Spectral starts for a pair.
type Starts<'a> = dyn Fn(Both<usize>) -> Result<Vec<Labels>> + Sync + 'a;

impl Refiner<'_> {
    /// Scores every pair in `ranges`, and calls `done` after each.
    ///
    /// The largest model is fitted once, and merged down one community at a time. Then the leading
    /// pair and its neighbours get a search of their own, until the leader stays.
    pub(crate) fn table(
        &self,
        ranges: &Both<RangeInclusive<usize>>,
        starts: &Starts<'_>,
        done: &(dyn Fn() -> Result<()> + Sync),
    ) -> Result<Table> {
        let counts = &self.counts;
        let top = Both::new(|side| *ranges[side].end());
        let mut largest = self.race(&starts(top)?)?;
        largest.finish(counts, LARGEST_SWEEPS)?;
        let shrink = |state: &mut State, side, count| {
            state.merge(counts, side, count);
            state.converge(counts, SWEEPS)
        };
        let (mut state, mut heads) = (largest.clone(), Vec::new());
        for k in ranges.rows.clone().rev() {
            shrink(&mut state, Side::Row, k)?;
            heads.push((k, state.clone()));
        }
        let lines = parallel::map(8 * counts.network.edges(), heads, |(k, mut state)| {
            let score = |l| {
                shrink(&mut state, Side::Col, l)?;
                done()?;
                Ok(((k, l), state.bound))
            };
            ranges.cols.clone().rev().map(score).collect::<Result<Vec<_>>>()
        });
        let mut bounds = Table::new();
        for line in lines {
            bounds.extend(line?);
        }

        let mut searched = BTreeSet::new();
        loop {
            let scores = self.penalized(&bounds);
            let leader = scores.iter().rev().max_by(|a, b| a.1.total_cmp(b.1));
            let Some((&(k, l), _)) = leader else { return Ok(scores) };
            let near = [(k, l), (k + 1, l), (k, l + 1), (k + 1, l + 1), (k - 1, l), (k, l - 1)];
            let is_due = |&pair: &(usize, usize)| {
                pair.0.min(pair.1) > 1 && bounds.contains_key(&pair) && searched.insert(pair)
            };
            let due: Vec<(usize, usize)> = near.into_iter().filter(is_due).collect();
            if due.is_empty() {
                return Ok(scores);
            }
            let search = |pair| -> Result<_> {
                let sizes = Both::from(pair);
                Ok((pair, self.best_bound(&starts(sizes)?, &largest, sizes)?))
            };
            for found in parallel::map(8 * counts.network.edges(), due, search) {
                let (pair, bound) = found?;
                bounds.entry(pair).and_modify(|known| *known = known.max(bound));
            }
        }
    }

    /// A model contains every smaller one, so its bound is at least theirs. With one community on
    /// a side the other side's explain nothing, and the bound is that of one block, which is 0.
    fn penalized(&self, bounds: &Table) -> Table {
        let mut best = Table::new();
        for (&(k, l), &bound) in bounds {
            let smaller = [(k - 1, l), (k, l - 1)].into_iter().filter_map(|pair| best.get(&pair));
            let bound = smaller.fold(bound.max(0.0), |bound, &other| bound.max(other));
            best.insert((k, l), if k.min(l) == 1 { 0.0 } else { bound });
        }
        best.iter_mut().for_each(|(&pair, bound)| *bound -= self.counts.penalty(pair.into()));
        best
    }
}
