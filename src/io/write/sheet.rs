//! CSV that is safe to open in a spreadsheet.

use std::borrow::Cow;
use std::io::Write;

use crate::error::{Error, Result};
use crate::io::text::number::plain;

/// Where a spreadsheet that does not split at commas starts a cell, whatever our quotes say.
const BREAKS: [char; 4] = [';', '\t', '\n', '\r'];

/// Whether a spreadsheet would run a cell that starts with `text`, were it not for any apostrophes.
fn is_formula(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    let first = bare.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
    bare.starts_with(['\t', '\r'])
        || first.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// `text`, with each part that could run as a cell put through `edit`. A negative number stays as it is.
fn edited(text: &str, edit: fn(&str) -> String) -> Cow<'_, str> {
    let (parts, bare) = (|| text.split_inclusive(BREAKS), text.trim_start_matches('\''));
    if !parts().any(is_formula) || (bare.starts_with('-') && plain(bare).is_some()) {
        return text.into();
    }
    parts().map(|part| if is_formula(part) { edit(part) } else { part.to_owned() }).collect()
}

/// Puts an apostrophe wherever a formula could start.
fn guard(name: &str) -> Cow<'_, str> {
    edited(name, |part| format!("'{part}"))
}

/// The reverse of [`guard`].
pub(crate) fn unguard(name: &str) -> Cow<'_, str> {
    edited(name, |part| part.strip_prefix('\'').unwrap_or(part).to_owned())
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
    pub(crate) fn quoting(output: W) -> Self {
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
