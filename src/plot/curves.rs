//! Line charts, and the panels of them that the simulation study has.

use super::axes::{Axis, Chart, GUTTER};
use super::canvas::{Anchor, Area, Canvas, MARGIN, Point, TOP, round, stroke, text_width};
use super::palette::{LINE, color, markers};
use super::words::Words;

/// Curves that coincide show through each other's dashes.
const DASHES: [&str; 6] = ["none", "7 3", "2 3", "9 3 2 3", "4 4", "none"];

pub(crate) struct Panel {
    pub(crate) title: String,
    pub(crate) x_title: &'static str,
    pub(crate) x_labels: Vec<String>,
    /// A value for each series at each label.
    pub(crate) series: Vec<Vec<f64>>,
}

/// Panels two abreast, with one legend.
pub(crate) fn curves(
    title: &str,
    subtitle: &str,
    y_title: &str,
    names: &[String],
    panels: &[Panel],
) -> String {
    const SIZE: (f64, f64) = (400.0, 250.0);
    let mut canvas = Canvas::new(&Words::default().caption, title, subtitle);
    key(&mut canvas, names);
    for (i, panel) in panels.iter().enumerate() {
        let left = GUTTER.0 - 16.0 + (i % 2) as f64 * (SIZE.0 + GUTTER.0);
        let top = TOP + 2.5 * LINE + (i / 2) as f64 * (SIZE.1 + GUTTER.1 + 2.0 * LINE);
        let chart = Chart {
            area: Area { left, top, width: SIZE.0, height: SIZE.1 },
            x: Axis::ticked(
                panel.x_title,
                (0..).map(f64::from).zip(panel.x_labels.clone()).collect(),
            ),
            y: Axis::linear(y_title, panel.series.iter().flatten().copied().chain([0.0])),
        };
        chart.draw(&mut canvas);
        canvas.heading((left, top - 14.0), Anchor::Start, &panel.title);
        for (series, values) in panel.series.iter().enumerate() {
            let points: Vec<_> =
                (0..).zip(values).map(|(x, &y)| chart.place((x.into(), y))).collect();
            trace(&mut canvas, series, &points, &points);
        }
    }
    canvas.finish()
}

/// A legend of the series, on one line under the title.
pub(super) fn key(canvas: &mut Canvas, names: &[impl AsRef<str>]) {
    let mut x = MARGIN;
    for (series, name) in names.iter().map(AsRef::as_ref).enumerate() {
        trace(canvas, series, &[(x, TOP), (x + 40.0, TOP)], &[(x + 20.0, TOP)]);
        canvas.label((x + 46.0, TOP), Anchor::Start, name);
        x += 66.0 + text_width(name);
    }
}

/// A line through `points` in the style of that `series`, with markers at those that are `marked`.
pub(super) fn trace(canvas: &mut Canvas, series: usize, points: &[Point], marked: &[Point]) {
    let steps: Vec<String> =
        points.iter().map(|point| format!("{} {}", round(point.0), round(point.1))).collect();
    let line = stroke(format!("M{}", steps.join("L")), &color(series), 2.0);
    canvas.add(line.set("stroke-dasharray", DASHES[series % DASHES.len()]));
    canvas.add(markers(series, marked.iter().copied(), 3.0));
}
