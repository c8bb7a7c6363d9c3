//! A stream of bytes, unpacked if it is gzipped.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;

use super::refusal;
use crate::error::{Error, Result};

/// Opens a file for `f`, and adds its path to any error about it.
pub(crate) fn with_file<R>(path: &Path, f: impl FnOnce(File) -> Result<R>) -> Result<R> {
    File::open(path).map_err(Error::from).and_then(f).map_err(|error| error.in_file(path))
}

pub(crate) struct Source<'a> {
    /// The first bytes, which `stream` gives again.
    pub(crate) start: Vec<u8>,
    pub(crate) stream: Box<dyn Read + 'a>,
    pub(crate) is_gzip: bool,
}

impl<'a> Source<'a> {
    pub(crate) fn open(input: impl Read + 'a) -> Result<Self> {
        let plain = Self::peek(Box::new(input), false)?;
        if !plain.start.starts_with(b"\x1f\x8b") {
            return Ok(plain);
        }
        let packed = BufReader::with_capacity(1 << 15, plain.stream);
        Self::peek(Box::new(Members(Some(GzDecoder::new(packed)))), true)
    }

    fn peek(mut stream: Box<dyn Read + 'a>, is_gzip: bool) -> Result<Self> {
        /// Enough for the first names in an HDF5 file.
        const START: u64 = 1 << 13;
        let mut start = Vec::new();
        let read = (&mut stream).take(START).read_to_end(&mut start);
        read.map_err(|cause| read_error(cause, is_gzip))?;
        Ok(Self { stream: Box::new(Cursor::new(start.clone()).chain(stream)), start, is_gzip })
    }
}

/// The members of a gzip file, end to end. Tapes and some servers pad them with zeros.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let read = member.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let packed = member.get_mut();
            while let zeros @ 1.. = packed.fill_buf()?.iter().take_while(|&&b| b == 0).count() {
                packed.consume(zeros);
            }
            let has_more = !packed.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| has_more).map(|m| GzDecoder::new(m.into_inner()));
        }
        Ok(0)
    }
}

pub(crate) fn read_error(cause: io::Error, is_gzip: bool) -> Error {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    if is_gzip && matches!(cause.kind(), InvalidData | InvalidInput | UnexpectedEof) {
        return refusal(format!("the gzip data is damaged or cut short ({cause})"));
    }
    cause.into()
}
