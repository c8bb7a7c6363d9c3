//! An edge list with a column of times, as a network for each period.

use std::collections::HashSet;
use std::io::Read;
use std::ops::Deref;
use std::path::Path;

use super::chunk::{fault, quoted};
use super::source::with_file;
use super::time::{Span, Time};
use super::{Column, Dialect, Format, Reader};
use crate::error::{Result, ensure};
use crate::fit::plural;
use crate::network::NamedNetwork;
use crate::side::{Both, Side};

/// Far more than are of use, and few enough that one mistyped year does no harm.
const MOST_PERIODS: i64 = 100_000;

/// The edges as the file has them, while they are being read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Timed {
    pub(super) names: Both<Vec<String>>,
    pub(super) times: Vec<String>,
    /// Each edge's time, row and column, and the bits of its weight.
    pub(super) edges: Vec<(u32, u32, u32, u64)>,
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
    /// Reads an edge list whose column `time` has years, other numbers, ISO dates or Unix times. Each period
    /// has the nodes that are named in it. With a `span` of some length, periods without edges are kept.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read); or a time cannot be read, is of another kind than the rest, or is too
    /// coarse for `span`; or there are over 100,000 periods.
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
        let (reader, mut dialect) =
            (Self { time: Some(time.into()), ..self.clone() }, Dialect::new());
        let whole = reader.decode(&mut input, self.format, &mut dialect)?;
        let Some(Timed { names, times, edges }) =
            dialect.timed.take().filter(|_| dialect.format == Format::EdgeList)
        else {
            return Err(fault(None, None, "only an edge list with columns can have times"));
        };
        let (whole, mut dialect) = reader.finish(whole, dialect)?.into_parts();
        let (times, period_of) = periods(&times, span)?;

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

/// The names of the periods, and the period of each of `texts`, which have been checked.
fn periods(texts: &[String], span: Span) -> Result<(Vec<String>, Vec<usize>)> {
    let times: Vec<Time> = texts.iter().filter_map(|text| Time::parse(text)).collect();
    let refusal = |message: String| fault(None, None, message);
    let (Span::Years(length) | Span::Months(length) | Span::Days(length)) = span else {
        if let Some(other) = times
            .iter()
            .position(|time| std::mem::discriminant(time) != std::mem::discriminant(&times[0]))
        {
            let [a, b] = [0, other].map(|at| quoted(&texts[at]));
            return Err(refusal(format!(
                "the times {a} and {b} are of different kinds; give the periods a length"
            )));
        }
        let mut sorted = times.clone();
        sorted.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        sorted.dedup();
        if sorted.len() as i64 > MOST_PERIODS {
            return Err(refusal(format!(
                "there are {} different times; give the periods a length",
                sorted.len()
            )));
        }
        let periods =
            times.iter().map(|time| sorted.partition_point(|earlier| earlier < time)).collect();
        return Ok((sorted.into_iter().map(Time::label).collect(), periods));
    };
    let count = |(time, text): (&Time, &String)| {
        time.count(span).ok_or_else(|| {
            refusal(format!("the time {} does not fit periods of {span:?}", quoted(text)))
        })
    };
    let (counts, length) =
        (times.iter().zip(texts).map(count).collect::<Result<Vec<i64>>>()?, i64::from(length));
    let (least, last) =
        (counts.iter().min().copied().unwrap_or(0), counts.iter().max().copied().unwrap_or(0));
    let first =
        least - if matches!(span, Span::Months(_)) { least.rem_euclid(12) % length } else { 0 };
    let label = |count| Time::of_count(count, span).label();
    if (last - first) / length >= MOST_PERIODS {
        return Err(refusal(format!(
            "from {} to {} there are over {MOST_PERIODS} periods",
            label(first),
            label(last)
        )));
    }
    let name = |start: i64| match (start + length - 1).min(last) {
        end if end == start => label(start),
        end => format!("{} to {}", label(start), label(end)),
    };
    let names = (first..=last).step_by(length as usize).map(name).collect();
    Ok((names, counts.iter().map(|count| ((count - first) / length) as usize).collect()))
}
