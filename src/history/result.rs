//! The communities of every period.

use std::fmt::{self, Display};

use nalgebra::DMatrix;

use super::moves::{Move, moves};
use super::nodes::{Appearances, matched};
use crate::blocks::BlockTable;
use crate::error::{Result, ensure};
use crate::fit::{Details, Fingerprint, Fit, Partition, destinations, leading, links};
use crate::side::{Both, Side};
use crate::support::plural;

/// The communities of a series of networks, from [`over_time`](crate::Pipeline::over_time). A community has
/// the same number in every period, and can be empty in some. It prints as a summary. With the `serde`
/// feature it can be stored.
///
/// ```
/// use biscore::{BiScore, Side, input};
///
/// let year = |bo_plays| input::edges([
///     ("ann", "chess", 30), ("ann", "go", 20), ("bo", bo_plays, 40),
///     ("cy", "polo", 30), ("cy", "golf", 20), ("cy", "go", 1),
/// ]);
/// let periods = [year("chess")?, year("chess")?, year("polo")?];
/// let history = BiScore::new(2, 2).over_time().fit(&periods)?.with_times(2021..=2023)?;
/// assert_eq!(history.at(0).rows().label_of("bo"), history.at(0).rows().label_of("ann"));
///
/// let moved = &history.moves(Side::Row)[0];
/// assert_eq!((moved.name(), &*history.times()[moved.period()]), (Some("bo"), "2023"));
/// assert!(moved.certainty() > 0.99);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    pub(super) fits: Vec<Fit>,
    pub(super) times: Vec<String>,
    /// For each period but the last, the nodes that are expected to go from each community to each.
    pub(super) flows: Both<Vec<DMatrix<f64>>>,
    moves: Both<Vec<Move>>,
    /// What every period after the last has.
    nothing: Fit,
}

impl History {
    /// There must be a fit, and all must have the same numbers of communities.
    pub(super) fn new(fits: Vec<Fit>, flows: Both<Vec<DMatrix<f64>>>) -> Result<Self> {
        let nobody = |side| {
            Partition::numbered(Vec::new(), Vec::new(), fits[0].side(side).community_count())
        };
        let (nothing, times) = (
            Fit::new(Both::new(nobody), Fingerprint::EMPTY, None, Details::default()),
            (0..fits.len()).map(|t| t.to_string()).collect(),
        );
        let mut history = Self { fits, times, flows, moves: Both::default(), nothing };
        for side in Side::BOTH {
            history.moves[side] = moves(&history.fits, side, &history.appearances(side)?);
        }
        Ok(history)
    }

    /// Where each node has a label.
    pub(crate) fn appearances(&self, side: Side) -> Result<Appearances> {
        let partitions = || self.fits.iter().map(|fit| fit.side(side));
        let (numbers, nodes) = matched(
            side,
            &partitions().map(|p| (p.labels.len(), p.roster.as_ref())).collect::<Vec<_>>(),
        )?;
        let seen = |(numbers, p): (Vec<u32>, &Partition)| {
            numbers.into_iter().zip(&p.labels).map(|(n, l)| l.map(|_| n)).collect()
        };
        Ok(Appearances::new(
            nodes,
            &numbers.into_iter().zip(partitions()).map(seen).collect::<Vec<_>>(),
        ))
    }

    /// The fit of one period's network, with posteriors that draw on all periods. A period after the last
    /// has no nodes.
    pub fn at(&self, period: usize) -> &Fit {
        self.fits.get(period).unwrap_or(&self.nothing)
    }

    /// The fits of all periods.
    pub fn fits(&self) -> &[Fit] {
        &self.fits
    }

    /// What the summary, the CSV and the figure call the periods: 0, 1, …, unless they have been named.
    pub fn times(&self) -> &[String] {
        &self.times
    }

    /// Names the periods.
    ///
    /// # Errors
    ///
    /// There is not one name for each.
    pub fn with_times(mut self, times: impl IntoIterator<Item: Display>) -> Result<Self> {
        self.times =
            times.into_iter().take(self.fits.len() + 1).map(|time| time.to_string()).collect();
        ensure!(
            self.times.len() == self.fits.len(),
            "there must be a time for each of the {} periods",
            self.fits.len()
        );
        Ok(self)
    }

    /// Every change of a node's likeliest community, in order of time, and within a period the surest first.
    pub fn moves(&self, side: Side) -> &[Move] {
        &self.moves[side]
    }

