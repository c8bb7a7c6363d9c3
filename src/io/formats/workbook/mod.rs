//! Reads a sheet of an Excel workbook, by passing it on as the text that it would be saved as.
//!
//! `xlsx` and `xls` each find the sheet's cells, and `sheet` holds them.

mod sheet;
mod xls;
mod xlsx;

use std::fmt::Display;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::bibliography;
use crate::error::{Error, Result};
use crate::io::text::binary;
use crate::io::text::{Options, Source, Text, fault, listed, quoted, read_error, refusal};
use crate::io::{Decimal, Dialect, Reader, delimited};
use crate::network::NamedNetwork;
use crate::side::Side;
use sheet::{FORMULA, Sheet};

pub(crate) fn read(
    source: Source<'_>,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    binary::check_container(&source.start)?;
    let mut bytes = Vec::new();
    let read =
        source.stream.take(reader.text.most_bytes().saturating_add(1)).read_to_end(&mut bytes);
    reader
        .text
        .check_bytes(read.map_err(|cause| read_error(cause, source.is_gzip))? as u64, None)?;
    // Shared strings and empty cells let a small file stand for any amount of text. Real ones grow tenfold.
    let max_bytes = reader.text.max_bytes.or(Some((128 << 20) + 100 * bytes.len() as u64));
    let text = Options { encoding: Some("utf-8".to_owned()), max_bytes, ..reader.text.clone() };
    let mut reader = Reader { separator: Some("\t".to_owned()), text, ..reader.clone() };
    let open = if bytes.starts_with(b"PK") { xlsx::read } else { xls::read };
    // calamine trusts some of a file's offsets.
    let sheet = catch_unwind(AssertUnwindSafe(|| open(bytes, &reader, &mut dialect.notes)));
    let sheet = sheet.unwrap_or_else(|_| Err(damaged("its parts do not fit together")))?;

    reader.decimal = reader.decimal.or(sheet.has_fractions.then_some(Decimal::Point));
    let columns = sheet.columns();
    let network = Text::open(sheet.lines(&columns), &reader.text).and_then(|mut text| {
        let head = text.head(reader.skip_lines)?;
        if reader.names.is_none() && bibliography::recognize(&head)?.is_some() {
            return Err(bibliography::unusable(
                "a Web of Science or Scopus export as a workbook, which is without references or cuts them short",
            ));
        }
        delimited::read(&mut text, head, &reader, dialect)
    });
    dialect.separator = None;
    dialect.timed.iter_mut().for_each(|timed| timed.is_1904 = sheet.is_1904);
    let place = |line, col: Option<&u32>, message: &str| {
        let message = format!("in the sheet {}, {message}", quoted(&sheet.name));
        fault(line, col.map(|&col| col as usize + 1), message)
    };
    let has_formula = |network: &NamedNetwork| {
        let names = Side::BOTH.iter().flat_map(|&side| network.names(side));
        names
            .chain(dialect.timed.iter().flat_map(|timed| &timed.times))
            .any(|n| n.contains(FORMULA))
    };
    match (network, sheet.uncomputed.first()) {
        // One in a row or column that is left out does no harm.
        (result, Some((row, col))) if result.as_ref().map_or(true, has_formula) => {
            let (cell, advice) =
                (sheet::address(*row, *col), "open the file in a spreadsheet, and save it as xlsx");
            let message = format!("the formula in {cell} has no stored value; {advice}");
            Err(place(Some(u64::from(*row) + 1), Some(col), &message))
        }
        (Err(Error::Parse { line, column, message, .. }), _) => {
            Err(place(line, column.and_then(|column| columns.get(column - 1)), &message))
        }
        (result, _) => result,
    }
}

fn locked() -> Error {
    binary::unreadable("a workbook with a password", "open it, and save a copy without one")
}

fn damaged(cause: impl Display) -> Error {
    let advice = "save the sheet as CSV, or if it is an archive, unpack it";
    let cause = quoted(&cause.to_string());
    refusal(format!("this is not an Excel workbook that can be read ({cause}); {advice}"))
}

/// The position of the sheet that the user named, or else of the only visible one that `has_columns`.
fn choose(
    all: &[calamine::Sheet],
    mut has_columns: impl FnMut(usize) -> Result<bool>,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<usize> {
    let mut found = Vec::new();
    for (at, sheet) in
        all.iter().enumerate().filter(|(_, s)| s.typ == calamine::SheetType::WorkSheet)
    {
        let is_wanted = match &reader.sheet {
            Some(name) => name.to_lowercase() == sheet.name.to_lowercase(),
            None => sheet.visible == calamine::SheetVisible::Visible && has_columns(at)?,
        };
        found.extend(is_wanted.then_some(at));
    }
    let others = listed((0..all.len()).filter(|at| found != [*at]).map(|at| quoted(&all[at].name)));
    Err(refusal(match (&found[..], &reader.sheet) {
        (&[at], _) => {
            let not = if others.is_empty() { "" } else { ", not " };
            notes.push(format!("from the sheet {}{not}{others}", quoted(&all[at].name)));
            return Ok(at);
        }
        ([], Some(name)) => format!("expected a sheet called {}, found {others}", quoted(name)),
        ([], None) => format!("no visible sheet has two columns of data; there are {others}"),
        _ => {
            let options = found.iter().map(|&at| format!("`.sheet({:?})`", all[at].name));
            format!("several sheets hold data; choose among {}", listed(options))
        }
    }))
}
