//! The lines of one file that one process reads.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::spelling::Spelling;
use crate::error::{Error, Result};
use crate::io::delimited::decimal::{Weights, settle};
use crate::io::delimited::detect::{self, Plan};
use crate::io::delimited::edge_list::{self, Skipped};
use crate::io::formats::market::{self, Header, Tally};
use crate::io::text::binary;
use crate::io::text::{Chunk, Source, Text, refusal, with_file};
use crate::io::{Dialect, Format, Reader};
use crate::network::{Interner, NamedNetwork, Triplet};
use crate::side::Both;

/// How a file's edges are got at.
pub(super) enum Content {
    EdgeList(edge_list::Plan),
    Market(Header),
    /// Any other file is held in memory, by the process that has its start.
    Loaded(Option<NamedNetwork>),
}

pub(super) struct Piece {
    lines: Lines,
    pub(super) content: Content,
    /// As many as the first reading found.
    edges: usize,
}

struct Lines {
    path: PathBuf,
    bytes: Range<u64>,
    /// The bytes of the file's head that come before the data.
    preamble: usize,
}

/// What the first reading finds, besides faults.
#[derive(Default)]
pub(super) struct Found {
    /// Those of an edge list.
    pub(super) names: Both<Interner>,
    pub(super) skipped: Skipped,
    pub(super) tally: Tally,
    pub(super) spelling: Spelling,
}

impl Piece {
    /// The lines that start within `share` of a file's bytes. Those that the layout is judged by all go with the
    /// start, and so does a whole file that cannot be cut.
    pub(super) fn open(
        reader: &Reader,
        path: &Path,
        share: Range<u64>,
        dialect: &mut Dialect,
    ) -> Result<Self> {
        let mut lines = Lines {
            path: path.to_owned(),
            bytes: 0..if share.start == 0 { u64::MAX } else { 0 },
            preamble: 0,
        };
        let mut plan = |file: File| {
            let source = Source::open(file)?;
            if binary::is_container(&source.start) {
                return Ok(None);
            }
            dialect.is_gzip = source.is_gzip;
            let (text, mut head) = reader.open(source, reader.format_of(path), dialect)?;
            let before = head.text.len();
            let content = match dialect.format {
                Format::MatrixMarket => Some(market::read_header(&mut head, reader)?)
                    .filter(|header| !header.is_array)
                    .map(Content::Market),
                Format::EdgeList
                    if reader.splits_sides != Some(true) && !reader.is_from_networkx(&head) =>
                {
                    match detect::plan(&mut head, reader, dialect)? {
                        Plan::EdgeList(plan) => Some(Content::EdgeList(plan)),
                        Plan::Table(_) => None,
                    }
                }
                _ => None,
            };
            dialect.encoding = text.encoding();
            if let Some(read) = text.position().filter(|_| content.is_some()) {
                let cut = |at: u64| if at == 0 { Ok(0) } else { next_line(path, at.max(read)) };
                lines.bytes = cut(share.start)?..cut(share.end)?;
            }
            lines.preamble = before - head.text.len();
            Ok(content)
        };
        let content =
            match (!path.is_dir()).then(|| with_file(path, &mut plan)).transpose()?.flatten() {
                Some(content) => content,
                None => {
                    *dialect = Dialect::new();
                    let network = (share.start == 0).then(|| reader.decode_path(path, dialect));
                    Content::Loaded(network.transpose().map_err(|error| error.in_file(path))?)
                }
            };
        Ok(Self { lines, content, edges: 0 })
    }

    pub(super) fn path(&self) -> &Path {
        &self.lines.path
    }

