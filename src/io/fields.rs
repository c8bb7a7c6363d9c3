//! Splits delimited text into records and fields.
//!
//! The csv crate cannot do this job: it has no runs of spaces as a separator and no padding before
//! a quote, and does not say whether a field was quoted, which decides whether to trim it.

use std::borrow::Cow;

use super::chunk::{Chunk, fault, line_end, next_line, quoted};
use crate::error::{Error, Result};

/// The delimiter that stands for any run of spaces and tabs.
pub(super) const SPACES: u8 = b' ';

pub(super) type Fields<'a> = Vec<Cow<'a, str>>;

/// What [`Records::read`] found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Line {
    Record,
    /// Nothing, or nothing but separators.
    Blank,
    /// The end of the chunk, and where a record starts that is still inside quotes there.
    End(Option<usize>),
}

pub(super) struct Records<'a> {
    chunk: &'a Chunk,
    delimiter: u8,
    /// Which bytes end an unquoted field.
    stops: [bool; 256],
    /// Where the last record started.
    pub(super) start: usize,
    pub(super) at: usize,
}

impl<'a> Records<'a> {
    /// `delimiter` must be ASCII.
    pub(super) fn new(chunk: &'a Chunk, delimiter: u8) -> Self {
        let mut stops = [false; 256];
        let tab = if delimiter == SPACES { b'\t' } else { delimiter };
        [b'\n', b'\r', delimiter, tab].into_iter().for_each(|byte| stops[usize::from(byte)] = true);
        Self { chunk, delimiter, stops, start: 0, at: 0 }
    }

    /// A fault in the field with this index in the last record.
    pub(super) fn fault(&self, field: Option<usize>, message: impl Into<String>) -> Error {
        fault(Some(self.line()), field.map(|index| index + 1), message)
    }

    pub(super) fn line(&self) -> u64 {
        self.chunk.line_at(self.start)
    }

    /// If the next line starts with `#` or `%`, skips it and returns it.
    #[inline]
    pub(super) fn comment(&mut self) -> Option<&'a str> {
        let (bytes, first) = (self.chunk.text.as_bytes(), self.skip_padding(self.at));
        matches!(bytes.get(first), Some(b'#' | b'%')).then(|| {
            let end = line_end(bytes, first);
            (self.start, self.at) = (self.at, next_line(bytes, end));
            &self.chunk.text[first..end]
        })
    }

    /// Reads the next line into `fields`. Unquoted fields are trimmed.
    #[inline]
    pub(super) fn read(&mut self, fields: &mut Fields<'a>) -> Result<Line> {
        let (text, bytes) = (self.chunk.text.as_str(), self.chunk.text.as_bytes());
        fields.clear();
        self.start = self.at;
        if self.at == bytes.len() {
            return Ok(Line::End(None));
        }
        let mut at = self.at;
        loop {
            at = self.skip_padding(at);
            if bytes.get(at) == Some(&b'"') {
                let Some((field, end)) = self.unquote(at + 1) else {
                    return Ok(Line::End(Some(self.start)));
                };
                at = if self.delimiter == SPACES { end } else { self.skip_padding(end) };
                if bytes.get(at).is_some_and(|&byte| !self.stops[usize::from(byte)]) {
                    let found = quoted(&text[at..line_end(bytes, at)]);
                    let message =
                        format!("expected a separator after the closing quote, found {found}");
                    return Err(self.fault(Some(fields.len()), message));
                }
                fields.push(field);
            } else {
                let length = bytes[at..].iter().position(|&byte| self.stops[usize::from(byte)]);
                let end = length.map_or(bytes.len(), |length| at + length);
                fields.push(Cow::Borrowed(trim(&text[at..end])));
                at = end;
            }
            if self.delimiter == SPACES {
                at = self.skip_padding(at);
            }
            match bytes.get(at) {
                None | Some(b'\n' | b'\r') => break,
                _ => at += usize::from(self.delimiter != SPACES),
            }
        }
        self.at = next_line(bytes, at);
        Ok(if fields.iter().all(|field| field.is_empty()) { Line::Blank } else { Line::Record })
    }

    #[inline]
    fn skip_padding(&self, mut at: usize) -> usize {
        let bytes = self.chunk.text.as_bytes();
        while bytes
            .get(at)
            .is_some_and(|&byte| byte == b' ' || (byte == b'\t' && self.delimiter != b'\t'))
        {
            at += 1;
        }
        at
    }

    /// The text from `at` to the closing quote, and the position after that.
    fn unquote(&self, mut at: usize) -> Option<(Cow<'a, str>, usize)> {
        let (text, bytes) = (self.chunk.text.as_str(), self.chunk.text.as_bytes());
        let mut unescaped = String::new();
        loop {
            let quote = at + memchr::memchr(b'"', &bytes[at..])?;
            let next = bytes.get(self.skip_padding(quote + 1));
            // R's `write.table` puts a backslash before a quote, where CSV doubles it.
            let could_close =
                next.is_none_or(|&byte| byte == b'"' || self.stops[usize::from(byte)]);
            if quote > at && bytes[quote - 1] == b'\\' && (self.delimiter == SPACES || !could_close)
            {
                unescaped.extend([&text[at..quote - 1], "\""]);
                at = quote + 1;
            } else if bytes.get(quote + 1) == Some(&b'"') {
                unescaped.push_str(&text[at..=quote]);
                at = quote + 2;
            } else if unescaped.is_empty() {
                return Some((Cow::Borrowed(&text[at..quote]), quote + 1));
            } else {
                return Some((Cow::Owned(unescaped + &text[at..quote]), quote + 1));
            }
        }
    }
}

