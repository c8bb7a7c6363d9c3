//! Counts and numbers in a sentence.

use std::fmt::Display;

/// "rows", "communities".
pub(crate) fn plural_of(noun: &str) -> String {
    noun.strip_suffix('y')
        .filter(|stem| !stem.ends_with(['a', 'e', 'o', 'u']))
        .map_or_else(|| format!("{noun}s"), |stem| format!("{stem}ies"))
}

/// "1 row", "2 rows".
pub(crate) fn plural(count: usize, noun: impl Display) -> String {
    if count == 1 {
        format!("1 {noun}")
    } else {
        format!("{count} {}", plural_of(&noun.to_string()))
    }
}

/// A number to that many significant `digits`. Whole numbers stay whole as far as they are exact.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.parse::<f64>() {
        _ if value.fract() == 0.0 && value.abs() < 1e15 => value.to_string(),
        Ok(plain) if (1e-4..1e12).contains(&plain.abs()) => plain.to_string(),
        _ => scientific,
    }
}

/// The first `shown` of `items`, and how many more there are.
pub(crate) fn first_of(items: impl IntoIterator<Item = String>, shown: usize) -> String {
    let mut items = items.into_iter();
    let first = items.by_ref().take(shown).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
