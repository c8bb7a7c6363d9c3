//! Which spellings are the same journal, and what to call it.
//!
//! | evidence | joins |
//! |---|---|
//! | the same `names::key` | always |
//! | a record's title and abbreviation, or one paper's journal in both databases | unless the Web of Science abbreviates them differently |
//! | an ISO abbreviation, or one of the `abbreviations` that fit a single title | unless both are citing journals |
//! | the user's alias | always |
//!
//! Names that only resemble each other are not joined, but offered as aliases.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};

use super::abbreviations::{Candidate, Name, candidates, resembling};
use super::names::{Likeness, key, preprint_server};
use super::reference::Kind;
use super::{Corpus, endings};
use crate::network::Interner;

/// Journals are numbered in order of name, so that the order of the records does not matter.
pub(super) struct Identities {
    /// For each of the corpus's spellings. A guess that names nothing known has none.
    pub(super) journal_of: Vec<Option<u32>>,
    pub(super) names: Vec<String>,
    /// The journal of each name that the user gave, if the records have it.
    pub(super) given: Vec<Option<u32>>,
    /// Pairs of journals that resemble each other.
    pub(super) likely: Vec<[u32; 2]>,
}

/// How good a claim a spelling has to be its journal's name, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Unused,
    /// In this many references.
    Cited(usize),
    Title,
    Abbreviation,
    /// The target of an alias: whether no other alias renames it in turn, and the alias's position.
    Alias(bool, usize),
}

impl Identities {
    /// `given` are the names that the user wants to look up.
    pub(super) fn new(corpus: &Corpus, given: &[&str]) -> Self {
        let (spellings, mut claims, is_known) = resolved(corpus);
        let mut keys = Interner::default();
        let key_of: Vec<usize> =
            spellings.iter().map(|name| keys.number(&key(name)) as usize).collect();
        let mut groups = Groups::new(keys.len());
        key_of.iter().zip(is_known).for_each(|(&key, is_known)| groups.0[key].is_known |= is_known);
        join_citing(corpus, &key_of, &mut groups);
        let likely = join_abbreviations(corpus, (&spellings, &key_of), &mut claims, &mut groups);

        let mut key_of_name = |name: &str, groups: &mut Groups| {
            let key = keys.number(&key(name)) as usize;
            groups.grow(keys.len());
            key
        };
        let spelling = |at: usize| (key_of[at], claims[at], spellings[at]);
        let mut named: Vec<(usize, Claim, &str)> = (0..key_of.len()).map(spelling).collect();
        let given: Vec<usize> = given.iter().map(|name| key_of_name(name, &mut groups)).collect();
        let is_given_known: Vec<bool> = given.iter().map(|&key| groups.of(key).is_known).collect();
        let renames = corpus.aliases.iter().map(|(name, journal)| (key(name), key(journal)));
        let renamed: HashSet<String> =
            renames.filter(|(name, journal)| name != journal).map(|(name, _)| name).collect();
        for (position, (name, journal)) in corpus.aliases.iter().enumerate() {
            let (name, target) =
                (key_of_name(name, &mut groups), key_of_name(journal, &mut groups));
            groups.join(name, target, |_, _| true);
            named.push((target, Claim::Alias(!renamed.contains(&key(journal)), position), journal));
        }

        let mut best = vec![None; groups.0.len()];
        for (key, claim, name) in named {
            let best = &mut best[groups.root(key)];
            *best = (*best).max(Some((claim, Reverse(name))));
        }
        let mut named: Vec<(&str, usize)> =
            best.iter().zip(0..).filter_map(|(best, group)| Some(((*best)?.1.0, group))).collect();
        named.retain(|&(_, group)| groups.0[group].is_known);
        named.sort_unstable();
        let mut numbers = vec![None; groups.0.len()];
        named.iter().zip(0..).for_each(|(&(_, group), number)| numbers[group] = Some(number));
        let mut number = |key: usize| numbers[groups.root(key)];
        let journal_of = key_of.iter().map(|&key| number(key)).collect();
        let given = given.into_iter().zip(is_given_known);
        let given = given.map(|(key, is_known)| number(key).filter(|_| is_known)).collect();
        let likely = likely.into_iter().filter_map(|[a, b]| Some([number(a)?, number(b)?]));
        let names = named.iter().map(|(name, _)| (*name).to_owned()).collect();
        Self { journal_of, names, given, likely: likely.filter(|[a, b]| a != b).collect() }
    }
}

