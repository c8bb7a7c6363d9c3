//! What each further community gains, and the number of broad communities that follows from those gains.

use std::f64::consts::{LN_2, PI};
use std::ops::RangeInclusive;

use crate::refine::Merge;
use crate::refine::tuning::CHANCE_AT;

/// What one more community gains. [`Tree::gains`](super::Tree::gains) has one for each number of communities, and
/// an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Gain {
    count: usize,
    value: f64,
    by_chance: f64,
    score: f64,
}

impl Gain {
    /// The number of communities.
    pub fn count(&self) -> usize {
        self.count
    }

    /// What the last of them adds to the mutual information between the two ends of an edge, in nats.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// What it would add in a network without communities.
    pub fn by_chance(&self) -> f64 {
        self.by_chance
    }

    /// All that the communities so far gain beyond chance, over the cube root of their number.
    pub fn score(&self) -> f64 {
        self.score
    }
}

/// The gains of one side, as a tree keeps them. It is part of the stored format.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Curve {
    pub(crate) gains: Vec<Gain>,
    /// The counts that are nearly as good as the one that was chosen.
    pub(crate) alternatives: Vec<usize>,
    /// Whether the side started from k-means in any component, so that the seed had a say.
    pub(crate) is_seeded: bool,
}

impl Curve {
    /// The curve of a component, in a network whose other components have that many communities.
    pub(super) fn beside(mut self, others: usize) -> Self {
        self.gains.iter_mut().for_each(|gain| gain.count += others);
        self.alternatives.iter_mut().for_each(|count| *count += others);
        self
    }

    /// Whether its numbers are finite, and its counts run on without a gap.
    #[cfg(feature = "serde")]
    pub(super) fn is_sound(&self) -> bool {
        self.gains
            .iter()
            .all(|gain| [gain.value, gain.by_chance, gain.score].iter().all(|x| x.is_finite()))
            && self.gains.is_sorted_by(|a, b| a.count.checked_add(1) == Some(b.count))
            && self
                .alternatives
                .iter()
                .all(|&count| self.gains.iter().any(|gain| gain.count == count))
    }
}

/// The gains from two communities up, from the `merges` of that many `nodes` with that many `observations`.
///
/// What a community gains by chance is estimated twice, and the larger counts. One estimate is the gain of a
/// community so far down the path that few networks have it. The other is what halving normal noise would gain.
pub(super) fn gains(merges: Vec<Merge>, observations: f64, nodes: usize) -> Vec<Gain> {
    /// Halving a group of noise gains 1 / π nats a node, which is this share of the halves' entropy.
    const OF_ENTROPY: f64 = 1.0 / (PI * LN_2);
    let far = (CHANCE_AT * (nodes as f64).sqrt()) as usize;
    let of_far = merges.get(merges.len().saturating_sub(far)).map_or(0.0, |merge| merge.loss);
    let mut beyond_chance = 0.0;
    let gain = |(count, Merge { sizes, loss }): (usize, Merge)| {
        let sizes = sizes.map(|size| size.max(1.0));
        let entropy: f64 =
            sizes.iter().map(|size| size * libm::log((sizes[0] + sizes[1]) / size)).sum();
        let (value, by_chance) =
            (loss / observations, of_far.max(OF_ENTROPY * entropy) / observations);
        beyond_chance += value - by_chance;
        Gain { count, value, by_chance, score: beyond_chance / libm::cbrt(count as f64) }
    };
    (2..).zip(merges.into_iter().rev()).map(gain).collect()
}

/// The count with the best score; the least, if several tie.
pub(super) fn broad_count(gains: &[Gain]) -> usize {
    gains.iter().rev().max_by(|a, b| a.score.total_cmp(&b.score)).map_or(1, Gain::count)
}

/// The other counts in this `range` whose score is nearly that of the `chosen` one.
pub(super) fn alternatives(
    gains: &[Gain],
    chosen: usize,
    range: RangeInclusive<usize>,
) -> Vec<usize> {
    /// Two seeds' scores differ by about this share. It changes only what the summary mentions.
    const NEARLY_AS_GOOD: f64 = 0.02;
    let Some(own) = gains.iter().find(|gain| gain.count == chosen) else { return Vec::new() };
    let is_near = |gain: &&Gain| gain.score >= own.score - NEARLY_AS_GOOD * own.score.abs();
    gains
        .iter()
        .filter(is_near)
        .map(Gain::count)
        .filter(|&count| count != chosen && range.contains(&count))
        .collect()
}
