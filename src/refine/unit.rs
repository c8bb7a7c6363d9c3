//! Step 3: the weight that counts as one observation.
//!
//! The Poisson likelihood takes its confidence from the size of the weights. The unit is their
//! variance over their mean around a block model, which for Poisson counts is one count. It scales
//! with the weights, so tf-idf scores, shares and money work as counts do.

use super::labels::Labels;
use super::observations::Observations;
use super::search::{finer, fittest};
use super::tuning::{BOLDNESS, LEAST_BINARY, MOST_PER_EDGE, REPAIR_SWEEPS, SMALL_NETWORK};
use super::weights::{Baseline, Dispersion, Read, Typical};
use crate::error::Result;

/// What the unit is wanted for. Where it is in doubt, the two err in opposite directions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Too large a unit makes EM lose real communities, so a typical edge is at least one
    /// observation.
    Labelling,
    /// Too small a unit makes noise pass for communities.
    Counting,
}

/// Measures the unit around the best of `starts`, after a few sweeps of EM. Without them, the misfit
/// of a rough start would pass for noise.
pub(crate) fn measure<'a>(
    read: &'a Read<'_>,
    starts: &[Labels],
    purpose: Purpose,
) -> Result<Observations<'a>> {
    let (network, observer) = (&read.component().packed, &read.component().observer);
    let unit =
        |labels: &Labels, purpose| around(&Baseline::new(network, labels), read.typical, purpose);
    let bold =
        Observations::new(network, unit(&starts[0], Purpose::Labelling) / BOLDNESS, observer);
    let mut repaired = fittest(&bold, starts, REPAIR_SWEEPS)?;
    if network.edges() < SMALL_NETWORK {
        let counts = repaired.counts();
        let mut fine = repaired.split(&bold, finer(&bold, counts), 0);
        fine.converge(&bold, REPAIR_SWEEPS)?;
        let mut rival = fine.merged(&bold, counts);
        rival.converge(&bold, REPAIR_SWEEPS)?;
        repaired.keep_better(&bold, rival);
    }
    Ok(Observations::new(network, unit(&repaired.labels(), purpose), observer))
}

/// A `dispersion` as the unit for [labelling](Purpose::Labelling).
pub(super) fn bounded(dispersion: f64, Typical { median, .. }: Typical) -> f64 {
    /// Keeps the log-odds of the heaviest node within the range of `f32`.
    const SMALLEST: f64 = 1e-15;
    dispersion.clamp(median / MOST_PER_EDGE, median).max(SMALLEST)
}

/// The unit, if the labels of `baseline` are right.
pub(super) fn around(baseline: &Baseline<'_>, typical: Typical, purpose: Purpose) -> f64 {
    let (Dispersion { pooled, pearson }, median) = (baseline.dispersion(), typical.median);
    let unit = bounded(pooled.max(pearson), typical);
    match purpose {
        Purpose::Labelling => unit,
        // An edge that is there or not varies by 1 − its chance, however well labels fit by luck.
        Purpose::Counting if typical.is_smallest => {
            let (n, m) = baseline.network.shape().map(|nodes| nodes as f64).pair();
            let absent = 1.0 - baseline.network.edges() as f64 / (n * m);
            let least = if median == 1.0 { absent.max(LEAST_BINARY) } else { median * absent };
            unit.max(pearson).max(least)
        }
        Purpose::Counting => unit.max(pearson),
    }
}
