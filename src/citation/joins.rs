//! The evidence on which two names are one journal. A name goes by the number of its `names::key`.
//!
//! | evidence | joins |
//! |---|---|
//! | a record's title and abbreviation, or one paper's journal in both databases | unless the Web of Science abbreviates them differently, or the title is cited only as a book is |
//! | two records have one ISSN | always |
//! | a record's ISO abbreviation, if no other journal has it | unless both are citing journals, or the references disagree |
//! | a name fits one title, and the same work is cited under both | likewise |
//! | a name fits one title, and their volumes and years agree | likewise, and unless both are regular abbreviations of the Web of Science |
//!
//! A wrong join is far worse than a missed one, so names that are only alike stay apart.

use std::collections::{BTreeMap, BTreeSet};

use super::Corpus;
use super::abbreviations::{Candidate, Name, candidates, resembling};
use super::names::Likeness;
use super::usage::{Support, Usage};

/// An abbreviation of the Web of Science is in regular use from this many references. Rarer ones are mostly slips.
const REGULAR: usize = 3;
/// It has no lower case, and at most this many characters.
const LONGEST: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    Record,
    Issn,
    /// So many works are cited under both names.
    Works(usize),
    /// So many volumes have the same year under both.
    Volumes(usize),
    Alias,
}

pub(super) type Join = ([usize; 2], Evidence);

/// A forest of keys, in which each tree is one journal.
pub(super) struct Groups {
    groups: Vec<Group>,
    /// Each one has made two trees into one.
    pub(super) joins: Vec<Join>,
}

#[derive(Clone, Copy, Default)]
struct Group {
    parent: usize,
    is_citing: bool,
    /// The key of the abbreviation that its records have in the Web of Science,
    abbreviation: Option<usize>,
    /// and whether it has one there that is in regular use.
    is_regular: bool,
}

impl Groups {
    pub(super) fn new(keys: usize) -> Self {
        let groups = (0..keys).map(|parent| Group { parent, ..Group::default() }).collect();
        Self { groups, joins: Vec::new() }
    }

    pub(super) fn root(&mut self, mut key: usize) -> usize {
        while self.groups[key].parent != key {
            self.groups[key].parent = self.groups[self.groups[key].parent].parent;
            key = self.groups[key].parent;
        }
        key
    }

    fn of(&mut self, keys: [usize; 2]) -> [Group; 2] {
        keys.map(|key| self.root(key)).map(|root| self.groups[root])
    }

    pub(super) fn join(&mut self, (keys, evidence): Join) {
        let [a, b] = self.of(keys);
        if a.parent != b.parent {
            self.groups[a.parent].parent = b.parent;
            self.groups[b.parent] = Group {
                parent: b.parent,
                is_citing: a.is_citing || b.is_citing,
                abbreviation: b.abbreviation.or(a.abbreviation),
                is_regular: a.is_regular || b.is_regular,
            };
            self.joins.push((keys, evidence));
        }
    }

    fn are_citing(&mut self, keys: [usize; 2]) -> bool {
        self.of(keys).iter().all(|group| group.is_citing)
    }

