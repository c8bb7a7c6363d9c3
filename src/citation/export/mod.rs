//! Parses exports into records of text, whose fields go by the tags of the Web of Science.
//!
//! `tagged` reads its plain text, `columns` the tables of either database, and `bibtex` their BibTeX.

mod bibtex;
mod columns;
mod tagged;

use crate::error::Result;
use crate::io::delimited::records::records;
use crate::io::formats::bibliography::{self, Export};
use crate::io::text::{Chunk, Text, quoted, refusal};

/// The fields that are used: each one's tag, and its other names in lower case.
const FIELDS: [(&str, &[&str]); 14] = [
    ("CR", &["references", "cited references", "cited-references"]),
    ("SO", &["source title", "journal", "booktitle"]),
    ("J9", &["journal abbreviation"]),
    ("JI", ISO),
    ("SE", &["book series title", "series"]),
    ("NR", &["cited reference count", "number-of-cited-references"]),
    ("TC", &["cited by", "times cited, wos core", "times-cited"]),
    ("PY", &["year", "publication year"]),
    ("EA", &["early access date", "earlyaccessdate"]),
    ("UT", &["eid", "ut (unique wos id)", "unique-id"]),
    ("TI", &["title", "titles", "article title"]),
    ("DI", &["doi"]),
    ("SN", &["issn"]),
    ("EI", &["eissn"]),
];
const ISO: &[&str] =
    &["abbreviated source title", "journal iso abbreviation", "journal-iso", "abbrev_source_title"];
const REFERENCES: usize = 0;

/// One record as text.
#[derive(Default)]
pub(super) struct Fields {
    pub(super) line: u64,
    /// The references are one a line.
    values: [String; FIELDS.len()],
    /// Whether the file's header shows that it is from Scopus.
    pub(super) is_scopus: bool,
    /// What was wrong with it and has been put right, and what makes it unusable.
    pub(super) mended: Option<String>,
    pub(super) fault: Option<String>,
}

impl Fields {
    pub(super) fn get(&self, tag: &str) -> &str {
        // R writes NA for an empty field when it saves an export again.
        slot(tag)
            .map(|slot| self.values[slot].as_str())
            .filter(|value| *value != "NA")
            .unwrap_or("")
    }

    pub(super) fn number<T: std::str::FromStr>(&self, tag: &str) -> Option<T> {
        // pandas writes whole numbers as decimals once a column has a gap.
        self.get(tag).trim_end_matches(".0").parse().ok()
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
        (self.line, self.mended, self.fault) = (line, None, None);
        self.values.iter_mut().for_each(String::clear);
    }
}

fn slot(name: &str) -> Option<usize> {
    let is = |known: &&str| known.eq_ignore_ascii_case(name);
    FIELDS.iter().position(|(tag, names)| is(tag) || (name.len() > 2 && names.iter().any(is)))
}

type Visit<'a> = &'a mut dyn FnMut(&Fields);

/// Calls `visit` for each record.
pub(super) fn parse(text: &mut Text<'_>, visit: Visit<'_>) -> Result<()> {
    let (head, mut table) = (text.head(0)?, columns::Table::default());
    match bibliography::recognize(&head)? {
        Some(Export::Tagged) => {
            let mut tagged = tagged::Tagged::default();
            for_each_line(text, head, |line, number| tagged.add(line, number, visit))?;
            tagged.finish(visit);
        }
        // The export itself never quotes, so a quote in a title must not open a field.
        Some(Export::Columns(b'\t')) => {
            for_each_line(text, head, |line, number| table.add(line.split('\t'), number, visit))?
        }
        Some(Export::Columns(separator)) => {
            records(&with_doubled_quotes(text.rest(head)?, separator), separator)
                .for_each(|(line, cells)| table.add(cells.iter(), line, visit))
        }
        Some(Export::BibTex) => bibtex::parse(&text.rest(head)?, visit),
        None => {
            let first = head.lines().find(|line| !line.1.trim().is_empty());
            let (offset, line) = first.ok_or_else(|| refusal("the file has no data"))?;
            let expected = "expected an export from the Web of Science or Scopus";
            return Err(head.fault_at(offset, format!("{expected}, found {}", quoted(line))));
        }
    }
    Ok(())
}

/// R's `write.table` writes a quote within a field as `\"`, where CSV has `""`. A field can also end in a backslash,
/// so that reading is taken only if as many records then have the length of the first.
fn with_doubled_quotes(text: Chunk, separator: u8) -> Chunk {
    let regular = |text: &Chunk| {
        let lengths: Vec<usize> = records(text, separator).map(|record| record.1.len()).collect();
        lengths.iter().filter(|&length| *length == lengths[0]).count()
    };
    if !text.text.contains("\\\"") {
        return text;
    }
    let doubled = Chunk { text: text.text.replace("\\\"", "\"\""), ..text };
    if regular(&doubled) >= regular(&text) { doubled } else { text }
}

/// Calls `visit` with each line that is not blank, and its number.
fn for_each_line(text: &mut Text<'_>, head: Chunk, mut visit: impl FnMut(&str, u64)) -> Result<()> {
    let mut next = Some(head);
    while let Some(chunk) = next {
        // Exports that were joined end to end have a byte-order mark at each seam.
        let lines = chunk.lines().map(|(_, line)| line.trim_start_matches('\u{feff}'));
        let lines = lines.zip(chunk.first_line..).filter(|(line, _)| !line.trim().is_empty());
        lines.for_each(|(line, number)| visit(line, number));
        next = text.next_chunk()?;
    }
    Ok(())
}
