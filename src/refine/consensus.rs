//! The communities that several runs agree on, and how far the data bears them out.
//!
//! Each run fits the weights as they are, and again under its own random weights on the nodes. The first fits give the
//! labels, since resampling would blur faint communities. The second give the agreement and the stability.
//!
//! A node is described by its label in each run, and those descriptions are clustered by k-means. Its centres are just
//! tables of labels against labels, so the points are never written out.

use nalgebra::DMatrix;

use super::estimate::{Estimate, Votes};
use super::factor::Posteriors;
use super::labels::count_labels;
use super::memberships::Memberships;
use super::observations::Observations;
use super::tuning::{CONSENSUS_STARTS, MOST_SWEEPS};
use super::weights::Transformed;
use crate::embed::Component;
use crate::error::Result;
use crate::progress::Stage;
use crate::side::{Both, Side};
use crate::support::{parallel, random, renumber};

/// How often to run, and from which seed.
#[derive(Clone, Copy)]
pub(crate) struct Runs {
    pub(crate) seed: u64,
    /// `None` is a single run, with no consensus.
    pub(crate) consensus: Option<usize>,
    /// The sides on which every run gives a community the same number, which must be kept.
    pub(crate) is_numbered: Both<bool>,
}

/// What the runs gave on one side.
#[derive(Default)]
struct Results {
    labels: Vec<Vec<usize>>,
    /// The other side's communities that those were found against.
    evidence: Vec<Posteriors>,
    /// The labels on resampled weights.
    resampled: Vec<Vec<usize>>,
}

