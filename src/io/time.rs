//! Times in a file, and the period that each falls in.

use super::number::plain;

/// How long a period is, for [`Reader::read_periods`](super::Reader::read_periods).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Span {
    /// A period for each year, day or other number that the file has.
    #[default]
    Each,
    /// So many years from the first. For times that are other numbers, so many of their units.
    Years(u32),
    /// So many months, from January of the first year: 3 gives quarters. It needs dates.
    Months(u32),
    /// So many days from the first. It needs dates.
    Days(u32),
}

/// The days before 1970 since March of the year 0, and the days in 400 years.
const EPOCH: i64 = 719_468;
const ERA: i64 = 146_097;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Time {
    Number(f64),
    /// Months since the year 0.
    Month(i64),
    /// Days since 1970.
    Day(i64),
}

impl Time {
    /// A number, `2020-03`, or `2020-03-31` with or without a time of day.
    pub(super) fn parse(text: &str) -> Option<Self> {
        if let Some(number) = plain(text) {
            // Seconds or milliseconds since 1970, from 1973 to 2286.
            let unit =
                [1.0, 1e3].into_iter().find(|unit| (1e8 * unit..1e10 * unit).contains(&number));
            return Some(unit.map_or(Self::Number(number + 0.0), |unit| {
                Self::Day((number / unit / 86_400.0) as i64)
            }));
        }
        let mut parts = text.split(['T', ' ']).next()?.split(['-', '/']);
        let mut next = |digits: std::ops::RangeInclusive<usize>| {
            parts.next().map(|part| {
                part.parse::<u16>().ok().filter(|_| digits.contains(&part.len())).map(i64::from)
            })
        };
        let (year, month, day) = (next(4..=4)??, next(1..=2)??, next(1..=2));
        let months = Some(12 * year + month - 1)
            .filter(|_| (1..=12).contains(&month) && next(0..=0).is_none())?;
        let Some(day) = day else { return Some(Self::Month(months)) };
        Some(first_day(months) + day? - 1).filter(|&days| month_of(days) == months).map(Self::Day)
    }

    /// The time counted in the unit of `span`, if it is that exact.
    pub(super) fn count(self, span: Span) -> Option<i64> {
        /// Beyond this, whole numbers are no longer exact.
        const MOST: f64 = 1e15;
        match (self, span) {
            (Self::Number(number), Span::Years(_)) => {
                (number.abs() < MOST).then(|| number.floor() as i64)
            }
            (Self::Month(months), Span::Years(_)) => Some(months.div_euclid(12)),
            (Self::Month(months), Span::Months(_)) => Some(months),
            (Self::Day(days), Span::Days(_)) => Some(days),
            (Self::Day(days), _) => Self::Month(month_of(days)).count(span),
            _ => None,
        }
    }

    /// The reverse of [`count`](Self::count).
    pub(super) fn of_count(count: i64, span: Span) -> Self {
        match span {
            Span::Months(_) => Self::Month(count),
            Span::Days(_) => Self::Day(count),
            _ => Self::Number(count as f64),
        }
    }

    pub(super) fn label(self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Month(months) => {
                format!("{:04}-{:02}", months.div_euclid(12), months.rem_euclid(12) + 1)
            }
            Self::Day(days) => format!(
                "{}-{:02}",
                Self::Month(month_of(days)).label(),
                days - first_day(month_of(days)) + 1
            ),
        }
    }
}

/// Years are counted from March here, so that a leap day comes last.
fn first_day(months: i64) -> i64 {
    let (year, month) = ((months - 2).div_euclid(12), (months - 2).rem_euclid(12));
    365 * year + year.div_euclid(4) - year.div_euclid(100)
        + year.div_euclid(400)
        + (153 * month + 2) / 5
        - EPOCH
}

fn month_of(days: i64) -> i64 {
    let guess = ((days + EPOCH) * 4800).div_euclid(ERA) + 2;
    (guess - 1..=guess + 1).rfind(|&months| first_day(months) <= days).unwrap_or(guess)
}
