//! Reads Matrix Market files (Boisvert, Pozo and Remington, NIST IR 5935).
//!
//! Nothing is allocated on the word of the size line until its entries have been seen.

use std::cmp::Ordering;

use bytemuck::{Pod, Zeroable};

use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::text::number::plain;
use crate::io::text::{Chunk, Text, fault, line_end, next_line, quoted, too_wide};
use crate::network::{NamedNetwork, Triplet, assemble};
use crate::side::Side;
use crate::support::parallel;

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Integer,
    Real,
    Pattern,
}

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub(crate) is_array: bool,
    field: Field,
    /// What an entry is multiplied by to give its mirror image, if it has one.
    mirror: Option<f64>,
    pub(crate) shape: (usize, usize),
    entries: u64,
    size_line: u64,
    most_fields: usize,
}

/// One chunk's entries. Those of an array have no position yet.
#[derive(Default)]
struct Parsed {
    edges: Vec<Triplet>,
    tally: Tally,
}

/// What some of a file's lines hold.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tally {
    entries: u64,
    /// In a symmetric matrix, the entries below the diagonal and those above it.
    triangles: [u64; 2],
}

impl Tally {
    pub(crate) fn add(&mut self, other: Self) {
        self.entries += other.entries;
        (0..2).for_each(|i| self.triangles[i] += other.triangles[i]);
    }

    fn check_excess(self, Header { entries, size_line, .. }: Header) -> Result<()> {
        let message = || format!("this size line promises {entries} entries, but more follow");
        if self.entries > entries { Err(fault(Some(size_line), None, message())) } else { Ok(()) }
    }

    /// Whether a whole file, which ends at `last_line`, is what its header says.
    pub(crate) fn check(
        self,
        header: Header,
        last_line: Option<u64>,
        reader: &Reader,
    ) -> Result<()> {
        self.check_excess(header)?;
        let (entries, Header { entries: promised, size_line, .. }) = (self.entries, header);
        if entries < promised {
            let message = format!(
                "the file ends after {entries} entries, but line {size_line} promises {promised}"
            );
            return Err(fault(last_line, None, message));
        }
        if !self.triangles.contains(&0) {
            let message = "a symmetric matrix must list one triangle, but this has entries in both; call it general";
            return Err(fault(Some(1), None, message));
        }
        reader.check_claim(header.shape.into(), entries as usize, Some(size_line))
    }
}

pub(crate) fn is_marked(head: &Chunk) -> bool {
    let start = head.text.trim_start().trim_start_matches('%').as_bytes();
    head.text.trim_start().starts_with('%')
        && start.get(..12).is_some_and(|s| s.eq_ignore_ascii_case(b"matrixmarket"))
}

pub(crate) fn read(text: &mut Text<'_>, mut head: Chunk, reader: &Reader) -> Result<NamedNetwork> {
    let header = read_header(&mut head, reader)?;
    let mut batches = Vec::new();
    let tally = entries(text, head, header, |pieces| batches.push(parallel::concat(&pieces)))?;
    tally.check(header, Some(text.last_line()), reader)?;
    Ok(NamedNetwork::numbered(assemble(header.shape, batches)?))
}

/// Passes the edges to `take` in order, a few megabytes at a time.
pub(crate) fn entries(
    text: &mut Text<'_>,
    head: Chunk,
    header: Header,
    mut take: impl FnMut(Vec<Vec<Triplet>>),
) -> Result<Tally> {
    let mut tally = Tally::default();
    let mut cells = cells(header);
    text.parse(
        head,
        |chunk| Ok((parse(chunk, header)?, None)),
        |parsed| {
            let mut pieces = Vec::new();
            for mut chunk in parsed {
                tally.add(chunk.tally);
                tally.check_excess(header)?;
                if header.is_array {
                    chunk
                        .edges
                        .iter_mut()
                        .zip(&mut cells)
                        .for_each(|(edge, cell)| (edge.0, edge.1) = cell);
                    chunk.edges.retain(|edge| edge.2 != 0.0);
                }
                if let Some(sign) = header.mirror {
                    let off_diagonal = chunk.edges.iter().filter(|edge| edge.0 != edge.1);
                    pieces.push(
                        off_diagonal.map(|&(row, col, weight)| (col, row, sign * weight)).collect(),
                    );
                }
                pieces.push(chunk.edges);
            }
            take(pieces);
            Ok(())
        },
    )?;
    Ok(tally)
}

/// The positions of an array's entries: down each column, from the diagonal if it is symmetric.
fn cells(Header { mirror, shape: (rows, cols), .. }: Header) -> impl Iterator<Item = (u32, u32)> {
    (0..cols as u32).flat_map(move |col| {
        let first = mirror.map_or(0, |sign| col + u32::from(sign < 0.0));
        (first..rows as u32).map(move |row| (row, col))
    })
}

