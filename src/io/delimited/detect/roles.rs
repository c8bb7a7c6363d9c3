//! If the file is an edge list: which columns are the ends, and which is the weight.

use super::sample::Sample;
use super::vote::Ground::{Custom, Shown, Stated, Suggested};
use super::vote::{Answer, Vote};
use super::words;
use crate::error::Result;
use crate::io::Column;
use crate::io::reader::Reader;
use crate::io::text::{fault, quoted};

/// Without an option or a header that names them, the ends and the weight lie within so many columns.
pub(super) const SEARCHED: usize = 100;

/// What a column seems to be for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It is empty, numbers the lines, or the user gave it another use.
    Unused,
    /// An id of the record itself.
    Key,
    /// A time or a type.
    Attribute,
    /// Numbers that its header calls a weight.
    Weight,
    /// Its header names a kind of node, or an id that repeats.
    Node,
    Text,
    Number,
}

pub(super) struct Roles<'a> {
    sample: &'a Sample<'a>,
    roles: Vec<Role>,
    given_ends: Option<(usize, usize)>,
    /// `Some(None)` if the user has said that there is none.
    given_weight: Option<Option<usize>>,
}

impl<'a> Roles<'a> {
    pub(super) fn new(sample: &'a Sample<'a>, reader: &Reader) -> Result<Self> {
        let position = |column| position(sample, column);
        let given_ends = reader
            .names
            .as_ref()
            .map(|n| Ok::<_, crate::Error>((position(&n.rows)?, position(&n.cols)?)))
            .transpose()?;
        let given_weight =
            reader.weights.as_ref().map(|w| w.as_ref().map(position).transpose()).transpose()?;
        let given =
            given_ends.into_iter().flat_map(|(row, col)| [row, col]).chain(given_weight.flatten());
        let given: Vec<usize> =
            given.chain(reader.time.as_ref().map(position).transpose()?).collect();
        if (1..given.len()).any(|at| given[..at].contains(&given[at])) {
            return Err(sample.refusal("`names`, `weights` and any time must be different columns"));
        }
        let role =
            |column| if given.contains(&column) { Role::Unused } else { role(sample, column) };
        let roles = (0..sample.width.min(SEARCHED)).map(role).collect();
        Ok(Self { sample, roles, given_ends, given_weight })
    }

    pub(super) fn ends(&self) -> Vec<Answer<(usize, usize)>> {
        let Self { sample, roles, .. } = self;
        let stated = sample.header.as_deref().and_then(words::ends);
        let is_free = |&(row, col): &(usize, usize)| {
            ![Some(Some(row)), Some(Some(col))].contains(&self.given_weight)
        };
        if let Some(ends) = self.given_ends.or(stated.filter(is_free)) {
            return Answer::given(ends);
        }
        let columns =
            |test: fn(Role) -> bool| (0..roles.len()).filter(move |&column| test(roles[column]));
        let named: Vec<usize> =
            columns(|role| matches!(role, Role::Node | Role::Text | Role::Number)).collect();
        let leading = named.first_chunk().map(|&[row, col]| (row, col));
        let rest = named.get(2..).unwrap_or_default();
        let are_twins = |(row, col): (usize, usize)| {
            !sample.name(row).is_empty()
                && words::stem(sample.name(row)) == words::stem(sample.name(col))
        };
        let leads = |ends| Some(ends) == leading && (rest.is_empty() || !are_twins(ends));
        let is_node = |column: usize| words::is_node(sample.name(column));
        // Of three columns, a date can be an end and the last a weight.
        let is_triple = matches!(roles[..], [first, _, Role::Number] if first != Role::Unused);
        // A last column such as "papers" counts them.
        let is_count = |&column: &usize| {
            sample.column(column).is_numeric() && !words::is_id(sample.name(column))
        };
        let are_numbers = rest.iter().all(|&column| roles[column] == Role::Number)
            || (rest.len() == 1 && is_count(&rest[0]) && !roles.contains(&Role::Weight));
        let is_plain =
            |(row, col): (usize, usize)| [row, col].iter().all(|end| named.contains(end));

        let usable = || columns(|role| !matches!(role, Role::Unused | Role::Weight));
        Vote::among(
            usable()
                .flat_map(|row| usable().filter(move |&col| col > row).map(move |col| (row, col))),
        )
        .accept(Stated, "KONECT puts them first", |ends| sample.is_konect() && ends == (0, 1))
        .accept(Shown, "a number follows them", |ends| is_triple && ends == (0, 1))
        .accept(Suggested, "no other column could hold names", |ends| leads(ends) && are_numbers)
        .accept(Suggested, "they are kinds of node and the next is not", |ends| {
            leads(ends)
                && is_node(ends.0)
                && is_node(ends.1)
                && rest.first().is_none_or(|&next| !is_node(next))
        })
        .accept(Custom, "they could hold names", is_plain)
        .answers()
    }

