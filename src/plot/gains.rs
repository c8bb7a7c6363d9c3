//! The curve that chose a tree's main level.

use super::axes::{Axis, Chart, GUTTER};
use super::canvas::{Anchor, Area, Canvas, INK, TOP};
use super::curves::{key, trace};
use super::palette::LINE;
use super::words::{Words, capital};
use crate::side::Side;
use crate::support::plural;
use crate::tree::{Gain, Tree};

const SIZE: (f64, f64) = (400.0, 190.0);
/// The curve is drawn up to twice the main count, and this many further.
const BEYOND: usize = 8;

/// The [gains](Tree::gains) that chose the main level, with a column for each side. Above is what each further
/// community gains, beside what it would by chance. Below is the score. A line marks the main level.
///
/// ```
/// use biscore::{BiScore, nalgebra::DMatrix, plot};
///
/// let adj = DMatrix::from_fn(12, 12, |i, j| if i / 4 == j / 4 { 20.0 } else { 1.0 });
/// assert!(plot::gains(&BiScore::hierarchy().fit(&adj)?).contains("Rows: 3 main communities"));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn gains(tree: &Tree) -> String {
    draw(tree, &Words::default())
}

pub(crate) fn draw(tree: &Tree, words: &Words) -> String {
    let subtitle = match tree.gains(Side::Row).len() + tree.gains(Side::Col).len() {
        0 => "This tree has no gains",
        _ => {
            "The best score gives the broad level; the main level is finer where more communities are distinct"
        }
    };
    let mut canvas = Canvas::new(&words.caption, "What each further community gains", subtitle);
    key(&mut canvas, &["Gain", "By chance", "Score"]);
    for (side, column) in Side::BOTH.into_iter().zip([0.0, 1.0]) {
        let main = tree.main().side(side).community_count();
        let first = tree.gains(side).first().map_or(2, Gain::count);
        let shown = &tree.gains(side)
            [..tree.gains(side).len().min(2 * (main + 1).saturating_sub(first) + BEYOND)];
        let left = GUTTER.0 + column * (SIZE.0 + GUTTER.0);
        let title = format!(
            "{}: {}",
            capital(&words.nodes[side]),
            plural(main, format!("main {}", words.community[side]))
        );
        canvas.heading((left, TOP + 2.5 * LINE - 14.0), Anchor::Start, &title);
        type Series = (usize, fn(&Gain) -> f64);
        let panels: [(_, &[Series]); 2] = [
            ("Gain in nats", &[(0, Gain::value), (1, Gain::by_chance)]),
            ("Score", &[(2, Gain::score)]),
        ];
        for ((y_title, all), row) in panels.into_iter().zip([0.0, 1.0]) {
            let top = TOP + 2.5 * LINE + row * (SIZE.1 + GUTTER.1 + LINE);
            let values = all.iter().flat_map(|series| shown.iter().map(series.1));
            let counts = shown.iter().map(Gain::count).chain([main]);
            let chart = Chart {
                area: Area { left, top, width: SIZE.0, height: SIZE.1 },
                x: Axis::whole_numbers("Communities", counts.map(|count| count as f64)),
                y: Axis::linear(y_title, values.chain([0.0])),
            };
            chart.draw(&mut canvas);
            let x = chart.place((main as f64, 0.0)).0;
            canvas.line((x, top), (x, chart.area.bottom()), INK);
            for &(series, value) in all.iter().filter(|_| !shown.is_empty()) {
                let place = |gain: &Gain| chart.place((gain.count() as f64, value(gain)));
                let points: Vec<_> = shown.iter().map(place).collect();
                trace(&mut canvas, series, &points, &points);
            }
        }
    }
    canvas.finish()
}
