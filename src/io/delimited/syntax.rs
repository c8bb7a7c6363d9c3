//! How the records of delimited text are written.

use std::fmt;

use crate::io::text::Options;

/// What stands between two fields: a few bytes of UTF-8.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Separator {
    bytes: [u8; Self::LONGEST],
    len: usize,
}

impl Separator {
    pub(crate) const LONGEST: usize = 16;
    /// Stands for any run of spaces and tabs.
    pub(crate) const SPACES: Self = Self::byte(b' ');
    pub(crate) const TAB: Self = Self::byte(b'\t');
    pub(crate) const COMMA: Self = Self::byte(b',');

    /// `byte` must be ASCII.
    pub(crate) const fn byte(byte: u8) -> Self {
        Self { bytes: [byte; Self::LONGEST], len: 1 }
    }

    /// `None` if `text` cannot separate fields. Spaces around it are only padding.
    pub(crate) fn new(text: &str) -> Option<Self> {
        let text = match text.trim_matches(' ') {
            "" if !text.is_empty() => " ",
            trimmed => trimmed,
        };
        let mut separator = Self::byte(*text.as_bytes().first()?);
        separator.bytes.get_mut(..text.len())?.copy_from_slice(text.as_bytes());
        separator.len = text.len();
        (!text.contains(['"', '\n', '\r'])).then_some(separator)
    }

    #[inline]
    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    pub(crate) fn as_str(&self) -> &str {
        str::from_utf8(self.as_bytes()).unwrap_or_default()
    }
}

impl fmt::Debug for Separator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "'{}'", self.as_str().escape_debug())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Syntax {
    pub(crate) separator: Separator,
    /// Whether `#` and `%` start a comment, if that is known.
    pub(crate) comments: Option<bool>,
    /// The empty columns on the left, which are dropped.
    pub(crate) indent: usize,
    /// The field from which on there are only notes, which are dropped too.
    pub(crate) margin: Option<usize>,
    /// Whether the weights are TRUE and FALSE.
    pub(crate) is_logical: bool,
    /// Whether quotes are known to be written as CSV demands.
    pub(crate) is_strict: bool,
    pub(crate) most_fields: usize,
}

impl Syntax {
    pub(crate) fn new(separator: Separator) -> Self {
        Self {
            separator,
            comments: None,
            indent: 0,
            margin: None,
            is_logical: false,
            is_strict: false,
            most_fields: Options::default().most_fields(),
        }
    }
}
