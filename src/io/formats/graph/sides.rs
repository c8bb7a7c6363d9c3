//! Which nodes of a graph are the rows.
//!
//! The first that applies decides: the format itself, an attribute, the direction of the edges, or
//! two-colouring. A directed graph without two sides has its senders as rows and its receivers as
//! columns, as an edge list has.

use super::{Graph, MARKS, distinct};
use crate::error::Result;
use crate::io::Reader;
use crate::io::text::{quoted, refusal};
use crate::network::{Interner, NamedNetwork, assemble};
use crate::side::{Both, Side};
use crate::support::plural;

/// Each node's side, if it has one.
type Sides = Vec<Option<Side>>;

pub(super) fn network(
    graph: &Graph,
    weights: &[f64],
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<NamedNetwork> {
    let ids: Vec<&str> = graph.ids.iter().collect();
    let name = |node: usize| graph.nodes[node].name.as_deref().unwrap_or(ids[node]);
    let sides =
        if reader.splits_sides == Some(false) { None } else { find(graph, &name, reader, notes)? };
    let mut edges = Vec::with_capacity(weights.len());
    for (&(a, b), &weight) in graph.edges.iter().zip(weights) {
        let is_reversed = sides.as_ref().is_some_and(|sides| sides[a as usize] == Some(Side::Col));
        edges.push(if is_reversed { (b, a, weight) } else { (a, b, weight) });
        edges.extend((sides.is_none() && graph.is_undirected && a != b).then_some((b, a, weight)));
    }

    let mut is_member = Both::new(|side| match &sides {
        Some(sides) => sides.iter().map(|&own| own == Some(side)).collect(),
        None => vec![false; ids.len()],
    });
    edges
        .iter()
        .for_each(|e| (is_member.rows[e.0 as usize], is_member.cols[e.1 as usize]) = (true, true));
    let lost =
        (0..ids.len()).filter(|&node| !is_member.rows[node] && !is_member.cols[node]).count();
    notes.extend(
        (lost > 0).then(|| format!("left out {} without an edge or a side", plural(lost, "node"))),
    );
    let members = is_member
        .map(|is_member| (0..ids.len()).filter(|&node| is_member[node]).collect::<Vec<_>>());
    let mut numbers = Both::new(|_| vec![0; ids.len()]);
    for side in Side::BOTH {
        reader.check_nodes(side, members[side].len(), None)?;
        members[side].iter().zip(0..).for_each(|(&node, number)| numbers[side][node] = number);
    }
    edges
        .iter_mut()
        .for_each(|e| (e.0, e.1) = (numbers.rows[e.0 as usize], numbers.cols[e.1 as usize]));
    let matrix = assemble((members.rows.len(), members.cols.len()), vec![edges])?;
    Side::BOTH.into_iter().try_fold(NamedNetwork::numbered(matrix), |network, side| {
        let names = members[side].iter().map(|&node| name(node).to_owned()).collect();
        network.renamed(
            side,
            &distinct(names, |at| ids[members[side][at]].to_owned(), side, reader, notes),
        )
    })
}

/// `None` if a node can be on both sides.
fn find<'a>(
    graph: &Graph,
    name: &dyn Fn(usize) -> &'a str,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<Option<Sides>> {
    let nodes = graph.nodes.len();
    let inside =
        |sides: &Sides| graph.edges.iter().find(|(a, b)| sides[*a as usize] == sides[*b as usize]);
    let one_sided = |&(a, b): &(u32, u32), why: &str| {
        let [a, b] = [a, b].map(|node| quoted(name(node as usize)));
        let advice = "`.split_sides(false)` lets a node be both a row and a column";
        refusal(format!("the edge from {a} to {b} {why}; {advice}"))
    };
    let by_format = graph
        .first_col
        .map(|first| (0..nodes).map(|n| Some(Side::BOTH[usize::from(n >= first)])).collect());
    let declared = [
        (by_format, "the file's two modes".to_owned(), true),
        (by_attribute(graph, 0), format!("the attribute {:?}", MARKS[0]), true),
        // A type can be about anything.
        (by_attribute(graph, 1), format!("the attribute {:?}", MARKS[1]), false),
    ];
    for (sides, source, is_sure) in
        declared.into_iter().filter_map(|(sides, source, is_sure)| Some((sides?, source, is_sure)))
    {
        match inside(&sides) {
            None => {
                notes.push(format!("sides from {source}"));
                return Ok(Some(sides));
            }
            Some(edge) if is_sure => {
                return Err(one_sided(edge, &format!("lies within one side, going by {source}")));
            }
            Some(_) => {
                notes.push(format!("ignored {source}, since edges join nodes that are alike in it"))
            }
        }
    }

    let mut forest = Forest::new(nodes);
    if let Some(edge) = graph.edges.iter().find(|&&(a, b)| !forest.part(a, b)) {
        if graph.is_undirected || reader.splits_sides == Some(true) {
            return Err(one_sided(
                edge,
                "closes an odd cycle, so the graph does not have two sides",
            ));
        }
        notes.push(
            "rows are the nodes that send edges, and columns those that receive them".to_owned(),
        );
        return Ok(None);
    }
    // In each component, the rows are the side that most edges are written from.
    let mut votes = vec![None::<i64>; nodes];
    for &(a, _) in &graph.edges {
        let (root, is_opposite) = forest.root(a);
        let vote = if is_opposite { -2 } else { 2 };
        *votes[root as usize].get_or_insert(vote / 2) += vote;
    }
    let side = |node: usize| {
        let (root, is_opposite) = forest.root(node as u32);
        votes[root as usize].map(|vote| Side::BOTH[usize::from((vote > 0) == is_opposite)])
    };
    let sides: Sides = (0..nodes).map(side).collect();
    let components = votes.iter().flatten().count();
    notes.push(match graph.edges.iter().all(|&(a, _)| sides[a as usize] == Some(Side::Row)) {
        true if !graph.is_undirected => "sides from the direction of the edges".to_owned(),
        _ if components > 1 => format!("sides from two-colouring; which is which is a guess in each of {components} components"),
        _ if graph.is_undirected => "sides from two-colouring".to_owned(),
        _ => "sides from two-colouring, since edges run both ways (`.split_sides(false)` to follow them)".to_owned(),
    });
    Ok(Some(sides))
}

