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

/// Where each node has edges. An *appearance* is one node in one such period.
pub(crate) struct Appearances {
    /// Each appearance's period, and the node's number there; one node after another, in order of time.
    pub(crate) places: Vec<(u32, u32)>,
    /// Where each node's appearances start, and the last end.
    pub(crate) starts: Vec<usize>,
    /// For each period, the appearance of each of its nodes, if it has an edge.
    pub(crate) indices: Vec<Vec<Option<usize>>>,
}

impl Appearances {
    /// `periods` gives, for the nodes of each, their numbers among all `nodes`.
    pub(crate) fn new(nodes: usize, periods: &[Vec<Option<u32>>]) -> Self {
        let mut starts = vec![0; nodes + 1];
        periods.iter().flatten().flatten().for_each(|&node| starts[node as usize + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let (mut next, mut places) = (starts.clone(), vec![(0, 0); starts[nodes]]);
        let mut indices = Vec::new();
        for (period, numbers) in (0..).zip(periods) {
            let mut record = |(local, node): (u32, &Option<u32>)| {
                let next = &mut next[(*node)? as usize];
                places[*next] = (period, local);
                Some(std::mem::replace(next, *next + 1))
            };
            indices.push((0..).zip(numbers).map(&mut record).collect());
        }
        Self { places, starts, indices }
    }

    /// The place of the same node's appearance before the one `at`, or after it.
    pub(super) fn beside(&self, at: usize, is_before: bool) -> Option<(u32, u32)> {
        let (border, other) = if is_before { (at, at.checked_sub(1)?) } else { (at + 1, at + 1) };
        self.starts.binary_search(&border).is_err().then(|| self.places[other])
    }
}
