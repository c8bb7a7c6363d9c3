//! How a column of times is written. That is decided once, for all of it.

use std::cell::Cell;

use jiff::civil::Date;
use jiff::civil::Weekday::{Monday, Sunday};
use jiff::fmt::strtime::BrokenDownTime;

use super::Timed;
use super::span::Time;
use crate::error::{Error, Result};
use crate::io::text::number::plain;
use crate::io::text::{fault, quoted};

/// What each notation is called, and its formats, between spaces. The first format stands for it in an option.
#[rustfmt::skip]
const NOTATIONS: [(&str, &str); 14] = [
    ("months", "%m/%Y %b/%Y %Y/M/%m %Y/m/%m"),
    ("dates, year first", "%Y/%m/%d %Y/%b/%d %Y/%m %Y/%b %Y%m%d %Y%m %Y%m%d%H%M%S %Y%m%d%H%M %Y%m%d%H \
        %Y%m%d/%H%M%S %Y%m%d/%H%M %G/W/%V/%u %GW%V%u %Y"),
    ("dates, day first", "%d/%m/%Y %d/%m/%y %d/%b/%Y %d/%b/%y %d%m%Y %d%m%Y%H%M %d%m%Y%H"),
    ("dates, month first", "%m/%d/%Y %m/%d/%y %b/%d/%Y %b/%d/%y %m%d%Y %m%d%Y%H%M %m%d%Y%H"),
    ("dates with a short year first", "%y/%m/%d %y%m%d%H%M%S %y%m%d%H%M"),
    ("quarters", "quarters"),
    ("weeks", "weeks"),
    ("Unix times", "unix"),
    ("months with a short year", "%b/%y"),
    ("months after a point", "%Y.%m"),
    ("six digits, day first", "%d%m%y"),
    ("six digits, month first", "%m%d%y"),
    ("six digits, year first", "%y%m%d"),
    ("Excel's serial days", "excel"),
];
/// From here on, what fits a notation could as well be plain numbers or names.
const DOUBTFUL: usize = 8;
/// The first year that two digits stand for: in each choice that a refusal offers, and in `strptime`.
const CENTURIES: [i16; 3] = [2000, 1900, 1950];
const POSIX_CENTURY: i16 = 1969;

/// One way to read a column.
struct Notation<'a> {
    name: &'a str,
    formats: Vec<&'a str>,
    /// The first year that two digits stand for.
    century: i16,
    /// Whether the user chose it, so that no time is too unlikely.
    is_given: bool,
    is_1904: bool,
    /// Whether it has met a year of two digits, and a time of day.
    has_short_year: Cell<bool>,
    has_clock: Cell<bool>,
}

