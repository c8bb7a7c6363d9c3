//! Markup, in which the user's text stays text.

use super::tables::Cell;
use crate::plot::{printable, short};

pub(super) fn escape(text: &str) -> String {
    html_escape::encode_quoted_attribute(&printable(text)).into_owned()
}

#[derive(Default)]
pub(super) struct Html {
    pub(super) body: String,
    /// Each section's id and title.
    pub(super) sections: Vec<(&'static str, String)>,
}

impl Html {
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
        self.sections.push((id, title.to_owned()));
    }

    pub(super) fn list(&mut self, items: &[String]) {
        self.body += "<ul>\n";
        items.iter().for_each(|item| self.text("li", item));
        self.body += "</ul>\n";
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

    pub(super) fn table(&mut self, header: &[&str], rows: &[Vec<Cell>]) {
        /// Text longer than this may break anywhere, so that it cannot widen the page.
        const LONG: usize = 40;
        let class = |cell: Option<&Cell>| match cell {
            Some(Cell::Text(text)) if text.len() > LONG => " class=\"long\"",
            Some(Cell::Text(_)) => "",
            _ => " class=\"number\"",
        };
        self.body += "<div class=\"table\"><table>\n<tr>";
        for (column, name) in header.iter().enumerate() {
            self.body += &format!(
                "<th{}>{}</th>",
                class(rows.first().and_then(|row| row.get(column))),
                escape(name)
            );
        }
        for row in rows {
            self.body += "</tr>\n<tr>";
            for cell in row {
                let text = match cell {
                    Cell::Text(text) => escape(text),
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
