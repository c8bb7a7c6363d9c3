//! Names in an edge list that are the same, or nearly so.

use std::collections::HashMap;
use std::hash::BuildHasher;

use unicode_normalization::UnicodeNormalization;

use crate::io::text::quoted;
use crate::side::Side;
use crate::support::plural;

/// No one types a longer name twice.
const LONGEST: usize = 1000;

/// Merges the names that are the same, and reports those that are nearly so. Returns each name's new number, if
/// any has changed.
pub(crate) fn tidy(
    side: Side,
    names: &mut Vec<String>,
    notes: &mut Vec<String>,
) -> Option<Vec<u32>> {
    let numbers = merge(names).filter(|numbers| numbers.len() > names.len());
    notes.extend(numbers.as_ref().map(|numbers| {
        format!(
            "merged {} {side} names that differ only in how their accents are stored",
            numbers.len() - names.len()
        )
    }));
    notes.extend(look_alike(names).map(|(count, [a, b])| {
        let names = plural(count, format_args!("{side} name"));
        format!("kept apart {names} that only letter case, spacing or a full stop tells from another, such as {a} and {b}")
    }));
    numbers
}

/// Makes one node of names that Unicode holds to be the same, such as é as one character and as
/// two. The first spelling stays.
fn merge(names: &mut Vec<String>) -> Option<Vec<u32>> {
    if names
        .iter()
        .all(|name| name.is_ascii() || name.len() > LONGEST || unicode_normalization::is_nfc(name))
    {
        return None;
    }
    let (mut numbers, mut seen) = (Vec::new(), HashMap::new());
    names.retain(|name| {
        let next = seen.len() as u32;
        numbers.push(*seen.entry(name.nfc().collect::<String>()).or_insert(next));
        numbers.last() == Some(&next)
    });
    Some(numbers)
}

/// How many names look like an earlier one, and the first such pair. They may be slips of typing, or ids
/// that really differ, so they are only reported.
fn look_alike(names: &[String]) -> Option<(usize, [String; 2])> {
    let (hasher, mut plain, mut key) =
        (foldhash::fast::FixedState::default(), String::new(), String::new());
    let mut hash = |name: &str| {
        plain.clear();
        key.clear();
        if name.is_ascii() {
            plain.push_str(name)
        } else {
            plain.extend(name.nfkc().flat_map(char::to_lowercase))
        }
        plain.make_ascii_lowercase();
        plain
            .trim_end_matches('.')
            .split_ascii_whitespace()
            .for_each(|word| key.extend([word, " "]));
        hasher.hash_one(&key)
    };
    let typed = names.iter().zip(0..).filter(|(name, _)| name.len() <= LONGEST);
    let mut keys: Vec<(u64, usize)> = typed.map(|(name, node)| (hash(name), node)).collect();
    keys.sort_unstable();
    let pairs =
        || keys.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| [pair[0].1, pair[1].1]);
    Some((pairs().count(), pairs().min()?.map(|node| quoted(&names[node]))))
}