/// The time of each text in a column, and what its notation is called.
pub(super) fn read(column: &Timed, given: Option<&str>) -> Result<(Vec<Time>, String)> {
    /// A notation is tried on all texts only if it reads one of the first so many.
    const TRIAL: usize = 100;
    let texts = &column.times;
    let notation =
        |format, century| Notation::new(format, century, given.is_some(), column.is_1904);
    let only = |notation: Notation<'_>| notation.complete(column, notation.all(texts));
    if let Some(given) = given {
        let own = given
            .rsplit_once(" from ")
            .and_then(|(format, year)| Some((format, year.parse().ok()?)));
        let (format, century) = own.unwrap_or((given, POSIX_CENTURY));
        return only(notation(format, century));
    }

    let is_date = |time: &&Option<Time>| !matches!(time, None | Some(Time::Number(_)));
    let (mut fitting, mut partial, mut least) = (Vec::new(), None, texts.len().div_ceil(2));
    for (number, (_, formats)) in NOTATIONS.into_iter().enumerate() {
        for century in CENTURIES {
            let notation = notation(formats.split(' ').next().unwrap_or(formats), century);
            if !notation.all(&texts[..texts.len().min(TRIAL)]).iter().any(|time| is_date(&time)) {
                break;
            }
            let (times, has_short_year) = (notation.all(texts), notation.has_short_year.get());
            let dates = times.iter().filter(is_date).count();
            if !times.contains(&None) {
                if fitting.iter().all(|(_, other, _)| *other != times) {
                    fitting.push((notation, times, number));
                }
            } else if number < DOUBTFUL && dates >= least {
                (least, partial) = (dates + 1, Some((notation, times, number)));
            }
            if !has_short_year {
                break;
            }
        }
    }
    // Where most are dates, the rest are faults, even if all would pass for Unix times.
    if fitting.iter().all(|(notation, ..)| notation.formats == ["unix"]) {
        fitting.splice(..0, partial);
    }
    let numbers = texts.iter().filter(|text| plain(text).is_some()).count();
    let other = notation(if 2 * numbers >= texts.len() { "numbers" } else { "names" }, 0);
    match &fitting[..] {
        // As numbers, the years 00 and 01 would come before 98 and 99.
        [] if texts.iter().all(|text| text.len() == 2 && text.parse::<u8>().is_ok())
            && texts.iter().any(|text| text.starts_with('0'))
            && texts.iter().any(|text| text.starts_with('9')) =>
        {
            let options = "`.time_format(\"%y from 1950\")` or `.time_format(\"numbers\")`";
            Err(at(column, 0, format!("the times could be years of two digits; choose {options}")))
        }
        [] => only(other),
        [(notation, times, number)] if *number < DOUBTFUL => {
            notation.complete(column, times.clone())
        }
        _ => {
            let is_doubtful = fitting.iter().all(|fit| fit.2 >= DOUBTFUL);
            let choices = fitting.iter().map(|fit| &fit.0).chain(is_doubtful.then_some(&other));
            let options: Vec<String> = choices.map(Notation::option).collect();
            let (first, options) = (quoted(&texts[0]), options.join(" or "));
            Err(at(
                column,
                0,
                format!("times such as {first} have more than one reading; choose {options}"),
            ))
        }
    }
}

fn at(column: &Timed, time: usize, message: String) -> Error {
    fault(Some(column.lines[time]), Some(column.column), message)
}

impl<'a> Notation<'a> {
    /// The notation that `format` stands for, or else that format alone.
    fn new(format: &'a str, century: i16, is_given: bool, is_1904: bool) -> Self {
        let known = NOTATIONS.iter().find(|known| known.1.split(' ').next() == Some(format));
        let (name, formats) =
            known.map_or((format, vec![format]), |known| (known.0, known.1.split(' ').collect()));
        Self {
            name,
            formats,
            century,
            is_given,
            is_1904,
            has_short_year: false.into(),
            has_clock: false.into(),
        }
    }

    fn all(&self, texts: &[String]) -> Vec<Option<Time>> {
        // Unix times count anything from seconds down to nanoseconds, and all in a column count the same.
        let latest =
            texts.iter().filter_map(|text| plain(text)).fold(0.0, |most, x| x.abs().max(most));
        let second = [1.0, 1e3, 1e6].into_iter().find(|unit| latest / unit < 1e10).unwrap_or(1e9);
        // The latest of a guess lies from 1973 to 2286.
        let second = Some(second).filter(|second| self.is_given || latest / second >= 1e8);
        let read = |(text, place): (&String, _)| {
            // pandas writes a week as its first day and its last.
            let days = text.split_once('/').filter(|days| days.0.len() == 10 && days.1.len() == 10);
            self.formats.iter().find_map(|format| {
                self.parse(format, days.map_or(text, |days| days.0), (place, second))
            })
        };
        texts.iter().zip(0..).map(read).collect()
    }

    /// Its name, with the years that two digits were taken for.
    fn title(&self) -> String {
        let (name, first) = (self.name.replace(char::is_control, " "), i32::from(self.century));
        if self.has_short_year.get() {
            format!("{name}, in the years {first} to {}", first + 99)
        } else {
            name
        }
    }

