//! The flags that overrule what the reader detects.

use biscore::input::Missing;
use biscore::io::{Column, Decimal, Format, Reader};
use clap::{Args, ValueEnum};

#[derive(Args)]
#[command(next_help_heading = "Reading (detected unless set)")]
pub(crate) struct Reading {
    /// The layout of the file
    #[arg(long)]
    format: Option<Layout>,
    /// The separator; a space stands for any run of spaces and tabs
    #[arg(long, visible_alias = "separator", value_name = "TEXT", allow_hyphen_values = true)]
    delimiter: Option<String>,
    /// The decimal mark
    #[arg(long)]
    decimal: Option<Mark>,
    /// Whether the first record names the columns
    #[arg(long, value_name = "BOOL")]
    header: Option<bool>,
    /// Whether the first column of a table names the rows
    #[arg(long, value_name = "BOOL")]
    row_names: Option<bool>,
    /// Whether lines that start with # or % are comments
    #[arg(long, value_name = "BOOL")]
    comments: Option<bool>,
    /// Lines to skip at the top
    #[arg(long, value_name = "N")]
    skip_lines: Option<usize>,
    /// The columns with the row names and the column names: headers, or positions from 0
    #[arg(long, num_args = 2, value_names = ["ROWS", "COLS"], allow_hyphen_values = true)]
    names: Option<Vec<String>>,
    /// The column with the weights: a header, or a position from 0
    #[arg(long, value_name = "COLUMN", allow_hyphen_values = true)]
    weights: Option<String>,
    /// Give every line of an edge list the weight 1
    #[arg(long, conflicts_with = "weights")]
    unweighted: bool,
    /// Leave out the row with this name; can be repeated
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    leave_out_row: Vec<String>,
    /// Leave out the column with this name; can be repeated
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    leave_out_col: Vec<String>,
    /// Keep a row or column that would be left out as a total or a description; can be repeated
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    keep: Vec<String>,
    /// Skip and count cells such as NA, and edges that lack a name or a weight; a skipped cell of a table counts as 0
    #[arg(long)]
    pub(crate) skip_missing: bool,
    /// Fill the cells that were not observed with what their row and column predict
    #[arg(long, value_name = "CELLS")]
    pub(crate) fill: Option<Cells>,
    /// Add up rows, or columns, that have the same name
    #[arg(long)]
    sum_repeats: bool,
    /// Keep apart rows, or columns, that have the same name
    #[arg(long, conflicts_with = "sum_repeats")]
    keep_repeats: bool,
    /// Whether the edges are undirected, and the two sides have to be found
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    split_sides: Option<bool>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    sheet: Option<String>,
    /// Read only this relation of a Pajek file, or type of feature in a 10x folder; can be repeated
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    layer: Vec<String>,
    /// How the times are written: a format such as %d/%m/%Y, or excel, unix, quarters, weeks, numbers or names
    #[arg(long, value_name = "FORMAT")]
    time_format: Option<String>,
    /// The encoding, such as windows-1251
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// The most nodes a side [default: 50 million]
    #[arg(long, value_name = "N")]
    max_nodes: Option<usize>,
    /// The most bytes in a line [default: 64 MiB]
    #[arg(long, value_name = "N")]
    max_line_length: Option<usize>,
    /// The most bytes after unpacking [default: 16 GiB]
    #[arg(long, value_name = "N")]
    max_bytes: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Layout {
    EdgeList,
    Table,
    MatrixMarket,
    #[value(alias = "svm-light")]
    Svmlight,
    Pajek,
    Gml,
    Graphml,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Cells {
    /// NA, errors, and a table's empty cells
    Missing,
    /// Also every cell without an edge, as in ratings
    Absent,
    /// NA, errors, and the cells between a node and itself
    Diagonal,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

/// A header, or a position from 0.
pub(crate) fn column(text: &str) -> Column {
    text.parse().map_or_else(|_| Column::from(text), Column::Index)
}

impl Reading {
    /// `reader` with these options too.
    pub(crate) fn apply(&self, reader: Reader) -> Reader {
        fn with<T>(reader: Reader, value: Option<T>, set: impl Fn(Reader, T) -> Reader) -> Reader {
            value.into_iter().fold(reader, set)
        }
        let format = self.format.map(|layout| match layout {
            Layout::EdgeList => Format::EdgeList,
            Layout::Table => Format::Table,
            Layout::MatrixMarket => Format::MatrixMarket,
            Layout::Svmlight => Format::SvmLight,
            Layout::Pajek => Format::Pajek,
            Layout::Gml => Format::Gml,
            Layout::Graphml => Format::GraphMl,
        });
        let decimal = self.decimal.map(|mark| match mark {
            Mark::Point => Decimal::Point,
            Mark::Comma => Decimal::Comma,
        });
        let missing = self.fill.map(|cells| match cells {
            Cells::Missing => Missing::Nan,
            Cells::Absent => Missing::Absent,
            Cells::Diagonal => Missing::Diagonal,
        });
        let reader = with(reader, missing, Reader::fill);
        let reader = with(reader, format, Reader::format);
        let reader = with(reader, self.delimiter.as_deref(), Reader::separator);
        let reader = with(reader, decimal, Reader::decimal);
        let reader = with(reader, self.header, Reader::header);
        let reader = with(reader, self.row_names, Reader::row_names);
        let reader = with(reader, self.comments, Reader::comments);
        let reader = with(reader, self.skip_lines, Reader::skip_lines);
        let reader =
            with(reader, self.names.as_ref(), |r, n| r.names(column(&n[0]), column(&n[1])));
        let reader = with(reader, self.weights.as_deref().map(column), Reader::weights);
        let reader = if self.unweighted { reader.unweighted() } else { reader };
        let reader = self.leave_out_row.iter().fold(reader, Reader::leave_out_row);
        let reader = self.leave_out_col.iter().fold(reader, Reader::leave_out_col);
        let reader = self.keep.iter().fold(reader, Reader::keep);
        let reader = if self.skip_missing { reader.skip_missing() } else { reader };
        let reader = if self.sum_repeats { reader.sum_repeats() } else { reader };
        let reader = if self.keep_repeats { reader.keep_repeats() } else { reader };
        let reader = with(reader, self.split_sides, Reader::split_sides);
        let reader = with(reader, self.sheet.as_deref(), Reader::sheet);
        let reader = self.layer.iter().fold(reader, Reader::layer);
        let reader = with(reader, self.time_format.as_deref(), Reader::time_format);
        let reader = with(reader, self.encoding.clone(), Reader::encoding);
        let reader = with(reader, self.max_nodes, Reader::max_nodes);
        let reader = with(reader, self.max_line_length, Reader::max_line_length);
        with(reader, self.max_bytes, Reader::max_bytes)
    }
}
