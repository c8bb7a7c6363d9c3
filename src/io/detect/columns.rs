//! Tells a table from an edge list, and finds what each column is for.

use super::header::same_name;
use super::sample::Sample;
use super::words;
use crate::error::{Error, Result};
use crate::io::chunk::{fault, quoted};
use crate::io::fields::Syntax;
use crate::io::number::is_number;
use crate::io::{Column, Format, Reader, edge_list, table};
use crate::side::Both;

/// Refuses a file, at its first record.
fn refuse(sample: &Sample<'_>, message: impl Into<String>) -> Error {
    fault(Some(sample.line(&sample.records[0])), None, message)
}

/// With more columns than this, a file of numbers is no edge list unless its header says so.
const NARROW: usize = 6;

pub(super) fn format(sample: &Sample<'_>) -> Result<Format> {
    let is_table = match &sample.header {
        _ if is_konect(sample) => Some(false),
        Some(header) => is_table_by_header(sample, header),
        None => is_edge_list_without_header(sample).then_some(false),
    };
    let message = format!(
        "these {} columns could be a table or an edge list, and the rest of the file does not settle it; set `format`{}",
        sample.width,
        if sample.header.is_none() { ", and `header` or `names` as needed" } else { "" }
    );
    let format = |is_table| if is_table { Format::Table } else { Format::EdgeList };
    is_table.map(format).ok_or_else(|| refuse(sample, message))
}

fn has_cells(sample: &Sample<'_>) -> bool {
    (1..sample.width).all(|column| sample.is_numeric(column))
}

/// Tables have zeros, and lists of edges hardly any.
fn has_zeros(sample: &Sample<'_>, column: usize) -> bool {
    let zeros = sample.count(column, |value| value.is_empty() || value.parse() == Ok(0.0));
    zeros > 1 && 10 * zeros >= sample.records.len()
}

fn is_table_by_header(sample: &Sample<'_>, header: &[String]) -> Option<bool> {
    let (width, is_unique) = (sample.width, !sample.has_repeats(0));
    // Unique names under an empty corner, or before nothing but numbers, are a table's, whatever
    // words its columns have.
    let has_row_names =
        is_unique && !sample.is_numeric(0) && (header[0].is_empty() || has_cells(sample));
    let has_ends = words::ends(header).is_some_and(|(row, col)| {
        row.min(col) == 0 || !has_cells(sample) || !(has_row_names || (is_unique && width > NARROW))
    });
    let first = usize::from(sample.has_index());
    let has_nodes =
        width <= NARROW && (first..first + 2).all(|column| words::is_node(sample.name(column)));
    let ends_in_weight = width == first + 3 && words::is_weight(&header[width - 1]);
    // A column could hold names, unless it has gaps, or fractions and no text.
    let has_names = |column| {
        sample.has_ids(column)
            || sample.count(column, |value| !value.is_empty() && !is_number(value)) > 0
    };
    if has_ends || (has_nodes && !has_row_names) {
        Some(false)
    } else if sample.has_index() && has_cells(sample) {
        let could_be_edges = (3..=NARROW).contains(&width)
            && has_names(1)
            && has_names(2)
            && !has_zeros(sample, width - 1);
        if !could_be_edges || header[1..].iter().all(|name| words::is_serial(name)) {
            Some(true)
        } else {
            ends_in_weight.then_some(false)
        }
    } else if header[0].is_empty() {
        Some(!sample.has_index())
    } else if !has_cells(sample) || width <= 2 {
        Some(false)
    } else if !has_names(1)
        || (width > 3 && (is_unique || width > NARROW || has_zeros(sample, width - 1)))
    {
        Some(true)
    } else {
        (!is_unique || has_nodes || ends_in_weight).then_some(false)
    }
}

