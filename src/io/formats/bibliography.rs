//! Tells the exports of citation databases by their first lines.

use crate::error::Result;
use crate::io::text::{Chunk, refusal};

/// The forms that `citation::Corpus` reads.
#[derive(Clone, Copy)]
pub(crate) enum Export {
    Tagged,
    /// With this separator.
    Columns(u8),
    BibTex,
}

/// `None` if the text is no export. One that cannot be used is an error.
pub(crate) fn recognize(head: &Chunk) -> Result<Option<Export>> {
    /// The lines in which a header is looked for, and the most bytes that one has.
    const LINES: usize = 5;
    const HEADER: usize = 1 << 14;
    let (top, first) = (|| head.content().take(LINES), head.content().next().unwrap_or(""));
    let is_tagged = || head.content().take(LINES).any(|line| line.starts_with("PT "));
    if (first.starts_with("FN ") || first.len() == 4) && is_tagged() {
        return Ok(Some(Export::Tagged));
    }
    for (line, separator) in top()
        .filter(|line| line.len() < HEADER)
        .flat_map(|line| b"\t,;".map(|separator| (line, separator)))
    {
        if is_header(line.split(char::from(separator)).map(|cell| cell.trim().trim_matches('"'))) {
            return Ok(Some(Export::Columns(separator)));
        }
    }
    let opens_entry = |line: &str| {
        let kind = line.strip_prefix('@').and_then(|rest| Some(rest.split_once('{')?.0));
        kind.is_some_and(|kind| {
            kind.len() > 3 && kind.bytes().all(|byte| byte.is_ascii_alphabetic())
        })
    };
    if top().any(opens_entry) {
        return Ok(Some(Export::BibTex));
    }
    let start = |bytes: usize| &head.text.as_bytes()[..head.text.len().min(bytes)];
    let has = |part: &str| memchr::memmem::find(start(HEADER), part.as_bytes()).is_some();
    let kind = if top().any(|line| line.starts_with("TY  - ")) {
        "a bibliography in RIS"
    } else if first.starts_with(['{', '[']) && has("openalex.org/") {
        "JSON from OpenAlex, whose references have no journals"
    } else if first.starts_with("PMID- ") {
        "an export from PubMed, which has no references"
    } else {
        return Ok(None);
    };
    let advice = "export from Scopus as CSV with \"References\", or from the Web of Science as plain \
                  text with \"Full Record and Cited References\"";
    Err(refusal(format!("this is {kind}; {advice}")))
}

/// Whether `cells` are the header of an export.
pub(crate) fn is_header<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    /// More columns than any export has.
    const COLUMNS: usize = 200;
    let has = |names: &[&str]| {
        cells
            .clone()
            .take(COLUMNS)
            .any(|cell| names.iter().any(|name| name.eq_ignore_ascii_case(cell)))
    };
    let has_tag = |tags: &[&str]| cells.clone().take(COLUMNS).any(|cell| tags.contains(&cell));
    // Two-letter codes also name the columns of ordinary tables.
    (has_tag(&["SO"])
        && has_tag(&["PT", "UT", "CR"])
        && has_tag(&["AU", "TI", "J9", "PY", "TC", "NR"]))
        || (has(&["Source title"]) && has(&["EID", "References", "Cited References", "Cited by"]))
}
