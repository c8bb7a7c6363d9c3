//! The first records of a file.

use std::cell::OnceCell;
use std::collections::HashSet;

use super::profile::Profile;
use super::words;
use crate::error::{Error, Result};
use crate::io::delimited::fields::{Fields, Line, Records, used};
use crate::io::delimited::syntax::Syntax;
use crate::io::text::number::{is_number, logical};
use crate::io::text::{Chunk, fault, quoted, refusal};

pub(super) struct Record<'a> {
    pub(super) fields: Fields<'a>,
    /// Where the line after it starts.
    pub(super) end: usize,
    pub(super) start: usize,
    pub(super) follows_blank: bool,
}

impl Record<'_> {
    pub(super) fn get(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| field)
    }

    /// Whether any field but the first is a number.
    pub(super) fn has_numbers(&self) -> bool {
        self.fields.iter().skip(1).any(|field| is_number(field))
    }

    /// Whether most fields are TRUE or FALSE. Among counts, a column of those only describes the rows.
    fn is_logical(&self) -> bool {
        2 * self.fields.iter().filter_map(|field| logical(field)).count() > self.filled().max(2)
    }

    pub(super) fn filled(&self) -> usize {
        self.fields.iter().filter(|field| !field.is_empty()).count()
    }

    /// The empty fields at its start.
    pub(super) fn indent(&self) -> usize {
        self.fields.iter().take_while(|field| field.is_empty()).count()
    }
}

pub(super) struct Sample<'a> {
    pub(super) head: &'a Chunk,
    pub(super) syntax: Syntax,
    /// The comments, and where each ends.
    pub(super) comments: Vec<(&'a str, usize)>,
    /// The columns' names. A header that leaves out the first column's gets an empty one.
    pub(super) header: Option<Vec<String>>,
    /// The empty fields that the header starts with.
    pub(super) corner: usize,
    /// The records after the header, once that has been found.
    pub(super) records: Vec<Record<'a>>,
    /// The columns, without those on either side that are always empty.
    pub(super) width: usize,
    /// Where the lines after the header start.
    pub(super) start: usize,
    /// Made at the first question about a column, when the header is known.
    profiles: OnceCell<Vec<Profile>>,
}

impl<'a> Sample<'a> {
    pub(super) fn new(
        head: &'a Chunk,
        mut syntax: Syntax,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let (comments, mut records, failure) = scan(head, syntax, usize::MAX);
        if records.len() < 2 {
            failure?;
        }
        if records.is_empty() {
            let hint = ", only comments; if they are data, read them with `.comments(false)`";
            let hint = if comments.is_empty() { "" } else { hint };
            return Err(refusal(format!("the file has no data{hint}")));
        }
        // Titles and broken lines are outvoted. The empty cells of a table's rows are not.
        let usual = mode(records.iter().map(|record| record.fields.len())).0;
        if syntax.indent == 0 && records.len() > 1 {
            if syntax.margin.is_none()
                && let Some((margin, first)) = margin(&records, usual)
            {
                let (text, line) = (first.get(used(&first.fields) - 1), head.line_at(first.start));
                let example = format!("{} on line {line}", quoted(text));
                notes.push(format!("left out the notes beside the data, such as {example}"));
                return Self::new(head, Syntax { margin: Some(margin), ..syntax }, notes);
            }
            // A title can stand to the left of the table.
            let indents = records.iter().filter(|record| record.filled() > 1).map(Record::indent);
            if let Some(indent @ 1..) = indents.min() {
                drop(records);
                return Self::new(head, Syntax { indent, ..syntax }, notes);
            }
        }
        if 2 * records.iter().filter(|record| record.is_logical()).count() >= records.len() {
            notes.push("read TRUE as 1 and FALSE as 0".to_owned());
            syntax.is_logical = true;
            for field in records.iter_mut().filter(|r| r.is_logical()).flat_map(|r| &mut r.fields) {
                logical(field).into_iter().for_each(|digit| *field = digit.into());
            }
        }
        let typical = records.iter().filter(|record| record.fields.len() == usual);
        let width = typical.map(|record| used(&record.fields)).max().unwrap_or(0);
        let profiles = OnceCell::new();
        Ok(Self {
            head,
            syntax,
            comments,
            header: None,
            corner: 0,
            records,
            width,
            start: 0,
            profiles,
        })
    }

    pub(super) fn line(&self, record: &Record<'_>) -> u64 {
        self.head.line_at(record.start)
    }

    /// The header's last line, or without one, the first record's.
    pub(super) fn header_line(&self) -> u64 {
        let line = |_| self.head.line_at(self.start).saturating_sub(1).max(1);
        self.header.as_ref().map_or_else(|| self.line(&self.records[0]), line)
    }

    /// Refuses the file, at its first record.
    pub(super) fn refusal(&self, message: impl Into<String>) -> Error {
        fault(Some(self.line(&self.records[0])), None, message)
    }

