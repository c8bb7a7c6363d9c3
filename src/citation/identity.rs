//! Which spellings are the same journal, and what to call it.

use std::cmp::Reverse;

use unicode_normalization::UnicodeNormalization;

use super::Corpus;
use crate::network::Interner;

/// Each spelling's journal, and each journal's name. Journals are numbered in order of name, so
/// that the order of the records does not matter.
pub(super) struct Identities {
    pub(super) journal_of: Vec<u32>,
    pub(super) names: Vec<String>,
}

/// How good a claim a spelling has to be its journal's name, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Unused,
    /// In this many references.
    Cited(usize),
    Abbreviation,
    /// The target of the alias at this position.
    Alias(usize),
}

/// Upper case, with only letters and digits, and without "and", which is also written "&".
fn key(name: &str) -> String {
    let upper = if name.is_ascii() {
        name.to_ascii_uppercase()
    } else {
        name.nfkc().collect::<String>().to_uppercase()
    };
    upper.split(|c: char| !c.is_alphanumeric()).filter(|word| *word != "AND").collect()
}

impl Identities {
    pub(super) fn new(corpus: &Corpus) -> Self {
        let mut spellings: Vec<&str> = corpus.spellings.iter().collect();
        let first_alias = spellings.len();
        spellings.extend(
            corpus.aliases.iter().flat_map(|(name, journal)| [name.as_str(), journal.as_str()]),
        );
        let mut keys = Interner::default();
        let key_of: Vec<usize> =
            spellings.iter().map(|name| keys.number(&key(name)) as usize).collect();

        let mut groups = Groups((0..keys.len()).collect());
        let mut claims = vec![Claim::Unused; spellings.len()];
        let mut counts = vec![0; spellings.len()];
        for record in &corpus.records {
            let [title, abbreviation, iso] = record.journal.map(|spelling| spelling as usize);
            groups.join(key_of[title], key_of[abbreviation]);
            groups.join(key_of[title], key_of[iso]);
            claims[abbreviation] = Claim::Abbreviation;
            record.sources.iter().for_each(|&source| counts[source as usize] += 1);
        }
        for (claim, count) in claims.iter_mut().zip(counts).filter(|(_, count)| *count > 0) {
            *claim = Claim::Cited(count).max(*claim);
        }
        for name in (first_alias..spellings.len()).step_by(2) {
            groups.join(key_of[name], key_of[name + 1]);
            claims[name + 1] = Claim::Alias(name);
        }

        let group_of: Vec<usize> = key_of.iter().map(|&key| groups.root(key)).collect();
        let mut best = vec![None; keys.len()];
        for ((&group, claim), name) in group_of.iter().zip(claims).zip(spellings) {
            best[group] = best[group].max(Some((claim, Reverse(name))));
        }
        let mut named: Vec<(&str, usize)> =
            best.iter().zip(0..).filter_map(|(best, group)| Some(((*best)?.1.0, group))).collect();
        named.sort_unstable();
        let mut numbers = vec![0; keys.len()];
        named.iter().zip(0..).for_each(|(&(_, group), number)| numbers[group] = number);
        Self {
            journal_of: group_of.iter().map(|&group| numbers[group]).collect(),
            names: named.iter().map(|(name, _)| (*name).to_owned()).collect(),
        }
    }
}

/// Each key's parent, in a forest of keys that mean one journal.
struct Groups(Vec<usize>);

impl Groups {
    fn root(&mut self, mut key: usize) -> usize {
        while self.0[key] != key {
            self.0[key] = self.0[self.0[key]];
            key = self.0[key];
        }
        key
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a] = b;
    }
}