/// The sides, if a mark has two values. The rows have 0, or the smaller number, or the first node's.
fn by_attribute(graph: &Graph, mark: usize) -> Option<Sides> {
    let values = || graph.nodes.iter().map(|node| node.marks[mark]);
    let first = values().next()?;
    let second = values().find(|&value| value != first)?;
    let number = |value: Option<u32>| graph.marks.iter().nth(value? as usize)?.parse::<f64>().ok();
    let is_swapped = match (number(first), number(second)) {
        (Some(first), Some(second)) => second < first,
        (first, second) => second == Some(0.0) || first == Some(1.0),
    };
    let pair = if is_swapped { [second, first] } else { [first, second] };
    values()
        .map(|value| Some(Some(Side::BOTH[pair.iter().position(|&known| known == value)?])))
        .collect()
}

/// The names of both sides as one set, and each column's number in it. The rows keep theirs.
fn joined(network: &NamedNetwork) -> (Interner, Vec<u32>) {
    let mut ids = Interner::default();
    network.names(Side::Row).iter().for_each(|name| _ = ids.number(name));
    let cols = network.names(Side::Col).iter().map(|name| ids.number(name)).collect();
    (ids, cols)
}

/// An edge list's network again, with a name at either end as one node.
pub(crate) fn split(
    network: &NamedNetwork,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<NamedNetwork> {
    let ((ids, cols), matrix) = (joined(network), network.matrix());
    let edges = matrix.triplet_iter().map(|(row, col, _)| (row as u32, cols[col])).collect();
    let nodes = vec![Default::default(); ids.len()];
    let graph = Graph { ids, nodes, edges, is_undirected: true, ..Graph::default() };
    let split = self::network(&graph, matrix.values(), reader, notes)?;
    let twice = matrix.nnz() - split.matrix().nnz();
    notes.extend(
        (twice > 0)
            .then(|| format!("added up {} that are listed both ways", plural(twice, "edge"))),
    );
    Ok(split)
}

/// With a name at either end as one node: the independent cycles, unless one is odd.
pub(crate) fn even_cycles(network: &NamedNetwork) -> Option<usize> {
    let (ids, cols) = joined(network);
    let (mut forest, mut edges) = (Forest::new(ids.len()), Vec::new());
    for (row, col, _) in network.matrix().triplet_iter() {
        let (a, b) = (row as u32, cols[col]);
        forest.part(a, b).then_some(())?;
        edges.push((a.min(b), a.max(b)));
    }
    edges.sort_unstable();
    edges.dedup();
    let components = (0..ids.len() as u32).filter(|&node| forest.root(node).0 == node).count();
    Some(edges.len() + components - ids.len())
}

/// Each node's parent, and whether it is on the other side from it.
struct Forest(Vec<(u32, bool)>);

impl Forest {
    fn new(nodes: usize) -> Self {
        Self((0..nodes as u32).map(|node| (node, false)).collect())
    }

    fn root(&mut self, mut node: u32) -> (u32, bool) {
        let mut is_opposite = false;
        loop {
            let (parent, first) = self.0[node as usize];
            if parent == node {
                return (node, is_opposite);
            }
            let (grandparent, second) = self.0[parent as usize];
            self.0[node as usize] = (grandparent, first != second);
            (node, is_opposite) = (grandparent, is_opposite != (first != second));
        }
    }

    /// Puts two nodes on opposite sides, unless they are on the same one already.
    fn part(&mut self, a: u32, b: u32) -> bool {
        let ((a, first), (b, second)) = (self.root(a), self.root(b));
        if a != b {
            self.0[a.max(b) as usize] = (a.min(b), first == second);
        }
        a != b || first != second
    }
}
