//! Finds what stands above the header or the first record.

use super::sample::{Record, Sample};
use super::words::{self, same_name};
use crate::io::Column;
use crate::io::delimited::fields::used;
use crate::io::delimited::syntax::Separator;
use crate::io::reader::Reader;

/// The most records that can stand above the header.
const TITLE_RECORDS: usize = 20;

/// The first record that has the column names that the user gave, or else the usual ones.
pub(super) fn named_header(sample: &Sample<'_>, reader: &Reader) -> Option<usize> {
    let name =
        |column: &Column| if let Column::Name(name) = column { Some(name.clone()) } else { None };
    let wanted: Vec<String> = reader.columns().filter_map(name).collect();
    let mut top = sample.records.iter().take(TITLE_RECORDS);
    if !wanted.is_empty() {
        return top.position(|record| {
            wanted.iter().all(|name| record.fields.iter().any(|f| same_name(f, name)))
        });
    }
    let position = top.position(|record| {
        words::ends(&record.fields).is_some()
            && used(&record.fields) + 1 >= sample.width
            && !record.has_numbers()
    })?;
    // "from" and "to" can also be two words of the data, some way down.
    let is_data = |record: &Record<'_>| {
        used(&record.fields) == sample.width && (sample.width == 2 || record.has_numbers())
    };
    let (above, header) = (&sample.records[..position], &sample.records[position]);
    (header.follows_blank || !above.iter().any(is_data)).then_some(position)
}

/// How many records at the top are neither a header nor data.
pub(super) fn length(sample: &Sample<'_>) -> usize {
    let width = sample.width;
    let could_be_header =
        |record: &Record<'_>| !record.has_numbers() && used(&record.fields) + 1 >= width;
    let data_has_numbers = sample.records.last().is_some_and(Record::has_numbers);
    let is_title = |record: &Record<'_>, next: &Record<'_>| {
        let length = used(&record.fields);
        if length >= width {
            // At spaces, a title splits into any number of words.
            sample.syntax.separator == Separator::SPACES
                && data_has_numbers
                && !record.has_numbers()
                && could_be_header(next)
        } else if record.indent() > 0 && record.filled() > 1 && next.indent() > 0 {
            // Merged cells leave gaps in the upper line of a header.
            false
        } else if length + 1 == width {
            // One field short is also how R writes a header, directly above the data.
            let is_above_data = (next.has_numbers() || next.get(0) == "1")
                && !next.get(0).is_empty()
                && next.fields.len() >= width;
            !is_above_data || next.follows_blank
        } else {
            true
        }
    };
    let pairs = sample.records.windows(2).take(TITLE_RECORDS);
    pairs.take_while(|pair| is_title(&pair[0], &pair[1])).count()
}

/// Whether the first record gives the size of a list of numbered edges, and has too few or too many
/// fields to be one. With just as many, only the whole file can tell.
pub(super) fn is_size_line(sample: &Sample<'_>) -> bool {
    let [first, rest @ ..] = &sample.records[..] else { return false };
    let sizes = |record: &Record<'_>| [0, 1].map(|column| record.get(column).parse::<u64>().ok());
    let [Some(rows), Some(cols)] = sizes(first) else { return false };
    let is_inside = |record: &Record<'_>| matches!(sizes(record), [Some(row), Some(col)] if row <= rows && col <= cols);
    // R's header for columns that are named by numbers is one short too, over names that differ.
    (2..=3).contains(&sample.width)
        && used(&first.fields) == 5 - sample.width
        && rest
            .windows(2)
            .any(|pair| pair[0].get(0) == pair[1].get(0) || pair[0].get(1) == pair[1].get(1))
        && rest.iter().all(is_inside)
        && (sample.width == 2 || rest.iter().any(|r| r.get(0) == "0") || sample.has_repeats(0))
}
