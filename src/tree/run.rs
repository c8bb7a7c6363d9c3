//! One run of the search on one component: its main level and its finest.

use super::distinct::distinct_counts;
use super::gains::{Curve, alternatives, broad_count, gains};
use super::level::{Evidence, Reason, Verdict, main_level};
use crate::error::Result;
use crate::refine::tuning::MOST_DOUBLED;
use crate::refine::{Estimate, Labels, Merger, Path, Purpose, Search};
use crate::side::{Both, Side};

/// What a run has found besides the labels of its main level.
pub(super) struct Run {
    pub(super) counts: Both<usize>,
    pub(super) finest: Labels,
    pub(super) curves: Both<Curve>,
    pub(super) reason: Reason,
}

impl Run {
    /// Also gives the main level.
    pub(super) fn new(
        search: &Search<'_>,
        verdict: Verdict,
        seed: u64,
    ) -> Result<(Both<Estimate>, Self)> {
        let (path, network) = (Path::new(search, seed)?, &search.weights.component().packed);
        let (data, shape) = (&path.data, path.data.network.shape());
        let gains = Both::new(|side| {
            gains(Merger::new(path.fine.groups(side)).merges(), data.total, shape[side])
        });
        let broad = Both::new(|side| broad_count(&gains[side]));
        let distinct = distinct_counts(&path, broad)?;
        // So many distinct communities may be only those that the singular vectors had room for.
        if verdict == Verdict::Passed
            && search.is_cut_short()
            && search.axes <= MOST_DOUBLED.min(3 * distinct.rows.max(distinct.cols))
        {
            let communities = (2 * search.axes, 2 * search.axes).into();
            return Self::new(
                &Search::new(search.weights, communities, Purpose::Selection)?,
                verdict,
                seed,
            );
        }
        let has_many_cycles = network.edges() >= 2 * (network.shape().rows + network.shape().cols);
        let evidence = Evidence {
            verdict,
            broad,
            distinct,
            has_many_cycles,
            is_poisson: search.diagnosis.is_poisson,
        };
        let finest = evidence.least().map(|least| path.pruned(least)).transpose()?;
        // Against a single community, those of the other side explain nothing.
        let finest =
            finest.filter(|finest| finest.communities().rows.min(finest.communities().cols) > 1);
        let supported = finest.as_ref().map_or((1, 1).into(), |finest| finest.communities());
        let (counts, reason) = main_level(evidence, supported);
        let curves = Both::new(|side| {
            let is_broad = reason == Reason::Broad && counts[side] > distinct[side];
            let range = distinct[side]..=if is_broad { supported[side] } else { 0 };
            let alternatives = alternatives(&gains[side], counts[side], range);
            Curve {
                gains: gains[side].clone(),
                alternatives,
                is_seeded: search.fine[side] < shape[side],
            }
        });
        let main = path.refined(counts, None)?;
        let finest = match finest.filter(|_| supported != counts) {
            Some(mut finest) => search.extend(&mut finest).map(|_| finest.labels())?,
            None => Both::new(|side: Side| main[side].posteriors.labels()),
        };
        Ok((main, Self { counts, finest, curves, reason }))
    }
}
