//! Reads Pajek networks (de Nooy, Mrvar and Batagelj, *Exploratory Social Network Analysis with Pajek*).

use super::{Graph, MARKS, unescaped};
use crate::error::{Error, Result};
use crate::io::chunk::{Chunk, fault, listed, quoted};
use crate::io::number::{is_failed_number, plain};
use crate::io::text::too_wide;
use crate::io::{Dialect, Reader};
use crate::network::NamedNetwork;
use crate::side::Both;

pub(in crate::io) fn is_marked(head: &Chunk) -> bool {
    let first = head.content().next().and_then(|line| line.split_whitespace().next());
    first.is_some_and(|word| {
        ["*vertices", "*network"].iter().any(|mark| mark.eq_ignore_ascii_case(word))
    })
}

#[derive(Clone, Copy)]
enum Section {
    None,
    Vertices,
    /// Two nodes and a weight a line.
    Pairs,
    /// A node and its neighbours a line.
    Lists,
    /// The cells that have been read.
    Matrix(usize),
    /// A project's partitions and vectors, each with a `*Vertices` line of its own.
    Other,
}

struct Parser<'a> {
    text: &'a Chunk,
    reader: &'a Reader,
    graph: Graph,
    section: Section,
    /// Where the line starts that is being read.
    offset: usize,
    ignored: Vec<String>,
}

pub(in crate::io) fn read(
    text: &Chunk,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    let mut parser = Parser {
        text,
        reader,
        graph: Graph::default(),
        section: Section::None,
        offset: 0,
        ignored: Vec::new(),
    };
    for (offset, line) in text.lines().map(|(offset, line)| (offset, line.trim())) {
        parser.offset = offset;
        let most = reader.text.most_fields();
        if line.len() > most && line.split_whitespace().nth(most).is_some() {
            return Err(text.fault_at(offset, too_wide(most)));
        }
        match (line.chars().next(), parser.section) {
            (Some('*'), _) => parser.open(line)?,
            (None, _) | (_, Section::Other) => {}
            (Some('%' | '#'), _) => dialect.comments += 1,
            (_, Section::None) => return Err(parser.expected("*Vertices", line)),
            (_, Section::Vertices) => parser.vertex(line)?,
            (_, Section::Pairs) => parser.pair(line)?,
            (_, Section::Lists) => parser.list(line)?,
            (_, Section::Matrix(cells)) => parser.cells(line, cells)?,
        }
    }
    parser.close()?;
    if !parser.ignored.is_empty() {
        dialect.notes.push(format!("ignored {}", listed(parser.ignored)));
    }
    parser.graph.into_network(text, reader, &mut dialect.notes)
}

