//! Reads a table with a line for each row node.

use std::collections::HashSet;

use super::chunk::{Chunk, fault, quoted};
use super::fields::{Fields, Syntax, used};
use super::number::{Weights, is_number, settle};
use super::text::Text;
use super::{Dialect, Reader};
use crate::error::Result;
use crate::network::{BipartiteNetwork, NamedNetwork, Triplet};
use crate::side::{Both, Side};

pub(super) struct Plan {
    pub(super) syntax: Syntax,
    /// The fields of a line, its name included.
    pub(super) width: usize,
    pub(super) has_row_names: bool,
    pub(super) columns: Option<Vec<String>>,
    pub(super) header_line: u64,
}

/// One chunk's rows, numbered from 0.
struct Parsed {
    /// Each row's name and line.
    rows: Vec<(String, u64)>,
    edges: Vec<Triplet>,
    weights: Weights,
}

pub(super) fn read(
    text: &mut Text<'_>,
    head: Chunk,
    mut plan: Plan,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    let count = plan.width.saturating_sub(plan.has_row_names.into());
    reader.check_nodes(Side::Col, count, Some(plan.header_line))?;
    let cols =
        plan.columns.take().unwrap_or_else(|| (1..=count).map(|col| col.to_string()).collect());
    let mut seen = HashSet::new();
    for (name, column) in cols.iter().zip(1 + usize::from(plan.has_row_names)..) {
        check_name(Side::Col, name, &mut seen)
            .map_err(|m| fault(Some(plan.header_line), Some(column), m))?;
    }

    let (mut rows, mut batches, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    let mut seen = HashSet::new();
    text.parse(
        head,
        |chunk| parse(chunk, &plan, reader),
        |parsed| {
            for mut chunk in parsed {
                chunk.edges.iter_mut().for_each(|edge| edge.0 += rows.len() as u32);
                for (name, line) in chunk.rows {
                    reader.check_nodes(Side::Row, rows.len() + 1, Some(line))?;
                    let name = if plan.has_row_names { name } else { (rows.len() + 1).to_string() };
                    check_name(Side::Row, &name, &mut seen)
                        .map_err(|message| fault(Some(line), Some(1), message))?;
                    rows.push(name);
                }
                batches.push(chunk.edges);
                weights.push(chunk.weights);
            }
            Ok(())
        },
    )?;
    dialect.decimal = settle(&weights, &mut batches, plan.syntax.delimiter)?;
    without_totals(NamedNetwork::from_triplets(Both { rows, cols }, batches)?, &mut dialect.notes)
}

fn check_name(side: Side, name: &str, seen: &mut HashSet<String>) -> Result<(), String> {
    if name.is_empty() {
        return Err(format!("expected the name of a {side}, found nothing"));
    }
    if !seen.insert(name.to_owned()) {
        let name = quoted(name);
        return Err(format!(
            "a second {side} is named {name}; rename it, or set `format` if this is an edge list"
        ));
    }
    Ok(())
}

fn parse(chunk: &Chunk, plan: &Plan, reader: &Reader) -> Result<(Parsed, Option<usize>)> {
    let mut parsed =
        Parsed { rows: Vec::new(), edges: Vec::new(), weights: Weights::new(reader.decimal) };
    let first = usize::from(plan.has_row_names);
    let fits = |fields: &Fields<'_>| fields.len() >= plan.width && used(fields) <= plan.width;
    let is_data = |fields: &Fields<'_>| {
        fits(fields) && fields.iter().skip(1).all(|cell| cell.is_empty() || is_number(cell))
    };
    let mut lines = chunk.lines().zip(chunk.first_line..).peekable();
    let unfinished = plan.syntax.for_each(chunk, is_data, |fields, records| {
        if !fits(fields) {
            let found = if fields.len() < plan.width { fields.len() } else { used(fields) };
            let message = format!(
                "expected {} fields, one for each column of the table, found {found}",
                plan.width
            );
            return Err(records.fault(Some(found.min(plan.width)), message));
        }
        for (field, cell) in fields.iter().enumerate().take(plan.width).skip(first) {
            if !matches!(&**cell, "" | "0") {
                let weight = parsed.weights.read(cell, parsed.edges.len(), field, records)?;
                parsed.edges.push((parsed.rows.len() as u32, (field - first) as u32, weight));
            }
        }
        while lines.next_if(|((offset, _), _)| *offset < records.start).is_some() {}
        parsed
            .rows
            .push((fields[0].to_string(), lines.peek().map_or(chunk.first_line, |line| line.1)));
        Ok(())
    })?;
    Ok((parsed, unfinished))
}

/// Leaves out a first or last row or column that is the sum of the others, as pivot tables have.
/// It must be called a total, or in any language, the same as the other side's sum.
fn without_totals(network: NamedNetwork, notes: &mut Vec<String>) -> Result<NamedNetwork> {
    let shape = Both::from(network.shape());
    let is_called_total = |name: &str| {
        let name = name.to_lowercase();
        ["sum", "all", "summe", "somme"].contains(&&*name)
            || ["total", "totaal", "gesamt"].iter().any(|word| name.contains(word))
    };
    let name = |side: Side, node: usize| network.names(side)[node].as_str();
    let last = shape.map(|len| len.saturating_sub(1));
    let are_twins = last.rows.min(last.cols) > 1
        && name(Side::Row, last.rows) == name(Side::Col, last.cols)
        && Side::BOTH.iter().all(|&side| is_sum(&network, side, last[side]));
    let totals = Both::new(|side| {
        let is_total = |&node: &usize| {
            last[side] > 0 && is_called_total(name(side, node)) && is_sum(&network, side, node)
        };
        are_twins.then_some(last[side]).or_else(|| [last[side], 0].into_iter().find(is_total))
    });
    if totals == Both::default() {
        return Ok(network);
    }
    let (rows, cols) = Both::new(|side| {
        let note = |node| {
            format!("left out the {side} {:?}, which is the sum of the others", name(side, node))
        };
        notes.extend(totals[side].map(note));
        (0..shape[side]).filter(move |&node| Some(node) != totals[side])
    })
    .pair();
    network.subnetwork(rows, cols)
}

fn is_sum(network: &NamedNetwork, side: Side, total: usize) -> bool {
    /// Spreadsheets add up before they round.
    const TOLERANCE: f64 = 1e-2;
    let mut sums = vec![[0.0; 2]; side.other().pick(network.shape())];
    network.for_each_edge(&mut |row, col, weight| {
        let (node, neighbor) = side.orient((row, col));
        sums[neighbor][usize::from(node == total)] += weight;
    });
    sums.iter().all(|[sum, total]| (sum - total).abs() <= TOLERANCE * total.abs())
        && sums.iter().any(|sums| sums[1] != 0.0)
}
