//! The level to show first, where gains fade smoothly and the likelihood has no answer.

use nalgebra::{DMatrix, DVector};

use super::merger::{Group, Merger};
use super::tuning::{ELBOW, PLATEAU, POLISHED};

/// How many of one side's fine communities to keep, up to `most`. `profiles` has a column for each, with its
/// weight into the other side's.
///
/// Two curves are followed as they are merged. Modularity peaks at the broad groups, but cannot see
/// more than a few. Information, against the log of the count, has an elbow where many groups stand
/// out alike. The finer of the two answers is taken.
pub(super) fn main_count(profiles: &DMatrix<f64>, most: usize) -> usize {
    let shares = profiles / profiles.sum();
    let margins = shares.column_sum();
    let atoms = Group::of_columns(&shares);
    let (mut merger, finest) = (Merger::new(atoms.clone()), atoms.len());
    let value = |groups: &[Group]| groups.iter().map(|group| group.value).sum::<f64>();
    // From the finest level to two communities: the count, its modularity and the information lost.
    let mut levels = Vec::new();
    while let Some((pair, _)) = merger.cheapest(|_, _| true) {
        let groups = &merger.groups;
        levels.push((groups.len(), modularity(groups, &margins), value(&atoms) - value(groups)));
        merger.join(pair);
        if merger.groups.len() <= POLISHED {
            merger.polish(&atoms);
        }
    }
    let lost = value(&atoms) - value(&merger.groups);
    levels.retain(|level| level.0 <= most);
    let height = |&(count, _, lost_here): &(usize, f64, f64)| {
        1.0 - lost_here / lost - libm::log(count as f64) / libm::log(finest as f64)
    };
    let broad = levels.iter().max_by(|a, b| a.1.total_cmp(&b.1)).and_then(|&(count, peak, _)| {
        // Merging two of K equal and clear communities costs 2 / K², which must not pass for flat.
        // A peak beyond the broad levels is that of many clear communities, some of them small.
        let flat = if count > POLISHED { 0.0 } else { PLATEAU.min(0.5 / (count * count) as f64) };
        let least = peak - peak.abs() * flat;
        levels.iter().rfind(|level| level.1 >= least)
    });
    let elbow = levels.iter().filter(|&level| height(level) > ELBOW);
    let elbow = elbow.max_by(|a, b| height(a).total_cmp(&height(b)));
    broad.into_iter().chain(elbow).map(|level| level.0).max().unwrap_or(1)
}

/// Barber's, with each community of the other side in the module that suits it best.
fn modularity(groups: &[Group], margins: &DVector<f64>) -> f64 {
    let mut best = vec![f64::MIN; margins.len()];
    for Group { profile, .. } in groups {
        let total: f64 = profile.iter().sum();
        for ((best, share), margin) in best.iter_mut().zip(profile).zip(margins) {
            *best = best.max(share - total * margin);
        }
    }
    best.iter().sum()
}
