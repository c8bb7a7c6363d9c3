//! What each further community gains, and the number of main communities that follows from those gains alone.

/// To stand at a cliff, a community must gain this share of what the average one up to it does. In a ring of 300
/// equal blocks, the last gains a quarter of that.
const MATTERS: f64 = 0.2;
/// A cliff is sheer if the gain at its edge is this many times the next.
const SHEER: f64 = 10.0;
/// It is steep at this many times, if the gains after it are flat: the next is within as many times of their median.
const STEEP: f64 = 3.0;
/// A cliff must lie within this share of the curve, so that there is a tail to compare it with.
pub(super) const REACH: f64 = 0.6;
/// Another count is nearly as good if its score is within this share. Two seeds' scores differ by about as much.
const NEARLY: f64 = 0.02;
/// K equal communities without noise have the information ln K. Real networks have at most 0.42 of that.
const NEARLY_PURE: f64 = 0.6;
/// The share of the information in the last three quarters of a curve. Real networks have at most a third there.
const LATE: f64 = 0.4;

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

    /// What it would add in a network without communities. On a side that starts from single nodes, this is 0 unless
    /// the network has passed the test of significance.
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
    /// Whether the side started from k-means, so that the seed had a say.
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

/// The gains from two communities up, given each one's value and what it would gain by chance.
pub(super) fn gains(values: impl Iterator<Item = (f64, f64)>) -> Vec<Gain> {
    let mut information = 0.0;
    let gain = |(count, (value, by_chance)): (usize, (f64, f64))| {
        information += value - by_chance;
        Gain { count, value, by_chance, score: information / libm::cbrt(count as f64) }
    };
    (2..).zip(values).map(gain).collect()
}

/// How the gains end at the number of main communities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// They fade, and that number has the best score.
    Fading,
    /// They drop to a flat tail.
    Steep,
    /// They drop so far that there is no other answer.
    Sheer,
}

/// The number of main communities: that at the last cliff in `gains`, or without one, that with the best score.
pub(super) fn main_count(gains: &[Gain]) -> (usize, Ending) {
    let reach = ((REACH * gains.len() as f64) as usize).max(1).min(gains.len());
    let mut endings = (0..reach).map(|last| (gains[last].count, ending(gains, last)));
    endings.rfind(|found| found.1 != Ending::Fading).unwrap_or_else(|| {
        let best = gains.iter().rev().max_by(|a, b| a.score.total_cmp(&b.score));
        (best.map_or(1, Gain::count), Ending::Fading)
    })
}

fn ending(gains: &[Gain], last: usize) -> Ending {
    let Gain { value, by_chance, .. } = gains[last];
    let mean = gains[..=last].iter().map(Gain::value).sum::<f64>() / (last + 1) as f64;
    let mut tail: Vec<f64> = gains[last + 1..].iter().map(Gain::value).chain([0.0]).collect();
    let next = tail[0];
    // The very last merges join near twins, and lose next to nothing in any network.
    tail.truncate(tail.len() / 2 + 1);
    tail.sort_by(f64::total_cmp);
    let is_flat = next <= STEEP * tail[(tail.len() - 1) / 2];
    match value > by_chance.max(MATTERS * mean) {
        true if value > SHEER * next => Ending::Sheer,
        true if value > STEEP * next && is_flat => Ending::Steep,
        _ => Ending::Fading,
    }
}

/// Whether each of these gains is large enough, beside their mean, to stand at a cliff.
pub(super) fn all_matter(values: impl Iterator<Item = f64>) -> bool {
    let values: Vec<f64> = values.collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().all(|&value| value > MATTERS * mean)
}

/// The other counts, up to `most`, whose score is nearly that of the `chosen` one.
pub(super) fn alternatives(gains: &[Gain], chosen: usize, most: usize) -> Vec<usize> {
    let Some(own) = gains.iter().find(|gain| gain.count == chosen) else { return Vec::new() };
    let is_near = |gain: &&Gain| gain.score >= own.score - NEARLY * own.score.abs();
    gains
        .iter()
        .filter(is_near)
        .map(Gain::count)
        .filter(|&count| count != chosen && count <= most)
        .collect()
}

