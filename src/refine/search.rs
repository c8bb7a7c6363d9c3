//! The start of the search: a model with more communities than anyone wants.

use std::sync::Arc;

use super::agglomeration::Agglomeration;
use super::em::State;
use super::labels::Labels;
use super::observations::Observations;
use super::sample::Sample;
use super::spectrum::Spectrum;
use super::tuning::{
    DETAIL, EDGES_TO_SETTLE, HARD_SWEEPS, LEAST_FINE, MOST_EXTRA, POISSON, POISSON_EDGES,
    SOFT_SWEEPS,
};
use super::weights::{Baseline, Histogram, Purpose, Transformed, Weights};
use crate::embed::{Component, Embedding, Scaling, unit_rows};
use crate::error::Result;
use crate::linalg::product;
use crate::side::{Both, Side};
use crate::small::EdgeList;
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
    /// The fewest that it has where the singular values have no gap.
    detail: usize,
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
        Self::of_sample(
            weights,
            Sample::draw(weights.component(), communities)?,
            communities,
            purpose,
        )
    }

    /// One that never takes a sample, so that every node plays a part.
    pub(crate) fn of_all(weights: &'a Transformed<'a>, communities: Both<usize>) -> Result<Self> {
        Self::of_sample(weights, None, communities, Purpose::Labelling)
    }

    fn of_sample(
        weights: &'a Transformed<'a>,
        sample: Option<Sample>,
        communities: Both<usize>,
        purpose: Purpose,
    ) -> Result<Self> {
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
        let detail = if purpose == Purpose::Selection { DETAIL.1 } else { DETAIL.0 };
        let purpose = purpose.unless_tiny(&component.packed);
        let unit = typical.unit(&component.packed, spectrum.dispersion, purpose);
        Ok(Self {
            weights,
            sample,
            spectrum,
            agglomerations: Both::default(),
            least_fine: Both::default(),
            communities,
            detail,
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

    /// Measures the unit anew, for a small network in which the likelihood must decide whether there are any
    /// communities. A few singular values cannot tell clear communities from noise, but the labels at a `cliff` can.
    /// And a weight varies by at least the step in which it was recorded, however well a model fits by luck.
    pub(crate) fn measure_unit(&mut self, cliff: Option<Both<usize>>) -> Result<()> {
        let network = &self.weights.component().packed;
        let Both { rows: Some(rows), cols: Some(cols) } = &self.agglomerations else {
            return Ok(());
        };
        if let Some(counts) = cliff {
            let labels = Both { rows: rows.labels(counts.rows), cols: cols.labels(counts.cols) };
            self.unit =
                Baseline::new(network, &labels)?.unit(self.weights.typical, Purpose::Selection)?;
        }
        let mut weights: Vec<f32> =
            EdgeList::new(network)?.edges.iter().map(|edge| edge.2).chain([0.0]).collect();
        weights.sort_by(f32::total_cmp);
        weights.dedup();
        let step = weights.windows(2).map(|pair| pair[1] - pair[0]).fold(1.0, f32::min);
        self.unit = self.unit.max(step.into());
        Ok(())
    }

    /// The communities of the overfitted model.
    pub(crate) fn clusters(&self) -> Both<usize> {
        let (signal, least) = match self.spectrum.gap {
            Some(_) => (self.spectrum.signal, LEAST_FINE),
            None => (0, self.detail),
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
        let (clusters, (n, m)) = (self.clusters(), data.network.shape().pair());
        let start = |side: Side| match &self.agglomerations[side] {
            Some(nodes) => Ok(nodes.labels(clusters[side])),
            None => self.spectrum.clusters(side, (clusters[side], self.rank), seed, data.observer),
        };
        let labels =
            Both::from(parallel::join(2000 * n.min(m), || start(Side::Row), || start(Side::Col)))
                .transpose()?;
        // One label a node would lose a faint community. A sample needs posteriors too, since they are extended to
        // the whole.
        let (mut fine, sweeps) = if self.spectrum.is_simple() || self.sample.is_some() {
            let sweeps = EDGES_TO_SETTLE * (n + m) / data.network.edges();
            (State::from_labels(data, &labels), sweeps.clamp(SOFT_SWEEPS.0, SOFT_SWEEPS.1))
        } else {
            (State::hard(data, labels), HARD_SWEEPS)
        };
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

    /// The points that the search started from, for all nodes, and their singular values. The leading vector says
    /// least about communities, so it comes last.
    pub(crate) fn embedding(&self) -> Result<Embedding> {
        let mut points = Both::new(|side| self.spectrum.points(side, 1));
        let (axes, values) = (points.rows.ncols(), &self.spectrum.values);
        if let Some(Sample { side, component, .. }) = &self.sample {
            // A node's point follows from its edges and the other side's vectors, whether it was sampled or not.
            let factors = component.factors(Scaling::Regularized, side.other())?;
            let scale = |node: usize, axis: usize, entry| {
                if values[axis] > 0.0 { entry * factors[node] / values[axis] } else { 0.0 }
            };
            let vectors =
                self.spectrum.vectors[side.other()].columns(0, axes).map_with_location(scale);
            let network = &self.weights.component().packed;
            points[*side] = unit_rows(product(network, *side, &vectors, 1.0)?);
        }
        let rotated = points.map(|mut points| {
            let nodes = points.nrows();
            points.as_mut_slice().rotate_left(nodes);
            points
        });
        Ok(Embedding::new(rotated.rows, rotated.cols, values[..axes].to_vec()))
    }
}