    /// The chance that a node in the community of a row is, a period later, in that of a column, over all
    /// steps. A community that no node was in keeps its members.
    pub fn transitions(&self, side: Side) -> DMatrix<f64> {
        chances(self.all_flows(side))
    }

    /// As [`transitions`](Self::transitions), for the step from `period` to the next; `None` if there is none.
    pub fn transitions_from(&self, side: Side, period: usize) -> Option<DMatrix<f64>> {
        self.flows[side].get(period).cloned().map(chances)
    }

    /// The chance that a node changes its community in one step.
    pub fn switching(&self, side: Side) -> f64 {
        let flows = self.all_flows(side);
        ((flows.sum() - flows.trace()) / flows.sum().max(f64::MIN_POSITIVE)).max(0.0)
    }

    fn all_flows(&self, side: Side) -> DMatrix<f64> {
        let count = self.nothing.side(side).community_count();
        self.flows[side].iter().fold(DMatrix::zeros(count, count), |sum, flows| sum + flows)
    }

    /// The most typical names of a community, in the last period in which it is at least half as large as it
    /// ever was.
    pub(crate) fn names_in(&self, side: Side, community: usize) -> Vec<&str> {
        let size = |fit: &Fit| fit.side(side).sizes()[community];
        let most = self.fits.iter().map(size).max().unwrap_or(0);
        self.fits
            .iter()
            .rfind(|fit| 2 * size(fit) >= most)
            .map_or(Vec::new(), |fit| fit.side(side).names_in(community))
    }
}

fn chances(mut flows: DMatrix<f64>) -> DMatrix<f64> {
    /// Fewer nodes than this are only the traces of other communities' posteriors.
    const NO_ONE: f64 = 1e-2;
    for (from, mut row) in flows.row_iter_mut().enumerate() {
        if row.sum() < NO_ONE {
            row.fill(0.0);
            row[from] = 1.0;
        }
        row /= row.sum();
    }
    flows
}

impl Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// The most communities and moves that are listed, and the certainty that counts as sure.
        const COMMUNITIES: usize = 30;
        const MOVES: usize = 5;
        const SURE: f64 = 0.9;
        let (time, last) = (|period: usize| leading(&[&self.times[period]]), self.fits.len() - 1);
        let blocks = self.fits.iter().flat_map(Fit::blocks).flat_map(BlockTable::iter);
        let links = links(&blocks.collect());
        let mut lines = vec![format!(
            "{}: the first is {}, and the last {}",
            plural(last + 1, "period"),
            time(0),
            time(last)
        )];
        for side in Side::BOTH {
            let count = self.nothing.side(side).community_count();
            let sure: Vec<&Move> =
                self.moves(side).iter().filter(|step| step.certainty() >= SURE).collect();
            let (moves, rate) =
                (plural(self.moves(side).len(), "move"), 100.0 * self.switching(side));
            lines.push(format!(
                "{side}s in {}; {rate:.1}% switch from one period to the next; {moves}, {} with a certainty of {SURE} or more",
                plural(count, "community"),
                sure.len()
            ));
            for community in 0..count.min(COMMUNITIES) {
                let size = |period: usize| self.fits[period].side(side).sizes()[community];
                let lived =
                    (0..=last).find(|&t| size(t) > 0).zip((0..=last).rfind(|&t| size(t) > 0));
                let span = lived.map_or("always empty".to_owned(), |(a, b)| {
                    format!("{} in {}, {} in {}", plural(size(a), side), time(a), size(b), time(b))
                });
                let names = leading(&self.names_in(side, community));
                lines.push(format!(
                    "  {community}: {span}{}{names}",
                    if names.is_empty() { "" } else { "; " }
                ));
                lines.extend(destinations(&links, side, community, |c| {
                    self.names_in(side.other(), c)
                }));
            }
            for (step, name) in
                sure.iter().rev().filter_map(|step| Some((step, step.name()?))).take(MOVES)
            {
                lines.push(format!(
                    "  moved in {}: {}, from {} to {}",
                    time(step.period()),
                    leading(&[name]),
                    step.from(),
                    step.to()
                ));
            }
        }
        lines.extend(
            self.fits
                .iter()
                .find_map(Fit::weights)
                .map(|weights| format!("weights read as {weights}")),
        );
        let outliers: usize = self.fits.iter().map(|fit| fit.outliers().len()).sum();
        lines.extend((outliers > 0).then(|| format!("{} lowered", plural(outliers, "outlier"))));
        f.write_str(&lines.join("\n"))
    }
}
