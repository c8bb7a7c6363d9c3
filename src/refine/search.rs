//! The start of the search: a model with more communities than anyone wants.

use std::sync::Arc;

use super::em::State;
use super::labels::Labels;
use super::observations::Observations;
use super::sample::Sample;
use super::spectrum::Spectrum;
use super::tuning::{EDGES_TO_SETTLE, FINE_SWEEPS, LEAST_FINE, MOST_EXTRA};
use super::weights::{Histogram, Purpose, Transformed};
use crate::error::Result;
use crate::side::Both;

/// All of a search that does not depend on the seed.
pub(crate) struct Search<'a> {
    pub(crate) weights: &'a Transformed<'a>,
    sample: Option<Sample>,
    /// Of the sample, if there is one, as are the observations.
    pub(crate) spectrum: Arc<Spectrum>,
    /// The most that a level will be asked for.
    communities: Both<usize>,
    /// The communities that the points need axes for.
    rank: usize,
    /// The packed weight that is one observation.
    unit: f64,
}

impl<'a> Search<'a> {
    /// For levels with up to that many `communities`; with 1 a side, for as many as there may be.
    pub(crate) fn new(
        weights: &'a Transformed<'a>,
        communities: Both<usize>,
        purpose: Purpose,
    ) -> Result<Self> {
        let sample = Sample::draw(weights.component(), communities)?;
        let (component, typical) = match &sample {
            Some(Sample { component, .. }) => {
                (component, Histogram::new(&component.packed)?.typical())
            }
            None => (weights.component(), weights.typical),
        };
        let rank = communities.rows.min(communities.cols);
        let spectrum = match &weights.spectrum {
            Some(known) if sample.is_none() && known.serves(rank) => Arc::clone(known),
            _ => Arc::new(Spectrum::new(component, rank)?),
        };
        // A range says little of how many a block model has, and axes of noise would blur a faint community.
        let rank = if purpose == Purpose::Selection && spectrum.gap.is_some() { 1 } else { rank };
        let purpose = purpose.unless_tiny(&component.packed);
        let unit = typical.unit(&component.packed, spectrum.dispersion, purpose);
        Ok(Self { weights, sample, spectrum, communities, rank, unit })
    }

    /// What is searched.
    pub(super) fn observations(&self) -> Result<Observations<'_>> {
        let sample = self.sample.as_ref().map(|sample| &sample.component);
        Observations::new(sample.unwrap_or(self.weights.component()), self.unit)
    }

    /// Cuts both sides of `data` into many communities, and improves them.
    pub(super) fn overfit(&self, data: &Observations<'_>, seed: u64) -> Result<State> {
        let Self { spectrum, communities, .. } = self;
        let (signal, least, sweeps) = match spectrum.gap {
            Some(_) => {
                let (n, m) = data.network.shape().pair();
                let sweeps = (EDGES_TO_SETTLE * (n + m) / data.network.edges())
                    .clamp(FINE_SWEEPS, 3 * FINE_SWEEPS);
                (spectrum.signal, LEAST_FINE.0, sweeps)
            }
            None => (0, LEAST_FINE.1, FINE_SWEEPS),
        };
        let clusters = Both::new(|side| {
            let needed = communities[side].max(signal);
            (needed + needed.min(MOST_EXTRA)).max(least).min(data.network.shape()[side])
        });
        let labels = spectrum.labels(clusters, self.rank, seed)?;
        let mut fine = State::from_labels(data, &labels);
        fine.converge(data, sweeps).map(|()| fine)
    }

    /// The labels of what is searched, from those of all nodes.
    pub(super) fn restrict(&self, labels: Labels) -> Labels {
        self.sample.iter().fold(labels, |labels, sample| sample.restrict(labels))
    }

    /// If there is a sample, makes `state` a model of all nodes, and gives their observations.
    pub(crate) fn extend(&self, state: &mut State) -> Result<Option<Observations<'_>>> {
        let Some(sample) = &self.sample else { return Ok(None) };
        let whole = Observations::new(self.weights.component(), self.unit())?;
        state.extend(&whole, sample.side).map(|()| Some(whole))
    }

    /// The packed weight of the whole component that is one observation.
    pub(crate) fn unit(&self) -> f64 {
        self.unit * self.sample.as_ref().map_or(1.0, |sample| sample.component.packed.scale())
    }

    /// Where all nodes lie.
    pub(crate) fn points(&self) -> Result<Both<nalgebra::DMatrix<f64>>> {
        let whole =
            self.sample.as_ref().map(|_| Spectrum::new(self.weights.component(), 1)).transpose()?;
        Ok(Both::new(|side| whole.as_ref().unwrap_or(&self.spectrum).points(side, 1)))
    }
}
