//! The reader's options.

use super::{Column, Decimal, Format, text};
use crate::input::Missing;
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
#[derive(Clone, Debug, Default)]
pub struct Reader {
    pub(super) format: Option<Format>,
    pub(super) separator: Option<String>,
    pub(super) decimal: Option<Decimal>,
    pub(super) header: Option<bool>,
    pub(super) row_names: Option<bool>,
    pub(super) comments: Option<bool>,
    pub(super) skip_lines: usize,
    pub(super) names: Option<Both<Column>>,
    /// `Some(None)` if the edges have no weights.
    pub(super) weights: Option<Option<Column>>,
    /// Set while periods are read.
    pub(super) time: Option<Column>,
    pub(super) time_format: Option<String>,
    pub(super) layers: Vec<String>,
    pub(super) left_out: Both<Vec<String>>,
    pub(super) kept: Vec<String>,
    pub(super) skips_missing: bool,
    pub(super) filled: Option<Missing>,
    pub(super) sums_repeats: bool,
    pub(super) keeps_repeats: bool,
    pub(super) splits_sides: Option<bool>,
    pub(super) sheet: Option<String>,
    pub(super) max_nodes: Option<usize>,
    pub(crate) text: text::Options,
}

impl Reader {
    /// A reader that detects everything.
    pub fn new() -> Self {
        Self::default()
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

    /// Sets the separator. A space stands for any run of spaces and tabs. Comma, semicolon, tab, bar,
    /// `::` and spaces are detected.
    #[must_use]
    pub fn delimiter(self, delimiter: char) -> Self {
        self.separator(delimiter)
    }

    /// As [`delimiter`](Self::delimiter), with up to 16 bytes.
    ///
    /// ```
    /// let loaded = biscore::io::Reader::new().separator("->").read("a -> x\nb -> y\n".as_bytes())?;
    /// assert_eq!(loaded.network().names(biscore::Side::Col), ["x", "y"]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn separator(mut self, separator: impl Into<String>) -> Self {
        self.separator = Some(separator.into());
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

    /// Sets the column of an edge list that holds the weights, by header or by position from 0. In a
    /// graph, it is the name of the edges' attribute.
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

    /// Leaves out the row node with this name. Call it once for each. A name that the file does not
    /// have is an error.
    ///
    /// ```
    /// use biscore::{BipartiteNetwork, io::Reader};
    ///
    /// let file = ",bee,fly,height\nclover,9,1,30\nyarrow,2,7,60\nunknown,1,1,NA\n";
    /// let reader = Reader::new().leave_out_row("unknown").leave_out_col("height");
    /// assert_eq!(reader.read(file.as_bytes())?.network().shape(), (2, 2));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn leave_out_row(mut self, name: impl Into<String>) -> Self {
        self.left_out.rows.push(name.into());
        self
    }

    /// As [`leave_out_row`](Self::leave_out_row), for a column node or any column of a table.
    #[must_use]
    pub fn leave_out_col(mut self, name: impl Into<String>) -> Self {
        self.left_out.cols.push(name.into());
        self
    }

    /// Keeps a table's row or column that would be left out as a total or a description.
    #[must_use]
    pub fn keep(mut self, name: impl Into<String>) -> Self {
        self.kept.push(name.into());
        self
    }

