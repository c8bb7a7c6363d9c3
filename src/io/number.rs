//! Weights, with either decimal mark.
//!
//! `1,250` is a thousand and more in one country and a fraction in the next. Each weight is read
//! both ways, and those that have only one reading settle it for the whole file.

use super::Decimal;
use super::chunk::{fault, quoted};
use super::fields::Records;
use super::syntax::Separator;
use crate::error::Result;
use crate::network::Triplet;

/// No number has more characters than this, so that a huge name need not be tried as one.
const LONGEST: usize = 1100;

/// A finite number in the plain notation of programs.
#[inline]
pub(super) fn plain(text: &str) -> Option<f64> {
    /// Integers this long are exact.
    const DIGITS: usize = 15;
    if (1..=DIGITS).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(text.bytes().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0')) as f64);
    }
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// The number that `text` is under a decimal mark, with or without marks between the thousands.
fn localized(text: &str, decimal: Decimal) -> Option<f64> {
    let (mark, group) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let is_gap = |c: char| c == group || matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’');
    let (whole, fraction) = text.split_at(text.find(mark).unwrap_or(text.len()));
    if fraction.contains(is_gap) {
        return None;
    }
    if !whole.contains(is_gap) {
        return if mark == '.' { plain(text) } else { plain(&text.replace(mark, ".")) };
    }
    let mut groups = whole.trim_start_matches(['+', '-']).split(is_gap);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = groups
        .next()
        .is_some_and(|g| (1..=3).contains(&g.len()) && is_digits(g) && !g.starts_with('0'));
    (leads && groups.all(|group| group.len() == 3 && is_digits(group)))
        .then(|| plain(&text.replace(is_gap, "").replace(mark, ".")))?
}

/// `text` with a decimal point, and with a decimal comma.
#[inline]
fn readings(text: &str) -> [Option<f64>; 2] {
    if text.len() > LONGEST {
        return [None; 2];
    }
    let text = if text.starts_with(' ') || text.ends_with(' ') { text.trim() } else { text };
    match plain(text) {
        Some(value) => match text.bytes().position(|byte| byte == b'.') {
            None => [Some(value); 2],
            Some(point) if (text.len() - point) % 4 != 0 => [Some(value), None],
            Some(_) => [Some(value), localized(text, Decimal::Comma)],
        },
        None => [Decimal::Point, Decimal::Comma].map(|decimal| localized(text, decimal)),
    }
}

pub(super) fn is_number(text: &str) -> bool {
    readings(text) != [None; 2]
}

/// The value under either decimal mark, where its size is all that matters.
pub(super) fn roughly(text: &str) -> Option<f64> {
    let [point, comma] = readings(text);
    point.or(comma)
}

/// Whether a field says that it has no value.
pub(super) fn is_missing(field: &str) -> bool {
    ["", "-", ".", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(field))
}

/// Whether a field was meant as a number, as `10%`, `$5` and `#DIV/0!` were.
pub(super) fn is_failed_number(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_digit() || "#+-$€£¥".contains(c))
        || is_missing(field)
        || field.eq_ignore_ascii_case("inf")
}

/// What a message says about a missing value.
pub(super) const SKIP_MISSING: &str = "; skip and count missing values with `.skip_missing()`";

/// A weight as it was written, and where.
#[derive(Clone)]
struct Sighting {
    line: u64,
    column: usize,
    text: String,
}

/// The weights of one chunk.
#[derive(Default)]
pub(super) struct Weights {
    given: Option<Decimal>,
    /// The first weight that needs a decimal point, and the first that needs a comma.
    decisive: [Option<Sighting>; 2],
    /// The first weight that could go either way and has a point, and the first with a comma.
    doubtful: [Option<Sighting>; 2],
    /// Whether some weight has no mark at all.
    has_bare: bool,
    /// The position and the decimal-comma value of each weight that could go either way.
    alternatives: Vec<(usize, f64)>,
}

impl Weights {
    pub(super) fn new(given: Option<Decimal>) -> Self {
        Self { given, ..Self::default() }
    }

