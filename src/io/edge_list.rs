//! Reads an edge list whose columns are known.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::chunk::{Chunk, fault, quoted};
use super::fields::{Fields, Syntax, used};
use super::number::{Weights, is_number, settle};
use super::spreadsheet::unguard;
use super::text::Text;
use super::{Dialect, Reader};
use crate::error::Result;
use crate::network::{Interner, NamedNetwork, Triplet};
use crate::side::{Both, Side};
use crate::support::parallel;

/// The header that [`write_edge_list`](super::write_edge_list) writes.
pub(super) const HEADER: [&str; 3] = ["row", "col", "weight"];

pub(super) struct Plan {
    pub(super) syntax: Syntax,
    pub(super) width: usize,
    pub(super) ends: Both<usize>,
    pub(super) weight: Option<usize>,
    /// Empty if there is none. Files that were joined end to end have it again.
    pub(super) header: Vec<String>,
    /// Whether the file has our header, so that names are exact but for the guard on formulas.
    pub(super) is_ours: bool,
    /// The line of the first edge, if nothing so far shows that it is not a header.
    pub(super) possible_header: Option<u64>,
}

/// One chunk's edges, with their names still as text.
struct Parsed {
    /// Each side's names run together, and where each ends.
    names: Both<(String, Vec<usize>)>,
    values: Vec<f64>,
    weights: Weights,
    headers: usize,
}

pub(super) fn read(
    text: &mut Text<'_>,
    head: Chunk,
    plan: &Plan,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    let (mut names, mut headers) = (Both::<Interner>::default(), 0);
    let (mut batches, mut weights) = (Vec::<Vec<Triplet>>::new(), Vec::new());
    text.parse(
        head,
        |chunk| parse(chunk, plan, reader),
        |parsed| {
            let number = |side: Side, interner: &mut Interner| -> Vec<Vec<u32>> {
                parsed
                    .iter()
                    .map(|chunk| interner.number_all(&chunk.names[side].0, &chunk.names[side].1))
                    .collect()
            };
            let work = 20 * parsed.iter().map(|chunk| chunk.values.len()).sum::<usize>();
            let Both { rows, cols } = &mut names;
            let (rows, cols) =
                parallel::join(work, || number(Side::Row, rows), || number(Side::Col, cols));
            for ((chunk, rows), cols) in parsed.into_iter().zip(rows).zip(cols) {
                batches.push(
                    rows.into_iter()
                        .zip(cols)
                        .zip(chunk.values)
                        .map(|((r, c), w)| (r, c, w))
                        .collect(),
                );
                weights.push(chunk.weights);
                headers += chunk.headers;
            }
            Side::BOTH
                .into_iter()
                .try_for_each(|side| reader.check_nodes(side, names[side].len(), None))
        },
    )?;
    dialect.decimal = settle(&weights, &mut batches, plan.syntax.delimiter)?;

    if headers > 0 {
        dialect.notes.push(format!("skipped {headers} repeats of the header"));
    }

    let mut names = names.map(Interner::into_names);
    for side in Side::BOTH.into_iter().filter(|_| !plan.is_ours) {
        let merged = merge_spellings(side, &mut names[side], &mut batches);
        if merged > 0 {
            dialect.notes.push(format!(
                "merged {merged} {side} names that differ only in how their accents are stored"
            ));
        }
    }
    let network = NamedNetwork::from_triplets(names, batches)?;
    plan.possible_header.map_or(Ok(()), |line| check_first_edge(&network, line))?;
    Ok(network)
}

fn parse(chunk: &Chunk, plan: &Plan, reader: &Reader) -> Result<(Parsed, Option<usize>)> {
    let mut parsed = Parsed {
        names: Both::default(),
        values: Vec::new(),
        weights: Weights::new(reader.decimal),
        headers: 0,
    };
    let needed = plan.ends.rows.max(plan.ends.cols).max(plan.weight.unwrap_or(0)) + 1;
    let fits = |fields: &Fields<'_>| {
        fields.len() >= needed && (fields.len() <= plan.width || used(fields) <= plan.width)
    };
    let is_data =
        |fields: &Fields<'_>| fits(fields) && plan.weight.is_none_or(|w| is_number(&fields[w]));
    let unfinished = plan.syntax.for_each(chunk, is_data, |fields, records| {
        if plan.header.len() > 1 && fields.iter().take(plan.header.len()).eq(&plan.header) {
            parsed.headers += 1;
            return Ok(());
        }
        if !fits(fields) {
            let (found, line) = (
                used(fields),
                quoted(&fields.join(&char::from(plan.syntax.delimiter).to_string())),
            );
            let message = format!("expected {} fields, found {found}: {line}", plan.width);
            return Err(records.fault(Some(found.min(plan.width)), message));
        }
        for side in Side::BOTH {
            let (name, (text, ends)) = (&fields[plan.ends[side]], &mut parsed.names[side]);
            if name.is_empty() {
                return Err(records.fault(
                    Some(plan.ends[side]),
                    format!("expected the name of a {side} node, found nothing"),
                ));
            }
            text.push_str(if plan.is_ours { unguard(name) } else { name });
            ends.push(text.len());
        }
        let position = parsed.values.len();
        let weight =
            plan.weight.map(|field| parsed.weights.read(&fields[field], position, field, records));
        parsed.values.push(weight.unwrap_or(Ok(1.0))?);
        Ok(())
    })?;
    Ok((parsed, unfinished))
}

/// Makes one node of names that Unicode holds to be the same, such as é as one character and as
/// two. The first spelling stays. Returns how many went.
fn merge_spellings(side: Side, names: &mut Vec<String>, batches: &mut [Vec<Triplet>]) -> usize {
    if names.iter().all(|name| name.is_ascii()) {
        return 0;
    }
    let (before, mut numbers, mut seen) = (names.len(), Vec::new(), HashMap::new());
    names.retain(|name| {
        let next = seen.len() as u32;
        numbers.push(*seen.entry(name.nfc().collect::<String>()).or_insert(next));
        numbers.last() == Some(&next)
    });
    for edge in batches.iter_mut().flatten() {
        let node = side.pick((&mut edge.0, &mut edge.1));
        *node = numbers[*node as usize];
    }
    before - names.len()
}

/// A header that has been read as an edge joins two names that never come again. Refuses a first
/// edge like that, unless such edges are common.
fn check_first_edge(network: &NamedNetwork, line: u64) -> Result<()> {
    let matrix = network.matrix();
    let mut col_edges = vec![0u32; matrix.ncols()];
    matrix.col_indices().iter().for_each(|&col| col_edges[col] += 1);
    let is_alone =
        |row: usize| matches!(matrix.row(row).col_indices(), &[col] if col_edges[col] == 1);
    let is_rare =
        || 4 * ((0..matrix.nrows()).filter(|&row| is_alone(row)).count() - 1) < matrix.nnz() - 1;
    if matrix.nnz() > 0 && is_alone(0) && matrix.values()[0] == 1.0 && is_rare() {
        let [row, col] = Side::BOTH.map(|side| quoted(&network.names(side)[0]));
        let message = format!(
            "{row} and {col} never come again, so they could be a header or an edge; set `header`"
        );
        return Err(fault(Some(line), None, message));
    }
    Ok(())
}
