//! BibTeX, as the two databases write it: every value is in braces.

use super::{Fields, REFERENCES, Visit, slot};
use crate::error::Result;
use crate::io::text::{Chunk, count_lines};

pub(super) fn parse(text: &Chunk, visit: Visit<'_>) -> Result<()> {
    let (mut rest, mut line) = (text.text.as_str(), text.first_line);
    while let Some(start) = rest.find('@') {
        line += count_lines(&rest.as_bytes()[..start]);
        let unfinished = || {
            text.fault_at(
                text.text.len() - rest.len() + start,
                "the record that starts here never closes; the export is cut short",
            )
        };
        let (kind, body, after) = braced(&rest[start..]).ok_or_else(unfinished)?;
        if !["@comment", "@string", "@preamble"].contains(&&*kind.trim().to_lowercase()) {
            visit(&record(body, line))?;
        }
        line += count_lines(&rest.as_bytes()[start..rest.len() - after.len()]);
        rest = after;
    }
    Ok(())
}

/// What stands before the first brace, inside it, and after its partner.
fn braced(text: &str) -> Option<(&str, &str, &str)> {
    let (open, mut depth) = (text.find('{')?, 0usize);
    let closes = |&at: &usize| {
        match text.as_bytes()[at] {
            _ if text[..at].ends_with('\\') && at > open => {}
            b'{' => depth += 1,
            _ => depth -= 1,
        }
        depth == 0
    };
    let close = memchr::memchr2_iter(b'{', b'}', &text.as_bytes()[open..])
        .map(|at| open + at)
        .find(closes)?;
    Some((&text[..open], &text[open + 1..close], &text[close + 1..]))
}

fn record(body: &str, line: u64) -> Fields {
    let mut record = Fields { line, ..Fields::default() };
    let (key, mut rest) = body.split_once(',').unwrap_or((body, ""));
    while let Some((before, value, after)) = braced(rest) {
        let name = before.trim_end().trim_end_matches('=').rsplit(',').next().unwrap_or("").trim();
        let value = value.replace(['{', '}', '\\'], "");
        record.is_scopus |= name == "references";
        match slot(name) {
            Some(REFERENCES) if record.is_scopus => {
                record.set(REFERENCES, &value.replace(['\n', '\r'], " "))
            }
            Some(REFERENCES) => value
                .split(['\n', '\r'])
                .for_each(|one| record.append(REFERENCES, one.trim_end().trim_end_matches('.'))),
            Some(slot) if record.values[slot].is_empty() => {
                value.split(['\n', '\r']).for_each(|part| record.append(slot, part))
            }
            _ => {}
        }
        rest = after;
    }
    if let Some(id) = slot("UT").filter(|_| {
        record.get("UT").is_empty()
            && ["WOS:", "ISI:"].iter().any(|start| key.trim().starts_with(start))
    }) {
        record.append(id, key);
    }
    record
}
