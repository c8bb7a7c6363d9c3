//! A sheet's cells, and the text that they would be saved as.

use std::io::{self, Cursor, Read};
use std::ops::Range;

use calamine::{Data, Dimensions, ExcelDateTime, ExcelDateTimeType};

use super::damaged;
use crate::error::Result;
use crate::io::{Decimal, Reader};

/// The rows and the columns that Excel has.
const GRID: (u32, u32) = (1 << 20, 1 << 14);
/// What stands for a formula without a value.
pub(super) const FORMULA: &str = "#FORMULA";

/// The cells that are not empty. Two far corners would make a dense range too large to hold.
#[derive(Default)]
pub(super) struct Sheet {
    pub(super) name: String,
    /// Each cell's row and column, and its place in `text`, in order.
    cells: Vec<((u32, u32), Range<usize>)>,
    /// The cells as fields.
    text: String,
    pub(super) has_fractions: bool,
    /// Whether its days count from 1904, as on old Macs.
    pub(super) is_1904: bool,
    /// The formulas without a value, those whose value is 0 or blank, and whether any has another.
    pub(super) uncomputed: Vec<(u32, u32)>,
    zeros: Vec<(u32, u32)>,
    has_results: bool,
}

/// Such as B2, from 0-based positions.
pub(super) fn address(row: u32, col: u32) -> String {
    let places = std::iter::successors(Some(col), |col| (col / 26).checked_sub(1));
    let letters: Vec<char> = places.map(|col| char::from(b'A' + (col % 26) as u8)).collect();
    format!("{}{}", letters.iter().rev().collect::<String>(), row + 1)
}

impl Sheet {
    pub(super) fn new(name: &str, is_1904: bool) -> Self {
        Self { name: name.to_owned(), is_1904, text: format!("\"{FORMULA}\""), ..Self::default() }
    }

    /// Returns the cell's field, which other cells can be [`put`](Self::put) with.
    pub(super) fn add(
        &mut self,
        place: (u32, u32),
        value: &Data,
        is_formula: bool,
        reader: &Reader,
    ) -> Result<Range<usize>> {
        let field = match value {
            Data::Float(number) => {
                self.has_fractions |= number.fract() != 0.0;
                let mark = if reader.decimal == Some(Decimal::Comma) { "," } else { "." };
                number.to_string().replace('.', mark)
            }
            Data::DateTime(time) if time.is_datetime() => self.moment(time.as_f64()),
            other => match other.to_string().trim() {
                "" => String::new(),
                name => format!("\"{}\"", name.replace('"', "\"\"")),
            },
        };
        match (is_formula, value, &*field) {
            (false, ..) => {}
            (_, Data::Empty, _) => self.uncomputed.push(place),
            (.., "" | "0") => self.zeros.push(place),
            _ => self.has_results = true,
        }
        let range = self.text.len()..self.text.len() + field.len();
        self.text.push_str(&field);
        self.put(place, range.clone())?;
        reader.text.check_bytes(self.text.len() as u64, None).map(|()| range)
    }

    /// A date, a time of day or both, from a number of `days`. One outside the years 1 to 9999 is an error value, as in Excel.
    fn moment(&self, days: f64) -> String {
        // calamine knows no date before the epoch, but the calendar repeats after 2,000 years.
        let (shift, years) = if days < 0.0 { (730_485.0, 2000) } else { (0.0, 0) };
        let time = ExcelDateTime::new(days + shift, ExcelDateTimeType::DateTime, self.is_1904);
        let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
        let date = format!("{:04}-{month:02}-{day:02}", i32::from(year) - years);
        match format!("{hour:02}:{minute:02}:{second:02}") {
            _ if !(-693_593.0..2_958_466.0).contains(&days) => "\"#NUM!\"".to_owned(),
            clock if (0.0..1.0).contains(&days) => clock,
            clock if clock == "00:00:00" => date,
            clock => format!("{date}T{clock}"),
        }
    }

