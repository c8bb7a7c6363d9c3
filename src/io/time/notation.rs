//! How a column of times is written. That is decided once, for all of it.

use jiff::fmt::strtime::BrokenDownTime;

use super::Timed;
use super::span::Time;
use crate::error::{Error, Result};
use crate::io::text::number::plain;
use crate::io::text::{fault, quoted};

/// What each notation is called, and its formats. The first format stands for it in an option.
const NOTATIONS: [(&str, &[&str]); 9] = [
    ("months", &["%m/%Y", "%b/%Y"]),
    (
        "dates, year first",
        &["%Y/%m/%d", "%Y/%b/%d", "%Y/%m", "%Y/%b", "%Y%m%d", "%Y%m", "%Y%m%d%H%M%S", "%Y"],
    ),
    ("dates, day first", &["%d/%m/%Y", "%d/%m/%y", "%d/%b/%Y", "%d/%b/%y", "%d%m%Y"]),
    ("dates, month first", &["%m/%d/%Y", "%m/%d/%y", "%b/%d/%Y", "%b/%d/%y", "%m%d%Y"]),
    ("dates with a short year first", &["%y/%m/%d"]),
    ("quarters", &["quarters"]),
    ("Unix times", &["unix"]),
    ("months with a short year", &["%b/%y"]),
    ("Excel's serial days", &["excel"]),
];
/// From here on, what fits a notation could as well be plain numbers or names.
const DOUBTFUL: usize = 7;

/// The time of each text in a column, and what its notation is called.
pub(super) fn read(column: &Timed, given: Option<&str>) -> Result<(Vec<Time>, String)> {
    /// A notation is tried on all texts only if it reads one of the first so many.
    const TRIAL: usize = 100;
    let texts = &column.times;
    let all = |formats: &[&str], texts: &[String]| -> Vec<Option<Time>> {
        let read = |(text, place): (&String, _)| formats.iter().find_map(|f| parse(f, text, place));
        texts.iter().zip(0..).map(read).collect()
    };
    let is_date = |time: &&Option<Time>| !matches!(time, None | Some(Time::Number(_)));
    if let Some(given) = given {
        let known = NOTATIONS.iter().find(|notation| notation.1[0] == given);
        let name = known.map_or(given, |notation| notation.0);
        return complete(column, all(known.map_or(&[given], |known| known.1), texts), name);
    }

    let mut fitting: Vec<(usize, Vec<Option<Time>>)> = Vec::new();
    let mut partial: Option<(usize, _, _)> = None;
    for (number, (name, formats)) in NOTATIONS.into_iter().enumerate() {
        if !all(formats, &texts[..texts.len().min(TRIAL)]).iter().any(|time| is_date(&time)) {
            continue;
        }
        let times = all(formats, texts);
        if times.contains(&None) {
            let dates = times.iter().filter(is_date).count();
            let least = partial.as_ref().map_or(texts.len().div_ceil(2), |(most, ..)| most + 1);
            if number < DOUBTFUL && dates >= least {
                partial = Some((dates, times, name));
            }
        } else if fitting.iter().all(|other| other.1 != times) {
            fitting.push((number, times));
        }
    }
    let numbers = texts.iter().filter(|text| plain(text).is_some()).count();
    let other = if 2 * numbers >= texts.len() { "numbers" } else { "names" };
    match (&fitting[..], partial) {
        // Where most are dates, the rest are faults.
        ([], Some((_, times, name))) => complete(column, times, name),
        ([], None) => complete(column, all(&[other], texts), other),
        ([(number, times)], _) if *number < DOUBTFUL => {
            complete(column, times.clone(), NOTATIONS[*number].0)
        }
        _ => {
            let choices = fitting.iter().map(|fit| (NOTATIONS[fit.0].0, NOTATIONS[fit.0].1[0]));
            let options: Vec<String> = (choices
                .chain((fitting.len() == 1).then_some((other, other))))
            .map(|(name, format)| format!("`.time_format({format:?})` for {name}"))
            .collect();
            let (first, options) = (quoted(&texts[0]), options.join(" or "));
            Err(at(column, 0, format!("times such as {first} have two readings; choose {options}")))
        }
    }
}

