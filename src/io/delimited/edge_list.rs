//! Reads an edge list whose columns are known.

use bytemuck::{Pod, Zeroable};

use super::decimal::{Weights, settle};
use super::fields::{Fields, Records, used};
use super::syntax::Syntax;
use super::{ambiguity, spellings};
use crate::error::Result;
use crate::io::text::number::{SKIP_MISSING, is_missing, is_number};
use crate::io::text::{Chunk, Text, quoted};
use crate::io::time::Timed;
use crate::io::write::sheet::unguard;
use crate::io::{Decimal, Dialect, Reader};
use crate::network::{Interner, NamedNetwork, Triplet};
use crate::side::{Both, Side};
use crate::support::{parallel, plural};

/// The header that [`write_edge_list`](crate::io::write_edge_list) writes.
pub(crate) const HEADER: [&str; 3] = ["row", "col", "weight"];

pub(crate) struct Plan {
    pub(crate) syntax: Syntax,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) width: usize,
    pub(crate) ends: Both<usize>,
    pub(crate) weight: Option<usize>,
    pub(crate) time: Option<usize>,
    /// Empty if there is none. Files that were joined end to end have it again.
    pub(crate) header: Vec<String>,
    /// Whether the file has our header, so that names are exact but for the guard on formulas.
    pub(crate) is_ours: bool,
    /// Whether the file says that the two ends are different kinds of thing.
    pub(crate) names_sides: bool,
    /// The line of the first edge, if nothing so far shows that it is one.
    pub(crate) doubtful_line: Option<u64>,
}

/// One chunk's edges, with their names still as text.
struct Parsed {
    /// Each side's names run together, and where each ends.
    names: Both<(String, Vec<usize>)>,
    /// The same for the times, with their lines.
    times: (String, Vec<usize>, Vec<u64>),
    values: Vec<f64>,
    weights: Weights,
    skipped: Skipped,
}

/// Lines that gave no edge.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Skipped {
    headers: usize,
    comments: usize,
    missing: usize,
}

impl Skipped {
    pub(crate) fn add(&mut self, other: Self) {
        self.headers += other.headers;
        self.comments += other.comments;
        self.missing += other.missing;
    }

    pub(crate) fn report(self, dialect: &mut Dialect) {
        dialect.comments += self.comments;
        for (count, noun, what) in [
            (self.headers, "repeat", "of the header"),
            (self.missing, "line", "with a missing value"),
        ] {
            dialect
                .notes
                .extend((count > 0).then(|| format!("skipped {} {what}", plural(count, noun))));
        }
    }
}

/// What has been read so far.
#[derive(Default)]
pub(crate) struct Scan {
    pub(crate) names: Both<Interner>,
    pub(crate) batches: Vec<Vec<Triplet>>,
    pub(crate) weights: Vec<Weights>,
    pub(crate) skipped: Skipped,
    times: Interner,
    time_of: Vec<u32>,
    /// The line on which each time first comes.
    lines: Vec<u64>,
}

pub(crate) fn read(
    text: &mut Text<'_>,
    head: Chunk,
    plan: &Plan,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    let Scan { names, mut batches, weights, skipped, times, time_of, lines } =
        scan(text, head, (plan, reader), |_| Ok(()))?;
    dialect.decimal = settle(&weights, &mut batches, plan.syntax.separator)?;
    skipped.report(dialect);

    let mut names = names.map(Interner::into_names);
    for side in Side::BOTH.into_iter().filter(|_| !plan.is_ours) {
        if let Some(numbers) = spellings::tidy(side, &mut names[side], &mut dialect.notes) {
            for edge in batches.iter_mut().flatten() {
                let node = side.pick((&mut edge.0, &mut edge.1));
                *node = numbers[*node as usize];
            }
        }
    }
    if reader.filled.is_some() {
        dialect.gaps.take(&mut batches);
        dialect.gaps.names.clone_from(&names);
    }
    let title = |column: Option<usize>| {
        column.and_then(|c| plan.header.get(c)).cloned().unwrap_or_default()
    };
    dialect.titles = [Some(plan.ends.rows), Some(plan.ends.cols), plan.weight].map(title);
    if let Some(field) = plan.time {
        let edges = time_of.into_iter().zip(batches.iter().flatten());
        let edges = edges.map(|(time, e)| (time, e.0, e.1, e.2.to_bits())).collect();
        let (times, column) = (times.into_names(), plan.syntax.indent + field + 1);
        dialect.timed =
            Some(Timed { names: names.clone(), times, lines, column, is_1904: false, edges });
    }
    undoubted(names, batches, (plan, reader), &mut dialect.notes)
}

