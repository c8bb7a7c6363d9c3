//! From bytes to chunks of whole lines: gzip, encodings and limits.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result, invalid};
use crate::support::parallel;

/// Large enough to be worth a thread, small enough to be parsed from cache.
const CHUNK_BYTES: usize = 1 << 18;
/// The chunks that are read before they are parsed side by side.
const BATCH: usize = 32;

/// How files begin that are not text, and what to do with them.
const BINARY: [(&[u8], &str); 9] = [
    (
        b"PK\x03\x04",
        "this is a workbook or a zip archive; save the sheet as CSV, or unpack the archive",
    ),
    (b"\xd0\xcf\x11\xe0", "this is an Excel workbook; save the sheet as CSV"),
    (b"\xff\xfe\0\0", "this is UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "this is UTF-32 text; save it as UTF-8"),
    (b"\xfd7zXZ\0", "this file is compressed with xz; unpack it, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "this file is compressed with zstd; unpack it, or use gzip"),
    (b"BZh91AY", "this file is compressed with bzip2; unpack it, or use gzip"),
    (b"\x89HDF", "this is an HDF5 file; export the matrix as Matrix Market"),
    (b"%PDF-", "this is a PDF document; save the table as CSV"),
];

/// How to decode, and how much to accept.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(crate) encoding: Option<String>,
    pub(crate) max_line_length: usize,
    pub(crate) max_bytes: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { encoding: None, max_line_length: 64 << 20, max_bytes: 16 << 30 }
    }
}

/// Whole lines of the input.
pub(crate) struct Chunk {
    pub(crate) text: String,
    pub(crate) first_line: u64,
}

impl Chunk {
    /// The number of the line that holds byte `offset`.
    pub(crate) fn line_at(&self, offset: usize) -> u64 {
        self.first_line + count_lines(&self.text.as_bytes()[..offset])
    }

    /// Drops the text before `offset`, which is the start of a line.
    pub(crate) fn advance(&mut self, offset: usize) {
        self.first_line = self.line_at(offset);
        self.text.drain(..offset);
    }

    /// Each line's offset, and its text without the line ending.
    pub(crate) fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let (start, end) = (next, line_end(self.text.as_bytes(), next));
            next = next_line(self.text.as_bytes(), end);
            (start < self.text.len()).then(|| (start, &self.text[start..end]))
        })
    }
}

/// Where the line that holds `at` ends.
#[inline]
pub(super) fn line_end(bytes: &[u8], at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &bytes[at..]).map_or(bytes.len(), |found| at + found)
}

/// Where the next line starts, given where this one ends.
#[inline]
pub(super) fn next_line(bytes: &[u8], end: usize) -> usize {
    if bytes[end..].starts_with(b"\r\n") { end + 2 } else { bytes.len().min(end + 1) }
}

fn count_lines(bytes: &[u8]) -> u64 {
    let bare_returns =
        memchr::memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n'));
    (memchr::memchr_iter(b'\n', bytes).count() + bare_returns.count()) as u64
}

/// A fault in a file's content.
pub(crate) fn fault(line: Option<u64>, column: Option<usize>, message: impl Into<String>) -> Error {
    Error::Parse { path: None, line, column, message: message.into() }
}

/// Some of the user's text, for a one-line message.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// Opens a file for `f`, and adds its path to any error about it.
pub(crate) fn with_file<R>(path: &Path, f: impl FnOnce(File) -> Result<R>) -> Result<R> {
    File::open(path).map_err(Error::from).and_then(f).map_err(|error| error.in_file(path))
}

/// Decoded text, a chunk at a time.
pub(crate) struct Text<'a> {
    source: Box<dyn Read + 'a>,
    options: &'a Options,
    pub(crate) is_gzip: bool,
    /// The encoding, if it was given or marked. The source then yields UTF-8.
    known: Option<&'static Encoding>,
    /// Otherwise, the first lines that only make sense as UTF-8, and as Windows-1252.
    evidence: [Option<u64>; 2],
    /// The start of a line that has not ended yet.
    carry: Vec<u8>,
    next_line: u64,
    bytes: u64,
}