fn is_edge_list_without_header(sample: &Sample<'_>) -> bool {
    let has_fractions =
        |column| sample.count(column, |value| value.contains('.') && is_number(value)) > 0;
    let could_be_row_names =
        !sample.has_repeats(0) && !sample.has_ids(0) && sample.records.len() > 1;
    let could_be_cells = match sample.width {
        ..=2 => has_fractions(0) && has_fractions(1),
        3 => could_be_row_names || has_zeros(sample, 2) || (has_fractions(0) && has_fractions(1)),
        _ => true,
    };
    !(has_cells(sample) && could_be_cells)
}

/// KONECT's columns are the two ends, then perhaps the weight, then perhaps a time.
fn is_konect(sample: &Sample<'_>) -> bool {
    let kind = sample.comments.first().and_then(|comment| comment.0[1..].split_whitespace().next());
    matches!(kind, Some("bip" | "asym" | "sym")) && sample.header.is_none()
}

pub(super) fn table(sample: &Sample<'_>, syntax: Syntax, reader: &Reader) -> Result<table::Plan> {
    let has_row_names = reader.row_names.or_else(|| has_row_names(sample)).ok_or_else(|| {
        refuse(sample, "the first column could hold the rows' names or weights; set `row_names`")
    })?;
    let columns = sample
        .header
        .as_ref()
        .map(|header| header.iter().skip(has_row_names.into()).cloned().collect());
    let header_line = sample.head.line_at(sample.start).saturating_sub(1).max(1);
    Ok(table::Plan { syntax, width: sample.width, has_row_names, columns, header_line })
}

/// Numbers are names if their header says so, or if they are whole and increase.
fn has_row_names(sample: &Sample<'_>) -> Option<bool> {
    let corner = sample.name(0);
    if !sample.is_numeric(0) || sample.header.is_none() {
        return Some(!sample.is_numeric(0));
    }
    if words::is_index(corner) || words::is_node(corner) || words::is_attribute(corner) {
        return Some(true);
    }
    if words::is_serial(corner) || !sample.has_ids(0) || sample.has_repeats(0) {
        return Some(false);
    }
    let increases = sample.values(0).map(|value| (value.len(), value)).is_sorted();
    (increases && sample.records.len() > 3).then_some(true)
}

