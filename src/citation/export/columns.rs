//! Exports with a record on each line: tab-delimited, or CSV.

use super::{Fields, Visit, for_each_line, slot};
use crate::error::Result;
use crate::io::delimited::records::records;
use crate::io::formats::bibliography::is_header;
use crate::io::text::{Chunk, Text, fault};

#[derive(Default)]
struct Table {
    /// The slot of each column, once the header has been read.
    slots: Vec<Option<usize>>,
    record: Fields,
}

impl Table {
    fn add<'a>(
        &mut self,
        cells: impl Iterator<Item = &'a str> + Clone,
        line: u64,
        visit: Visit<'_>,
    ) -> Result<()> {
        let cells = cells.map(|cell| cell.trim().trim_start_matches('\u{feff}').trim_matches('"'));
        let used = cells
            .clone()
            .zip(1..)
            .filter(|(cell, _)| !cell.is_empty())
            .last()
            .map_or(0, |last| last.1);
        if is_header(cells.clone()) {
            self.slots = cells.clone().take(used).map(slot).collect();
            self.record.is_scopus = cells.clone().any(|cell| {
                ["EID", "References"].iter().any(|name| name.eq_ignore_ascii_case(cell))
            });
            return Ok(());
        }
        // A title can stand above the header.
        if self.slots.is_empty() || used == 0 {
            return Ok(());
        }
        let (count, needed) = (
            cells.clone().count(),
            self.slots.iter().rposition(Option::is_some).map_or(0, |last| last + 1),
        );
        if count < needed || used > self.slots.len() {
            return Err(fault(
                Some(line),
                None,
                format!("expected {} fields, found {count}", self.slots.len()),
            ));
        }
        self.record.start(line);
        for (cell, slot) in cells.zip(&self.slots).filter_map(|(cell, &slot)| Some((cell, slot?))) {
            // Scopus leaves a count of 0 empty.
            let is_zero =
                cell.is_empty() && self.record.is_scopus && Some(slot) == super::slot("TC");
            self.record.set(slot, if is_zero { "0" } else { cell });
        }
        visit(&self.record)
    }
}

/// The export itself never quotes, so a quote in a title must not open a field.
pub(super) fn parse_tabs(text: &mut Text<'_>, head: Chunk, visit: Visit<'_>) -> Result<()> {
    let mut table = Table::default();
    for_each_line(text, head, |line, number| table.add(line.split('\t'), number, visit))
}

pub(super) fn parse_csv(text: &Chunk, separator: u8, visit: Visit<'_>) -> Result<()> {
    let mut table = Table::default();
    records(text, separator).try_for_each(|(line, cells)| table.add(cells.iter(), line, visit))
}
