//! Reads Pajek networks (de Nooy, Mrvar and Batagelj, *Exploratory Social Network Analysis with Pajek*),
//! and Infomap's variant of them.

use super::{Graph, MARKS};
use crate::error::{Error, Result};
use crate::io::text::number::{is_failed_number, plain};
use crate::io::text::{Chunk, fault, listed, quoted, refusal, too_wide};
use crate::io::{Dialect, Reader};
use crate::network::NamedNetwork;
use crate::side::Both;
use crate::support::plural;

pub(crate) fn is_marked(head: &Chunk) -> bool {
    const MARKS: [&str; 6] =
        ["*vertices", "*network", "*description", "*nodes", "*links", "*bipartite"];
    let first = head.content().next().and_then(|line| line.split_whitespace().next());
    first.is_some_and(|word| MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(word)))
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

/// One kind of edge, as in `*Arcs :2 "robs"`.
struct Relation {
    number: String,
    name: String,
    has_edges: bool,
}

/// What the lines so far have said of the file as a whole.
#[derive(Default)]
struct Findings {
    ignored: Vec<String>,
    relations: Vec<Relation>,
    /// Whether the nodes were counted in advance, and are numbered from 1.
    is_counted: bool,
    /// Infomap's first id on the second side.
    second_side: Option<u64>,
    signs: usize,
}

struct Parser<'a> {
    text: &'a Chunk,
    reader: &'a Reader,
    graph: Graph,
    section: Section,
    /// Where the line starts that is being read.
    offset: usize,
    /// Whether the section's edges are undirected, and their relation.
    kind: (bool, usize),
    found: Findings,
}

pub(crate) fn read(text: &Chunk, reader: &Reader, dialect: &mut Dialect) -> Result<NamedNetwork> {
    let (graph, section, kind, found) =
        (Graph::default(), Section::None, (false, 0), Findings::default());
    let mut parser = Parser { text, reader, graph, section, offset: 0, kind, found };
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
    let (Parser { mut graph, found, .. }, notes) = (parser, &mut dialect.notes);
    let Findings { ignored, relations, signs, .. } = found;
    notes.extend((!ignored.is_empty()).then(|| format!("ignored {}", listed(ignored))));
    notes.extend((signs > 0).then(|| format!("dropped {} in lists", plural(signs, "minus sign"))));
    check_relations(relations, &reader.layers, notes)?;
    if let Some(first) = found.second_side {
        let side = |id: &str| if id.parse().is_ok_and(|id: u64| id >= first) { "1" } else { "0" };
        let sides: Vec<&str> = graph.ids.iter().map(side).collect();
        (0..).zip(sides).for_each(|(node, side)| graph.describe(node, MARKS[0], side));
    }
    graph.into_network(text, reader, notes)
}

