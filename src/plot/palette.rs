//! Colours, markers and their legends.

use nalgebra::DMatrix;
use svg::node::element::Path;

use super::canvas::{
    Anchor, Area, Canvas, INK, NAME_WIDTH, Point, percent, round, short, text_width, widest,
};
use crate::error::Result;
use crate::fit::Fit;
use crate::network::{BipartiteNetwork, Signs, checked_edges};
use crate::side::Both;

/// Okabe and Ito (2008), "Color universal design".
const COLORS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#f0e442"];
/// The height of a line of a legend.
pub(super) const LINE: f64 = 18.0;

/// Stands for a community that has no colour of its own.
const GREY: usize = usize::MAX;

pub(crate) fn color(community: usize) -> String {
    /// Hues that the first eight leave free, at two depths.
    const FURTHER: [&str; 4] = ["#6a3d9a", "#8c510a", "#a6d854", "#b2182b"];
    let golden = |step: f64| (community as f64 * step).fract();
    match COLORS.iter().chain(&FURTHER).nth(community) {
        _ if community == GREY => "#b5b5b5".to_owned(),
        Some(&color) => color.to_owned(),
        None => format!(
            "hsl({:.1},60%,{:.1}%)",
            360.0 * golden(0.618_034),
            30.0 + 45.0 * golden(0.414_214)
        ),
    }
}

/// Whose colour and marker each community has. A column community has its own. A row community has that of a
/// column community if each has more weight with the other, beyond chance, than with any third; else it is grey.
pub(super) fn colors(network: &dyn BipartiteNetwork, fit: &Fit) -> Result<Both<Vec<usize>>> {
    /// With more blocks than this, no figure could tell their colours apart.
    const BLOCKS: usize = 1 << 20;
    let (k, l) = Both::new(|side| fit.side(side).community_count()).pair();
    let mut blocks = if k * l <= BLOCKS { DMatrix::zeros(k, l) } else { DMatrix::zeros(0, 0) };
    checked_edges(network, Signs::Any, |row, col, weight| {
        let block = fit.rows().labels()[row]
            .zip(fit.cols().labels()[col])
            .and_then(|at| blocks.get_mut(at));
        // Far enough from overflow, and from underflow.
        block.into_iter().for_each(|block: &mut f64| *block += weight.abs() * 1e-20);
    })?;
    blocks /= blocks.sum().max(f64::MIN_POSITIVE);
    let excess = &blocks - blocks.column_sum() * blocks.row_sum();
    let partner = |row: usize| {
        let col = (row < excess.nrows()).then(|| excess.row(row).transpose().imax())?;
        (excess.column(col).imax() == row && excess[(row, col)] >= 0.0).then_some(col)
    };
    Ok(Both {
        rows: (0..k).map(|row| partner(row).unwrap_or(GREY)).collect(),
        cols: (0..l).collect(),
    })
}

/// The markers of one community at some points. Each round of the colours has its own shape.
pub(super) fn markers(
    community: usize,
    points: impl IntoIterator<Item = Point>,
    radius: f64,
) -> Path {
    let (r, d) = (round(radius), round(2.0 * radius));
    let shape = match if community == GREY { 0 } else { community / COLORS.len() % 4 } {
        0 => format!("m-{r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0 -{d} 0"),
        1 => format!("m-{r} -{r}h{d}v{d}h-{d}z"),
        2 => format!("m0 -{r}l{r} {d}h-{d}z"),
        _ => format!("m0 -{r}l{r} {r}l-{r} {r}l-{r} -{r}z"),
    };
    let data: String =
        points.into_iter().map(|(x, y)| format!("M{} {}{shape}", round(x), round(y))).collect();
    Path::new()
        .set("d", data)
        .set("fill", color(community))
        .set("stroke", INK)
        .set("stroke-width", 0.3)
}

/// A title and then markers with their labels, wrapped at `width`. Returns where it ends below.
pub(super) fn legend(
    canvas: &mut Canvas,
    corner: Point,
    width: f64,
    title: &str,
    entries: impl IntoIterator<Item = (usize, String)>,
) -> f64 {
    /// As many as there are different markers.
    const MOST: usize = 32;
    canvas.heading(corner, Anchor::Start, title);
    let (mut x, mut y) = (corner.0, corner.1 + LINE);
    for (shown, (community, label)) in entries.into_iter().take(MOST + 1).enumerate() {
        let label = if shown < MOST { label } else { "and more, whose markers repeat".to_owned() };
        let length = 30.0 + widest([&label]);
        if x > corner.0 && x + length > corner.0 + width {
            (x, y) = (corner.0, y + LINE);
        }
        if shown < MOST {
            canvas.add(markers(community, [(x + 5.0, y)], 5.0));
        }
        canvas.name((x + 15.0, y), Anchor::Start, &label);
        x += length;
    }
    y + LINE
}

