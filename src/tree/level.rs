//! The main level and the finest one of a component, read off the search's path.

use std::f64::consts::{LN_2, PI};

use super::gains::{
    Curve, Ending, Gain, REACH, all_matter, alternatives, gains, main_count, may_go_on,
};
use crate::error::Result;
use crate::refine::{
    Agglomeration, Estimate, Labels, Merger, Path, Purpose, Search, State, Transformed,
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
    /// It has failed, so only the clearest of cliffs can split it.
    Noise,
    /// It has failed, and is too small for a cliff to mean much, in a network that is not itself too small.
    TinyNoise,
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
    let chosen = Both::new(|side| {
        search.agglomerations[side]
            .as_ref()
            .map(|nodes| main_count(&gains_of_nodes(nodes, verdict)))
    });
    search.least_fine = chosen.map(|chosen| chosen.map_or(0, |chosen| 2 * chosen.0));
    if verdict != Verdict::Communities {
        let network = &read.component().packed;
        let cliffs = chosen
            .rows
            .zip(chosen.cols)
            .map(Both::from)
            .filter(|&chosen| is_clear(chosen, network.shape()));
        search.measure_unit(
            cliffs.map(|cliffs| counts_at_cliff(cliffs, network.shape()).map(|chosen| chosen.0)),
        )?;
    }
    Ok(search)
}

/// Whether the gains show communities that null tables may have too, so that the test cannot see them. Null tables
/// keep the nodes' totals, which can give a clear group away. And if each node of the shorter side has a community of
/// its own on the other, only the other's gains can show it.
fn is_clear(chosen: Both<(usize, Ending)>, shape: Both<usize>) -> bool {
    let chosen = counts_at_cliff(chosen, shape);
    chosen.rows.1 == Ending::Sheer && chosen.cols.1 == Ending::Sheer
}

/// A sheer cliff at as many communities as the other side has nodes makes each of those a community.
fn counts_at_cliff(chosen: Both<(usize, Ending)>, shape: Both<usize>) -> Both<(usize, Ending)> {
    let each_node = |side| (shape[side], Ending::Sheer);
    Both::new(
        |side| if chosen[side.other()] == each_node(side) { each_node(side) } else { chosen[side] },
    )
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

    fn of_path(path: &Path<'_>, gains: Both<Vec<Gain>>, verdict: Verdict) -> Result<Self> {
        let (data, search, shape) = (&path.data, path.search, path.data.network.shape());
        let chosen = counts_at_cliff(Both::new(|side| main_count(&gains[side])), shape);
        let mut curves = Both::new(|side| Curve {
            gains: gains[side].clone(),
            alternatives: Vec::new(),
            is_seeded: search.agglomerations[side].is_none(),
        });
        let is_clear = is_clear(chosen, shape);
        let is_block_model = search.spectrum.gap.is_some()
            || Side::BOTH.iter().any(|&side| chosen[side].1 != Ending::Fading);
        let least = chosen.map(|(count, ending)| match verdict {
            // No penalty overrules a sheer cliff, or the test.
            _ if is_clear => count,
            Verdict::Communities if ending == Ending::Sheer => count,
            Verdict::Communities => 2,
            _ => 1,
        });
        let counts = Both::new(|side| match chosen[side] {
            (_, Ending::Fading) => least[side]..=usize::MAX,
            // Beyond a cliff, at most one community that gains no more than chance is worth a trial.
            (count, _) => {
                let last = gains[side].iter().rfind(|gain| gain.value() > gain.by_chance());
                least[side]..=last.map_or(count, |last| last.count().max(count)) + 1
            }
        });
        let may_split = match verdict {
            Verdict::Communities | Verdict::Open => true,
            Verdict::Noise => is_clear,
            Verdict::TinyNoise => false,
        };
        let pruned = may_split.then(|| path.pruned(is_block_model, counts)).transpose()?;
        let supported = pruned
            .filter(|pruned| verdict == Verdict::Communities || pruned.score(data) > data.margin());
        // The score of Poisson counts can be trusted to find a faint community beyond the cliff. Under any other
        // law it splits true ones, and those splits gain little. The overfitted model blurs a faint community, so
        // that is judged on the supported level itself.
        let all_matter = |finest: &State, side: Side| {
            let merges = Merger::without_discount(finest.groups(side)).merges();
            search.agglomerations[side].is_none()
                && all_matter(merges.iter().map(|merge| merge.loss))
        };
        let is_main = supported.as_ref().is_none_or(|finest| {
            (is_block_model && search.is_poisson())
                || (search.spectrum.is_simple()
                    && Side::BOTH.iter().all(|&side| all_matter(finest, side)))
        });
        let mut finest = supported.map_or_else(|| path.level((1, 1).into()), Ok)?;
        if is_main {
            let main = path.polished(&mut finest)?;
            return Ok(Self {
                finest: Both::new(|side| main[side].posteriors.labels()),
                main,
                curves,
            });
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

/// Those of a side that starts from single nodes. Unless it has passed the test, null tables have no say.
fn gains_of_nodes(nodes: &Agglomeration, verdict: Verdict) -> Vec<Gain> {
    let by_chance = nodes
        .by_chance
        .iter()
        .map(|&loss| if verdict == Verdict::Communities { loss } else { 0.0 });
    gains(nodes.merges.iter().map(|merge| merge.loss).zip(by_chance).rev())
}

/// Those of a side that starts from the communities of the overfitted model.
fn gains_of_communities(path: &Path<'_>, side: Side) -> Vec<Gain> {
    // The discount on a few nodes would hide a cliff after many small communities.
    let merges = Merger::without_discount(path.fine.groups(side)).merges();
    let values = merges.into_iter().rev().map(|merge| {
        let sizes = merge.sizes.map(|size| size.max(1.0));
        let entropy: f64 =
            sizes.iter().map(|size| size * libm::log((sizes[0] + sizes[1]) / size)).sum();
        (merge.loss / path.data.total, BY_CHANCE * entropy / path.data.total)
    });
    // Without noise there can be fewer kinds of node than clusters, and the rest would gain nothing.
    gains(values.chain(std::iter::repeat((0.0, 0.0))).take(path.search.clusters()[side] - 1))
}
