//! The words that headers use.

use crate::side::Side;

/// Pairs of headers that say which end of an edge is the row.
const ENDS: [(&str, &str); 12] = [
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("citing", "cited"),
    ("citingjournal", "citedjournal"),
    ("row", "col"),
    ("row", "column"),
    ("node1", "node2"),
    ("var1", "var2"),
    ("fromnode", "tonode"),
];

const WEIGHTS: &str =
    "weight w value count n freq frequency citation rating score amount quantity strength";

/// Columns that describe an edge and are neither an end nor a weight.
const ATTRIBUTES: &str = "year date time timestamp datetime month day id index type label unnamed0";

/// Kinds of node, as two-column files name them.
const NODES: &str = "user item product customer movie actor author paper journal doc document word \
    term tag plant pollinator visitor species site gene cell host parasite person group member \
    left right node name";

/// Lower case, without punctuation, a plural s, or a final "id" or "name".
fn stem(header: &str) -> String {
    let word: String =
        header.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    let suffix = |suffix| word.strip_suffix(suffix).filter(|stem| stem.len() > 1);
    ["id", "name", "s"].into_iter().find_map(suffix).unwrap_or(&word).to_owned()
}

fn is_among(words: &str, header: &str) -> bool {
    let stem = stem(header);
    words.split(' ').any(|word| word == stem || self::stem(word) == stem)
}

/// The positions of the row end and the column end, if the headers say.
pub(super) fn ends(headers: &[impl AsRef<str>]) -> Option<(usize, usize)> {
    let stems: Vec<String> = headers.iter().map(|header| stem(header.as_ref())).collect();
    let find = |word| stems.iter().position(|stem| stem == word);
    ENDS.into_iter().find_map(|(row, col)| find(row).zip(find(col)))
}

pub(super) fn is_weight(header: &str) -> bool {
    is_among(WEIGHTS, header)
}

pub(super) fn is_called_weight(header: &str) -> bool {
    stem(header) == "weight"
}

pub(super) fn is_attribute(header: &str) -> bool {
    // "times" and "days" are amounts.
    is_among(ATTRIBUTES, header) && !header.trim_end().ends_with(['s', 'S'])
}

pub(super) fn is_node(header: &str) -> bool {
    let stem = stem(header);
    is_among(NODES, header)
        || ENDS.iter().any(|&ends| Side::BOTH.iter().any(|side| side.pick(ends) == stem))
}

/// Whether a field is a weight that is missing or broken, and so no header.
pub(super) fn is_failed_number(field: &str) -> bool {
    let word = field.to_lowercase();
    word.starts_with(|c: char| c.is_ascii_digit() || "#+-".contains(c))
        || ["", "na", "n/a", "nan", "null", "none", "inf", "infinity", "?"].contains(&word.as_str())
}
