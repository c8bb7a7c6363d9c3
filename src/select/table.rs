//! The score of every pair (K, L) on one component.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::error::Result;
use crate::refine::tuning::TRIAL_SWEEPS;
use crate::refine::{Path, PriorKind, Purpose, Search, Transformed};
use crate::side::{Both, Side};

/// The penalised bound of each pair.
pub(super) type Table = BTreeMap<(usize, usize), f64>;

/// Scores every pair in `ranges`, and calls `done` after each.
///
/// The path is merged down one community at a time, with a few sweeps at each level, so only two levels are held.
pub(super) fn table(
    weights: &Transformed<'_>,
    ranges: &Both<RangeInclusive<usize>>,
    seed: u64,
    done: &mut dyn FnMut() -> Result<()>,
) -> Result<Table> {
    let search = Search::new(weights, Both::new(|side| *ranges[side].end()), Purpose::Selection)?;
    let path = Path::new(&search, seed)?;
    let (data, mut head, mut bounds) = (&path.data, path.fine.clone(), Table::new());
    Side::BOTH.into_iter().for_each(|side| head.soften(data, side, PriorKind::Softmax));
    for k in ranges.rows.clone().rev() {
        head.merge(data, Side::Row, k);
        head.merge(data, Side::Col, *ranges.cols.end());
        head.converge(data, TRIAL_SWEEPS)?;
        let mut state = head.clone();
        for l in ranges.cols.clone().rev() {
            state.merge(data, Side::Col, l);
            state.converge(data, TRIAL_SWEEPS)?;
            bounds.insert((k, l), state.bound);
            done()?;
        }
    }
    // Those merges come in a fixed order, which can lose a faint community. Pruning takes the cheapest first.
    let pruned = path.pruned((1, 1).into())?;
    let known = bounds.entry(pruned.communities().pair());
    known.and_modify(|bound| *bound = bound.max(pruned.bound));
    // A model contains every smaller one, so its bound is at least theirs. With one community on a side the
    // other side's explain nothing, and the bound is that of one block, which is 0.
    let mut best = Table::new();
    for ((k, l), bound) in bounds {
        let smaller = [(k - 1, l), (k, l - 1)].into_iter().filter_map(|pair| best.get(&pair));
        let bound = smaller.fold(bound.max(0.0), |bound, &other| bound.max(other));
        best.insert((k, l), if k.min(l) == 1 { 0.0 } else { bound });
    }
    best.iter_mut().for_each(|(&pair, bound)| *bound = data.score(*bound, pair.into()));
    Ok(best)
}