/// Several relations are added up only if each is `wanted`.
fn check_relations(
    mut all: Vec<Relation>,
    wanted: &[String],
    notes: &mut Vec<String>,
) -> Result<()> {
    all.retain(|relation| relation.has_edges);
    let options = listed(all.iter().map(|relation| format!("`.layer({:?})`", relation.name)));
    let is_known = |name: &&String| all.iter().any(|r| [&r.name, &r.number].contains(name));
    if let Some(name) = wanted.iter().find(|name| !is_known(name)) {
        return Err(refusal(format!("no edge has the relation {}, only {options}", quoted(name))));
    }
    if all.len() > 1 && wanted.is_empty() {
        return Err(refusal(format!("there are several relations; choose among {options}")));
    }
    let kept = listed(wanted.iter().map(|name| quoted(name)));
    notes.extend((all.len() > 1).then(|| format!("of {} relations, read {kept}", all.len())));
    Ok(())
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
        let relation = line.split_once(':').map_or("", |found| found.1.trim());
        let (number, name) = relation.split_once(char::is_whitespace).unwrap_or((relation, ""));
        let is_directed = kind.starts_with("*arcs") || kind.starts_with("*matrix");
        self.kind = (!is_directed, self.relation(number, name.trim().trim_matches('"'))?);
        self.section = match (&*kind, self.section) {
            ("*vertices", Section::Other) if is_started => Section::Other,
            ("*network" | "*vertices", _) if is_started => {
                let message = "a second network starts here; give each a file of its own";
                return Err(self.text.fault_at(self.offset, message));
            }
            ("*network", _) => Section::None,
            ("*vertices" | "*nodes", _) => {
                let sizes = words.take(3).take_while(|word| !word.starts_with(['%', '#']));
                let sizes: Option<Vec<usize>> = sizes.map(|word| word.parse().ok()).collect();
                match sizes.as_deref() {
                    Some([]) => {}
                    Some(&[nodes] | &[nodes, 0]) => self.start(nodes, None)?,
                    Some(&[nodes, rows]) if rows <= nodes => self.start(nodes, Some(rows))?,
                    _ => {
                        return Err(
                            self.expected("the number of nodes, and of any first mode", line)
                        );
                    }
                }
                Section::Vertices
            }
            ("*bipartite", _) => {
                let first = words.next().and_then(|word| word.parse().ok());
                self.found.second_side = Some(first.ok_or_else(|| self.expected("an id", line))?);
                Section::Pairs
            }
            ("*edges" | "*arcs" | "*links", _) => Section::Pairs,
            ("*edgeslist" | "*arcslist", _) => Section::Lists,
            ("*matrix", _) => Section::Matrix(0),
            (
                "*partition" | "*vector" | "*cluster" | "*permutation" | "*hierarchy"
                | "*description",
                _,
            ) => {
                self.found.ignored.push(quoted(line));
                Section::Other
            }
            _ => return Err(self.expected("a section such as *Edges, *Arcs or *Matrix", line)),
        };
        Ok(())
    }

    /// The position of the relation with this `number`, which gets any `name`. Without a number, the last goes on.
    fn relation(&mut self, number: &str, name: &str) -> Result<usize> {
        /// Each is looked for among all.
        const MOST: usize = 1000;
        let (all, parsed) = (&mut self.found.relations, number.parse::<u32>());
        if parsed.is_err() && !all.is_empty() {
            return Ok(self.kind.1);
        }
        let number = parsed.unwrap_or(0).to_string();
        let at = all.iter().take_while(|known| known.number != number).count();
        if at == MOST {
            return Err(self
                .text
                .fault_at(self.offset, format!("there are over {MOST} relations")));
        } else if at == all.len() {
            all.push(Relation { name: number.clone(), number, has_edges: false });
        }
        if !name.is_empty() && all[at].number != "0" {
            all[at].name = name.to_owned();
        }
        Ok(at)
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
        (self.graph.first_col, self.found.is_counted) = (rows, true);
        (1..=nodes).try_for_each(|id| self.graph.node(&id.to_string(), 0, self.reader).map(|_| ()))
    }

    fn node(&mut self, word: &str, column: usize) -> Result<u32> {
        let (nodes, is_counted) = (self.graph.nodes.len(), self.found.is_counted);
        let range = match word.parse::<u32>() {
            Ok(id) if !is_counted => return self.graph.node(&id.to_string(), 0, self.reader),
            Ok(id) if (1..=nodes).contains(&(id as usize)) => return Ok(id - 1),
            _ if is_counted => format!(" from 1 to {nodes}"),
            _ => "'s number".to_owned(),
        };
        let message = format!("expected a node{range}, found {}", quoted(word));
        Err(fault(Some(self.text.line_at(self.offset)), Some(column), message))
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
        self.graph.describe(node, "name", &html_escape::decode_html_entities(label));
        for (key, value) in rest.split_whitespace().zip(rest.split_whitespace().skip(1)) {
            if MARKS.contains(&key) {
                self.graph.describe(node, key, value.trim_matches('"'));
            }
        }
        Ok(())
    }

    fn add(&mut self, ends: (u32, u32), weight: Option<&str>, relation: usize) {
        let Relation { number, name, has_edges } = &mut self.found.relations[relation];
        *has_edges = true;
        let wanted = &self.reader.layers;
        if !(wanted.is_empty() || wanted.contains(number) || wanted.contains(name)) {
            return;
        }
        self.graph.is_undirected |= self.kind.0;
        let edge = Some(self.graph.edges.len());
        weight
            .into_iter()
            .for_each(|weight| self.graph.attributes.set(edge, "weight", weight, self.offset));
        self.graph.edges.push(ends);
    }

    fn pair(&mut self, line: &str) -> Result<()> {
        // The edges of one relation among several start as `2:`.
        let mut words = line.split_whitespace().peekable();
        let own = words.next_if(|word| word.ends_with(':')).map(|word| word.trim_end_matches(':'));
        let relation = own.map_or(Ok(self.kind.1), |number| self.relation(number, ""))?;
        let ends =
            (self.node(words.next().unwrap_or(""), 1)?, self.node(words.next().unwrap_or(""), 2)?);
        // Without a weight, a colour or a time can follow.
        let weight = words.next().filter(|word| plain(word).is_some() || is_failed_number(word));
        self.add(ends, weight.filter(|word| *word != "#"), relation);
        Ok(())
    }

    fn list(&mut self, line: &str) -> Result<()> {
        let mut words = line.split_whitespace().zip(1..);
        let first = self.node(words.next().map_or("", |word| word.0), 1)?;
        words.try_for_each(|(word, column)| {
            self.found.signs += usize::from(word.starts_with('-'));
            let second = self.node(word.strip_prefix('-').unwrap_or(word), column);
            second.map(|second| self.add((first, second), None, self.kind.1))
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
                self.add(
                    ((cell / cols) as u32, (first + cell % cols) as u32),
                    Some(word),
                    self.kind.1,
                );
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