/// Each spelling as a name, its claim, and whether it is more than a guess.
fn resolved(corpus: &Corpus) -> (Vec<&str>, Vec<Claim>, Vec<bool>) {
    let mut spellings: Vec<&str> = corpus.spellings.iter().collect();
    let (mut counts, mut claims) = (vec![0; spellings.len()], vec![Claim::Unused; spellings.len()]);
    let (mut is_known, mut tails) = (vec![false; spellings.len()], BTreeSet::new());
    for record in &corpus.records {
        for journal in &record.journals {
            let claim = if journal.is_abbreviated { Claim::Abbreviation } else { Claim::Title };
            claims[journal.name as usize] = claim.max(claims[journal.name as usize]);
            journal.all().into_iter().for_each(|spelling| is_known[spelling] = true);
        }
        for &(kind, spelling, _) in record.sources.iter().filter(|source| source.0 != Kind::Guess) {
            counts[spelling as usize] += 1;
            is_known[spelling as usize] = true;
            tails.extend((kind == Kind::Tail).then_some(spelling as usize));
        }
    }
    let titles =
        corpus.records.iter().flat_map(|record| &record.journals).flat_map(|journal| journal.all());
    let titles: BTreeSet<usize> = titles.collect();
    tails.retain(|tail| !titles.contains(tail));
    let titles: HashSet<String> = titles.into_iter().map(|title| key(spellings[title])).collect();
    let sources =
        endings::sources(&tails.iter().map(|&tail| spellings[tail]).collect::<Vec<_>>(), &titles);
    tails.into_iter().zip(sources).for_each(|(tail, source)| spellings[tail] = source);
    spellings.iter_mut().for_each(|name| *name = preprint_server(name).unwrap_or(name));

    // Many tails end in one name, whose claim is their sum.
    let mut names = Interner::default();
    let numbers: Vec<usize> = spellings.iter().map(|name| names.number(name) as usize).collect();
    let mut totals = vec![0; names.len()];
    numbers.iter().zip(counts).for_each(|(&name, count)| totals[name] += count);
    for (claim, name) in claims.iter_mut().zip(numbers).filter(|(_, name)| totals[*name] > 0) {
        *claim = Claim::Cited(totals[name]).max(*claim);
    }
    (spellings, claims, is_known)
}

fn join_citing(corpus: &Corpus, key_of: &[usize], groups: &mut Groups) {
    let keys = |journal: &super::corpus::Names| journal.all().map(|spelling| key_of[spelling]);
    let (mut same, mut isos) = (BTreeSet::new(), BTreeSet::new());
    for record in &corpus.records {
        for journal in &record.journals {
            let [title, name, iso] = keys(journal);
            groups.0[name].is_citing = true;
            groups.0[name].abbreviation =
                groups.0[name].abbreviation.or(journal.is_abbreviated.then_some(name));
            same.extend([(false, name, title), (true, name, keys(&record.journals[0])[1])]);
            isos.insert((iso, name));
        }
    }
    for (_, a, b) in same {
        groups.join(a, b, |a, b| a.abbreviation.zip(b.abbreviation).is_none_or(|(a, b)| a == b));
    }
    let isos: BTreeSet<(usize, usize)> =
        isos.into_iter().map(|(iso, name)| (iso, groups.root(name))).collect();
    let isos: Vec<(usize, usize)> = isos.into_iter().collect();
    for users in isos.chunk_by(|a, b| a.0 == b.0) {
        if let [(iso, name)] = *users {
            groups.join(iso, name, Group::can_be);
        }
    }
}