impl<'a> Text<'a> {
    pub(crate) fn open(input: impl Read + 'a, options: &'a Options) -> Result<Self> {
        let (mut start, mut source) = peek(Box::new(input))?;
        let is_gzip = start.starts_with(b"\x1f\x8b");
        if is_gzip {
            (start, source) = peek(Box::new(MultiGzDecoder::new(source)))
                .map_err(|cause| read_error(cause, true))?;
        }
        if let Some((_, message)) = BINARY.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(fault(None, None, *message));
        }
        let given = options.encoding.as_ref().map(|label| {
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                invalid!("there is no encoding called {label:?}; try \"utf-8\" or \"windows-1252\"")
            })
        });
        let marked = Encoding::for_bom(&start);
        let known =
            marked.map(|mark| mark.0).or(given.transpose()?).or_else(|| unmarked_utf16(&start));
        source.read_exact(&mut [0; 3][..marked.map_or(0, |mark| mark.1)])?;
        if known.is_some_and(|encoding| encoding != UTF_8) {
            source = Box::new(DecodeReaderBytesBuilder::new().encoding(known).build(source));
        }
        Ok(Self {
            source,
            options,
            is_gzip,
            known,
            evidence: [None; 2],
            carry: Vec::new(),
            next_line: 1,
            bytes: 0,
        })
    }

    /// The name of the encoding, going by what has been read.
    pub(crate) fn encoding(&self) -> &'static str {
        self.known.unwrap_or(if self.evidence[1].is_some() { WINDOWS_1252 } else { UTF_8 }).name()
    }

    /// The number of the last line read.
    pub(crate) fn last_line(&self) -> u64 {
        (self.next_line - 1).max(1)
    }

    pub(crate) fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let mut bytes = std::mem::take(&mut self.carry);
        let here = Some(self.next_line);
        let end = loop {
            let searched = bytes.len().saturating_sub(1);
            bytes.reserve(CHUNK_BYTES);
            let read = (&mut self.source).take(CHUNK_BYTES as u64).read_to_end(&mut bytes);
            let read = read.map_err(|cause| read_error(cause, self.is_gzip))?;
            self.bytes += read as u64;
            if self.bytes > self.options.max_bytes {
                let limit = self.options.max_bytes;
                return Err(fault(
                    here,
                    None,
                    format!("the text runs past {limit} bytes; raise `max_bytes`"),
                ));
            }
            if read < CHUNK_BYTES {
                break bytes.len();
            }
            // The last byte is left out: it could be the first half of a line ending.
            match memchr::memrchr2(b'\n', b'\r', &bytes[searched..bytes.len() - 1]) {
                Some(found) => break next_line(&bytes, searched + found),
                None => self.check_length(self.next_line, bytes.len() - 1)?,
            }
        };
        if bytes.is_empty() {
            return Ok(None);
        }
        self.carry = bytes.split_off(end);
        let chunk = Chunk { text: self.decode(bytes)?, first_line: self.next_line };
        if chunk.text.len() > self.options.max_line_length {
            for (line, (_, text)) in (chunk.first_line..).zip(chunk.lines()) {
                self.check_length(line, text.len())?;
            }
        }
        self.next_line =
            chunk.line_at(chunk.text.len()) + u64::from(!chunk.text.ends_with(['\n', '\r']));
        Ok(Some(chunk))
    }

    pub(super) fn check_length(&self, line: u64, length: usize) -> Result<()> {
        let limit = self.options.max_line_length;
        if length <= limit {
            return Ok(());
        }
        Err(fault(
            Some(line),
            None,
            format!("this line is longer than {limit} bytes; raise `max_line_length`"),
        ))
    }

    fn decode(&mut self, bytes: Vec<u8>) -> Result<String> {
        let first = self.next_line;
        let line_at = |bytes: &[u8], at: usize| Some(first + count_lines(&bytes[..at]));
        if let Some(at) = memchr::memchr(0, &bytes) {
            return Err(fault(
                line_at(&bytes, at),
                None,
                "expected text, found a NUL byte; save the data as CSV",
            ));
        }
        let (text, line) = match (String::from_utf8(bytes), self.known) {
            (Ok(text), None) => {
                if self.evidence[0].is_none() && !text.is_ascii() {
                    self.evidence[0] =
                        line_at(text.as_bytes(), Encoding::ascii_valid_up_to(text.as_bytes()));
                }
                (text, None)
            }
            (Ok(text), Some(encoding)) => {
                let replaced = (encoding != UTF_8).then(|| text.find('\u{fffd}')).flatten();
                let line = replaced.and_then(|at| line_at(text.as_bytes(), at));
                (text, line)
            }
            (Err(error), Some(_)) => {
                (String::new(), line_at(error.as_bytes(), error.utf8_error().valid_up_to()))
            }
            (Err(error), None) => {
                let (bytes, mut at) = (error.as_bytes(), 0);
                for line in bytes.split(|&byte| byte == b'\n' || byte == b'\r') {
                    if !line.is_ascii() {
                        let evidence =
                            &mut self.evidence[usize::from(str::from_utf8(line).is_err())];
                        *evidence = evidence.or_else(|| line_at(bytes, at));
                    }
                    at += line.len() + 1;
                }
                (WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), None)
            }
        };
        if line.is_some() {
            let message = format!(
                "this line is not valid {}; set `encoding` to the right one",
                self.encoding()
            );
            return Err(fault(line, None, message));
        }
        if let [Some(utf8), Some(other)] = self.evidence {
            let message = format!(
                "this line is not UTF-8, but line {utf8} is; mend the file, or set `encoding`"
            );
            return Err(fault(Some(other), None, message));
        }
        Ok(text)
    }

    /// Parses `first` and the rest of the input side by side, and passes the results to `take` in
    /// order, a batch at a time.
    ///
    /// `parse` also returns where a record starts that its chunk does not finish, as happens when
    /// quotes hold a line break. That record is parsed again with the next chunk.
    pub(super) fn parse<R: Send>(
        &mut self,
        first: Chunk,
        parse: impl Fn(&Chunk) -> Result<(R, Option<usize>)> + Sync,
        mut take: impl FnMut(Vec<R>) -> Result<()>,
    ) -> Result<()> {
        let (mut chunks, mut unfinished) = (self.next_batch(vec![first])?, None::<Chunk>);
        while !chunks.is_empty() {
            let (work, mut parsed) = (CHUNK_BYTES * (chunks.len() - 1), Vec::new());
            let background = || parsed = parallel::map(work, &chunks, &parse);
            let next = parallel::overlap(work, background, || self.next_batch(Vec::new()));
            let mut results = Vec::new();
            for (mut chunk, mut parsed) in chunks.drain(..).zip(parsed) {
                if let Some(mut rest) = unfinished.take() {
                    self.check_length(rest.first_line, rest.text.len())?;
                    rest.text.push_str(&chunk.text);
                    parsed = parse(&rest);
                    chunk = rest;
                }
                let (result, stop) = parsed?;
                results.push(result);
                if let Some(offset) = stop {
                    chunk.advance(offset);
                    unfinished = Some(chunk);
                }
            }
            take(results)?;
            chunks = next?;
        }
        let open =
            |rest: Chunk| fault(Some(rest.first_line), None, "a quote opens here and never closes");
        unfinished.map(open).map_or(Ok(()), Err)
    }

    fn next_batch(&mut self, mut chunks: Vec<Chunk>) -> Result<Vec<Chunk>> {
        while let Some(chunk) =
            (chunks.len() < BATCH).then(|| self.next_chunk()).transpose()?.flatten()
        {
            chunks.push(chunk);
        }
        Ok(chunks)
    }
}

/// The first bytes of `source`, and all of it again.
fn peek<'a>(mut source: Box<dyn Read + 'a>) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut start = Vec::new();
    (&mut source).take(256).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

/// In UTF-16, most separators, digits and Latin letters have a zero byte, always on the same side.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let is_mostly =
        |side: usize| 4 * zeros(side) > start.len() && 8 * zeros(1 - side) < zeros(side);
    [(0, UTF_16BE), (1, UTF_16LE)]
        .into_iter()
        .find(|&(side, _)| is_mostly(side))
        .map(|found| found.1)
}

fn read_error(cause: io::Error, is_gzip: bool) -> Error {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    if is_gzip && matches!(cause.kind(), InvalidData | InvalidInput | UnexpectedEof) {
        return fault(None, None, format!("the gzip data is damaged or cut short ({cause})"));
    }
    cause.into()
}
