//! Which names are short for which titles.
//!
//! A name is joined to a title that it fits if no other title does, and the volumes and years in their references
//! do not disagree. A doubtful fit needs a volume that both cite. Among several titles, one must have most such
//! volumes, as it does beside its own misspellings.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::names::{Likeness, Stem};
use super::reference::Volume;

/// Of the names with the same initials, only the most cited are compared.
const COMPARED: usize = 300;

/// One spelling, which stands for all with its key.
pub(super) struct Name<'a> {
    pub(super) key: usize,
    pub(super) text: &'a str,
    pub(super) volumes: &'a BTreeSet<Volume>,
}

/// A title that a name fits.
pub(super) struct Candidate {
    pub(super) title: usize,
    pub(super) fit: Likeness,
    pub(super) is_commoner: bool,
    /// The volumes that both cite; `None` if they disagree.
    pub(super) shared: Option<usize>,
}

/// The titles that each of `names` fits. Those come the most cited first, and these the longest first, so that a
/// half-abbreviated name is settled before any that is shorter still.
pub(super) fn candidates<'a>(names: &'a [Name<'a>]) -> Vec<(&'a Name<'a>, Vec<Candidate>)> {
    let (mut titles, mut shorts) = (BTreeMap::<String, Vec<(usize, Stem)>>::new(), Vec::new());
    for (place, name) in names.iter().enumerate() {
        for (form, stem) in Stem::forms(name.text).enumerate() {
            let initials = stem.initials(usize::MAX);
            let list = titles.entry(initials.clone()).or_default();
            if list.len() < COMPARED {
                shorts.extend((form == 0).then_some((place, initials, list.len())));
                list.push((place, stem));
            }
        }
    }
    let length =
        |place: usize| (names[place].text.matches(char::is_alphanumeric).count(), Reverse(place));
    shorts.retain(|short| titles[&short.1].len() > 1);
    shorts.sort_by_cached_key(|short| Reverse(length(short.0)));
    let of_name = |(place, initials, at): (usize, String, usize)| {
        let (list, name) = (&titles[&initials], &names[place]);
        let fitting = list.iter().filter_map(|(title, stem)| {
            let fit = list[at].1.fit(stem).filter(|_| length(*title) > length(place))?;
            let shared = shared(name.volumes, names[*title].volumes);
            Some(Candidate { title: names[*title].key, fit, is_commoner: *title < place, shared })
        });
        (name, fitting.collect())
    };
    shorts.into_iter().map(of_name).collect()
}

/// Each of the most cited names, with the keys of those before it that it resembles.
pub(super) fn resembling(names: &[Name<'_>]) -> Vec<[usize; 2]> {
    let (mut alike, mut pairs) = (BTreeMap::<String, Vec<(usize, Stem)>>::new(), Vec::new());
    for name in names {
        let stem = Stem::new(name.text);
        let list = alike.entry(stem.initials(2)).or_default();
        if list.len() < COMPARED {
            let others = list.iter().filter(|other| stem.resembles(&other.1));
            pairs.extend(others.map(|other| [name.key, other.0]));
            list.push((name.key, stem));
        }
    }
    pairs
}

/// `None` if most of the first's volumes could not be the second's.
fn shared(first: &BTreeSet<Volume>, second: &BTreeSet<Volume>) -> Option<usize> {
    let conflicts = first.iter().filter(|a| {
        let nearest =
            second.iter().min_by_key(|b| (b.year.abs_diff(a.year), b.number.abs_diff(a.number)));
        nearest.is_some_and(|b| {
            // Few journals add more than two volumes a year, or an eighth of those that they have.
            let yearly = (a.number.max(b.number) / 8).max(2);
            let is_forward = (a.year < b.year) == (a.number < b.number);
            let years = if is_forward { a.year.abs_diff(b.year) } else { 0 };
            a.number.abs_diff(b.number) > yearly.saturating_mul(years + 1)
        })
    });
    (2 * conflicts.count() <= first.len()).then(|| first.intersection(second).count())
}
