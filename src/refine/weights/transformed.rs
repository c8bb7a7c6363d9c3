//! Reading the weights of one component.

use std::sync::Arc;

use super::baseline::Baseline;
use super::outliers::{Outliers, lowered};
use super::transform::Weights;
use super::typical::{Histogram, Typical};
use crate::embed::Component;
use crate::error::Result;
use crate::refine::spectrum::Spectrum;
use crate::refine::tuning::{OUTLYING, PILOT, TAME_EXCESS};
use crate::side::Both;
use crate::support::math::ln_1p;

/// A component with its weights as the likelihood takes them. The original is left as it is.
pub(crate) struct Transformed<'a> {
    original: &'a Component,
    /// `None` while no weight has changed.
    changed: Option<Component>,
    pub(crate) weights: Weights,
    /// The row and the column of each weight that was lowered.
    pub(crate) outliers: Vec<(usize, usize)>,
    /// The user's weight that is 1 before the logarithm, and the unit of the next two fields.
    pub(crate) scale: f64,
    /// Where the logarithm sets in.
    pub(crate) knee: Option<f64>,
    /// Each node's mark, if there were outliers.
    pub(crate) marks: Both<Vec<f32>>,
    /// Of the weights as they now are.
    pub(crate) typical: Typical,
    /// Theirs too, if choosing the reading took it.
    pub(crate) spectrum: Option<Arc<Spectrum>>,
}

impl<'a> Transformed<'a> {
    /// Reads every weight in the given way.
    pub(crate) fn by_hand(original: &'a Component, weights: Weights) -> Result<Self> {
        Self::untouched(original, &Histogram::new(&original.packed)?).transformed(weights)
    }

    /// Lowers the outliers, and reads the rest as counts.
    pub(crate) fn without_outliers(original: &'a Component) -> Result<Self> {
        let histogram = Histogram::new(&original.packed)?;
        let read = Self::untouched(original, &histogram);
        let Some(Outliers { marks, cells, top }) =
            Outliers::find(&original.packed, histogram.median())?
        else {
            return Ok(read);
        };
        let (ends, least) = (marks.clone(), (OUTLYING * histogram.median()) as f32);
        let read = read.with(move |row, col, weight| {
            // Most weights are too light to need their marks.
            let mark = if weight < least { weight } else { ends.rows[row].max(ends.cols[col]) };
            (lowered(weight.into(), mark) / top) as f32
        })?;
        let marks =
            marks.map(|all| all.iter().map(|&mark| (f64::from(mark) / top) as f32).collect());
        Ok(Self { outliers: cells, scale: read.scale * top, marks, ..read })
    }

    /// Goes from counts to logarithms, if the weights have a heavier tail than counts would.
    pub(crate) fn robust(self) -> Result<Self> {
        let (counts, median) = (&self.component().packed, self.typical.median);
        if Baseline::of_degrees(counts)?.excess(median)? < TAME_EXCESS {
            return Ok(self);
        }
        // Strong communities also lift weights far above what the degrees predict. Rough labels
        // tell that from a heavy tail, and the logarithm is the safer reading to get them from.
        let damped = self.transformed_copy(Weights::Logarithm)?;
        // Their blocks must be large enough not to fit the heavy edges themselves.
        let spectrum = Spectrum::new(damped.component(), 1)?;
        let most =
            PILOT.0.min((counts.edges() / PILOT.1).isqrt()).max(2 * spectrum.gap.unwrap_or(0));
        let communities = counts.shape().map(|nodes| most.min(nodes.div_ceil(2)).max(2));
        let labels = spectrum.labels(communities, 1, &self.original.observer)?;
        let is_tame = Baseline::new(counts, &labels)?.excess(median)? < TAME_EXCESS;
        Ok(if is_tame { self } else { Self { spectrum: Some(Arc::new(spectrum)), ..damped } })
    }

    /// Goes from counts to `weights`.
    pub(crate) fn transformed(self, weights: Weights) -> Result<Self> {
        if weights == Weights::Counts { Ok(self) } else { self.transformed_copy(weights) }
    }

    pub(crate) fn component(&self) -> &Component {
        self.changed.as_ref().unwrap_or(self.original)
    }

    /// The weights for what takes logarithms of its own: those that were given, unless only their presence counts.
    pub(crate) fn before_logarithm(&self) -> &Component {
        if self.weights == Weights::Presence { self.component() } else { self.original }
    }

    fn untouched(original: &'a Component, histogram: &Histogram) -> Self {
        Self {
            original,
            changed: None,
            weights: Weights::Counts,
            outliers: Vec::new(),
            scale: original.packed.scale(),
            knee: None,
            marks: Both::default(),
            typical: histogram.typical(),
            spectrum: None,
        }
    }

    fn transformed_copy(&self, weights: Weights) -> Result<Self> {
        if weights == Weights::Presence {
            // No weight stands out any more, so none was lowered.
            let read = self.with(|_, _, _| 1.0)?;
            return Ok(Self { weights, outliers: Vec::new(), marks: Both::default(), ..read });
        }
        // This is `logarithm`, in operations that vectorise.
        let (knee, stretch) = (self.typical.knee, self.typical.knee.recip() as f32);
        let top = ln_1p(stretch);
        let read = self.with(move |_, _, weight| ln_1p(weight * stretch) / top)?;
        Ok(Self { weights, knee: Some(knee), ..read })
    }

    /// A copy with each weight replaced by `f(row, column, weight)`.
    fn with(&self, f: impl Fn(usize, usize, f32) -> f32 + Send + Sync + 'static) -> Result<Self> {
        let changed = self.component().reweighted(f);
        Ok(Self {
            typical: Histogram::new(&changed.packed)?.typical(),
            changed: Some(changed),
            spectrum: None,
            outliers: self.outliers.clone(),
            marks: self.marks.clone(),
            ..*self
        })
    }
}
