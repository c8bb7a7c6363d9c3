//! Splits delimited text into records and fields.
//!
//! The csv crate cannot do this job: it has no runs of spaces as a separator and no padding before
//! a quote, and does not say whether a field was quoted, which decides whether to trim it.

use std::borrow::Cow;
use std::cell::Cell;

use super::syntax::{Separator, Syntax};
use crate::error::{Error, Result};
use crate::io::text::number::is_number;
use crate::io::text::{Chunk, count_lines, fault, line_end, next_line, quoted, too_wide};

pub(crate) type Fields<'a> = Vec<Cow<'a, str>>;

/// What [`Records::read`] found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Line {
    Record,
    /// Nothing, or nothing but separators.
    Blank,
    /// The end of the chunk, and where a record starts that is still inside quotes there.
    End(Option<usize>),
}

/// How a quote is written inside quotes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Escape {
    Doubled,
    /// As by R's `write.table`.
    Backslash,
    /// Once, at the end of a word, as in the Web of Life's `"Abundance""`.
    Stray,
}

pub(crate) struct Records<'a> {
    chunk: &'a Chunk,
    pub(crate) syntax: Syntax,
    is_spaced: bool,
    /// The last offset whose line was asked for, and that line.
    counted: Cell<(usize, u64)>,
    /// Which bytes can end an unquoted field.
    stops: [bool; 256],
    /// Where the last record started.
    pub(crate) start: usize,
    pub(crate) at: usize,
    /// Whether a blank line came before the last record.
    pub(crate) follows_blank: bool,
}

impl<'a> Records<'a> {
    pub(crate) fn new(chunk: &'a Chunk, syntax: Syntax) -> Self {
        let (mut stops, first) = ([false; 256], syntax.separator.as_bytes()[0]);
        let is_spaced = syntax.separator == Separator::SPACES;
        let tab = if is_spaced { b'\t' } else { first };
        [b'\n', b'\r', first, tab].into_iter().for_each(|byte| stops[usize::from(byte)] = true);
        let counted = Cell::new((0, chunk.first_line));
        Self { chunk, syntax, is_spaced, counted, stops, start: 0, at: 0, follows_blank: false }
    }

    /// A fault in the field with this index in the last record.
    pub(crate) fn fault(&self, field: Option<usize>, message: impl Into<String>) -> Error {
        fault(Some(self.line()), field.map(|index| self.column(index)), message)
    }

    pub(crate) fn line(&self) -> u64 {
        let (offset, line) = self.counted.get();
        let line = line + count_lines(&self.chunk.text.as_bytes()[offset..self.start]);
        self.counted.set((self.start, line));
        line
    }

    /// A field's column as a person counts it.
    pub(crate) fn column(&self, field: usize) -> usize {
        self.syntax.indent + field + 1
    }

    /// The last record, for a message.
    pub(crate) fn shown(&self) -> String {
        quoted(self.chunk.text[self.start..self.at].trim_end())
    }

