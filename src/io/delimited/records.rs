//! CSV that is no network: labels, aliases and the exports of databases.

use std::io::Read;

use csv::StringRecord;

use crate::error::Result;
use crate::io::text::{Chunk, Options, count_lines, whole};

/// Each record, with the line that it starts on. A stray quote is taken as text.
pub(crate) fn records(text: &Chunk, separator: u8) -> impl Iterator<Item = (u64, StringRecord)> {
    let (bytes, mut at, mut line) = (text.text.as_bytes(), 0, text.first_line);
    let mut csv = csv::ReaderBuilder::new();
    let reader = csv.delimiter(separator).has_headers(false).flexible(true).from_reader(bytes);
    // Text in memory cannot fail to be read.
    reader.into_records().flatten().map(move |record| {
        // The crate counts only line feeds, and starts a record before the line endings that it skips.
        let start = record.position().map_or(at, |position| position.byte() as usize);
        let start = start + bytes[start..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        line += count_lines(&bytes[std::mem::replace(&mut at, start)..start]);
        (line, record)
    })
}

/// The records of a small file, which a spreadsheet may have saved again with another separator.
pub(crate) fn read_records(input: impl Read) -> Result<Vec<(u64, StringRecord)>> {
    let text = whole(input, &Options::default())?;
    let separator = text.text.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    Ok(records(&text, separator).collect())
}
