//! Which names look as if they were short for which titles. That alone joins none of them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::names::{Likeness, Stem};

/// Of the names with the same initials, only the most cited are compared.
const COMPARED: usize = 300;

/// One spelling, which stands for all with its key.
pub(super) struct Name<'a> {
    pub(super) key: usize,
    pub(super) text: &'a str,
}

/// A title that a name fits.
pub(super) struct Candidate {
    pub(super) title: usize,
    pub(super) fit: Likeness,
    pub(super) is_commoner: bool,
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
            Some(Candidate { title: names[*title].key, fit, is_commoner: *title < place })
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
