//! The records of one or more exports.

use std::collections::hash_map::{DefaultHasher, Entry, HashMap};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::Read;
use std::ops::RangeBounds;
use std::path::Path;

use super::export::{self, Fields};
use crate::error::Result;
use crate::io::chunk::fault;
use crate::io::text::{self, Text};
use crate::network::Interner;

/// The length of what follows the semicolon in a DOI such as `10.1002/…3.0.CO;2-X`.
const DOI_TAIL: usize = 3;

/// One publication. Names are numbers in [`Corpus::spellings`].
#[derive(Clone)]
pub(super) struct Record {
    /// The accession number, or a hash of the fields if there is none.
    id: String,
    /// The journal's title, its abbreviation in references, and its ISO abbreviation.
    pub(super) journal: [u32; 3],
    year: Option<u16>,
    pub(super) times_cited: u32,
    pub(super) references: usize,
    /// The source of each reference that has one.
    pub(super) sources: Vec<u32>,
}

/// Publications with their references, from Web of Science exports.
///
/// Export with "Full Record and Cited References", as plain text or tab-delimited, in any number of
/// files. A record that comes twice counts once.
///
/// ```
/// use biscore::{Side, citation::Corpus};
///
/// let export = "FN Web of Science\nVR 1.0\n\
///     PT J\nSO ANNALS OF STATISTICS\nJ9 ANN STAT\nPY 2020\nTC 7\nUT WOS:1\n\
///     CR Efron B, 1979, Ann. Stat., V7, P1\n   Cox DR, 1972, JRSS-B, V34, P187\n   Anon, UNPUB\n\
///     ER\nEF\n";
/// let mut corpus = Corpus::new();
/// corpus.add(export.as_bytes())?;
/// corpus.add(export.as_bytes())?;
/// corpus.retain_years(2001..=2023);
/// corpus.alias("JRSS B", "J R STAT SOC B");
/// assert_eq!((corpus.len(), corpus.duplicates()), (1, 1));
///
/// let citations = corpus.citations()?;
/// assert_eq!(citations.network().names(Side::Col), ["ANN STAT", "J R STAT SOC B"]);
/// assert_eq!((citations.references(), citations.unusable_references()), (3, 1));
/// assert_eq!(citations.journals()[0].self_citations(), 1);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Corpus {
    pub(super) records: Vec<Record>,
    pub(super) spellings: Interner,
    pub(super) aliases: Vec<(String, String)>,
    duplicates: usize,
    /// Each record's position, by its id.
    positions: HashMap<String, usize>,
}

impl Corpus {
    /// A corpus with no records.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the exports in these files.
    ///
    /// # Errors
    ///
    /// As for [`add`](Self::add), with the path in the message.
    pub fn read(paths: impl IntoIterator<Item: AsRef<Path>>) -> Result<Self> {
        let mut corpus = Self::new();
        for path in paths {
            crate::io::with_file(path.as_ref(), |file| corpus.add(file))?;
        }
        Ok(corpus)
    }

    /// Adds the records of one export, gzipped or not, in UTF-8, UTF-16 or Windows-1252.
    ///
    /// # Errors
    ///
    /// It is not an export, was saved without cited references, is cut short, or has a record
    /// without a journal. No record is added then.
    ///
    /// # Complexity
    ///
    /// One pass over the text.
    pub fn add(&mut self, input: impl Read) -> Result<()> {
        let (options, mut records) = (text::Options::default(), Vec::new());
        let mut should_have_references = false;
        export::parse(&mut Text::open(input, &options)?, |fields| {
            should_have_references |= fields.number::<u32>("NR")? != Some(0);
            records.push(self.record(fields)?);
            Ok(())
        })?;
        if should_have_references && records.iter().all(|record| record.references == 0) {
            let message = "this export was saved without cited references; \
                           export it again with \"Full Record and Cited References\"";
            return Err(fault(None, None, message));
        }
        for record in records {
            match self.positions.entry(record.id.clone()) {
                Entry::Occupied(position) => {
                    // Of two exports, the later has seen more citations.
                    let known = &mut self.records[*position.get()];
                    if (record.times_cited, record.references)
                        > (known.times_cited, known.references)
                    {
                        *known = record;
                    }
                    self.duplicates += 1;
                }
                Entry::Vacant(position) => {
                    position.insert(self.records.len());
                    self.records.push(record);
                }
            }
        }
        Ok(())
    }

    fn record(&mut self, fields: &Fields) -> Result<Record> {
        let names = ["SO", "J9", "JI"].map(|tag| fields.get(tag));
        let Some(&any) = names.iter().find(|name| name.contains(char::is_alphanumeric)) else {
            return Err(fault(
                Some(fields.line),
                None,
                "the record that starts here has no journal (SO)",
            ));
        };
        let id = match fields.get("UT") {
            "" => {
                let mut hasher = DefaultHasher::new();
                ["SO", "PY", "TI", "CR"].map(|tag| fields.get(tag)).hash(&mut hasher);
                format!("#{:x}", hasher.finish())
            }
            // The prefix has changed over the years, from ISI to WOS.
            number => number.trim_start_matches("ISI:").trim_start_matches("WOS:").to_owned(),
        };
        // Some tools join the references with a bare semicolon, which DOIs also have.
        let text = fields.get("CR");
        let is_joined = !text.contains('\n') && fields.number::<u32>("NR")? > Some(1);
        let references = text
            .split(if is_joined { ';' } else { '\n' })
            .filter(|reference| reference.len() > if is_joined { DOI_TAIL } else { 0 });
        Ok(Record {
            id,
            journal: names.map(|name| {
                self.spellings.number(if name.contains(char::is_alphanumeric) { name } else { any })
            }),
            year: fields.number("PY")?,
            times_cited: fields.number("TC")?.unwrap_or(0),
            references: references.clone().count(),
            sources: references
                .filter_map(export::source)
                .map(|name| self.spellings.number(name))
                .collect(),
        })
    }

    /// Keeps the records published in `years`, and returns how many it removed. A record without a
    /// year is removed too.
    pub fn retain_years(&mut self, years: impl RangeBounds<u16>) -> usize {
        let before = self.records.len();
        self.records.retain(|record| record.year.is_some_and(|year| years.contains(&year)));
        self.positions = self.records.iter().map(|record| record.id.clone()).zip(0..).collect();
        before - self.records.len()
    }

    /// Counts `name` as `journal`, and calls the two by the latter. Use it for a journal that has
    /// changed its name, or that references abbreviate in two ways.
    pub fn alias(&mut self, name: impl Into<String>, journal: impl Into<String>) {
        self.aliases.push((name.into(), journal.into()));
    }

    /// The number of records.
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Whether there are no records.
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    /// How many records had been read before, and were not counted again.
    pub fn duplicates(&self) -> usize {
        self.duplicates
    }
}

impl fmt::Debug for Corpus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Corpus")
            .field("records", &self.len())
            .field("aliases", &self.aliases)
            .finish_non_exhaustive()
    }
}