    /// The first reading, which checks every line and settles the decimal mark.
    pub(super) fn scan(&mut self, reader: &Reader, dialect: &mut Dialect) -> Result<Found> {
        let (mut found, Self { lines, content, edges }) = (Found::default(), self);
        match content {
            Content::Loaded(_) => {}
            Content::Market(header) => lines.read(reader, |text, head| {
                found.tally =
                    market::entries(text, head, *header, |batches| *edges += count(&batches))?;
                Ok(())
            })?,
            Content::EdgeList(plan) => lines.read(reader, |text, head| {
                let mut is_first = lines.bytes.start == 0;
                let scan = edge_list::scan(text, head, (plan, reader), |scan| {
                    let batches = std::mem::take(&mut scan.batches);
                    *edges += count(&batches);
                    scan.weights.iter_mut().rev().take(batches.len()).for_each(Weights::forget);
                    if std::mem::take(&mut is_first) {
                        let names = scan.names.clone().map(Interner::into_names);
                        edge_list::undoubted(names, batches, (plan, reader), &mut dialect.notes)?;
                    }
                    Ok(())
                })?;
                dialect.decimal = settle(&scan.weights, &mut [], plan.syntax.separator)?;
                Reader::note_encoding(text, dialect);
                let mark = scan.weights.iter().any(Weights::has_mark).then_some(dialect.decimal);
                found.spelling = Spelling::new(mark, text.decoder.evidence());
                (plan.decimal, found.names, found.skipped) =
                    (Some(dialect.decimal), scan.names, scan.skipped);
                Ok(())
            })?,
        }
        Ok(found)
    }

    /// Visits the edges. An edge list's nodes have their numbers among `names`, and other files' have their own.
    pub(super) fn read(
        &self,
        reader: &Reader,
        names: &Both<Interner>,
        mut visit: impl FnMut(Triplet),
    ) -> Result<()> {
        let changed = || refusal("the file has changed since it was opened").in_file(self.path());
        let mut edges = 0;
        let mut take = |batch: Vec<Triplet>| {
            edges += batch.len();
            batch.into_iter().for_each(&mut visit);
        };
        match &self.content {
            Content::Loaded(network) => {
                let all = network.iter().flat_map(|network| network.matrix().triplet_iter());
                all.for_each(|(row, col, &weight)| visit((row as u32, col as u32, weight)));
            }
            Content::Market(header) => self.lines.read(reader, |text, head| {
                market::entries(text, head, *header, |batches| {
                    batches.into_iter().for_each(&mut take)
                })
                .map(drop)
            })?,
            Content::EdgeList(plan) => self.lines.read(reader, |text, head| {
                edge_list::reread(text, head, (plan, reader), names, |batch| {
                    batch.map(&mut take).ok_or_else(changed)
                })
            })?,
        }
        if edges == self.edges { Ok(()) } else { Err(changed()) }
    }
}

fn count(batches: &[Vec<Triplet>]) -> usize {
    batches.iter().map(Vec::len).sum()
}

impl Lines {
    /// Calls `f` with the text, if there is any, and its first lines of data.
    fn read(
        &self,
        reader: &Reader,
        f: impl FnOnce(&mut Text<'_>, Chunk) -> Result<()>,
    ) -> Result<()> {
        let Range { start, end } = self.bytes;
        if start >= end {
            return Ok(());
        }
        with_file(&self.path, |mut file| {
            file.seek(SeekFrom::Start(start))?;
            let mut text = Text::open(file.take(end - start), &reader.text)?;
            if start > 0 {
                return f(&mut text, Chunk { text: String::new(), first_line: 1 })
                    .map_err(|error| self.located(error));
            }
            let mut head = text.head(reader.skip_lines)?;
            head.advance(if head.text.is_char_boundary(self.preamble) { self.preamble } else { 0 });
            f(&mut text, head)
        })
    }

    /// Counts the line of a fault from the start of the file. Only then are the lines before these read.
    fn located(&self, mut error: Error) -> Error {
        if let Error::Parse { line, .. } = &mut error {
            let before = File::open(&self.path)
                .map(|file| BufReader::new(file.take(self.bytes.start)).split(b'\n'));
            *line = line
                .zip(before.ok())
                .map(|(line, before)| line + before.map_while(|line| line.ok()).count() as u64);
        }
        error
    }
}

/// Where the first line starts that lies wholly after byte `at`.
fn next_line(path: &Path, at: u64) -> std::io::Result<u64> {
    let mut file = BufReader::new(File::open(path)?);
    file.seek(SeekFrom::Start(at))?;
    Ok(at + file.skip_until(b'\n')? as u64)
}