    /// Joins the names that the records give their own journals. `key_of` has each spelling's key.
    pub(super) fn join_citing(&mut self, corpus: &Corpus, key_of: &[usize], usages: &[Usage]) {
        let keys = |journal: &super::corpus::Names| journal.all().map(|spelling| key_of[spelling]);
        let (mut same, mut isos) = (BTreeSet::new(), BTreeSet::new());
        let mut by_issn = BTreeMap::<u32, BTreeSet<usize>>::new();
        for record in &corpus.records {
            for journal in &record.journals {
                let [title, name, iso] = keys(journal);
                let group = &mut self.groups[name];
                group.is_citing = true;
                group.is_regular |= journal.is_abbreviated;
                group.abbreviation = group.abbreviation.or(journal.is_abbreviated.then_some(name));
                same.extend([(false, [name, title]), (true, [name, keys(&record.journals[0])[1]])]);
                isos.insert((iso, name));
                journal
                    .issns
                    .iter()
                    .flatten()
                    .for_each(|&issn| _ = by_issn.entry(issn).or_default().insert(name));
            }
        }
        let is_book = |key: usize| !self.groups[key].is_citing && usages[key].is_like_a_book();
        same.retain(|(_, [_, title])| !is_book(*title));
        isos.retain(|&(iso, _)| !is_book(iso));
        for (_, keys) in same {
            let [a, b] = self.of(keys).map(|group| group.abbreviation);
            if a.zip(b).is_none_or(|(a, b)| a == b) {
                self.join((keys, Evidence::Record));
            }
        }
        for names in by_issn.into_values().map(Vec::from_iter) {
            names.windows(2).for_each(|pair| self.join(([pair[0], pair[1]], Evidence::Issn)));
        }
        // Another journal, which has no record here, can have the same abbreviation.
        let contradicted =
            isos.iter().filter(|&&(iso, name)| usages[iso].support(&usages[name]).is_none());
        let contradicted: BTreeSet<usize> = contradicted.map(|pair| pair.0).collect();
        let isos: BTreeSet<[usize; 2]> =
            isos.into_iter().map(|(iso, name)| [iso, self.root(name)]).collect();
        let isos: Vec<[usize; 2]> = isos.into_iter().collect();
        for users in isos.chunk_by(|a, b| a[0] == b[0]) {
            if let [keys] = *users
                && !contradicted.contains(&keys[0])
                && !self.are_citing(keys)
            {
                self.join((keys, Evidence::Record));
            }
        }
    }

    /// Joins each of `names` to the one title that it fits and that the references bear out. Returns the pairs that
    /// are alike, and that the references neither bear out nor contradict.
    pub(super) fn join_cited(&mut self, names: &[Name<'_>], usages: &[Usage]) -> Vec<[usize; 2]> {
        for &Name { key, text } in names {
            let is_abbreviation = text.len() <= LONGEST && !text.contains(char::is_lowercase);
            let root = self.root(key);
            self.groups[root].is_regular |= is_abbreviation && usages[key].references >= REGULAR;
        }
        let mut alike = resembling(names);
        for (&Name { key, .. }, titles) in candidates(names) {
            let mut supported = Vec::new();
            for Candidate { title, fit, is_commoner } in titles {
                alike.extend((is_commoner || fit == Likeness::Clear).then_some([key, title]));
                let support = usages[key].support(&usages[title]).unwrap_or_default();
                // One volume can agree by luck, and one work can be miscited. So a doubtful fit needs two, if it has them.
                let least = if fit == Likeness::Clear { 1 } else { 2 };
                let is_enough = support.volumes >= least
                    || support.works >= least.min(usages[key].references.max(1));
                supported.extend(is_enough.then_some((support, title)));
            }
            let Some(&(best, title)) = supported.iter().max() else { continue };
            // A title stands far ahead of its own misspellings. Any nearer rival leaves the name in doubt.
            let is_near = |rival: Support| match best.works {
                0 => 2 * rival.volumes > best.volumes,
                works => 2 * rival.works > works,
            };
            let is_alone = supported
                .iter()
                .all(|&(rival, other)| !is_near(rival) || self.root(other) == self.root(title));
            let keys = [key, title];
            let are_regular = self.of(keys).iter().all(|group| group.is_regular);
            if is_alone && !self.are_citing(keys) && (best.works > 0 || !are_regular) {
                let evidence = if best.works > 0 {
                    Evidence::Works(best.works)
                } else {
                    Evidence::Volumes(best.volumes)
                };
                self.join((keys, evidence));
            }
        }
        alike.retain(|&[a, b]| !self.are_citing([a, b]) && usages[a].support(&usages[b]).is_some());
        alike
    }
}
