//! If the file is a table: which columns name the rows, which are cells, and which only describe.

use super::sample::Sample;
use super::vote::Ground::{Shown, Stated, Suggested};
use super::vote::{Answer, Vote};
use super::words;
use crate::io::reader::Reader;
use crate::side::Side;

/// Descriptions that hold numbers are looked for this far from either edge.
const MARGIN: usize = 12;

/// The columns of a table whose rows have names.
pub(super) struct Cells {
    /// Those whose values, joined, are a row's name.
    pub(super) names: Vec<usize>,
    pub(super) cells: Vec<usize>,
    pub(super) descriptions: Vec<usize>,
}

impl Cells {
    pub(super) fn new(sample: &Sample<'_>, reader: &Reader) -> Self {
        let is_left_out = |column: &usize| reader.leaves_out(Side::Col, sample.name(*column));
        let columns: Vec<usize> = (0..sample.width).filter(|c| !is_left_out(c)).collect();
        let Some((&first, rest)) = columns.split_first() else {
            return Self { names: Vec::new(), cells: Vec::new(), descriptions: Vec::new() };
        };
        let describes = describer(sample, reader);
        let (mut descriptions, mut cells): (Vec<_>, Vec<_>) =
            rest.iter().partition(|&&c| describes(c));
        if cells.is_empty() {
            // Text in every cell is a fault to report.
            return Self { names: vec![first], cells: descriptions, descriptions: cells };
        }
        if let [text] = descriptions[..]
            && is_misplaced(sample, first, text)
        {
            cells.insert(0, first);
            return Self { names: descriptions, cells, descriptions: Vec::new() };
        }
        descriptions.extend(strays(sample, &mut cells, reader));
        descriptions.push(first);
        descriptions.sort_unstable();
        let names = names(sample, &descriptions[..descriptions.partition_point(|&c| c < cells[0])]);
        descriptions.retain(|column| !names.contains(column));
        Self { names, cells, descriptions }
    }

    pub(super) fn are_family(&self, sample: &Sample<'_>) -> bool {
        words::are_family(self.cells.iter().map(|&column| sample.name(column)))
    }

    /// Whether the first column names the rows.
    pub(super) fn has_row_names(&self, sample: &Sample<'_>, reader: &Reader) -> Vec<Answer<bool>> {
        if let Some(given) = reader.row_names {
            return Answer::given(given);
        }
        let column = self.names.first().copied().unwrap_or(0);
        let (first, corner, has_header) =
            (sample.column(column), sample.name(column), sample.header.is_some());
        let is_worded = has_header
            && (words::is_node(corner) || words::is_attribute(corner) || words::is_id(corner));
        let is_called_names = (has_header && words::is_index(corner))
            || (is_worded && sample.is_mostly_distinct(column));
        let is_like_cells = words::are_family((0..sample.width).map(|c| sample.name(c)))
            || words::is_made_up(corner);
        let stands_apart =
            first.has_ids() || self.cells.iter().all(|&c| !sample.column(c).has_fractions());
        let cannot_be_names = sample.has_repeats(column) || !(first.has_ids() || first.increases());
        Vote::among([true, false])
            .favor(true, Stated, "it holds text", !first.is_numeric())
            .favor(true, Stated, "it stands among descriptions", column > 0)
            .favor(true, Stated, "its header says so", is_called_names)
            .favor(false, Shown, "nothing has a name", !has_header)
            .favor(false, Shown, "its header is like the others", is_like_cells && !is_worded)
            .favor(true, Suggested, "its numbers increase", first.increases() && stands_apart)
            .favor(
                false,
                Suggested,
                "it has repeats, gaps or fractions",
                cannot_be_names && !is_worded,
            )
            .answers()
    }
}

