//! Formats that hold a graph, in which nothing need say which nodes are the rows.
//!
//! Each parser (`pajek`, `gml`, `graphml`, `networkx`) fills a [`Graph`]. Its edges' `attributes` give
//! the weights, and `sides` makes a network of it.

mod attributes;
pub(crate) mod gml;
#[cfg(feature = "graphml")]
pub(crate) mod graphml;
pub(crate) mod networkx;
pub(crate) mod pajek;
pub(crate) mod sides;

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use crate::error::Result;
use crate::io::Reader;
use crate::io::text::{Chunk, quoted};
use crate::network::{Interner, NamedNetwork};
use crate::side::Side;
use crate::support::plural;

use attributes::Attributes;

/// No tool nests its elements more deeply than this.
const DEEPEST: usize = 100;

#[derive(Default)]
struct Graph {
    ids: Interner,
    nodes: Vec<Node>,
    /// The values of the attributes that may give the sides.
    marks: Interner,
    edges: Vec<(u32, u32)>,
    attributes: Attributes,
    /// Whether any edge is.
    is_undirected: bool,
    /// The first node that is a column, in a format that says so.
    first_col: Option<usize>,
}

#[derive(Clone, Default)]
struct Node {
    name: Option<Box<str>>,
    /// Its marks for the attributes `bipartite` and `type`.
    marks: [Option<u32>; 2],
    /// Where an edge first named it, as long as it has not been declared.
    undeclared: Option<usize>,
    has_name: bool,
}

/// The attributes that may give the sides, the surer one first.
const MARKS: [&str; 2] = ["bipartite", "type"];

impl Graph {
    /// The node with this id, which is mentioned at `offset`.
    fn node(&mut self, id: &str, offset: usize, reader: &Reader) -> Result<u32> {
        let node = self.ids.number(id);
        if node as usize == self.nodes.len() {
            // Until the sides are known, they could be equal.
            reader.check_nodes(Side::Row, self.nodes.len() / 2 + 1, None)?;
            self.nodes.push(Node { undeclared: Some(offset), ..Node::default() });
        }
        Ok(node)
    }

    fn declare(
        &mut self,
        id: &str,
        (text, offset): (&Chunk, usize),
        reader: &Reader,
    ) -> Result<u32> {
        let node = self.node(id, offset, reader)?;
        match self.nodes[node as usize].undeclared.take() {
            Some(_) => Ok(node),
            None => Err(text.fault_at(offset, format!("a second node has the id {}", quoted(id)))),
        }
    }

    fn check_declared(&self, text: &Chunk) -> Result<()> {
        let mut nodes = self.nodes.iter().zip(self.ids.iter());
        nodes.find_map(|(node, id)| Some((node.undeclared?, id))).map_or(Ok(()), |(offset, id)| {
            Err(text.fault_at(
                offset,
                format!("this edge names the node {}, which is not in the file", quoted(id)),
            ))
        })
    }

    /// Takes note of a node's attribute, if it is one that we use. A name goes before a label.
    fn describe(&mut self, node: u32, key: &str, value: &str) {
        let node = &mut self.nodes[node as usize];
        let is = |word: &str| key.eq_ignore_ascii_case(word);
        if !value.is_empty() && (is("name") || (is("label") && !node.has_name)) {
            (node.name, node.has_name) = (Some(value.into()), is("name"));
        } else if let Some(mark) = MARKS.iter().position(|word| is(word)) {
            let number = |value: f64| value.to_string().into();
            let value: Cow<'_, str> = match &*value.trim().to_lowercase() {
                "false" | "row" => "0".into(),
                "true" | "col" => "1".into(),
                other => other.parse().map_or(value.into(), number),
            };
            node.marks[mark] = Some(self.marks.number(&value));
        }
    }

    fn into_network(
        mut self,
        text: &Chunk,
        reader: &Reader,
        notes: &mut Vec<String>,
    ) -> Result<NamedNetwork> {
        let weights =
            std::mem::take(&mut self.attributes).weights(self.edges.len(), text, reader, notes)?;
        sides::network(&self, &weights, reader, notes)
    }
}

/// Adds its `id` to each name that comes twice, unless the user wants such nodes summed.
pub(crate) fn distinct(
    mut names: Vec<String>,
    id: impl Fn(usize) -> String,
    side: Side,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Vec<String> {
    let mut counts = HashMap::<&str, usize>::new();
    names.iter().for_each(|name| *counts.entry(name).or_default() += 1);
    let repeated: Vec<usize> = (0..names.len())
        .filter(|&node| counts[&*names[node]] > 1 && !reader.leaves_out(side, &names[node]))
        .collect();
    let Some(&first) = repeated.first() else { return names };
    let nodes = format!(
        "{} that share a name, such as {}",
        plural(repeated.len(), side),
        quoted(&names[first])
    );
    if reader.sums_repeats {
        notes.push(format!("added up {nodes}"));
        return names;
    }
    notes.push(format!("put their ids or positions after {nodes} (`.sum_repeats()` adds them up)"));
    let mut taken: HashSet<String> = names.iter().cloned().collect();
    for node in repeated {
        let mut name = format!("{} ({})", names[node], id(node));
        while !taken.insert(name.clone()) {
            name = format!("{name} {}", node + 1);
        }
        names[node] = name;
    }
    names
}
