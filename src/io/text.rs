//! From bytes to chunks of whole lines: gzip and limits.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::chunk::{Chunk, fault, next_line};
use super::encoding::Decoder;
use crate::error::{Error, Result};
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

/// Opens a file for `f`, and adds its path to any error about it.
pub(crate) fn with_file<R>(path: &Path, f: impl FnOnce(File) -> Result<R>) -> Result<R> {
    File::open(path).map_err(Error::from).and_then(f).map_err(|error| error.in_file(path))
}

/// Decoded text, a chunk at a time.
pub(crate) struct Text<'a> {
    source: Box<dyn Read + 'a>,
    options: &'a Options,
    pub(crate) is_gzip: bool,
    decoder: Decoder,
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
        let (decoder, source) = Decoder::new(&start, options.encoding.as_deref(), source)?;
        Ok(Self { source, options, is_gzip, decoder, carry: Vec::new(), next_line: 1, bytes: 0 })
    }

    /// The name of the encoding, going by what has been read.
    pub(crate) fn encoding(&self) -> &'static str {
        self.decoder.name()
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
        let chunk =
            Chunk { text: self.decoder.decode(bytes, self.next_line)?, first_line: self.next_line };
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

fn read_error(cause: io::Error, is_gzip: bool) -> Error {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    if is_gzip && matches!(cause.kind(), InvalidData | InvalidInput | UnexpectedEof) {
        return fault(None, None, format!("the gzip data is damaged or cut short ({cause})"));
    }
    cause.into()
}
