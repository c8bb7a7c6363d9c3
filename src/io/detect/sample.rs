//! The first records of a file, and what their columns hold.

use std::collections::HashSet;

use super::words;
use crate::error::Result;
use crate::io::chunk::{Chunk, fault};
use crate::io::fields::{Fields, Line, Records, Syntax, used};
use crate::io::number::is_number;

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
}

pub(super) struct Sample<'a> {
    pub(super) head: &'a Chunk,
    pub(super) delimiter: u8,
    /// The comments before the first record, and where each ends.
    pub(super) comments: Vec<(&'a str, usize)>,
    /// The columns' names. A header that leaves out the first column's gets an empty one.
    pub(super) header: Option<Vec<String>>,
    /// The records after the header, once that has been found.
    pub(super) records: Vec<Record<'a>>,
    /// The columns, without those at the end that are always empty.
    pub(super) width: usize,
    /// Where the lines after the header start.
    pub(super) start: usize,
}

impl<'a> Sample<'a> {
    pub(super) fn new(head: &'a Chunk, syntax: Syntax) -> Result<Self> {
        let (comments, records, failure) = scan(head, syntax, usize::MAX);
        if records.len() < 2 {
            failure?;
        }
        if records.is_empty() {
            let hint = if comments.is_empty() {
                ""
            } else {
                ", only comments; set `comments` to false if they are data"
            };
            return Err(fault(None, None, format!("the file has no data{hint}")));
        }
        // Titles and broken lines are outvoted. The empty cells of a table's rows are not.
        let usual = mode(records.iter().map(|record| record.fields.len())).0;
        let typical = records.iter().filter(|record| record.fields.len() == usual);
        let width = typical.map(|record| used(&record.fields)).max().unwrap_or(0);
        Ok(Self {
            head,
            delimiter: syntax.delimiter,
            comments,
            header: None,
            records,
            width,
            start: 0,
        })
    }

    pub(super) fn line(&self, record: &Record<'_>) -> u64 {
        self.head.line_at(record.start)
    }

    pub(super) fn name(&self, column: usize) -> &str {
        self.header.as_ref().and_then(|header| header.get(column)).map_or("", |name| name)
    }

    pub(super) fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.records.iter().map(move |record| record.get(column))
    }

    /// Whether at least half of a column's values are numbers, missing ones aside. The rest are
    /// then faults to be reported, not a reason to read the file another way.
    pub(super) fn is_numeric(&self, column: usize) -> bool {
        let filled = self.values(column).filter(|value| !words::is_missing(value));
        filled.map(|value| if is_number(value) { 1 } else { -1 }).sum::<i64>() >= 0
    }

    pub(super) fn is_empty(&self, column: usize) -> bool {
        self.values(column).all(str::is_empty)
    }

    /// Whether a column's values could be the numbers of nodes.
    pub(super) fn has_ids(&self, column: usize) -> bool {
        self.values(column)
            .all(|value| !value.is_empty() && value.bytes().all(|b| b.is_ascii_digit()))
    }

    /// Whether the first column is the row numbers that pandas and R add.
    pub(super) fn has_index(&self) -> bool {
        self.header.is_some()
            && words::is_index(self.name(0))
            && self.has_ids(0)
            && !self.has_repeats(0)
    }

    pub(super) fn count(&self, column: usize, test: impl Fn(&str) -> bool) -> usize {
        self.values(column).filter(|value| test(value)).count()
    }

    pub(super) fn has_repeats(&self, column: usize) -> bool {
        let mut seen = HashSet::new();
        !self.values(column).all(|value| seen.insert(value))
    }
}

/// The comments before the first record, up to `limit` records, and the fault that ended the scan.
pub(super) fn scan(
    head: &Chunk,
    syntax: Syntax,
    limit: usize,
) -> (Vec<(&str, usize)>, Vec<Record<'_>>, Result<()>) {
    let mut reader = Records::new(head, syntax.delimiter);
    let (mut comments, mut records, mut fields) = (Vec::new(), Vec::new(), Vec::new());
    let mut follows_blank = false;
    while records.len() < limit {
        if let Some(comment) = (syntax.comments != Some(false)).then(|| reader.comment()).flatten()
        {
            if records.is_empty() {
                comments.push((comment, reader.at));
            }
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
                return (
                    comments,
                    records,
                    Err(reader.fault(None, "a quote opens here and never closes")),
                );
            }
            Err(error) => return (comments, records, Err(error)),
        }
    }
    (comments, records, Ok(()))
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