/// Whether a longer curve may show a sheer cliff. It may if these communities are nearly pure, if most is gained
/// late and far beyond chance, or if there is such a cliff with too short a tail to be believed.
pub(super) fn may_go_on(gains: &[Gain]) -> bool {
    let (information, late) =
        (gains.iter().map(Gain::value).sum::<f64>(), &gains[gains.len() / 4..]);
    let [value, by_chance] =
        [Gain::value, Gain::by_chance].map(|part| late.iter().map(part).sum::<f64>());
    let is_pure = information > NEARLY_PURE * libm::log(gains.len() as f64 + 1.0);
    let is_late = value > (LATE * information).max(SHEER * by_chance);
    let is_out_of_reach = (1..gains.len()).any(|next| ending(gains, next - 1) == Ending::Sheer);
    // A steep cliff does not end the search, since the gains also drop where pairs of equal communities part.
    main_count(gains).1 != Ending::Sheer && (is_pure || is_late || is_out_of_reach)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn without_chance(values: impl IntoIterator<Item = f64>) -> Vec<Gain> {
        gains(values.into_iter().map(|value| (value, 0.0)))
    }

    /// The gains of halving K equal, pure communities, and then `tail` zeros.
    fn pure(count: usize, tail: usize) -> Vec<Gain> {
        let values = (2..=count).map(|k| libm::log(k as f64 / (k - 1) as f64));
        without_chance(values.chain(vec![0.0; tail]))
    }

    #[test]
    fn a_cliff_is_the_answer_however_many_communities_come_before_it() {
        for count in [2, 3, 12, 100] {
            assert_eq!(main_count(&pure(count, count)), (count, Ending::Sheer));
        }
        assert_eq!(
            main_count(&without_chance([9.0, 8.0, 2.0, 1.9, 1.8, 1.7, 1.0])),
            (3, Ending::Steep)
        );
    }

    #[test]
    fn the_last_cliff_counts_unless_what_comes_before_it_is_faint() {
        let with_second =
            |value| without_chance([100.0, value, value, 0.01, 0.01, 0.01, 0.01, 0.01]);
        assert_eq!([9.0, 2.0].map(|value| main_count(&with_second(value)).0), [4, 2]);
    }

    #[test]
    fn a_large_first_gain_is_no_cliff_if_much_follows_it() {
        assert_eq!(
            main_count(&without_chance([40.0, 10.0, 5.0, 3.0, 2.0, 1.0, 0.5, 0.3, 0.2])).1,
            Ending::Fading
        );
    }

    #[test]
    fn a_drop_that_chance_would_give_is_no_cliff() {
        let values = [(5.0, 1.0), (4.0, 4.5), (0.0, 0.0), (0.0, 0.0), (0.0, 0.0)];
        assert_eq!(main_count(&gains(values.into_iter())), (2, Ending::Fading));
    }

    #[test]
    fn fading_gains_give_the_best_score_and_its_neighbours() {
        // The score is ln K over the cube root of K, which peaks at e³, and is within 2% from 12 to 38.
        let fading = pure(64, 0);
        assert_eq!(main_count(&fading), (20, Ending::Fading));
        assert_eq!(
            alternatives(&fading, 20, 64),
            (12..=38).filter(|&k| k != 20).collect::<Vec<_>>()
        );
        assert_eq!(main_count(&[]), (1, Ending::Fading));
    }

    #[test]
    fn only_clear_communities_may_go_on() {
        assert!(may_go_on(&pure(64, 0)) && may_go_on(&without_chance([0.001; 63])));
        assert!(!may_go_on(&pure(20, 44)));
        assert!(!may_go_on(&without_chance((1..64).map(|k| 0.3 / f64::from(k * k)))));
        assert!(!may_go_on(&gains([(0.001, 0.0005); 63].into_iter())));
    }
}
