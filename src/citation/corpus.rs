//! The records of one or more exports.

use std::collections::hash_map::{DefaultHasher, HashMap};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::Read;
use std::ops::RangeBounds;
use std::path::Path;

use super::export::{self, Fields};
use super::names::key;
use super::reference::{self, Kind, Locator};
use crate::error::Result;
use crate::io::text::{self, Text, fault, listed, quoted, refusal, with_file};
use crate::network::Interner;
use crate::support::plural;

const NO_REFERENCES: &str = "saved without cited references; export again with \"Full Record and Cited \
    References\" from the Web of Science, or with \"References\" from Scopus";

fn without_references() -> crate::Error {
    refusal(format!("this export was {NO_REFERENCES}"))
}

/// What one database calls a record's journal, as numbers in [`Corpus::spellings`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Names {
    pub(super) title: u32,
    /// The abbreviation in the Web of Science's references if it `is_abbreviated`, and else the title.
    pub(super) name: u32,
    pub(super) is_abbreviated: bool,
    iso: u32,
    /// Those of the printed and of the electronic edition, without their check digits.
    pub(super) issns: [Option<u32>; 2],
}

impl Names {
    pub(super) fn all(&self) -> [usize; 3] {
        [self.title, self.name, self.iso].map(|spelling| spelling as usize)
    }
}

/// The first ISSN in `text`, if its check digit is right. A spreadsheet may have dropped its leading zeros.
fn issn(text: &str) -> Option<u32> {
    let text = text.split([';', ',', ' ']).next()?.replace('-', "").to_uppercase();
    let (number, check) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let number = number.parse::<u32>().ok().filter(|number| (1..10_000_000).contains(number))?;
    let sum: u32 = (0..7).map(|place| (place + 2) * (number / 10u32.pow(place) % 10)).sum();
    (sum + check.replace('X', "10").parse::<u32>().ok()?).is_multiple_of(11).then_some(number)
}

/// One publication.
#[derive(Clone)]
pub(super) struct Record {
    /// What a copy of it would be known by: its accession number, or a hash if it has none; its DOI; its title.
    ids: Vec<String>,
    is_scopus: bool,
    pub(super) title: String,
    /// Its own first, and then that of any copy.
    pub(super) journals: Vec<Names>,
    pub(super) year: Option<u16>,
    pub(super) times_cited: Option<u32>,
    pub(super) references: usize,
    /// What each reference says of its source, if anything.
    pub(super) sources: Vec<(Kind, u32, Locator)>,
}

