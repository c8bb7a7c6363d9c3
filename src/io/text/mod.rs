//! From bytes to chunks of whole lines, within limits.
//!
//! A `source` is unpacked, and decoded from its `encoding` a `chunk` at a time. `number` reads a field.

pub(crate) mod binary;
mod chunk;
mod encoding;
pub(crate) mod number;
mod source;

use std::io::Read;

use crate::error::Result;
use crate::support::parallel;
pub(crate) use chunk::{Chunk, count_lines, fault, line_end, listed, next_line, quoted, refusal};
use encoding::Decoder;
pub(crate) use source::{Source, read_error, with_file};

/// Large enough to be worth a thread, small enough to be parsed from cache.
const CHUNK_BYTES: usize = 1 << 18;
/// The chunks that are read before they are parsed side by side.
const BATCH: usize = 32;

/// How to decode, and how much to accept.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(crate) encoding: Option<String>,
    pub(crate) max_line_length: usize,
    pub(crate) max_bytes: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self { encoding: None, max_line_length: 64 << 20, max_bytes: None }
    }
}

impl Options {
    /// The fields that a line may have. Each takes about 32 bytes of memory, however short it is.
    pub(crate) fn most_fields(&self) -> usize {
        self.max_line_length.max(Self::default().max_line_length) / 32
    }

    pub(crate) fn most_bytes(&self) -> u64 {
        self.max_bytes.unwrap_or(16 << 30)
    }

    pub(crate) fn check_bytes(&self, bytes: u64, line: Option<u64>) -> Result<()> {
        let limit = self.most_bytes();
        let message = || format!("the text runs past {limit} bytes; raise `max_bytes`");
        if bytes > limit { Err(fault(line, None, message())) } else { Ok(()) }
    }
}

/// Why a line with over `most` fields is refused.
pub(crate) fn too_wide(most: usize) -> String {
    format!("this line has over {most} fields; raise `max_line_length` to 32 bytes for each")
}

/// All the text of a small file.
pub(crate) fn whole(input: impl Read, options: &Options) -> Result<Chunk> {
    Text::open(input, options)?.rest(Chunk { text: String::new(), first_line: 1 })
}

/// Decoded text, a chunk at a time.
pub(crate) struct Text<'a> {
    source: Box<dyn Read + 'a>,
    options: &'a Options,
    pub(crate) is_gzip: bool,
    pub(crate) decoder: Decoder,
    /// The start of a line that has not ended yet.
    carry: Vec<u8>,
    next_line: u64,
    bytes: u64,
}

impl<'a> Text<'a> {
    pub(crate) fn open(input: impl Read + 'a, options: &'a Options) -> Result<Self> {
        Self::new(Source::open(input)?, options)
    }

    pub(crate) fn new(source: Source<'a>, options: &'a Options) -> Result<Self> {
        let Source { start, stream, is_gzip } = source;
        binary::check_binary(&start)?;
        let (decoder, source) = Decoder::new(&start, options.encoding.as_deref(), stream)?;
        Ok(Self { source, options, is_gzip, decoder, carry: Vec::new(), next_line: 1, bytes: 0 })
    }

    /// The name of the encoding, going by what has been read.
    pub(crate) fn encoding(&self) -> &'static str {
        self.decoder.name()
    }

    /// How far the stream has been read, unless it is packed or in an encoding whose line breaks are not
    /// plain bytes.
    pub(crate) fn position(&self) -> Option<u64> {
        /// The most that a byte-order mark takes.
        const MARK: u64 = 3;
        let is_plain = [encoding_rs::UTF_8, encoding_rs::WINDOWS_1252]
            .iter()
            .any(|e| e.name() == self.encoding());
        (is_plain && !self.is_gzip).then_some(self.bytes + MARK)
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
            self.options.check_bytes(self.bytes, here)?;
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

    /// The start of the text after `skip` lines, with enough lines to judge it by.
    pub(crate) fn head(&mut self, skip: usize) -> Result<Chunk> {
        const LINES: usize = 50;
        /// Fewer lines will do if they are this long, or follow this much comment.
        const BYTES: usize = 16 << 20;
        let mut head = Chunk { text: String::new(), first_line: (skip as u64).saturating_add(1) };
        let mut lines = 0;
        while lines < LINES && (head.text.len() < BYTES || lines == 1) {
            let Some(mut chunk) = self.next_chunk()? else { break };
            let behind = head.first_line.saturating_sub(chunk.first_line) as usize;
            let start = chunk.lines().nth(behind).map_or(chunk.text.len(), |line| line.0);
            chunk.advance(start);
            lines += chunk.content().take(LINES).count();
            head.append(chunk);
            if head.text.len() > 16 * BYTES {
                break;
            }
        }
        Ok(head)
    }

    /// `head` and all that follows it.
    pub(crate) fn rest(&mut self, mut head: Chunk) -> Result<Chunk> {
        while let Some(chunk) = self.next_chunk()? {
            head.append(chunk);
        }
        Ok(head)
    }

    fn check_length(&self, line: u64, length: usize) -> Result<()> {
        let limit = self.options.max_line_length;
        let message = || format!("this line is longer than {limit} bytes; raise `max_line_length`");
        if length > limit { Err(fault(Some(line), None, message())) } else { Ok(()) }
    }

    /// Parses `first` and the rest of the input side by side, and passes the results to `take` in
    /// order, a batch at a time.
    ///
    /// `parse` also returns where a record starts that its chunk does not finish, as happens when
    /// quotes hold a line break. That record is parsed again with the next chunk.
    pub(crate) fn parse<R: Send>(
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
