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

const WEIGHTS: &str = "weight w value count n freq frequency citation rating score amount quantity \
    qty strength visit abundance";

/// Other numbers that a record of a sale has.
const MEASURES: &str = "price unitprice discount cost tax total revenue profit";

/// Columns that describe an edge and are neither an end nor a weight.
const ATTRIBUTES: &str = "year date time timestamp ts epoch datetime month day at index type label \
    jahr datum année annee año ano anno jaar";

/// Kinds of node, as two-column files name them.
const NODES: &str = "user item product customer movie actor author paper journal doc document word \
    term tag plant pollinator visitor species site gene cell host parasite person group member \
    left right node name student course";

/// Columns that tools for genes and microbes put beside their counts, and that can hold numbers.
const DESCRIPTIONS: &str = "chr chrom chromosome strand start end stop length genelength \
    effectivelength efflength transcriptlength gc entrez entrezid taxid ncbitaxid taxonomyid confidence \
    numotus numasvs label no";

/// Those that hold text.
const ANNOTATIONS: &str = "taxonomy lineage consensuslineage genename genesymbol symbol genetype biotype \
    genebiotype externalgenename description chr chrom chromosome strand start end sequence kingdom \
    phylum class order family genus";

/// No word that we know has more bytes.
const LONGEST: usize = 64;
/// The columns in which the ends are looked for.
const SEARCHED: usize = 1000;

/// Lower case, without punctuation.
fn bare(header: &str) -> String {
    let letters = header.chars().take(LONGEST).filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// [`bare`], and without a plural s or a final "id" or "name".
pub(super) fn stem(header: &str) -> String {
    let word = bare(header);
    let suffix = |suffix| word.strip_suffix(suffix).filter(|stem| stem.len() > 1);
    ["id", "name", "s"].into_iter().find_map(suffix).unwrap_or(&word).to_owned()
}

fn is_among(words: &str, header: &str) -> bool {
    let stem = stem(header);
    words.split(' ').any(|word| word == stem || word.strip_suffix('s') == Some(&stem))
}

fn last_word(header: &str) -> String {
    let header = header.get(header.len().saturating_sub(LONGEST)..).unwrap_or("");
    bare(header.rsplit(['_', ' ', '.', '-']).next().unwrap_or(header))
}

pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a.trim().chars().flat_map(char::to_lowercase).eq(b.trim().chars().flat_map(char::to_lowercase))
}

/// The positions of the row end and the column end, if the headers say.
pub(super) fn ends(headers: &[impl AsRef<str>]) -> Option<(usize, usize)> {
    let stems: Vec<String> = headers.iter().take(SEARCHED).map(|h| stem(h.as_ref())).collect();
    let find = |word| stems.iter().position(|stem| stem == word);
    ENDS.into_iter().find_map(|(row, col)| find(row).zip(find(col)))
}

pub(crate) fn is_weight(header: &str) -> bool {
    is_among(WEIGHTS, header) && !is_id(header)
}

pub(crate) fn is_called_weight(header: &str) -> bool {
    ["weight", "edgeweight"].contains(&&*stem(header))
}

pub(super) fn is_attribute(header: &str) -> bool {
    // The last word decides, as in `pub_year`. A plural, such as "times", is an amount.
    let last = last_word(header);
    ATTRIBUTES.split(' ').any(|word| word == last) && !is_node(header)
}

/// Whether a header such as `unixReviewTime` speaks of time anywhere.
pub(super) fn mentions_time(header: &str) -> bool {
    let header = bare(header);
    ["time", "date", "stamp", "unix", "created", "updated"].iter().any(|word| header.contains(word))
}

/// `id`, `sample_id` or `orderID`, but not `orchid`.
pub(super) fn is_id(header: &str) -> bool {
    let before = header.strip_suffix("ID").or_else(|| header.strip_suffix("Id"));
    let last = last_word(header);
    ["id", "uid", "iid", "pid"].contains(&&*last)
        || before.is_some_and(|before| before.ends_with(char::is_lowercase))
}

/// The headers of a column of row numbers.
pub(super) fn is_index(header: &str) -> bool {
    ["", "unnamed0", "id", "index"].contains(&stem(header).as_str())
}

/// The headers that pandas, R and spreadsheets make up: `0`, `V1`, `X1`, `Column1`.
pub(super) fn is_made_up(header: &str) -> bool {
    let word = bare(header);
    let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
    letters.len() < word.len() && ["", "v", "x", "c", "col", "column", "field"].contains(&letters)
}

pub(super) fn is_node(header: &str) -> bool {
    let stem = stem(header);
    is_among(NODES, header)
        || ENDS.iter().any(|&ends| Side::BOTH.iter().any(|side| side.pick(ends) == stem))
}

/// Whether a header is that of an id, an amount or a time, as the fields of a record have.
pub(super) fn is_field(header: &str) -> bool {
    is_id(header) || is_weight(header) || is_attribute(header) || is_among(MEASURES, header)
}

pub(super) fn is_description(header: &str) -> bool {
    let word = bare(header);
    DESCRIPTIONS.split(' ').any(|known| known == word) || is_id(header)
}

pub(super) fn is_annotation(header: &str) -> bool {
    let word = bare(header);
    ANNOTATIONS.split(' ').any(|known| known == word)
}

pub(super) fn is_of_genes(header: &str) -> bool {
    let header = bare(header);
    ["gene", "transcript", "feature", "otu", "contig"].iter().any(|word| header.contains(word))
}

/// Whether headers name things of one kind, as `s1, s2` and `siteA, siteB` do.
pub(super) fn are_family<'a>(headers: impl Iterator<Item = &'a str>) -> bool {
    /// The letters that they must share, and the headers that are compared.
    const SHARED: usize = 3;
    let headers: Vec<&str> = headers.take(SEARCHED).collect();
    let words: Vec<String> = headers.iter().map(|header| bare(header)).collect();
    let is_numbered = |word: &String| word.contains(|c: char| c.is_ascii_digit());
    let share = |part: &dyn Fn(&String) -> String| {
        words.iter().all(|word| word.len() > SHARED && part(word) == part(&words[0]))
    };
    headers.len() > 1
        && !headers.iter().any(|header| is_id(header))
        && (words.iter().all(is_numbered) || share(&|word| word.chars().take(SHARED).collect()))
}
