//! Reads a sheet of an Excel workbook, by passing it on as the CSV that it would be saved as.

use std::fmt::{Display, Write};
use std::io::{self, Cursor, Read};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, DataRef, Dimensions, Reader as _, SheetType, SheetVisible, Xls, Xlsx};

use super::chunk::{fault, listed, quoted};
use super::source::{Source, read_error};
use super::text::{Options, Text};
use super::{Decimal, Dialect, Reader, foreign};
use crate::error::{Error, Result};
use crate::network::NamedNetwork;

/// The rows and the columns that Excel has.
const GRID: (u32, u32) = (1 << 20, 1 << 14);

pub(super) fn read(
    source: Source<'_>,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    foreign::check_container(&source.start)?;
    let mut bytes = Vec::new();
    let read = source.stream.take(reader.text.max_bytes.saturating_add(1)).read_to_end(&mut bytes);
    reader
        .text
        .check_bytes(read.map_err(|cause| read_error(cause, source.is_gzip))? as u64, None)?;
    // calamine trusts some of a file's offsets.
    let sheet = catch_unwind(AssertUnwindSafe(|| choose(&bytes, reader, &mut dialect.notes)));
    let sheet = sheet.unwrap_or_else(|_| Err(damaged("its parts do not fit together")))?;

    let (columns, name) = (sheet.columns(), quoted(&sheet.name));
    let reader = &Reader {
        separator: Some(",".to_owned()),
        decimal: reader.decimal.or(sheet.has_fractions.then_some(Decimal::Point)),
        text: Options { encoding: Some("utf-8".to_owned()), ..reader.text.clone() },
        ..reader.clone()
    };
    let lines =
        Lines { sheet: &sheet, columns: &columns, next: 0, row: 0, ready: Cursor::default() };
    let network = Text::open(lines, &reader.text).and_then(|mut text| {
        let head = text.head(reader.skip_lines)?;
        reader.delimited(&mut text, head, dialect)
    });
    dialect.separator = None;
    network.map_err(|error| match error {
        Error::Parse { line, column, message, .. } => {
            let column =
                column.and_then(|column| columns.get(column - 1)).map(|&col| col as usize + 1);
            fault(line, column, format!("in the sheet {name}, {message}"))
        }
        error => error,
    })
}

fn damaged(cause: impl Display) -> Error {
    let cause = quoted(&cause.to_string());
    let message = format!(
        "this is not an Excel workbook that can be read ({cause}); save the sheet as CSV, or if it is an archive, unpack it"
    );
    fault(None, None, message)
}

enum Book<'a> {
    New(Box<Xlsx<Cursor<&'a [u8]>>>),
    Old(Box<Xls<Cursor<&'a [u8]>>>),
}

/// The sheet that the user named, or the only one with enough cells to be a network.
fn choose(bytes: &[u8], reader: &Reader, notes: &mut Vec<String>) -> Result<Sheet> {
    let mut book = if bytes.starts_with(b"PK") {
        check_unpacked(bytes, &reader.text)?;
        Book::New(Box::new(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?))
    } else {
        Book::Old(Box::new(Xls::new(Cursor::new(bytes)).map_err(damaged)?))
    };
    let all = match &book {
        Book::New(book) => book.sheets_metadata().to_vec(),
        Book::Old(book) => book.sheets_metadata().to_vec(),
    };
    let mut found = Vec::new();
    for info in all.iter().filter(|info| info.typ == SheetType::WorkSheet) {
        let is_named =
            reader.sheet.as_ref().map(|name| name.to_lowercase() == info.name.to_lowercase());
        if is_named.unwrap_or(info.visible == SheetVisible::Visible) {
            let sheet = Sheet::new(&mut book, &info.name, reader)?;
            found.extend((is_named.is_some() || sheet.columns().len() > 1).then_some(sheet));
        }
    }
    let names = |except: Option<&str>| {
        listed(all.iter().filter(|s| Some(&*s.name) != except).map(|s| quoted(&s.name)))
    };
    let message = match (found.len(), &reader.sheet) {
        (1, _) => {
            let sheet = found.swap_remove(0);
            let others = if all.len() > 1 {
                format!(", not {}", names(Some(&sheet.name)))
            } else {
                String::new()
            };
            notes.push(format!("from the sheet {}{others}", quoted(&sheet.name)));
            return Ok(sheet);
        }
        (0, Some(name)) => {
            format!("expected a sheet called {}, found {}", quoted(name), names(None))
        }
        (0, None) => format!("no visible sheet has two columns of data; there are {}", names(None)),
        _ => {
            let options = found.iter().map(|sheet| format!("`.sheet({:?})`", sheet.name));
            format!("several sheets hold data; choose among {}", listed(options))
        }
    };
    Err(fault(None, None, message))
}

/// The sizes in an archive's index can lie, so the parts are unpacked and counted. The text between two
/// tags is held to the limit on a line.
fn check_unpacked(bytes: &[u8], limits: &Options) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut total, mut buffer) = (0, vec![0; 1 << 16]);
    for index in 0..archive.len() {
        let (mut part, mut run) = (archive.by_index(index).map_err(damaged)?, 0);
        while let read @ 1.. = part.read(&mut buffer).map_err(damaged)? {
            total += read as u64;
            limits.check_bytes(total, None)?;
            run = memchr::memrchr(b'<', &buffer[..read]).map_or(run + read, |last| read - last);
            if run > limits.max_line_length {
                let limit = limits.max_line_length;
                return Err(fault(
                    None,
                    None,
                    format!("a cell is longer than {limit} bytes; raise `max_line_length`"),
                ));
            }
        }
    }
    Ok(())
}

