//! The report as a web page: the findings, the contents, the evidence, and last the method.

use super::figures::Figures;
use super::html::{Html, escape};
use super::tables::{self, Cell, LEADERS, heaviest};
use super::{Level, Report};
use crate::citation::top_references;
use crate::error::Result;
use crate::fit::leading;
use crate::network::BipartiteNetwork;
use crate::plot::{Words, capital, color, named, percent, short};
use crate::side::Side;
use crate::support::plural;

/// The most fields among the findings, and the most lines of a table. The CSV files have them all.
pub(super) const FIELDS: usize = 30;
const LINES: usize = 50;

pub(super) fn page(report: &Report, figures: &Figures) -> Result<String> {
    let (Words { nodes, community, .. }, mut page) =
        (&report.words, Page { report, figures, html: Html::default() });
    let title = match community.cols {
        "field" => "Which fields do these journals draw on?".to_owned(),
        _ => format!(
            "Which {} of {} do the {} draw on?",
            report.words.plural(Side::Col),
            nodes.cols,
            nodes.rows
        ),
    };
    page.html.text("h1", &title);
    page.findings();
    let opening = std::mem::take(&mut page.html.body);
    page.sources();
    page.spans();
    page.trend();
    page.nodes()?;
    page.method();
    let links: Vec<String> = page
        .html
        .sections
        .iter()
        .map(|(id, title)| format!("<li><a href=\"#{id}\">{}</a></li>", escape(title)))
        .collect();
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n{opening}\
         <nav><h2>Contents</h2><ol>\n{}\n</ol></nav>\n{}</body>\n</html>\n",
        escape(&title),
        include_str!("style.css"),
        links.join("\n"),
        page.html.body
    ))
}

struct Page<'a> {
    report: &'a Report,
    figures: &'a Figures,
    html: Html,
}

