//! The steps in order, for given counts and for none.

use nalgebra::DMatrix;

use super::conclusion::{Conclusion, conclude};
use super::consensus::{Runs, agree};
use super::em::State;
use super::growth::{Grown, grow};
use super::labels::Labels;
use super::level::main_count;
use super::lineage::{Lineage, trace};
use super::sample::Sample;
use super::search::{Found, search};
use super::starts;
use super::tuning::{BEYOND_SUPPORT, SMALL_NETWORK, SPARE, WIDTHS};
use super::unit::{self, Purpose};
use super::weights::{Baseline, Read, Weights};
use crate::error::Result;
use crate::side::Both;
use crate::support::renumber;

/// What refinement starts from.
pub(crate) enum Start<'a> {
    /// The user's labels.
    Given(Labels),
    /// A spectral method's labels under a seed, which compete with those of the Laplacian.
    Spectral(&'a dyn Fn(u64) -> Result<Labels>),
}

/// Each side's posteriors over at most `counts` communities. Spectral starts use `rank` vectors.
pub(crate) fn refine(
    read: &Read<'_>,
    start: &Start<'_>,
    (counts, rank): (Both<usize>, usize),
    runs: Runs,
) -> Result<Both<Conclusion>> {
    let sample = Sample::draw(read.component(), counts)?;
    let sampled = sample.as_ref().map(|sample| Read::by_hand(&sample.component, Weights::Counts));
    let searched = sampled.as_ref().unwrap_or(read);
    let (component, restrict) = (searched.component(), |labels| {
        sample.iter().fold(labels, |labels, sample| sample.restrict(labels))
    });
    if matches!(start, Start::Spectral(_)) && rank >= 2 * SPARE {
        // With this many communities a second start is likely, and its vectors cost little more.
        starts::vectors(component, rank + SPARE)?;
    }
    agree(runs, &component.observer, |seed| {
        let starts = match start {
            Start::Given(labels) => vec![restrict(labels.clone())],
            Start::Spectral(own) if counts == (1, 1).into() => vec![restrict(own(seed)?)],
            Start::Spectral(own) => {
                // Against one community all nodes look alike, so a start has at least two a side.
                let counts = counts.map(|count| count.max(2));
                vec![starts::spectral(component, counts, rank, seed)?, restrict(own(seed)?)]
            }
        };
        let mut data = unit::measure(searched, &starts, Purpose::Labelling)?;
        let restart = |least| starts::wider(component, (counts, least), rank, seed);
        let mut found = search(&data, (&starts, counts), &restart, seed)?;
        if let Some(sample) = &sample {
            (data, found) = sample.extend(read, data.unit, found);
        }
        conclude(read, &data, &found, counts)
    })
}

/// A component's communities at every level.
pub(crate) struct Nested {
    pub(crate) main: Both<Conclusion>,
    pub(crate) lineages: Both<Lineage>,
    /// Where the nodes lie, which is all there is to go by below the finest level.
    pub(crate) points: Both<DMatrix<f64>>,
}

/// Finds the main level and the finest one, and nests them.
pub(crate) fn nest(read: &Read<'_>, runs: Runs) -> Result<Nested> {
    let component = read.component();
    let (network, whole) = (&component.packed, component.packed.shape().map(|n| vec![0; n]));
    // Each run's finest labels and unit.
    let mut finest = Vec::new();
    let main = agree(runs, &component.observer, |seed| {
        let (data, grown) = grow(read, seed)?;
        let (found, counts, fine) = match grown {
            Grown::Noise => {
                (Found::Exact(State::from_labels(&data, &whole)), (1, 1).into(), whole.clone())
            }
            Grown::Blocks(state) => (Found::Exact(state.clone()), state.counts(), state.labels()),
            Grown::Fading { wide, supported } => {
                let baseline = Baseline::new(network, &numbered(wide.labels()));
                let slack = if network.edges() < SMALL_NETWORK { BEYOND_SUPPORT } else { 1 };
                let most = supported.counts().map(|count| slack * count);
                let counts = Both::new(|side| main_count(&baseline.profiles(side), most[side]));
                (Found::Finer(*wide), counts, supported.labels())
            }
        };
        finest.push((numbered(fine), data.unit));
        conclude(read, &data, &found, counts)
    })?;
    // The run with the median number of finest communities speaks for them all.
    finest.sort_by_cached_key(|run| run.0.rows.iter().max().copied());
    let (fine, unit) = &finest[finest.len() / 2];
    let labels = numbered(Both::new(|side| main[side].posteriors.labels()));
    let lineages = trace(network, &labels, fine, *unit);
    Ok(Nested { main, lineages, points: starts::points(component, WIDTHS[0].1)? })
}

/// Without the communities that no node prefers.
fn numbered(mut labels: Labels) -> Labels {
    renumber(&mut labels.rows);
    renumber(&mut labels.cols);
    labels
}