/// Returns the keys of the journals that are only alike. A joined abbreviation loses its claim to be the name.
fn join_abbreviations(
    corpus: &Corpus,
    (spellings, key_of): (&[&str], &[usize]),
    claims: &mut [Claim],
    groups: &mut Groups,
) -> Vec<[usize; 2]> {
    let mut volumes = vec![BTreeSet::new(); groups.0.len()];
    for &(_, spelling, volume) in corpus.records.iter().flat_map(|record| &record.sources) {
        volumes[key_of[spelling as usize]].extend(volume);
    }
    // Each key's spelling with the best claim stands for it.
    let mut ranked: Vec<usize> = (0..key_of.len()).collect();
    ranked.sort_by_key(|&at| (Reverse(claims[at]), spellings[at]));
    let mut is_seen = vec![false; groups.0.len()];
    ranked.retain(|&at| {
        groups.of(key_of[at]).is_known && !std::mem::replace(&mut is_seen[key_of[at]], true)
    });
    let name =
        |at: usize| Name { key: key_of[at], text: spellings[at], volumes: &volumes[key_of[at]] };
    let names: Vec<Name<'_>> = ranked.into_iter().map(name).collect();

    let (mut likely, mut is_short) = (Vec::new(), vec![false; groups.0.len()]);
    for (&Name { key, text, volumes: own }, mut titles) in candidates(&names) {
        let is_likely = |title: &&Candidate| title.is_commoner || title.fit > Likeness::Doubtful;
        likely.extend(titles.iter().filter(is_likely).map(|title| [key, title.title]));
        let most = titles.iter().filter_map(|title| title.shared).max().unwrap_or(0);
        titles.retain(|title| title.shared.is_some_and(|shared| most == 0 || 2 * shared > most));
        // A journal is not the book that has the same words.
        titles
            .retain(|t| t.fit != Likeness::Same || own.is_empty() || !volumes[t.title].is_empty());
        let roots: BTreeSet<usize> = titles.iter().map(|title| groups.root(title.title)).collect();
        if let Some(&Candidate { title, fit, .. }) = titles.iter().max_by_key(|title| title.fit)
            && roots.len() == 1
            && (fit > Likeness::Doubtful || most > 0)
        {
            groups.join(key, title, Group::can_be);
            let is_marked =
                fit == Likeness::Abbreviated || (fit == Likeness::Doubtful && text.contains('.'));
            is_short[key] = is_marked && groups.root(key) == groups.root(title);
        }
    }
    for (claim, &key) in claims.iter_mut().zip(key_of) {
        *claim = if is_short[key] && *claim < Claim::Title { Claim::Unused } else { *claim };
    }
    likely.extend(resembling(&names));
    likely.retain(|&[a, b]| groups.of(a).can_be(&groups.of(b)));
    likely
}

#[derive(Clone, Copy)]
struct Group {
    parent: usize,
    /// Whether a record has it as a journal, or as the source of a reference with a year.
    is_known: bool,
    is_citing: bool,
    /// The key of its abbreviation in the Web of Science.
    abbreviation: Option<usize>,
}

impl Group {
    /// Whether weak evidence is enough to join them.
    fn can_be(&self, other: &Self) -> bool {
        !(self.is_citing && other.is_citing)
    }
}

/// A forest of keys, in which each tree is one journal.
struct Groups(Vec<Group>);

impl Groups {
    fn new(keys: usize) -> Self {
        let mut groups = Self(Vec::new());
        groups.grow(keys);
        groups
    }

    fn grow(&mut self, keys: usize) {
        let alone =
            |parent| Group { parent, is_known: false, is_citing: false, abbreviation: None };
        self.0.extend((self.0.len()..keys).map(alone));
    }

    fn root(&mut self, mut key: usize) -> usize {
        while self.0[key].parent != key {
            self.0[key].parent = self.0[self.0[key].parent].parent;
            key = self.0[key].parent;
        }
        key
    }

    fn of(&mut self, key: usize) -> Group {
        let root = self.root(key);
        self.0[root]
    }

    fn join(&mut self, a: usize, b: usize, is_allowed: impl Fn(&Group, &Group) -> bool) {
        let (a, b) = (self.of(a), self.of(b));
        if is_allowed(&a, &b) {
            let (is_known, is_citing) = (a.is_known || b.is_known, a.is_citing || b.is_citing);
            self.0[a.parent].parent = b.parent;
            self.0[b.parent] =
                Group { is_known, is_citing, abbreviation: b.abbreviation.or(a.abbreviation), ..b };
        }
    }
}