    /// Whether the decimal mark matters to some weight.
    pub(super) fn has_mark(&self) -> bool {
        self.decisive.iter().chain(&self.doubtful).any(Option::is_some)
    }

    /// Frees what is needed only to correct this chunk's weights.
    pub(super) fn forget(&mut self) {
        self.alternatives = Vec::new();
    }

    /// Reads the `field`-th field of a record as the chunk's `position`-th weight. A doubtful one
    /// gets its decimal-point value for now.
    #[inline]
    pub(super) fn read(
        &mut self,
        text: &str,
        position: usize,
        field: usize,
        records: &Records<'_>,
    ) -> Result<f64> {
        let appearance =
            || Sighting { line: records.line(), column: records.column(field), text: quoted(text) };
        match (readings(text), self.given) {
            ([Some(point), Some(comma)], _) if point == comma => {
                self.has_bare = true;
                Ok(point)
            }
            ([Some(value), _], Some(Decimal::Point)) | ([_, Some(value)], Some(Decimal::Comma)) => {
                Ok(value)
            }
            ([Some(point), Some(comma)], None) => {
                self.doubtful[usize::from(text.contains(','))].get_or_insert_with(appearance);
                self.alternatives.push((position, comma));
                Ok(point)
            }
            ([Some(value), None], None) => {
                self.decisive[0].get_or_insert_with(appearance);
                Ok(value)
            }
            ([None, Some(value)], None) => {
                self.decisive[1].get_or_insert_with(appearance);
                Ok(value)
            }
            _ => {
                let found = if text.is_empty() { "nothing".to_owned() } else { quoted(text) };
                let mark =
                    self.given.map(|decimal| format!(" with a {decimal}")).unwrap_or_default();
                let advice = if is_missing(text) { SKIP_MISSING } else { "" };
                let message =
                    format!("expected a finite number{mark} as the weight, found {found}{advice}");
                Err(records.fault(Some(field), message))
            }
        }
    }
}

/// Decides on the decimal mark, and corrects the doubtful weights of each batch.
pub(super) fn settle(
    weights: &[Weights],
    batches: &mut [Vec<Triplet>],
    separator: Separator,
) -> Result<Decimal> {
    let first =
        |pick: &dyn Fn(&Weights) -> &Option<Sighting>| weights.iter().find_map(|w| pick(w).clone());
    let [point, comma] = [0, 1].map(|mark| first(&|weights| &weights.decisive[mark]));
    let decimal = match (weights.first().and_then(|weights| weights.given), point, comma) {
        (Some(given), ..) => given,
        (_, Some(_), None) => Decimal::Point,
        (_, None, Some(_)) => Decimal::Comma,
        (_, Some(point), Some(comma)) => {
            let message = format!(
                "{} needs a decimal comma, but {} on line {} needs a decimal point; use one throughout",
                comma.text, point.text, point.line
            );
            return Err(fault(Some(comma.line), Some(comma.column), message));
        }
        (None, None, None) => {
            // Where commas or spaces separate the fields, or every weight has three places, a
            // point is a decimal point. A comma is never so safe.
            let is_uniform = separator != Separator::byte(b';')
                && !weights.iter().any(|weights| weights.has_bare);
            let trusts_point =
                [Separator::COMMA, Separator::SPACES].contains(&separator) || is_uniform;
            let [point, comma] = [0, 1].map(|mark| first(&|weights| &weights.doubtful[mark]));
            if let Some(Sighting { line, column, text }) = comma.or(point.filter(|_| !trusts_point))
            {
                let message = format!(
                    "{text} could be a fraction or have a thousands separator, and no other weight \
                     settles it; choose `.decimal(Decimal::Point)` or `.decimal(Decimal::Comma)`"
                );
                return Err(fault(Some(line), Some(column), message));
            }
            Decimal::Point
        }
    };
    if decimal == Decimal::Comma {
        for (weights, batch) in weights.iter().zip(batches) {
            weights.alternatives.iter().for_each(|&(position, value)| batch[position].2 = value);
        }
    }
    Ok(decimal)
}
