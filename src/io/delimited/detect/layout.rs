//! Tells a table from an edge list.

use super::cells::Cells;
use super::sample::Sample;
use super::vote::Ground::{Custom, Shown, Stated};
use super::vote::{Answer, Vote};
use super::words;
use crate::io::Format::{self, EdgeList, Table};
use crate::io::reader::Reader;

/// A record seldom has more fields than this, and a table seldom so few columns.
const NARROW: usize = 6;

pub(super) fn formats(sample: &Sample<'_>, cells: &Cells, reader: &Reader) -> Vec<Answer<Format>> {
    let wanted = reader.columns().next().map(|_| EdgeList);
    let wanted =
        wanted.or(reader.weights.as_ref().map(|_| EdgeList)).or(reader.row_names.map(|_| Table));
    if let Some(format) = reader.format.or(wanted) {
        return Answer::given(format);
    }
    let (evidence, vote) = (Evidence::new(sample, cells), Vote::among([Table, EdgeList]));
    if sample.header.is_some() { evidence.by_header(vote) } else { evidence.without_header(vote) }
        .answers()
}

struct Evidence<'a> {
    sample: &'a Sample<'a>,
    cells: &'a Cells,
    width: usize,
    /// The columns after the first that hold text.
    texts: usize,
    /// Whether a table's rows would nearly all have a name of their own.
    has_distinct_names: bool,
}

impl<'a> Evidence<'a> {
    fn new(sample: &'a Sample<'a>, cells: &'a Cells) -> Self {
        let texts = (1..sample.width).filter(|&column| !sample.column(column).is_numeric()).count();
        let is_index = |column| column == 0 && texts > 0 && sample.has_index();
        let has_distinct_names =
            cells.names.iter().any(|&c| !is_index(c) && sample.is_mostly_distinct(c));
        Self { sample, cells, width: sample.width, texts, has_distinct_names }
    }

    fn without_header(&self, vote: Vote<Format>) -> Vote<Format> {
        let column = |column| self.sample.column(column);
        let has_measures = self.has_measures();
        let has_row_names =
            !self.sample.has_repeats(0) && !column(0).has_ids() && self.sample.records.len() > 1;
        let is_pair_or_triple = match self.width {
            ..=2 => !has_measures,
            3 => !has_measures && !has_row_names && !column(2).has_zeros(),
            _ => false,
        };
        vote.favor(EdgeList, Stated, "it is marked as KONECT's", self.sample.is_konect())
            .favor(EdgeList, Shown, "a second column holds text", self.texts > 0)
            .favor(EdgeList, Shown, "a column holds times", self.has_moments())
            .favor(EdgeList, Custom, "it has two names and perhaps a weight", is_pair_or_triple)
    }

    fn by_header(&self, vote: Vote<Format>) -> Vote<Format> {
        let (sample, names_ends) = (self.sample, self.names_ends());
        let (is_family, is_annotated) = (self.is_family(), self.is_annotated());
        let names_nodes =
            self.names_nodes() && !((is_family || is_annotated) && self.has_distinct_names);
        let has_corner = !names_ends && !names_nodes && self.has_empty_corner();
        let is_single = self.cells.cells.len() < 2
            && (self.texts > 0 || self.width <= 2 && !self.has_measures());
        let has_fields = !is_family && self.has_fields();
        let has_plain_rows = self.texts == 0 && !self.has_keys() && self.has_plain_rows();
        vote.favor(EdgeList, Stated, "its header names the two ends", names_ends)
            .favor(EdgeList, Stated, "its header names two kinds of node", names_nodes)
            .favor(Table, Stated, "its corner is empty", has_corner)
            .favor(
                Table,
                Shown,
                "its columns are named alike",
                is_family && (self.texts == 0 || self.has_distinct_names),
            )
            .favor(
                Table,
                Shown,
                "its text is what tools put beside counts",
                is_annotated && self.has_distinct_names,
            )
            .favor(Table, Shown, "it has a row of numbers for each name", has_plain_rows)
            .favor(
                Table,
                Shown,
                "it has rows of like numbers beside its text",
                !has_fields && self.has_described_rows(),
            )
            .favor(
                EdgeList,
                Shown,
                "at most one column could hold cells",
                is_single || self.texts + 1 == self.width,
            )
            .favor(EdgeList, Shown, "its header has the fields of a record", has_fields)
            .favor(
                EdgeList,
                Shown,
                "a column holds times",
                !is_family && self.has_moments() && sample.column(1).could_be_names(),
            )
            .favor(EdgeList, Shown, "names come again and again", self.has_repeated_ends(is_family))
    }

