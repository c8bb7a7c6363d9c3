//! The crate's one error type.

use std::fmt;
use std::path::PathBuf;

use crate::side::Side;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message is one line that names the cause and, where there is one,
/// the remedy.
///
/// ```
/// use biscore::{BiScore, Error, nalgebra::{self, dmatrix}};
///
/// let error = BiScore::new(2, 2).fit(&dmatrix![1.0, 2.0; f64::NAN, 1.0]).unwrap_err();
/// assert!(matches!(error, Error::InvalidWeight { row: 1, col: 0, .. }));
/// assert_eq!(error.to_string(), "row 1, column 0 has weight NaN; weights must be finite");
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The network has no rows, no columns or no edges.
    #[error("the {rows} x {cols} network has no edges, so it has no communities")]
    #[non_exhaustive]
    Empty {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        cols: usize,
    },

    /// A weight is not finite, or is negative where the method forbids that.
    #[error("{} has weight {weight}; {}", Cell(*row, *col, names), weight_rule(*weight))]
    #[non_exhaustive]
    InvalidWeight {
        /// The row, counted from 0.
        row: usize,
        /// The column, counted from 0.
        col: usize,
        /// The weight found there.
        weight: f64,
        /// The names of the row and the column, if the network has names.
        names: Option<(String, String)>,
    },

    /// A side has fewer nodes than the communities asked of it.
    #[error(
        "{requested} {side} communities were asked for, but the limit is {limit}, \
         the number of {side}s that can be labelled"
    )]
    #[non_exhaustive]
    TooManyCommunities {
        /// The side concerned.
        side: Side,
        /// K or L.
        requested: usize,
        /// The nodes of that side that are not set aside.
        limit: usize,
    },

    /// The network falls into more pieces than the settings allow.
    #[error(
        "the network falls into {found} separate components, but the settings allow {limit}; \
         no community spans two components, so ask for at least {found} communities a side{}",
        giant_advice(*largest, *limit)
    )]
    #[non_exhaustive]
    TooManyComponents {
        /// The components that would be labelled.
        found: usize,
        /// The smaller of K and L.
        limit: usize,
        /// The rows and the columns of the largest component.
        largest: (usize, usize),
    },

    /// The network is not connected, and [`Components::Connected`](crate::Components::Connected)
    /// demands that.
    #[error(
        "{side} {node} is not connected to the largest component, \
         and `Components::Connected` refuses such a network"
    )]
    #[non_exhaustive]
    Disconnected {
        /// The side of the first node outside the largest component.
        side: Side,
        /// That node, counted from 0.
        node: usize,
    },

    /// The truncated SVD ran out of iterations.
    #[error(
        "the SVD did not converge in {iterations} iterations (relative residual {residual:.2e}); \
         raise `max_iterations` or `tolerance`"
    )]
    #[non_exhaustive]
    NoConvergence {
        /// The iterations done.
        iterations: usize,
        /// The largest relative residual among the singular vectors wanted.
        residual: f64,
    },

    /// A setting or an argument is out of range, or does not fit the others.
    #[error("{message}")]
    #[non_exhaustive]
    InvalidArgument {
        /// What is wrong, and what would be right.
        message: String,
    },

    /// A file's content is malformed, ambiguous or past a limit.
    #[error("{}{message}", Place(path, *line, *column))]
    #[non_exhaustive]
    Parse {
        /// The file, if it was opened by path.
        path: Option<PathBuf>,
        /// The line, counted from 1, if the fault has one.
        line: Option<u64>,
        /// The field within the line, counted from 1, if the fault has one.
        column: Option<usize>,
        /// What was expected and what was found.
        message: String,
    },

    /// Reading or writing failed.
    #[error("{}{cause}", Place(path, None, None))]
    #[non_exhaustive]
    Io {
        /// The file, if it was opened by path.
        path: Option<PathBuf>,
        /// What the operating system or the stream reported.
        cause: std::io::Error,
    },

    /// The progress callback asked to stop.
    #[error("the progress callback cancelled the fit")]
    Cancelled,

    /// An error from your own [`SpectralEmbedder`](crate::SpectralEmbedder) or
    /// [`Clusterer`](crate::Clusterer). Make one with `Error::Custom("why".into())`.
    #[error(transparent)]
    Custom(Box<dyn std::error::Error + Send + Sync>),

    /// One process of a [`Team`](crate::Team) failed, so all did. An error that all of them meet, such as
    /// too many communities, stays what it is.
    #[error("process {process} failed: {message}")]
    #[non_exhaustive]
    Process {
        /// The first process that failed, counted from 0.
        process: usize,
        /// The message of its error.
        message: String,
    },
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        Error::Io { path: None, cause }
    }
}

impl Error {
    /// Adds the path to an error about a file.
    #[cfg(feature = "io")]
    pub(crate) fn in_file(mut self, file: &std::path::Path) -> Self {
        if let Error::Parse { path, .. } | Error::Io { path, .. } = &mut self {
            path.get_or_insert_with(|| file.to_owned());
        }
        self
    }

    pub(crate) fn weight(row: usize, col: usize, weight: f64) -> Self {
        Error::InvalidWeight { row, col, weight, names: None }
    }
}

/// An [`Error::InvalidArgument`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)+) => {
        $crate::error::Error::InvalidArgument { message: format!($($message)+) }
    };
}
pub(crate) use invalid;

/// Returns an [`Error::InvalidArgument`] unless the condition holds. NaN fails every comparison,
/// so state what must be true.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::invalid!($($message)+));
        }
    };
}
pub(crate) use ensure;

fn weight_rule(weight: f64) -> &'static str {
    if weight.is_finite() {
        "weights must not be negative (only plain BiSC and nBiSC accept negative weights)"
    } else {
        "weights must be finite"
    }
}

fn giant_advice((rows, cols): (usize, usize), limit: usize) -> &'static str {
    let advice = ", or label only the largest with `.components(Components::Giant)`";
    if rows.min(cols) >= limit { advice } else { "" }
}

struct Cell<'a>(usize, usize, &'a Option<(String, String)>);

impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.2 {
            Some((row, col)) => write!(f, "row {row:?}, column {col:?}"),
            None => write!(f, "row {}, column {}", self.0, self.1),
        }
    }
}

struct Place<'a>(&'a Option<PathBuf>, Option<u64>, Option<usize>);

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.0.as_ref().map(|path| path.display().to_string()),
            self.1.map(|line| format!("line {line}")),
            self.2.map(|column| format!("column {column}")),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        if parts.is_empty() { Ok(()) } else { write!(f, "{}: ", parts.join(", ")) }
    }
}
