//! Numbers as people and programs write them.

use crate::io::Decimal;

/// No number has more characters than this, so that a huge name need not be tried as one.
const LONGEST: usize = 1100;

/// A finite number in the plain notation of programs.
#[inline]
pub(crate) fn plain(text: &str) -> Option<f64> {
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
pub(crate) fn readings(text: &str) -> [Option<f64>; 2] {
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

pub(crate) fn is_number(text: &str) -> bool {
    readings(text) != [None; 2]
}

/// The value under either decimal mark, where its size is all that matters.
pub(crate) fn roughly(text: &str) -> Option<f64> {
    let [point, comma] = readings(text);
    point.or(comma)
}

/// The digit for a truth value, as R, pandas and spreadsheets write it.
pub(crate) fn logical(field: &str) -> Option<&'static str> {
    let is = |words: [&str; 3]| words.iter().any(|word| word.eq_ignore_ascii_case(field));
    is(["true", "wahr", "vrai"]).then_some("1").or(is(["false", "falsch", "faux"]).then_some("0"))
}

/// Whether a field says that it has no value, or is a spreadsheet's error.
pub(crate) fn is_missing(field: &str) -> bool {
    ["", "-", ".", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"]
        .iter()
        .chain(&["#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"])
        .any(|word| word.eq_ignore_ascii_case(field))
}

/// Whether a field was meant as a number, as `10%` and `$5` were.
pub(crate) fn is_failed_number(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_digit() || "#+-$€£¥".contains(c))
        || is_missing(field)
        || field.eq_ignore_ascii_case("inf")
}

/// What a message says about a missing value.
pub(crate) const SKIP_MISSING: &str = "; skip and count missing values with `.skip_missing()`";
/// The same about a weight, in an edge list and in a table.
pub(crate) const SKIP_OR_FILL: &str =
    "; skip it with `.skip_missing()`, or fill it in with `.fill(Missing::Nan)`";
pub(crate) const FILL_OR_SKIP: &str =
    "; fill it in with `.fill(Missing::Nan)`, or count it as 0 with `.skip_missing()`";
