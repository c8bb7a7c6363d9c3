//! Finds the header, and any title above it.

use super::sample::{Record, Sample};
use super::words;
use crate::error::Result;
use crate::io::chunk::{fault, quoted};
use crate::io::fields::{SPACES, split, used};
use crate::io::number::is_number;
use crate::io::{Column, Format, Reader};

/// The most records that can stand above the header.
const TITLE_RECORDS: usize = 20;

/// Moves the header out of `sample.records`, and drops the title.
pub(super) fn find(
    sample: &mut Sample<'_>,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<()> {
    let may_have_one = reader.header != Some(false);
    let named = may_have_one.then(|| named(sample, reader)).flatten();
    let title: Vec<Record<'_>> =
        sample.records.drain(..named.unwrap_or_else(|| title_length(sample))).collect();
    let commented =
        (may_have_one && named.is_none() && title.is_empty()).then(|| commented(sample)).flatten();
    let has_header = named.is_some() || reader.header.unwrap_or_else(|| is_header(sample, reader));

    if !has_header && title.iter().any(|record| used(&record.fields) > 1) {
        // Without a header to mark where the data starts, short lines are broken data.
        sample.records.splice(..0, title);
    } else if let (Some(first), Some(last)) = (title.first(), title.last()) {
        sample.start = last.end;
        let lines =
            if title.len() == 1 { "a line".to_owned() } else { format!("{} lines", title.len()) };
        notes.push(format!("skipped {lines} of title, from {}", quoted(first.get(0))));
    }

    let mut header;
    if let Some(commented) = commented.filter(|_| !has_header || has_numbers(&sample.records[0])) {
        (header, sample.start) = commented;
    } else if has_header {
        let record = sample.records.remove(0);
        header = record.fields[..used(&record.fields)]
            .iter()
            .map(|name| name.trim().to_owned())
            .collect();
        sample.start = record.end;
    } else {
        return Ok(());
    }
    if sample.records.is_empty() {
        return Err(fault(None, None, "the file has a header but no data"));
    }
    // R leaves out the header of the column of row names.
    let is_short = header.len() + 1 == sample.width && !header[0].is_empty();
    if is_short && !sample.has_repeats(0) && (words::ends(&header).is_none() || sample.has_ids(0)) {
        header.insert(0, String::new());
    }
    sample.width = header.len();
    sample.header = Some(header);
    Ok(())
}

pub(super) fn same_name(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

fn has_numbers(record: &Record<'_>) -> bool {
    record.fields.iter().skip(1).any(|field| is_number(field))
}

/// The first record that has the column names that the user gave, or else the usual ones.
fn named(sample: &Sample<'_>, reader: &Reader) -> Option<usize> {
    let ends = reader.names.iter().flat_map(|names| [&names.rows, &names.cols]);
    let name =
        |column: &Column| if let Column::Name(name) = column { Some(name.clone()) } else { None };
    let wanted: Vec<String> =
        ends.chain(reader.weights.iter().flatten()).filter_map(name).collect();
    let mut top = sample.records.iter().take(TITLE_RECORDS);
    if !wanted.is_empty() {
        return top.position(|record| {
            wanted.iter().all(|name| record.fields.iter().any(|f| same_name(f, name)))
        });
    }
    let position = top.position(|record| {
        words::ends(&record.fields).is_some()
            && used(&record.fields) + 1 >= sample.width
            && !has_numbers(record)
    })?;
    // "from" and "to" can also be two words of the data, some way down.
    let is_data = |record: &Record<'_>| {
        used(&record.fields) == sample.width && (sample.width == 2 || has_numbers(record))
    };
    let (above, header) = (&sample.records[..position], &sample.records[position]);
    (header.follows_blank || !above.iter().any(is_data)).then_some(position)
}

/// How many records at the top are neither a header nor data.
fn title_length(sample: &Sample<'_>) -> usize {
    let width = sample.width;
    let could_be_header =
        |record: &Record<'_>| !has_numbers(record) && used(&record.fields) + 1 >= width;
    let data_has_numbers = sample.records.last().is_some_and(has_numbers);
    let is_title = |record: &Record<'_>, next: &Record<'_>| {
        let length = used(&record.fields);
        if length >= width {
            // At spaces, a title splits into any number of words.
            sample.delimiter == SPACES
                && data_has_numbers
                && !has_numbers(record)
                && could_be_header(next)
        } else if length + 1 == width {
            // One field short is also how R writes a header, directly above the data.
            let is_above_data = (has_numbers(next) || next.get(0) == "1")
                && !next.get(0).is_empty()
                && next.fields.len() >= width;
            !is_above_data || next.follows_blank
        } else {
            true
        }
    };
    sample
        .records
        .windows(2)
        .take(TITLE_RECORDS)
        .take_while(|pair| is_title(&pair[0], &pair[1]))
        .count()
}

/// Whether the first record, which has no telling names, is a header.
fn is_header(sample: &Sample<'_>, reader: &Reader) -> bool {
    let (first, rest, width) = (&sample.records[0], &sample.records[1..], sample.width);
    let below = |column: usize| rest.iter().map(move |record| record.get(column));
    let recurs = |column: usize| below(column).any(|value| value == first.get(column));
    let is_text = |column: usize| {
        !is_number(first.get(column)) && !words::is_failed_number(first.get(column))
    };
    let is_over_numbers = |column: usize| {
        let votes = below(column)
            .filter(|value| !value.is_empty())
            .map(|v| if is_number(v) { 1 } else { -1 });
        !rest.is_empty() && votes.sum::<i64>() >= 0
    };
    let is_over_cells = (1..width).all(is_over_numbers);

    if first.get(0).is_empty() {
        return !rest.is_empty();
    }
    let names_nodes = (0..2).all(|c| words::is_node(first.get(c))) && (2..width).all(is_text);
    // pandas numbers the columns that have no names.
    let is_numbered = (0..width).all(|column| first.get(column) == column.to_string());
    if names_nodes
        || (is_numbered
            && (!is_over_numbers(0) || width > 3 || reader.format == Some(Format::Table)))
    {
        return !rest.is_empty();
    }
    if recurs(0) || (width <= 3 && is_text(1) && recurs(1)) {
        return false;
    }
    if first.fields.len() + 1 == width {
        // R's header, over row names or over row numbers.
        return if is_over_numbers(0) { (0..width - 1).all(is_text) } else { is_over_cells };
    }
    // Among three columns, a number in the third is a weight, whatever the names look like.
    let names_numbers =
        (0..width).any(|c| is_text(c) && is_over_numbers(c)) && (width != 3 || is_text(2));
    // A table's columns can be named by numbers, such as years.
    let may_be_table = width > 3 || reader.format == Some(Format::Table);
    names_numbers || (may_be_table && is_over_cells && is_text(0) && !sample.has_repeats(0))
}

/// A header that is written as the last comment, as NumPy's and SNAP's are, and where it ends.
fn commented(sample: &Sample<'_>) -> Option<(Vec<String>, usize)> {
    let &(comment, end) = sample.comments.last()?;
    let names = split(comment[1..].trim_start_matches(' '), sample.delimiter);
    let is_marked = words::ends(&names).is_some()
        || (sample.delimiter != SPACES && sample.width > 3)
        || (sample.delimiter == b'\t' && sample.width > 2);
    let is_header =
        is_marked && used(&names) == sample.width && !names.iter().any(|name| is_number(name));
    is_header.then(|| (names[..sample.width].iter().map(|name| name.to_string()).collect(), end))
}
