//! Lines of text, and faults in them.

use crate::error::Error;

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

    /// A copy of the first lines.
    pub(crate) fn top(&self) -> Chunk {
        const BYTES: usize = 1 << 14;
        let ends = self.lines().map(|(start, line)| start + line.len());
        let end = ends.take_while(|&end| end < BYTES).last().unwrap_or(0);
        Chunk { text: self.text[..end].to_owned(), first_line: self.first_line }
    }

    pub(crate) fn append(&mut self, next: Chunk) {
        if self.text.is_empty() { self.text = next.text } else { self.text.push_str(&next.text) }
    }

    /// The lines that are neither blank nor comments, trimmed.
    pub(crate) fn content(&self) -> impl Iterator<Item = &str> {
        let lines = self.lines().map(|(_, line)| line.trim());
        lines.filter(|line| line.starts_with(|c| c != '#' && c != '%'))
    }

    /// A fault in the line that holds byte `offset`.
    pub(crate) fn fault_at(&self, offset: usize, message: impl Into<String>) -> Error {
        fault(Some(self.line_at(offset.min(self.text.len()))), None, message)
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
pub(crate) fn line_end(bytes: &[u8], at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &bytes[at..]).map_or(bytes.len(), |found| at + found)
}

/// Where the next line starts, given where this one ends.
#[inline]
pub(crate) fn next_line(bytes: &[u8], end: usize) -> usize {
    if bytes[end..].starts_with(b"\r\n") { end + 2 } else { bytes.len().min(end + 1) }
}

pub(crate) fn count_lines(bytes: &[u8]) -> u64 {
    let bare_returns =
        memchr::memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n'));
    (memchr::memchr_iter(b'\n', bytes).count() + bare_returns.count()) as u64
}

/// A fault in a file's content.
pub(crate) fn fault(line: Option<u64>, column: Option<usize>, message: impl Into<String>) -> Error {
    Error::Parse { path: None, line, column, message: message.into() }
}

/// A fault of the file as a whole.
pub(crate) fn refusal(message: impl Into<String>) -> Error {
    fault(None, None, message)
}

/// Some of the user's text, for a one-line message.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// The first few of `items`, and how many more there are.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    crate::support::first_of(items, 8)
}
