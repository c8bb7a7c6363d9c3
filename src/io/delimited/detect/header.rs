//! Finds the header, on one line, on several, or in a comment.

use super::sample::{Record, Sample};
use super::vote::Ground::{Custom, Shown, Stated, Suggested};
use super::vote::Vote;
use super::{title, words};
use crate::error::Result;
use crate::io::Format;
use crate::io::delimited::fields::{split, used};
use crate::io::delimited::syntax::Separator;
use crate::io::reader::Reader;
use crate::io::text::number::{is_failed_number, is_number};
use crate::io::text::{quoted, refusal};
use crate::support::plural;

/// Moves the header out of `sample.records`, and drops what stands above it.
pub(super) fn find(
    sample: &mut Sample<'_>,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<()> {
    if reader.header.is_none() && title::is_size_line(sample) {
        let sizes = sample.records.remove(0);
        notes.push(format!("skipped line {}, which gives the sizes", sample.line(&sizes)));
        sample.start = sizes.end;
        return Ok(());
    }
    let may_have_one = reader.header != Some(false);
    if let Some(index) = index_line(sample).filter(|_| may_have_one) {
        let mut lines: Vec<Record<'_>> = sample.records.drain(..=index).collect();
        let (corner, width) = (used(&lines[index].fields), sample.width);
        notes.push(format!("skipped line {}, which names the index", sample.line(&lines[index])));
        (sample.corner, sample.start) = (corner, lines[index].end);
        // A line with one word for all columns names the values.
        lines
            .retain(|line| (corner..width).any(|c| !["", line.get(corner)].contains(&line.get(c))));
        let mut header = joined(&lines);
        header.resize(width, String::new());
        header[..corner].fill(String::new());
        sample.header = Some(header);
        return Ok(());
    }
    let named = may_have_one.then(|| title::named_header(sample, reader)).flatten();
    let is_first = may_have_one && named.is_none() && title::length(sample) == 0;
    let commented = is_first.then(|| commented(sample)).flatten();
    let above = named.unwrap_or_else(|| title::length(sample));
    let title: Vec<Record<'_>> = sample.records.drain(..above).collect();
    let has_header = named.is_some() || reader.header.unwrap_or_else(|| is_header(sample, reader));

    if !has_header && title.iter().any(|record| record.filled() > 1) {
        // Without a header to mark where the data starts, short lines are broken data.
        sample.records.splice(..0, title);
    } else if let (Some(first), Some(last)) = (title.first(), title.last()) {
        sample.start = last.end;
        let (lines, text) = (plural(title.len(), "line"), quoted(first.get(first.indent())));
        notes.push(format!("skipped {lines} of title, from {text}"));
    }

    let mut header;
    if let Some(commented) = commented.filter(|_| !has_header || sample.records[0].has_numbers()) {
        (header, sample.start) = commented;
        sample.comments.retain(|comment| comment.1 != sample.start);
    } else if has_header {
        let depth = depth(sample);
        let lines: Vec<Record<'_>> = sample.records.drain(..depth).collect();
        (header, sample.corner, sample.start) =
            (joined(&lines), lines[0].indent(), lines[depth - 1].end);
        notes.extend((depth > 1).then(|| format!("joined {depth} lines into the header")));
    } else {
        return Ok(());
    }
    if sample.records.is_empty() {
        return Err(refusal("the file has a header but no data"));
    }
    // R leaves out the header of the column of row names.
    let is_short = header.len() + 1 == sample.width && !header[0].is_empty();
    let is_numbered = || sample.values(0).all(|value| value.parse::<u64>().is_ok());
    // Above nothing but numbers, "from" and "to" are two words like the others.
    let is_table = sample.width > 3 && sample.records[0].fields[1..].iter().all(|f| is_number(f));
    let names_ends = words::ends(&header).is_some() && !is_table;
    if is_short && !sample.has_repeats(0) && (!names_ends || is_numbered()) {
        header.insert(0, String::new());
        sample.corner = 1;
    }
    sample.width = header.len();
    sample.header = Some(header);
    Ok(())
}

fn is_text(field: &str) -> bool {
    !is_number(field) && !is_failed_number(field)
}

