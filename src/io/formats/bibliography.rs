//! Tells the exports of citation databases by their first lines.

use crate::error::{Error, Result};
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
    for line in top().filter(|line| line.len() < HEADER) {
        for separator in *b"\t,;" {
            let cells = line.split(char::from(separator)).map(|cell| cell.trim().trim_matches('"'));
            let cells: Vec<&str> = cells.collect();
            if let Some((_, kind)) =
                UNUSABLE.iter().find(|(marks, _)| marks.iter().all(|m| cells.contains(m)))
            {
                return Err(unusable(kind));
            } else if is_header(&cells) {
                return Ok(Some(Export::Columns(separator)));
            } else if cells.len() > 4 && cells.contains(&"EID") && !line.is_ascii() {
                return Err(unusable(
                    "an export from Scopus with headers in another language; set Scopus to English",
                ));
            }
        }
    }
    let has = |part: &str| top().any(|line| line.contains(part));
    let is_openalex = head.content().take(50).any(|line| line.contains("openalex.org/"));
    Err(unusable(if top().any(opens_entry) {
        return Ok(Some(Export::BibTex));
    } else if top().any(|line| line.starts_with("TY  - ")) {
        "a bibliography in RIS"
    } else if is_openalex
        && (first.starts_with(['{', '[']) || has("referenced_works") || has("cited_by_count"))
    {
        "an export from OpenAlex, whose references have no journals"
    } else if first.starts_with("PMID- ") {
        PUBMED
    } else if first == "Scopus" && has("EXPORT DATE") {
        "plain text from Scopus"
    } else {
        return Ok(None);
    }))
}

const PUBMED: &str = "an export from PubMed, which has no references";
/// Other databases, by headers that their tables have.
const UNUSABLE: [(&[&str], &str); 4] = [
    (&["Lens ID", "Title"], "an export from Lens, whose references have no journals"),
    (&["Publication ID", "PubYear"], "an export from Dimensions"),
    (&["Publication ID", "Dimensions URL"], "an export from Dimensions"),
    (&["PMID", "Title", "Journal/Book"], PUBMED),
];

pub(crate) fn unusable(kind: &str) -> Error {
    let advice = "export from Scopus as CSV with \"References\", or from the Web of Science as plain \
                  text with \"Full Record and Cited References\"";
    refusal(format!("this is {kind}; {advice}"))
}

/// Whether a line starts an entry of BibTeX.
pub(crate) fn opens_entry(line: &str) -> bool {
    let kind = line.strip_prefix('@').and_then(|rest| Some(rest.split_once('{')?.0));
    kind.is_some_and(|kind| kind.len() > 3 && kind.bytes().all(|byte| byte.is_ascii_alphabetic()))
}

/// Whether `cells` are the header of an export.
pub(crate) fn is_header(cells: &[&str]) -> bool {
    let has =
        |names: &[&str]| cells.iter().any(|c| names.iter().any(|n| n.eq_ignore_ascii_case(c)));
    let has_tag = |tags: &[&str]| cells.iter().any(|cell| tags.contains(cell));
    // Two-letter codes also name the columns of ordinary tables.
    (has_tag(&["SO"])
        && has_tag(&["PT", "UT", "CR"])
        && has_tag(&["AU", "TI", "J9", "PY", "TC", "NR"]))
        || (has(&["Source title"])
            && has(&["EID", "References", "Cited References", "Cited by", "Document Type"]))
}