fn complete(column: &Timed, times: Vec<Option<Time>>, name: &str) -> Result<(Vec<Time>, String)> {
    if let Some(bad) = times.iter().position(Option::is_none) {
        let (found, name) = (quoted(&column.times[bad]), name.escape_debug());
        let advice = "mend it, or take the times as they are with `.time_format(\"names\")`";
        return Err(at(column, bad, format!("the times are {name}, but {found} is not; {advice}")));
    }
    let order = if name == "names" { ", in order of first appearance" } else { "" };
    Ok((times.into_iter().flatten().collect(), format!("{name}{order}")))
}

fn at(column: &Timed, time: usize, message: String) -> Error {
    fault(Some(column.lines[time]), Some(column.column), message)
}

/// `place` is that of the text among all.
fn parse(format: &str, text: &str, place: usize) -> Option<Time> {
    match format {
        "names" => Some(Time::Name(place)),
        "numbers" => Some(Time::Number(plain(text)? + 0.0)),
        // From 1954 to 2064.
        "excel" => Time::day(plain(text).filter(|day| (2e4..6e4).contains(day))? as i64 - 25_569),
        "unix" => {
            // From 1973 to 2286, in seconds down to nanoseconds.
            let (number, units) = (plain(text)?, [1.0, 1e3, 1e6, 1e9]);
            let seconds =
                units.map(|unit| number / unit).into_iter().find(|s| (1e8..1e10).contains(s));
            Time::day((seconds? / 86_400.0) as i64)
        }
        "quarters" => match words(text)[..] {
            [a, "Q" | "q", b] | ["Q" | "q", a, b] => {
                let (year, quarter) = if a.len() == 4 { (a, b) } else { (b, a) };
                let year = year.parse::<i64>().ok().filter(|_| year.len() == 4)?;
                let quarter = quarter.parse::<i64>().ok().filter(|q| (1..=4).contains(q))?;
                Some(Time::Quarter(4 * year + quarter - 1))
            }
            _ => None,
        },
        _ => date(format, text, text).or_else(|| date(format, &words(text).join("/"), text)),
    }
}

/// `text` is `original`, or its words. jiff takes numbers of any length, and this does not.
fn date(format: &str, text: &str, original: &str) -> Option<Time> {
    let fields = BrokenDownTime::parse(format, text).ok()?;
    let year = fields.year().filter(|&year| year >= 1000)?;
    let is_number = plain(original).is_some();
    let is_compact = || fields.to_string(format).is_ok_and(|again| again == text);
    // 2020.5 is a number, and 11.2020 a month.
    if is_number && (original.starts_with('-') || original.find('.') == Some(4)) {
        return None;
    }
    match (fields.month(), fields.to_date()) {
        (None, Err(_)) => Some(Time::Number(year.into())),
        _ if is_number && !((1800..2200).contains(&year) && (text != original || is_compact())) => {
            None
        }
        (_, Ok(day)) => Some(Time::Day(day)),
        (month, _) => Some(Time::month(year, month.filter(|_| fields.day().is_none())?)),
    }
}

/// The numbers and words of a date, without its weekday and time of day. A month has three letters.
fn words(text: &str) -> Vec<&str> {
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    const OTHERS: &str = "monday tuesday wednesday thursday friday saturday sunday";
    let (date, clock) = text.split_once(':').map_or((text, ""), |(start, clock)| {
        (start.trim_end_matches(|c: char| c.is_ascii_digit()), clock)
    });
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
        if !starts(OTHERS) && !["t", "st", "nd", "rd", "th"].contains(&&*lower) {
            words.push(if starts(MONTHS) { &word[..3] } else { word });
        }
    }
    words.extend(year);
    words
}