    fn has_measures(&self) -> bool {
        (0..2).all(|column| self.sample.column(column).has_fractions())
    }

    fn has_empty_corner(&self) -> bool {
        let numbers = self.width - 1 - self.texts;
        self.sample.corner > 0
            && !self.sample.has_index()
            && (numbers == 0 || numbers > self.texts)
            && (numbers > 0 || self.sample.corner == 1)
    }

    /// Headers that a program made up say nothing, unless it has numbered the rows too.
    fn is_family(&self) -> bool {
        let sample = self.sample;
        let is_made_up =
            self.cells.cells.iter().take(NARROW).all(|&c| words::is_made_up(sample.name(c)));
        self.cells.are_family(sample)
            && (!is_made_up
                || (sample.has_index() && self.texts == 0 && !self.has_keys())
                || self.cells.cells.len() > NARROW)
    }

    fn is_annotated(&self) -> bool {
        let mut texts = (1..self.width).filter(|&column| !self.sample.column(column).is_numeric());
        self.texts > 0
            && self.cells.cells.len() > 1
            && texts.all(|c| words::is_annotation(self.sample.name(c)))
    }

    /// Unique names under an empty corner, or before nothing but numbers, are a table's, whatever words
    /// its columns have.
    fn has_row_names(&self) -> bool {
        let sample = self.sample;
        let is_placed = sample.name(0).is_empty() || self.texts == 0;
        is_placed && !sample.column(0).is_numeric() && !sample.has_repeats(0)
    }

    /// Among nothing but numbers, "from" and "to" can be two words of a vocabulary.
    fn names_ends(&self) -> bool {
        let Some((row, col)) = self.sample.header.as_deref().and_then(words::ends) else {
            return false;
        };
        let are_in_front = row.min(col) == 0 && self.width <= NARROW
            || row.max(col) <= 2 && row.abs_diff(col) == 1;
        let is_compact =
            self.width <= NARROW || (self.width <= 2 * NARROW && row.abs_diff(col) == 1);
        let are_others_known = is_compact && 2 * self.known_fields(0) >= self.width;
        if self.has_row_names() && self.texts == 0 {
            return row.min(col) == 0
                || (self.sample.corner == 0
                    && is_compact
                    && self.known_fields(1) + 1 == self.width);
        }
        let has_text_end = [row, col].iter().any(|&end| !self.sample.column(end).is_numeric());
        has_text_end || are_in_front || are_others_known || self.width <= 4
    }

    fn names_nodes(&self) -> bool {
        let first =
            usize::from(self.sample.has_index() || (self.sample.corner == 1 && self.texts > 1));
        let is_node = |column| words::is_node(self.sample.name(column));
        self.width <= NARROW
            && (first..first + 2).all(is_node)
            && !(self.has_row_names() && self.texts == 0)
    }

    /// How many headers from the column `first` on are those of a record's fields.
    fn known_fields(&self, first: usize) -> usize {
        let names = (first..self.width.min(2 * NARROW)).map(|column| self.sample.name(column));
        names.filter(|name| words::is_field(name) || words::is_node(name)).count()
    }

    fn has_fields(&self) -> bool {
        let sample = self.sample;
        let numbers = (1..self.width).filter(|&column| sample.column(column).is_numeric());
        let is_known = |c: &usize| words::is_field(sample.name(*c));
        let (first, last) = (usize::from(sample.has_index()), self.width - 1);
        let is_triple = (3..=4).contains(&self.width) && words::is_weight(sample.name(last));
        let could_be_ends = (first..first + 2).all(|column| sample.column(column).could_be_names());

        let is_all_known = || self.width <= NARROW && self.known_fields(1) + 1 == self.width;
        let is_mostly_known = || {
            let known = numbers.clone().filter(is_known).count();
            2 * known >= numbers.clone().count() || (known > 0 && is_all_known())
        };
        let has_ids = || (first..first + 2).all(|column| words::is_id(sample.name(column)));
        self.width <= 2 * NARROW
            && (self.texts > 0 || could_be_ends)
            && (is_triple || is_mostly_known() || has_ids())
    }

