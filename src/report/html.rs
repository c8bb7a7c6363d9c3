//! The report as a web page.

use super::tables::{self, Cell, Table};
use super::{Level, Report};
use crate::citation::{KnowledgeSources, top_references};
use crate::error::Result;
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::plot::{self, printable, short};
use crate::side::Side;

/// The most lines of a table on the page. The CSV files have them all.
const LINES: usize = 50;

pub(super) fn page(report: &Report) -> Result<String> {
    let mut page = Page(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Knowledge sources</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>Knowledge sources</h1>\n",
        include_str!("style.css")
    ));
    let (whole, summary) = (&report.whole, report.whole.fit.to_string());
    page.text("p", "Rows are the citing side, and columns the cited side.");
    page.0 += "<ul>\n";
    report
        .notes
        .iter()
        .map(String::as_str)
        .chain(summary.lines())
        .for_each(|note| page.text("li", note));
    page.0 += "</ul>\n";

    page.text("h2", "Communities");
    page.table(&tables::summary(whole)?, usize::MAX);
    page.figure(&plot::network(&whole.network, &whole.fit)?);
    page.text("h2", "Who draws on which community");
    page.sources(whole)?;

    if let Some((community, inner)) = &report.inner {
        page.text("h2", &format!("Sub-communities of column community {community}, the largest"));
        if inner.fit.cols().community_count() == 1 {
            page.text("p", "Fitted on its own, it does not divide further.");
        } else {
            inner.fit.to_string().lines().take(2).for_each(|line| page.text("p", line));
            page.table(&tables::summary(inner)?, usize::MAX);
            page.figure(&plot::network(&inner.network, &inner.fit)?);
            page.sources(inner)?;
        }
    }

    page.text("h2", "The citing side");
    if !report.journals.is_empty() {
        page.table(&tables::journals(&report.journals), LINES);
        page.note("The self-citing rate is self-citations over references made. The self-cited rate is self-citations over the citations that these records received.");
    }
    page.references(report.cited())?;
    page.text("h2", "The cited side");
    page.figure(&plot::in_degrees(&whole.network)?);
    page.table(&tables::in_degrees(whole)?, 20);

    page.text("h2", "The fit");
    whole.selection.iter().for_each(|selection| page.figure(&plot::scores(selection)));
    page.figure(&plot::matrix(&whole.network, &whole.fit)?);
    page.figure(&plot::points(&whole.fit));
    page.note("Method: Xie, Pan and Zhang, Bi-SCORE for Weighted Bipartite Networks with Application in Knowledge Source Discovery, arXiv:2508.21467.");
    Ok(page.0 + "</body>\n</html>\n")
}

fn escape(text: &str) -> String {
    html_escape::encode_quoted_attribute(&printable(text)).into_owned()
}

/// The heaviest rows that have edges, heaviest first.
fn leading_rows(network: &NamedNetwork) -> Result<Vec<usize>> {
    let degrees = network.degrees(Side::Row)?;
    let mut rows: Vec<usize> = (0..degrees.len()).filter(|&row| degrees[row] > 0.0).collect();
    rows.sort_by(|&a, &b| degrees[b].total_cmp(&degrees[a]));
    rows.truncate(LINES);
    Ok(rows)
}

struct Page(String);

impl Page {
    fn text(&mut self, tag: &str, text: &str) {
        self.0 += &format!("<{tag}>{}</{tag}>\n", escape(text));
    }

    fn note(&mut self, text: &str) {
        self.0 += &format!("<p class=\"note\">{}</p>\n", escape(text));
    }

    fn figure(&mut self, svg: &str) {
        self.0 += &format!("<figure>\n{svg}\n</figure>\n");
    }

    fn table(&mut self, table: &Table, limit: usize) {
        let header: Vec<String> =
            table.header.split(' ').map(|name| name.replace('_', " ")).collect();
        self.grid(&header, &table.rows[..limit.min(table.rows.len())], table.rows.len());
    }

    /// `total` is how many rows there are, shown or not.
    fn grid(&mut self, header: &[String], rows: &[Vec<Cell>], total: usize) {
        /// Text longer than this may break anywhere, so that it cannot widen the page.
        const LONG: usize = 40;
        let class = |cell: Option<&Cell>| match cell {
            Some(Cell::Text(text)) if text.len() > LONG => " class=\"long\"",
            Some(Cell::Text(_)) => "",
            _ => " class=\"number\"",
        };
        self.0 += "<div class=\"table\"><table>\n<tr>";
        for (column, name) in header.iter().enumerate() {
            self.0 += &format!(
                "<th{}>{}</th>",
                class(rows.first().and_then(|row| row.get(column))),
                escape(name)
            );
        }
        for row in rows {
            self.0 += "</tr>\n<tr>";
            for cell in row {
                let text = match cell {
                    Cell::Text(text) => escape(text),
                    Cell::Index(index) => index.to_string(),
                    Cell::Number(number) => short(*number),
                    Cell::Rate(rate) => format!("{:.2}%", 100.0 * rate),
                    Cell::Missing => "–".to_owned(),
                };
                self.0 += &format!("<td{}>{text}</td>", class(Some(cell)));
            }
        }
        self.0 += "</tr>\n</table></div>\n";
        if rows.len() < total {
            self.note(&format!("The leading {} of {} are shown.", rows.len(), short(total as f64)));
        }
    }

    /// The heatmap of counts, and the table of weights.
    fn sources(&mut self, Level { network, fit, .. }: &Level) -> Result<()> {
        self.figure(&plot::knowledge_sources(network, fit)?);
        self.text("h3", "Total weight into each column community");
        let table = KnowledgeSources::new(network, fit)?;
        let header: Vec<String> = ["citing".to_owned()]
            .into_iter()
            .chain((0..table.weights().ncols()).map(|c| c.to_string()))
            .collect();
        let line = |row: usize| {
            let weights: Vec<Cell> =
                table.weights().row(row).iter().map(|&weight| Cell::Number(weight)).collect();
            [Cell::Text(network.names(Side::Row)[row].clone())].into_iter().chain(weights).collect()
        };
        self.grid(
            &header,
            &leading_rows(network)?.into_iter().map(line).collect::<Vec<_>>(),
            network.shape().0,
        );
        Ok(())
    }

    fn references(&mut self, network: &NamedNetwork) -> Result<()> {
        self.text("h3", "Top references");
        let mut rows = Vec::new();
        for row in leading_rows(network)? {
            let top = top_references(network, row, tables::LEADERS)?;
            let top: Vec<String> =
                top.iter().map(|(name, weight)| format!("{name} ({})", short(*weight))).collect();
            rows.push(vec![
                Cell::Text(network.names(Side::Row)[row].clone()),
                Cell::Text(top.join("; ")),
            ]);
        }
        self.grid(&["citing", "cited (weight)"].map(String::from), &rows, network.shape().0);
        Ok(())
    }
}
