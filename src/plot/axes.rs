//! Scales, ticks and the frame of a chart.

use super::canvas::{Anchor, Area, Canvas, FAINT, INK, Point, short, widest};

/// The room that an axis needs left of its chart, and below it.
pub(super) const GUTTER: Point = (92.0, 52.0);

pub(super) struct Axis {
    title: String,
    low: f64,
    high: f64,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis that covers `values`, from one round number to another.
    pub(super) fn linear(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extremes(values);
        Self::stepped(title, low, high, step(low, high), short)
    }

    /// An axis of counts, from 0.
    pub(super) fn counts(title: &str, most: f64) -> Self {
        Self::stepped(title, 0.0, most.max(1.0), step(0.0, most.max(1.0)).max(1.0), short)
    }

    /// An axis that covers `values`, with ticks at whole numbers only.
    pub(super) fn whole_numbers(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extremes(values);
        Self::stepped(title, low, high, step(low, high).max(1.0), short)
    }

    /// An axis whose positions are the logarithms to base 10 of what its ticks say.
    pub(super) fn logarithmic(title: &str, logs: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extremes(logs);
        let label = |power: f64| {
            if power.abs() < 7.0 { short(10f64.powf(power)) } else { format!("1e{power}") }
        };
        Self::stepped(&format!("{title} (log scale)"), low, high, step(low, high).max(1.0), label)
    }

    /// An axis with a tick at each of the given positions, which increase.
    pub(super) fn ticked(title: &str, ticks: Vec<(f64, String)>) -> Self {
        let (low, high) = extremes(ticks.iter().map(|tick| tick.0));
        let margin = 0.06 * (high - low);
        Self { title: title.to_owned(), low: low - margin, high: high + margin, ticks }
    }

    fn stepped(title: &str, low: f64, high: f64, step: f64, label: impl Fn(f64) -> String) -> Self {
        let (first, last) = ((low / step + 1e-9).floor(), (high / step - 1e-9).ceil());
        let at = |i: usize| ((first + i as f64) * step).clamp(f64::MIN, f64::MAX);
        let count = ((last - first) as usize).clamp(1, 20);
        let ticks = (0..=count).map(|i| (at(i), label(at(i)))).collect();
        Self { title: title.to_owned(), low: at(0), high: at(count), ticks }
    }

    /// The number of intervals between its ticks.
    pub(super) fn intervals(&self) -> usize {
        self.ticks.len() - 1
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub(super) fn share(&self, value: f64) -> f64 {
        // Halving first keeps the differences finite.
        ((value / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0)).clamp(0.0, 1.0)
    }
}

/// The least and the greatest value, moved apart if they are too close to tell apart.
fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().map(|value| value.clamp(-1e307, 1e307));
    let (low, high) = finite.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
    let size = low.abs().max(high.abs());
    match () {
        () if low > high || size < 1e-300 => (-1.0, 1.0),
        () if high - low < 1e-2 * size => (low - 0.1 * size, high + 0.1 * size),
        () => (low, high),
    }
}

/// 1, 2 or 5 times a power of ten, so that there are about five steps.
fn step(low: f64, high: f64) -> f64 {
    let rough = (high - low) / 6.0;
    let power = 10f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&step| step >= rough)
        .unwrap_or(10.0 * power)
}

/// An area with two axes.
pub(super) struct Chart {
    pub(super) area: Area,
    pub(super) x: Axis,
    pub(super) y: Axis,
}

impl Chart {
    pub(super) fn place(&self, (x, y): Point) -> Point {
        (
            self.area.left + self.x.share(x) * self.area.width,
            self.area.bottom() - self.y.share(y) * self.area.height,
        )
    }

    pub(super) fn draw(&self, canvas: &mut Canvas) {
        let Self { area, x, y } = self;
        // Where the labels would touch, only some are written.
        let room = area.width / x.ticks.len() as f64;
        let every = (widest(x.ticks.iter().map(|tick| &tick.1)) / room).ceil().max(1.0) as usize;
        for (i, (value, label)) in x.ticks.iter().enumerate() {
            let at = self.place((*value, 0.0)).0;
            canvas.line((at, area.bottom()), (at, area.bottom() + 4.0), INK);
            if i % every == 0 {
                canvas.label((at, area.bottom() + 16.0), Anchor::Middle, label);
            }
        }
        for (value, label) in &y.ticks {
            let at = self.place((0.0, *value)).1;
            canvas.line((area.left - 4.0, at), (area.right(), at), FAINT);
            canvas.label((area.left - 8.0, at), Anchor::End, label);
        }
        canvas.frame(*area, INK, 1.0);
        canvas.label((area.center().0, area.bottom() + 38.0), Anchor::Middle, &x.title);
        let indent = 24.0 + widest(y.ticks.iter().map(|tick| &tick.1));
        canvas.upright((area.left - indent, area.center().1), Anchor::Middle, &y.title);
    }
}
