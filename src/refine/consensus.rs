//! The communities that several runs agree on.
//!
//! A node is described by its label in each run, and those descriptions are clustered by k-means.
//! Its centres are just tables of labels against labels, so the points are never written out. A node's log-odds are
//! linear in its edges, so the mean of the runs' rules is a rule again. One step of it gives the final labels, which
//! its model therefore predicts.

use nalgebra::DMatrix;

use super::estimate::{Estimate, Step, Votes};
use super::labels::count_labels;
use super::memberships::Memberships;
use super::tuning::{CONSENSUS_STARTS, CONSENSUS_STEPS};
use super::weights::Transformed;
use crate::embed::Component;
use crate::error::{Result, invalid};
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
    posteriors: Vec<Memberships>,
    log_odds: Vec<DMatrix<f32>>,
    first: Option<Step>,
}

impl Results {
    fn push(&mut self, estimate: Estimate) {
        let (posteriors, log_odds, step) = estimate.into_run(self.first.is_none());
        self.posteriors.push(posteriors);
        self.log_odds.push(log_odds);
        self.first = self.first.take().or(step);
    }
}

/// The estimates of `run(seed)` on the weights that were `read`, or those that its runs agree on, and what else each run gave.
pub(crate) fn consensus<T: Send>(
    runs: Runs,
    read: &Transformed<'_>,
    run: impl Fn(u64) -> Result<(Both<Estimate>, T)> + Sync,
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
    observer.report(Stage::Repeating, 0, Some(total))?;
    for numbers in parallel::ranges(total, at_once) {
        // Neighbouring seeds must not share runs, or their results would agree for no reason.
        let seeds = numbers.map(|number| random::derive(runs.seed, number as u64));
        for found in parallel::map(if at_once > 1 { usize::MAX } else { 0 }, seeds, &run) {
            let (estimates, rest) = found?;
            all.rows.push(estimates.rows);
            all.cols.push(estimates.cols);
            rests.push(rest);
            observer.report(Stage::Repeating, rests.len(), Some(total))?;
        }
    }
    let agreed = Both::try_new(|side| {
        combine(read, side, std::mem::take(&mut all[side]), runs.is_numbered[side])
    });
    Ok((agreed?, rests))
}

fn combine(
    read: &Transformed<'_>,
    side: Side,
    results: Results,
    is_numbered: bool,
) -> Result<Estimate> {
    let Results { posteriors, log_odds, first } = results;
    let first = first.ok_or_else(|| invalid!("a consensus needs a run"))?;
    let runs: Vec<Vec<usize>> = posteriors.iter().map(Memberships::labels).collect();
    let agreed = if is_numbered { lloyd(&runs, runs[0].clone()).0 } else { cluster(&runs) };
    let count = count_labels(&agreed).max(if is_numbered { posteriors[0].count } else { 0 });
    // In each run, an agreed community has the mean log-odds of the communities that its nodes are in.
    let mut mean = DMatrix::zeros(log_odds[0].nrows(), count);
    for (run, log_odds) in runs.iter().zip(&log_odds) {
        for (nodes, mut sum) in
            crossed(&agreed, run, log_odds.ncols()).row_iter().zip(mean.column_iter_mut())
        {
            for (c, &shared) in nodes.iter().enumerate().filter(|c| *c.1 > 0.0) {
                let share = (shared / nodes.sum() / runs.len() as f64) as f32;
                sum.zip_apply(&log_odds.column(c), |sum, term| *sum += share * term);
            }
        }
    }
    // A community without nodes gets an intercept that is beyond any evidence.
    let intercept = mean.nrows() - 2;
    (0..count).filter(|c| !agreed.contains(c)).for_each(|c| mean[(intercept, c)] = -1e30);
    let mut estimate = Estimate::of_log_odds(read, side, &mean, first)?;

    let labels = estimate.posteriors.labels();
    // For each run, the share of each of its communities that lies in each agreed one.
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