#[inline]
fn trim(field: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    let bytes = field.as_bytes();
    if is_plain(bytes.first()) && is_plain(bytes.last()) { field } else { field.trim() }
}

/// The number of fields up to the last that is not empty.
pub(super) fn used(fields: &[Cow<'_, str>]) -> usize {
    fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
}

/// The fields of one line of text; none if its quotes are broken.
pub(super) fn split(line: &str, delimiter: u8) -> Fields<'static> {
    let chunk = Chunk { text: line.to_owned(), first_line: 1 };
    let mut fields = Vec::new();
    if !matches!(Records::new(&chunk, delimiter).read(&mut fields), Ok(Line::Record)) {
        fields.clear();
    }
    fields.into_iter().map(|field| Cow::Owned(field.into_owned())).collect()
}

/// How the records after the header are written.
#[derive(Clone, Copy)]
pub(super) struct Syntax {
    pub(super) delimiter: u8,
    /// Whether `#` and `%` start a comment, if the user has said.
    pub(super) comments: Option<bool>,
}

impl Syntax {
    /// Calls `visit` for each record of `chunk`. Returns where an unfinished one starts.
    ///
    /// `is_data` tells whether fields would do as a record, so that a name such as `#rust` is not
    /// lost as a comment.
    #[inline]
    pub(super) fn for_each(
        self,
        chunk: &Chunk,
        is_data: impl Fn(&Fields<'_>) -> bool,
        mut visit: impl FnMut(&Fields<'_>, &Records<'_>) -> Result<()>,
    ) -> Result<Option<usize>> {
        let (mut records, mut fields) = (Records::new(chunk, self.delimiter), Vec::new());
        loop {
            if let Some(comment) =
                (self.comments != Some(false)).then(|| records.comment()).flatten()
            {
                self.check_comment(comment, &is_data)
                    .map_err(|message| records.fault(None, message))?;
                continue;
            }
            match records.read(&mut fields)? {
                Line::Record => visit(&fields, &records)?,
                Line::Blank => {}
                Line::End(unfinished) => return Ok(unfinished),
            }
        }
    }

    fn check_comment(
        self,
        comment: &str,
        is_data: impl Fn(&Fields<'_>) -> bool,
    ) -> Result<(), String> {
        let is_joined = comment[1..].starts_with(char::is_alphanumeric);
        if self.comments.is_none() && is_joined && is_data(&split(comment, self.delimiter)) {
            return Err(format!(
                "{} could be a comment, or data whose first name starts with {:?}; set `comments`",
                quoted(comment),
                &comment[..1]
            ));
        }
        Ok(())
    }
}
