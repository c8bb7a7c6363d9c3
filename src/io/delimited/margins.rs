//! Rows and columns of a table that are no nodes: totals, and what some tools count beside the nodes.

use crate::error::Result;
use crate::io::Reader;
use crate::io::text::quoted;
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::side::{Both, Side};

/// How far from either edge they are looked for.
const MARGIN: usize = 6;

/// What the Web of Life, HTSeq, STAR and HUMAnN call their other counts.
const COUNTERS: &str = "Abundance no_feature ambiguous too_low_aQual not_aligned alignment_not_unique \
    N_unmapped N_multimapping N_noFeature N_ambiguous UNMAPPED UNINTEGRATED UNGROUPED";
const COUNTER_STARTS: [&str; 4] = ["num. of ", "number of ", "no. of ", "frequency of "];

pub(crate) fn without(
    network: NamedNetwork,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<NamedNetwork> {
    let found = Both::new(|side| counters(network.names(side)));
    let network = leave_out(network, found, "which is a count of something else", reader, notes)?;
    let found = Both::new(|side| totals(&network, side, notes));
    leave_out(network, found, "which sums up the others", reader, notes)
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
    let mut degrees = vec![0.0; names.len()];
    network
        .matrix()
        .triplet_iter()
        .for_each(|(row, col, weight)| degrees[side.pick((row, col))] += weight);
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
