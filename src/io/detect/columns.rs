//! Tells a table from an edge list, and finds what each column is for.

use super::header::same_name;
use super::sample::Sample;
use super::words;
use crate::error::{Error, Result};
use crate::io::fields::Syntax;
use crate::io::number::is_number;
use crate::io::text::{fault, quoted};
use crate::io::{Column, Format, Reader, edge_list, table};
use crate::side::Both;

/// Refuses a file, at its first record.
fn refuse(sample: &Sample<'_>, message: impl Into<String>) -> Error {
    fault(Some(sample.line(&sample.records[0])), None, message)
}

pub(super) fn format(sample: &Sample<'_>) -> Result<Format> {
    /// With more columns than this, "source" and "target" are as likely to be words of a table.
    const WIDE: usize = 8;
    let width = sample.width;
    if !(1..width).all(|column| sample.is_numeric(column)) || is_konect(sample) {
        return Ok(Format::EdgeList);
    }
    let is_unique = !sample.has_repeats(0);
    let is_table = match &sample.header {
        Some(header) => {
            let has_ends = words::ends(header).is_some_and(|(row, col)| {
                row.min(col) == 0 || !is_unique || (width <= WIDE && sample.is_numeric(0))
            });
            let ends_in_weight = (3..=5).contains(&width) && words::is_weight(&header[width - 1]);
            let has_nodes =
                |first: usize| (first..first + 2).all(|c| words::is_node(sample.name(c)));
            // The second column could hold names, unless it has gaps, or fractions and no text.
            let has_names = sample.has_ids(1)
                || sample.values(1).any(|value| !value.is_empty() && !is_number(value));
            if has_ends {
                Some(false)
            } else if header[0].is_empty() {
                Some(
                    !(sample.has_ids(0)
                        && width <= 4
                        && (has_nodes(1) || width == 4 && ends_in_weight)),
                )
            } else if width <= 2 || (width <= WIDE && (has_nodes(0) || !is_unique) && has_names) {
                Some(false)
            } else if width > 3 || !has_names {
                Some(true)
            } else {
                ends_in_weight.then_some(false)
            }
        }
        None => {
            let is_plain =
                width <= 2 || !is_unique || sample.has_ids(0) || sample.records.len() == 1;
            let is_fraction = |value: &str| value.contains('.') && is_number(value);
            let has_fractions = (0..2).all(|column| sample.values(column).any(is_fraction));
            (width <= 3 && is_plain && !has_fractions).then_some(false)
        }
    };
    let message = format!(
        "these {width} columns could be a table or an edge list, and the rest of the file does not settle it; \
         set `format`{}",
        if sample.header.is_none() { ", and `header` or `names` as needed" } else { "" }
    );
    is_table
        .map(|is_table| if is_table { Format::Table } else { Format::EdgeList })
        .ok_or_else(|| refuse(sample, message))
}

/// KONECT's columns are the two ends, then perhaps the weight, then perhaps a time.
fn is_konect(sample: &Sample<'_>) -> bool {
    let kind = sample.comments.first().and_then(|comment| comment.0[1..].split_whitespace().next());
    matches!(kind, Some("bip" | "asym" | "sym")) && sample.header.is_none()
}

pub(super) fn table(sample: &Sample<'_>, syntax: Syntax) -> table::Plan {
    let has_row_names = sample.header.is_some() || !sample.is_numeric(0);
    let columns = sample.header.as_ref().map(|header| header.iter().skip(1).cloned().collect());
    let header_line = sample.head.line_at(sample.start).saturating_sub(1).max(1);
    table::Plan { syntax, width: sample.width, has_row_names, columns, header_line }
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
    let is_index = |column| column == 0 && sample.header.is_some() && sample.name(0).is_empty();
    let mut columns: Vec<usize> =
        (0..sample.width).filter(|&c| !is_index(c) && Some(Some(c)) != weight).collect();
    let is_weight =
        |column: usize| words::is_weight(sample.name(column)) && sample.is_numeric(column);
    columns.retain(|&column| !is_weight(column));
    if columns.len() > 2 && sample.width > 3 {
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
                "any two of these {} columns could be the ends of an edge; set `names` and `weights`",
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
        let is_index = *column == 0 && sample.header.is_some() && name(column).is_empty();
        !is_index
            && !words::is_attribute(name(column))
            && !sample.is_empty(*column)
            && sample.is_numeric(*column)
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
