//! The source that a reference names.
//!
//! | style | example |
//! |---|---|
//! | Web of Science | `Varnok T, 2001, ECOLOGY, V82, P10` |
//! | Scopus, to 2022 | `Varnok, T., Counting voles (2001) Ecology, 82 (1), pp. 10-19` |
//! | Scopus, since | `Varnok T., Counting voles, Ecology, 82, 1, pp. 10-19, (2001)` |
//!
//! The last has three forms, which differ only in how they write the authors.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::names::preprint_server;

/// The most parts that the end of a title and a source are taken to have.
const TAIL_PARTS: usize = 5;
/// No part of a reference that matters has more bytes.
const LONGEST: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Source,
    /// A title and then a source, with nothing to mark the comma between them. See `endings`.
    Tail,
    /// What follows the author where there is no year. It counts only if it is known as a source.
    Guess,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Volume {
    pub(super) year: u16,
    pub(super) number: u16,
}

/// What a reference says besides the name of its source. The hashes serve only to compare two references.
#[derive(Clone, Copy, Default)]
pub(super) struct Locator {
    pub(super) volume: Option<Volume>,
    /// The work that is cited: its DOI, and its first author with its year, volume and page.
    pub(super) works: [Option<u64>; 2],
    /// The start of the DOI, which one journal's papers share.
    pub(super) doi_stem: Option<u64>,
}

impl Locator {
    fn new(reference: &str, year: Option<&str>, volume: Option<&str>) -> Self {
        let number = volume.and_then(|volume| volume.split(' ').next()?.parse().ok());
        let volume = (|| Some(Volume { year: year?.parse().ok()?, number: number? }))();
        let page = reference.rsplit(", ").find_map(|part| {
            let rest = ["pp. ", "PP. ", "p. ", "P. ", "P"]
                .iter()
                .find_map(|mark| part.strip_prefix(mark))?;
            rest.split(|c: char| !c.is_ascii_digit()).next().filter(|page| !page.is_empty())
        });
        let place = (|| Some(hash((first_author(reference)?, year?, number?, page?))))();
        let doi = reference.match_indices("10.").find_map(|(start, _)| {
            let doi = reference[start..].split([' ', ',', ']']).next()?;
            let (publisher, suffix) = doi.split_once('/')?;
            publisher[3..].parse::<u32>().is_ok().then(|| (publisher, suffix.to_lowercase()))
        });
        let doi_stem = doi.as_ref().and_then(|(publisher, suffix)| doi_stem(publisher, suffix));
        Self { volume, works: [doi.map(hash), place], doi_stem }
    }
}

/// The start of the surname, and the first initial. `None` for `[Anonymous]`, an organisation or a bare surname.
fn first_author(reference: &str) -> Option<(String, char)> {
    let mut parts = reference.split(',').map(str::trim);
    let first = parts.next()?;
    let initials = parts
        .next()
        .filter(|part| is_initials(part))
        .or(Some(first.rsplit_once(' ').unwrap_or_default().1));
    let initial =
        initials.filter(|initials| is_initials(initials))?.chars().find(|c| c.is_alphabetic())?;
    Some((first.split(|c: char| !c.is_alphabetic()).next()?.to_uppercase(), initial))
}

