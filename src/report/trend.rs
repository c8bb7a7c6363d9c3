//! How the fields' shares and members changed over the years.

use super::spans::{homes, leading};
use super::{Analysis, Level};
use crate::citation::Dated;
use crate::error::Result;
use crate::network::{BipartiteNetwork, NamedNetwork, Roster, assemble};
use crate::pipeline::BiScore;
use crate::side::{Both, Side};

/// The years are pooled into at most this many periods.
const PERIODS: usize = 8;
/// The certainty from which a move is reported.
const SURE: f64 = 0.95;

#[derive(Clone, Debug)]
pub(super) struct Trend {
    /// Each period that has references: its name, their number, and each field's share of them.
    pub(super) periods: Vec<(String, usize, Vec<f64>)>,
    pub(super) moves: Vec<Moved>,
}

#[derive(Clone, Debug)]
pub(super) struct Moved {
    pub(super) node: usize,
    pub(super) period: String,
    pub(super) fields: [usize; 2],
    pub(super) certainty: f64,
}

impl Analysis {
    /// `dated` are the references of the network `all`. `None` with fewer than two periods, or two fields.
    pub(super) fn trend(
        &self,
        dated: &[Dated],
        all: &NamedNetwork,
        Level { network, fit }: &Level,
    ) -> Result<Option<Trend>> {
        let years = || dated.iter().map(|reference| usize::from(reference.0));
        let (first, last) = (years().min().unwrap_or(0), years().max().unwrap_or(0));
        let (length, counts) = (
            (last + 1 - first).div_ceil(PERIODS),
            Both::new(|side| fit.side(side).community_count()),
        );
        if first == last || counts.cols < 2 {
            return Ok(None);
        }
        // The latest period is a full one.
        let period_of = |year: u16| (last - first) / length - (last - usize::from(year)) / length;
        let name = |period: usize| {
            let end = last - ((last - first) / length - period) * length;
            let start = (end + 1).saturating_sub(length).max(first);
            if start == end { start.to_string() } else { format!("{start} to {end}") }
        };
        let kept = Roster::new(network.names(Side::Col).to_vec());
        let cols: Vec<Option<usize>> =
            all.names(Side::Col).iter().map(|name| kept.node(name)).collect();
        let (mut edges, mut totals) = (vec![Vec::new(); (last - first) / length + 1], [0; PERIODS]);
        for &(year, row, col) in dated {
            totals[period_of(year)] += 1;
            edges[period_of(year)].extend(cols[col as usize].map(|col| (row, col as u32, 1.0)));
        }
        let periods = edges
            .into_iter()
            .map(|edges| assemble(network.shape(), vec![edges]))
            .collect::<Result<Vec<_>>>()?;
        let degrees =
            periods.iter().map(|period| period.degrees(Side::Col)).collect::<Result<Vec<_>>>()?;
        let shares = |period: usize| {
            let mut shares = vec![0.0; counts.cols];
            let fields = fit
                .cols()
                .labels()
                .iter()
                .zip(&degrees[period])
                .filter_map(|(field, degree)| Some(((*field)?, degree)));
            fields.for_each(|(field, degree)| shares[field] += degree / totals[period] as f64);
            (name(period), totals[period], shares)
        };
        let mut trend = Trend {
            periods: (0..periods.len()).filter(|&period| totals[period] > 0).map(shares).collect(),
            moves: Vec::new(),
        };

        let method =
            BiScore::new(counts.rows, counts.cols).rank(counts.rows.min(counts.cols).max(2));
        let method = method.refined_from(fit.rows().labels(), fit.cols().labels()).over_time();
        let Some(history) = super::analysis::unless_unfit(self.seeded(method).fit(&periods))?
        else {
            return Ok(Some(trend));
        };
        let homes = homes(
            history
                .fits()
                .iter()
                .map(|fit| fit.cols())
                .zip(degrees.iter().map(|degrees| &degrees[..])),
            fit.cols(),
        );
        let leading = leading(&network.degrees(Side::Col)?);
        for step in history
            .moves(Side::Col)
            .iter()
            .filter(|step| step.certainty() >= SURE && leading.contains(&step.node()))
        {
            if let Some((from, to)) =
                homes[step.from()].zip(homes[step.to()]).filter(|(from, to)| from != to)
            {
                trend.moves.push(Moved {
                    node: step.node(),
                    period: name(step.period()),
                    fields: [from, to],
                    certainty: step.certainty(),
                });
            }
        }
        Ok(Some(trend))
    }
}
