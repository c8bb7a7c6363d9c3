//! The reader and its options.

use std::io::Read;
use std::path::Path;

use super::chunk::fault;
use super::detect::{self, Layout};
use super::fields::SPACES;
use super::text::{self, Text};
use super::{Column, Decimal, Dialect, Format, edge_list, market, table};
use crate::error::{Error, Result, ensure};
use crate::network::NamedNetwork;
use crate::side::{Both, Side};

/// Reads network files. Whatever is not set is detected.
///
/// ```
/// use biscore::Side;
/// use biscore::io::{Decimal, Reader};
///
/// let file = "Year\tJournal\tCites\tTimes\n2020\tAOS\tJASA\t1,250\n2021\tAOS\tJASA\t750\n";
/// let reader = Reader::new().names("journal", "cites").weights(3).decimal(Decimal::Point);
/// let network = reader.read(file.as_bytes())?.into_network();
/// assert_eq!(network.names(Side::Col), ["JASA"]);
/// assert_eq!(network.matrix().values(), [2000.0]);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reader {
    pub(super) format: Option<Format>,
    pub(super) delimiter: Option<char>,
    pub(super) decimal: Option<Decimal>,
    pub(super) header: Option<bool>,
    pub(super) row_names: Option<bool>,
    pub(super) comments: Option<bool>,
    pub(super) skip_lines: usize,
    pub(super) names: Option<Both<Column>>,
    /// `Some(None)` if the edges have no weights.
    pub(super) weights: Option<Option<Column>>,
    max_nodes: usize,
    pub(crate) text: text::Options,
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// A reader that detects everything.
    pub fn new() -> Self {
        Self {
            format: None,
            delimiter: None,
            decimal: None,
            header: None,
            row_names: None,
            comments: None,
            skip_lines: 0,
            names: None,
            weights: None,
            max_nodes: 50_000_000,
            text: text::Options::default(),
        }
    }

    /// Sets the layout.
    ///
    /// ```
    /// use biscore::io::{Format, Reader};
    ///
    /// let file = "site,oak,ash\nnorth,3,1\nsouth,2,5\n".as_bytes();
    /// assert!(Reader::new().read(file).is_err()); // a table, or two edges?
    /// assert_eq!(Reader::new().format(Format::Table).read(file)?.network().matrix().nnz(), 4);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Sets the separator, an ASCII character. A space stands for any run of spaces and tabs.
    /// Comma, semicolon, tab, bar and spaces are detected.
    #[must_use]
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// Sets the decimal mark.
    #[must_use]
    pub fn decimal(mut self, decimal: Decimal) -> Self {
        self.decimal = Some(decimal);
        self
    }

    /// Sets whether the first record names the columns. A table without a header has numbered
    /// columns.
    #[must_use]
    pub fn header(mut self, header: bool) -> Self {
        self.header = Some(header);
        self
    }

    /// Sets whether the first column of a table names the rows. If not, they are numbered.
    #[must_use]
    pub fn row_names(mut self, row_names: bool) -> Self {
        self.row_names = Some(row_names);
        self
    }

    /// Sets whether a line that starts with `#` or `%` is a comment. By default it is, but one that
    /// reads like data, such as `#rust,alice,3`, is refused.
    ///
    /// ```
    /// use biscore::{Side, io::Reader};
    ///
    /// let loaded = Reader::new().comments(false).read("#rust,ann,3\n#zig,ann,1\n".as_bytes())?;
    /// assert_eq!(loaded.network().names(Side::Row), ["#rust", "#zig"]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn comments(mut self, comments: bool) -> Self {
        self.comments = Some(comments);
        self
    }

    /// Skips this many lines before anything is detected. The default is 0.
    #[must_use]
    pub fn skip_lines(mut self, lines: usize) -> Self {
        self.skip_lines = lines;
        self
    }

    /// Sets the columns of an edge list that hold the names of the row nodes and of the column
    /// nodes, by header or by position from 0.
    #[must_use]
    pub fn names(mut self, rows: impl Into<Column>, cols: impl Into<Column>) -> Self {
        self.names = Some(Both { rows: rows.into(), cols: cols.into() });
        self
    }

    /// Sets the column of an edge list that holds the weights, by header or by position from 0.
    #[must_use]
    pub fn weights(mut self, column: impl Into<Column>) -> Self {
        self.weights = Some(Some(column.into()));
        self
    }

    /// Gives every line of an edge list the weight 1, whatever other columns it has.
    #[must_use]
    pub fn unweighted(mut self) -> Self {
        self.weights = Some(None);
        self
    }

    /// Sets the encoding by a label of the WHATWG Encoding Standard, such as `shift_jis` or
    /// `windows-1251`. A byte-order mark overrules it. UTF-8, UTF-16 and Windows-1252 are detected.
    #[must_use]
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.text.encoding = Some(label.into());
        self
    }

    /// Sets the most nodes that a side may have. The default is 50 million.
    #[must_use]
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.max_nodes = nodes;
        self
    }

    /// Sets the most bytes that a line may have. The default is 64 MiB.
    #[must_use]
    pub fn max_line_length(mut self, bytes: usize) -> Self {
        self.text.max_line_length = bytes;
        self
    }

    /// Sets the most bytes of text, after unpacking. The default is 16 GiB.
    #[must_use]
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.text.max_bytes = bytes;
        self
    }

    /// Reads a file. One whose name ends in `.mtx` or `.mtx.gz` must be Matrix Market, unless a
    /// [`format`](Self::format) is set.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read), with the path in the message.
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<Loaded> {
        let name = path.as_ref().to_string_lossy().to_lowercase();
        let by_name =
            name.trim_end_matches(".gz").ends_with(".mtx").then_some(Format::MatrixMarket);
        let reader = Self { format: self.format.or(by_name), ..self.clone() };
        text::with_file(path.as_ref(), |file| reader.read(file))
    }

    /// Reads any stream. It needs no buffering.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if the stream fails, and [`Error::Parse`] if its content is malformed,
    /// ambiguous or past a limit.
    pub fn read(&self, mut input: impl Read) -> Result<Loaded> {
        self.load(&mut input)
    }

    fn load(&self, input: &mut dyn Read) -> Result<Loaded> {
        ensure!(
            self.delimiter.is_none_or(|c| c.is_ascii() && !matches!(c, '"' | '\n' | '\r')),
            "the delimiter must be an ASCII character other than a quote or a line ending"
        );
        let mut text = Text::open(input, &self.text)?;
        let mut head = detect::head(&mut text, self.skip_lines)?;
        let mut dialect = Dialect {
            format: Format::MatrixMarket,
            encoding: "",
            is_gzip: text.is_gzip,
            delimiter: SPACES,
            decimal: Decimal::Point,
            has_header: false,
            notes: Vec::new(),
        };
        let network =
            if self.format.map_or_else(|| market::is_marked(&head), |f| f == dialect.format) {
                market::read(&mut text, head, self)?
            } else {
                match detect::layout(&mut head, self, &mut dialect)? {
                    Layout::EdgeList(plan) => {
                        edge_list::read(&mut text, head, &plan, self, &mut dialect)?
                    }
                    Layout::Table(plan) => table::read(&mut text, head, plan, self, &mut dialect)?,
                }
            };
        dialect.encoding = text.encoding();
        if dialect.encoding == encoding_rs::WINDOWS_1252.name() && self.text.encoding.is_none() {
            dialect.notes.push("the encoding is a guess, so set it if names look wrong".to_owned());
        }
        Ok(Loaded { network, dialect })
    }

    pub(super) fn check_nodes(
        &self,
        side: Side,
        nodes: usize,
        line: Option<u64>,
    ) -> Result<(), Error> {
        let limit = self.max_nodes.min(i32::MAX as usize);
        if nodes <= limit {
            return Ok(());
        }
        let message = format!(
            "expected at most {limit} {side}s, found {nodes}; raise `max_nodes` if that is right"
        );
        Err(fault(line, None, message))
    }
}

/// A network, and how its file was read.
#[derive(Clone, Debug, PartialEq)]
pub struct Loaded {
    network: NamedNetwork,
    dialect: Dialect,
}

impl Loaded {
    /// The network.
    pub fn network(&self) -> &NamedNetwork {
        &self.network
    }

    /// The network, without the report.
    pub fn into_network(self) -> NamedNetwork {
        self.network
    }

    /// What was detected, and what was left out.
    pub fn dialect(&self) -> &Dialect {
        &self.dialect
    }
}
