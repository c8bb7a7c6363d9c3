//! Where the title ends and the source begins, when both can have commas.
//!
//! The source is the last part, unless a longer ending is a citing journal's title, or comes after several
//! different titles and accounts for most uses of the shorter one.

use std::collections::{HashMap, HashSet};

use super::names::key;

/// The source in each of `tails`, which all differ. `titles` has the keys of the citing journals.
pub(super) fn sources<'a>(tails: &[&'a str], titles: &HashSet<String>) -> Vec<&'a str> {
    // From the last part alone to the whole tail.
    let endings =
        |tail: &'a str| tail.rmatch_indices(", ").map(|(at, _)| &tail[at + 2..]).chain([tail]);
    // For each ending: the tails that have it, and the different parts that come before it.
    let mut uses = HashMap::<&str, (usize, usize), foldhash::fast::RandomState>::default();
    for &tail in tails {
        let mut shorter = None;
        for ending in endings(tail) {
            let count = &mut uses.entry(ending).or_default().0;
            *count += 1;
            if let Some(shorter) = shorter.replace(ending).filter(|_| *count == 1) {
                uses.entry(shorter).or_default().1 += 1;
            }
        }
    }
    let source = |&tail: &&'a str| {
        let all: Vec<&str> = endings(tail).collect();
        // "and Technology" is the last of at least three things.
        let is_listed = all[0].starts_with("and ") || all[0].starts_with("& ");
        // A letter is a series of what stands before it.
        let least = if is_listed { 2 } else { usize::from(all[0].len() == 1) }.min(all.len() - 1);
        // A much-cited paper's title comes before its source too, but seldom looks like the start of one.
        let could_start = |part: &str| {
            !part.starts_with(char::is_lowercase)
                && (part.split(' ').count() < 6 || part.contains("Proc") || part.contains("Conf"))
        };
        let is_usual = |at: usize| {
            let part = all[at].split(", ").next().unwrap_or("");
            uses[all[at]].1 > 1 && 2 * uses[all[at]].0 >= uses[all[at - 1]].0 && could_start(part)
        };
        let is_source = |&at: &usize| is_usual(at) || titles.contains(&key(all[at]));
        all[(least + 1..all.len()).rfind(is_source).unwrap_or(least)]
    };
    tails.iter().map(source).collect()
}