    fn option(&self) -> String {
        let century = if self.has_short_year.get() {
            format!(" from {}", self.century)
        } else {
            String::new()
        };
        format!("`.time_format(\"{}{century}\")` for {}", self.formats[0], self.title())
    }

    fn complete(&self, column: &Timed, times: Vec<Option<Time>>) -> Result<(Vec<Time>, String)> {
        let title = self.title();
        if let Some(bad) = times.iter().position(Option::is_none) {
            let found = quoted(&column.times[bad]);
            let mut advice =
                "mend it, or take the times as they are with `.time_format(\"names\")`".to_owned();
            if self.is_given {
                advice += ", or give another format: one of `strptime` with a year, such as %d/%m/%Y or %Y-%W";
            } else if self.formats == ["unix"] {
                advice += ", or if it is one from before 1973, choose `.time_format(\"unix\")`";
            }
            return Err(at(
                column,
                bad,
                format!("the times are {title}, but {found} is not; {advice}"),
            ));
        }
        let remark = match self.name {
            "names" => ", in order of first appearance",
            _ if self.has_clock.get() => ", without their time of day",
            _ => "",
        };
        Ok((times.into_iter().flatten().collect(), format!("{title}{remark}")))
    }

    /// `place` is that of the text among all, and `second` what one is in Unix times.
    fn parse(
        &self,
        format: &str,
        text: &str,
        (place, second): (usize, Option<f64>),
    ) -> Option<Time> {
        match format {
            "names" => Some(Time::Name(place)),
            "numbers" => Some(Time::Number(plain(text)? + 0.0)),
            "excel" => {
                // A guess lies from 1954 to 2064. Excel counts a 29 February 1900, which never was.
                let day = plain(text).filter(|day| self.is_given || (2e4..6e4).contains(day))?;
                let epoch = if self.is_1904 {
                    24_107.0
                } else {
                    25_569.0 - f64::from((1.0..60.0).contains(&day))
                };
                Time::day((day - epoch).floor() as i64)
            }
            "unix" => {
                // A guess has nine digits or more.
                let number = plain(text).filter(|&number| self.is_given || number >= 1e8)?;
                Time::day((number / second? / 86_400.0).floor() as i64)
            }
            "quarters" => {
                let (year, quarter) =
                    numbered(text, &["q"]).filter(|time| (1..=4).contains(&time.1))?;
                Some(Time::Quarter(4 * i64::from(year) + i64::from(quarter) - 1))
            }
            "weeks" => numbered(text, &["w", "wk", "week", "kw"])
                .filter(|time| time.1 <= 53)
                .map(Time::Week),
            _ => self
                .date(format, text, text)
                .or_else(|| self.date(&format.replace("%B", "%b"), &words(text).join("/"), text)),
        }
    }

