//! Reads GML (Himsolt, *GML: A portable Graph File Format*): keys and values, in nested lists.

use super::{DEEPEST, Graph};
use crate::error::Result;
use crate::io::text::{Chunk, line_end, quoted};
use crate::io::{Dialect, Reader};
use crate::network::NamedNetwork;

/// Whether `graph [` comes after at most a few keys and values.
pub(crate) fn is_marked(head: &Chunk) -> bool {
    let mut tokens = Tokens { text: head, at: 0 };
    for _ in 0..8 {
        match (tokens.next(), tokens.next()) {
            (Ok(Some((_, Token::Word("graph")))), Ok(Some((_, Token::Open)))) => return true,
            (Ok(Some((_, Token::Word(_)))), Ok(Some((_, Token::Word(_) | Token::Text(_))))) => {}
            _ => break,
        }
    }
    false
}

#[derive(Clone, Copy)]
enum Token<'a> {
    Open,
    Close,
    /// A key or a number.
    Word(&'a str),
    Text(&'a str),
}

struct Tokens<'a> {
    text: &'a Chunk,
    at: usize,
}

impl<'a> Tokens<'a> {
    /// The next token, and where it starts.
    fn next(&mut self) -> Result<Option<(usize, Token<'a>)>> {
        let text = self.text.text.as_str();
        loop {
            let rest = text[self.at..].trim_start();
            let start = text.len() - rest.len();
            let (length, token) = match rest.as_bytes().first() {
                None => return Ok(None),
                Some(b'#') => {
                    self.at = line_end(text.as_bytes(), start);
                    continue;
                }
                Some(b'[') => (1, Token::Open),
                Some(b']') => (1, Token::Close),
                Some(b'"') => {
                    let open = || self.text.fault_at(start, "a quote opens here and never closes");
                    let length = rest[1..].find('"').ok_or_else(open)?;
                    (length + 2, Token::Text(&rest[1..=length]))
                }
                Some(_) => {
                    let length = rest
                        .find(|c: char| c.is_whitespace() || "[]\"".contains(c))
                        .unwrap_or(rest.len());
                    (length, Token::Word(&rest[..length]))
                }
            };
            self.at = start + length;
            return Ok(Some((start, token)));
        }
    }
}

const MOST_PAIRS: usize = 1 << 20;

/// A key, its value and where it stands.
type Pair<'a> = (&'a str, &'a str, usize);

pub(crate) fn read(text: &Chunk, reader: &Reader, dialect: &mut Dialect) -> Result<NamedNetwork> {
    let (mut tokens, mut graph) =
        (Tokens { text, at: 0 }, Graph { is_undirected: true, ..Graph::default() });
    // The open lists with their starts, and the pairs of the open node or edge.
    let (mut path, mut pairs, mut graphs) = (Vec::<(&str, usize)>::new(), Vec::new(), 0);
    while let Some((offset, token)) = tokens.next()? {
        let key = match token {
            Token::Word(key) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            Token::Close if !path.is_empty() => {
                if let [("graph", _), (kind, start)] = path[..] {
                    add(&mut graph, kind, &std::mem::take(&mut pairs), (text, start), reader)?;
                }
                path.pop();
                continue;
            }
            _ => {
                return Err(text.fault_at(
                    offset,
                    format!("expected a key, found {}", quoted(&text.text[offset..tokens.at])),
                ));
            }
        };
        match (tokens.next()?.map(|token| token.1), &path[..]) {
            (Some(Token::Open), _) if path.len() == DEEPEST => {
                return Err(
                    text.fault_at(offset, format!("the lists are nested more than {DEEPEST} deep"))
                );
            }
            (Some(Token::Open), _) => {
                graphs += usize::from(path.is_empty() && key == "graph");
                if graphs > 1 {
                    return Err(text.fault_at(
                        offset,
                        "a second graph starts here; give each a file of its own",
                    ));
                }
                path.push((key, offset));
            }
            _ if pairs.len() == MOST_PAIRS => {
                return Err(text
                    .fault_at(offset, format!("a node or an edge has over {MOST_PAIRS} values")));
            }
            (Some(Token::Word(value) | Token::Text(value)), [("graph", _), _]) => {
                pairs.push((key, value, offset))
            }
            (Some(Token::Word(value)), [("graph", _)]) if key == "directed" => {
                graph.is_undirected = value == "0"
            }
            (Some(Token::Word(_) | Token::Text(_)), _) => {}
            (Some(Token::Close) | None, _) => {
                return Err(
                    text.fault_at(offset, format!("expected a value after {}", quoted(key)))
                );
            }
        }
    }
    if let Some(&(key, offset)) = path.last() {
        return Err(
            text.fault_at(offset, format!("the list {} opens here and never closes", quoted(key)))
        );
    }
    if graphs == 0 {
        return Err(text.fault_at(0, "expected a list called \"graph\""));
    }
    graph.check_declared(text)?;
    graph.into_network(text, reader, &mut dialect.notes)
}

fn add(
    graph: &mut Graph,
    kind: &str,
    pairs: &[Pair<'_>],
    (text, start): (&Chunk, usize),
    reader: &Reader,
) -> Result<()> {
    let value = |key: &str| {
        let found = pairs.iter().find(|pair| pair.0 == key).map(|pair| pair.1);
        found.ok_or_else(|| {
            text.fault_at(start, format!("the {kind} that starts here has no {key}"))
        })
    };
    if kind == "node" {
        let node = graph.declare(value("id")?, (text, start), reader)?;
        pairs.iter().for_each(|&(key, value, _)| {
            graph.describe(node, key, &html_escape::decode_html_entities(value))
        });
    } else if kind == "edge" {
        let ends = (
            graph.node(value("source")?, start, reader)?,
            graph.node(value("target")?, start, reader)?,
        );
        for &(key, value, offset) in
            pairs.iter().filter(|pair| !["source", "target", "id", "key"].contains(&pair.0))
        {
            graph.attributes.set(Some(graph.edges.len()), key, value, offset);
        }
        graph.edges.push(ends);
    }
    Ok(())
}
