//! Reads a table with a line for each row node.

use std::collections::HashSet;

use super::decimal::{Weights, settle};
use super::fields::{Fields, Records, used};
use super::margins;
use super::syntax::Syntax;
use crate::error::{Error, Result};
use crate::input::Missing;
use crate::io::formats::graph::distinct;
use crate::io::text::number::{FILL_OR_SKIP, is_missing, is_number};
use crate::io::text::{Chunk, Text, fault, quoted};
use crate::io::{Dialect, Reader};
use crate::network::{NamedNetwork, Triplet, assemble};
use crate::side::{Both, Side};
use crate::support::plural;

pub(crate) struct Plan {
    pub(crate) syntax: Syntax,
    /// The fields of a line, its name included.
    pub(crate) width: usize,
    /// The fields that make up a row's name. With none, the rows are numbered.
    pub(crate) names: Vec<usize>,
    /// The field of each column node.
    pub(crate) cells: Vec<usize>,
    /// Their names, and then those of the columns that the user leaves out.
    pub(crate) columns: Vec<String>,
    pub(crate) header_line: u64,
}

struct Row {
    name: String,
    line: u64,
    /// Whether it is nothing but a name, and whether it follows a blank line.
    is_bare: bool,
    is_apart: bool,
}

/// One chunk's rows, numbered from 0.
struct Parsed {
    rows: Vec<Row>,
    edges: Vec<Triplet>,
    weights: Weights,
    comments: usize,
    missing: usize,
}

pub(crate) fn read(
    text: &mut Text<'_>,
    head: Chunk,
    plan: Plan,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    reader.check_nodes(Side::Col, plan.cells.len(), Some(plan.header_line))?;
    let column = |field: Option<&usize>| field.map(|field| plan.syntax.indent + field + 1);
    let place = |col: usize| (plan.header_line, column(plan.cells.get(col)));
    check_names(Side::Col, &plan.columns, place, reader)?;
    let (mut rows, mut batches, mut weights) = (Vec::<Row>::new(), Vec::new(), Vec::new());
    let mut missing = 0;
    text.parse(
        head,
        |chunk| parse(chunk, &plan, reader),
        |parsed| {
            for mut chunk in parsed {
                chunk.edges.iter_mut().for_each(|edge| edge.0 += rows.len() as u32);
                rows.append(&mut chunk.rows);
                reader.check_nodes(Side::Row, rows.len(), rows.last().map(|row| row.line))?;
                batches.push(chunk.edges);
                weights.push(chunk.weights);
                dialect.comments += chunk.comments;
                missing += chunk.missing;
            }
            Ok(())
        },
    )?;
    dialect.decimal = settle(&weights, &mut batches, plan.syntax.separator)?;
    dialect.notes.extend(
        (missing > 0).then(|| format!("skipped {}, each as a 0", plural(missing, "missing cell"))),
    );
    dialect.gaps.take(&mut batches);

    let bare = rows.iter().rposition(|row| !row.is_bare).map_or(0, |last| last + 1);
    if let Some(first) = (bare.max(1)..rows.len()).find(|&row| rows[row].is_apart) {
        let (lines, text) = (plural(rows.len() - first, "line"), quoted(&rows[first].name));
        dialect.notes.push(format!("skipped {lines} below the table, from {text}"));
        rows.truncate(first);
    }
    let mut network = NamedNetwork::numbered(assemble((rows.len(), plan.columns.len()), batches)?);
    let mut names = Both { rows: Vec::new(), cols: plan.columns };
    if !plan.names.is_empty() {
        names.rows = rows.iter_mut().map(|row| std::mem::take(&mut row.name)).collect();
        let place = |row: usize| (rows[row].line, column(plan.names.first()));
        check_names(Side::Row, &names.rows, place, reader)?;
    }
    for side in [Side::Col, Side::Row] {
        let (names, position) =
            (std::mem::take(&mut names[side]), |node: usize| (node + 1).to_string());
        if !names.is_empty() {
            let may_repeat = reader.sums_repeats || reader.keeps_repeats;
            let names = if may_repeat {
                distinct(names, position, side, reader, &mut dialect.notes)
            } else {
                names
            };
            network = network.renamed(side, &names)?;
            dialect.gaps.names[side] = names;
        } else if reader.filled.is_some() {
            dialect.gaps.names[side] = network.names(side).to_vec();
        }
    }
    margins::without(network, reader, &mut dialect.notes)
}

