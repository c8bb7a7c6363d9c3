//! Parses the plain-text and the tab-delimited exports of the Web of Science.

use crate::error::Result;
use crate::io::chunk::{fault, quoted};
use crate::io::is_export;
use crate::io::text::Text;

/// The fields that are used, in the order of [`Fields::values`].
const TAGS: [&str; 9] = ["SO", "J9", "JI", "CR", "NR", "TC", "PY", "UT", "TI"];
const REFERENCES: usize = 3;

/// One record as text.
#[derive(Default)]
pub(super) struct Fields {
    pub(super) line: u64,
    /// The references are one a line.
    pub(super) values: [String; TAGS.len()],
}

impl Fields {
    pub(super) fn get(&self, tag: &str) -> &str {
        // R writes NA for an empty field when it saves an export again.
        slot(tag)
            .map(|slot| self.values[slot].as_str())
            .filter(|value| *value != "NA")
            .unwrap_or("")
    }

    pub(super) fn number<T: std::str::FromStr>(&self, tag: &str) -> Result<Option<T>> {
        // pandas writes whole numbers as decimals once a column has a gap.
        let text = self.get(tag).trim_end_matches(".0");
        let message =
            || format!("expected a whole number as this record's {tag}, found {}", quoted(text));
        (!text.is_empty())
            .then(|| text.parse().map_err(|_| fault(Some(self.line), None, message())))
            .transpose()
    }

    fn append(&mut self, slot: usize, text: &str) {
        let (value, text) = (&mut self.values[slot], text.trim());
        if !value.is_empty() && !text.is_empty() {
            value.push(if slot == REFERENCES { '\n' } else { ' ' });
        }
        value.push_str(text);
    }

    fn start(&mut self, line: u64) {
        self.line = line;
        self.values.iter_mut().for_each(String::clear);
    }
}

fn slot(tag: &str) -> Option<usize> {
    TAGS.iter().position(|known| known.eq_ignore_ascii_case(tag))
}

enum Parser {
    /// Whether a record is open, and the slot that an indented line continues.
    Plain { is_open: bool, last: Option<usize> },
    /// The slot of each column, once the header has been read.
    Tabs(Vec<Option<usize>>),
}

/// Calls `visit` for each record.
pub(super) fn parse(
    text: &mut Text<'_>,
    mut visit: impl FnMut(&Fields) -> Result<()>,
) -> Result<()> {
    let (mut parser, mut record) = (None, Fields::default());
    while let Some(chunk) = text.next_chunk()? {
        // Exports that were joined end to end have a byte-order mark at each seam.
        let lines = chunk.lines().map(|(_, line)| line.trim_start_matches('\u{feff}'));
        for (line, number) in
            lines.zip(chunk.first_line..).filter(|(line, _)| !line.trim().is_empty())
        {
            if parser.is_none() && !is_export(&chunk.text) {
                let message = format!(
                    "expected a Web of Science export, as plain text or tab-delimited, found {}",
                    quoted(line)
                );
                return Err(fault(Some(number), None, message));
            }
            let is_complete = match parser.get_or_insert_with(|| Parser::for_first(line)) {
                Parser::Plain { is_open, last } => {
                    plain_line(line, number, &mut record, is_open, last)?
                }
                Parser::Tabs(columns) => tab_line(line, number, &mut record, columns)?,
            };
            if is_complete {
                visit(&record)?;
            }
        }
    }
    match parser {
        None => Err(fault(None, None, "the file has no data")),
        Some(Parser::Plain { is_open: true, .. }) => Err(unfinished(&record)),
        Some(_) => Ok(()),
    }
}

impl Parser {
    fn for_first(line: &str) -> Self {
        if line.contains('\t') {
            Parser::Tabs(Vec::new())
        } else {
            Parser::Plain { is_open: false, last: None }
        }
    }
}

fn unfinished(record: &Fields) -> crate::Error {
    fault(
        Some(record.line),
        None,
        "the record that starts here has no ER line; the export is cut short",
    )
}

/// Returns whether the line completes the record.
fn plain_line(
    line: &str,
    number: u64,
    record: &mut Fields,
    is_open: &mut bool,
    last: &mut Option<usize>,
) -> Result<bool> {
    let (tag, value) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    match (tag.split('\u{feff}').next().unwrap_or(tag), *is_open) {
        ("FN" | "VR" | "EF" | "EFFN", false) => return Ok(false),
        ("PT" | "FN" | "EF", true) => return Err(unfinished(record)),
        ("ER", true) => {
            *is_open = false;
            return Ok(true);
        }
        ("", true) => {}
        _ if tag.len() == 2
            && tag.bytes().all(|byte| byte.is_ascii_alphanumeric())
            && tag != "ER" =>
        {
            if !std::mem::replace(is_open, true) {
                record.start(number);
            }
            *last = slot(tag);
        }
        _ => {
            return Err(fault(
                Some(number),
                Some(1),
                format!("expected a two-letter tag, found {}", quoted(line)),
            ));
        }
    }
    if let Some(slot) = *last {
        record.append(slot, value);
    }
    Ok(false)
}

/// Returns whether the line is a record, and not a header.
fn tab_line(
    line: &str,
    number: u64,
    record: &mut Fields,
    columns: &mut Vec<Option<usize>>,
) -> Result<bool> {
    // The export itself never quotes, but a spreadsheet that saves it again does.
    let cells = line.split('\t').map(|cell| {
        let cell = cell.trim();
        cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell)
    });
    if columns.is_empty() || is_export(line) {
        *columns = cells.map(slot).collect();
        columns.truncate(line.trim_end().split('\t').count());
        return Ok(false);
    }
    record.start(number);
    let (mut count, mut used) = (0, 0);
    for cell in cells {
        match columns.get(count) {
            Some(&Some(REFERENCES)) => {
                cell.split("; ").for_each(|reference| record.append(REFERENCES, reference))
            }
            Some(&Some(slot)) => record.append(slot, cell),
            _ => {}
        }
        count += 1;
        used = if cell.is_empty() { used } else { count };
    }
    let needed = columns.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    if count < needed || used > columns.len() {
        return Err(fault(
            Some(number),
            None,
            format!("expected {} fields, found {count}", columns.len()),
        ));
    }
    Ok(true)
}

/// The source of a reference such as `Lewbel A, 2012, J BUS ECON STAT, V30, P67`: what follows the
/// year, unless that is already the DOI.
pub(super) fn source(reference: &str) -> Option<&str> {
    let mut parts = reference.split(',').map(str::trim);
    parts.find(|part| part.len() == 4 && part.bytes().all(|byte| byte.is_ascii_digit()))?;
    let source = parts.next()?.trim_start_matches("IN PRESS ").trim_end_matches(" IN PRESS");
    let is_name = !source.starts_with("DOI ")
        && source != "[No title captured]"
        && source.contains(char::is_alphanumeric);
    is_name.then_some(source)
}
