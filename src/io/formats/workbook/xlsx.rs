//! Office Open XML, whose cells calamine reads one at a time.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{DataRef, Reader as _, Xlsx};

use super::{Sheet, choose, damaged};
use crate::error::Result;
use crate::io::Reader;
use crate::io::text::binary::unreadable;
use crate::io::text::{Options, refusal};

pub(super) fn read(mut bytes: Vec<u8>, reader: &Reader, notes: &mut Vec<String>) -> Result<Sheet> {
    align_timestamps(&mut bytes)?;
    let awaits_values = inspect(&bytes, &reader.text)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let all = book.sheets_metadata().to_vec();
    let has_columns = |at: usize| {
        let (mut cells, mut first) =
            (book.worksheet_cells_reader(&all[at].name).map_err(damaged)?, None);
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let is_used = cell.value != DataRef::Empty || cell.formula.is_some();
            if is_used && *first.get_or_insert(cell.pos.1) != cell.pos.1 {
                return Ok(true);
            }
        }
        Ok(false)
    };
    let name = &all[choose(&all, has_columns, reader, notes)?].name;

    let (mut sheet, mut shared) = (Sheet::new(name, book.has_1904_epoch()), HashMap::new());
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        let address =
            if let DataRef::SharedString(text) = cell.value { Some(text.as_ptr()) } else { None };
        match address.and_then(|address| shared.get(&address)).cloned() {
            Some(field) => sheet.put(cell.pos, field)?,
            None => {
                let field =
                    sheet.add(cell.pos, &cell.value.into(), cell.formula.is_some(), reader)?;
                shared.extend(address.map(|address| (address, field)));
            }
        }
    }
    drop(cells);
    Ok(sheet.finish(&book.merge_cells_by_sheet_name(name).map_err(damaged)?, awaits_values))
}

/// An archive has each part's time twice. Some programs write two that differ, which the zip crate takes for damage.
fn align_timestamps(bytes: &mut [u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(&*bytes)).map_err(damaged)?;
    let places = |index| {
        archive
            .by_index_raw(index)
            .map(|part| [part.central_header_start() + 12, part.header_start() + 10])
            .ok()
    };
    let places: Vec<_> = (0..).map_while(places).collect();
    for [from, to] in places.into_iter().map(|places| places.map(|at| at as usize)) {
        if from.max(to) + 4 <= bytes.len() {
            bytes.copy_within(from..from + 4, to);
        }
    }
    Ok(())
}

/// Holds the unpacked parts to the `limits`, since the sizes in an archive's index can lie. Returns whether the
/// workbook asks for its formulas to be computed when it is opened.
fn inspect(bytes: &[u8], limits: &Options) -> Result<bool> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.index_for_name("xl/workbook.bin").is_some() {
        return Err(unreadable(
            "a binary Excel workbook (.xlsb)",
            "save it as .xlsx, or the sheet as CSV",
        ));
    }
    let (mut total, mut buffer, mut awaits_values) = (0, Vec::new(), false);
    for index in 0..archive.len() {
        let (mut part, mut run) = (archive.by_index(index).map_err(damaged)?, 0);
        while let read @ 1.. =
            part.by_ref().take(1 << 16).read_to_end(&mut buffer).map_err(damaged)?
        {
            total += read as u64;
            limits.check_bytes(total, None)?;
            let marks = ["fullCalcOnLoad=\"1", "fullCalcOnLoad=\"true"];
            awaits_values |=
                marks.iter().any(|mark| memchr::memmem::find(&buffer, mark.as_bytes()).is_some());
            run = memchr::memrchr(b'<', &buffer).map_or(run + read, |last| read - last);
            let limit = limits.max_line_length;
            if run > limit {
                return Err(refusal(format!(
                    "a cell is longer than {limit} bytes; raise `max_line_length`"
                )));
            }
            buffer.clear();
        }
    }
    Ok(awaits_values)
}
