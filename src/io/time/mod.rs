//! An edge list with a column of times, as a network for each period.
//!
//! `notation` reads the column, and `span` says which period each time falls in.

mod notation;
mod span;

use std::collections::HashSet;
use std::io::Read;
use std::ops::Deref;
use std::path::Path;

use super::text::{refusal, with_file};
use super::{Column, Dialect, Format, Loaded, Reader};
use crate::error::{Result, ensure};
use crate::network::NamedNetwork;
use crate::side::{Both, Side};
use crate::support::plural;
pub use span::Span;

/// The edges as the file has them, while they are being read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Timed {
    pub(crate) names: Both<Vec<String>>,
    /// The times as they are written, each once. The line on which each first comes, and the column.
    pub(crate) times: Vec<String>,
    pub(crate) lines: Vec<u64>,
    pub(crate) column: usize,
    /// Whether they come from a workbook whose serial days count from 1904.
    pub(crate) is_1904: bool,
    /// Each edge's time, row and column, and the bits of its weight.
    pub(crate) edges: Vec<(u32, u32, u32, u64)>,
}

/// The networks of consecutive periods, in order of time, from [`Reader::read_periods`]. It is a slice of
/// them, so [`over_time`](crate::Pipeline::over_time) takes it as it is.
///
/// ```
/// use biscore::io::{Reader, Span};
///
/// let file = "who,what,date,hours\nann,go,2021-05-01,3\nbo,polo,2020-12-31,2\nann,go,2021-07-09,4\n";
/// let periods = Reader::new().read_periods(file.as_bytes(), "date", Span::Years(1))?;
/// assert_eq!(periods.times(), ["2020", "2021"]);
/// assert_eq!(periods[1].matrix().values(), [7.0]);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Periods {
    networks: Vec<NamedNetwork>,
    times: Vec<String>,
    dialect: Dialect,
}

impl Periods {
    /// What each period is called, such as `2020`, `2020 to 2024` or `2020-03`.
    pub fn times(&self) -> &[String] {
        &self.times
    }

    /// What was detected, and what was left out.
    pub fn dialect(&self) -> &Dialect {
        &self.dialect
    }
}

impl Deref for Periods {
    type Target = [NamedNetwork];

    fn deref(&self) -> &[NamedNetwork] {
        &self.networks
    }
}

impl Reader {
    /// Reads an edge list whose column `time` has years, dates, quarters, weeks, Unix times, other numbers or names.
    /// The notes say which. Each period has the nodes that are named in it. With a `span` of some length, periods
    /// without edges are kept.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read); or a time cannot be read, is of another kind than the rest, or is too
    /// coarse for `span`; or the times have two readings and need a [`time_format`](Self::time_format); or there
    /// are over 100,000 periods.
    pub fn read_periods(
        &self,
        mut input: impl Read,
        time: impl Into<Column>,
        span: Span,
    ) -> Result<Periods> {
        ensure!(
            !matches!(span, Span::Years(0) | Span::Months(0) | Span::Days(0)),
            "a period cannot have the length 0"
        );
        ensure!(
            self.filled.is_none(),
            "periods cannot be filled as they are read; pass each to `input::fill`"
        );
        let (reader, mut dialect) =
            (Self { time: Some(time.into()), ..self.clone() }, Dialect::new());
        let whole = reader.decode(&mut input, self.format, &mut dialect)?;
        let timed = dialect.timed.take().filter(|_| dialect.format == Format::EdgeList);
        let timed =
            timed.ok_or_else(|| refusal("only an edge list with columns can have times"))?;
        let Loaded { network: whole, mut dialect } = reader.finish(whole, dialect)?;
        let (times, notation) = notation::read(&timed, self.time_format.as_deref())?;
        let (times, period_of) = span::periods(&times, &timed.times, span)?;
        let Timed { names, edges, .. } = timed;

        // The whole network knows which nodes were left out, and which side each is on.
        let kept: Both<HashSet<&str>> =
            Both::new(|side| whole.names(side).iter().map(|n| &**n).collect());
        let mut lists = vec![Vec::new(); times.len()];
        for (time, row, col, weight) in edges {
            let ends = (&*names.rows[row as usize], &*names.cols[col as usize]);
            let is_kept =
                |&(row, col): &(&str, &str)| kept.rows.contains(row) && kept.cols.contains(col);
            let turned = Some(Side::Col.orient(ends)).filter(|_| self.splits_sides == Some(true));
            let found = [ends].into_iter().chain(turned).find(is_kept);
            lists[period_of[time as usize]]
                .extend(found.map(|(row, col)| (row, col, f64::from_bits(weight))));
        }
        let empty = lists.iter().filter(|edges| edges.is_empty()).count();
        dialect.notes.push(format!("times read as {notation}"));
        dialect.notes.push(format!("{}, {empty} of them empty", plural(times.len(), "period")));
        Ok(Periods {
            networks: lists.into_iter().map(NamedNetwork::from_edges).collect::<Result<_>>()?,
            times,
            dialect,
        })
    }

    /// As [`read_periods`](Self::read_periods), from a file.
    ///
    /// # Errors
    ///
    /// The same, with the path in the message.
    pub fn read_periods_path(
        &self,
        path: impl AsRef<Path>,
        time: impl Into<Column>,
        span: Span,
    ) -> Result<Periods> {
        with_file(path.as_ref(), |file| self.read_periods(file, time, span))
    }
}