/// Whether the first record, which has no telling names, is a header.
fn is_header(sample: &Sample<'_>, reader: &Reader) -> bool {
    let (first, rest, width) = (&sample.records[0], &sample.records[1..], sample.width);
    if rest.is_empty() {
        return false;
    }
    let below = |column: usize| rest.iter().map(move |record| record.get(column));
    let recurs = |column: usize| below(column).any(|value| value == first.get(column));
    let is_text = |column: usize| is_text(first.get(column));
    let is_over_numbers = |column: usize| {
        let filled = below(column).filter(|value| !value.is_empty());
        filled.map(|value| if is_number(value) { 1 } else { -1 }).sum::<i64>() >= 0
    };
    let is_over_cells =
        (1..width).all(|c| is_over_numbers(c) || words::is_annotation(first.get(c)));
    let (is_short, may_be_table) =
        (first.fields.len() + 1 == width, width > 3 || reader.format == Some(Format::Table));

    let names_nodes = (0..2).all(|c| words::is_node(first.get(c))) && (2..width).all(is_text);
    let is_from_pandas = (0..width).all(|column| first.get(column) == column.to_string())
        && (!is_over_numbers(0) || may_be_table);
    let is_from_r =
        is_short && if is_over_numbers(0) { (0..width - 1).all(is_text) } else { is_over_cells };
    // Among three columns, a number in the third is a weight, whatever the names look like.
    let names_numbers = !is_short
        && (0..width).any(|c| is_text(c) && is_over_numbers(c))
        && (width != 3 || is_text(2));
    // A table's columns can be named by numbers, such as years.
    let tops_table =
        !is_short && may_be_table && is_over_cells && is_text(0) && !sample.has_repeats(0);
    let answers = Vote::among([true, false])
        .favor(true, Stated, "its corner is empty", first.get(0).is_empty())
        .favor(true, Stated, "it names two kinds of node", names_nodes)
        .favor(true, Stated, "it numbers the columns", is_from_pandas)
        .favor(
            false,
            Shown,
            "its names come again",
            recurs(0) || (width <= 3 && is_text(1) && recurs(1)),
        )
        .favor(true, Suggested, "it is one field short, as R writes it", is_from_r)
        .favor(true, Suggested, "it has text above numbers", names_numbers)
        .favor(true, Suggested, "it stands above named rows of numbers", tops_table)
        .favor(false, Custom, "nothing sets it apart", true)
        .answers();
    answers[0].value
}

/// The most lines that a header has.
const DEEPEST: usize = 5;

/// The line on which pandas names the index, under a header of several lines. It is no row without edges if the
/// line above it holds words or times, or the one above that does not tell the columns apart.
fn index_line(sample: &Sample<'_>) -> Option<usize> {
    let (records, width) = (&sample.records, sample.width);
    let is_data = |record: &Record<'_>| record.has_numbers() && !words::is_attribute(record.get(0));
    (2..records.len().saturating_sub(1).min(DEEPEST + 1)).find(|&line| {
        let [upper, lower, index] = [2, 1, 0].map(|above| &records[line - above]);
        let corner = used(&index.fields);
        let is_repeat = |c: usize| ["", upper.get(c - 1)].contains(&upper.get(c));
        corner == index.filled()
            && corner + 1 < width
            && !upper.get(corner).is_empty()
            && (corner..width).all(|c| !lower.get(c).is_empty())
            && !records[..line - 1].iter().any(is_data)
            && (!is_data(lower) || (corner + 1..width).any(is_repeat))
            && records[line + 1].has_numbers()
    })
}

/// The lines of the header. A table can have several, such as genus, species and number.
fn depth(sample: &Sample<'_>) -> usize {
    /// A narrower file with a word in its corner may be an edge list with a faulty first line.
    const WIDE: usize = 5;
    let [first, middle @ .., last] = &sample.records[..] else { return 1 };
    let corner = first.indent();
    let cells: Vec<usize> =
        (corner.max(1)..sample.width).filter(|&c| is_number(last.get(c))).collect();
    if cells.len() < 2 || (corner == 0 && sample.width < WIDE) {
        return 1;
    }
    let continues = |&(line, record): &(usize, &Record<'_>)| {
        let is_worded = cells.iter().all(|&c| is_text(record.get(c)));
        let is_numbering = (line > 0 || corner > 1) && is_numbering(record, &cells);
        is_worded || is_numbering || (corner > 0 && record.indent() >= corner)
    };
    1 + middle.iter().take(DEEPEST - 1).enumerate().take_while(continues).count()
}

/// Whether the last of `cells` count up by one.
fn is_numbering(record: &Record<'_>, cells: &[usize]) -> bool {
    let numbers = cells.iter().map(|&c| record.get(c)).skip_while(|field| is_text(field));
    let numbers: Vec<&str> = numbers.collect();
    numbers.len() > 1
        && numbers.iter().zip(1u64..).all(|(field, number)| field.parse() == Ok(number))
}

/// Each column's words from all `lines`. A merged cell in an upper line spans the gap after it.
fn joined(lines: &[Record<'_>]) -> Vec<String> {
    let width = lines.iter().map(|line| used(&line.fields)).max().unwrap_or(0);
    let mut header = vec![String::new(); width];
    for (number, line) in lines.iter().enumerate() {
        let mut word = "";
        for (column, name) in header.iter_mut().enumerate() {
            if number + 1 == lines.len() || !line.get(column).is_empty() {
                word = line.get(column).trim();
            }
            name.extend([if name.is_empty() || word.is_empty() { "" } else { " " }, word]);
        }
    }
    header
}

/// A header that is written as the last comment, as NumPy's and SNAP's are, and where it ends.
fn commented(sample: &Sample<'_>) -> Option<(Vec<String>, usize)> {
    let (&(comment, end), separator) = (sample.preamble().last()?, sample.syntax.separator);
    let names = split(comment[1..].trim_start_matches(' '), sample.syntax);
    let is_marked = words::ends(&names).is_some()
        || (separator != Separator::SPACES && sample.width > 3)
        || (separator == Separator::TAB && sample.width > 2);
    // QIIME's samples can be numbered.
    let is_worded = comment.starts_with("#OTU") || !names.iter().any(|name| is_number(name));
    (is_marked && is_worded && used(&names) == sample.width)
        .then(|| (names[..sample.width].iter().map(|name| name.to_string()).collect(), end))
}
