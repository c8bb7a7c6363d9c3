//! The knowledge-source heatmap.

use super::canvas::{
    Anchor, Area, Canvas, FAINT, INK, MARGIN, TOP, fitted, short, text_width, widest,
};
use super::links::leaders;
use super::palette::{LINE, Shades};
use crate::citation::{KnowledgeSources, communities};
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
/// At most 50 rows are drawn, the leaders of each row community, and 30 column communities.
///
/// # Errors
///
/// `fit` is of another network, or a weight is not finite.
pub fn knowledge_sources(network: &(impl BipartiteNetwork + ?Sized), fit: &Fit) -> Result<String> {
    draw(&network, fit)
}

fn draw(network: &dyn BipartiteNetwork, fit: &Fit) -> Result<String> {
    let table = KnowledgeSources::new(network, fit)?;
    let groups = leaders(&communities(network, fit, Side::Row)?, ROWS);
    let (rows, fields) = (groups.concat(), communities(network, fit, Side::Col)?);
    let grid = (rows.len(), fields.len().min(COMMUNITIES));
    let count = |(row, col): (usize, usize)| table.counts()[(rows[row], col)] as f64;
    let cells = (0..grid.0).flat_map(|row| (0..grid.1).map(move |col| (row, col)));
    let shades = Shades::new(cells.clone().map(count));

    let mut subtitle = "How many columns of each community a row has edges to".to_owned();
    for (shown, all, what) in
        [(grid.0, network.shape().0, "rows"), (grid.1, fields.len(), "communities")]
    {
        if shown < all {
            subtitle += &format!("; {shown} of {} {what}", short(all as f64));
        }
    }
    let mut canvas = Canvas::new("Knowledge sources", &subtitle);
    let names: Vec<_> = rows.iter().map(|&row| node_name(network, Side::Row, row)).collect();
    let cell_width = (widest(cells.clone().map(|cell| short(count(cell)))) + 12.0)
        .max(30.0)
        .max(400.0 / grid.1 as f64);
    let height = (24.0 * grid.0 as f64).max(150.0);
    let area = Area {
        left: MARGIN + 32.0 + widest(&names),
        top: TOP,
        width: cell_width * grid.1 as f64,
        height,
    };
    cells.for_each(|cell| {
        shades.cell(&mut canvas, area.cell(cell, grid), count(cell), &short(count(cell)))
    });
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
    canvas.upright((MARGIN + 6.0, area.center().1), Anchor::Middle, "Rows, by community");
    canvas.label((area.center().0, area.bottom() + 34.0), Anchor::Middle, "Column community");
    shades.legend(&mut canvas, (area.right() + 24.0, TOP + 4.0), "Columns (log scale)");

    for (col, field) in fields.iter().take(grid.1).enumerate() {
        canvas.label(
            (area.cell((0, col), grid).center().0, area.bottom() + 14.0),
            Anchor::Middle,
            &col.to_string(),
        );
        let (mut key, mut listed) = (String::new(), 0);
        for name in field.members().iter().map(|&node| fitted(&node_name(network, Side::Col, node)))
        {
            if listed > 0 && text_width(&key) + text_width(&name) > area.right() - 40.0 {
                key += &format!(" and {} more", short((field.members().len() - listed) as f64));
                break;
            }
            key += &format!("{}{name}", if listed == 0 { "" } else { ", " });
            listed += 1;
        }
        let y = area.bottom() + 62.0 + LINE * col as f64;
        canvas.heading((MARGIN + 14.0, y), Anchor::End, &col.to_string());
        canvas.label((MARGIN + 24.0, y), Anchor::Start, &key);
    }
    Ok(canvas.finish())
}
