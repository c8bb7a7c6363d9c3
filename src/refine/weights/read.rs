//! Reading the weights of one component.

use super::baseline::Baseline;
use super::outliers::{Outliers, lowered};
use super::transform::Weights;
use super::typical::{Histogram, Typical};
use crate::embed::Component;
use crate::error::Result;
use crate::refine::labels::Labels;
use crate::refine::starts;
use crate::refine::tuning::{LUCK_OF_WEIGHTS, OUTLYING, PILOTS, TAME_EXCESS, WIDE_SPREAD};
use crate::side::Both;
use crate::support::math::ln_1p;

/// A component with its weights as the likelihood takes them. The original is left as it is.
pub(crate) struct Read<'a> {
    original: &'a Component,
    /// `None` while no weight has changed.
    changed: Option<Component>,
    pub(crate) weights: Weights,
    /// The row and the column of each weight that was lowered.
    pub(crate) outliers: Vec<(usize, usize)>,
    /// The user's weight that is 1 before the logarithm, and the unit of the next two fields.
    pub(in crate::refine) scale: f64,
    /// Where the logarithm sets in.
    pub(in crate::refine) knee: Option<f64>,
    /// Each node's mark, if there were outliers.
    pub(in crate::refine) marks: Both<Vec<f32>>,
    /// Of the weights as they now are.
    pub(in crate::refine) typical: Typical,
}

impl<'a> Read<'a> {
    /// Reads every weight in the given way.
    pub(crate) fn by_hand(original: &'a Component, weights: Weights) -> Self {
        Self::untouched(original, &Histogram::new(&original.packed)).transformed(weights)
    }

    /// Lowers the outliers, and reads the rest as counts.
    pub(crate) fn without_outliers(original: &'a Component) -> Self {
        let histogram = Histogram::new(&original.packed);
        let read = Self::untouched(original, &histogram);
        let Some(Outliers { marks, cells, top }) =
            Outliers::find(&original.packed, histogram.median())
        else {
            return read;
        };
        let (ends, least) = (marks.clone(), (OUTLYING * histogram.median()) as f32);
        let read = read.with(move |row, col, weight| {
            // Most weights are too light to need their marks.
            let mark = if weight < least { weight } else { ends.rows[row].max(ends.cols[col]) };
            (lowered(weight.into(), mark) / top) as f32
        });
        let marks =
            marks.map(|all| all.iter().map(|&mark| (f64::from(mark) / top) as f32).collect());
        Self { outliers: cells, scale: read.scale * top, marks, ..read }
    }

    /// Goes from counts to the mildest reading under which the weights behave.
    pub(crate) fn robust(self) -> Result<Self> {
        let (counts, median) = (&self.component().packed, self.typical.median);
        let mut excess = Baseline::of_degrees(counts).excess(median);
        if excess < TAME_EXCESS {
            return Ok(self);
        }
        // Strong communities also lift weights far above what the degrees predict. Rough labels
        // tell that from a heavy tail, and the logarithm is the safest reading to get them from.
        let damped = self.transformed_copy(Weights::Logarithm);
        let labels = pilot(damped.component(), PILOTS[0])?;
        let before = std::mem::replace(&mut excess, Baseline::new(counts, &labels).excess(median));
        if (TAME_EXCESS..0.5 * before).contains(&excess) {
            // They explain most of it, so finer ones may explain the rest.
            excess = Baseline::new(counts, &pilot(damped.component(), PILOTS[1])?).excess(median);
        }
        if excess < TAME_EXCESS {
            return Ok(self);
        }
        if damped.typical.spread < WIDE_SPREAD {
            return Ok(damped);
        }
        let present = self.transformed(Weights::Presence);
        let clarity = |read: &Self, labels| {
            Baseline::new(&read.component().packed, labels).clarity(read.typical.median)
        };
        let own = pilot(present.component(), PILOTS[0])?;
        let is_clearer = clarity(&damped, &labels) > LUCK_OF_WEIGHTS * clarity(&present, &own);
        Ok(if is_clearer { damped } else { present })
    }

    /// Goes from counts to `weights`.
    pub(crate) fn transformed(self, weights: Weights) -> Self {
        if weights == Weights::Counts { self } else { self.transformed_copy(weights) }
    }

    /// The packed weight of a typical edge.
    pub(crate) fn median(&self) -> f64 {
        self.typical.median
    }

    pub(crate) fn component(&self) -> &Component {
        self.changed.as_ref().unwrap_or(self.original)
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
        }
    }

    fn transformed_copy(&self, weights: Weights) -> Self {
        if weights == Weights::Presence {
            // No weight stands out any more, so none was lowered.
            let read = self.with(|_, _, _| 1.0);
            return Self { weights, outliers: Vec::new(), marks: Both::default(), ..read };
        }
        // This is `logarithm`, in operations that vectorise.
        let (knee, stretch) = (self.typical.median, self.typical.median.recip() as f32);
        let top = ln_1p(stretch);
        Self {
            weights,
            knee: Some(knee),
            ..self.with(move |_, _, weight| ln_1p(weight * stretch) / top)
        }
    }

    /// A copy with each weight replaced by `f(row, column, weight)`.
    fn with(&self, f: impl Fn(usize, usize, f32) -> f32 + Send + Sync + 'static) -> Self {
        let changed = self.component().reweighted(f);
        Self {
            typical: Histogram::new(&changed.packed).typical(),
            changed: Some(changed),
            outliers: self.outliers.clone(),
            marks: self.marks.clone(),
            ..*self
        }
    }
}

/// Rough labels whose blocks are large enough not to fit the heavy edges themselves.
fn pilot(component: &Component, (count, rank, edges): (usize, usize, usize)) -> Result<Labels> {
    let count = count.min((component.packed.edges() / edges).isqrt().max(2));
    starts::rough(component, (count, rank), 0)
}
