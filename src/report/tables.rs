//! The report's tables, which serve both its CSV files and its page.

use std::io::Write;

use super::{Level, Report};
use crate::citation::{Journal, KnowledgeSources, communities, top_references};
use crate::error::Result;
use crate::io::{Sheet, exact};
use crate::network::{BipartiteNetwork, NamedNetwork};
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
    pub(super) header: &'static str,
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
}

/// Each table that the report has, with its file name.
pub(super) fn all(report: &Report) -> Result<Vec<(&'static str, Table)>> {
    let mut tables = vec![
        ("community_summary.csv", summary(&report.whole)?),
        ("knowledge_sources.csv", sources(&report.whole)?),
        ("top_references.csv", references(report.cited())?),
        ("in_degrees.csv", in_degrees(&report.whole)?),
    ];
    if !report.journals.is_empty() {
        tables.push(("journals.csv", journals(&report.journals)));
    }
    if let Some(selection) = &report.whole.selection {
        let rows = selection
            .scores()
            .iter()
            .map(|s| vec![Cell::Index(s.k()), Cell::Index(s.l()), Cell::Number(s.value())]);
        tables.push(("scores.csv", Table { header: "k l score", rows: rows.collect() }));
    }
    Ok(tables)
}

impl Report {
    /// The network before any threshold.
    pub(super) fn cited(&self) -> &NamedNetwork {
        self.unfiltered.as_ref().unwrap_or(&self.whole.network)
    }
}

pub(super) fn summary(Level { network, fit, .. }: &Level) -> Result<Table> {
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
    Ok(Table { header: "side community size weight leading_members", rows })
}

fn sources(Level { network, fit, .. }: &Level) -> Result<Table> {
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
    Ok(Table { header: "citing community journals weight", rows: cells.map(line).collect() })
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
    Ok(Table { header: "citing rank cited weight", rows })
}

pub(super) fn in_degrees(Level { network, fit, .. }: &Level) -> Result<Table> {
    let mut degrees: Vec<(usize, f64)> =
        network.degrees(Side::Col)?.into_iter().enumerate().collect();
    degrees.sort_by(|a, b| b.1.total_cmp(&a.1));
    let line = |(col, degree): (usize, f64)| {
        let community = fit.cols().labels()[col].map_or(Cell::Missing, Cell::Index);
        vec![Cell::Text(network.names(Side::Col)[col].clone()), Cell::Number(degree), community]
    };
    Ok(Table {
        header: "cited weighted_in_degree community",
        rows: degrees.into_iter().map(line).collect(),
    })
}

pub(super) fn journals(journals: &[Journal]) -> Table {
    let mut journals: Vec<&Journal> = journals.iter().collect();
    journals.sort_by_key(|journal| std::cmp::Reverse(journal.publications()));
    let line = |journal: &Journal| {
        let names = [journal.name(), journal.title()].map(|name| Cell::Text(name.to_owned()));
        let numbers = [
            journal.publications() as f64,
            journal.times_cited() as f64,
            journal.references() as f64,
            journal.average_citations(),
            journal.average_references(),
        ];
        let rates = [journal.self_citing_rate(), journal.self_cited_rate()]
            .map(|rate| rate.map_or(Cell::Missing, Cell::Rate));
        names.into_iter().chain(numbers.map(Cell::Number)).chain(rates).collect()
    };
    let header = "journal title publications times_cited references average_citations average_references \
                  self_citing_rate self_cited_rate";
    Table { header, rows: journals.into_iter().map(line).collect() }
}
