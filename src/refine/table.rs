//! The score of every pair (K, L) on one component.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::em::State;
use super::labels::Labels;
use super::observations::Observations;
use super::search::fittest;
use super::starts;
use super::tuning::{FINE_SWEEPS, MERGE_SWEEPS, SWEEPS, TRIAL_SWEEPS};
use super::unit::{self, Purpose};
use super::weights::Read;
use crate::error::Result;
use crate::side::{Both, Side};
use crate::support::parallel;

/// The penalised bound of each pair.
pub(crate) type Table = BTreeMap<(usize, usize), f64>;

/// Scores every pair in `ranges`, and calls `done` after each. `rank_of` gives the singular
/// vectors for a pair.
///
/// The largest model is fitted once, and merged down one community at a time. Then the leading
/// pair and its neighbours get a search of their own, until the leader stays.
pub(crate) fn table(
    read: &Read<'_>,
    ranges: &Both<RangeInclusive<usize>>,
    rank_of: &(dyn Fn(Both<usize>) -> usize + Sync),
    seed: u64,
    done: &(dyn Fn() -> Result<()> + Sync),
) -> Result<Table> {
    let (component, top) = (read.component(), Both::new(|side| *ranges[side].end()));
    // The widest SVD comes first, and then serves every pair.
    let starts = |counts| starts::spectral(component, counts, rank_of(counts), seed);
    let widest = [starts(top)?];
    // All pairs share one unit. It is measured around a model rich enough to leave only noise,
    // but not so rich as to leave nothing.
    let rich = Both::new(|side| top[side].min((component.packed.shape()[side] / 2).max(2)));
    let around = if rich == top { &widest } else { &[starts(rich)?] };
    let data = &unit::measure(read, around, Purpose::Counting)?;

    let mut largest = race(data, &widest)?;
    largest.finish(data, FINE_SWEEPS)?;
    let shrink = |state: &mut State, side, count| {
        state.merge(data, side, count);
        state.converge(data, MERGE_SWEEPS)
    };
    let (mut state, mut heads) = (largest.clone(), Vec::new());
    for k in ranges.rows.clone().rev() {
        shrink(&mut state, Side::Row, k)?;
        heads.push((k, state.clone()));
    }
    let work = if data.network.is_shared() { 0 } else { 8 * data.network.edges() };
    let lines = parallel::map(work, heads, |(k, mut state)| {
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
        let scores = penalized(data, &bounds);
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
            let counts = Both::from(pair);
            let mut states = [race(data, &[starts(counts)?])?, largest.merged(data, counts)];
            states.iter_mut().try_for_each(|state| state.finish(data, SWEEPS))?;
            Ok((pair, states[0].bound.max(states[1].bound)))
        };
        for found in parallel::map(work, due, search) {
            let (pair, bound) = found?;
            bounds.entry(pair).and_modify(|known| *known = known.max(bound));
        }
    }
}

/// Gives each start a few sweeps, and the best of them a few more.
fn race(data: &Observations<'_>, starts: &[Labels]) -> Result<State> {
    let mut best = fittest(data, starts, TRIAL_SWEEPS)?;
    best.finish(data, 2 * TRIAL_SWEEPS)?;
    Ok(best)
}

/// A model contains every smaller one, so its bound is at least theirs. With one community on
/// a side the other side's explain nothing, and the bound is that of one block, which is 0.
fn penalized(data: &Observations<'_>, bounds: &Table) -> Table {
    let mut best = Table::new();
    for (&(k, l), &bound) in bounds {
        let smaller = [(k - 1, l), (k, l - 1)].into_iter().filter_map(|pair| best.get(&pair));
        let bound = smaller.fold(bound.max(0.0), |bound, &other| bound.max(other));
        best.insert((k, l), if k.min(l) == 1 { 0.0 } else { bound });
    }
    best.iter_mut().for_each(|(&pair, bound)| *bound = data.score(*bound, pair.into()));
    best
}
