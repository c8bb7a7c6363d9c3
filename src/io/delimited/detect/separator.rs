//! Finds the separator.

use super::sample::{Record, mode, scan};
use crate::error::{Result, invalid};
use crate::io::delimited::syntax::{Separator, Syntax};
use crate::io::reader::Reader;
use crate::io::text::Chunk;
use crate::io::text::number::is_number;

/// From the likeliest to turn up inside a field to the least.
const CANDIDATES: [&str; 5] = ["::", ",", "|", ";", "\t"];
/// The records that are compared.
const RECORDS: usize = 200;

/// Also drops Excel's `sep=` line from `head`.
pub(super) fn find(head: &mut Chunk, reader: &Reader) -> Result<Syntax> {
    let declared = head.lines().next().and_then(|(_, line)| declared(line));
    if declared.is_some() {
        let next = head.lines().nth(1).map_or(head.text.len(), |line| line.0);
        head.advance(next);
    }
    let (comments, most_fields) = (reader.comments, reader.text.most_fields());
    let syntax = |separator| Syntax { comments, most_fields, ..Syntax::new(separator) };
    let given = reader.separator.as_deref().map(|text| {
        Separator::new(text).ok_or_else(|| {
            let most = Separator::LONGEST;
            invalid!("the separator must have 1 to {most} bytes, and no quote or line ending")
        })
    });
    Ok(syntax(given.transpose()?.or(declared).unwrap_or_else(|| best(head, syntax))))
}

fn best(head: &Chunk, syntax: impl Fn(Separator) -> Syntax) -> Separator {
    let spaces = Trial::new(head, syntax(Separator::SPACES));
    let present = CANDIDATES.into_iter().filter(|text| head.text.contains(text));
    let trials = present.filter_map(Separator::new).map(|s| Trial::new(head, syntax(s)));
    let Some(best) = trials.max_by_key(|trial| (trial.agreeing, trial.has_numbers)) else {
        return Separator::SPACES;
    };
    // Names have spaces in them, so spaces win only where the other mark is rare, or they account
    // for it.
    let is_rare = 2 * best.agreeing < best.records && spaces.agreeing > best.agreeing;
    let is_incidental = spaces.agreeing >= best.agreeing && spaces.explains(&best);
    let is_absent = best.agreeing == 0 && !best.has_failed;
    if is_absent || is_rare || is_incidental { Separator::SPACES } else { best.separator }
}

fn declared(line: &str) -> Option<Separator> {
    let line = line.trim_start().trim_start_matches('"').as_bytes();
    let (start, rest) = line.split_at_checked(4)?;
    let (&mark, padding) = rest.split_first()?;
    let is_alone = padding.iter().all(|byte| b"\" ,;\t".contains(byte));
    (start.eq_ignore_ascii_case(b"sep=") && is_alone && mark.is_ascii() && mark != b'"')
        .then_some(Separator::byte(mark))
}

/// The sample, split at one candidate.
struct Trial<'a> {
    separator: Separator,
    records: usize,
    /// The records that have about the usual number of fields, which must be two or more.
    agreeing: usize,
    has_numbers: bool,
    /// Whether the first line has too many of this mark to be split at all.
    has_failed: bool,
    usual: Vec<Record<'a>>,
}

impl<'a> Trial<'a> {
    fn new(head: &'a Chunk, syntax: Syntax) -> Self {
        /// The fields of a record that are looked at.
        const FIELDS: usize = 1000;
        let mut usual = scan(head, syntax, RECORDS).1;
        let records = usual.len();
        let fields = mode(usual.iter().map(|record| record.fields.len()).filter(|&n| n > 1)).0;
        // A header may lack the first column's name, and a line may end in a separator.
        let agrees = |r: &&Record<'_>| r.fields.len() > 1 && r.fields.len().abs_diff(fields) <= 1;
        let agreeing = usual.iter().filter(agrees).count();
        usual.retain(|record| record.fields.len() == fields);
        for record in &mut usual {
            record.fields.truncate(FIELDS);
            record.fields.shrink_to_fit();
        }
        let has_numbers = usual.iter().flat_map(|record| &record.fields).any(|f| is_number(f));
        let separator = syntax.separator;
        let has_failed = records == 0
            && head.text.matches(separator.as_str()).nth(syntax.most_fields - 1).is_some();
        Self { separator, records, agreeing, has_numbers, has_failed, usual }
    }

    /// Whether this split, at spaces, accounts for every separator of `other`.
    fn explains(&self, other: &Self) -> bool {
        let width = |trial: &Self| trial.usual.first().map_or(0, |record| record.fields.len());
        let mut fields = self.usual.iter().flat_map(|record| &record.fields);
        match other.separator.as_str() {
            // Decimal commas.
            "," => {
                let is_spoken_for = |field: &str| {
                    !field.contains(',') || (is_number(field) && field.matches(',').count() == 1)
                };
                width(self) > 2 && self.has_numbers && fields.all(|field| is_spoken_for(field))
            }
            // Tabs mixed with spaces, within a line or from line to line.
            "\t" if width(self) > width(other) => fields.all(|field| is_number(field)),
            "\t" => {
                let has_more = self.usual.len() > other.usual.len();
                width(self) == width(other) && has_more && self.starts_with_data()
            }
            // Paths in a programming language.
            "::" => self.agreeing > 0 && !other.has_numbers,
            _ => false,
        }
    }

    /// Whether the first record is like the others, and so no title that happens to have as many words.
    fn starts_with_data(&self) -> bool {
        let [first, rest @ .., last] = &self.usual[..] else { return false };
        let kinds =
            |record: &Record<'_>| record.fields.iter().map(|f| is_number(f)).collect::<Vec<_>>();
        let recurs =
            |c: usize| rest.iter().chain([last]).any(|record| record.get(c) == first.get(c));
        kinds(first) == kinds(last) && (self.has_numbers || recurs(0) || recurs(1))
    }
}
