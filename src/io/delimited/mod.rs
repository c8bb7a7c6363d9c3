//! Delimited text: an edge list or a table.
//!
//! `detect` makes a plan from the first lines. `edge_list` or `table` then parses the rest on all threads, with
//! `syntax`, `fields` and `decimal`. `spellings`, `ambiguity` and `margins` look at the whole. `records` reads CSV
//! that is no network.

mod ambiguity;
pub(crate) mod decimal;
pub(crate) mod detect;
pub(crate) mod edge_list;
mod fields;
mod margins;
pub(crate) mod records;
pub(crate) mod spellings;
pub(crate) mod syntax;
mod table;

use super::formats::foreign::ADJACENCY_LIST;
use super::text::{Chunk, Text, fault};
use super::{Dialect, Reader};
use crate::error::{Error, Result};
use crate::network::NamedNetwork;
use detect::Plan;

pub(super) fn read(
    text: &mut Text<'_>,
    mut head: Chunk,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    let mut top = head.top();
    let result = detect::plan(&mut head, reader, dialect).and_then(|plan| match plan {
        Plan::EdgeList(plan) => edge_list::read(text, head, &plan, reader, dialect),
        Plan::Table(plan) => table::read(text, head, plan, reader, dialect),
    });
    result.map_err(|error| match error {
        // No option would read it, so their advice is dropped.
        Error::Parse { line, column, message, .. }
            if dialect.separator.is_some() && detect::is_ragged(&mut top, reader) =>
        {
            let cause = message.split("; ").next().unwrap_or_default();
            fault(line, column, format!("{cause}; {ADJACENCY_LIST}"))
        }
        error => error,
    })
}
