//! Finds the separator.

use super::sample::{Record, mode, scan};
use crate::io::Reader;
use crate::io::chunk::Chunk;
use crate::io::fields::{SPACES, Syntax};
use crate::io::number::is_number;

/// From the likeliest to turn up inside a field to the least.
const CANDIDATES: [u8; 4] = *b",|;\t";
/// The records that are compared.
const RECORDS: usize = 200;

/// Also drops Excel's `sep=` line from `head`.
pub(super) fn find(head: &mut Chunk, reader: &Reader) -> u8 {
    let declared = head.lines().next().and_then(|(_, line)| declared(line));
    if declared.is_some() {
        let next = head.lines().nth(1).map_or(head.text.len(), |line| line.0);
        head.advance(next);
    }
    if let Some(delimiter) = reader.delimiter.map(|c| c as u8).or(declared) {
        return delimiter;
    }
    let judge = |delimiter| Trial::new(head, Syntax { delimiter, comments: reader.comments });
    let spaces = judge(SPACES);
    let best = CANDIDATES.map(judge).into_iter().max_by_key(|t| (t.agreeing, t.numbers > 0));
    let Some(best) = best.filter(|best| best.agreeing > 0) else { return SPACES };
    // Names have spaces in them, so spaces win only where the other character is rare, or lies
    // inside numbers (decimal commas) or between them (tabs mixed with spaces).
    let is_rare = 2 * best.agreeing < best.records && spaces.agreeing > best.agreeing;
    let is_incidental = spaces.agreeing >= best.agreeing && spaces.explains(&best);
    if is_rare || is_incidental { SPACES } else { best.delimiter }
}

fn declared(line: &str) -> Option<u8> {
    let line = line.trim_start().trim_start_matches('"').as_bytes();
    let (start, rest) = line.split_at_checked(4)?;
    let (&delimiter, padding) = rest.split_first()?;
    let is_alone = padding.iter().all(|byte| b"\" ,;\t".contains(byte));
    (start.eq_ignore_ascii_case(b"sep=") && is_alone && delimiter.is_ascii() && delimiter != b'"')
        .then_some(delimiter)
}

/// The sample, split at one candidate.
struct Trial<'a> {
    delimiter: u8,
    records: usize,
    /// The records that have the usual number of fields, which must be two or more.
    agreeing: usize,
    numbers: usize,
    usual: Vec<Record<'a>>,
}

impl<'a> Trial<'a> {
    fn new(head: &'a Chunk, syntax: Syntax) -> Self {
        let mut usual = scan(head, syntax, RECORDS).1;
        let records = usual.len();
        let fields = mode(usual.iter().map(|record| record.fields.len()).filter(|&n| n > 1)).0;
        // A header may lack the first column's name, and a line may end in a separator.
        let agreeing = usual
            .iter()
            .filter(|r| r.fields.len() > 1 && r.fields.len().abs_diff(fields) <= 1)
            .count();
        usual.retain(|record| record.fields.len() == fields);
        let numbers =
            usual.iter().flat_map(|record| &record.fields).filter(|f| is_number(f)).count();
        Self { delimiter: syntax.delimiter, records, agreeing, numbers, usual }
    }

    /// Whether this split, at spaces, accounts for every separator of `other`.
    fn explains(&self, other: &Self) -> bool {
        let width = |trial: &Self| trial.usual.first().map_or(0, |record| record.fields.len());
        let mut fields = self.usual.iter().flat_map(|record| &record.fields);
        match other.delimiter {
            b',' => {
                let is_spoken_for = |field: &str| {
                    !field.contains(',') || (is_number(field) && field.matches(',').count() == 1)
                };
                width(self) > 2 && self.numbers > 0 && fields.all(|field| is_spoken_for(field))
            }
            b'\t' => width(self) > width(other) && fields.all(|field| is_number(field)),
            _ => false,
        }
    }
}