/// A suffix starts with the journal's code, as in `j.respol.2019.01.003`, or with its ISSN, as in `s0048-7333(99)1`.
fn doi_stem(publisher: &str, suffix: &str) -> Option<u64> {
    /// JSTOR numbers the papers of all its journals in one series.
    const JSTOR: &str = "10.2307";
    let suffix = suffix.strip_prefix("j.").unwrap_or(suffix);
    let code: String = suffix.chars().take_while(char::is_ascii_alphabetic).collect();
    let digits = || suffix.chars().filter(char::is_ascii_digit).take(5).collect();
    (publisher != JSTOR).then(|| hash((publisher, if code.len() > 1 { code } else { digits() })))
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The references in a field that has one a line. Where Scopus parts a reference's authors as it parts the
/// references, those lines are dropped.
pub(super) fn split(text: &str, is_joined: bool) -> Vec<&str> {
    /// The length of what follows the semicolon in a DOI such as `10.1002/…3.0.CO;2-X`.
    const DOI_TAIL: usize = 3;
    let (mark, shortest) = if is_joined { (';', DOI_TAIL) } else { ('\n', 0) };
    let mut all: Vec<&str> =
        text.split(mark).filter(|reference| reference.len() > shortest).collect();
    let is_bare = |line: &&str| !line.contains(',') && !ends_in_year(line);
    let authors = all.iter().filter(|line| is_bare(line) && is_author(line)).count();
    if 5 * authors >= all.len() && all.iter().any(|line| ends_in_year(line)) {
        all.retain(|line| !is_bare(line));
    }
    all
}

pub(super) fn source(reference: &str, is_scopus: bool) -> Option<(Kind, String, Locator)> {
    let mut parts: Vec<&str> = reference.split(',').map(str::trim).collect();
    let place = parts.iter().position(|part| is_year(part)).filter(|_| !is_scopus);
    // Where the year in brackets ends.
    let middle = reference.rmatch_indices(')').map(|found| found.0 + 1).find(|&end| {
        ends_in_year(&reference[..end])
            && matches!(reference.as_bytes().get(end), None | Some(b' '))
    });
    let bracketed = middle.map(|end| &reference[end - 5..end - 1]);
    let has_year = middle == Some(reference.len());
    let (kind, name, year, volume) = if has_year || (middle.is_none() && is_scopus) {
        let last = parts.pop()?;
        parts.push(last[..last.len() - if has_year { 6 } else { 0 }].trim_end());
        let is_numbered =
            |volume: &&str| volume.split(' ').next().is_some_and(|n| n.parse::<u16>().is_ok());
        let is_name = |&at: &usize| {
            let (part, before, after) = (parts[at], parts[at.saturating_sub(1)], parts.get(at + 1));
            // Whatever stands between a volume and the pages is an issue, as is a single letter after a volume.
            let is_issue = at > 1
                && before.parse::<u16>().is_ok()
                && !is_year(before)
                && part.len() <= 20
                && after
                    .is_some_and(|next| ["pp.", "p. "].iter().any(|mark| next.starts_with(mark)));
            let follows_locator = at > 0 && is_scopus_locator(before);
            // Before a volume, `G3` and `4OR` are journals. But `D66` is a volume itself.
            let is_coded = part.contains(char::is_uppercase)
                && part.matches(char::is_numeric).count() == 1
                && !follows_locator
                && after.is_some_and(is_numbered);
            is_coded
                || !(is_scopus_locator(part) || is_issue || (part.len() == 1 && follows_locator))
        };
        let end = (0..parts.len()).rfind(is_name)? + 1;
        // Without a title, a source such as `Phys Rev B` looks like one more author.
        let untitled = (1 < end && end < parts.len()).then_some(end - 1);
        let start = parts[..end].iter().position(|part| !is_author(part)).or(untitled)?;
        let volume = parts.get(end).copied().filter(is_numbered);
        let is_lower = parts[end - 1].starts_with(char::is_lowercase)
            && !parts[end - 1].contains(char::is_uppercase);
        let (kind, start) = match has_year || end < parts.len() {
            // The words after a comma in a book's title are no source.
            true if is_lower && volume.is_none() && preprint_server(parts[end - 1]).is_none() => {
                (Kind::Source, start)
            }
            true => (Kind::Tail, start.max(end.saturating_sub(TAIL_PARTS))),
            false => (Kind::Guess, end - 1),
        };
        (kind, parts[start..end].join(", "), bracketed, volume)
    } else if let Some(end) = middle.filter(|_| place.is_none_or(|place| place > 2)) {
        let parts: Vec<&str> = reference[end..].split(',').map(str::trim).collect();
        let length = parts.iter().take_while(|part| !is_scopus_locator(part)).count();
        (Kind::Source, parts[..length].join(", "), bracketed, parts.get(length).copied())
    } else {
        // Without a year, the source follows the author, who may be written `Yarde, S`.
        let has_comma = matches!(parts[..], [surname, initials, source, ..]
            if !is_author(surname) && is_initials(initials) && !is_locator(source, true));
        let rest = parts.get(place.unwrap_or(has_comma.into()) + 1..)?;
        let length =
            rest.iter().zip(0..).take_while(|&(part, at)| !is_locator(part, at > 0)).count();
        let is_patent = rest.iter().any(|part| part.starts_with("Patent No"));
        let name = if is_patent { "PATENT".to_owned() } else { rest[..length].join(", ") };
        let volume = rest.get(length).and_then(|part| part.strip_prefix('V'));
        (
            if place.is_some() { Kind::Source } else { Kind::Guess },
            name,
            place.map(|at| parts[at]),
            volume,
        )
    };
    let name = name.replace("In Proceedings", "Proceedings");
    let name = name.trim_start_matches("IN PRESS ").trim_end_matches(" IN PRESS");
    let is_name = !["[No title captured]", "undefined"].iter().any(|none| name.ends_with(none))
        && name.len() <= LONGEST
        && name
            .matches(char::is_alphabetic)
            .nth(usize::from(volume.is_none() || name.len() < 2))
            .is_some();
    is_name.then(|| (kind, name.to_owned(), Locator::new(reference, year, volume)))
}

fn is_year(text: &str) -> bool {
    text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn ends_in_year(text: &str) -> bool {
    let year = text
        .strip_suffix(')')
        .and_then(|rest| rest.get(rest.len().checked_sub(5)?..)?.strip_prefix('('));
    year.is_some_and(is_year)
}

/// `Varnok T.`, `Lin C-WR`, `T.-L.` or `et al.`
fn is_author(part: &str) -> bool {
    let (name, initials) = part.rsplit_once(' ').unwrap_or(("", part));
    let is_initials = initials.chars().all(|c| c.is_uppercase() || c == '.' || c == '-');
    let is_marked = initials.ends_with('.')
        || (!name.is_empty() && initials.len() <= 4 && name.contains(char::is_lowercase));
    (is_initials && is_marked && name.split(' ').count() <= 3 && !name.contains('.'))
        || part.eq_ignore_ascii_case("et al.")
}

/// `S`, `D. J.` or `T.-L.`
fn is_initials(part: &str) -> bool {
    (1..=3).contains(&part.matches(char::is_alphabetic).count())
        && part.chars().all(|c| c.is_uppercase() || ". -".contains(c))
}

/// A volume, a page or a DOI. Once there `is_named` a source, a volume can also be a word, such as `VSecond`.
fn is_locator(part: &str, is_named: bool) -> bool {
    let Some(rest) = part.strip_prefix(['V', 'P', 'p']) else {
        return part.is_empty()
            || part.starts_with("DOI ")
            || (is_named && !part.contains(char::is_alphabetic));
    };
    let has_digit = |text: &str| text.chars().take(9).any(|c| c.is_ascii_digit());
    let is_worded = part.starts_with('V')
        && !rest.contains(' ')
        && (rest.len() < 5
            || rest.starts_with(char::is_uppercase) && rest.contains(char::is_lowercase));
    rest.starts_with(|c: char| c.is_ascii_digit())
        && (is_named || !rest.contains(' ') || rest.contains("Suppl"))
        || (part.starts_with('p') && has_digit(rest) && (is_named || !rest.contains(' ')))
        || (is_named && (is_worded || (part.starts_with('V') && has_digit(rest))))
}

/// A volume, an issue, pages, an edition or an address.
fn is_scopus_locator(part: &str) -> bool {
    const STARTS: [&str; 9] =
        ["pp.", "p. ", "suppl", "issue", "vol.", "no.", "art. no", "special issue", "http"];
    const SEASONS: [&str; 5] = ["spring", "summer", "fall", "autumn", "winter"];
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    let lower = part.chars().take(40).collect::<String>().to_lowercase();
    let (letters, has_digit) = (
        lower.chars().filter(|c| c.is_alphabetic()).count(),
        lower.contains(|c: char| c.is_ascii_digit()),
    );
    let is_extra = ["suppl", "part ", " ed.", "edition"].iter().any(|word| lower.contains(word))
        && lower.len() < 20;
    let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let is_date = |word: &str| {
        let is_month = |month: &str| month == word || month[..3] == *word;
        SEASONS.contains(&word) || word == "sept" || MONTHS.split(' ').any(is_month)
    };
    // A volume of a series of proceedings, such as "8689 LNCS".
    let is_in_series = part.split_once(' ').is_some_and(|(number, series)| {
        is_number(number)
            && series.len() <= 6
            && series.bytes().all(|byte| byte.is_ascii_uppercase())
    });
    STARTS.iter().any(|start| lower.starts_with(start))
        && !lower.starts_with("supply")
        && !lower.starts_with("issues")
        && (has_digit || !lower.starts_with("p. ") || letters <= 5)
        || (has_digit && (letters <= 3 || is_extra))
        || part.chars().all(|c| "IVX".contains(c) || !c.is_alphanumeric())
        || lower.split([' ', '-', '/']).all(|word| is_number(word) || is_date(word))
        || is_in_series
}