/// Numbers the names as they come. `after` is called after each few megabytes, and may take the edges.
pub(crate) fn scan(
    text: &mut Text<'_>,
    head: Chunk,
    (plan, reader): (&Plan, &Reader),
    mut after: impl FnMut(&mut Scan) -> Result<()>,
) -> Result<Scan> {
    let mut scan = Scan::default();
    text.parse(
        head,
        |chunk| parse(chunk, plan, reader),
        |parsed| {
            let Scan { names, batches, weights, skipped, times, time_of, lines } = &mut scan;
            let number = |side: Side, interner: &mut Interner| -> Vec<Vec<u32>> {
                parsed
                    .iter()
                    .map(|chunk| interner.number_all(&chunk.names[side].0, &chunk.names[side].1))
                    .collect()
            };
            let work = 20 * parsed.iter().map(|chunk| chunk.values.len()).sum::<usize>();
            let Both { rows, cols } = names;
            let (rows, cols) =
                parallel::join(work, || number(Side::Row, rows), || number(Side::Col, cols));
            for ((chunk, rows), cols) in parsed.into_iter().zip(rows).zip(cols) {
                batches.push(triplets(rows, cols, chunk.values));
                let numbers = times.number_all(&chunk.times.0, &chunk.times.1);
                for (time, line) in numbers.into_iter().zip(chunk.times.2) {
                    lines.extend((time as usize == lines.len()).then_some(line));
                    time_of.push(time);
                }
                weights.push(chunk.weights);
                skipped.add(chunk.skipped);
            }
            Side::BOTH
                .into_iter()
                .try_for_each(|side| reader.check_nodes(side, names[side].len(), None))?;
            after(&mut scan)
        },
    )?;
    Ok(scan)
}

/// Reads the edges again, when their `names` have been numbered. A name that is not among them is `None`.
pub(crate) fn reread(
    text: &mut Text<'_>,
    head: Chunk,
    (plan, reader): (&Plan, &Reader),
    names: &Both<Interner>,
    mut take: impl FnMut(Option<Vec<Triplet>>) -> Result<()>,
) -> Result<()> {
    let numbered = |Parsed { names: found, values, .. }: Parsed| {
        let [rows, cols] =
            Side::BOTH.map(|side| names[side].get_all(&found[side].0, &found[side].1));
        Some(triplets(rows?, cols?, values))
    };
    let parse =
        |chunk: &Chunk| parse(chunk, plan, reader).map(|(parsed, stop)| (numbered(parsed), stop));
    text.parse(head, parse, |batches| batches.into_iter().try_for_each(&mut take))
}

fn triplets(rows: Vec<u32>, cols: Vec<u32>, weights: Vec<f64>) -> Vec<Triplet> {
    rows.into_iter().zip(cols).zip(weights).map(|((r, c), w)| (r, c, w)).collect()
}

/// The network of these edges, unless they leave a doubt about how the file should be read.
pub(crate) fn undoubted(
    names: Both<Vec<String>>,
    batches: Vec<Vec<Triplet>>,
    (plan, reader): (&Plan, &Reader),
    notes: &mut Vec<String>,
) -> Result<NamedNetwork> {
    let first = plan.doubtful_line.map(|line| (line, ambiguity::FirstEdge::new(&names, &batches)));
    let network = NamedNetwork::from_triplets(names, batches)?;
    if let Some((line, Some(first))) = first {
        first.check(&network, line, reader)?;
    }
    ambiguity::with_sides(network, plan.names_sides, reader, notes)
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
            let is_gap = reader.filled.is_some()
                && plan
                    .weight
                    .and_then(|field| fields.get(field))
                    .is_some_and(|weight| is_missing(weight));
            if reader.skips_missing && !is_gap && lacks_value(fields) {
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
                text.push_str(&if plan.is_ours { unguard(name) } else { name.as_ref().into() });
                ends.push(text.len());
            }
            if let Some((field, time)) = plan.time.map(|field| (field, &*fields[field])) {
                if is_missing(time) {
                    let message = format!("expected a time, found {}{SKIP_MISSING}", quoted(time));
                    return Err(records.fault(Some(field), message));
                }
                parsed.times.0.push_str(time);
                parsed.times.1.push(parsed.times.0.len());
                parsed.times.2.push(records.line());
            }
            let position = parsed.values.len();
            let weight = plan
                .weight
                .filter(|_| !is_gap)
                .map(|field| parsed.weights.read(&fields[field], position, field, records));
            parsed.values.push(weight.unwrap_or(Ok(if is_gap { f64::NAN } else { 1.0 }))?);
            Ok(())
        })?;
    parsed.skipped.comments = comments;
    Ok((parsed, unfinished))
}
