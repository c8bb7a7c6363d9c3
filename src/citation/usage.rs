//! How the references use a name, and whether two names are used as one journal's would be.

use std::collections::{BTreeMap, BTreeSet};

use super::reference::{Locator, Volume};

/// In a large export, a few references name the wrong one of two like journals. So what two names have in common must
/// be this share of their DOIs, or of the references to the rarer name.
const BEYOND_SLIPS: f64 = 0.1;

/// What the references to one name have in them.
#[derive(Clone, Default)]
pub(super) struct Usage {
    pub(super) references: usize,
    volumes: BTreeSet<Volume>,
    /// By each of the two ways to know a work.
    works: [BTreeSet<u64>; 2],
    /// With the references that have each.
    doi_stems: BTreeMap<u64, usize>,
}

/// What speaks for two names being one journal. The first field counts most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Support {
    /// The works that are cited under both.
    pub(super) works: usize,
    /// The volumes of the one that the other's numbering gives too.
    pub(super) volumes: usize,
}

impl Usage {
    pub(super) fn add(&mut self, locator: &Locator) {
        self.references += 1;
        self.volumes.extend(locator.volume);
        self.works.iter_mut().zip(locator.works).for_each(|(works, work)| works.extend(work));
        locator.doi_stem.into_iter().for_each(|stem| *self.doi_stems.entry(stem).or_default() += 1);
    }

    /// Whether it is cited, and never with a volume or a DOI.
    pub(super) fn is_like_a_book(&self) -> bool {
        self.references > 0 && self.volumes.is_empty() && self.works[0].is_empty()
    }

    /// `None` if the two are different journals, going by their DOIs or by their volumes and years.
    pub(super) fn support(&self, other: &Self) -> Option<Support> {
        if self.shared_dois(other).is_some_and(|share| share < BEYOND_SLIPS) {
            return None;
        }
        // The name with fewer volumes is compared with the one whose numbering is better known.
        let (few, many) =
            if self.volumes.len() <= other.volumes.len() { (self, other) } else { (other, self) };
        let (mut agreeing, mut conflicting) = (0, 0);
        for &own in &few.volumes {
            let distance = |b: &&Volume| (b.year.abs_diff(own.year), b.number.abs_diff(own.number));
            let Some(&nearest) = many.volumes.iter().min_by_key(distance) else { break };
            agreeing += usize::from(
                own.year.wrapping_sub(own.number) == nearest.year.wrapping_sub(nearest.number),
            );
            conflicting += usize::from(conflict(own, nearest));
        }
        // A reference can have a wrong volume, but among dozens, one also agrees by luck.
        let volumes = if agreeing > 2 * conflicting && 3 * agreeing >= few.volumes.len() {
            agreeing
        } else {
            0
        };
        let shared = |way: usize| self.works[way].intersection(&other.works[way]).count();
        let (works, rarer) = (shared(0).max(shared(1)), self.references.min(other.references));
        let works =
            if volumes > 0 || works as f64 >= BEYOND_SLIPS * rarer as f64 { works } else { 0 };
        (2 * conflicting < few.volumes.len().max(1)).then_some(Support { works, volumes })
    }

    /// How far the two names' shares of each start of a DOI overlap, from 0 to 1; `None` unless both have DOIs.
    fn shared_dois(&self, other: &Self) -> Option<f64> {
        let [own, theirs] =
            [self, other].map(|usage| usage.doi_stems.values().sum::<usize>() as f64);
        let shared = self.doi_stems.iter().filter_map(|(stem, &count)| {
            Some((count as f64 / own).min(*other.doi_stems.get(stem)? as f64 / theirs))
        });
        (own * theirs > 0.0).then(|| shared.sum())
    }
}

/// Whether one journal could not have both volumes. Few add more than two a year, or an eighth of those that they have.
fn conflict(a: Volume, b: Volume) -> bool {
    let yearly = (a.number.max(b.number) / 8).max(2);
    let is_forward = (a.year < b.year) == (a.number < b.number);
    let years = if is_forward { a.year.abs_diff(b.year) } else { 0 };
    a.number.abs_diff(b.number) > yearly.saturating_mul(years + 1)
}
