//! The report's tables, which serve both its CSV files and its page.

use std::io::Write;

use super::trend::{Moved, Trend};
use super::{Level, Report};
use crate::citation::{Journal, KnowledgeSources, communities, top_references};
use crate::error::Result;
use crate::io::write::sheet::{Sheet, exact};
use crate::network::{BipartiteNetwork, NamedNetwork, Roster};
use crate::side::Side;

/// The members that stand for a community, and the references that stand for a journal.
pub(super) const LEADERS: usize = 10;

pub(super) enum Cell {
    Text(String),
    /// A community or a rank.
    Index(usize),
    Number(f64),
    /// A share, which the page shows as a percentage.
    Rate(f64),
    Missing,
}

pub(super) struct Table {
    /// Separated by spaces.
    pub(super) header: String,
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Table {
    pub(super) fn write_csv(&self, output: impl Write) -> Result<()> {
        let mut sheet = Sheet::new(output);
        sheet.row(self.header.split(' '))?;
        for row in &self.rows {
            sheet.row(row.iter().map(|cell| match cell {
                Cell::Text(text) => text.clone(),
                Cell::Index(index) => index.to_string(),
                Cell::Number(number) | Cell::Rate(number) => exact(*number),
                Cell::Missing => String::new(),
            }))?;
        }
        sheet.finish()
    }

    fn new(header: &str, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self { header: header.to_owned(), rows: rows.into_iter().collect() }
    }

    /// `table` of the fitted network. After a threshold, its `column` is given again as it was before, as `total`.
    fn with_totals(
        report: &Report,
        column: usize,
        table: impl Fn(&Level) -> Result<Self>,
    ) -> Result<Self> {
        let mut own = table(&report.whole)?;
        if let Some(restored) = &report.restored {
            own.header += " total";
            own.rows
                .iter_mut()
                .zip(table(restored)?.rows)
                .for_each(|(row, mut whole)| row.push(whole.swap_remove(column)));
        }
        Ok(own)
    }
}

/// Each table that the report has, with its file name.
pub(super) fn all(report: &Report) -> Result<Vec<(&'static str, Table)>> {
    let order = heaviest(&report.shown().network, Side::Col)?;
    let mut tables = vec![
        ("community_summary.csv", Table::with_totals(report, 3, summary)?),
        ("knowledge_sources.csv", Table::with_totals(report, 3, sources)?),
        ("top_references.csv", references(&report.all)?),
        ("in_degrees.csv", Table::with_totals(report, 1, |level| in_degrees(level, &order))?),
    ];
    let name = |node: usize| Cell::Text(report.whole.network.names(Side::Col)[node].clone());
    let parts = report.spans.iter().flat_map(|span| {
        span.parts
            .iter()
            .map(move |&(c, share)| vec![name(span.node), Cell::Index(c), Cell::Rate(share)])
    });
    tables.push(("spanning.csv", Table::new("cited community share", parts)));
    if let Some(Trend { periods, moves }) = &report.trend {
        let lines = periods.iter().flat_map(|(period, total, shares)| {
            let line = move |(c, &share): (usize, &f64)| {
                vec![
                    Cell::Text(period.clone()),
                    Cell::Index(c),
                    Cell::Number((share * *total as f64).round()),
                    Cell::Rate(share),
                ]
            };
            shares.iter().enumerate().map(line)
        });
        let moved = |m: &Moved| {
            vec![
                name(m.node),
                Cell::Text(m.period.clone()),
                Cell::Index(m.fields[0]),
                Cell::Index(m.fields[1]),
                Cell::Rate(m.certainty),
            ]
        };
        tables.push(("years.csv", Table::new("period community citations share", lines)));
        tables.push((
            "moves.csv",
            Table::new("cited period from to certainty", moves.iter().map(moved)),
        ));
    }
    if !report.journals.is_empty() {
        tables.extend([
            ("journals.csv", journals(&report.journals)),
            ("likely_aliases.csv", aliases(report)?),
        ]);
    }
    if let Some(selection) = &report.selection {
        let rows = selection
            .scores()
            .iter()
            .map(|s| vec![Cell::Index(s.k()), Cell::Index(s.l()), Cell::Number(s.value())]);
        tables.push(("scores.csv", Table::new("k l score", rows)));
    }
    Ok(tables)
}

/// The nodes, the heaviest first.
pub(super) fn heaviest(network: &NamedNetwork, side: Side) -> Result<Vec<usize>> {
    let degrees = network.degrees(side)?;
    let mut nodes: Vec<usize> = (0..degrees.len()).collect();
    nodes.sort_by(|&a, &b| degrees[b].total_cmp(&degrees[a]));
    Ok(nodes)
}

/// The aliases that were given come first, so that the file can replace the one that they came from.
fn aliases(report: &Report) -> Result<Table> {
    let (degrees, roster) =
        (report.all.degrees(Side::Col)?, Roster::new(report.all.names(Side::Col).to_vec()));
    let line = |(name, journal): &(String, String)| {
        let counts = [name, journal].map(|name| {
            roster.node(name).map_or(Cell::Missing, |node| Cell::Number(degrees[node]))
        });
        [name, journal].map(|name| Cell::Text(name.clone())).into_iter().chain(counts).collect()
    };
    Ok(Table::new(
        "name journal citations journal_citations",
        report.aliases.iter().flatten().map(line),
    ))
}

fn summary(Level { network, fit }: &Level) -> Result<Table> {
    let mut rows = Vec::new();
    for side in [Side::Col, Side::Row] {
        for (number, community) in communities(network, fit, side)?.iter().enumerate() {
            let leaders: Vec<&str> = community
                .members()
                .iter()
                .take(LEADERS)
                .map(|&node| &*network.names(side)[node])
                .collect();
            rows.push(vec![
                Cell::Text(side.pick(("row", "col")).to_owned()),
                Cell::Index(number),
                Cell::Number(community.members().len() as f64),
                Cell::Number(community.weight()),
                Cell::Text(leaders.join("; ")),
            ]);
        }
    }
    Ok(Table::new("side community size weight leading_members", rows))
}

fn sources(Level { network, fit }: &Level) -> Result<Table> {
    let table = KnowledgeSources::new(network, fit)?;
    let cells = network
        .names(Side::Row)
        .iter()
        .enumerate()
        .flat_map(|row| (0..table.counts().ncols()).map(move |c| (row, c)));
    let line = |((row, name), community): ((usize, &String), usize)| {
        let (count, weight) =
            (table.counts()[(row, community)] as f64, table.weights()[(row, community)]);
        vec![
            Cell::Text(name.clone()),
            Cell::Index(community),
            Cell::Number(count),
            Cell::Number(weight),
        ]
    };
    Ok(Table::new("citing community journals weight", cells.map(line)))
}

fn references(network: &NamedNetwork) -> Result<Table> {
    let mut rows = Vec::new();
    for (row, name) in network.names(Side::Row).iter().enumerate() {
        for ((cited, weight), rank) in top_references(network, row, LEADERS)?.into_iter().zip(1..) {
            rows.push(vec![
                Cell::Text(name.clone()),
                Cell::Index(rank),
                Cell::Text(cited.to_owned()),
                Cell::Number(weight),
            ]);
        }
    }
    Ok(Table::new("citing rank cited weight", rows))
}

fn in_degrees(Level { network, fit }: &Level, order: &[usize]) -> Result<Table> {
    let degrees = network.degrees(Side::Col)?;
    let line = |&col: &usize| {
        let community = fit.cols().labels()[col].map_or(Cell::Missing, Cell::Index);
        vec![
            Cell::Text(network.names(Side::Col)[col].clone()),
            Cell::Number(degrees[col]),
            community,
        ]
    };
    Ok(Table::new("cited weighted_in_degree community", order.iter().map(line)))
}

pub(super) fn journals(journals: &[Journal]) -> Table {
    let mut journals: Vec<&Journal> = journals.iter().collect();
    journals.sort_by_key(|journal| std::cmp::Reverse(journal.publications()));
    let line = |journal: &Journal| {
        let names = [journal.name(), journal.title()].map(|name| Cell::Text(name.to_owned()));
        let cited = |value: f64| {
            if journal.has_times_cited() { Cell::Number(value) } else { Cell::Missing }
        };
        let numbers = [
            Cell::Number(journal.publications() as f64),
            cited(journal.times_cited() as f64),
            Cell::Number(journal.references() as f64),
            cited(journal.average_citations()),
            Cell::Number(journal.average_references()),
        ];
        let rates = [journal.self_citing_rate(), journal.self_cited_rate()]
            .map(|rate| rate.map_or(Cell::Missing, Cell::Rate));
        names.into_iter().chain(numbers).chain(rates).collect()
    };
    let header = "journal title publications times_cited references average_citations average_references \
                  self_citing_rate self_cited_rate";
    Table::new(header, journals.into_iter().map(line))
}
