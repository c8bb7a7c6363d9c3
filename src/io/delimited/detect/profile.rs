//! What one column of the sample holds.

use crate::io::text::number::{is_failed_number, is_missing, roughly};

/// Counts of values by kind, and how the numbers among them run.
#[derive(Default)]
pub(super) struct Profile {
    values: u32,
    empty: u32,
    missing: u32,
    numbers: u32,
    /// Nothing but digits.
    ids: u32,
    fractions: u32,
    zeros: u32,
    /// Not numbers, but meant as such.
    failed: u32,
    dates: u32,
    /// The numbers that are above the one before, and below it.
    rises: u32,
    falls: u32,
    pub(super) least: f64,
    pub(super) most: f64,
}

impl Profile {
    pub(super) fn new<'a>(values: impl Iterator<Item = &'a str>) -> Self {
        let (mut profile, mut last) =
            (Self { least: f64::MAX, most: f64::MIN, ..Self::default() }, None);
        for value in values {
            profile.values += 1;
            if let Some(number) = roughly(value) {
                profile.numbers += 1;
                profile.ids += u32::from(value.bytes().all(|byte| byte.is_ascii_digit()));
                profile.fractions += u32::from(number.fract() != 0.0);
                profile.zeros += u32::from(number == 0.0);
                profile.rises += u32::from(last.is_some_and(|last| number > last));
                profile.falls += u32::from(last.is_some_and(|last| number < last));
                (profile.least, profile.most) =
                    (profile.least.min(number), profile.most.max(number));
                last = Some(number);
            } else if is_missing(value) {
                profile.missing += 1;
                profile.empty += u32::from(value.is_empty());
            } else if is_date(value) {
                profile.dates += 1;
            } else {
                profile.failed += u32::from(is_failed_number(value));
            }
        }
        profile
    }

    /// Whether at least half of the values are numbers, missing ones aside. The rest are then faults
    /// to be reported, not a reason to read the file another way.
    pub(super) fn is_numeric(&self) -> bool {
        2 * self.numbers >= self.values - self.missing
    }

    /// Whether at least half are numbers, or were meant to be.
    pub(super) fn is_meant_as_numbers(&self) -> bool {
        !self.is_empty() && 2 * (self.numbers + self.failed + self.missing) >= self.values
    }

    pub(super) fn is_empty(&self) -> bool {
        self.empty == self.values
    }

    /// Whether the values could be the numbers of nodes.
    pub(super) fn has_ids(&self) -> bool {
        self.ids == self.values
    }

    /// Numbers with gaps, signs or fractions are no names.
    pub(super) fn could_be_names(&self) -> bool {
        self.has_ids() || self.numbers + self.missing < self.values
    }

    pub(super) fn has_fractions(&self) -> bool {
        self.fractions > 0
    }

    /// Tables have zeros, and lists of edges hardly any.
    pub(super) fn has_zeros(&self) -> bool {
        let zeros = self.zeros + self.empty;
        zeros > 1 && 10 * zeros >= self.values
    }

    /// Whether four or more numbers increase, which is seldom chance.
    pub(super) fn increases(&self) -> bool {
        self.values > 3 && self.rises + 1 == self.values
    }

    /// Whether it numbers the lines, from 0 or from 1.
    pub(super) fn is_serial(&self) -> bool {
        let has_no_gap = self.most - self.least + 1.0 == f64::from(self.values);
        self.has_ids() && self.increases() && self.least <= 1.0 && has_no_gap
    }

    /// Whether ids come in order, each on a few lines.
    pub(super) fn is_sorted_key(&self) -> bool {
        let runs = self.rises + 1;
        self.has_ids()
            && self.falls == 0
            && runs > 1
            && 4 * runs <= 3 * self.values
            && 3 * self.zeros < 2 * self.values
    }

    /// Whether the values are dates, or seconds or milliseconds from 1985 to 2040.
    pub(super) fn has_moments(&self) -> bool {
        const SECONDS: (f64, f64) = (4.7e8, 2.2e9);
        let scaled = |unit: f64| self.lies_within(unit * SECONDS.0, unit * SECONDS.1);
        2 * self.dates > self.values || scaled(1.0) || scaled(1e3)
    }

    /// Whether the values could be years, or days as 20201231.
    pub(super) fn has_calendar_numbers(&self) -> bool {
        let scaled = |unit: f64| self.lies_within(1800.0 * unit, 2100.0 * unit);
        self.values > 2 && self.has_ids() && (scaled(1.0) || scaled(1e4))
    }

    fn lies_within(&self, least: f64, most: f64) -> bool {
        self.numbers == self.values && least <= self.least && self.most <= most
    }
}

/// Whether a field starts as `2020-12-31`, `31/12/2020`, `31-dec-20` or `2020-12` does.
fn is_date(field: &str) -> bool {
    let day = field.get(..11).unwrap_or(field).split([' ', 'T']).next().unwrap_or("");
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let lengths = day.split(['-', '/', '.']).take(4).zip(0..).map(|(part, at)| {
        is_digits(part).then_some(part.len()).or((at == 1 && part.len() == 3).then_some(2))
    });
    let lengths: Option<Vec<usize>> = lengths.collect();
    matches!(lengths.as_deref(), Some([4, 2] | [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 2 | 4]))
}
