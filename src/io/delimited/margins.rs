//! Rows and columns of a table that are no nodes: totals, higher taxa, measurements, and what some tools count
//! beside the nodes.

use std::collections::HashMap;

use crate::error::Result;
use crate::io::Reader;
use crate::io::text::{listed, quoted};
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::side::{Both, Side};
use crate::support::plural;

/// How far from either edge they are looked for.
const MARGIN: usize = 6;

/// What the Web of Life, HTSeq, STAR and HUMAnN call their other counts.
const COUNTERS: &str = "Abundance no_feature ambiguous too_low_aQual not_aligned alignment_not_unique \
    N_unmapped N_multimapping N_noFeature N_ambiguous UNMAPPED UNINTEGRATED UNGROUPED";
const COUNTER_STARTS: [&str; 4] = ["num. of ", "number of ", "no. of ", "frequency of "];
/// How the names of measurements begin, for those whose cells look like counts.
const MEASURES: &str =
    "lat latitude lon long longitude depth elevation altitude ph temp temperature salinity year";

pub(crate) fn without(
    network: NamedNetwork,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<NamedNetwork> {
    let found = Both::new(|side| counters(network.names(side)));
    let mut network =
        leave_out(network, found, "which is a count of something else", reader, notes)?;
    for side in Side::BOTH {
        network = without_higher_ranks(network, side, reader, notes)?;
    }
    let found = Both::new(|side| totals(&network, side, notes));
    let network = leave_out(network, found, "which sums up the others", reader, notes)?;
    notes.extend(Side::BOTH.into_iter().filter_map(|side| measurements(&network, side, reader)));
    Ok(network)
}

/// Leaves out a node such as `Bacteria` beside `Bacteria|Firmicutes`, if nearly all such nodes weigh at least as much
/// as those under them. Otherwise they count what could not be classified further.
fn without_higher_ranks(
    network: NamedNetwork,
    side: Side,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<NamedNetwork> {
    let names = network.names(side);
    let parents =
        || names.iter().enumerate().filter_map(|(node, name)| Some((node, parent(name)?)));
    if parents().next().is_none() {
        return Ok(network);
    }
    let (degrees, mut below) = (degrees(&network, side), HashMap::<&str, f64>::new());
    parents().for_each(|(node, parent)| *below.entry(parent).or_default() += degrees[node]);
    let higher = || {
        names
            .iter()
            .zip(&degrees)
            .filter(|node| below.contains_key(&**node.0) && !reader.keeps(node.0))
    };
    let covering =
        higher().filter(|(name, degree)| **degree >= 0.99 * below[name.as_str()]).count();
    let is_exact =
        higher().any(|(name, &degree)| degree > 0.0 && is_close(below[name.as_str()], degree));
    let Some((first, _)) =
        higher().next().filter(|_| is_exact && 10 * covering >= 9 * higher().count())
    else {
        return Ok(network);
    };
    let count = plural(higher().count(), side);
    notes.push(format!("kept only the finest rank, and left out {count} such as {}, whose weight those under them repeat", quoted(first)));
    network.without(|own, name| own == side && below.contains_key(name) && !reader.keeps(name))
}

/// The taxon above this one. R writes a point for the separator, in names such as `k__Bacteria.p__Firmicutes`.
fn parent(name: &str) -> Option<&str> {
    let (parent, _) = name
        .rsplit_once(['|', ';'])
        .or_else(|| name.rsplit_once('.').filter(|parts| parts.1.contains("__")))?;
    Some(parent.trim_end())
}

/// A note on the nodes at either edge that look like measurements of the other side's: they have a value nearly
/// everywhere, and it is mostly fractional or negative where the rest are counts with zeros, or they are named so.
fn measurements(network: &NamedNetwork, side: Side, reader: &Reader) -> Option<String> {
    let (names, others) = (network.names(side), side.other().pick(network.shape()));
    // For each node, its cells that are not 0, and those that are no counts.
    let mut cells = vec![[0usize; 2]; names.len()];
    for (row, col, &weight) in network.matrix().triplet_iter() {
        let [filled, odd] = &mut cells[side.pick((row, col))];
        (*filled, *odd) =
            (*filled + 1, *odd + usize::from(weight < 0.0 || weight as i64 as f64 != weight));
    }
    let is_full = |node: &usize| 4 * cells[*node][0] >= 3 * others;
    let first = (0..names.len()).take_while(is_full).count();
    let last = names.len() - (0..names.len()).rev().take_while(is_full).count();
    let has_counts =
        others > 3 && first < last && cells[first..last].iter().all(|cells| cells[1] == 0);
    let is_measured = |&node: &usize| {
        let word = names[node].split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        (has_counts && 2 * cells[node][1] > cells[node][0])
            || MEASURES.split(' ').any(|known| known.eq_ignore_ascii_case(word))
    };
    // A whole number between a measurement and the edge is one too.
    let half = names.len() / 2;
    let (first, last) = if first < last { (first, last) } else { (half, half) };
    let before = 0..(0..first).rfind(is_measured).map_or(0, |node| node + 1);
    let after = (last..names.len()).find(is_measured).unwrap_or(names.len())..names.len();
    let is_kept = |name: &&String| !reader.keeps(name) && !reader.leaves_out(side, name);
    let found: Vec<&String> =
        before.chain(after).map(|node| &names[node]).filter(is_kept).collect();
    let option = side.pick(("row", "col"));
    let options: String =
        found.iter().map(|name| format!(".leave_out_{option}({name:?})")).collect();
    let found = listed(found.into_iter().map(|name| quoted(name)));
    (!found.is_empty() && options.len() < 2000).then(|| {
        format!("kept {found}, which may be measurements rather than nodes (`{options}` if so)")
    })
}

fn degrees(network: &NamedNetwork, side: Side) -> Vec<f64> {
    let mut degrees = vec![0.0; side.pick(network.shape())];
    network
        .matrix()
        .triplet_iter()
        .for_each(|(row, col, weight)| degrees[side.pick((row, col))] += weight);
    degrees
}

fn leave_out(
    network: NamedNetwork,
    mut found: Both<Vec<String>>,
    why: &str,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<NamedNetwork> {
    for side in Side::BOTH {
        found[side].retain(|name| !reader.keeps(name) && !reader.leaves_out(side, name));
        notes.extend(
            found[side].iter().map(|name| format!("left out the {side} {}, {why}", quoted(name))),
        );
    }
    if found == Both::default() {
        return Ok(network);
    }
    network.without(|side, name| found[side].iter().any(|found| found == name))
}

fn margin(nodes: usize) -> impl Iterator<Item = usize> {
    (0..nodes.min(MARGIN)).chain(nodes.saturating_sub(MARGIN).max(MARGIN)..nodes)
}

fn counters(names: &[String]) -> Vec<String> {
    let is_counter = |name: &&String| {
        let (word, start) =
            (name.trim_matches(['"', '_']), name.chars().take(20).collect::<String>());
        // A word of a vocabulary has no underscores before it.
        (COUNTERS.split(' ').any(|counter| counter == word) && *name != "ambiguous")
            || COUNTER_STARTS.iter().any(|known| start.to_lowercase().starts_with(known))
    };
    let found: Vec<String> =
        margin(names.len()).map(|node| &names[node]).filter(is_counter).cloned().collect();
    // If most are called so, they are what the table is about.
    let is_few = 2 * found.len() < names.len() || found.iter().all(|name| name.contains('_'));
    if is_few && found.len() < names.len() { found } else { Vec::new() }
}

/// The nodes that are the sum or the mean of the others. One that is called a total needs little
/// evidence, and one with any other name more than chance would give.
fn totals(network: &NamedNetwork, side: Side, notes: &mut Vec<String>) -> Vec<String> {
    let (names, others) = (network.names(side), network.names(side.other()));
    let is_called = |node: usize, words: &[&str]| {
        words.iter().any(|word| names[node].eq_ignore_ascii_case(word))
    };
    let is_called_total = |&node: &usize| {
        let name = names[node].chars().take(100).collect::<String>().to_lowercase();
        is_called(node, &["sum", "all", "summe", "somme", "world"])
            || ["total", "totaal", "gesamt"].iter().any(|word| name.contains(word))
    };
    let mut means: Vec<usize> =
        margin(names.len()).filter(|&node| is_called(node, &["mean", "average"])).collect();
    let mut degrees = degrees(network, side);
    means.iter().for_each(|&mean| degrees[mean] = 0.0);
    let Some(heaviest) =
        (0..names.len()).max_by(|&a, &b| degrees[a].abs().total_cmp(&degrees[b].abs()))
    else {
        return Vec::new();
    };
    let called: Vec<usize> = margin(names.len()).filter(is_called_total).collect();
    // Beside one other node, the total is no heavier than that.
    let candidate = called
        .iter()
        .copied()
        .rfind(|&node| is_close(degrees[node], degrees[heaviest]))
        .unwrap_or(heaviest);
    let is_total = is_close(2.0 * degrees[candidate], degrees.iter().sum()) && {
        let lines = Line::all(network, side, candidate, &means);
        // In any language, a pivot table has the same word for both of its totals.
        let has_twin = candidate + 1 == names.len()
            && others.last() == names.last()
            && names.len().min(others.len()) > 2;
        let is_no_chance =
            names.len() > 3 && lines.iter().filter(|line| line.terms > 1).count() > 2;
        (is_called_total(&candidate) || has_twin || is_no_chance)
            && lines.iter().all(|line| is_close(line.sum, line.own))
    };
    let total = is_total.then_some(candidate).filter(|&node| degrees[node] != 0.0);
    let skipped: Vec<usize> = means.iter().copied().chain(total).collect();
    let count = (names.len() - skipped.len()) as f64;
    means.retain(|&mean| {
        Line::all(network, side, mean, &skipped)
            .iter()
            .all(|line| is_close(line.sum, count * line.own))
    });
    if total.is_none() && is_called_total(&heaviest) {
        let (name, option) = (&names[heaviest], side.pick(("row", "col")));
        let doubt = || {
            format!(
                "kept the {side} {name:?}, which is not the sum of the others (`.leave_out_{option}({name:?})` if it is no node)"
            )
        };
        notes.extend((name.len() < 100).then(doubt));
    }
    total.into_iter().chain(means).map(|node| names[node].clone()).collect()
}

/// Spreadsheets add up before they round.
fn is_close(value: f64, to: f64) -> bool {
    const TOLERANCE: f64 = 1e-2;
    (value - to).abs() <= TOLERANCE * to.abs()
}

/// A node of the other side: its weight to one node, and to all the rest.
#[derive(Clone, Default)]
struct Line {
    own: f64,
    sum: f64,
    terms: usize,
}

impl Line {
    fn all(network: &NamedNetwork, side: Side, own: usize, skipped: &[usize]) -> Vec<Self> {
        let mut lines = vec![Self::default(); side.other().pick(network.shape())];
        network.for_each_edge(&mut |row, col, weight| {
            let (node, neighbor) = side.orient((row, col));
            let line = &mut lines[neighbor];
            if node == own {
                line.own = weight;
            } else if !skipped.contains(&node) {
                line.sum += weight;
                line.terms += 1;
            }
        });
        lines
    }
}
