//! How the fields' shares and members changed over the years.
//!
//! A source has moved if the papers that cite it used to lean to one field, and from some period on lean to
//! another. References come in papers, so this is tested by shuffling the papers' years: a move must be clearer
//! than the clearest of any source in nearly every shuffle (Westfall and Young, 1993).

use nalgebra::{DMatrix, DVector};
use rand::seq::SliceRandom;

use super::extend::{Level, heaviest};
use crate::citation::Paper;
use crate::error::Result;
use crate::network::Roster;
use crate::side::Side;
use crate::support::{parallel, random};

/// The years are pooled into at most this many periods.
const PERIODS: usize = 8;
/// A move is reported if at most one shuffle gives any as clear, which is a level of 5%.
const SHUFFLES: usize = 39;
/// The fewest citing papers before a move, and after it.
const PAPERS: f64 = 5.0;

#[derive(Clone, Debug)]
pub(crate) struct Trend {
    /// Each period that has references: its name, their number, and each field's share of them.
    pub(crate) periods: Vec<(String, usize, Vec<f64>)>,
    pub(crate) moves: Vec<Moved>,
}

#[derive(Clone, Debug)]
pub(crate) struct Moved {
    pub(crate) node: usize,
    pub(crate) period: String,
    pub(crate) fields: [usize; 2],
    /// One less the p-value.
    pub(crate) certainty: f64,
}