/// `place` gives the line and the column of a node's name.
fn check_names(
    side: Side,
    names: &[String],
    place: impl Fn(usize) -> (u64, Option<usize>),
    reader: &Reader,
) -> Result<()> {
    let mut seen = HashSet::with_hasher(foldhash::fast::RandomState::default());
    for (node, name) in names.iter().enumerate().filter(|(_, name)| !reader.leaves_out(side, name))
    {
        let message = if name.is_empty() {
            let option = side.pick(("row", "col"));
            format!(
                "expected the name of a {side}, found nothing; leave it out with `.leave_out_{option}(\"\")`"
            )
        } else if !seen.insert(name) && !reader.sums_repeats && !reader.keeps_repeats {
            format!(
                "a second {side} is named {}; add such {side}s up with `.sum_repeats()`, or keep them apart with `.keep_repeats()`",
                quoted(name)
            )
        } else {
            continue;
        };
        let (line, column) = place(node);
        return Err(fault(Some(line), column, message));
    }
    Ok(())
}

fn parse(chunk: &Chunk, plan: &Plan, reader: &Reader) -> Result<(Parsed, Option<usize>)> {
    let (mut rows, mut edges, mut missing) = (Vec::new(), Vec::new(), 0);
    let mut weights = Weights::new(reader.decimal);
    let fits = |fields: &Fields<'_>| fields.len() >= plan.width && used(fields) <= plan.width;
    let is_data = |fields: &Fields<'_>| {
        fits(fields) && plan.cells.iter().all(|&c| fields[c].is_empty() || is_number(&fields[c]))
    };

    let (comments, unfinished) =
        Records::new(chunk, plan.syntax).for_each(is_data, |fields, records| {
            let parts = plan
                .names
                .iter()
                .filter_map(|&field| fields.get(field))
                .filter(|part| !part.is_empty());
            let name = parts.map(|part| &**part).collect::<Vec<_>>().join(" ");
            let is_bare = !plan.names.is_empty() && used(fields) == 1;
            let is_note = is_bare
                && (records.follows_blank
                    || rows.last().is_some_and(|row: &Row| row.is_bare && row.is_apart));
            // Spreadsheets pad a note under the table with empty cells, and other programs do not.
            if !(is_note || (!plan.names.is_empty() && reader.leaves_out(Side::Row, &name))) {
                let advised = |error| with_advice(error, &name);
                if !fits(fields) {
                    let found = if fields.len() < plan.width { fields.len() } else { used(fields) };
                    let message = format!(
                        "expected {} fields, one for each column of the table, found {found}",
                        plan.width
                    );
                    return Err(advised(records.fault(Some(found.min(plan.width)), message)));
                }
                for (col, &field) in plan.cells.iter().enumerate() {
                    match &*fields[field] {
                        "" if reader.filled != Some(Missing::Nan) => {}
                        "0" => {}
                        cell if reader.filled.is_some() && is_missing(cell) => {
                            edges.push((rows.len() as u32, col as u32, f64::NAN));
                        }
                        cell if reader.skips_missing && is_missing(cell) => missing += 1,
                        cell if is_missing(cell) => {
                            let message = format!(
                                "expected a finite number, found {}{FILL_OR_SKIP}",
                                quoted(cell)
                            );
                            return Err(records.fault(Some(field), message));
                        }
                        cell => {
                            let weight =
                                weights.read(cell, edges.len(), field, records).map_err(advised)?;
                            edges.push((rows.len() as u32, col as u32, weight));
                        }
                    }
                }
            }
            rows.push(Row { name, line: records.line(), is_bare, is_apart: is_note });
            Ok(())
        })?;
    Ok((Parsed { rows, edges, weights, comments, missing }, unfinished))
}

fn with_advice(mut error: Error, row: &str) -> Error {
    if let Error::Parse { message, .. } = &mut error
        && (1..=200).contains(&row.len())
    {
        message
            .push_str(&format!("; mend it, or leave out the row with `.leave_out_row({row:?})`"));
    }
    error
}