    fn has_moments(&self) -> bool {
        let is_time = |&column: &usize| {
            let (name, profile) = (self.sample.name(column), self.sample.column(column));
            profile.has_moments() || (profile.has_calendar_numbers() && words::is_attribute(name))
        };
        let moments = (2..self.width.min(2 * NARROW)).filter(is_time);
        self.width <= 2 * NARROW && moments.count() == 1 && !self.sample.column(1).has_moments()
    }

    /// Whether numbers in the first columns behave as ids do, and not as cells.
    fn has_keys(&self) -> bool {
        /// Ids are handed out in a row, so they lie close together for their size.
        const BAND: f64 = 1.1;
        let (sample, column) = (self.sample, |column| self.sample.column(column));
        let is_repeated =
            |c| column(c).has_ids() && !column(c).has_zeros() && !sample.is_mostly_distinct(c);
        let is_in_band = |c| column(c).least > 100.0 && column(c).most < BAND * column(c).least;
        let has_measures = (2..self.width).any(|c| column(c).has_fractions());
        let is_key = |c| is_repeated(c) && (column(c).is_sorted_key() || is_in_band(c));
        // A record can have an id of its own before its ends.
        let is_narrow = (4..=NARROW).contains(&self.width);
        is_key(0) || (is_narrow && is_key(1)) || (is_repeated(0) && is_repeated(1) && has_measures)
    }

    /// For a file with numbers in every column but perhaps the first.
    fn has_plain_rows(&self) -> bool {
        let (sample, width) = (self.sample, self.width);
        let has_zeros = sample.column(width - 1).has_zeros();
        if sample.has_index() {
            let could_be_ends = (1..3).all(|column| sample.column(column).could_be_names());
            return !((3..=NARROW).contains(&width) && could_be_ends && !has_zeros);
        }
        let is_roomy = self.has_distinct_names
            || (sample.column(0).is_numeric() && (width > NARROW || has_zeros));
        width > 2 && (!sample.column(1).could_be_names() || (width > 3 && is_roomy))
    }

    fn has_described_rows(&self) -> bool {
        let (sample, Cells { cells, descriptions, .. }) = (self.sample, self.cells);
        let fractional =
            cells.iter().filter(|&&column| sample.column(column).has_fractions()).count();
        let is_one_kind = fractional == 0 || 2 * fractional > cells.len();
        let has_zeros = cells.iter().any(|&column| sample.column(column).has_zeros());
        // A record has its names in front, so text behind the numbers describes them.
        let is_behind =
            descriptions.first().is_none_or(|first| Some(first) > cells.last()) && !self.has_keys();
        let is_of_genes = words::is_of_genes(sample.name(0));
        let is_plain = is_one_kind && (cells.len() > NARROW || has_zeros || is_of_genes);
        self.texts > 0
            && self.texts + 1 < self.width
            && self.has_distinct_names
            && cells.len() > 2
            && (is_plain || is_behind)
    }

    fn has_repeated_ends(&self, is_family: bool) -> bool {
        let (sample, column) = (self.sample, |column| self.sample.column(column));
        if self.texts > 0 {
            return !self.has_distinct_names
                || (self.cells.names != [0] && self.cells.cells.len() < 3 && !sample.has_index());
        }
        if is_family || self.width > NARROW || !column(1).could_be_names() || sample.has_index() {
            return false;
        }
        if !column(0).is_numeric() {
            return !self.has_distinct_names
                && (self.width == 3 || !column(self.width - 1).has_zeros());
        }
        // Three columns of small numbers can as well be a table without names.
        /// How far the weights must be from both ends' numbers in size.
        const APART: f64 = 5.0;
        let (ends, weight) = ([0, 1].map(|c| column(c).most), column(2));
        let stands_apart = weight.has_fractions()
            || ends.iter().all(|&end| end >= APART * weight.most)
            || ends.iter().all(|&end| APART * end <= weight.most);
        let is_sorted = column(0).is_sorted_key() || column(1).is_sorted_key();
        let is_made_up = (0..3).all(|column| words::is_made_up(sample.name(column)));
        let is_triple = self.width == 3 && column(0).could_be_names() && sample.has_repeats(0);
        let is_pair = words::are_family((0..2).map(|column| sample.name(column)));
        is_triple && (is_sorted || is_made_up || is_pair || stands_apart)
    }
}