/// The estimates of `run(weights, seed)` on the weights that were `read`, or those that its runs agree on.
pub(crate) fn consensus(
    runs: Runs,
    read: &Transformed<'_>,
    run: impl Fn(&Transformed<'_>, u64) -> Result<Both<Estimate>> + Sync,
) -> Result<Both<Estimate>> {
    let first = |seed| Ok((run(read, seed)?, ()));
    Ok(consensus_with(runs, read, first, |weights, seed, ()| run(weights, seed))?.0)
}

/// The same where `run(seed)` finds something more, which is given for each run, and which its `rerun` on resampled
/// weights may use.
pub(crate) fn consensus_with<T: Send>(
    runs: Runs,
    read: &Transformed<'_>,
    run: impl Fn(u64) -> Result<(Both<Estimate>, T)> + Sync,
    rerun: impl Fn(&Transformed<'_>, u64, &T) -> Result<Both<Estimate>> + Sync,
) -> Result<(Both<Estimate>, Vec<T>)> {
    /// Runs on a small network cannot keep several threads busy, so this many go side by side. Not under a
    /// callback, though, which must be able to stop the work at once.
    const AT_ONCE: usize = 16;
    let Some(total) = runs.consensus else {
        return run(runs.seed).map(|(estimates, rest)| (estimates, vec![rest]));
    };
    let Component { packed, observer, .. } = read.component();
    let at_once = if packed.is_large(AT_ONCE / 2) || observer.is_present() { 1 } else { AT_ONCE };
    let (mut all, mut rests) = (Both::<Results>::default(), Vec::new());
    let (mut counts, mut unit) = (Both::default(), 1.0);
    observer.report(Stage::Repeating, 0, Some(total))?;
    for numbers in parallel::ranges(total, at_once) {
        // Neighbouring seeds must not share runs, or their results would agree for no reason.
        let seeds = numbers.map(|number| random::derive(runs.seed, number as u64));
        let both = |seed: u64| -> Result<_> {
            let (estimates, rest) = run(seed)?;
            let resampled = rerun(&read.resampled(!seed), seed, &rest)?;
            Ok((estimates, resampled.map(|estimate| estimate.posteriors.labels()), rest))
        };
        for found in parallel::map(if at_once > 1 { usize::MAX } else { 0 }, seeds, both) {
            let (estimates, mut resampled, rest) = found?;
            (counts, unit) =
                (Both::new(|side| estimates[side].posteriors.count), estimates.rows.unit());
            for (side, estimate) in Side::BOTH.into_iter().zip([estimates.rows, estimates.cols]) {
                all[side].labels.push(estimate.posteriors.labels());
                all[side].evidence.extend(estimate.into_evidence());
                all[side].resampled.push(std::mem::take(&mut resampled[side]));
            }
            rests.push(rest);
            observer.report(Stage::Repeating, rests.len(), Some(total))?;
        }
    }
    let data = read.observations(unit)?;
    let agreed = Both::try_new(|side| {
        let numbered = runs.is_numbered[side].then_some(counts[side]);
        combine((read, &data), side, std::mem::take(&mut all[side]), numbered)
    });
    Ok((agreed?, rests))
}

/// If all runs number their communities alike, `numbered` is how many there are.
fn combine(
    weights: (&Transformed<'_>, &Observations<'_>),
    side: Side,
    Results { labels: own, evidence, resampled: runs }: Results,
    numbered: Option<usize>,
) -> Result<Estimate> {
    let agreed = match numbered {
        Some(count) => Memberships::certain(&lloyd(&own, own[0].clone()).0, count),
        None => Memberships::from_labels(&cluster(&own)),
    };
    let mut estimate = Estimate::of_runs(weights, side, agreed, &evidence)?;

    let labels = estimate.posteriors.labels();
    // For each resampled run, the share of each of its communities that lies in each agreed one.
    let of_run = |run: &Vec<usize>| {
        let mut table = crossed(&labels, run, count_labels(run));
        table.column_iter_mut().for_each(|mut column| column /= column.sum().max(1.0));
        table
    };
    let tables: Vec<DMatrix<f64>> = runs.iter().map(of_run).collect();
    let stability = |node: usize| {
        let kept = tables.iter().zip(&runs).map(|(table, run)| table[(labels[node], run[node])]);
        kept.sum::<f64>() / runs.len() as f64
    };
    let stability = parallel::tabulate(runs.len(), labels.len(), stability);
    estimate.votes = Some(Votes { stability, runs });
    Ok(estimate)
}

/// The tightest clusters, starting from each run that has the median number of communities.
fn cluster(runs: &[Vec<usize>]) -> Vec<usize> {
    let mut starts = runs.to_vec();
    let counts: Vec<usize> = starts.iter_mut().map(|labels| renumber(labels)).collect();
    let mut sorted = counts.clone();
    sorted.sort_unstable();
    starts.retain(|labels| count_labels(labels) == sorted[sorted.len() / 2]);
    let results = starts.into_iter().take(CONSENSUS_STARTS).map(|start| lloyd(runs, start));
    results.max_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0).unwrap_or_default()
}

/// Lloyd's iteration from `labels`. Also gives how close the nodes are to their centres.
fn lloyd(runs: &[Vec<usize>], mut labels: Vec<usize>) -> (Vec<usize>, f64) {
    let mut closeness = 0.0;
    for _ in 0..MOST_SWEEPS {
        let center = |run: &Vec<usize>| {
            let mut table = crossed(&labels, run, count_labels(run));
            table.row_iter_mut().for_each(|mut row| row /= row.sum().max(1.0));
            table
        };
        let centers: Vec<DMatrix<f64>> = runs.iter().map(center).collect();
        let count = centers[0].nrows();
        let length = |c: usize| centers.iter().map(|table| table.row(c).norm_squared()).sum();
        let lengths: Vec<f64> = (0..count).map(length).collect();
        let nearest = parallel::tabulate(count * runs.len(), labels.len(), |node| {
            let near = |c: usize| {
                let shared = centers.iter().zip(runs).map(|(table, run)| table[(c, run[node])]);
                (c, 2.0 * shared.sum::<f64>() - lengths[c])
            };
            (0..count).map(near).fold((0, f64::MIN), |a, b| if b.1 > a.1 { b } else { a })
        });
        closeness = nearest.iter().map(|near| near.1).sum();
        let before = std::mem::replace(&mut labels, nearest.iter().map(|near| near.0).collect());
        if before == labels {
            break;
        }
    }
    (labels, closeness)
}

/// How many nodes have each pair of labels. `second` has up to `count`.
fn crossed(first: &[usize], second: &[usize], count: usize) -> DMatrix<f64> {
    let mut table = DMatrix::zeros(count_labels(first), count);
    first.iter().zip(second).for_each(|(&a, &b)| table[(a, b)] += 1.0);
    table
}
