//! The start of the search: a model with more communities than anyone wants.

use std::sync::Arc;

use super::agglomeration::Agglomeration;
use super::em::State;
use super::labels::Labels;
use super::observations::Observations;
use super::sample::Sample;
use super::spectrum::Spectrum;
use super::tuning::{EDGES_TO_SETTLE, FINE_SWEEPS, LEAST_FINE, MOST_EXTRA, POISSON, POISSON_EDGES};
use super::weights::{Histogram, Purpose, Transformed, Weights};
use crate::embed::Component;
use crate::error::Result;
use crate::side::{Both, Side};
use crate::support::parallel;

/// All of a search that does not depend on the seed.
pub(crate) struct Search<'a> {
    pub(crate) weights: &'a Transformed<'a>,
    sample: Option<Sample>,
    /// Of the sample, if there is one, as are the observations.
    pub(crate) spectrum: Arc<Spectrum>,
    /// The sides that start from single nodes, and not from k-means.
    pub(crate) agglomerations: Both<Option<Agglomeration>>,
    /// The most that a level will be asked for.
    communities: Both<usize>,
    /// The fewest communities of the overfitted model, if the caller needs more than it would have.
    pub(crate) least_fine: Both<usize>,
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
        Ok(Self {
            weights,
            sample,
            spectrum,
            agglomerations: Both::default(),
            least_fine: Both::default(),
            communities,
            rank,
            unit,
        })
    }

    /// Whether the weights vary as Poisson counts do, with the lightest as one count.
    pub(crate) fn is_poisson(&self) -> bool {
        let Transformed { weights, typical, .. } = self.weights;
        let dispersion = self.spectrum.dispersion * self.scale_of_sample() / typical.lightest;
        self.component().packed.edges() >= POISSON_EDGES
            && *weights == Weights::Counts
            && typical.is_counted
            && (dispersion - 1.0).abs() < POISSON
    }

    /// The communities of the overfitted model.
    pub(crate) fn clusters(&self) -> Both<usize> {
        let (signal, least) = match self.spectrum.gap {
            Some(_) => (self.spectrum.signal, LEAST_FINE.0),
            None => (0, LEAST_FINE.1),
        };
        Both::new(|side| {
            let needed = self.communities[side].max(signal);
            let wanted = (needed + needed.min(MOST_EXTRA)).max(least).max(self.least_fine[side]);
            wanted.min(self.component().packed.shape()[side])
        })
    }

    fn component(&self) -> &Component {
        self.sample.as_ref().map_or(self.weights.component(), |sample| &sample.component)
    }

    /// The packed weight of the whole component that is 1 in what is searched.
    fn scale_of_sample(&self) -> f64 {
        self.sample.as_ref().map_or(1.0, |sample| sample.component.packed.scale())
    }

    /// What is searched.
    pub(super) fn observations(&self) -> Result<Observations<'_>> {
        Observations::new(self.component(), self.unit)
    }

    /// Cuts both sides of `data` into many communities, and improves them.
    pub(super) fn overfit(&self, data: &Observations<'_>, seed: u64) -> Result<State> {
        let (spectrum, clusters, (n, m)) =
            (&self.spectrum, self.clusters(), data.network.shape().pair());
        let to_settle =
            spectrum.gap.map_or(0, |_| EDGES_TO_SETTLE * (n + m) / data.network.edges());
        let sweeps = to_settle.clamp(FINE_SWEEPS, 3 * FINE_SWEEPS);
        let start = |side: Side| match &self.agglomerations[side] {
            Some(nodes) => Ok(nodes.labels(clusters[side])),
            None => spectrum.clusters(side, clusters[side], self.rank, seed),
        };
        let work = 2000 * n.min(m);
        let labels = Both::from(parallel::join(work, || start(Side::Row), || start(Side::Col)))
            .transpose()?;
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
        self.unit * self.scale_of_sample()
    }

    /// Where all nodes lie.
    pub(crate) fn points(&self) -> Result<Both<nalgebra::DMatrix<f64>>> {
        let whole =
            self.sample.as_ref().map(|_| Spectrum::new(self.weights.component(), 1)).transpose()?;
        Ok(Both::new(|side| whole.as_ref().unwrap_or(&self.spectrum).points(side, 1)))
    }
}
