//! Likelihood refinement of one connected component.

mod em;
mod expectation;
mod memberships;
mod moves;
mod prior;
mod rule;
mod search;
mod table;
mod weights;

use crate::error::Result;
use crate::linalg::Packed;
use crate::progress::Observer;
use crate::side::{Both, Side};

use em::{Counts, State};
use memberships::Memberships;
pub(crate) use rule::{Conclusion, Rule};
pub(crate) use table::Table;
pub(crate) use weights::{Damping, Purpose};

/// A community for each node of both sides, or [`NO_LABEL`].
pub(crate) type Labels = Both<Vec<usize>>;

/// The label of a node that starts in no community.
pub(crate) const NO_LABEL: usize = usize::MAX;

/// One more than the largest label, and at least 1.
fn count_labels(labels: &[usize]) -> usize {
    labels.iter().filter(|&&label| label != NO_LABEL).fold(1, |count, label| count.max(label + 1))
}

/// A network, ready for EM.
pub(crate) struct Refiner<'a> {
    counts: Counts<'a>,
    damping: Option<Damping>,
    seed: u64,
}

impl<'a> Refiner<'a> {
    /// `network` has had `damping` applied. The unit of weight is measured around `labels`.
    pub(crate) fn new(
        network: &'a Packed,
        damping: Option<Damping>,
        (labels, purpose): (&Labels, Purpose),
        observer: &'a Observer,
        seed: u64,
    ) -> Result<Self> {
        /// Enough to repair a rough start, whose misfit would otherwise pass for noise.
        const SWEEPS: usize = 4;
        /// That misfit can make the unit so large that EM loses every community, so labels are
        /// repaired with this many times the confidence.
        const BOLDNESS: f64 = 10.0;
        /// With fewer edges than this, a few misplaced nodes make all the misfit, and it costs
        /// nothing to split and merge as well.
        const SMALL: usize = 2000;
        let median = weights::median(network);
        let mut unit = weights::unit(network, median, labels, Purpose::Labelling);
        // A median that is also the smallest weight marks sparse counts, whose unit it is already.
        if !median.is_smallest || purpose == Purpose::Counting {
            let boldness = if purpose == Purpose::Labelling { BOLDNESS } else { 1.0 };
            let rough =
                Self { counts: Counts::new(network, unit / boldness, observer), damping, seed };
            let mut state = State::from_labels(&rough.counts, labels);
            state.converge(&rough.counts, SWEEPS)?;
            if purpose == Purpose::Labelling && network.edges() < SMALL {
                let sizes = Both::new(|side| count_labels(&labels[side]));
                let mut rival = rough.split(&state, sizes, 0)?.merged(&rough.counts, sizes);
                rival.converge(&rough.counts, SWEEPS)?;
                rough.keep_better(&mut state, rival);
            }
            unit = weights::unit(network, median, &state.labels(), purpose);
        }
        Ok(Self { counts: Counts::new(network, unit, observer), damping, seed })
    }

    /// The last E-step for `side`, against the other side's posteriors in `state`.
    fn conclude(&self, mut state: State, side: Side) -> Conclusion {
        let mut weights = Memberships::zeros(0, 0);
        state.gather(&self.counts, side, &mut weights);
        let coefficients = state.update(&self.counts, side, &weights);
        let (own, other) = side.orient(state.beliefs.pair());
        let covariate = &self.counts.covariates[side];
        let reading = rule::Reading {
            scale: self.counts.network.scale(),
            knee: self.damping.map(|damping| damping.knee),
            unit: self.counts.unit,
            center: covariate.center,
            stretch: covariate.stretch,
        };
        Conclusion { posteriors: own.posteriors, evidence: other.posteriors, coefficients, reading }
    }
}

/// One E-step for each side from `labels`, which makes a rule for predicting from any labels.
pub(crate) fn conclude_from(network: &Packed, labels: &Labels) -> Both<Conclusion> {
    let observer = Observer::default();
    let unit = weights::unit(network, weights::median(network), labels, Purpose::Labelling);
    let refiner = Refiner { counts: Counts::new(network, unit, &observer), damping: None, seed: 0 };
    Both::new(|side| refiner.conclude(State::from_labels(&refiner.counts, labels), side))
}
