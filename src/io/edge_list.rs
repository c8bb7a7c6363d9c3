//! Reads an edge list whose columns are known.

use super::chunk::{Chunk, counted, quoted};
use super::fields::{Fields, Records, used};
use super::number::{SKIP_MISSING, Weights, is_missing, is_number, settle};
use super::periods::Timed;
use super::spreadsheet::unguard;
use super::syntax::Syntax;
use super::text::Text;
use super::time::Time;
use super::{Decimal, Dialect, Reader, doubts, spellings};
use crate::error::Result;
use crate::network::{Interner, NamedNetwork, Triplet};
use crate::side::{Both, Side};
use crate::support::parallel;

/// The header that [`write_edge_list`](super::write_edge_list) writes.
pub(super) const HEADER: [&str; 3] = ["row", "col", "weight"];

pub(super) struct Plan {
    pub(super) syntax: Syntax,
    pub(super) decimal: Option<Decimal>,
    pub(super) width: usize,
    pub(super) ends: Both<usize>,
    pub(super) weight: Option<usize>,
    pub(super) time: Option<usize>,
    /// Empty if there is none. Files that were joined end to end have it again.
    pub(super) header: Vec<String>,
    /// Whether the file has our header, so that names are exact but for the guard on formulas.
    pub(super) is_ours: bool,
    /// Whether the file says that the two ends are different kinds of thing.
    pub(super) names_sides: bool,
    /// The line of the first edge, if nothing so far shows that it is one.
    pub(super) doubtful_line: Option<u64>,
}

/// One chunk's edges, with their names still as text.
struct Parsed {
    /// Each side's names run together, and where each ends.
    names: Both<(String, Vec<usize>)>,
    times: (String, Vec<usize>),
    values: Vec<f64>,
    weights: Weights,
    skipped: Skipped,
}

/// Lines that gave no edge.
#[derive(Default)]
struct Skipped {
    headers: usize,
    comments: usize,
    missing: usize,
}

pub(super) fn read(
    text: &mut Text<'_>,
    head: Chunk,
    plan: &Plan,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    let (mut names, mut skipped) = (Both::<Interner>::default(), Skipped::default());
    let (mut batches, mut weights) = (Vec::<Vec<Triplet>>::new(), Vec::new());
    let (mut times, mut time_of) = (Interner::default(), Vec::new());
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
                time_of.extend(times.number_all(&chunk.times.0, &chunk.times.1));
                weights.push(chunk.weights);
                skipped.headers += chunk.skipped.headers;
                skipped.missing += chunk.skipped.missing;
                skipped.comments += chunk.skipped.comments;
            }
            Side::BOTH
                .into_iter()
                .try_for_each(|side| reader.check_nodes(side, names[side].len(), None))
        },
    )?;
    dialect.decimal = settle(&weights, &mut batches, plan.syntax.separator)?;

    dialect.comments += skipped.comments;
    for (count, noun, what) in [
        (skipped.headers, "repeat", "of the header"),
        (skipped.missing, "line", "with a missing value"),
    ] {
        dialect
            .notes
            .extend((count > 0).then(|| format!("skipped {} {what}", counted(count, noun))));
    }

    let mut names = names.map(Interner::into_names);
    for side in Side::BOTH.into_iter().filter(|_| !plan.is_ours) {
        let merged = spellings::merge(side, &mut names[side], &mut batches);
        if merged > 0 {
            dialect.notes.push(format!(
                "merged {merged} {side} names that differ only in how their accents are stored"
            ));
        }
        dialect.notes.extend(spellings::look_alike(&names[side]).map(|(count, [a, b])| {
            let names = counted(count, format_args!("{side} name"));
            format!("kept apart {names} that only letter case, spacing or a full stop tells from another, such as {a} and {b}")
        }));
    }
    let title = |column: Option<usize>| {
        column.and_then(|c| plan.header.get(c)).cloned().unwrap_or_default()
    };
    dialect.titles = [Some(plan.ends.rows), Some(plan.ends.cols), plan.weight].map(title);
    if plan.time.is_some() {
        let edges = time_of
            .into_iter()
            .zip(batches.iter().flatten())
            .map(|(time, e)| (time, e.0, e.1, e.2.to_bits()));
        dialect.timed =
            Some(Timed { names: names.clone(), times: times.into_names(), edges: edges.collect() });
    }
    let first = plan.doubtful_line.map(|line| (line, doubts::FirstEdge::new(&names, &batches)));
    let network = NamedNetwork::from_triplets(names, batches)?;
    if let Some((line, Some(first))) = first {
        first.check(&network, line, reader)?;
    }
    doubts::with_sides(network, plan.names_sides, reader, &mut dialect.notes)
}

