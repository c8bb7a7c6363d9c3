//! Reads the edge lists that networkx writes by default: `ann chess {'weight': 5}`.

use super::Graph;
use crate::error::Result;
use crate::io::text::{Chunk, quoted};
use crate::io::{Dialect, Reader};
use crate::network::NamedNetwork;

pub(crate) fn is_marked(head: &Chunk) -> bool {
    head.content().next().and_then(halves).is_some_and(|(names, _)| !names.is_empty())
}

/// What stands before the dictionary, and inside it.
fn halves(line: &str) -> Option<(&str, &str)> {
    let line = line.strip_suffix('}')?;
    let start = line.find("{'").or(line.strip_suffix('{').map(str::len))?;
    Some((&line[..start], &line[start + 1..]))
}

pub(crate) fn read(text: &Chunk, reader: &Reader, dialect: &mut Dialect) -> Result<NamedNetwork> {
    let mut graph = Graph::default();
    for (offset, line) in text.lines().map(|(offset, line)| (offset, line.trim())) {
        let Some((names, items)) = halves(line) else {
            if line.starts_with('#') || line.is_empty() {
                dialect.comments += usize::from(!line.is_empty());
                continue;
            }
            return Err(text.fault_at(
                offset,
                format!("expected two names and a dictionary, found {}", quoted(line)),
            ));
        };
        // The separator is whatever stands before the dictionary.
        let last = &names[names.char_indices().next_back().map_or(0, |last| last.0)..];
        let ends: Vec<&str> = names
            .split(reader.separator.as_deref().unwrap_or(last))
            .filter(|name| !name.is_empty())
            .take(3)
            .collect();
        let [source, target] = ends[..] else {
            let advice = "if names have spaces in them, write the file with another delimiter";
            return Err(text.fault_at(
                offset,
                format!("expected two names, found {}; {advice}", quoted(names)),
            ));
        };
        let ends = (graph.node(source, offset, reader)?, graph.node(target, offset, reader)?);
        for (key, value) in entries(items).filter_map(|item| item.split_once(':')) {
            // NumPy's numbers print as `np.float64(2.5)`.
            let inner = value.strip_suffix(')').and_then(|call| Some(call.split_once('(')?.1));
            let [key, value] =
                [key, inner.unwrap_or(value)].map(|text| text.trim().trim_matches(['\'', '"']));
            graph.attributes.set(Some(graph.edges.len()), key, value, offset);
        }
        graph.edges.push(ends);
    }
    graph.into_network(text, reader, &mut dialect.notes)
}

/// Splits at the commas that are outside strings and brackets.
fn entries(items: &str) -> impl Iterator<Item = &str> {
    let (mut quote, mut depth, mut is_escaped) = (None, 0i64, false);
    items.split(move |c: char| {
        match (quote, c) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) if c == open => quote = None,
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        c == ',' && quote.is_none() && depth == 0
    })
}
