//! How many communities the data supports, with no range to search.
//!
//! A model with plenty of communities is pruned of those that do not pay. What is left is one of
//! three things, and only the last calls for a wider model.

use super::degrees::use_degrees;
use super::em::State;
use super::labels::Labels;
use super::merger::Merger;
use super::moves::Likeness;
use super::observations::Observations;
use super::search::finer;
use super::starts;
use super::tuning::{
    CLIFF, FINE_SWEEPS, LUCK_OF_MANY, LUCK_OF_TWO, MERGE_SWEEPS, PATIENCE, ROUNDS,
    SATURATION_SHARE, STEEP_GAIN, TINY_NETWORK, TRIAL_SWEEPS, WIDTHS,
};
use super::unit::{self, Purpose};
use super::weights::{Baseline, Read};
use crate::error::Result;
use crate::side::{Both, Side};
use crate::support::random;

/// What a component turns out to be.
pub(super) enum Grown {
    /// Nothing stands out from noise.
    Noise,
    /// A block model: its last community gains far more than its price, and the next gains nothing.
    Blocks(State),
    /// Structure at every scale, whose gains fade smoothly. `wide` has not been pruned.
    Fading { wide: Box<State>, supported: State },
}

/// Also gives the observations that the states belong to.
pub(super) fn grow<'a>(read: &'a Read<'_>, seed: u64) -> Result<(Observations<'a>, Grown)> {
    let component = read.component();
    // The second model's vectors come first, so that one SVD serves both.
    starts::vectors(component, WIDTHS[1].1)?;
    let start = [starts::rough(component, WIDTHS[0], seed)?];
    let is_tiny = component.packed.edges() < TINY_NETWORK;
    let purpose = if is_tiny { Purpose::Labelling } else { Purpose::Counting };
    let data = unit::measure(read, &start, purpose)?;
    let grown = grow_from(read, &data, &start[0], seed)?;
    Ok((data, grown))
}

fn grow_from(read: &Read<'_>, data: &Observations<'_>, start: &Labels, seed: u64) -> Result<Grown> {
    let mut wide = converged(data, State::from_labels(data, start))?;
    let (mut supported, mut is_cliff) = support(data, &wide, seed)?;
    if !stands_out(read, data, &supported)? {
        return Ok(Grown::Noise);
    }
    for &(count, rank) in &WIDTHS[1..] {
        if is_cliff {
            break;
        }
        let start = starts::spectral(read.component(), (count, count).into(), rank, seed)?;
        let before = wide.score(data);
        wide = converged(data, State::from_labels(data, &start))?;
        let rival = support(data, &wide, seed)?;
        if rival.0.score(data) > supported.score(data) {
            (supported, is_cliff) = rival;
        }
        if wide.score(data) - before < before.abs().min(STEEP_GAIN * data.total) {
            break;
        }
    }
    if !is_cliff {
        return Ok(Grown::Fading { wide: Box::new(wide), supported });
    }
    let counts = supported.counts();
    data.order()
        .into_iter()
        .try_for_each(|side| use_degrees(data, &mut supported, side, counts))?;
    Ok(Grown::Blocks(supported))
}

fn converged(data: &Observations<'_>, mut state: State) -> Result<State> {
    state.converge(data, FINE_SWEEPS).map(|()| state)
}

/// The communities of `wide` that pay, and whether they stand at a cliff.
///
/// Pruning can merge the wrong pair. So a model that looks finished is split and pruned again, until
/// that finds no more communities.
fn support(data: &Observations<'_>, wide: &State, seed: u64) -> Result<(State, bool)> {
    let mut best = prune(data, wide.clone())?;
    // If every community of a full-sized model pays, it is simply too narrow.
    if total(&best) == total(wide) && is_full(wide) {
        return Ok((best, false));
    }
    for round in 0..ROUNDS {
        let is_cliff = has_cliff(data, &best)?;
        if !is_cliff && total(&best) > 2 {
            break;
        }
        let split = best.split(data, finer(data, best.counts()), random::derive(seed, round));
        let rival = prune(data, converged(data, split)?)?;
        let is_better = rival.score(data) > best.score(data);
        let has_grown = is_better && total(&rival) > total(&best);
        if is_better {
            best = rival;
        }
        if !has_grown {
            return Ok((best, is_cliff));
        }
    }
    Ok((best, false))
}