fn parse(chunk: &Chunk, plan: &Plan, reader: &Reader) -> Result<(Parsed, Option<usize>)> {
    let mut parsed = Parsed {
        names: Both::default(),
        times: Default::default(),
        values: Vec::new(),
        weights: Weights::new(plan.decimal),
        skipped: Skipped::default(),
    };
    let needed =
        plan.ends.rows.max(plan.ends.cols).max(plan.weight.max(plan.time).unwrap_or(0)) + 1;
    let fits = |fields: &Fields<'_>| {
        fields.len() >= needed && (fields.len() <= plan.width || used(fields) <= plan.width)
    };
    let is_data =
        |fields: &Fields<'_>| fits(fields) && plan.weight.is_none_or(|w| is_number(&fields[w]));
    let lacks_value = |fields: &Fields<'_>| {
        fields.len() < needed
            || Side::BOTH.iter().any(|&side| fields[plan.ends[side]].is_empty())
            || plan.weight.into_iter().chain(plan.time).any(|field| is_missing(&fields[field]))
    };
    let (comments, unfinished) =
        Records::new(chunk, plan.syntax).for_each(is_data, |fields, records| {
            if plan.header.len() > 1 && fields.iter().take(plan.header.len()).eq(&plan.header) {
                parsed.skipped.headers += 1;
                return Ok(());
            }
            if reader.skips_missing && lacks_value(fields) {
                parsed.skipped.missing += 1;
                return Ok(());
            }
            if !fits(fields) {
                let (found, line) = (used(fields), records.shown());
                let advice = if fields.len() < needed { SKIP_MISSING } else { "" };
                let message =
                    format!("expected {} fields, found {found}: {line}{advice}", plan.width);
                return Err(records.fault(Some(found.min(plan.width)), message));
            }
            for side in Side::BOTH {
                let (name, (text, ends)) = (&fields[plan.ends[side]], &mut parsed.names[side]);
                if name.is_empty() {
                    return Err(records.fault(
                        Some(plan.ends[side]),
                        format!("expected the name of a {side} node, found nothing{SKIP_MISSING}"),
                    ));
                }
                text.push_str(if plan.is_ours { unguard(name) } else { name });
                ends.push(text.len());
            }
            if let Some((field, time)) = plan.time.map(|field| (field, &*fields[field])) {
                if Time::parse(time).is_none() {
                    let advice = if is_missing(time) { SKIP_MISSING } else { "" };
                    let message = format!(
                        "expected a number or a date such as 2020-12-31, found {}{advice}",
                        quoted(time)
                    );
                    return Err(records.fault(Some(field), message));
                }
                parsed.times.0.push_str(time);
                parsed.times.1.push(parsed.times.0.len());
            }
            let position = parsed.values.len();
            let weight = plan
                .weight
                .map(|field| parsed.weights.read(&fields[field], position, field, records));
            parsed.values.push(weight.unwrap_or(Ok(1.0))?);
            Ok(())
        })?;
    parsed.skipped.comments = comments;
    Ok((parsed, unfinished))
}