    /// `text` is `original`, or its words.
    fn date(&self, format: &str, text: &str, original: &str) -> Option<Time> {
        let mut fields = BrokenDownTime::parse(format, text).ok()?;
        // jiff takes numbers of any length, which would read 2020115 as a date.
        if text.bytes().all(|byte| byte.is_ascii_digit()) && fields.to_string(format).ok()? != text
        {
            return None;
        }
        let is_short = format.split('%').skip(1).any(|field| {
            field.trim_start_matches(|c: char| !c.is_alphabetic()).starts_with(['y', 'D'])
        });
        if is_short {
            let since = (i32::from(fields.year()?) - i32::from(self.century)).rem_euclid(100);
            fields.set_year(Some(self.century.checked_add(since as i16)?)).ok()?;
        }
        let week = fields.iso_week().or(fields.monday_based_week()).or(fields.sunday_based_week());
        let has_day =
            fields.day().is_some() || fields.day_of_year().is_some() || fields.weekday().is_some();
        let Some(year) = fields.year().or(fields.iso_week_year()) else {
            return fields
                .hour()
                .filter(|_| !has_day && week.or(fields.month()).is_none())
                .and(fields.to_time().ok().map(Time::Clock));
        };
        // Each field of the format must have its part in the time.
        let time = match (fields.month(), week, has_day || fields.hour().is_some()) {
            (None, None, false) => Time::Number(year.into()),
            (Some(month), None, false) => Time::month(year, month),
            (None, Some(week), false) if fields.iso_week().is_some() => Time::Week((year, week)),
            // Other weeks have other numbers than ISO's, so each goes by its first day in the year.
            (None, Some(_), false) => {
                fields.set_weekday(Some(if fields.monday_based_week().is_some() {
                    Monday
                } else {
                    Sunday
                }));
                Time::Day(
                    fields
                        .to_date()
                        .ok()
                        .or(Date::new(year, 1, 1).ok().filter(|_| week == Some(0)))?,
                )
            }
            _ => Time::Day(fields.to_date().ok()?),
        };
        // 11.2020 is a month, but 2020.5 could as well be a number, so it is left to the doubtful notation.
        let is_likely = match plain(original) {
            None => true,
            Some(_)
                if original.starts_with('-')
                    || (original.find('.') == Some(4) && format != "%Y.%m") =>
            {
                false
            }
            Some(_) => (1800..2200).contains(&year) || matches!(time, Time::Number(_)),
        };
        if year < 100 || !(self.is_given || (is_likely && year >= 1000)) {
            return None;
        }
        self.has_short_year.set(self.has_short_year.get() || is_short);
        self.has_clock.set(
            self.has_clock.get() || fields.hour().is_some() || date_and_clock(original).1.len() > 1,
        );
        Some(time)
    }
}

/// The year and the number of a time such as 2020Q3 or W10 2020, in which that follows one of these `marks`.
fn numbered(text: &str, marks: &[&str]) -> Option<(i16, i8)> {
    let is_mark = |word: &str| marks.iter().any(|mark| mark.eq_ignore_ascii_case(word));
    let [a, b, c] = words(text)[..] else { return None };
    let first = if is_mark(a) { b } else { is_mark(b).then_some(a)? };
    let (year, number) = if first.len() == 4 { (first, c) } else { (c, first) };
    Some((
        year.parse().ok().filter(|_| year.len() == 4)?,
        number.parse().ok().filter(|_| number.len() <= 2)?,
    ))
}

/// Cuts a text where its time of day begins: at a T between digits, or else at the hour before a colon.
fn date_and_clock(text: &str) -> (&str, &str) {
    let is_mark = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b'T' && w[2].is_ascii_digit();
    let hour = text.find(':').map(|colon| {
        let start = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        // A web server's log has a colon after the year.
        if colon - start == 4 { colon } else { start }
    });
    text.split_at(
        text.as_bytes()
            .windows(3)
            .position(is_mark)
            .map(|at| at + 1)
            .or(hour)
            .unwrap_or(text.len()),
    )
}

/// The numbers and words of a date, without its weekday and time of day. A month has three letters.
fn words(text: &str) -> Vec<&str> {
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    const OTHERS: &str = "monday tuesday wednesday thursday friday saturday sunday";
    let (date, clock) = date_and_clock(text);
    // C's `ctime` has the year last.
    let year = clock
        .rsplit_once(' ')
        .map(|end| end.1)
        .filter(|end| end.parse::<u16>().is_ok() && end.len() == 4);
    let (mut words, mut rest) = (Vec::new(), date);
    while let Some(start) = rest.find(char::is_alphanumeric).filter(|_| words.len() < 8) {
        rest = &rest[start..];
        let is_digits = rest.starts_with(char::is_numeric);
        let end = rest.find(|c: char| !c.is_alphanumeric() || c.is_numeric() != is_digits);
        let word;
        (word, rest) = rest.split_at(end.unwrap_or(rest.len()));
        let lower = word.to_ascii_lowercase();
        let starts =
            |names: &str| word.len() > 2 && names.split(' ').any(|name| name.starts_with(&lower));
        if !starts(OTHERS) && !["st", "nd", "rd", "th"].contains(&&*lower) {
            words.push(if starts(MONTHS) { &word[..3] } else { word });
        }
    }
    words.extend(year);
    words
}