/// Merges the communities that do not pay for themselves.
///
/// Halves that noise has parted can differ more in their edges than two true communities that differ
/// mainly in degree. So where few communities are left, that order of merging gets a turn too.
fn prune(data: &Observations<'_>, state: State) -> Result<State> {
    let state = prune_by(data, state, Likeness::Edges)?;
    if is_full(&state) { Ok(state) } else { prune_by(data, state, Likeness::EdgesAndDegree) }
}

fn total(state: &State) -> usize {
    state.counts().rows + state.counts().cols
}

/// Whether it has as many communities as the first model can hold.
fn is_full(state: &State) -> bool {
    total(state) >= 2 * WIDTHS[0].0
}

fn prune_by(data: &Observations<'_>, mut state: State, likeness: Likeness) -> Result<State> {
    let (mut best, mut misses) = (state.clone(), 0);
    while misses < PATIENCE {
        let counts = state.counts();
        let offer = |side| {
            let merger = Merger::new(state.groups(side, likeness));
            Some((merger.cheapest(|_, _| true)?.1 - data.price(counts, side), side, merger))
        };
        let offers = Side::BOTH.into_iter().filter_map(offer);
        let Some((_, side, mut merger)) = offers.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        // What loses under half its price cannot pay, and needs no trial of its own.
        merger.reduce(counts[side] - 1, 0.5 * data.price(counts, side));
        state.regroup(data, side, &merger.groups);
        state.converge(data, MERGE_SWEEPS)?;
        misses += 1;
        if state.score(data) > best.score(data) {
            (best, misses) = (state.clone(), 0);
        }
    }
    Ok(best)
}

/// Whether either side's last community gains far more than its price. The side with more
/// communities may well have a faint one.
fn has_cliff(data: &Observations<'_>, state: &State) -> Result<bool> {
    for side in Side::BOTH {
        let mut merger = Merger::new(state.groups(side, Likeness::Edges));
        let Some((pair, loss)) = merger.cheapest(|_, _| true) else { continue };
        let height =
            CLIFF * data.price(Both::new(|s| state.counts()[s] - usize::from(s == side)), side);
        // Sweeps win back some of the loss, so they are needed only where it is large.
        if loss < height {
            continue;
        }
        let mut less = state.clone();
        merger.join(pair);
        less.regroup(data, side, &merger.groups);
        less.converge(data, TRIAL_SWEEPS)?;
        if state.score(data) - less.score(data) > height {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether a model shows communities, and not one of the two things that noise can imitate.
fn stands_out(read: &Read<'_>, data: &Observations<'_>, state: &State) -> Result<bool> {
    let score = state.score(data);
    if score <= data.margin() || data.network.edges() < TINY_NETWORK {
        return Ok(score > data.margin());
    }
    // The unit of many communities is too small if they fit by luck, so all is judged in that of
    // the first split.
    let mut first = converged(data, state.merged(data, Both { rows: 2, cols: 2 }))?;
    let is_hubs = is_saturation(&first) && first.score(data) > SATURATION_SHARE * score;
    let labels = first.labels();
    let unit = unit::around(&Baseline::new(data.network, &labels), read.typical, Purpose::Counting);
    let own = Observations::new(data.network, unit, data.observer);
    first = converged(&own, State::from_labels(&own, &labels))?;
    let nodes = (data.network.shape().rows + data.network.shape().cols) as f64;
    let (of_two, of_many) = (first.score(&own), score * data.unit / unit);
    Ok(!is_hubs && (of_two > LUCK_OF_TWO * nodes || of_many > LUCK_OF_MANY * nodes))
}

/// Whether a 2 x 2 model only sets hubs apart. Two hubs share one edge at most, and a logarithm
/// flattens its weight, so their block has less than their degrees predict. Yet unlike communities,
/// both kinds of node prefer the same partners.
fn is_saturation(state: &State) -> bool {
    let (blocks, sizes) =
        (state.profiles(Side::Col), Both::new(|s| state.beliefs[s].posteriors.sizes()));
    if blocks.shape() != (2, 2) {
        return false;
    }
    let means = blocks.map_with_location(|k, l, block| block / (sizes.rows[k] * sizes.cols[l]));
    let (k, l) = means.iamax_full();
    let (hubs, neither) = (means[(k, l)], means[(1 - k, 1 - l)]);
    let mixed = [means[(k, 1 - l)], means[(1 - k, l)]];
    mixed.iter().all(|&mean| mean > neither) && hubs * neither < mixed[0] * mixed[1]
}
