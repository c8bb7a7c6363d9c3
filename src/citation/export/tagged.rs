//! The plain text of the Web of Science, in which each field starts with its tag.

use super::{Fields, Visit, for_each_line, slot};
use crate::error::Result;
use crate::io::text::{Chunk, Text, fault, quoted};

pub(super) fn parse(text: &mut Text<'_>, head: Chunk, visit: Visit<'_>) -> Result<()> {
    // Whether a record is open, and the slot that an indented line continues.
    let (mut record, mut is_open, mut last) = (Fields::default(), false, None);
    for_each_line(text, head, |line, number| {
        let is_complete = plain_line(line, number, &mut record, &mut is_open, &mut last)?;
        if is_complete { visit(&record) } else { Ok(()) }
    })?;
    if is_open { Err(unfinished(&record)) } else { Ok(()) }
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
