//! Works out from its first lines how delimited text is laid out.
//!
//! **Guess only when one reading fits.** Each question below lists its candidate answers and puts
//! them to a `vote` of named rules. Every combination of the answers that are left is a `reading`.
//! If there is one, it becomes the plan for the whole file. If there are several, the file is refused
//! with the options that choose each. An option of the reader answers its question outright.
//!
//! | question | module |
//! |---|---|
//! | What separates the fields? | `separator`, which then splits a `sample` |
//! | Where do the records start, and is there a header? | `title`, `header` |
//! | A table or an edge list? | `layout` |
//! | In a table, which columns name the rows, and which only describe them? | `cells` |
//! | In an edge list, which columns are the ends and the weight? | `roles` |
//!
//! The rules go by the `words` of the header and by each column's `profile`.

mod cells;
mod header;
mod layout;
mod profile;
mod reading;
mod roles;
mod sample;
mod separator;
mod title;
mod vote;
pub(crate) mod words;

use crate::error::Result;
use crate::io::reader::Reader;
use crate::io::text::Chunk;
use crate::io::{Dialect, Format};

pub(crate) use reading::Plan;
use sample::Sample;

/// Finds the one reading that fits, and drops from `head` what comes before the data.
pub(crate) fn plan(head: &mut Chunk, reader: &Reader, dialect: &mut Dialect) -> Result<Plan> {
    let syntax = separator::find(head, reader)?;
    let mut sample = Sample::new(head, syntax, &mut dialect.notes)?;
    if let [only] = &sample.records[..]
        && only.fields.len() > roles::SEARCHED
        && reader.format.is_none()
    {
        let message = format!(
            "the file is one line of {} fields; if that is a table, use `.format(Format::Table)`",
            only.fields.len()
        );
        return Err(sample.refusal(message));
    }
    header::find(&mut sample, reader, &mut dialect.notes)?;
    (dialect.separator, dialect.has_header) = (Some(syntax.separator), sample.header.is_some());

    let plan = reading::choose(&sample, reader, &mut dialect.notes)?;
    dialect.format = if matches!(plan, Plan::Table(_)) { Format::Table } else { Format::EdgeList };
    let start = sample.start;
    dialect.comments += sample.comments.iter().filter(|comment| comment.1 <= start).count();
    head.advance(start);
    Ok(plan)
}

/// Whether the first lines have all sorts of lengths, and not because names have spaces in them.
pub(crate) fn is_ragged(head: &mut Chunk, reader: &Reader) -> bool {
    separator::find(head, reader).is_ok_and(|syntax| sample::is_ragged(head, syntax))
}
