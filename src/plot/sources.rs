//! The knowledge-source heatmaps.

use super::canvas::{Anchor, Area, Canvas, FAINT, INK, MARGIN, TOP, percent, short, widest};
use super::links::leaders;
use super::palette::{Shades, legend, markers, named};
use super::words::{Words, capital};
use crate::citation::KnowledgeSources;
use crate::error::Result;
use crate::fit::Fit;
use crate::network::{BipartiteNetwork, node_name};
use crate::side::Side;

const ROWS: usize = 50;
const COMMUNITIES: usize = 30;

/// The heatmap of [`KnowledgeSources::counts`], as in section 5.1 of Xie, Pan and Zhang (2025): how
/// many nodes of each column community a row has edges to. The [module's page](super) has an
/// example.
///
/// The 50 heaviest rows are drawn, and up to 30 column communities.
///
/// # Errors
///
/// `fit` is of another network, or a weight is not finite.
pub fn knowledge_sources(network: &(impl BipartiteNetwork + ?Sized), fit: &Fit) -> Result<String> {
    draw(&network, fit, &Words::default(), None)
}

/// With each row's weight in all, `totals`, the cells are shares of that in place of counts.
pub(crate) fn draw(
    network: &dyn BipartiteNetwork,
    fit: &Fit,
    words: &Words,
    totals: Option<&[f64]>,
) -> Result<String> {
    let (table, groups) =
        (KnowledgeSources::new(network, fit)?, leaders(network, fit, Side::Row, ROWS)?);
    let (rows, count) = (groups.concat(), fit.cols().community_count());
    let grid = (rows.len(), count.min(COMMUNITIES));
    let value = |(row, col): (usize, usize)| match totals {
        Some(totals) => Some(table.weights()[(rows[row], col)] / totals[rows[row]])
            .filter(|share| share.is_finite())
            .unwrap_or(0.0),
        None => table.counts()[(rows[row], col)] as f64,
    };
    let text = |cell| if totals.is_some() { percent(value(cell)) } else { short(value(cell)) };
    let cells = (0..grid.0).flat_map(|row| (0..grid.1).map(move |col| (row, col)));
    let (Words { nodes, weight, .. }, field) = (words, words.community.cols);
    let (shades, mut subtitle, scale) = match totals {
        Some(_) => (
            Shades::of_shares(cells.clone().map(value)),
            format!("Each line's share of {weight} by {field}"),
            "Share",
        ),
        None => (
            Shades::new(cells.clone().map(value)),
            format!("How many {} of each {field} a line has links to", nodes.cols),
            "Log scale",
        ),
    };
    if grid.0 < network.shape().0 {
        subtitle += &format!("; the heaviest {} of {}", grid.0, short(network.shape().0 as f64));
    }
    if grid.1 < count {
        subtitle += &format!("; {} of {count} {}", grid.1, words.plural(Side::Col));
    }
    let mut canvas = Canvas::new(&format!("What the {} draw on", nodes.rows), &subtitle);
    let names: Vec<_> = rows.iter().map(|&row| node_name(network, Side::Row, row)).collect();
    let cell_width = (widest(cells.clone().map(text)) + 12.0).max(38.0).max(360.0 / grid.1 as f64);
    let height = (20.0 * grid.0 as f64).max(150.0);
    let area = Area {
        left: MARGIN + 32.0 + widest(&names),
        top: TOP + 12.0,
        width: cell_width * grid.1 as f64,
        height,
    };
    cells
        .for_each(|cell| shades.cell(&mut canvas, area.cell(cell, grid), value(cell), &text(cell)));
    let mut first = 0;
    for group in groups.iter().filter(|group| !group.is_empty()) {
        let top = area.cell((first, 0), grid).top;
        canvas.line((MARGIN + 24.0, top), (area.left, top), FAINT);
        canvas.line((area.left, top), (area.right(), top), INK);
        first += group.len();
    }
    canvas.frame(area, INK, 1.0);
    for (row, name) in names.iter().enumerate() {
        canvas.name((area.left - 8.0, area.cell((row, 0), grid).center().1), Anchor::End, name);
    }
    for col in 0..grid.1 {
        let x = area.left + cell_width * (col as f64 + 0.5);
        canvas.add(markers(col, [(x - 8.0, TOP)], 5.0));
        canvas.label((x, TOP), Anchor::Start, &col.to_string());
    }
    canvas.upright((MARGIN + 6.0, area.center().1), Anchor::Middle, &capital(&nodes.rows));
    shades.legend(&mut canvas, (area.right() + 24.0, area.top + 4.0), scale);
    let entries = (0..grid.1).map(|col| (col, named(col, &fit.cols().names_in(col))));
    legend(
        &mut canvas,
        (MARGIN, area.bottom() + 28.0),
        area.right(),
        &words.communities(Side::Col),
        entries,
    );
    Ok(canvas.finish())
}
