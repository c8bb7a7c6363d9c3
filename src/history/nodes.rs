//! Which nodes of the periods are the same.

use crate::error::{Result, ensure};
use crate::network::{Interner, Roster};
use crate::side::Side;

/// For each period, its nodes' numbers among those of all periods, and how many there are.
///
/// Each period has its number of nodes, and their names if they have any.
pub(super) fn matched(
    side: Side,
    periods: &[(usize, Option<&Roster>)],
) -> Result<(Vec<Vec<u32>>, usize)> {
    let filled = || periods.iter().enumerate().filter(|(_, period)| period.0 > 0);
    let Some((named, _)) = filled().find(|(_, period)| period.1.is_some()) else {
        let numbers = periods.iter().map(|period| (0..period.0 as u32).collect()).collect();
        return Ok((numbers, periods.iter().map(|period| period.0).max().unwrap_or(0)));
    };
    let (mut names, mut numbers, mut last_seen) = (Interner::default(), Vec::new(), Vec::new());
    for (period, &(nodes, roster)) in periods.iter().enumerate() {
        ensure!(
            nodes == 0 || roster.is_some(),
            "the {side}s have names in period {named}, but not in period {period}"
        );
        let own: Vec<u32> = roster
            .iter()
            .flat_map(|roster| roster.names())
            .map(|name| names.number(name))
            .collect();
        last_seen.resize(names.len(), usize::MAX);
        for (local, &node) in own.iter().enumerate() {
            let is_first = std::mem::replace(&mut last_seen[node as usize], period) != period;
            ensure!(is_first, "{side} {local} of period {period} has the name of an earlier one");
        }
        numbers.push(own);
    }
    Ok((numbers, names.len()))
}
