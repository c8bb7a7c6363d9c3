//! Works out from a file's first lines how it is laid out.
//!
//! It finds the `delimiter`, splits a `sample` of records with it, and looks for the `header`, which
//! it knows by its `words` or by what follows it. `columns` then tells a table from an edge list, and
//! gives the plan that reads the whole file. An option of the reader overrules its step.

mod columns;
mod delimiter;
mod header;
mod sample;
mod words;

use super::chunk::{Chunk, fault};
use super::fields::Syntax;
use super::text::Text;
use super::{Dialect, Format, Reader, edge_list, table};
use crate::error::Result;

use sample::Sample;

pub(super) enum Layout {
    EdgeList(edge_list::Plan),
    Table(table::Plan),
}

/// The start of the text after `skip` lines, with enough lines to judge by.
pub(super) fn head(text: &mut Text<'_>, skip: usize) -> Result<Chunk> {
    const LINES: usize = 50;
    /// Fewer lines will do if they are this long, or follow this much comment.
    const BYTES: usize = 16 << 20;
    let mut head = Chunk { text: String::new(), first_line: (skip as u64).saturating_add(1) };
    let mut lines = 0;
    while lines < LINES && (head.text.len() < BYTES || lines == 1) {
        let Some(mut chunk) = text.next_chunk()? else { break };
        let behind = head.first_line.saturating_sub(chunk.first_line) as usize;
        let start = chunk.lines().nth(behind).map_or(chunk.text.len(), |line| line.0);
        chunk.advance(start);
        let has_content =
            |line: &(usize, &str)| line.1.trim_start().starts_with(|c| c != '#' && c != '%');
        lines += chunk.lines().filter(has_content).take(LINES).count();
        head.text.push_str(&chunk.text);
        if head.text.len() > 16 * BYTES {
            break;
        }
    }
    Ok(head)
}

/// Finds the layout of delimited text, and drops from `head` what comes before the data.
pub(super) fn layout(head: &mut Chunk, reader: &Reader, dialect: &mut Dialect) -> Result<Layout> {
    if is_export(&head.text) && reader.format.is_none() && reader.names.is_none() {
        let message = "this is a Web of Science export, not a network; read it with `citation::Corpus` or the knowledge_sources example";
        return Err(fault(None, None, message));
    }
    let delimiter = delimiter::find(head, reader);
    let syntax = Syntax { delimiter, comments: reader.comments };
    let mut sample = Sample::new(head, syntax)?;
    header::find(&mut sample, reader, &mut dialect.notes)?;
    (dialect.delimiter, dialect.has_header) = (delimiter, sample.header.is_some());

    let wants_edges = reader.names.is_some() || reader.weights.is_some();
    let wanted =
        wants_edges.then_some(Format::EdgeList).or(reader.row_names.map(|_| Format::Table));
    dialect.format = match reader.format.or(wanted) {
        Some(format) => format,
        None => columns::format(&sample)?,
    };
    let layout = match dialect.format {
        Format::Table => Layout::Table(columns::table(&sample, syntax, reader)?),
        _ => Layout::EdgeList(columns::edge_list(&sample, syntax, reader, &mut dialect.notes)?),
    };
    let start = sample.start;
    head.advance(start);
    Ok(layout)
}

/// Whether text begins as the exports of the Web of Science do.
pub(crate) fn is_export(text: &str) -> bool {
    let first = text.trim_start().split(['\n', '\r']).next().unwrap_or("");
    let has_tag = |tag| first.split('\t').any(|field| field.trim().trim_matches('"') == tag);
    let is_plain = text.contains("\nPT ") || text.contains("\rPT ") || first.starts_with("PT ");
    (is_plain && (first.starts_with("FN ") || first.trim_end().len() == 4))
        || (has_tag("SO") && ["PT", "UT", "CR"].into_iter().any(has_tag))
}
