//! BibTeX, as the two databases write it.
//!
//! They wrap lines anywhere and leave braces unmatched, so entries and fields are told by how their lines start.

use super::{Fields, REFERENCES, Visit, slot};
use crate::io::formats::bibliography::opens_entry;
use crate::io::text::Chunk;

pub(super) fn parse(text: &Chunk, visit: Visit<'_>) {
    let lines = text.lines().map(|line| line.1.trim_start_matches('\u{feff}').trim());
    let lines: Vec<_> = lines.zip(text.first_line..).filter(|line| !line.0.is_empty()).collect();
    for entry in lines.chunk_by(|_, next| !opens_entry(next.0)) {
        let (kind, _) = entry[0].0.split_once('{').unwrap_or_default();
        let is_other = ["@comment", "@string", "@preamble"].contains(&&*kind.to_lowercase());
        if opens_entry(entry[0].0) && !is_other {
            visit(&record(entry));
        }
    }
}

/// The name of the field that `text` starts with, and what follows its `=`.
fn field(text: &str) -> Option<(&str, &str)> {
    let name = text.trim_start_matches([',', ' ', '\n']);
    let (name, rest) =
        name.split_at(name.find(|c: char| !c.is_alphanumeric() && !"-_".contains(c))?);
    Some((name, rest.trim_start().strip_prefix('=')?.trim_start())).filter(|_| !name.is_empty())
}

/// The value that `text` starts with, and any fields that follow it on its line.
fn value(text: &str) -> (&str, &str) {
    let mut depth = 0;
    let end = text.find(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth == 0 && c == ','
    });
    let parts = end.map(|end| text.split_at(end)).filter(|parts| field(parts.1).is_some());
    parts.unwrap_or((text.trim_end_matches([',', '}', '\n']), ""))
}

fn record(entry: &[(&str, u64)]) -> Fields {
    let mut record = Fields { line: entry[0].1, ..Fields::default() };
    let mut key = String::new();
    for lines in entry.chunk_by(|last, next| !last.0.ends_with(',') || field(next.0).is_none()) {
        let text = lines.iter().map(|line| line.0).collect::<Vec<_>>().join("\n");
        let mut rest = text.as_str();
        if let Some((start, after)) = text.split_once(',').filter(|_| lines[0] == entry[0]) {
            (key, rest) = (start.rsplit('{').next().unwrap_or("").trim().to_owned(), after);
        }
        while let Some((name, after)) = field(rest) {
            let text;
            (text, rest) = value(after);
            set(&mut record, name, text.replace(['{', '}', '\\'], "").trim_matches('"'));
        }
    }
    if record.get("UT").is_empty() && ["WOS:", "ISI:"].iter().any(|start| key.starts_with(start)) {
        set(&mut record, "UT", &key);
    }
    if !entry.iter().any(|line| line.0.ends_with('}')) {
        record.fault = Some("never closes, so the export may be cut short".to_owned());
    }
    record
}

fn set(record: &mut Fields, name: &str, value: &str) {
    record.is_scopus |= name == "references";
    match slot(name) {
        Some(REFERENCES) if !record.is_scopus => {
            // Each reference ends in a full stop, unless some tool has removed them.
            for one in value.split(if value.ends_with('.') { ".\n" } else { "\n" }) {
                record.append(REFERENCES, one.replace('\n', " ").trim_end_matches('.'));
            }
        }
        Some(slot) if record.values[slot].is_empty() => record.set(slot, &value.replace('\n', " ")),
        _ => {}
    }
}
