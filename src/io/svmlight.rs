//! Reads the format of SVMlight and LIBSVM: `label qid:3 column:weight … # comment`.

use super::chunk::{Chunk, fault, quoted};
use super::number::plain;
use super::text::{Text, too_wide};
use super::{Dialect, Reader};
use crate::error::Result;
use crate::network::{NamedNetwork, Triplet, assemble};
use crate::side::{Both, Side};

/// Whether the first lines parse, and one has two pairs. One pair alone could be a time of day.
pub(super) fn is_marked(head: &Chunk) -> bool {
    let pairs = |line: &str| {
        let mut words = words(line).take(100);
        words.try_fold(0, |count, (_, word)| pair(word).map(|_| count + 1))
    };
    let counts: Option<Vec<usize>> = head.content().take(50).map(pairs).collect();
    counts.is_some_and(|counts| counts.iter().any(|&count| count > 1))
}

/// The words that should be pairs, each with its position from 1.
fn words(line: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_label =
        |word: &str| word.len() < 1000 && word.split(',').all(|label| plain(label).is_some());
    let words = (1..).zip(line.split('#').next().unwrap_or("").split_ascii_whitespace());
    words.filter(move |&(at, word)| {
        !(at == 1 && is_label(word) || at <= 2 && word.starts_with("qid:"))
    })
}

fn pair(word: &str) -> Option<(u32, f64)> {
    let (column, weight) = word.split_once(':')?;
    Some((column.parse().ok()?, plain(weight)?))
}

/// One chunk's rows, numbered from 0.
#[derive(Default)]
struct Parsed {
    rows: usize,
    comments: usize,
    edges: Vec<Triplet>,
}

pub(super) fn read(
    text: &mut Text<'_>,
    head: Chunk,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    let (mut rows, mut batches) = (0, Vec::new());
    text.parse(
        head,
        |chunk| Ok((parse(chunk, reader.text.most_fields())?, None)),
        |parsed| {
            for mut chunk in parsed {
                reader.check_nodes(Side::Row, rows + chunk.rows, None)?;
                chunk.edges.iter_mut().for_each(|edge| edge.0 += rows as u32);
                rows += chunk.rows;
                dialect.comments += chunk.comments;
                batches.push(chunk.edges);
            }
            Ok(())
        },
    )?;
    // The format counts from 1, and scikit-learn from 0.
    let columns = || batches.iter().flatten().map(|edge| edge.1);
    let first = columns().min().unwrap_or(1).min(1);
    let cols = columns().max().map_or(0, |last| (last - first) as usize + 1);
    reader.check_claim(Both { rows, cols }, columns().count(), None)?;
    batches.iter_mut().flatten().for_each(|edge| edge.1 -= first);
    dialect.notes.push(format!("ignored each line's label; the columns count from {first}"));
    let names: Vec<String> = (0..cols).map(|col| (col + first as usize).to_string()).collect();
    NamedNetwork::numbered(assemble((rows, cols), batches)?).renamed(Side::Col, &names)
}

fn parse(chunk: &Chunk, most_fields: usize) -> Result<Parsed> {
    let mut parsed = Parsed::default();
    for ((_, text), line) in
        chunk.lines().zip(chunk.first_line..).filter(|((_, text), _)| !text.trim().is_empty())
    {
        if text.trim_start().starts_with('#') {
            parsed.comments += 1;
            continue;
        }
        for (at, word) in words(text) {
            if at > most_fields {
                return Err(fault(Some(line), None, too_wide(most_fields)));
            }
            let message = || {
                format!(
                    "expected a column and a finite weight, as in 7:2.5, found {}",
                    quoted(word)
                )
            };
            let (col, weight) = pair(word).ok_or_else(|| fault(Some(line), Some(at), message()))?;
            parsed.edges.push((parsed.rows as u32, col, weight));
        }
        parsed.rows += 1;
    }
    Ok(parsed)
}