/// Whether the only column of `text` has the names, since the `first` has numbers that cannot be any.
fn is_misplaced(sample: &Sample<'_>, first: usize, text: usize) -> bool {
    let (numbers, header) = (sample.column(first), sample.name(first));
    let is_cell = numbers.is_numeric()
        && !numbers.increases()
        && (!numbers.has_ids()
            || sample.has_repeats(first)
            || numbers.least == 0.0
            || words::is_node(sample.name(text)));
    let is_worded = words::is_field(header)
        || words::is_node(header)
        || words::is_description(header)
        || header.is_empty();
    is_cell && !is_worded && !sample.column(text).is_numeric() && !sample.has_repeats(text)
}

/// Tells whether a column after the first holds no weights.
fn describer(sample: &Sample<'_>, reader: &Reader) -> impl Fn(usize) -> bool {
    let is_text = |column: usize| !sample.column(column).is_numeric();
    let is_mothurs_group =
        |c: usize| sample.name(c) == "Group" && sample.name(c + 1).starts_with("num");
    let is_near_edge = |column: usize| column < MARGIN || column + MARGIN >= sample.width;
    let is_known = move |c: usize| is_near_edge(c) && words::is_description(sample.name(c));
    // "Length" and "end" could as well be nodes, unless the rest of the header says otherwise.
    let others = (1..sample.width).filter(|&c| !is_text(c) && !is_known(c));
    let is_annotated = words::is_of_genes(sample.name(0))
        || (1..sample.width.min(MARGIN)).any(|column| is_text(column) || is_mothurs_group(column))
        || words::are_family(others.map(|column| sample.name(column)));
    move |column| {
        let (name, profile) = (sample.name(column), sample.column(column));
        let is_faulty = profile.is_meant_as_numbers() && !is_known(column);
        let is_described = (is_text(column) && !is_faulty)
            || (is_annotated && is_known(column))
            || is_mothurs_group(column);
        let is_blank = sample.header.is_some() && name.is_empty() && profile.is_empty();
        column < sample.corner || is_blank || (is_described && !reader.keeps(name))
    }
}

/// Takes out of `cells` a column or two of numbers that text cuts off from all the others, and line
/// numbers that follow the names.
fn strays(sample: &Sample<'_>, cells: &mut Vec<usize>, reader: &Reader) -> Vec<usize> {
    let is_whole = cells[cells.len() - 1] - cells[0] < cells.len();
    if is_whole && cells[0] == 1 || words::are_family(cells.iter().map(|&c| sample.name(c))) {
        return Vec::new();
    }
    let is_gap = |a: usize, b: usize| (a + 1..b).any(|c| !sample.column(c).is_numeric());
    let runs: Vec<&[usize]> = cells.chunk_by(|&a, &b| !is_gap(a, b)).collect();
    let longest = runs.iter().map(|run| run.len()).max().unwrap_or(0);
    let is_short = |run: &&&[usize]| run.len() <= 2 && 2 * run.len() < longest;
    let mut strays: Vec<usize> =
        runs.iter().filter(is_short).flat_map(|run| run.to_vec()).collect();
    strays.extend(Some(cells[0]).filter(|&c| longest > 2 && sample.column(c).is_serial()));
    strays.retain(|&column| !reader.keeps(sample.name(column)));
    strays.sort_unstable();
    strays.dedup();
    cells.retain(|column| strays.binary_search(column).is_err());
    strays
}

/// Of the `leading` columns before the cells, those that name the rows.
fn names(sample: &Sample<'_>, leading: &[usize]) -> Vec<usize> {
    let is_text = |column: &usize| !sample.column(*column).is_numeric();
    if sample.corner > 1 {
        return leading.iter().copied().filter(|&column| column < sample.corner).collect();
    }
    let is_count =
        |column: usize| column == 0 && (sample.has_index() || sample.column(0).is_serial());
    let could_name = |column: &&usize| {
        sample.is_mostly_distinct(**column)
            && (is_text(column) || **column == 0 || words::is_node(sample.name(**column)))
            && !is_count(**column)
    };
    leading.iter().take(MARGIN).find(could_name).or(leading.first()).copied().into_iter().collect()
}
