//! Journals' names: when two are the same, when one abbreviates the other, and when one is no journal.

use unicode_normalization::UnicodeNormalization;

/// In upper case, with "&" as "AND", and without punctuation or a leading "The".
fn words(name: &str) -> Vec<String> {
    let upper = if name.is_ascii() {
        name.to_ascii_uppercase()
    } else {
        name.nfkc().collect::<String>().to_uppercase()
    };
    let spelt = upper.replace('&', " AND ");
    let mut words: Vec<String> = spelt
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect();
    if words.len() > 1 && words[0] == "THE" {
        words.remove(0);
    }
    words
}

/// The same for all spellings that certainly mean one source.
pub(crate) fn key(name: &str) -> String {
    preprint_server(name).map_or_else(|| words(name).concat(), str::to_owned)
}

/// A reference to a preprint has its number, or other words, after the server's name.
pub(super) fn preprint_server(name: &str) -> Option<&'static str> {
    let lower = name.chars().take(24).collect::<String>().to_lowercase();
    let lower = lower
        .trim_start_matches(['[', '('])
        .trim_start_matches("preprint ")
        .trim_start_matches("eprint ");
    // The Computing Research Repository is arXiv's part for computer science.
    let is_corr =
        lower == "corr" || lower.starts_with("corr abs") || lower.starts_with("corr, abs");
    let servers = ["ARXIV", "BIORXIV", "MEDRXIV", "PSYARXIV"];
    let is_start = |server: &&str| {
        lower.get(..server.len()).is_some_and(|start| start.eq_ignore_ascii_case(server))
    };
    servers.into_iter().find(is_start).or(is_corr.then_some("ARXIV"))
}

/// Whether a name says what kind of document something is, and not where it appeared.
pub(super) fn is_placeholder(name: &str) -> bool {
    const WHOLE: &str = "COMMUNICATION PERSONALCOMMUNICATION PREPRINT TECHREP TECHREPORT TECHNICALREPORT REPORT \
        WORKINGPAPER PATENT USPATENT INPRESS UNPUBLISHED UNPUBLISHEDMANUSCRIPT MANUSCRIPT MIMEO SUBMITTED";
    let words = words(name);
    let is = |word: &String, known: &[&str]| known.contains(&&**word);
    let is_degree = |word: &&String| {
        word.len() <= 2 || is(word, &["PHD", "MSC", "MASTER", "MASTERS", "DOCTORAL", "UNPUBLISHED"])
    };
    let is_thesis = words
        .iter()
        .find(|word| !is_degree(word))
        .is_some_and(|word| is(word, &["THESIS", "DISSERTATION"]));
    let whole = words.concat();
    (is_thesis && whole != "THESISELEVEN" && !whole.starts_with("DISSERTATIONABSTR"))
        || words.first().into_iter().chain(words.last()).any(|word| word == "UNPUB")
        || WHOLE.split_whitespace().any(|known| known == whole)
}

/// How a name fits a title.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    /// Its words start those of the title, but are not how those are abbreviated.
    Doubtful,
    /// It has the same words, or abbreviates them.
    Clear,
}

/// The words of a name that an abbreviation keeps.
pub(super) struct Stem {
    words: Vec<String>,
    has_stop: bool,
    /// Whether it has one of the lengths at which the Web of Science cuts names off.
    is_cut: bool,
}

impl Stem {
    pub(super) fn new(name: &str) -> Self {
        const DROPPED: &str = "OF THE AND FOR IN ON TO ITS DE LA DER FUR UND";
        let is_cut = matches!(name.len(), 11 | 19 | 20) && !name.contains(char::is_lowercase);
        let mut words = words(name);
        // At the end of a name that is cut off, "IN" is the start of a word.
        let last = words.pop();
        words.retain(|word| !DROPPED.split(' ').any(|dropped| dropped == word));
        words.extend(last);
        Self { words, has_stop: name.contains('.'), is_cut }
    }

    /// The stem of a title, then that without its place in brackets, and those of its two languages.
    pub(super) fn forms(title: &str) -> impl Iterator<Item = Self> {
        let bare = title.strip_suffix(')').and_then(|rest| Some(rest.rsplit_once(" (")?.0));
        let halves = title.split_once('/').map(<[&str; 2]>::from);
        let halves = halves.filter(|halves| halves.iter().all(|half| half.trim().contains(' ')));
        [title].into_iter().chain(bare).chain(halves.into_iter().flatten()).map(Self::new)
    }

    /// Names can only match if these do, for their first so many `words`. A number counts in full.
    pub(super) fn initials(&self, words: usize) -> String {
        let initial = |word: &String| match word.starts_with(|c: char| c.is_ascii_digit()) {
            true => format!("{word} "),
            false => word.chars().take(1).collect(),
        };
        self.words.iter().take(words).map(initial).collect()
    }

    /// `None` unless each word is that of `title`, or starts it. The two have the same initials.
    pub(super) fn fit(&self, title: &Self) -> Option<Likeness> {
        /// The letters that some word loses in an abbreviation. "Research" is not short for "Researcher".
        const SAVED: usize = 3;
        /// A compound is cut within its last part: "Phys." is Physics, and Physiology is "Physiol.".
        const PARTS: [&str; 6] = ["LOG", "GRAPH", "METR", "THERAP", "IATR", "CHEM"];
        let pairs = || self.words.iter().zip(&title.words).filter(|(short, long)| short != long);
        if !pairs().all(|(short, long)| is_short_for(short, long)) {
            return None;
        }
        let mut cuts = pairs().map(|(short, long)| long.get(short.len()..).unwrap_or(""));
        let Some(most) = cuts.clone().map(str::len).max() else { return Some(Likeness::Clear) };
        // "Cell" is not short for "Cellulose", nor are initials enough.
        let is_marked = self.has_stop || (most >= SAVED && self.words.len() > 1);
        let is_clear = is_marked
            && self.words.iter().any(|word| word.len() > 2)
            && !cuts.any(|cut| PARTS.iter().any(|part| cut.contains(part)));
        Some(if is_clear { Likeness::Clear } else { Likeness::Doubtful })
    }

    /// Whether they could be one journal, each abbreviated or cut off in its own way.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        let (few, many) =
            if self.words.len() <= other.words.len() { (self, other) } else { (other, self) };
        let fits = |(a, b): (&String, &String)| a == b || is_short_for(a, b) || is_short_for(b, a);
        let is_whole = few.words.len() == many.words.len() || (few.is_cut && few.words.len() > 2);
        is_whole && few.words.len() > 1 && few.words.iter().zip(&many.words).all(fits)
    }
}

fn is_short_for(short: &str, long: &str) -> bool {
    const CONTRACTIONS: [(&str, &str); 3] =
        [("NATL", "NATIONAL"), ("INTL", "INTERNATIONAL"), ("MGMT", "MANAGEMENT")];
    (long.starts_with(short) && !long.starts_with(|c: char| c.is_ascii_digit()))
        || CONTRACTIONS.contains(&(short, long))
}