    pub(super) fn put(&mut self, place: (u32, u32), field: Range<usize>) -> Result<()> {
        if place.0 >= GRID.0 || place.1 >= GRID.1 {
            return Err(damaged("a cell lies outside the sheet"));
        }
        self.cells.extend((!field.is_empty()).then_some((place, field)));
        Ok(())
    }

    /// Where a file `awaits_values`, its writer may have stored 0 or nothing for every formula.
    pub(super) fn finish(mut self, merged: &[Dimensions], awaits_values: bool) -> Self {
        if awaits_values && !self.has_results {
            self.uncomputed.append(&mut self.zeros);
        }
        // These come first, so they stay.
        let marks = self.uncomputed.iter().map(|&place| (place, 0..FORMULA.len() + 2));
        self.cells.splice(..0, marks);
        self.cells.sort_by_key(|cell| cell.0);
        self.fill_down(merged);
        self
    }

    /// Repeats a name that is merged over several rows in each, as pandas writes the groups of an index.
    fn fill_down(&mut self, merged: &[Dimensions]) {
        let find = |place| self.cells.partition_point(|cell| cell.0 < place);
        let mut copies = Vec::new();
        for Dimensions { start: (top, col), end } in
            merged.iter().filter(|area| area.start.1 == area.end.1)
        {
            let Some((_, text)) =
                self.cells.get(find((*top, *col))).filter(|cell| cell.0 == (*top, *col))
            else {
                continue;
            };
            let mut row = *top;
            // Only rows that have a cell further right are lines of the table.
            while let Some(((next, _), _)) =
                self.cells.get(find((row + 1, 0))).filter(|cell| cell.0.0 <= end.0)
                && copies.len() < self.cells.len()
            {
                row = *next;
                let is_line = self
                    .cells
                    .get(find((row, *col)))
                    .is_some_and(|cell| cell.0.0 == row && cell.0.1 > *col);
                let is_name = self.text[text.clone()].starts_with('"')
                    || *col == self.cells[find((*top, 0))].0.1;
                copies.push(((row, *col), if is_line && is_name { text.clone() } else { 0..0 }));
            }
        }
        self.cells.extend(copies.into_iter().filter(|cell| !cell.1.is_empty()));
        self.cells.sort_by_key(|cell| cell.0);
        self.cells.dedup_by_key(|cell| cell.0);
    }

    /// The columns that have a cell.
    pub(super) fn columns(&self) -> Vec<u32> {
        let mut is_used = vec![false; GRID.1 as usize];
        self.cells.iter().for_each(|cell| is_used[cell.0.1 as usize] = true);
        (0..GRID.1).filter(|&col| is_used[col as usize]).collect()
    }

    /// The sheet with a line for each row, and a tab between each two of its `columns`.
    pub(super) fn lines<'a>(&'a self, columns: &'a [u32]) -> impl Read + 'a {
        Lines { sheet: self, columns, next: 0, at: (0, 0), ready: Cursor::default() }
    }
}

struct Lines<'a> {
    sheet: &'a Sheet,
    columns: &'a [u32],
    /// The next cell, and the row and the field that the text has got to.
    next: usize,
    at: (u32, usize),
    ready: Cursor<Vec<u8>>,
}

impl Read for Lines<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Sheet { cells, text, .. } = self.sheet;
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            let mut bytes = Vec::new();
            while let Some(((row, col), field)) =
                cells.get(self.next).filter(|_| bytes.len() < 1 << 16)
            {
                let position = self.columns.partition_point(|before| before < col);
                bytes.resize(bytes.len() + (row - self.at.0) as usize, b'\n');
                bytes.resize(bytes.len() + position - self.at.1, b'\t');
                bytes.extend_from_slice(text[field.clone()].as_bytes());
                (self.next, self.at) = (self.next + 1, (*row, position));
                if cells.get(self.next).is_none_or(|cell| cell.0.0 > *row) {
                    bytes.resize(bytes.len() + self.columns.len() - 1 - position, b'\t');
                    self.at.1 = 0;
                }
            }
            self.ready = Cursor::new(bytes);
        }
        self.ready.read(buffer)
    }
}
