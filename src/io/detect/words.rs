//! The words that headers use.

use crate::side::Side;

/// Pairs of headers that say which end of an edge is the row.
const ENDS: [(&str, &str); 13] = [
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("citing", "cited"),
    ("citingjournal", "citedjournal"),
    ("row", "col"),
    ("row", "column"),
    ("i", "j"),
    ("node1", "node2"),
    ("var1", "var2"),
    ("fromnode", "tonode"),
];

const WEIGHTS: &str = "weight w value count n freq frequency citation rating score amount quantity strength visit abundance";

/// Columns that describe an edge and are neither an end nor a weight.
const ATTRIBUTES: &str = "year date time timestamp datetime month day id index type label \
    jahr datum année annee año ano anno jaar";

/// Kinds of node, as two-column files name them.
const NODES: &str = "user item product customer movie actor author paper journal doc document word \
    term tag plant pollinator visitor species site gene cell host parasite person group member \
    left right node name student course";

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
    // The last word decides, as in `pub_year`. A plural, such as "times", is an amount.
    let last = header.rsplit(['_', ' ', '.', '-']).next().unwrap_or(header).to_lowercase();
    ATTRIBUTES.split(' ').any(|word| word == last) && !is_node(header)
}

/// The headers of a column of row numbers.
pub(super) fn is_index(header: &str) -> bool {
    ["", "unnamed0", "id", "index"].contains(&stem(header).as_str())
}

/// The headers that pandas and R make up: `0`, `V1`, `X1`.
pub(super) fn is_serial(header: &str) -> bool {
    header.trim_start_matches(['V', 'X']).parse::<u32>().is_ok()
}

pub(super) fn is_node(header: &str) -> bool {
    let stem = stem(header);
    is_among(NODES, header)
        || ENDS.iter().any(|&ends| Side::BOTH.iter().any(|side| side.pick(ends) == stem))
}

pub(super) fn is_missing(field: &str) -> bool {
    ["", "-", "na", "n/a", "nan", "null", "none", "?"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(field))
}

/// Whether a field was meant as a number, as `10%`, `$5` and `#DIV/0!` were.
pub(super) fn is_failed_number(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_digit() || "#+-$€£¥".contains(c))
        || is_missing(field)
        || field.eq_ignore_ascii_case("inf")
}