/// The legend's entries for communities of these sizes.
pub(super) fn sized(sizes: &[usize]) -> impl Iterator<Item = (usize, String)> + '_ {
    sizes
        .iter()
        .enumerate()
        .map(|(community, &size)| (community, format!("{community} ({})", short(size as f64))))
}

/// A community's number, and as many of its first `names` as make a short label.
pub(crate) fn named(community: usize, names: &[impl AsRef<str>]) -> String {
    let mut label = community.to_string();
    for (place, name) in names.iter().take(3).map(AsRef::as_ref).enumerate() {
        if place == 0 || text_width(&label) + text_width(name) + 10.0 < NAME_WIDTH {
            label.extend([if place == 0 { ": " } else { ", " }, name]);
        }
    }
    label
}

/// Shades of blue for positive values, on a logarithmic scale, or for shares on a linear one.
pub(crate) struct Shades {
    /// 0 for shares.
    low: f64,
    high: f64,
}

impl Shades {
    pub(super) const LEVELS: usize = 16;

    pub(super) fn new(values: impl Iterator<Item = f64>) -> Self {
        let positive = values.filter(|value| *value > 0.0).map(|value| value.min(f64::MAX));
        let (low, high) =
            positive.fold((f64::MAX, 0f64), |(low, high), x| (low.min(x), high.max(x)));
        if high > 0.0 { Self { low, high } } else { Self { low: 1.0, high: 1.0 } }
    }

    pub(crate) fn of_shares(shares: impl Iterator<Item = f64>) -> Self {
        Self { low: 0.0, high: shares.fold(0.01, f64::max) }
    }

    /// `None` for a value that is not positive.
    pub(super) fn level(&self, value: f64) -> Option<usize> {
        let span = self.high.ln() - self.low.ln();
        let share = if self.low == 0.0 {
            value / self.high
        } else if span > 1e-9 {
            (value.ln() - self.low.ln()) / span
        } else {
            1.0
        };
        (value > 0.0).then(|| (share.clamp(0.0, 1.0) * (Self::LEVELS - 1) as f64).round() as usize)
    }

    pub(super) fn color(level: usize) -> String {
        /// Three of ColorBrewer's blues, which get darker evenly.
        const STOPS: [[f64; 3]; 3] =
            [[222.0, 235.0, 247.0], [107.0, 174.0, 214.0], [8.0, 48.0, 107.0]];
        let position = 2.0 * level as f64 / (Self::LEVELS - 1) as f64;
        let first = (position as usize).min(1);
        let mix = |i: usize| {
            (STOPS[first][i] + (position - first as f64) * (STOPS[first + 1][i] - STOPS[first][i]))
                as u8
        };
        format!("#{:02x}{:02x}{:02x}", mix(0), mix(1), mix(2))
    }

    /// The colour for `value`, and that of text on it.
    pub(crate) fn colors(&self, value: f64) -> (String, &'static str) {
        let level = self.level(value);
        let is_dark = level.is_some_and(|level| 5 * level >= 3 * Self::LEVELS);
        (level.map_or("#ffffff".to_owned(), Self::color), if is_dark { "#ffffff" } else { INK })
    }

    /// Fills a cell for `value`, and writes `text` in it.
    pub(super) fn cell(&self, canvas: &mut Canvas, cell: Area, value: f64, text: &str) {
        let (fill, ink) = self.colors(value);
        canvas.fill(cell, &fill);
        if !text.is_empty() {
            canvas.inscribe(cell, text, ink);
        }
    }

    /// A colour bar under a title.
    pub(super) fn legend(&self, canvas: &mut Canvas, corner: Point, title: &str) {
        canvas.heading(corner, Anchor::Start, title);
        let bar = Area { left: corner.0, top: corner.1 + LINE, width: 14.0, height: 128.0 };
        let is_flat = self.level(self.low) == self.level(self.high);
        for step in 0..Self::LEVELS {
            let level = Self::LEVELS - 1 - if is_flat { 0 } else { step };
            canvas.fill(bar.cell((step, 0), (Self::LEVELS, 1)), &Self::color(level));
        }
        let middle = self.low.sqrt() * self.high.sqrt();
        let middle = format!("{middle:.1e}").parse().unwrap_or(middle);
        let middle = if self.low == 0.0 { self.high / 2.0 } else { middle };
        let ticks = [(0.0, self.high), (0.5, middle), (1.0, self.low)];
        for &(share, value) in &ticks[..if is_flat { 1 } else { 3 }] {
            let at = (bar.right() + 6.0, bar.top + 4.0 + share * (bar.height - 8.0));
            let text = if self.low == 0.0 { percent(value) } else { short(value) };
            canvas.label(at, Anchor::Start, &text);
        }
    }
}
