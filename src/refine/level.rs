//! The level to show first, where gains fade smoothly and the likelihood has no answer.

use nalgebra::{DMatrix, DVector};

use super::merger::{Group, Merger};
use super::tuning::{ELBOW, PLATEAU};

/// How many of one side's fine communities to keep, up to `most`. `profiles` has a column for each, with its
/// weight into the other side's.
///
/// Two curves are followed as they are merged. Modularity peaks at the broad groups, but cannot see
/// more than a few. Information, against the log of the count, has an elbow where many groups stand
/// out alike. The finer of the two answers is taken.
pub(super) fn main_count(profiles: &DMatrix<f64>, most: usize) -> usize {
    let shares = profiles / profiles.sum();
    let margins = shares.column_sum();
    let mut merger = Merger::new(Group::of_columns(&shares));
    let finest = merger.groups.len();
    // From the finest level to two communities: the count, its modularity and the information lost.
    let (mut levels, mut lost) = (Vec::new(), 0.0);
    while let Some((pair, loss)) = merger.cheapest(|_, _| true) {
        levels.push((merger.groups.len(), modularity(&merger.groups, &margins), lost));
        lost += loss;
        merger.join(pair);
    }
    levels.retain(|level| level.0 <= most);
    let height = |&(count, _, lost_here): &(usize, f64, f64)| {
        1.0 - lost_here / lost - libm::log(count as f64) / libm::log(finest as f64)
    };
    let peak = levels.iter().fold(0.0, |peak, level| level.1.max(peak));
    let broad = levels.iter().rfind(|level| level.1 >= (1.0 - PLATEAU) * peak);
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
