//! Numbers for names.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// Numbers names by first appearance. The text lies in one string, so that lookups stay in cache.
#[derive(Clone, Default)]
pub(crate) struct Interner {
    text: String,
    ends: Vec<usize>,
    table: HashTable<u32>,
    hasher: RandomState,
}

impl Interner {
    pub(crate) fn number(&mut self, name: &str) -> u32 {
        let Self { text, ends, table, hasher } = self;
        let hash = hasher.hash_one(name.as_bytes());
        if let Some(&id) = table.find(hash, |&id| bytes(text, ends, id) == name.as_bytes()) {
            return id;
        }
        let id = ends.len() as u32;
        text.push_str(name);
        ends.push(text.len());
        table.insert_unique(hash, id, |&id| hasher.hash_one(bytes(text, ends, id)));
        id
    }

    /// The numbers of the names that are run together in `text`, and end at `ends`.
    #[cfg(feature = "io")]
    pub(crate) fn number_all(&mut self, text: &str, ends: &[usize]) -> Vec<u32> {
        in_runs(text, ends, |name| self.number(name)).collect()
    }

    #[cfg(feature = "io")]
    pub(crate) fn get(&self, name: &str) -> Option<u32> {
        let is_it = |&id: &u32| bytes(&self.text, &self.ends, id) == name.as_bytes();
        self.table.find(self.hasher.hash_one(name.as_bytes()), is_it).copied()
    }

    /// As [`number_all`](Self::number_all), if all of them have numbers already.
    #[cfg(feature = "io")]
    pub(crate) fn get_all(&self, text: &str, ends: &[usize]) -> Option<Vec<u32>> {
        in_runs(text, ends, |name| self.get(name)).collect()
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        pieces(&self.text, &self.ends)
    }

    pub(crate) fn into_names(self) -> Vec<String> {
        self.iter().map(str::to_owned).collect()
    }
}

/// `f` of each piece. Edge lists are mostly sorted by one end, so a name often repeats the one before.
#[cfg(feature = "io")]
fn in_runs<'a, T: Copy>(
    text: &'a str,
    ends: &'a [usize],
    mut f: impl FnMut(&str) -> T,
) -> impl Iterator<Item = T> {
    let mut last = None;
    pieces(text, ends).map(move |name| match last {
        Some((known, value)) if known == name => value,
        _ => last.insert((name, f(name))).1,
    })
}

fn pieces<'a>(text: &'a str, ends: &'a [usize]) -> impl Iterator<Item = &'a str> {
    std::iter::once(&0).chain(ends).zip(ends).map(|(&start, &end)| &text[start..end])
}

#[inline]
fn bytes<'a>(text: &'a str, ends: &[usize], id: u32) -> &'a [u8] {
    let start = id.checked_sub(1).map_or(0, |before| ends[before as usize]);
    &text.as_bytes()[start..ends[id as usize]]
}