    /// Skips and counts cells such as `NA`, and edges that lack a name or a weight. By default they
    /// are errors. **A skipped cell of a table counts as 0**, so the fit will group the nodes by what was measured. If the
    /// value is unknown, use [`fill`](Self::fill).
    ///
    /// ```
    /// let loaded = biscore::io::Reader::new().skip_missing().read("a,x,1\nb,x,NA\n".as_bytes())?;
    /// assert!(loaded.dialect().to_string().contains("skipped 1 line with a missing value"));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn skip_missing(mut self) -> Self {
        self.skips_missing = true;
        self
    }

    /// [Fills](crate::input::fill) the `missing` cells with what their row and column predict. In a table or an edge list,
    /// weights such as `NA` and `#DIV/0!` are missing too, and with [`Missing::Nan`] so is a table's empty cell. This does
    /// not go with periods or with a stream.
    ///
    /// ```
    /// use biscore::{input::Missing, io::Reader};
    ///
    /// let loaded = Reader::new().fill(Missing::Nan).read(",x,y,z\na,1,2,\nb,3,NA,1\n".as_bytes())?;
    /// assert!(loaded.dialect().to_string().ends_with("filled 2 missing cells of 6"));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn fill(mut self, missing: Missing) -> Self {
        self.filled = Some(missing);
        self
    }

    /// Makes one node of those on a side that have the same name, and adds up their weights. By
    /// default that is an error in a table, and in other formats each gets its id after its name.
    #[must_use]
    pub fn sum_repeats(mut self) -> Self {
        (self.sums_repeats, self.keeps_repeats) = (true, false);
        self
    }

    /// Keeps apart the rows, or the columns, of a table that have the same name. Each gets its position on its side
    /// after its name, as in `Diptera sp. (2)`.
    #[must_use]
    pub fn keep_repeats(mut self) -> Self {
        (self.sums_repeats, self.keeps_repeats) = (false, true);
        self
    }

    /// Sets whether the edges are undirected and the two sides have to be found, as in a list that
    /// networkx wrote. If not, each edge runs from a row to a column, and a node can be both.
    ///
    /// ```
    /// use biscore::{Side, io::Reader};
    ///
    /// let loaded = Reader::new().split_sides(true).read("ann chess\nchess bo\nann go\n".as_bytes())?;
    /// assert_eq!(loaded.network().names(Side::Row), ["ann", "bo"]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn split_sides(mut self, split: bool) -> Self {
        self.splits_sides = Some(split);
        self
    }

    /// Sets the sheet of a workbook. It is needed only if several hold data.
    #[must_use]
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.sheet = Some(name.into());
        self
    }

    /// Reads only this layer: a relation of a Pajek file, by its name or number, or a type of feature in a 10x
    /// folder, such as `Gene Expression`. Call it once for each layer to be read.
    #[must_use]
    pub fn layer(mut self, name: impl Into<String>) -> Self {
        self.layers.push(name.into());
        self
    }

    /// Sets how [times](Self::read_periods) are written: in a format of `strptime`, where `/` stands for any
    /// separator, or as `excel` (serial days), `unix`, `quarters`, `weeks`, `numbers` or `names`.
    ///
    /// A year of two digits lies from 1969 to 2068, unless the format ends with another first year, as in
    /// `%d/%m/%y from 1900`.
    ///
    /// ```
    /// use biscore::io::{Reader, Span};
    ///
    /// let file = "from,to,day\nann,go,03.04.2020\n".as_bytes();
    /// let periods = Reader::new().time_format("%d/%m/%Y").read_periods(file, "day", Span::Each)?;
    /// assert_eq!(periods.times(), ["2020-04-03"]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn time_format(mut self, format: impl Into<String>) -> Self {
        self.time_format = Some(format.into());
        self
    }

    /// Sets the encoding by a label of the WHATWG Encoding Standard, such as `shift_jis` or
    /// `windows-1251`. A byte-order mark overrules it. UTF-8, UTF-16 and Windows-1252 are detected.
    #[must_use]
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.text.encoding = Some(label.into());
        self
    }

    /// Sets the most nodes that a side may have. The default is 50 million, and far fewer where a
    /// header claims nodes that its few entries cannot touch.
    #[must_use]
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.max_nodes = Some(nodes);
        self
    }

    /// Sets the most bytes that a line may have. The default is 64 MiB.
    #[must_use]
    pub fn max_line_length(mut self, bytes: usize) -> Self {
        self.text.max_line_length = bytes;
        self
    }

    /// Sets the most bytes of text, after unpacking. The default is 16 GiB, and for a workbook, 128 MiB and 100
    /// times its size.
    #[must_use]
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.text.max_bytes = Some(bytes);
        self
    }

    /// The columns of an edge list that the user has picked.
    pub(super) fn columns(&self) -> impl Iterator<Item = &Column> {
        let ends = self.names.iter().flat_map(|names| [&names.rows, &names.cols]);
        ends.chain(self.weights.iter().flatten()).chain(&self.time)
    }

    pub(super) fn leaves_out(&self, side: Side, name: &str) -> bool {
        self.left_out[side].iter().any(|left_out| left_out == name)
    }

    pub(super) fn keeps(&self, name: &str) -> bool {
        self.kept.iter().any(|kept| kept == name)
    }
}