    pub(super) fn weights(&self, ends: (usize, usize)) -> Vec<Answer<Option<usize>>> {
        if let Some(weight) = self.given_weight {
            return Answer::given(weight);
        }
        let Self { sample, roles, .. } = self;
        let others = || (0..roles.len()).filter(|&column| column != ends.0 && column != ends.1);
        let is_called = |weight: Option<usize>, test: fn(&str) -> bool| {
            weight.is_some_and(|c| test(sample.name(c)))
        };
        // A column of broken numbers is reported, not ignored.
        let is_spare = |column: usize| {
            let is_plain = match roles[column] {
                Role::Number | Role::Text | Role::Weight => true,
                Role::Node => !words::is_id(sample.name(column)),
                _ => false,
            };
            is_plain && sample.column(column).is_meant_as_numbers()
        };
        let is_like_time = |column: usize| {
            sample.column(column).has_moments() || sample.column(column).has_calendar_numbers()
        };
        let spare: Vec<usize> = others().filter(|&column| is_spare(column)).collect();
        let amounts: Vec<usize> =
            spare.iter().copied().filter(|&column| !is_like_time(column)).collect();

        Vote::among(others().filter(|&c| roles[c] != Role::Unused).map(Some).chain([None]))
            .accept(Stated, "KONECT puts it third", |weight| {
                sample.is_konect() && weight == Some(2)
            })
            .accept(Stated, "it is called the weight", |weight| {
                is_called(weight, words::is_called_weight)
            })
            .accept(Shown, "it is called an amount", |weight| is_called(weight, words::is_weight))
            .accept(Suggested, "no other column holds amounts", |weight| {
                weight.is_some_and(|c| amounts == [c])
            })
            .accept(Custom, "it holds numbers", |weight| weight.is_none_or(|c| spare.contains(&c)))
            .answers()
    }
}

fn role(sample: &Sample<'_>, column: usize) -> Role {
    let (name, profile) = (sample.name(column), sample.column(column));
    let is_unnamed =
        column == 0 && sample.header.is_some() && words::is_index(name) && !words::is_id(name);
    let is_index =
        is_unnamed && (sample.has_index() || sample.corner == 1 && !sample.has_repeats(0));
    if is_index || (profile.is_empty() && !words::is_weight(name)) {
        Role::Unused
    } else if words::is_weight(name) && profile.is_numeric() {
        Role::Weight
    } else if words::is_node(name) {
        Role::Node
    } else if words::is_id(name) {
        if sample.has_repeats(column) { Role::Node } else { Role::Key }
    } else if words::is_attribute(name)
        || (profile.has_moments() && (!profile.is_numeric() || words::mentions_time(name)))
    {
        Role::Attribute
    } else if profile.is_meant_as_numbers() {
        Role::Number
    } else {
        Role::Text
    }
}

/// Where the column is that the user means.
pub(super) fn position(sample: &Sample<'_>, column: &Column) -> Result<usize> {
    let (found, wanted) = match column {
        Column::Index(index) => {
            let found =
                index.checked_sub(sample.syntax.indent).filter(|&index| index < sample.width);
            (found, format!("at index {index}"))
        }
        Column::Name(name) => {
            let found = (0..sample.width).find(|&c| words::same_name(sample.name(c), name));
            (found, format!("called {name:?}"))
        }
    };
    found.ok_or_else(|| {
        let shown =
            |c| if sample.header.is_some() { sample.name(c) } else { sample.records[0].get(c) };
        let line =
            quoted(&(0..sample.width.min(SEARCHED)).map(shown).collect::<Vec<_>>().join(", "));
        let message = format!("expected a column {wanted}, found {} columns: {line}", sample.width);
        fault(Some(sample.header_line()), None, message)
    })
}
