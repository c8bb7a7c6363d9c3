//! The communities that several runs agree on.
//!
//! A node is described by its label in each run, and those descriptions are clustered by k-means.
//! Its centres are just tables of labels against labels, so the points are never written out.

use nalgebra::DMatrix;

use super::estimate::{Estimate, Votes};
use super::labels::count_labels;
use super::memberships::Memberships;
use super::tuning::{CONSENSUS_STARTS, CONSENSUS_STEPS};
use crate::embed::Component;
use crate::error::Result;
use crate::progress::Stage;
use crate::side::Both;
use crate::support::{parallel, random, renumber};

/// How often to run, and from which seed.
#[derive(Clone, Copy)]
pub(crate) struct Runs {
    pub(crate) seed: u64,
    /// `None` is a single run, with no consensus.
    pub(crate) consensus: Option<usize>,
}

/// The estimates of `run(seed)` on `component`, or those that its runs agree on, and what else each run gave.
pub(crate) fn consensus<T: Send>(
    runs: Runs,
    component: &Component,
    run: impl Fn(u64) -> Result<(Both<Estimate>, T)> + Sync,
) -> Result<(Both<Estimate>, Vec<T>)> {
    /// Runs on a small network cannot keep several threads busy, so this many go side by side. Not under a
    /// callback, though, which must be able to stop the work at once.
    const AT_ONCE: usize = 16;
    let Some(total) = runs.consensus else {
        return run(runs.seed).map(|(estimates, rest)| (estimates, vec![rest]));
    };
    let Component { packed, observer, .. } = component;
    let at_once = if packed.is_large(AT_ONCE / 2) || observer.is_present() { 1 } else { AT_ONCE };
    let (mut all, mut rests) = (Both::<Vec<Memberships>>::default(), Vec::new());
    observer.report(Stage::Repeating, 0, Some(total))?;
    for numbers in parallel::ranges(total, at_once) {
        // Neighbouring seeds must not share runs, or their results would agree for no reason.
        let seeds = numbers.map(|number| random::derive(runs.seed, number as u64));
        for found in parallel::map(if at_once > 1 { usize::MAX } else { 0 }, seeds, &run) {
            let (estimates, rest) = found?;
            all.rows.push(estimates.rows.posteriors);
            all.cols.push(estimates.cols.posteriors);
            rests.push(rest);
            observer.report(Stage::Repeating, rests.len(), Some(total))?;
        }
    }
    Ok((all.map(|posteriors| combine(&posteriors)), rests))
}

fn combine(posteriors: &[Memberships]) -> Estimate {
    let runs: Vec<Vec<usize>> = posteriors.iter().map(Memberships::labels).collect();
    let (nodes, share) = (runs[0].len(), 1.0 / runs.len() as f64);
    // For each run, the share of each of its communities that lies in each agreed one.
    let matches = |agreed: &[usize]| -> Vec<DMatrix<f64>> {
        let of_run = |(run, posteriors): (&Vec<usize>, &Memberships)| {
            let mut table = crossed(agreed, run, posteriors.count);
            table.column_iter_mut().for_each(|mut column| column /= column.sum().max(1.0));
            table
        };
        runs.iter().zip(posteriors).map(of_run).collect()
    };
    let tables = matches(&cluster(&runs));
    let posteriors = Memberships::from_fn(nodes, tables[0].nrows(), |node, agreed| {
        let of_run = |(table, run): (&DMatrix<f64>, &Memberships)| -> f64 {
            (0..run.count).map(|c| table[(agreed, c)] * f64::from(run.get(node, c))).sum()
        };
        (share * tables.iter().zip(posteriors).map(of_run).sum::<f64>()) as f32
    });
    let labels = posteriors.labels();
    let tables = matches(&labels);
    let stability = |node: usize| {
        let kept = tables.iter().zip(&runs).map(|(table, run)| table[(labels[node], run[node])]);
        kept.sum::<f64>() / runs.len() as f64
    };
    let stability = parallel::tabulate(runs.len(), nodes, stability);
    Estimate::agreed(posteriors, Votes { stability, runs })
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
    for _ in 0..CONSENSUS_STEPS {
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