impl Parser<'_> {
    fn expected(&self, what: &str, found: &str) -> Error {
        self.text.fault_at(self.offset, format!("expected {what}, found {}", quoted(found)))
    }

    fn open(&mut self, line: &str) -> Result<()> {
        self.close()?;
        let mut words = line.split_whitespace();
        let (kind, is_started) =
            (words.next().unwrap_or("").to_lowercase(), !self.graph.nodes.is_empty());
        self.graph.is_undirected |= kind.starts_with("*edges") && self.has_lines();
        self.section = match (&*kind, self.section) {
            ("*vertices", Section::Other) => Section::Other,
            ("*network" | "*vertices", _) if is_started => {
                return Err(self.text.fault_at(
                    self.offset,
                    "a second network starts here; give each a file of its own",
                ));
            }
            ("*network", _) => Section::None,
            ("*vertices", _) => {
                let sizes: Option<Vec<usize>> = words
                    .take(3)
                    .take_while(|word| !word.starts_with('%'))
                    .map(|word| word.parse().ok())
                    .collect();
                match sizes.as_deref() {
                    Some(&[nodes] | &[nodes, 0]) => self.start(nodes, None)?,
                    Some(&[nodes, rows]) if rows <= nodes => self.start(nodes, Some(rows))?,
                    _ => {
                        return Err(self.expected(
                            "the number of nodes, and perhaps of those in the first mode",
                            line,
                        ));
                    }
                }
                Section::Vertices
            }
            ("*edges" | "*arcs", _) => Section::Pairs,
            ("*edgeslist" | "*arcslist", _) => Section::Lists,
            ("*matrix", _) => Section::Matrix(0),
            ("*partition" | "*vector" | "*cluster" | "*permutation" | "*hierarchy", _) => {
                self.ignored.push(quoted(line));
                Section::Other
            }
            _ => return Err(self.expected("a section such as *Edges, *Arcs or *Matrix", line)),
        };
        Ok(())
    }

    /// Whether the section that opens here has any. Pajek writes an empty `*Edges` after its arcs.
    fn has_lines(&self) -> bool {
        let mut lines = self.text.text[self.offset..].split(['\n', '\r']).skip(1).map(str::trim);
        lines
            .find(|line| !line.is_empty() && !line.starts_with('%'))
            .is_some_and(|line| !line.starts_with('*'))
    }

    fn close(&self) -> Result<()> {
        match (self.section, self.matrix_shape()) {
            (Section::Matrix(cells), (rows, cols, _)) if cells < rows * cols => {
                Err(self.text.fault_at(
                    self.offset,
                    format!("the {rows} x {cols} matrix ends after {cells} cells"),
                ))
            }
            _ => Ok(()),
        }
    }

    fn start(&mut self, nodes: usize, rows: Option<usize>) -> Result<()> {
        /// The fewest bytes of an edge.
        const BYTES: usize = 4;
        let (line, first) = (Some(self.text.line_at(self.offset)), rows.unwrap_or(nodes / 2));
        let (shape, entries) =
            (Both { rows: first, cols: nodes - first }, self.text.text.len() / BYTES);
        self.reader.check_claim(shape, entries, line)?;
        self.graph.first_col = rows;
        (1..=nodes).try_for_each(|id| self.graph.node(&id.to_string(), 0, self.reader).map(|_| ()))
    }

    fn node(&self, word: &str, column: usize) -> Result<u32> {
        let nodes = self.graph.nodes.len();
        word.parse::<u32>()
            .ok()
            .filter(|&id| (1..=nodes).contains(&(id as usize)))
            .map(|id| id - 1)
            .ok_or_else(|| {
                let message = format!("expected a node from 1 to {nodes}, found {}", quoted(word));
                fault(Some(self.text.line_at(self.offset)), Some(column), message)
            })
    }

    fn vertex(&mut self, line: &str) -> Result<()> {
        let (id, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (node, rest) = (self.node(id, 1)?, rest.trim_start());
        if self.graph.nodes[node as usize].undeclared.take().is_none() {
            return Err(self.expected("a node that has no line yet, or *Edges", line));
        }
        let (label, rest) = match rest.strip_prefix('"') {
            Some(inner) => label(inner).ok_or_else(|| self.expected("a closing quote", line))?,
            None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        self.graph.describe(node, "name", &unescaped(label));
        for (key, value) in rest.split_whitespace().zip(rest.split_whitespace().skip(1)) {
            if MARKS.contains(&key) {
                self.graph.describe(node, key, value.trim_matches('"'));
            }
        }
        Ok(())
    }

    fn add(&mut self, ends: (u32, u32), weight: Option<&str>) {
        let edge = Some(self.graph.edges.len());
        weight
            .into_iter()
            .for_each(|weight| self.graph.attributes.set(edge, "weight", weight, self.offset));
        self.graph.edges.push(ends);
    }

    fn pair(&mut self, line: &str) -> Result<()> {
        // The edges of one relation among several start as `2:`.
        let mut words = line.split_whitespace().skip_while(|word| word.ends_with(':'));
        let ends =
            (self.node(words.next().unwrap_or(""), 1)?, self.node(words.next().unwrap_or(""), 2)?);
        // Without a weight, a colour or a time can follow.
        self.add(ends, words.next().filter(|word| plain(word).is_some() || is_failed_number(word)));
        Ok(())
    }

    fn list(&mut self, line: &str) -> Result<()> {
        let mut words = line.split_whitespace().zip(1..);
        let first = self.node(words.next().map_or("", |word| word.0), 1)?;
        words.try_for_each(|(word, column)| {
            self.node(word, column).map(|second| self.add((first, second), None))
        })
    }

    /// The rows and the columns of a matrix, and the node that is its first column.
    fn matrix_shape(&self) -> (usize, usize, usize) {
        let nodes = self.graph.nodes.len();
        self.graph.first_col.map_or((nodes, nodes, 0), |rows| (rows, nodes - rows, rows))
    }

    fn cells(&mut self, line: &str, mut cell: usize) -> Result<()> {
        let (rows, cols, first) = self.matrix_shape();
        for word in line.split_whitespace() {
            if cell == rows * cols {
                return Err(self.expected(&format!("the end of the {rows} x {cols} matrix"), word));
            }
            if plain(word) != Some(0.0) {
                self.add(((cell / cols) as u32, (first + cell % cols) as u32), Some(word));
            }
            cell += 1;
        }
        self.section = Section::Matrix(cell);
        Ok(())
    }
}

/// A label up to its closing quote, and what follows. networkx leaves pairs of quotes inside as they are.
fn label(text: &str) -> Option<(&str, &str)> {
    let quotes = || text.match_indices('"').map(|found| found.0);
    let closes = |&at: &usize| text[at + 1..].chars().next().is_none_or(char::is_whitespace);
    let end = quotes().step_by(2).find(closes).or_else(|| quotes().find(closes))?;
    Some((&text[..end], &text[end + 1..]))
}
