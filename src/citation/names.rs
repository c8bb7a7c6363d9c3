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
pub(super) fn key(name: &str) -> String {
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

/// The words of a name that an abbreviation keeps.
pub(super) struct Stem {
    words: Vec<String>,
    /// Whether it has one of the lengths at which the Web of Science cuts names off.
    is_cut: bool,
}

impl Stem {
    pub(super) fn new(name: &str) -> Self {
        const DROPPED: [&str; 12] =
            ["OF", "THE", "AND", "FOR", "IN", "ON", "TO", "DE", "LA", "DER", "FUR", "UND"];
        let is_cut = matches!(name.len(), 11 | 19 | 20) && !name.contains(char::is_lowercase);
        let mut words = words(name);
        // At the end of a name that is cut off, "IN" is the start of a word.
        let last = words.pop();
        words.retain(|word| !DROPPED.contains(&&**word));
        words.extend(last);
        Self { words, is_cut }
    }

    /// Names can only match if their first two words have the same initials.
    pub(super) fn initials(&self) -> Option<[char; 2]> {
        let [first, second] = self.words.first_chunk()?.each_ref().map(|word| word.chars().next());
        Some([first?, second?])
    }

    /// Whether each word is that of `title`, or clearly short for it. "Research" is not short for "Researcher".
    pub(super) fn abbreviates(&self, title: &Self) -> bool {
        /// The fewest letters that tell a journal, and that a word loses when it is shortened.
        const LETTERS: usize = 7;
        const SAVED: usize = 3;
        let fits = |(short, long): (&String, &String)| {
            short == long || (short.len() + SAVED <= long.len() && is_short_for(short, long))
        };
        self.words.len() == title.words.len()
            && self.words.iter().map(String::len).sum::<usize>() >= LETTERS
            && self.words.iter().zip(&title.words).all(fits)
    }

    /// Whether they could be one journal, each abbreviated or cut off in its own way.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        let (few, many) =
            if self.words.len() <= other.words.len() { (self, other) } else { (other, self) };
        let fits = |(a, b): (&String, &String)| a == b || is_short_for(a, b) || is_short_for(b, a);
        let is_whole = few.words.len() == many.words.len() || (few.is_cut && few.words.len() > 2);
        is_whole && few.words.iter().zip(&many.words).all(fits)
    }
}

fn is_short_for(short: &str, long: &str) -> bool {
    const CONTRACTIONS: [(&str, &str); 3] =
        [("NATL", "NATIONAL"), ("INTL", "INTERNATIONAL"), ("MGMT", "MANAGEMENT")];
    (long.starts_with(short) && !long.starts_with(|c: char| c.is_ascii_digit()))
        || CONTRACTIONS.contains(&(short, long))
}