pub(super) fn edge_list(
    sample: &Sample<'_>,
    syntax: Syntax,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<edge_list::Plan> {
    let given = reader
        .weights
        .as_ref()
        .map(|w| w.as_ref().map(|c| position(sample, c)).transpose())
        .transpose()?;
    let ends = match &reader.names {
        Some(names) => Both::new(|side| position(sample, &names[side])).transpose()?,
        None => find_ends(sample, given)?,
    };
    let others = (0..sample.width).filter(|&column| column != ends.rows && column != ends.cols);
    let weight = given.map_or_else(|| find_weight(sample, others.clone()), Ok)?;
    if ends.rows == ends.cols
        || weight.is_some_and(|weight| weight == ends.rows || weight == ends.cols)
    {
        return Err(refuse(sample, "`names` and `weights` must be different columns"));
    }

    let title = |column: usize| match sample.name(column) {
        "" => format!("column {}", column + 1),
        name => quoted(name),
    };
    let weights = weight.map_or("all 1".to_owned(), |column| format!("from {}", title(column)));
    notes.push(format!(
        "rows from {}, columns from {}, weights {weights}",
        title(ends.rows),
        title(ends.cols)
    ));
    let ignored: Vec<String> = others.filter(|&column| Some(column) != weight).map(title).collect();
    if !ignored.is_empty() {
        notes.push(format!("ignored {}", ignored.join(", ")));
    }

    let first = &sample.records[0];
    let could_be_header = sample.header.is_none()
        && reader.header.is_none()
        && !first.fields.iter().any(|f| is_number(f));
    Ok(edge_list::Plan {
        syntax,
        width: sample.width,
        ends,
        weight,
        header: sample.header.clone().unwrap_or_default(),
        is_ours: sample.header.as_ref().is_some_and(|header| *header == edge_list::HEADER),
        possible_header: could_be_header.then(|| sample.line(first)),
    })
}

fn position(sample: &Sample<'_>, column: &Column) -> Result<usize> {
    let (found, wanted) = match column {
        Column::Index(index) => {
            (Some(*index).filter(|&index| index < sample.width), format!("at index {index}"))
        }
        Column::Name(name) => (
            (0..sample.width).find(|&c| same_name(sample.name(c), name)),
            format!("called {name:?}"),
        ),
    };
    found.ok_or_else(|| {
        let first = sample.records[0].fields.iter().map(|field| field.to_string()).collect();
        let line = quoted(&sample.header.clone().unwrap_or(first).join(", "));
        refuse(
            sample,
            format!("expected a column {wanted}, found {} columns: {line}", sample.width),
        )
    })
}

fn find_ends(sample: &Sample<'_>, weight: Option<Option<usize>>) -> Result<Both<usize>> {
    if let Some(ends) = sample.header.as_deref().and_then(words::ends) {
        return Ok(ends.into());
    }
    let is_index = |column| {
        column == 0
            && sample.has_index()
            && (sample.width > 3 || !sample.is_numeric(2) || sample.name(0).is_empty())
    };
    let mut columns: Vec<usize> =
        (0..sample.width).filter(|&c| !is_index(c) && Some(Some(c)) != weight).collect();
    let is_weight =
        |column: usize| words::is_weight(sample.name(column)) && sample.is_numeric(column);
    columns.retain(|&column| !is_weight(column));
    // Of three columns, a date can be an end and the last a weight.
    let ends_in_name =
        sample.width == 3 && (!sample.is_numeric(2) || words::is_node(sample.name(2)));
    if columns.len() > 2 && (sample.width > 3 || ends_in_name) {
        columns.retain(|&column| !words::is_attribute(sample.name(column)));
    }
    let ends_in_number = columns.len() == 3
        && (weight.is_some()
            || sample.is_numeric(columns[2])
            || words::is_attribute(sample.name(columns[2])));
    let starts_with_nodes = columns.len() > 2
        && columns[..2].iter().all(|&c| words::is_node(sample.name(c)))
        && !words::is_node(sample.name(columns[2]));
    match columns[..] {
        [rows, cols] => Ok(Both { rows, cols }),
        [rows, cols, ..]
            if ends_in_number
                || starts_with_nodes
                || is_konect(sample)
                || sample.header.is_none() && sample.width == 3 =>
        {
            Ok(Both { rows, cols })
        }
        [] | [_] => Err(refuse(
            sample,
            format!(
                "expected two columns of names, found {}; if the separator is unusual, set `delimiter`",
                quoted(&sample.records[0].fields.join(&char::from(sample.delimiter).to_string()))
            ),
        )),
        _ => Err(refuse(
            sample,
            format!(
                "any two of these {} columns could be the ends of an edge; set `names` and `weights`, or if this is a table, `format`",
                sample.width
            ),
        )),
    }
}

fn find_weight(
    sample: &Sample<'_>,
    others: impl Iterator<Item = usize> + Clone,
) -> Result<Option<usize>> {
    let name = |column: &usize| sample.name(*column);
    if is_konect(sample) || (sample.header.is_none() && sample.width == 3) {
        return Ok(others.clone().next());
    }
    let is_spare = |column: &usize| {
        // A column of broken numbers is reported, not ignored.
        let is_meant = 2 * sample
            .count(*column, |value| is_number(value) || words::is_failed_number(value))
            >= sample.records.len();
        let is_index = *column == 0 && sample.has_index();
        !is_index && !words::is_attribute(name(column)) && !sample.is_empty(*column) && is_meant
    };
    let tests: [&dyn Fn(&usize) -> bool; 3] =
        [&|c| words::is_called_weight(name(c)), &|c| words::is_weight(name(c)), &is_spare];
    for test in tests {
        match others.clone().filter(test).collect::<Vec<_>>()[..] {
            [] => {}
            [column] => return Ok(Some(column)),
            [a, b, ..] => {
                let message = format!(
                    "the weights could be in column {} or {}; set `weights`, or `unweighted`",
                    a + 1,
                    b + 1
                );
                return Err(refuse(sample, message));
            }
        }
    }
    Ok(None)
}
