//! The main level and the finest one, read off the search's path.

use std::f64::consts::{LN_2, PI};

use crate::error::Result;
use crate::refine::{Estimate, Group, Labels, Merger, Path, State, Weights};
use crate::side::{Both, Side};

/// Halving a group of noise gains 1 / π nats a node, which is this share of the halves' entropy.
const BY_CHANCE: f64 = 1.0 / (PI * LN_2);
/// A level stands at a cliff if its last community gains this many times its penalty. Where gains fade, the last
/// that is supported gains a few times its own.
const CLIFF: f64 = 10.0;

/// One run's levels.
pub(super) struct Levels {
    pub(super) main: Both<Estimate>,
    pub(super) finest: Labels,
}

impl Levels {
    /// `is_significant` is `None` where the network is too small to tell.
    pub(super) fn new(path: &Path<'_>, is_significant: Option<bool>) -> Result<Self> {
        let (data, search) = (&path.data, path.search);
        let pruned = (is_significant != Some(false)).then(|| path.pruned()).transpose()?;
        let supported = pruned.filter(|pruned| pruned.score(data) > data.margin());
        // A hub can blur the gap in the singular values, but not the cliff in the gains.
        let has_cliff = |state: &State| {
            Side::BOTH.into_iter().all(|side| {
                let (communities, last) =
                    (state.communities(), Merger::new(state.groups(side)).cheapest());
                4 * communities[side] <= path.fine.communities()[side]
                    && last.is_some_and(|last| {
                        last.1 > CLIFF * data.marginal_penalty(communities, side)
                    })
            })
        };
        // The logarithm bends a block model into one with faint communities that differ in degree.
        let is_block_model = search.weights.weights != Weights::Logarithm
            && (search.spectrum.gap.is_some() || supported.as_ref().is_some_and(has_cliff));
        let is_main = is_block_model || supported.is_none();
        let least = 1 + usize::from(is_significant == Some(true));
        let mut finest = supported.map_or_else(|| path.level((least, least).into()), Ok)?;
        let main = if is_main {
            path.polished(&mut finest)?
        } else {
            let count = |side| {
                let (supported, nodes) = (finest.communities()[side], data.network.shape()[side]);
                // In a table that is too small to test, the allowances for chance hide a community that a person sees.
                let (most, by_chance) = match is_significant {
                    None => (supported + usize::from(2 * supported < nodes), 0.0),
                    Some(_) => (supported, BY_CHANCE),
                };
                main_count(path.fine.groups(side), most, by_chance)
                    .max(search.spectrum.gap.unwrap_or(1))
            };
            let main = path.refined(Both::new(count), None)?;
            search.extend(&mut finest)?;
            main
        };
        Ok(Self { main, finest: finest.labels() })
    }
}

/// Where gains fade smoothly, the likelihood has no answer. This is the count K, from 2 to `most`, at which
/// merging `groups` leaves the most information over the cube root of K. Each split's information is less
/// the share of its entropy that it would gain `by_chance`.
fn main_count(groups: Vec<Group>, most: usize, by_chance: f64) -> usize {
    let (mut merger, mut gains) = (Merger::new(groups), Vec::new());
    while let Some((pair, loss)) = merger.cheapest() {
        let sizes = pair.map(|group| merger.groups[group].size().max(1.0));
        let entropy: f64 =
            sizes.map(|size| size * libm::log((sizes[0] + sizes[1]) / size)).iter().sum();
        gains.push(loss - by_chance * entropy);
        merger.join(pair);
    }
    let (mut information, mut best) = (0.0, (f64::MIN, 1));
    for (count, gain) in (2..=most).zip(gains.into_iter().rev()) {
        information += gain;
        let value = information / libm::cbrt(count as f64);
        if value > best.0 {
            best = (value, count);
        }
    }
    best.1
}
