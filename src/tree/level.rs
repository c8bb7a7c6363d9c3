//! The main level and the finest one of a component, read off the search's path.

use std::f64::consts::{LN_2, PI};

use super::gains::{Curve, Ending, Gain, REACH, alternatives, gains, main_count, may_go_on};
use crate::error::Result;
use crate::refine::{
    Agglomeration, ELONGATION, Estimate, Labels, Merger, Path, Purpose, Search, Transformed,
};
use crate::side::{Both, Side};

/// Halving a group of noise gains 1 / π nats a node, which is this share of the halves' entropy.
const BY_CHANCE: f64 = 1.0 / (PI * LN_2);
/// The most communities of an overfitted model. With that many, its SVD takes some seconds.
const MOST_FINE: usize = 512;

/// What the test of significance says of a component.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Communities,
    Noise,
    /// The network is too small for the test to tell, so the likelihood decides.
    Open,
}

/// One run's levels.
pub(super) struct Levels {
    pub(super) main: Both<Estimate>,
    pub(super) finest: Labels,
    pub(super) curves: Both<Curve>,
}

/// The search that all runs of a tree share.
pub(super) fn search<'a>(read: &'a Transformed<'a>, verdict: Verdict) -> Result<Search<'a>> {
    let mut search = Search::new(read, (1, 1).into(), Purpose::Selection)?;
    search.agglomerations = Agglomeration::of_sides(read, search.is_poisson())?;
    for side in Side::BOTH {
        if let Some(nodes) = &search.agglomerations[side] {
            search.least_fine[side] = 2 * main_count(&gains_of_nodes(nodes, verdict)).0;
        }
    }
    Ok(search)
}

impl Levels {
    /// Where clear communities may outnumber those of the overfitted model, that is doubled until a cliff shows.
    pub(super) fn new(search: &Search<'_>, verdict: Verdict, seed: u64) -> Result<Self> {
        let path = Path::new(search, seed)?;
        let own = gains_of_sides(&path, verdict);
        let goes_on = |gains: &Both<Vec<Gain>>| {
            Side::BOTH
                .iter()
                .all(|&side| search.agglomerations[side].is_none() && may_go_on(&gains[side]))
        };
        let most = MOST_FINE.min(search.weights.component().max_rank());
        let (mut fine, mut is_short) =
            (own.rows.len() + 1, verdict == Verdict::Communities && goes_on(&own));
        while is_short && fine < most {
            fine = most.min(2 * fine);
            let axes = (REACH * fine as f64) as usize;
            let mut wider = Search::new(search.weights, (axes, axes).into(), Purpose::Selection)?;
            wider.least_fine = (fine, fine).into();
            let path = Path::new(&wider, seed)?;
            let gains = gains_of_sides(&path, verdict);
            is_short = Side::BOTH.iter().any(|&side| may_go_on(&gains[side]));
            if !is_short
                && Side::BOTH.iter().all(|&side| main_count(&gains[side]).1 != Ending::Fading)
            {
                return Self::of_path(&path, gains, verdict);
            }
        }
        Self::of_path(&path, own, verdict)
    }

