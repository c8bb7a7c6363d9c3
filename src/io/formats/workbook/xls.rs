//! The binary format of Excel 97 to 2003 (MS-XLS).
//!
//! calamine makes a full grid of every sheet, with a copy of a shared string in each cell. So it is given a
//! workbook in which the other sheets are empty, and each string is used once.

use std::collections::HashMap;
use std::io::{Cursor, Read, Write};

use calamine::{Data, Reader as _, Xls, XlsError, XlsOptions};

use super::{Sheet, choose, damaged, locked};
use crate::error::Result;
use crate::io::Reader;
use crate::io::text::refusal;

/// The types of the records that matter here. Those of `CELLS` start with a row and a column.
const BEGIN: u16 = 0x809;
const END: u16 = 0xa;
const SHEET: u16 = 0x85;
const FORMULA: u16 = 0x6;
const SHARED_STRING: u16 = 0xfd;
const RUN_OF_NUMBERS: u16 = 0xbd;
const CELLS: [u16; 8] = [FORMULA, SHARED_STRING, RUN_OF_NUMBERS, 0xd6, 0x203, 0x204, 0x205, 0x27e];

pub(super) fn read(bytes: Vec<u8>, reader: &Reader, notes: &mut Vec<String>) -> Result<Sheet> {
    let (mut file, mut stream) =
        (cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?, Vec::new());
    if file.exists("EncryptedPackage") {
        return Err(locked());
    }
    let part = file.open_stream("Workbook").or_else(|_| file.open_stream("Book"));
    part.and_then(|mut part| part.read_to_end(&mut stream)).map_err(damaged)?;
    // Each sheet's entry, and the start that it gives. From the end of the list, a sheet is empty.
    let entries = records(&stream, 0).filter(|record| record.0 == SHEET && record.2.len() >= 4);
    let entries: Vec<_> =
        entries.map(|(_, at, data)| (at + 4, number(&data[..4]) as usize)).collect();
    let end = records(&stream, 0).last().map_or(0, |(_, at, data)| at + 4 + data.len());
    let mut edited = stream.clone();
    entries
        .iter()
        .for_each(|&(at, _)| edited[at..at + 4].copy_from_slice(&(end as u32).to_le_bytes()));

    let cells = |sheet: usize| {
        let all =
            records(&stream, entries[sheet].1).filter(|r| CELLS.contains(&r.0) && r.2.len() >= 8);
        all.map(|(kind, at, data)| ((number(&data[..2]), number(&data[2..4])), kind, at, data))
    };
    let has_columns = |sheet| {
        let first = cells(sheet).next().map(|cell| cell.0.1);
        Ok(cells(sheet).any(|cell| Some(cell.0.1) != first || cell.1 == RUN_OF_NUMBERS))
    };
    let all = open(&edited[..stream.len().min(end + 4)])?.sheets_metadata().to_vec();
    let chosen = choose(&all, has_columns, reader, notes)?;
    let (entry, name) = (entries[chosen].0, &all[chosen].name);
    edited[entry..entry + 4].copy_from_slice(&stream[entry..entry + 4]);
    let mut firsts = HashMap::new();
    for (place, _, at, data) in cells(chosen).filter(|cell| cell.1 == SHARED_STRING) {
        if *firsts.entry(&data[6..]).or_insert(place) != place {
            edited[at..at + 2].fill(0);
        }
    }

    let mut book = open(&edited)?;
    let mut sheet = Sheet::new(name, book.has_1904_epoch());
    let grid = book.worksheet_range(name).map_err(damaged)?;
    let mut fields = HashMap::new();
    for (place, kind, _, data) in cells(chosen) {
        if kind == SHARED_STRING
            && let Some(field) = fields.get(&data[6..]).cloned()
        {
            sheet.put(place, field)?;
            continue;
        }
        let count = if kind == RUN_OF_NUMBERS { (data.len() as u32 - 6) / 6 } else { 1 };
        for place in (0..count).map(|next| (place.0, place.1 + next)) {
            let value = grid.get_value(place).unwrap_or(&Data::Empty);
            let field = sheet.add(place, value, kind == FORMULA, reader)?;
            fields.extend((kind == SHARED_STRING).then_some((&data[6..], field)));
        }
    }
    // The format has no way to say that a formula awaits its value.
    Ok(sheet.finish(&book.merge_cells_by_sheet_name(name).map_err(damaged)?, true))
}

fn number(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte))
}

/// The type, the position and the data of each record in the part that starts `at`, without its charts.
fn records(stream: &[u8], mut at: usize) -> impl Iterator<Item = (u16, usize, &[u8])> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            let (head, start) = (stream.get(at..at.checked_add(4)?)?, at);
            at += 4 + number(&head[2..]) as usize;
            let kind = number(&head[..2]) as u16;
            depth += i32::from(kind == BEGIN) - i32::from(kind == END);
            if depth < 2 {
                return Some((kind, start, stream.get(start + 4..at)?)).filter(|_| depth == 1);
            }
        }
    })
}

fn open(stream: &[u8]) -> Result<Xls<Cursor<Vec<u8>>>> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new()))?;
    file.create_stream("Workbook").and_then(|mut part| part.write_all(stream).and(part.flush()))?;
    // calamine holds two copies of the grid, at 32 bytes a cell.
    let mut options = XlsOptions::default();
    options.max_cells = (1 << 22) + stream.len();
    Xls::new_with_options(file.into_inner(), options).map_err(|cause| match cause {
        XlsError::CellLimitExceeded { .. } => {
            refusal("the sheet's cells lie too far apart for this format; save it as xlsx")
        }
        XlsError::Password => locked(),
        cause => damaged(cause),
    })
}
