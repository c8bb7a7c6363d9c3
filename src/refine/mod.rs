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
pub(crate) use weights::Damping;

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
        labels: &Labels,
        observer: &'a Observer,
        seed: u64,
    ) -> Result<Self> {
        /// Enough to repair a rough start, whose misfit would otherwise pass for noise.
        const SWEEPS: usize = 4;
        let median = weights::median(network);
        let mut counts = Counts::new(network, weights::unit(network, median, labels), observer);
        // A median that is also the smallest weight marks sparse counts, whose unit it is already.
        if !median.is_smallest {
            let mut state = State::from_labels(&counts, labels);
            state.converge(&counts, SWEEPS)?;
            counts =
                Counts::new(network, weights::unit(network, median, &state.labels()), observer);
        }
        Ok(Self { counts, damping, seed })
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
    let unit = weights::unit(network, weights::median(network), labels);
    let refiner = Refiner { counts: Counts::new(network, unit, &observer), damping: None, seed: 0 };
    Both::new(|side| refiner.conclude(State::from_labels(&refiner.counts, labels), side))
}
