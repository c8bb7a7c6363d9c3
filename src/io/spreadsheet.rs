//! CSV that is safe to open in a spreadsheet, and can be read when one has saved it.

use std::borrow::Cow;
use std::io::{Cursor, Read, Write};

use super::chunk::fault;
use super::number::plain;
use super::text::{Options, Text};
use crate::error::{Error, Result};

/// Whether a spreadsheet would run `text`, with any apostrophes before it removed.
fn is_formula(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    let is_live =
        bare.starts_with(['\t', '\r']) || bare.trim_start().starts_with(['=', '+', '-', '@']);
    is_live && plain(bare).is_none()
}

/// Puts an apostrophe before a name that would run as a formula.
fn guard(name: &str) -> Cow<'_, str> {
    if is_formula(name) { format!("'{name}").into() } else { name.into() }
}

/// The reverse of [`guard`].
pub(crate) fn unguard(name: &str) -> &str {
    name.strip_prefix('\'').filter(|name| is_formula(name)).unwrap_or(name)
}

/// The shortest text that reads back as `value`.
pub(crate) fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// A CSV writer that guards every cell.
pub(crate) struct Sheet<W: Write>(csv::Writer<W>);

impl<W: Write> Sheet<W> {
    pub(crate) fn new(output: W) -> Self {
        Self(csv::Writer::from_writer(output))
    }

    /// Quotes all text, so that padding and a leading `#` read back as they are.
    pub(super) fn quoting(output: W) -> Self {
        Self(csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(output))
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item: AsRef<str>>) -> Result<()> {
        for cell in cells {
            self.0.write_field(guard(cell.as_ref()).as_bytes()).map_err(failure)?;
        }
        self.0.write_record(None::<&[u8]>).map_err(failure)
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        Ok(self.0.flush()?)
    }
}

/// Keeps the kind of an I/O error, so that callers can tell a closed pipe from a full disk.
fn failure(error: csv::Error) -> Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => std::io::Error::new(cause.kind(), error).into(),
        _ => std::io::Error::other(error).into(),
    }
}

/// The records of a small CSV file, which a spreadsheet may have saved again with another separator.
pub(crate) fn records(input: impl Read) -> Result<impl Iterator<Item = Result<csv::StringRecord>>> {
    let options = Options::default();
    let mut text = Text::open(input, &options)?;
    let head = text.head(0)?;
    let all = text.rest(head)?.text;
    let separator = all.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(Cursor::new(all));
    Ok(reader
        .into_records()
        .map(|record| record.map_err(|error| fault(None, None, error.to_string()))))
}
