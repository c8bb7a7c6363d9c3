//! The ways in which files differ, and the report of how one was read.

use std::fmt;

use super::delimited::syntax::Separator;
use super::gaps::Gaps;
use super::time::Timed;

/// The layout of a network file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One edge a line: two names, and perhaps a weight and other columns.
    EdgeList,
    /// One row node a line, with a cell for each column node. An empty cell is 0.
    Table,
    /// Matrix Market: coordinate or array; integer, real or pattern; general, symmetric or
    /// skew-symmetric.
    MatrixMarket,
    /// SVMlight or LIBSVM: a row a line, as a label and then `column:weight` pairs.
    SvmLight,
    /// Pajek, two-mode or one-mode, with edges, arcs, lists or a matrix.
    Pajek,
    /// The Graph Modelling Language.
    Gml,
    /// GraphML. Reading it needs the `graphml` feature.
    GraphMl,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Format::EdgeList => "edge list",
            Format::Table => "table",
            Format::MatrixMarket => "Matrix Market",
            Format::SvmLight => "SVMlight",
            Format::Pajek => "Pajek",
            Format::Gml => "GML",
            Format::GraphMl => "GraphML",
        })
    }
}

/// The decimal mark. The other mark, a space or an apostrophe can separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decimal {
    /// `1,250.5`
    Point,
    /// `1.250,5`
    Comma,
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Decimal::Point { "decimal point" } else { "decimal comma" })
    }
}

/// A column of an edge list. Strings and numbers convert to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Column {
    /// The column with this header, in any letter case.
    Name(String),
    /// The column at this position, counted from 0.
    Index(usize),
}

impl From<&str> for Column {
    fn from(name: &str) -> Self {
        Column::Name(name.to_owned())
    }
}

impl From<String> for Column {
    fn from(name: String) -> Self {
        Column::Name(name)
    }
}

impl From<usize> for Column {
    fn from(index: usize) -> Self {
        Column::Index(index)
    }
}

/// How a file was read, from [`Loaded::dialect`](super::Loaded::dialect). It prints as one line.
///
/// ```
/// use biscore::io::{Decimal, Format, Reader};
///
/// let loaded = Reader::new().read("Target;Source;Year;Weight\nx;a;2020;1,5\n".as_bytes())?;
/// let dialect = loaded.dialect();
/// assert_eq!((dialect.format(), dialect.delimiter()), (Format::EdgeList, ';'));
/// assert_eq!((dialect.decimal(), dialect.encoding()), (Decimal::Comma, "UTF-8"));
/// assert!(dialect.has_header() && !dialect.is_gzip());
/// assert_eq!(dialect.notes()[1], r#"ignored "Year""#);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub(super) format: Format,
    pub(super) encoding: &'static str,
    pub(super) is_gzip: bool,
    /// `None` unless the file is delimited text.
    pub(super) separator: Option<Separator>,
    pub(super) decimal: Decimal,
    pub(super) has_header: bool,
    pub(super) comments: usize,
    /// The headers of an edge list's rows, columns and weights, where it has them.
    pub(crate) titles: [String; 3],
    /// Only while periods are being read.
    pub(super) timed: Option<Timed>,
    /// Only until they have been filled.
    pub(super) gaps: Gaps,
    pub(super) notes: Vec<String>,
}

impl Dialect {
    pub(super) fn new() -> Self {
        Self {
            format: Format::EdgeList,
            encoding: "UTF-8",
            is_gzip: false,
            separator: None,
            decimal: Decimal::Point,
            has_header: false,
            comments: 0,
            titles: Default::default(),
            timed: None,
            gaps: Gaps::default(),
            notes: Vec::new(),
        }
    }

    /// The layout.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The name of the encoding, such as `UTF-8`, `UTF-16LE` or `windows-1252`.
    pub fn encoding(&self) -> &str {
        self.encoding
    }

    /// Whether the file was gzipped.
    pub fn is_gzip(&self) -> bool {
        self.is_gzip
    }

    /// The separator, or its first character. A space stands for any run of spaces and tabs.
    pub fn delimiter(&self) -> char {
        self.separator.and_then(|separator| separator.as_str().chars().next()).unwrap_or(' ')
    }

    /// The decimal mark; a point if no weight has one.
    pub fn decimal(&self) -> Decimal {
        self.decimal
    }

    /// Whether a line was read as the names of the columns.
    pub fn has_header(&self) -> bool {
        self.has_header
    }

    /// Which columns were used, and whatever was guessed or left out, blank lines aside.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}, {}",
            if self.is_gzip { "gzipped " } else { "" },
            self.format,
            self.encoding
        )?;
        if let Some(separator) = self.separator {
            let header = if self.has_header { "a header" } else { "no header" };
            write!(f, ", separated by {separator:?}, {}, {header}", self.decimal)?;
        }
        self.notes.iter().try_for_each(|note| write!(f, "; {note}"))
    }
}