/// Reads the banner and the size line, and drops them from `head`.
pub(crate) fn read_header(head: &mut Chunk, reader: &Reader) -> Result<Header> {
    let mut lines =
        head.lines().zip(head.first_line..).filter(|((_, text), _)| !text.trim().is_empty());
    let ((_, banner), line) = lines.next().unwrap_or(((0, ""), head.first_line));
    let lower = banner.chars().take(1000).collect::<String>().to_lowercase();
    let words: Vec<&str> = lower.split_whitespace().collect();
    if !is_marked(head) {
        let message =
            format!("expected a line that starts with %%MatrixMarket, found {}", quoted(banner));
        return Err(fault(Some(line), None, message));
    }
    let choose = |position: usize, options: &[&str]| {
        let word = words.get(position).copied().unwrap_or("");
        options.iter().position(|option| *option == word).ok_or_else(|| {
            let why =
                if matches!(word, "complex" | "hermitian") { "; weights must be real" } else { "" };
            let message = format!("expected {}, found {}{why}", options.join(" or "), quoted(word));
            fault(Some(line), Some(position + 1), message)
        })
    };
    choose(1, &["matrix"])?;
    let is_array = choose(2, &["coordinate", "array"])? == 1;
    let fields = &["integer", "unsigned-integer", "real", "double", "pattern"]
        [..if is_array { 4 } else { 5 }];
    let field = [Field::Integer, Field::Integer, Field::Real, Field::Real, Field::Pattern]
        [choose(3, fields)?];
    let mirror =
        [None, Some(1.0), Some(-1.0)][choose(4, &["general", "symmetric", "skew-symmetric"])?];

    let expected = if is_array { "rows and columns" } else { "rows, columns and entries" };
    let Some(((offset, text), size_line)) =
        lines.find(|((_, text), _)| !text.trim_start().starts_with('%'))
    else {
        return Err(fault(
            Some(line + 1),
            None,
            format!("expected a size line with {expected}, found the end of the file"),
        ));
    };
    let sizes: Option<Vec<u64>> =
        text.split_whitespace().take(4).map(|word| word.parse().ok()).collect();
    let Some(sizes) = sizes.filter(|sizes| sizes.len() == if is_array { 2 } else { 3 }) else {
        return Err(fault(
            Some(size_line),
            None,
            format!("expected a size line with {expected}, found {}", quoted(text)),
        ));
    };
    let [rows, cols] = [0, 1].map(|i| usize::try_from(sizes[i]).unwrap_or(usize::MAX));
    reader.check_nodes(Side::Row, rows, Some(size_line))?;
    reader.check_nodes(Side::Col, cols, Some(size_line))?;
    if mirror.is_some() && rows != cols {
        return Err(fault(
            Some(size_line),
            None,
            format!("a symmetric matrix must be square, not {rows} x {cols}"),
        ));
    }
    let entries = match (is_array, mirror) {
        (false, _) => sizes[2],
        (true, None) => sizes[0] * sizes[1],
        (true, Some(sign)) => sizes[0] * (sizes[0] + 1) / 2 - if sign < 0.0 { sizes[0] } else { 0 },
    };
    let start = next_line(head.text.as_bytes(), offset + text.len());
    drop(lines);
    head.advance(start);
    Ok(Header {
        is_array,
        field,
        mirror,
        shape: (rows, cols),
        entries,
        size_line,
        most_fields: reader.text.most_fields(),
    })
}

fn parse(chunk: &Chunk, header: Header) -> Result<Parsed> {
    let bytes = chunk.text.as_bytes();
    let mut parsed = Parsed::default();
    parsed.edges.reserve(memchr::memchr_iter(b'\n', bytes).count() + 1);
    let mut at = 0;
    while at < bytes.len() {
        if let Some((edge, next)) = quick_entry(chunk, at, header) {
            parsed.edges.push(edge);
            at = next;
            continue;
        }
        let end = line_end(bytes, at);
        read_line(&chunk.text[at..end], header, &mut parsed.edges).map_err(
            |(column, message)| -> Error { fault(Some(chunk.line_at(at)), Some(column), message) },
        )?;
        at = next_line(bytes, end);
    }
    if header.mirror.is_some() {
        let count =
            |order| parsed.edges.iter().filter(|edge| edge.0.cmp(&edge.1) == order).count() as u64;
        parsed.tally.triangles = [Ordering::Greater, Ordering::Less].map(count);
    }
    parsed.tally.entries = parsed.edges.len() as u64;
    Ok(parsed)
}