/// The `papers` cite `sources`. `None` with fewer than two periods, or two fields.
pub(crate) fn trend(
    papers: &[Paper<'_>],
    sources: &[String],
    level: &Level,
    seed: u64,
) -> Result<Option<Trend>> {
    let dated =
        papers.iter().filter_map(|paper| Some((usize::from(paper.year?), &paper.cited[..])));
    let mut dated: Vec<(usize, &[u32])> = dated.filter(|paper| !paper.1.is_empty()).collect();
    dated.sort_unstable();
    let [first, last] = [dated.first(), dated.last()].map(|paper| paper.map_or(0, |paper| paper.0));
    let (labels, count) = (level.fit.cols().labels(), level.fit.cols().community_count());
    if first == last || count < 2 {
        return Ok(None);
    }
    // The latest period is a full one.
    let length = (last + 1 - first).div_ceil(PERIODS);
    let periods: Vec<usize> =
        dated.iter().map(|paper| PERIODS - 1 - (last - paper.0) / length).collect();
    let name = |period: usize| {
        let end = last - (PERIODS - 1 - period) * length;
        let start = (end + 1).saturating_sub(length).max(first);
        if start == end { start.to_string() } else { format!("{start} to {end}") }
    };
    let kept = Roster::new(level.network.names(Side::Col).to_vec());
    let nodes: Vec<Option<usize>> = sources.iter().map(|name| kept.node(name)).collect();
    let mut leading = heaviest(&level.network, Side::Col)?;
    leading.retain(|&node| labels[node].is_some());
    /// Lighter columns have too few edges to show a move.
    const LEADING: usize = 100;
    leading.truncate(LEADING);
    let mut places = vec![None; labels.len()];
    leading.iter().enumerate().for_each(|(place, &node)| places[node] = Some(place));

    // Fields x papers, and for each leading source, its papers and how often each cites it.
    let (mut counts, mut totals) = (DMatrix::zeros(count, dated.len()), [0; PERIODS]);
    let mut citers = vec![Vec::<(usize, f64)>::new(); leading.len()];
    for (paper, (_, cited)) in dated.iter().enumerate() {
        totals[periods[paper]] += cited.len();
        for node in cited.iter().filter_map(|&source| nodes[source as usize]) {
            labels[node].into_iter().for_each(|field| counts[(field, paper)] += 1.0);
            match places[node].map(|place| &mut citers[place]) {
                Some(own) if own.last().is_none_or(|last| last.0 != paper) => {
                    own.push((paper, 1.0))
                }
                own => {
                    own.and_then(|own| own.last_mut()).into_iter().for_each(|last| last.1 += 1.0)
                }
            }
        }
    }
    let sums = by_period(&counts, periods.iter().copied()).0;
    let shares = |t: usize| {
        (name(t), totals[t], sums.column(t).iter().map(|n| n / totals[t] as f64).collect())
    };
    let shares = (0..PERIODS).filter(|&period| totals[period] > 0).map(shares).collect();

    let source = |(&node, citers): (&usize, &Vec<(usize, f64)>)| {
        let (papers, field): (Vec<usize>, _) =
            (citers.iter().map(|c| c.0).collect(), labels[node].unwrap_or(0));
        let mut others = counts.select_columns(&papers);
        others.row_mut(field).iter_mut().zip(citers).for_each(|(count, citer)| *count -= citer.1);
        Source::new(field, papers, as_shares(others))
    };
    let sources: Vec<Source> = leading.iter().zip(&citers).map(source).collect();
    let all = as_shares(counts);
    let shifts = |periods: &[usize]| {
        let (sums, sizes) = by_period(&all, periods.iter().copied());
        let usual = sums.map_with_location(|_, period, sum| sum / sizes[period].max(1.0));
        sources.iter().map(|source| source.clearest(periods, &usual)).collect::<Vec<_>>()
    };
    let by_chance = parallel::map(SHUFFLES * all.len(), 0..SHUFFLES, |shuffle| {
        let mut shuffled = periods.clone();
        shuffled.shuffle(&mut random::stream(seed, shuffle as u64));
        shifts(&shuffled).into_iter().flatten().map(|shift| shift.0).fold(0.0, f64::max)
    });
    let moves = leading.into_iter().zip(shifts(&periods)).filter_map(|(node, shift)| {
        let (score, period, fields) = shift?;
        let beaten = by_chance.iter().filter(|&&chance| chance < score).count();
        let certainty = beaten as f64 / (SHUFFLES + 1) as f64;
        (beaten + 1 >= SHUFFLES).then(|| Moved { node, period: name(period), fields, certainty })
    });
    Ok(Some(Trend { moves: moves.collect(), periods: shares }))
}

fn as_shares(mut counts: DMatrix<f64>) -> DMatrix<f64> {
    counts.column_iter_mut().for_each(|mut paper| paper /= paper.sum().max(1.0));
    counts
}

/// The sum of the `columns` in each period, and their number.
fn by_period(
    columns: &DMatrix<f64>,
    periods: impl Iterator<Item = usize>,
) -> (DMatrix<f64>, [f64; PERIODS]) {
    let (mut sums, mut sizes) = (DMatrix::zeros(columns.nrows(), PERIODS), [0.0; PERIODS]);
    for (column, period) in columns.column_iter().zip(periods) {
        sums.column_mut(period).axpy(1.0, &column, 1.0);
        sizes[period] += 1.0;
    }
    (sums, sizes)
}

/// A leading source, seen through the papers that cite it.
struct Source {
    field: usize,
    papers: Vec<usize>,
    /// Fields x papers: their shares of each paper's other references. And the variance of each field's.
    shares: DMatrix<f64>,
    variances: DVector<f64>,
}

impl Source {
    fn new(field: usize, papers: Vec<usize>, shares: DMatrix<f64>) -> Self {
        Self { field, papers, variances: shares.column_variance(), shares }
    }

    /// The z-score of its clearest move into or out of its field, the period, and the two fields. `usual` are the
    /// shares of all papers in each period, so that a field's general rise moves no one.
    fn clearest(
        &self,
        periods: &[usize],
        usual: &DMatrix<f64>,
    ) -> Option<(f64, usize, [usize; 2])> {
        let (sums, sizes) =
            by_period(&self.shares, self.papers.iter().map(|&paper| periods[paper]));
        let excess = sums - usual.map_with_location(|_, period, share| share * sizes[period]);
        let shift = |period: usize| {
            let spans = [0..period, period..PERIODS].map(|span| {
                let papers: f64 = sizes[span.clone()].iter().sum();
                (papers, excess.columns_range(span).column_sum() / papers.max(1.0))
            });
            let [(early, before), (late, after)] = &spans;
            let (from, to) = (before.imax(), after.imax());
            let variance = (self.variances[from] + self.variances[to]) * (1.0 / early + 1.0 / late);
            let score = (after[to] - after[from] - before[to] + before[from]) / variance.sqrt();
            let is_own = from != to && [from, to].contains(&self.field);
            (is_own && early.min(*late) >= PAPERS && variance > 0.0).then_some((
                score,
                period,
                [from, to],
            ))
        };
        (1..PERIODS)
            .filter(|&period| sizes[period] > 0.0)
            .filter_map(shift)
            .max_by(|a, b| a.0.total_cmp(&b.0))
    }
}
