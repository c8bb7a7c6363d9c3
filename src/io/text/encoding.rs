//! Finds a file's encoding, and decodes it.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::chunk::{count_lines, fault};
use crate::error::{Result, invalid};

/// Western languages have few accents in a row. A longer run of such bytes is another script.
const MOST_ACCENTS: usize = 3;

pub(crate) struct Decoder {
    /// The encoding, if it was given or marked. The source then yields UTF-8.
    known: Option<&'static Encoding>,
    /// Whether a byte-order mark gave it, which no option overrules.
    is_marked: bool,
    /// Otherwise, the first line that only makes sense as UTF-8, and the first that is not UTF-8.
    utf8: Option<u64>,
    legacy: Option<u64>,
}

impl Decoder {
    /// `start` is the first bytes of `source`, and `label` the user's name for the encoding.
    pub(crate) fn new<'a>(
        start: &[u8],
        label: Option<&str>,
        mut source: Box<dyn Read + 'a>,
    ) -> Result<(Self, Box<dyn Read + 'a>)> {
        let given = label.map(|label| {
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                invalid!("there is no encoding called {label:?}; try utf-8 or windows-1252")
            })
        });
        let marked = Encoding::for_bom(start);
        let known = marked.map(|mark| mark.0).or(given.transpose()?);
        let known = known.or_else(|| declared(start)).or_else(|| unmarked_utf16(start));
        source.read_exact(&mut [0; 3][..marked.map_or(0, |mark| mark.1)])?;
        if let Some(encoding) = known.filter(|&encoding| encoding != UTF_8) {
            let (bytes, decoder) =
                (BufReader::new(source), encoding.new_decoder_without_bom_handling());
            source =
                Box::new(Transcoder { bytes, decoder: Some(decoder), ready: Cursor::default() });
        }
        Ok((Self { known, is_marked: marked.is_some(), utf8: None, legacy: None }, source))
    }

    /// The name of the encoding, going by what has been read.
    pub(crate) fn name(&self) -> &'static str {
        self.known.unwrap_or(if self.legacy.is_some() { WINDOWS_1252 } else { UTF_8 }).name()
    }

    /// Whether some line has made sense only as UTF-8, and whether some line has been guessed not to be.
    pub(crate) fn evidence(&self) -> [bool; 2] {
        [self.utf8.is_some(), self.legacy.is_some()]
    }

    /// Decodes whole lines, which start at line `first`.
    pub(crate) fn decode(&mut self, bytes: Vec<u8>, first: u64) -> Result<String> {
        let line_at = |bytes: &[u8], at: usize| Some(first + count_lines(&bytes[..at]));
        if let Some(at) = memchr::memchr(0, &bytes) {
            let message = "expected text, found a NUL byte; save the data as CSV";
            return Err(fault(line_at(&bytes, at), None, message));
        }
        let text = match (String::from_utf8(bytes), self.known) {
            (Ok(text), None) => {
                if self.utf8.is_none() && !text.is_ascii() {
                    self.utf8 =
                        line_at(text.as_bytes(), Encoding::ascii_valid_up_to(text.as_bytes()));
                }
                text
            }
            (Ok(text), Some(_)) => text,
            (Err(error), Some(encoding)) => {
                let line = line_at(error.as_bytes(), error.utf8_error().valid_up_to());
                let cause = format!("this line is not valid {}", encoding.name());
                let advice =
                    if self.is_marked { "mend it" } else { "set `encoding` to the right one" };
                return Err(fault(line, None, format!("{cause}; {advice}")));
            }
            (Err(error), None) => self.decode_legacy(error.as_bytes(), first)?,
        };
        if let Some((utf8, legacy)) = self.utf8.zip(self.legacy) {
            let other =
                if utf8 == legacy { "the rest of it".to_owned() } else { format!("line {utf8}") };
            let message = format!(
                "a byte in this line is not UTF-8, though {other} is; mend the file, or accept \
                 some garbled names with `.encoding(\"windows-1252\")`"
            );
            return Err(fault(Some(legacy), None, message));
        }
        Ok(text)
    }

    fn decode_legacy(&mut self, bytes: &[u8], first: u64) -> Result<String> {
        let mut start = 0;
        for line in bytes.split(|&byte| byte == b'\n' || byte == b'\r') {
            let number = || Some(first + count_lines(&bytes[..start]));
            let is_valid = str::from_utf8(line).is_ok();
            // One sequence that is valid UTF-8 can be chance.
            let sequences = line
                .utf8_chunks()
                .flat_map(|chunk| chunk.valid().chars())
                .filter(|c| !c.is_ascii());
            if sequences.count() > usize::from(!is_valid) {
                self.utf8 = self.utf8.or_else(number);
            }
            if !is_valid {
                self.legacy = self.legacy.or_else(number);
                if line.split(u8::is_ascii).any(|run| run.len() > MOST_ACCENTS) {
                    let message =
                        "this line is neither UTF-8 nor Western European text; set `encoding`";
                    return Err(fault(number(), None, message));
                }
            }
            start += line.len() + 1;
        }
        Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
    }
}

/// Gives UTF-8, with an invalid byte for whatever it cannot decode. U+FFFD would not do for that,
/// since files have it too.
struct Transcoder<R> {
    bytes: R,
    /// `None` at the end.
    decoder: Option<encoding_rs::Decoder>,
    ready: Cursor<Vec<u8>>,
}

impl<R: BufRead> Read for Transcoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder
            && self.ready.fill_buf()?.is_empty()
        {
            let input = self.bytes.fill_buf()?;
            let (is_last, mut output) = (input.is_empty(), vec![0; 3 * input.len() + 16]);
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(input, &mut output, is_last);
            output.truncate(written);
            let is_malformed = matches!(result, DecoderResult::Malformed(..));
            output.extend(is_malformed.then_some(0xff));
            if is_last || is_malformed {
                self.decoder = None;
            }
            self.bytes.consume(read);
            self.ready = Cursor::new(output);
        }
        self.ready.read(buffer)
    }
}

/// What an XML declaration names. Files that claim Unicode often are not, so those are left to detection.
fn declared(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = rest.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label_no_replacement(label).filter(|found| found.output_encoding() != UTF_8)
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
