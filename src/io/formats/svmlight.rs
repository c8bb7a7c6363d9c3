//! Reads the format of SVMlight and LIBSVM: `label qid:3 cost:2 column:weight … # comment`.

use crate::error::Result;
use crate::io::text::number::plain;
use crate::io::text::{Chunk, Text, fault, quoted, refusal, too_wide};
use crate::io::{Dialect, Reader};
use crate::network::{NamedNetwork, Triplet, assemble};
use crate::side::{Both, Side};

/// Whether the first lines parse. If none has two pairs, they could be an edge list too.
pub(crate) fn is_marked(head: &Chunk) -> Result<bool> {
    let pairs = |line| words(line).take(100).try_fold(0, |n, word| pair(word.1).map(|_| n + 1));
    let lines = || head.content().skip(size_line(head).iter().len()).take(50);
    let is_clock = |word: &str| word.find(':').is_some_and(|at| at < 3 && word.len() == at + 3);
    match lines().map(pairs).try_fold(0, |most, count| Some(count?.max(most))) {
        Some(1) if !lines().flat_map(words).all(|word| is_clock(word.1)) => Err(refusal(
            "each line has one pair such as 7:2, which could be SVMlight's or a name; choose \
             `.format(Format::SvmLight)` or `.format(Format::EdgeList)`",
        )),
        most => Ok(most > Some(1)),
    }
}

/// The first line, if it gives the rows, the columns and perhaps the labels, as in extreme classification.
fn size_line(head: &Chunk) -> Option<&str> {
    let line = head.content().next()?;
    let sizes = line.split_whitespace().try_fold(0, |n, word| word.parse::<u64>().map(|_| n + 1));
    matches!(sizes, Ok(2 | 3)).then_some(line)
}

/// The words that should be pairs, each with its position from 1.
fn words(line: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_label =
        |word: &str| word.len() < 1000 && word.split(',').all(|label| plain(label).is_some());
    let words = (1..).zip(line.split('#').next().unwrap_or("").split_ascii_whitespace());
    words.filter(move |&(at, word)| {
        !(at == 1 && is_label(word)
            || at <= 4 && ["qid:", "sid:", "cost:"].iter().any(|key| word.starts_with(key)))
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

pub(crate) fn read(
    text: &mut Text<'_>,
    mut head: Chunk,
    reader: &Reader,
    dialect: &mut Dialect,
) -> Result<NamedNetwork> {
    if let Some(sizes) = size_line(&head) {
        dialect.notes.push(format!("skipped the line of sizes, {}", quoted(sizes)));
        let next = head.lines().skip_while(|line| line.1.trim() != sizes).nth(1);
        head.advance(next.map_or(head.text.len(), |line| line.0));
    }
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
    dialect.notes.push(format!(
        "ignored each line's label, and any query or cost; the columns count from {first}"
    ));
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
            let Some((col, weight)) = pair(word) else {
                let expected = "expected a column and a finite weight, as in 7:2.5, found";
                return Err(fault(Some(line), Some(at), format!("{expected} {}", quoted(word))));
            };
            parsed.edges.push((parsed.rows as u32, col, weight));
        }
        parsed.rows += 1;
    }
    Ok(parsed)
}
