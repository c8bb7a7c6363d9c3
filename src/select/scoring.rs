//! Scores the pairs on each component, and combines the components.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::Score;
use super::table::{Table, table};
use crate::error::{Error, Result, ensure, invalid};
use crate::pipeline::{Job, Part, Prepared};
use crate::progress::Stage;
use crate::refine::Transformed;
use crate::side::{Both, Side};

/// Far more than anyone compares, and few enough to finish.
const MAX_PAIRS: usize = 10_000;

pub(super) const NO_EQUAL_PAIR: &str =
    "joint clustering needs K = L, but the ranges have no such pair";

type Ranges = Both<RangeInclusive<usize>>;
/// For each pair, its best score and how that shares the communities among the components.
type Combined = BTreeMap<(usize, usize), (f64, Vec<Both<usize>>)>;

pub(super) struct Scored {
    pub(super) scores: Vec<Score>,
    pub(super) best: Score,
    pub(super) shares: Vec<Both<usize>>,
    pub(super) at_edge: bool,
}

pub(super) fn score(
    job: Job<'_>,
    prepared: &Prepared,
    reads: &[Transformed<'_>],
    ranges: &Ranges,
) -> Result<Scored> {
    let parts = prepared.parts.len();
    let room = Both::new(|side| prepared.parts.iter().map(|part| part.room(side)).sum::<usize>());
    for side in Side::BOTH {
        if *ranges[side].start() > room[side] {
            return Err(Error::TooManyCommunities {
                side,
                requested: *ranges[side].start(),
                limit: room[side],
            });
        }
    }
    // Every other component takes at least one community.
    let ranges_of = |part: &Part| {
        Both::new(|side| {
            let start = if parts == 1 { *ranges[side].start() } else { 1 };
            start..=part.room(side).min(ranges[side].end() - (parts - 1))
        })
    };
    let ranges_of = prepared.parts.iter().map(ranges_of).collect::<Vec<_>>();
    let pairs = |r: &Ranges| r.rows.clone().count().saturating_mul(r.cols.clone().count());
    let total = ranges_of.iter().map(pairs).fold(0, usize::saturating_add);
    ensure!(total <= MAX_PAIRS, "the ranges make {total} pairs; the limit is {MAX_PAIRS}");

    let mut finished = 0;
    let mut done = || {
        finished += 1;
        job.settings.observer.report(Stage::Selecting, finished, Some(total))
    };
    let mut combined = Combined::from([((0, 0), (0.0, Vec::new()))]);
    for (read, own) in reads.iter().zip(&ranges_of) {
        let table = if (*own.rows.end(), *own.cols.end()) == (1, 1) {
            done().map(|()| Table::from([((1, 1), 0.0)]))?
        } else {
            table(read, own, job.settings.seed, &mut done)?
        };
        combined = combine(&combined, &table, ranges);
    }
    let is_allowed = |k: &usize, l: &usize| {
        ranges.rows.contains(k) && ranges.cols.contains(l) && (k == l || !job.settings.joint)
    };
    combined.retain(|(k, l), _| is_allowed(k, l));

    let scores: Vec<Score> =
        combined.iter().map(|(&(k, l), entry)| Score { k, l, value: entry.0 }).collect();
    let best = *(scores.iter().rev().max_by(|a, b| a.value.total_cmp(&b.value)))
        .ok_or_else(|| invalid!("{NO_EQUAL_PAIR}"))?;
    let at_edge = Side::BOTH.into_iter().any(|side| {
        let (count, start, end) =
            (side.pick((best.k, best.l)), *ranges[side].start(), *ranges[side].end());
        start < end && ((count == end && end < room[side]) || (count == start && start > parts))
    });
    let shares = combined.remove(&(best.k, best.l)).map(|entry| entry.1).unwrap_or_default();
    Ok(Scored { scores, best, shares, at_edge })
}

/// Adds one more component in every way that stays within `ranges`.
fn combine(before: &Combined, table: &Table, ranges: &Ranges) -> Combined {
    let mut after = Combined::new();
    for (&(k, l), (sum, shares)) in before {
        for (&share, score) in table {
            let (pair, sum) = ((k + share.0, l + share.1), sum + score);
            let fits = pair.0 <= *ranges.rows.end() && pair.1 <= *ranges.cols.end();
            if fits && after.get(&pair).is_none_or(|known| sum > known.0) {
                after.insert(pair, (sum, [&shares[..], &[share.into()]].concat()));
            }
        }
    }
    after
}