/// The cells that are not empty. Two far corners would make a dense range too large to hold.
#[derive(Default)]
struct Sheet {
    name: String,
    /// Each cell's row and column, and its place in `text`, in order.
    cells: Vec<((u32, u32), Range<usize>)>,
    /// The cells as fields of CSV.
    text: String,
    has_fractions: bool,
}

impl Sheet {
    fn new(book: &mut Book<'_>, name: &str, reader: &Reader) -> Result<Self> {
        let mut sheet = Self { name: name.to_owned(), ..Self::default() };
        let merged = match book {
            Book::New(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                    // A program that writes a formula leaves its value to the spreadsheet.
                    let is_pending = cell.formula.is_some() && cell.value == DataRef::Empty;
                    let value = if is_pending {
                        Data::String("#FORMULA".to_owned())
                    } else {
                        cell.value.into()
                    };
                    sheet.add(cell.pos, &value, reader)?;
                }
                drop(cells);
                book.merge_cells_by_sheet_name(name).map_err(damaged)?
            }
            Book::Old(book) => {
                let range = book.worksheet_range(name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, col, value) in range.used_cells() {
                    sheet.add((top + row as u32, left + col as u32), value, reader)?;
                }
                book.merge_cells_by_sheet_name(name).map_err(damaged)?
            }
        };
        sheet.cells.sort_by_key(|cell| cell.0);
        sheet.fill_down(&merged);
        Ok(sheet)
    }

    fn add(&mut self, place: (u32, u32), value: &Data, reader: &Reader) -> Result<()> {
        if place.0 >= GRID.0 || place.1 >= GRID.1 {
            return Err(damaged("a cell lies outside the sheet"));
        }
        let (start, text) = (self.text.len(), &mut self.text);
        let written = match value {
            Data::Float(number)
                if number.fract() != 0.0 && reader.decimal == Some(Decimal::Comma) =>
            {
                write!(text, "\"{}\"", number.to_string().replace('.', ","))
            }
            Data::Float(number) => {
                self.has_fractions |= number.fract() != 0.0;
                write!(text, "{number}")
            }
            Data::DateTime(time) if time.is_datetime() => match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, 0, _) => write!(text, "{year:04}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, second, _) => {
                    write!(text, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
                }
            },
            other => match other.to_string().trim() {
                "" => return Ok(()),
                name => write!(text, "\"{}\"", name.replace('"', "\"\"")),
            },
        };
        written.map_err(damaged)?;
        self.cells.push((place, start..self.text.len()));
        reader.text.check_bytes(self.text.len() as u64, None)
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
    fn columns(&self) -> Vec<u32> {
        let mut is_used = vec![false; GRID.1 as usize];
        self.cells.iter().for_each(|cell| is_used[cell.0.1 as usize] = true);
        (0..GRID.1).filter(|&col| is_used[col as usize]).collect()
    }
}

/// A sheet as CSV, with a line for each row and without the empty columns.
struct Lines<'a> {
    sheet: &'a Sheet,
    columns: &'a [u32],
    /// The next cell, and the next row.
    next: usize,
    row: u32,
    ready: Cursor<Vec<u8>>,
}

impl Read for Lines<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Sheet { cells, text, .. } = self.sheet;
        if let Some(&((row, _), _)) = cells.get(self.next)
            && self.ready.position() == self.ready.get_ref().len() as u64
        {
            let mut line = "\n".repeat((row - self.row) as usize);
            for &col in self.columns {
                if let Some((_, field)) = cells.get(self.next).filter(|cell| cell.0 == (row, col)) {
                    line.push_str(&text[field.clone()]);
                    self.next += 1;
                }
                line.push(if Some(&col) == self.columns.last() { '\n' } else { ',' });
            }
            (self.row, self.ready) = (row + 1, Cursor::new(line.into_bytes()));
        }
        self.ready.read(buffer)
    }
}
