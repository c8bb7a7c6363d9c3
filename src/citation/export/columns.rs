//! Exports with a record on each line: tab-delimited, or CSV.

use super::{Fields, REFERENCES, Visit, slot};
use crate::io::formats::bibliography::is_header;

#[derive(Default)]
pub(super) struct Table {
    /// The slot of each column, once the header has been read.
    slots: Vec<Option<usize>>,
    record: Fields,
}

impl Table {
    pub(super) fn add<'a>(
        &mut self,
        cells: impl Iterator<Item = &'a str>,
        line: u64,
        visit: Visit<'_>,
    ) {
        let cells = cells.map(|cell| cell.trim().trim_start_matches('\u{feff}').trim_matches('"'));
        let (cells, Self { slots, record }) = (cells.collect::<Vec<_>>(), self);
        let used = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if is_header(&cells) {
            *slots = cells[..used].iter().copied().map(slot).collect();
            let has = |name: &str| cells.iter().any(|cell| cell.eq_ignore_ascii_case(name));
            record.is_scopus = has("EID") || has("References");
            return;
        }
        // A title can stand above the header.
        if slots.is_empty() || used == 0 {
            return;
        }
        record.start(line);
        let column = |wanted| slots.iter().position(|&slot| slot == wanted);
        let needed = slots.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        // Scopus sometimes splits or drops a field, such as the funding. Its id shows by how many the rest moved.
        let id = cells.iter().rposition(|cell| cell.starts_with("2-s2.0-"));
        let shift =
            id.zip(column(slot("UT"))).map_or(0, |(is, should)| is as isize - should as isize);
        let (first, count) = (column(Some(REFERENCES)).unwrap_or(needed), cells.len());
        for (at, slot) in slots.iter().enumerate().filter_map(|(at, &slot)| Some((at, slot?))) {
            let [own, moved] =
                [0, shift].map(|by| *cells.get(at.wrapping_add_signed(by)).unwrap_or(&""));
            let years = |cell: &str| cell.matches(')').count();
            let cell =
                if at < first || (at == first && years(own) > years(moved)) { own } else { moved };
            // Scopus leaves a count of 0 empty.
            let is_zero = cell.is_empty() && record.is_scopus && Some(slot) == super::slot("TC");
            record.set(slot, if is_zero { "0" } else { cell });
        }
        let length = || Some(format!("has {count} fields in place of {}", slots.len()));
        if shift != 0 && record.get("PY").parse::<u16>().is_ok() {
            record.mended = length();
        } else if shift != 0 || count < needed || used > slots.len() {
            record.fault = length();
        }
        visit(record);
    }
}
