//! Parses exports into records of text, whose fields go by the tags of the Web of Science.
//!
//! `tagged` reads its plain text, `columns` the tables of either database, and `bibtex` their BibTeX.

mod bibtex;
mod columns;
mod tagged;

use crate::error::Result;
use crate::io::formats::bibliography::{self, Export};
use crate::io::text::{Chunk, Text, fault, quoted, refusal};

/// The fields that are used: each one's tag, and its other names in lower case.
const FIELDS: [(&str, &[&str]); 12] = [
    ("CR", &["references", "cited references", "cited-references"]),
    ("SO", &["source title", "journal", "booktitle"]),
    ("J9", &["journal abbreviation"]),
    (
        "JI",
        &[
            "abbreviated source title",
            "journal iso abbreviation",
            "journal-iso",
            "abbrev_source_title",
        ],
    ),
    ("SE", &["book series title", "series"]),
    ("NR", &["cited reference count", "number-of-cited-references"]),
    ("TC", &["cited by", "times cited, wos core", "times-cited"]),
    ("PY", &["year", "publication year"]),
    ("EA", &["early access date", "earlyaccessdate"]),
    ("UT", &["eid", "ut (unique wos id)", "unique-id"]),
    ("TI", &["title", "article title"]),
    ("DI", &["doi"]),
];
const REFERENCES: usize = 0;

/// One record as text.
#[derive(Default)]
pub(super) struct Fields {
    pub(super) line: u64,
    /// The references are one a line.
    values: [String; FIELDS.len()],
    /// Whether the file's header shows that it is from Scopus.
    pub(super) is_scopus: bool,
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

    /// As [`append`](Self::append), where a field has all the references on one line.
    fn set(&mut self, slot: usize, text: &str) {
        match slot {
            REFERENCES => text.split("; ").for_each(|reference| self.append(slot, reference)),
            _ => self.append(slot, text),
        }
    }

    fn start(&mut self, line: u64) {
        self.line = line;
        self.values.iter_mut().for_each(String::clear);
    }
}

fn slot(name: &str) -> Option<usize> {
    let is = |known: &&str| known.eq_ignore_ascii_case(name);
    FIELDS.iter().position(|(tag, names)| is(tag) || (name.len() > 2 && names.iter().any(is)))
}

type Visit<'a> = &'a mut dyn FnMut(&Fields) -> Result<()>;

/// Calls `visit` for each record.
pub(super) fn parse(text: &mut Text<'_>, visit: Visit<'_>) -> Result<()> {
    let head = text.head(0)?;
    match bibliography::recognize(&head)? {
        Some(Export::Tagged) => tagged::parse(text, head, visit),
        Some(Export::Columns(b'\t')) => columns::parse_tabs(text, head, visit),
        Some(Export::Columns(separator)) => columns::parse_csv(&text.rest(head)?, separator, visit),
        Some(Export::BibTex) => bibtex::parse(&text.rest(head)?, visit),
        None => Err(match head.lines().find(|line| !line.1.trim().is_empty()) {
            None => refusal("the file has no data"),
            Some((offset, line)) => head.fault_at(
                offset,
                format!(
                    "expected an export from the Web of Science or Scopus, found {}",
                    quoted(line)
                ),
            ),
        }),
    }
}

/// Calls `visit` with each line that is not blank, and its number.
fn for_each_line(
    text: &mut Text<'_>,
    head: Chunk,
    mut visit: impl FnMut(&str, u64) -> Result<()>,
) -> Result<()> {
    let mut next = Some(head);
    while let Some(chunk) = next {
        // Exports that were joined end to end have a byte-order mark at each seam.
        let lines = chunk
            .lines()
            .map(|(_, line)| line.trim_start_matches('\u{feff}'))
            .zip(chunk.first_line..);
        lines
            .filter(|(line, _)| !line.trim().is_empty())
            .try_for_each(|(line, number)| visit(line, number))?;
        next = text.next_chunk()?;
    }
    Ok(())
}