/// An entry in the form that nearly all have, and where the next line starts. Anything else,
/// faults included, is left to [`read_line`].
#[inline(always)]
fn quick_entry(chunk: &Chunk, at: usize, header: Header) -> Option<(Triplet, usize)> {
    let bytes = chunk.text.as_bytes();
    // Three numbers of seven digits and their separators lie within this.
    let line: &[u8; 32] = bytes.get(at..)?.first_chunk()?;
    let after_space = |at: usize| (line[at] == b' ').then_some(at + 1);
    let (row, end) = digits(line, 0)?;
    let (col, end) = digits(line, after_space(end)?)?;
    let (row, col) = (row.wrapping_sub(1), col.wrapping_sub(1));
    let is_inside = (row as usize) < header.shape.0 && (col as usize) < header.shape.1;
    if !is_inside || header.is_array || (row == col && header.mirror == Some(-1.0)) {
        return None;
    }
    let finish = |weight: f64, end: usize| match line[end] {
        b'\n' => Some(((row, col, weight), at + end + 1)),
        b'\r' => Some(((row, col, weight), at + end + 1 + usize::from(line[end + 1] == b'\n'))),
        _ => None,
    };
    if header.field == Field::Pattern {
        return finish(1.0, end);
    }
    let start = after_space(end)?;
    if let Some(entry) = digits(line, start).and_then(|(value, end)| finish(value.into(), end)) {
        return Some(entry);
    }
    let end = line_end(bytes, at + start);
    let weight = plain(&chunk.text[at + start..end]).filter(|_| header.field == Field::Real)?;
    Some(((row, col, weight), next_line(bytes, end)))
}

/// One to seven digits, all read at once, and the position after them.
#[inline(always)]
fn digits(line: &[u8; 32], at: usize) -> Option<(u32, usize)> {
    const ONES: u64 = u64::MAX / 0xff;
    let word = u64::from_le_bytes(*line.get(at..)?.first_chunk()?) ^ (ONES * u64::from(b'0'));
    // A byte is now a digit's value, or has its top bit set here.
    let others = (word.wrapping_add(ONES * 0x76) | word) & (ONES * 0x80);
    let count = others.trailing_zeros() / 8;
    if !(1..8).contains(&count) {
        return None;
    }
    // Join neighbours into numbers of two digits, then four, then eight.
    let word = word << (64 - 8 * count);
    let word = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let word = (word.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some(((word.wrapping_mul(10_000 << 32 | 1) >> 32) as u32, at + count as usize))
}

/// A fault is its column and its message.
fn read_line(line: &str, header: Header, edges: &mut Vec<Triplet>) -> Result<(), (usize, String)> {
    if line.trim_start().starts_with('%') || line.trim().is_empty() {
        return Ok(());
    }
    let found = |word: Option<&str>| word.map_or("the end of the line".to_owned(), quoted);
    let value = |word: Option<&str>, column: usize| {
        // Fortran writes the exponent of a double with a D.
        let value =
            word.and_then(|word| plain(word).or_else(|| plain(&word.replace(['d', 'D'], "e"))));
        let kind = if header.field == Field::Integer { "an integer" } else { "a finite number" };
        let value = value.filter(|value| header.field != Field::Integer || value.fract() == 0.0);
        value.ok_or_else(|| (column, format!("expected {kind}, found {}", found(word))))
    };
    let mut words = line.split_whitespace();
    if header.is_array {
        for (word, column) in words.zip(1..) {
            if column > header.most_fields {
                return Err((column, too_wide(header.most_fields)));
            }
            edges.push((0, 0, value(Some(word), column)?));
        }
        return Ok(());
    }
    let [row, col] = Side::BOTH.map(|side| {
        let (word, limit) = (words.next(), side.pick(header.shape));
        let index =
            word.and_then(|word| word.parse::<usize>().ok()).filter(|i| (1..=limit).contains(i));
        index.map(|index| index as u32 - 1).ok_or_else(|| {
            let size_line = header.size_line;
            let message = format!(
                "expected a {side} from 1 to {limit} (the size on line {size_line}), found {}",
                found(word)
            );
            (side as usize + 1, message)
        })
    });
    let (row, col, has_weight) = (row?, col?, header.field != Field::Pattern);
    let weight = if has_weight { value(words.next(), 3)? } else { 1.0 };
    if let Some(extra) = words.next() {
        return Err((
            3 + usize::from(has_weight),
            format!("expected the end of the line, found {}", quoted(extra)),
        ));
    }
    if row == col && weight != 0.0 && header.mirror == Some(-1.0) {
        return Err((
            3,
            format!("expected 0 on the diagonal of a skew-symmetric matrix, found {weight}"),
        ));
    }
    edges.push((row, col, weight));
    Ok(())
}