    /// Calls `visit` for each record. Returns the number of comments, and where an unfinished record
    /// starts.
    ///
    /// `is_data` tells whether fields would do as a record, so that a name such as `#rust` is not
    /// lost as a comment.
    #[inline]
    pub(crate) fn for_each(
        mut self,
        is_data: impl Fn(&Fields<'_>) -> bool,
        mut visit: impl FnMut(&Fields<'_>, &Self) -> Result<()>,
    ) -> Result<(usize, Option<usize>)> {
        let (mut fields, mut comments) = (Vec::new(), 0);
        loop {
            if let Some(comment) = self.comment() {
                let is_set_off = comment.trim_start_matches(['#', '%']).starts_with(' ');
                if self.syntax.comments.is_none()
                    && !is_set_off
                    && is_data(&split(comment, self.syntax))
                {
                    let message = format!(
                        "{} could be data or a comment; read such lines with `.comments(false)`, \
                         or skip them with `.comments(true)`",
                        quoted(comment),
                    );
                    return Err(self.fault(None, message));
                }
                comments += 1;
                continue;
            }
            let line = self.read(&mut fields)?;
            match line {
                Line::Record => visit(&fields, &self)?,
                Line::Blank => {}
                Line::End(unfinished) => return Ok((comments, unfinished)),
            }
            self.follows_blank = line == Line::Blank;
        }
    }

    /// If the next line is a comment, skips it and returns it.
    #[inline]
    pub(crate) fn comment(&mut self) -> Option<&'a str> {
        let (bytes, first) = (self.chunk.text.as_bytes(), self.skip_padding(self.at));
        let is_marked = matches!(bytes.get(first), Some(b'#' | b'%'));
        (is_marked && self.syntax.comments != Some(false)).then(|| {
            let end = line_end(bytes, first);
            (self.start, self.at) = (self.at, next_line(bytes, end));
            &self.chunk.text[first..end]
        })
    }

    /// Reads the next line into `fields`. Unquoted fields are trimmed.
    #[inline]
    pub(crate) fn read(&mut self, fields: &mut Fields<'a>) -> Result<Line> {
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
                if !self.ends_field(end) {
                    let found = quoted(&text[end..line_end(bytes, end)]);
                    let message =
                        format!("expected a separator after the closing quote, found {found}");
                    return Err(self.fault(Some(fields.len()), message));
                }
                at = self.skip_padding(end);
                fields.push(field);
            } else {
                let end = self.next_stop(at);
                fields.push(Cow::Borrowed(trim(&text[at..end])));
                at = if self.is_spaced { self.skip_padding(end) } else { end };
            }
            match bytes.get(at) {
                None | Some(b'\n' | b'\r') => break,
                _ if fields.len() >= self.syntax.most_fields => {
                    return Err(self.fault(None, too_wide(fields.len())));
                }
                _ if self.is_spaced => {}
                _ => at += self.syntax.separator.as_bytes().len(),
            }
        }
        self.at = next_line(bytes, at);
        if let Some(margin) = self.syntax.margin
            && fields.get(margin).is_some_and(|field| !is_number(field))
        {
            fields.truncate(margin);
        }
        let Some(first) = fields.iter().position(|field| !field.is_empty()) else {
            return Ok(Line::Blank);
        };
        if (1..=first).contains(&self.syntax.indent) {
            fields.drain(..self.syntax.indent);
        }
        Ok(Line::Record)
    }

    /// Where the unquoted field at `at` ends.
    #[inline]
    fn next_stop(&self, mut at: usize) -> usize {
        let bytes = self.chunk.text.as_bytes();
        loop {
            let length = bytes[at..].iter().position(|&byte| self.stops[usize::from(byte)]);
            at = length.map_or(bytes.len(), |length| at + length);
            if self.syntax.separator.as_bytes().len() == 1 || self.is_stop(at) {
                return at;
            }
            at += 1;
        }
    }

    fn is_stop(&self, at: usize) -> bool {
        let rest = &self.chunk.text.as_bytes()[at..];
        matches!(rest.first(), None | Some(b'\n' | b'\r'))
            || rest.starts_with(self.syntax.separator.as_bytes())
            || (self.is_spaced && rest[0] == b'\t')
    }

    /// Whether a field can end with the quote before `at`.
    #[inline]
    fn ends_field(&self, at: usize) -> bool {
        self.is_stop(if self.is_spaced { at } else { self.skip_padding(at) })
    }

    #[inline]
    fn skip_padding(&self, mut at: usize) -> usize {
        let bytes = self.chunk.text.as_bytes();
        let pads_with_tabs = self.syntax.separator.as_bytes()[0] != b'\t';
        while bytes.get(at).is_some_and(|&byte| byte == b' ' || (byte == b'\t' && pads_with_tabs)) {
            at += 1;
        }
        at
    }

    /// The text from `at` to the closing quote, and the position after that. The first way to escape
    /// that ends the field on this line is taken. If none does, the field goes on over several.
    #[inline]
    fn unquote(&self, at: usize) -> Option<(Cow<'a, str>, usize)> {
        use Escape::{Backslash, Doubled, Stray};
        let escapes = match (self.syntax.is_strict, self.is_spaced) {
            (true, _) => &[][..],
            (false, true) => &[Backslash, Doubled, Stray],
            (false, false) => &[Doubled, Backslash, Stray],
        };
        let on_line =
            |&escape| self.close(at, escape, false).filter(|found| self.ends_field(found.1));
        escapes.iter().find_map(on_line).or_else(|| self.close(at, Doubled, true))
    }

    #[inline]
    fn close(
        &self,
        mut at: usize,
        escape: Escape,
        may_span: bool,
    ) -> Option<(Cow<'a, str>, usize)> {
        let (text, bytes) = (self.chunk.text.as_str(), self.chunk.text.as_bytes());
        let mut unescaped = String::new();
        loop {
            let quote = at
                + match may_span {
                    true => memchr::memchr(b'"', &bytes[at..])?,
                    false => memchr::memchr3(b'"', b'\n', b'\r', &bytes[at..])?,
                };
            let (piece, is_doubled) = (&text[at..quote], bytes.get(quote + 1) == Some(&b'"'));
            match escape {
                _ if bytes[quote] != b'"' => return None,
                Escape::Stray => {
                    let is_stray = is_doubled && piece.ends_with(char::is_alphabetic);
                    return is_stray.then_some((Cow::Borrowed(piece), quote + 2));
                }
                Escape::Doubled if is_doubled => {
                    unescaped.extend([piece, "\""]);
                    at = quote + 2;
                }
                Escape::Backslash if piece.ends_with('\\') => {
                    unescaped.extend([&piece[..piece.len() - 1], "\""]);
                    at = quote + 1;
                }
                _ if unescaped.is_empty() => return Some((Cow::Borrowed(piece), quote + 1)),
                _ => return Some((Cow::Owned(unescaped + piece), quote + 1)),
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
pub(crate) fn used(fields: &[Cow<'_, str>]) -> usize {
    fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
}

/// The fields of one line of text; none if its quotes are broken.
pub(crate) fn split(line: &str, syntax: Syntax) -> Fields<'static> {
    let chunk = Chunk { text: line.to_owned(), first_line: 1 };
    let mut fields = Vec::new();
    if !matches!(Records::new(&chunk, syntax).read(&mut fields), Ok(Line::Record)) {
        fields.clear();
    }
    fields.into_iter().map(|field| Cow::Owned(field.into_owned())).collect()
}