    /// The comments before the first record.
    pub(super) fn preamble(&self) -> &[(&'a str, usize)] {
        let start = self.records[0].start;
        &self.comments[..self.comments.partition_point(|comment| comment.1 <= start)]
    }

    /// KONECT's columns are the two ends, then perhaps the weight, then perhaps a time.
    pub(super) fn is_konect(&self) -> bool {
        let kind = self.preamble().first().and_then(|c| c.0[1..].split_whitespace().next());
        matches!(kind, Some("bip" | "asym" | "sym")) && self.header.is_none()
    }

    pub(super) fn name(&self, column: usize) -> &str {
        self.header.as_ref().and_then(|header| header.get(column)).map_or("", |name| name)
    }

    /// What a message calls a column.
    pub(super) fn title(&self, column: usize) -> String {
        match self.name(column) {
            "" => format!("column {}", self.syntax.indent + column + 1),
            name => quoted(name),
        }
    }

    pub(super) fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.records.iter().map(move |record| record.get(column))
    }

    /// A column beyond the last is empty.
    pub(super) fn column(&self, column: usize) -> &Profile {
        let all = || (0..=self.width).map(|column| Profile::new(self.values(column))).collect();
        &self.profiles.get_or_init(all)[column.min(self.width)]
    }

    fn distinct(&self, column: usize) -> usize {
        self.values(column).collect::<HashSet<_>>().len()
    }

    pub(super) fn has_repeats(&self, column: usize) -> bool {
        self.distinct(column) < self.records.len()
    }

    /// A table may have a name twice by accident, but not often.
    pub(super) fn is_mostly_distinct(&self, column: usize) -> bool {
        4 * self.distinct(column) >= 3 * self.records.len()
    }

    /// Whether the first column is the row numbers that pandas and R add. They repeat where frames
    /// were joined.
    pub(super) fn has_index(&self) -> bool {
        let is_joined = || self.name(0).is_empty() && !self.column(1).is_numeric();
        self.header.is_some()
            && words::is_index(self.name(0))
            && self.column(0).has_ids()
            && (!self.has_repeats(0) || is_joined())
    }
}

/// The field from which on the records have only notes, and the first that has one. Most have `usual` fields.
///
/// A column of notes is mostly empty, and has two of three marks: no header, an empty column before it, no numbers.
fn margin<'a>(records: &'a [Record<'a>], usual: usize) -> Option<(usize, &'a Record<'a>)> {
    /// The columns that are looked at.
    const NOTES: usize = 50;
    let top = records.iter().find(|record| record.filled() > 1)?;
    let filled = |c: usize| records.iter().map(move |r| r.get(c)).filter(|f| !f.is_empty());
    let is_note = |&column: &usize| {
        let (is_apart, count) = (filled(column - 1).next().is_none(), filled(column).count());
        let marks = [top.get(column).is_empty(), is_apart, !filled(column).any(is_number)];
        // In a line that is longer than the others, a name may have been split.
        (is_apart || column < usual || count == 0)
            && 2 * count < records.len()
            && marks.into_iter().filter(|&mark| mark).count() > 1
    };
    let widest = records.iter().map(|record| used(&record.fields)).max()?;
    let margin = (2..widest).rev().take(NOTES).take_while(is_note).last()?;
    Some((margin, records.iter().find(|record| used(&record.fields) > margin)?))
}

/// The comments and up to `limit` records, and the fault that ended the scan.
pub(super) fn scan(
    head: &Chunk,
    syntax: Syntax,
    limit: usize,
) -> (Vec<(&str, usize)>, Vec<Record<'_>>, Result<()>) {
    let mut reader = Records::new(head, syntax);
    let (mut comments, mut records, mut fields) = (Vec::new(), Vec::new(), Vec::new());
    let mut follows_blank = false;
    while records.len() < limit {
        if let Some(comment) = reader.comment() {
            comments.push((comment, reader.at));
            continue;
        }
        match reader.read(&mut fields) {
            Ok(Line::Record) => {
                let (fields, follows_blank) =
                    (std::mem::take(&mut fields), std::mem::take(&mut follows_blank));
                records.push(Record { fields, start: reader.start, end: reader.at, follows_blank });
            }
            Ok(Line::Blank) => follows_blank = true,
            Ok(Line::End(None)) => break,
            Ok(Line::End(Some(_))) => {
                let error = reader.fault(None, "a quote opens here and never closes");
                return (comments, records, Err(error));
            }
            Err(error) => return (comments, records, Err(error)),
        }
    }
    (comments, records, Ok(()))
}

/// Whether over a fifth of the first records have another length than the rest, and their fields are
/// all numbers or all text.
pub(super) fn is_ragged(head: &Chunk, syntax: Syntax) -> bool {
    const RECORDS: usize = 100;
    let records = scan(head, syntax, RECORDS).1;
    let usual = mode(records.iter().map(|record| used(&record.fields))).1;
    let is_uniform = |record: &Record<'_>| {
        record.fields.iter().take(RECORDS).all(|f| is_number(f) == is_number(records[0].get(0)))
    };
    records.len() > 2 && 5 * usual < 4 * records.len() && records.iter().all(is_uniform)
}

/// The commonest value and its count; of several, the largest.
pub(super) fn mode(values: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values
        .chunk_by(|a, b| a == b)
        .map(|run| (run[0], run.len()))
        .max_by_key(|run| run.1)
        .unwrap_or((0, 0))
}
