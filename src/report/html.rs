//! Markup, in which the user's text stays text.

use super::tables::Cell;
use crate::plot::sources::Heatmap;
use crate::plot::{Shades, color, printable, short};

/// The most lines of a table. The CSV files have them all.
pub(super) const LINES: usize = 50;

pub(super) fn escape(text: &str) -> String {
    html_escape::encode_quoted_attribute(&printable(text)).into_owned()
}

pub(super) struct Html {
    pub(super) body: String,
    /// A link to each section.
    pub(super) contents: String,
    /// What each field is called.
    pub(super) fields: Vec<String>,
}

impl Html {
    pub(super) fn new(fields: Vec<String>) -> Self {
        Self { body: String::new(), contents: String::new(), fields }
    }
    /// What stands between backticks is set as code.
    pub(super) fn text(&mut self, tag: &str, text: &str) {
        let is_paired = text.matches('`').count().is_multiple_of(2);
        let piece = |(at, piece): (usize, &str)| {
            if at % 2 == 1 { format!("<code>{}</code>", escape(piece)) } else { escape(piece) }
        };
        let text =
            if is_paired { text.split('`').enumerate().map(piece).collect() } else { escape(text) };
        self.body += &format!("<{tag}>{text}</{}>\n", tag.split(' ').next().unwrap_or(tag));
    }

    pub(super) fn note(&mut self, text: &str) {
        self.text("p class=\"note\"", text);
    }

    pub(super) fn section(&mut self, id: &'static str, title: &str) {
        self.text(&format!("h2 id=\"{id}\""), title);
        self.contents += &format!("<li><a href=\"#{id}\">{}</a></li>\n", escape(title));
    }

    /// Links to files of the report, after some `text`.
    pub(super) fn files(&mut self, text: &str, names: &[&str]) {
        let links: Vec<String> =
            names.iter().map(|name| format!("<a href=\"{name}\">{name}</a>")).collect();
        self.body += &format!("<p class=\"note\">{} {}</p>\n", escape(text), links.join(", "));
    }

    /// What `fill` adds stays folded until it is clicked.
    pub(super) fn folded(&mut self, title: &str, fill: impl FnOnce(&mut Self)) {
        self.body += "<details>\n";
        self.text("summary", title);
        fill(self);
        self.body += "</details>\n";
    }

    /// On a narrow screen a figure scrolls, once its text would get too small.
    pub(super) fn figure(&mut self, name: &str, svg: &str) {
        /// Text of 12 pixels then has a little over 9.
        const SMALLEST: f64 = 0.78;
        let width = svg
            .split_once(" width=\"")
            .and_then(|(_, rest)| rest.split('"').next()?.parse::<f64>().ok());
        let style = format!("<svg style=\"min-width:{:.0}px\"", SMALLEST * width.unwrap_or(0.0));
        self.body += &format!("<figure>\n{}\n</figure>\n", svg.replacen("<svg", &style, 1));
        self.files("For a paper:", &[&format!("{name}.svg")]);
    }

    /// A heatmap of shares as a table, which fits a screen that is too narrow for its figure.
    pub(super) fn heatmap(&mut self, map: &Heatmap, names: &[String], weight: &str) {
        self.body += "<div class=\"narrow\">\n";
        self.note(&format!(
            "Percent of each line's {weight}. The numbers at the top lead to the members."
        ));
        self.body += "<table><thead><tr><th></th>";
        for &c in &map.communities {
            let (style, title) =
                (format!("border-bottom:5px solid {}", color(c)), escape(&self.fields[c]));
            self.body += &format!(
                "<th style=\"{style}\" title=\"{title}\"><a href=\"#col-{c}\">{c}</a></th>"
            );
        }
        self.body += "</tr></thead>\n";
        let shades = Shades::of_shares(map.values.iter().copied());
        for (row, shares) in map.groups.concat().into_iter().zip(map.values.row_iter()) {
            self.body += &format!("<tr><td>{}</td>", escape(&names[row]));
            for &share in &shares {
                let (fill, ink) = shades.colors(share);
                self.body += &format!(
                    "<td style=\"background:{fill};color:{ink}\">{:.0}</td>",
                    100.0 * share
                );
            }
            self.body += "</tr>\n";
        }
        self.body += "</table></div>\n";
    }

    /// A table of names and communities, in which each community has a bar of its colour.
    pub(super) fn colored_table(&mut self, header: &[String], rows: &[Vec<Cell>]) {
        self.body += "<div class=\"table\"><table class=\"colored\">\n<tr>";
        header.iter().for_each(|name| self.body += &format!("<th>{}</th>", escape(name)));
        for row in rows {
            self.body += "</tr>\n<tr>";
            for cell in row {
                self.body += &match cell {
                    Cell::Text(name) => format!("<td>{}</td>", escape(name)),
                    Cell::Index(c) => {
                        format!("<td style=\"border-left:1.4em solid {}\">{c}</td>", color(*c))
                    }
                    _ => "<td>–</td>".to_owned(),
                };
            }
        }
        self.body += "</tr>\n</table></div>\n";
    }

    /// A table of the first of `total` lines, folded, with a link to its `file`.
    pub(super) fn long_table(
        &mut self,
        title: &str,
        header: &[&str],
        rows: &[Vec<Cell>],
        (total, file): (usize, &str),
    ) {
        self.folded(title, |html| {
            html.table(header, &rows[..rows.len().min(LINES)]);
            let shown = format!("The leading {LINES} of {} are shown. ", short(total as f64));
            html.files(
                &format!("{}The whole table:", if total > LINES { &shown } else { "" }),
                &[file],
            );
        });
    }

    pub(super) fn table(&mut self, header: &[&str], rows: &[Vec<Cell>]) {
        /// Text longer than this may break anywhere, so that it cannot widen the page.
        const LONG: usize = 40;
        let class = |cell: Option<&Cell>| match cell {
            Some(Cell::Text(text)) if text.len() > LONG => " class=\"long\"",
            Some(Cell::Text(_) | Cell::Field(_)) => "",
            _ => " class=\"number\"",
        };
        self.body += "<div class=\"table\"><table>\n<tr>";
        for (column, name) in header.iter().enumerate() {
            let class = class(rows.first().and_then(|row| row.get(column)));
            self.body += &format!("<th{class}>{}</th>", escape(name));
        }
        for row in rows {
            self.body += "</tr>\n<tr>";
            for cell in row {
                let text = match cell {
                    Cell::Text(text) => escape(text),
                    Cell::Field(c) => {
                        format!("<a href=\"#col-{c}\">{}</a>", escape(&self.fields[*c]))
                    }
                    Cell::Index(index) => index.to_string(),
                    Cell::Number(number) => short(*number),
                    Cell::Rate(rate) => format!("{:.1}%", 100.0 * rate),
                    Cell::Missing => "–".to_owned(),
                };
                self.body += &format!("<td{}>{text}</td>", class(Some(cell)));
            }
        }
        self.body += "</tr>\n</table></div>\n";
    }
}