impl Page<'_> {
    fn figure(&mut self, name: &str) {
        self.figures.get(name).into_iter().for_each(|svg| self.html.figure(name, svg));
    }

    fn folded_figure(&mut self, title: &str, name: &str) {
        self.html.folded(title, |html| html.figure(name, &self.figures[name]));
    }

    /// A table of the first of `total` lines, folded, with a link to its `file`.
    fn long_table(
        &mut self,
        title: &str,
        header: &[&str],
        rows: &[Vec<Cell>],
        (total, file): (usize, &str),
    ) {
        self.html.folded(title, |html| {
            html.table(header, &rows[..rows.len().min(LINES)]);
            let shown = if total > LINES {
                format!("The leading {LINES} of {} are shown. ", short(total as f64))
            } else {
                String::new()
            };
            html.files(&format!("{shown}The whole table:"), &[file]);
        });
    }

    /// A field's number and its most typical member.
    fn field(&self, community: usize) -> String {
        named(
            community,
            &self.report.fit().cols().names_in(community).into_iter().take(1).collect::<Vec<_>>(),
        )
    }

    fn findings(&mut self) {
        let (Report { words, warnings, .. }, fit, findings) =
            (self.report, self.report.fit(), self.report.findings());
        let (Words { nodes, weight, community }, rows) =
            (words, short(self.report.all.shape().0 as f64));
        let fields = format!("{} of {}", plural(findings.len(), community.cols), nodes.cols);
        self.html.text("p", &format!("The {rows} {} draw on {fields}. Each is shown with its typical members and its share of the {weight}.", nodes.rows));
        self.html.body += "<ol class=\"fields\">\n";
        for &(field, share) in findings.iter().take(FIELDS) {
            let names = escape(&leading(&fit.cols().names_in(field)));
            let bar = format!(
                "width:{:.1}%;background:{}",
                100.0 * share / findings[0].1.max(f64::MIN_POSITIVE),
                color(field)
            );
            self.html.body += &format!(
                "<li><b>{}</b><span>{names} <small>{} {field}, {}</small></span><i style=\"{bar}\"></i></li>\n",
                escape(&percent(share)),
                community.cols,
                plural(fit.cols().sizes()[field], "member")
            );
        }
        self.html.body += "</ol>\n";
        let rest = 1.0 - findings.iter().take(FIELDS).map(|finding| finding.1).sum::<f64>();
        if rest > 0.005 {
            self.html.note(&format!(
                "The other {} go to {} that are under the threshold, or in none of these.",
                percent(rest),
                nodes.cols
            ));
        }
        if let Some(test) = self.report.tree.as_ref().and_then(|tree| tree.significance()) {
            let sentence = test.to_string();
            self.html.note(&format!("{}{}.", sentence[..1].to_uppercase(), &sentence[1..]));
        }
        if let Some(agreement) = fit.agreement().filter(|_| findings.len() > 1) {
            let verdict = if agreement > 0.8 {
                "well"
            } else if agreement > 0.5 {
                "in the main"
            } else {
                "only in part, so take the borders as rough"
            };
            self.html.note(&format!("This is the consensus of several runs, which agree {verdict} ({agreement:.2}, where 1 is full agreement)."));
        }
        warnings.iter().for_each(|warning| self.html.text("p class=\"warning\"", warning));
    }

    fn sources(&mut self) {
        let (words, fields) = (&self.report.words, self.report.words.plural(Side::Col));
        self.html.section("who", &format!("Who draws on which {}", words.community.cols));
        self.figure("shares");
        self.html.files("The numbers:", &["knowledge_sources.csv"]);
        self.folded_figure(
            &format!("The paper's view: how many {} each draws on", words.nodes.cols),
            "counts",
        );
        self.html.section("map", &format!("The leading {}", words.nodes.cols));
        self.figure("map");
        self.folded_figure("The heaviest links", "network");
        if self.figures.contains_key("tree") {
            self.html.section("within", &format!("Within the {fields}"));
            self.figure("tree");
            self.html.files("Every level:", &["levels.csv"]);
        } else if let Some((community, _)) = &self.report.inner {
            self.html.section(
                "within",
                &format!("Within {} {community}, the largest", words.community.cols),
            );
            let divides = self.figures.contains_key("subcommunities");
            self.html.text(
                "p",
                if divides {
                    "Fitted on its own, it divides as follows."
                } else {
                    "Fitted on its own, it does not divide further."
                },
            );
            self.figure("subcommunities");
        }
    }

    fn spans(&mut self) {
        /// The lines that are shown without a click.
        const OPEN: usize = 10;
        let Report { words, spans, whole, .. } = self.report;
        if whole.fit.cols().community_count() < 2 {
            return;
        }
        self.html.section(
            "spans",
            &capital(&format!("{} that span {}", words.nodes.cols, words.plural(Side::Col))),
        );
        let line = |span: &super::spans::Span| {
            let parts: Vec<String> = span
                .parts
                .iter()
                .map(|&(field, share)| format!("{} in {}", percent(share), self.field(field)))
                .collect();
            vec![
                Cell::Text(whole.network.names(Side::Col)[span.node].clone()),
                Cell::Text(parts.join("; ")),
            ]
        };
        let rows: Vec<_> = spans.iter().take(OPEN).map(line).collect();
        if rows.is_empty() {
            return self.html.text("p", "None of the leading ones clearly does.");
        }
        self.html.table(&[&words.nodes.cols, &format!("shares of their {}", words.weight)], &rows);
        self.html.files(
            &format!("The heaviest {} of {} are shown. All:", rows.len(), spans.len()),
            &["spanning.csv"],
        );
    }

    fn trend(&mut self) {
        let Some(trend) = &self.report.trend else { return };
        self.html.section("years", "Over the years");
        self.figure("years");
        let names = self.report.whole.network.names(Side::Col);
        let line = |moved: &super::trend::Moved| {
            let [from, to] = moved.fields.map(|field| Cell::Text(self.field(field)));
            vec![Cell::Text(names[moved.node].clone()), Cell::Text(moved.period.clone()), from, to]
        };
        let rows: Vec<_> = trend.moves.iter().map(line).collect();
        if rows.is_empty() {
            self.html.text("p", "None of the leading journals has clearly changed its field.");
        } else {
            let title =
                format!("{} of a leading journal to another field", plural(rows.len(), "move"));
            self.long_table(
                &title,
                &["cited journal", "when", "from", "to"],
                &rows,
                (rows.len(), "moves.csv"),
            );
        }
        self.html.files("The shares:", &["years.csv"]);
    }

    fn nodes(&mut self) -> Result<()> {
        let (Report { words, all, journals, .. }, Level { network, fit }) =
            (self.report, self.report.shown());
        let Words { nodes, weight, community } = words;
        self.html.section("tables", "Tables");
        let group = |c: usize| {
            vec![
                Cell::Index(c),
                Cell::Number(fit.rows().sizes()[c] as f64),
                Cell::Text(leading(&fit.rows().names_in(c))),
            ]
        };
        let count = fit.rows().community_count();
        let rows: Vec<_> = (0..count.min(LINES)).map(group).collect();
        self.long_table(
            &words.communities(Side::Row),
            &[community.rows, "size", "typical members"],
            &rows,
            (count, "communities.csv"),
        );
        if !journals.is_empty() {
            let table = tables::journals(journals);
            let header = table.header.replace(' ', ",").replace('_', " ");
            self.long_table(
                "The citing journals' indicators",
                &header.split(',').collect::<Vec<_>>(),
                &table.rows,
                (journals.len(), "journals.csv"),
            );
            self.html.note(
                "The self-citing rate is self-citations over references made. The self-cited rate is self-citations over the \
                 citations that these records received. It is left out where those are unknown or fewer.",
            );
        }
        let mut rows = Vec::new();
        for row in heaviest(all, Side::Row)?.into_iter().take(LINES) {
            let top: Vec<String> = top_references(all, row, LEADERS)?
                .iter()
                .map(|(name, weight)| format!("{name} ({})", short(*weight)))
                .collect();
            rows.push(vec![
                Cell::Text(all.names(Side::Row)[row].clone()),
                Cell::Text(top.join("; ")),
            ]);
        }
        let title = format!("What each of the {} draws on most", nodes.rows);
        self.long_table(
            &title,
            &[&nodes.rows, &format!("{} ({weight})", nodes.cols)],
            &rows,
            (all.shape().0, "top_references.csv"),
        );

        let (totals, kept) =
            (network.degrees(Side::Col)?, self.report.whole.network.degrees(Side::Col)?);
        let has_threshold = self.report.restored.is_some();
        let line = |col: usize| {
            let field = fit.cols().labels()[col].map_or(Cell::Missing, Cell::Index);
            let cells = [
                Cell::Text(network.names(Side::Col)[col].clone()),
                field,
                Cell::Number(totals[col]),
            ];
            cells.into_iter().chain(has_threshold.then_some(Cell::Number(kept[col]))).collect()
        };
        let rows: Vec<_> =
            heaviest(network, Side::Col)?.into_iter().take(LINES).map(line).collect();
        let header = [&*nodes.cols, community.cols, weight, "left by the threshold"];
        let title = capital(&format!("{} by their {weight}", nodes.cols));
        self.long_table(
            &title,
            &header[..3 + usize::from(has_threshold)],
            &rows,
            (totals.len(), "in_degrees.csv"),
        );
        self.folded_figure(&format!("How the {weight} are spread"), "received");
        self.html.files(
            "For Gephi, Cytoscape and VOSviewer:",
            &["network.graphml", "network.net", "network.clu"],
        );
        Ok(())
    }

    fn method(&mut self) {
        self.html.section("method", "Data and method");
        self.html.list(&[&self.report.data[..], &self.report.method].concat());
        self.html.note("Bi-SCORE: Xie, Pan and Zhang, Bi-SCORE for Weighted Bipartite Networks with Application in Knowledge Source Discovery, arXiv:2508.21467.");
        if let Some(command) = &self.report.command {
            self.html.text(
                "p",
                &format!("To repeat this run, with biscore {}:", env!("CARGO_PKG_VERSION")),
            );
            self.html.body += &format!("<pre>{}</pre>\n", escape(command));
        }
    }
}