    fn of_path(path: &Path<'_>, gains: Both<Vec<Gain>>, mut verdict: Verdict) -> Result<Self> {
        let (data, search, short) = (&path.data, path.search, path.data.network.shorter_side());
        let (shape, mut chosen) =
            (data.network.shape(), Both::new(|side| main_count(&gains[side])));
        let mut curves = Both::new(|side| Curve {
            gains: gains[side].clone(),
            alternatives: Vec::new(),
            is_seeded: search.agglomerations[side].is_none(),
        });
        // If each of a few nodes has its own community on the other side, null tables have the same. Only the gains
        // of that other side can show it.
        if shape[short.other()] >= ELONGATION * shape[short]
            && chosen[short.other()] == (shape[short], Ending::Sheer)
        {
            (chosen[short], verdict) = (chosen[short.other()], Verdict::Communities);
        }
        let is_block_model = search.spectrum.gap.is_some()
            || Side::BOTH.iter().any(|&side| chosen[side].1 != Ending::Fading);
        // No penalty overrules the test, or a sheer cliff in a network that has passed it.
        let least = chosen.map(|(count, ending)| match (verdict, ending) {
            (Verdict::Communities, Ending::Sheer) => count,
            (Verdict::Communities, _) => 2,
            _ => 1,
        });
        let pruned =
            (verdict != Verdict::Noise).then(|| path.pruned(is_block_model, least)).transpose()?;
        let supported = pruned
            .filter(|pruned| verdict == Verdict::Communities || pruned.score(data) > data.margin());
        // The score of Poisson counts can be trusted to find a faint community beyond the cliff. Under any other
        // law it splits true ones.
        let is_main = supported.is_none() || (is_block_model && search.is_poisson());
        let mut finest = supported.map_or_else(|| path.level((1, 1).into()), Ok)?;
        if is_main {
            return Ok(Self { main: path.polished(&mut finest)?, finest: finest.labels(), curves });
        }
        let main = Both::try_new(|side| {
            let ((count, ending), nodes) = (chosen[side], search.agglomerations[side].as_ref());
            let supported = finest.communities()[side].max(least[side]);
            let most = match (ending, verdict) {
                // Null tables have already taken off what chance gives.
                (Ending::Fading, Verdict::Communities) if nodes.is_some() => count.max(supported),
                // With so few edges, the penalty hides a community that a person sees.
                (Ending::Fading, Verdict::Open) => {
                    supported + usize::from(2 * supported < shape[side])
                }
                _ => supported,
            };
            let count = count.min(most);
            if ending == Ending::Fading {
                curves[side].alternatives = alternatives(&gains[side], count, most);
            }
            match nodes {
                Some(nodes) => path.side_from(side, &nodes.polished(count)),
                None => path.against_fine(side, count, None),
            }
        })?;
        search.extend(&mut finest)?;
        Ok(Self { main, finest: finest.labels(), curves })
    }
}

fn gains_of_sides(path: &Path<'_>, verdict: Verdict) -> Both<Vec<Gain>> {
    Both::new(|side| match &path.search.agglomerations[side] {
        Some(nodes) => gains_of_nodes(nodes, verdict),
        None => gains_of_communities(path, side),
    })
}

/// Those of a side that starts from single nodes. Where the test is open, the null tables have no say either.
fn gains_of_nodes(nodes: &Agglomeration, verdict: Verdict) -> Vec<Gain> {
    let by_chance =
        nodes.by_chance.iter().map(|&loss| if verdict == Verdict::Open { 0.0 } else { loss });
    gains(nodes.merges.iter().map(|merge| merge.loss).zip(by_chance).rev())
}

/// Those of a side that starts from the communities of the overfitted model.
fn gains_of_communities(path: &Path<'_>, side: Side) -> Vec<Gain> {
    let of_merger = |merger: Merger| {
        let values = merger.merges().into_iter().rev().map(|merge| {
            let sizes = merge.sizes.map(|size| size.max(1.0));
            let entropy: f64 =
                sizes.iter().map(|size| size * libm::log((sizes[0] + sizes[1]) / size)).sum();
            (merge.loss / path.data.total, BY_CHANCE * entropy / path.data.total)
        });
        // Without noise there can be fewer kinds of node than clusters, and the rest would gain nothing.
        gains(values.chain(std::iter::repeat((0.0, 0.0))).take(path.search.clusters()[side] - 1))
    };
    // The discount on a few nodes keeps hubs from counting, but would hide a cliff after many small communities.
    let plain = of_merger(Merger::without_discount(path.fine.groups(side)));
    if main_count(&plain).1 == Ending::Fading {
        of_merger(Merger::new(path.fine.groups(side)))
    } else {
        plain
    }
}