/// Publications with their references, from exports of the Web of Science and of Scopus.
///
/// Export from the first with "Full Record and Cited References", as plain text, tab-delimited or BibTeX,
/// and from the second as CSV with "References", in any number of files. A record that comes twice counts
/// once, going by its accession number. So does a paper that both databases have, going by its DOI, or else by its title
/// and year. Within one database, records that share a DOI each count, as a book's chapters do.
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
    pub(super) excluded: Vec<String>,
    pub(super) keeps_placeholders: bool,
    pub(super) needs_volumes: bool,
    /// What is suspect about the files.
    pub(super) warnings: Vec<String>,
    duplicates: usize,
    /// Each record's position, by each of its ids.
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
    /// As for [`add`](Self::add), with the path in the message. All files that lack references are named.
    pub fn read(paths: impl IntoIterator<Item: AsRef<Path>>) -> Result<Self> {
        let (mut corpus, mut bare, mut files) = (Self::new(), Vec::new(), 0);
        for path in paths {
            let name = path.as_ref().display().to_string();
            let has_references = with_file(path.as_ref(), |file| corpus.load(file, &name))?;
            bare.extend((!has_references).then(|| path.as_ref().to_owned()));
            files += 1;
        }
        let names = listed(bare.iter().map(|path| path.display().to_string()));
        match &bare[..] {
            [] => Ok(corpus),
            [path] if files == 1 => Err(without_references().in_file(path)),
            _ => {
                let which = format!("{} of the {files} files ({names})", bare.len());
                Err(refusal(format!("{which} had been {NO_REFERENCES}")))
            }
        }
    }

    /// Adds the records of one export, gzipped or not, in UTF-8, UTF-16 or Windows-1252.
    ///
    /// # Errors
    ///
    /// It is not an export, was saved without cited references, or has no usable record. No record is added
    /// then. Other faulty records are mended or left out, with a [warning](super::Citations::warnings).
    ///
    /// # Complexity
    ///
    /// One pass over the text.
    pub fn add(&mut self, input: impl Read) -> Result<()> {
        let has_references = self.load(input, "an export")?;
        has_references.then_some(()).ok_or_else(without_references)
    }

    /// Returns whether the export has references. If not, nothing is added.
    fn load(&mut self, input: impl Read, name: &str) -> Result<bool> {
        let (options, mut records) = (text::Options::default(), Vec::new());
        let (mut should_have_references, mut mended, mut left_out) =
            (false, Vec::new(), Vec::new());
        export::parse(&mut Text::open(input, &options)?, &mut |fields| {
            let is_bad =
                |tag: &&str| !fields.get(tag).is_empty() && fields.number::<u32>(tag).is_none();
            let number = ["PY", "TC", "NR"].into_iter().find(is_bad).map(|tag| {
                let what = if tag == "PY" { "year" } else { "count" };
                format!("has the {what} {} ({tag}), which is ignored", quoted(fields.get(tag)))
            });
            match fields.fault.clone().map_or_else(|| self.record(fields), Err) {
                Err(fault) => left_out.push((fields.line, fault)),
                Ok(record) => {
                    mended.extend(fields.mended.clone().or(number).map(|what| (fields.line, what)));
                    should_have_references |= fields.number::<u32>("NR") != Some(0);
                    records.push(record);
                }
            }
        })?;
        if let Some((line, what)) = left_out.first().filter(|_| records.is_empty()) {
            return Err(fault(Some(*line), None, format!("the record that starts here {what}")));
        }
        let most = records.iter().map(|record| record.references).max().unwrap_or(0);
        if should_have_references && most == 0 {
            return Ok(false);
        }
        for (faults, done) in [(left_out, "Left out"), (mended, "Mended")] {
            let lines =
                listed(faults.iter().map(|(line, what)| format!("that on line {line} {what}")));
            let warning =
                || format!("{done} {} of {name}: {lines}.", plural(faults.len(), "record"));
            self.warnings.extend((!faults.is_empty()).then(warning));
        }
        // A title with a semicolon can add a piece or two.
        let with = |count| records.iter().filter(|record| record.references == count).count();
        let is_usual = |&count: &usize| most < 2 * count && 2 * with(count) > records.len().max(10);
        self.warnings.extend([10, 20, 25, 30, 40, 50, 100].into_iter().find(is_usual).map(
            |count| {
                let cause =
                    format!("{} of {} records have exactly {count}", with(count), records.len());
                format!("In {name}, {cause} references, so their lists may have been cut short.")
            },
        ));
        records.into_iter().for_each(|record| self.insert(record));
        Ok(true)
    }

    fn insert(&mut self, mut record: Record) {
        // A DOI or a title is looked for in the other database only, since within one a book's chapters can share it.
        let other = u8::from(!record.is_scopus);
        let mut wanted = vec![record.ids[0].clone()];
        for id in &record.ids[1..] {
            wanted.extend(match id[1..].split_at(1) {
                // Papers with two different DOIs are different.
                ("d", title) => vec![format!("{other}t{title}")],
                ("t", title) => vec![format!("{other}t{title}"), format!("{other}d{title}")],
                _ => vec![format!("{other}{}", &id[1..])],
            });
        }
        let found = wanted.iter().find_map(|id| self.positions.get(id).copied());
        let position = found.unwrap_or(self.records.len());
        self.positions.extend(record.ids.iter().map(|id| (id.clone(), position)));
        let Some(known) = self.records.get_mut(position) else { return self.records.push(record) };
        // The Web of Science has the tidier references, and of two exports, the later has seen more citations.
        let merit = |r: &Record| (r.references > 0, !r.is_scopus, r.times_cited, r.references);
        if merit(&record) > merit(known) {
            std::mem::swap(known, &mut record);
        }
        record.ids.retain(|id| !known.ids.contains(id));
        record.journals.retain(|names| !known.journals.contains(names));
        known.ids.append(&mut record.ids);
        known.journals.append(&mut record.journals);
        self.duplicates += 1;
    }

    /// The error says what is wrong with the record.
    fn record(&mut self, fields: &Fields) -> Result<Record, String> {
        /// A shorter title, such as "Editorial", does not tell a paper without its journal.
        const TELLING: usize = 25;
        let name = |tag| Some(fields.get(tag)).filter(|name| name.contains(char::is_alphanumeric));
        // The abbreviation of a volume in a series is that of the series.
        let title = name("J9").and(name("SE")).or(name("SO")).or(name("J9")).or(name("JI"));
        let title = title.ok_or("has no journal (SO, or Source title)")?;
        let id = match fields.get("UT") {
            "" => {
                let mut hasher = DefaultHasher::new();
                ["SO", "PY", "TI", "CR"].map(|tag| fields.get(tag)).hash(&mut hasher);
                format!("#{:x}", hasher.finish())
            }
            // The prefix has changed over the years, from ISI to WOS.
            number => format!("@{}", number.trim_start_matches("ISI:").trim_start_matches("WOS:")),
        };
        let is_scopus = fields.is_scopus || id.to_lowercase().starts_with("@2-s2.0");
        let (database, doi) = (u8::from(is_scopus), fields.get("DI").to_lowercase());
        let doi = doi.find("10.").map(|start| format!("{database}{}", &doi[start..]));
        let paper = name("TI").map(key).map(|paper| {
            let journal = if paper.len() < TELLING { key(title) } else { String::new() };
            format!(
                "{database}{}{paper} {} {journal}",
                if doi.is_some() { 'd' } else { 't' },
                fields.get("PY")
            )
        });
        // Some tools join the references with a bare semicolon, which DOIs also have.
        let text = fields.get("CR");
        let references =
            reference::split(text, !text.contains('\n') && fields.number("NR") > Some(1u32));
        let early = fields.get("EA").rsplit(' ').next().and_then(|year| year.parse().ok());
        let mut number = |name: &str| self.spellings.number(name);
        let is_abbreviated = name("J9").is_some();
        let [title, name, iso] =
            [Some(title), name("J9"), name("JI")].map(|name| number(name.unwrap_or(title)));
        let sources = references.iter().filter_map(|text| reference::source(text, is_scopus));
        Ok(Record {
            ids: [id].into_iter().chain(doi).chain(paper).collect(),
            is_scopus,
            title: fields.get("TI").to_owned(),
            journals: vec![Names {
                title,
                name,
                is_abbreviated,
                iso,
                issns: ["SN", "EI"].map(|tag| issn(fields.get(tag))),
            }],
            year: fields.number("PY").or(early),
            times_cited: fields.number("TC"),
            references: references.len(),
            sources: sources.map(|(kind, name, locator)| (kind, number(&name), locator)).collect(),
        })
    }

    /// Keeps the records published in `years`, and returns how many it removed. A record without a
    /// year is removed too.
    pub fn retain_years(&mut self, years: impl RangeBounds<u16>) -> usize {
        let before = self.records.len();
        self.records.retain(|record| record.year.is_some_and(|year| years.contains(&year)));
        let ids = |(position, record): (usize, &Record)| {
            record.ids.clone().into_iter().map(move |id| (id, position))
        };
        self.positions = self.records.iter().enumerate().flat_map(ids).collect();
        before - self.records.len()
    }

    /// Counts `name` as `journal`, and calls the two by the latter. Use it for a journal that has
    /// changed its name, or that references abbreviate in two ways.
    ///
    /// An alias overrules the [joins](Self::citations) that the references suggest. If `name` was joined to a journal
    /// that goes by another name, it leaves that journal. If `name` and `journal` are the same, it is joined to nothing.
    pub fn alias(&mut self, name: impl Into<String>, journal: impl Into<String>) {
        self.aliases.push((name.into(), journal.into()));
    }

    /// Leaves out the references to a source, under any of its names.
    pub fn exclude(&mut self, name: impl Into<String>) {
        self.excluded.push(name.into());
    }

    /// Counts THESIS, COMMUNICATION, PATENT and the like as sources. By default they are left out, since they
    /// say what a document is and not where it appeared.
    pub fn keep_placeholders(&mut self) {
        self.keeps_placeholders = true;
    }

    /// Leaves out books, web pages and other sources for which under half of the references give a volume. That
    /// includes preprint servers and most proceedings. A citing journal is always kept.
    ///
    /// ```
    /// let mut corpus = biscore::citation::Corpus::new();
    /// corpus.add("PT J\nSO A\nCR Orm D, 2001, OIKOS, V92, P1\n   Pell K, 2002, BEE BOOK\nER\n".as_bytes())?;
    /// corpus.journals_only();
    /// assert_eq!(corpus.citations()?.network().names(biscore::Side::Col), ["OIKOS"]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn journals_only(&mut self) {
        self.needs_volumes = true;
    }

    /// Adds the aliases in a CSV file whose header starts `name,journal`, as a report's `likely_aliases.csv`
    /// does. A line without a journal [excludes](Self::exclude) its name. Further columns are ignored.
    ///
    /// # Errors
    ///
    /// The header is wrong, a line has no name, or reading fails. Nothing is added then.
    ///
    /// ```
    /// let mut corpus = biscore::citation::Corpus::new();
    /// corpus.add("PT J\nSO A\nCR X, 2001, JASA\n   Y, 2002, J AM STAT\n   Z, 2003, WIKIPEDIA\nER\n".as_bytes())?;
    /// corpus.add_aliases("name,journal\nJ AM STAT,JASA\nWikipedia,\n".as_bytes())?;
    /// assert_eq!(corpus.citations()?.network().matrix().values(), [2.0]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn add_aliases(&mut self, input: impl Read) -> Result<()> {
        for (name, journal) in super::aliases::read(input)? {
            if journal.is_empty() { self.exclude(name) } else { self.alias(name, journal) }
        }
        Ok(())
    }

    /// Each alias, and each excluded name with an empty journal.
    #[cfg(feature = "plot")]
    pub(crate) fn given_aliases(&self) -> Vec<(String, String)> {
        let excluded = self.excluded.iter().map(|name| (name.clone(), String::new()));
        self.aliases.iter().cloned().chain(excluded).collect()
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
