//! Networks from whatever you have, in one call each.
//!
//! Owned nalgebra matrices of `f64`, dense or sparse, need no call.
//!
//! | you have | call | copies |
//! |---|---|---|
//! | a nalgebra matrix of `f32` or integers, or a view | [`matrix`] | every cell |
//! | `Vec<Vec<_>>`, arrays, an ndarray | [`rows`] | every cell |
//! | tuples, owned or borrowed, with any weights or none | [`edges`] | every edge |
//! | compressed slices, as SciPy and single-cell tools keep them | [`csr`], [`csc`] | nothing |
//! | a file | `io::read` | |
//! | cells that were not observed | [`fill`] | every edge and every such cell |
//!
//! # Other versions of nalgebra, faer and polars
//!
//! The crate takes the matrices of nalgebra 0.35 and nalgebra-sparse 0.12 directly, and re-exports both. Any other library
//! gets in through slices or tuples:
//!
//! | you have | call |
//! |---|---|
//! | a `DMatrix<f64>` of another nalgebra | [`NetworkView::col_major(m.shape(), m.as_slice())`](crate::NetworkView::col_major) |
//! | its `CsrMatrix` or `CscMatrix`, or a compressed matrix of faer | [`csr`] or [`csc`], with the shape, the offsets, the indices and the values |
//! | a dense matrix of faer, whose columns may be padded | [`rows`], with an iterator over each row's cells |
//! | a data frame of polars | [`edges`], with the two columns of names and that of weights zipped into tuples |
//!
//! # ndarray
//!
//! ```
//! use biscore::{BipartiteNetwork, NetworkView, Side, input};
//!
//! let array = ndarray::array![[5u8, 4, 0], [0, 1, 9]];
//! let adj = input::rows(array.rows())?; // any number type and any layout
//! assert_eq!(adj.degrees(Side::Row)?, [9.0, 10.0]);
//!
//! let array = array.mapv(f64::from);
//! let standard = array.as_standard_layout(); // no copy, if it is so already
//! let adj = NetworkView::row_major(array.dim(), standard.as_slice().unwrap())?;
//! assert_eq!(adj.degrees(Side::Row)?, [9.0, 10.0]);
//! # Ok::<(), biscore::Error>(())
//! ```
//!
//! # sprs
//!
//! A `CsMat` can be in either storage, and the slices do not say which.
//!
//! ```
//! use biscore::{BipartiteNetwork, Side, input};
//!
//! let matrix = sprs::CsMat::new_csc((2, 2), vec![0, 1, 3], vec![0, 0, 1], vec![1f32, 2.0, 4.0]);
//! let offsets = matrix.proper_indptr();
//! let view = if matrix.is_csr() { input::csr } else { input::csc };
//! let adj = view(matrix.shape(), &offsets, matrix.indices(), matrix.data())?;
//! assert_eq!(adj.degrees(Side::Row)?, [3.0, 4.0]);
//! # Ok::<(), biscore::Error>(())
//! ```
//!
//! # petgraph
//!
//! Each edge must run from a row to a column.
//!
//! ```
//! use biscore::{Side, input};
//! use petgraph::{Graph, visit::EdgeRef};
//!
//! let mut graph = Graph::<&str, u32>::new();
//! let [clover, bee, fly] = ["clover", "bee", "fly"].map(|name| graph.add_node(name));
//! graph.extend_with_edges([(clover, bee, 9), (clover, fly, 1)]);
//!
//! let tuples = graph.edge_references().map(|e| (graph[e.source()], graph[e.target()], *e.weight()));
//! assert_eq!(input::edges(tuples)?.names(Side::Col), ["bee", "fly"]);
//! # Ok::<(), biscore::Error>(())
//! ```

mod missing;
mod numbers;

use std::ops::Deref;

use nalgebra::{DMatrix, Dim, Matrix, RawStorage};

use crate::error::{Result, ensure};
use crate::network::{Foreign, Layout, NamedNetwork, NetworkView};
use crate::side::Side;

#[cfg(feature = "io")]
pub(crate) use missing::filled;
pub use missing::{Missing, fill};
use numbers::sealed::Number as _;
pub use numbers::{Edge, Entry, Integer, Number};

/// The name and the number of an [`Entry`].
pub(crate) fn entry(entry: impl Entry) -> (String, f64) {
    numbers::sealed::Entry::entry(&entry)
}

/// Any dense nalgebra matrix or view, as one of `f64`.
///
/// ```
/// use biscore::{BiScore, input, nalgebra::{self, dmatrix}};
///
/// let counts = dmatrix![9, 1, 7; 1, 9, 7; 8, 1, 7];
/// let fit = BiScore::new(2, 2).fit(&input::matrix(&counts.view((0, 0), (3, 2))))?;
/// assert_eq!(fit.rows().sizes(), [2, 1]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn matrix<W: Number, R: Dim, C: Dim>(
    matrix: &Matrix<W, R, C, impl RawStorage<W, R, C>>,
) -> DMatrix<f64> {
    DMatrix::from_iterator(matrix.nrows(), matrix.ncols(), matrix.iter().map(|cell| cell.widened()))
}

/// A dense matrix from its rows.
///
/// # Errors
///
/// The rows differ in length.
///
/// ```
/// use biscore::{BiScore, input};
///
/// let counts = vec![vec![9, 1], vec![1, 9], vec![8, 1]];
/// assert_eq!(BiScore::new(2, 2).fit(&input::rows(&counts)?)?.rows().sizes(), [2, 1]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn rows(
    rows: impl IntoIterator<Item: IntoIterator<Item: Deref<Target: Number>>>,
) -> Result<DMatrix<f64>> {
    let (mut cells, mut count, mut width) = (Vec::new(), 0, None);
    for row in rows {
        let before = cells.len();
        cells.extend(row.into_iter().map(|cell| cell.widened()));
        let found = cells.len() - before;
        let expected = *width.get_or_insert(found);
        ensure!(found == expected, "row {count} has {found} weights, but row 0 has {expected}");
        count += 1;
    }
    Ok(DMatrix::from_row_slice(count, width.unwrap_or(0), &cells))
}

/// As [`NamedNetwork::from_edges`], for any kind of [`Edge`].
///
/// # Errors
///
/// A weight, or a sum of repeats, is not finite.
///
/// ```
/// use biscore::input;
///
/// let plays = vec![("ann".to_owned(), "jazz", 3u32), ("bob".to_owned(), "folk", 5)];
/// assert_eq!(input::edges(&plays)?.matrix().values(), [3.0, 5.0]);
/// assert_eq!(input::edges([(1, 'x'), (1, 'x')])?.matrix().values(), [2.0]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn edges(edges: impl IntoIterator<Item: Edge>) -> Result<NamedNetwork> {
    NamedNetwork::from_items(edges, numbers::sealed::Edge::parts)
}

/// As [`NetworkView::csr`], for any number types. The slices are read in place, and never widened as
/// a whole.
///
/// # Errors
///
/// The slices do not describe such a matrix. The message says where. SciPy allows indices that are
/// out of order or repeated, and its `sum_duplicates()` mends both.
///
/// ```
/// use biscore::{BipartiteNetwork, Side, input};
///
/// let (indptr, indices, data) = ([0i32, 2, 3], [0i32, 2, 1], [1f32, 2.0, 5.0]);
/// assert_eq!(input::csr((2, 3), &indptr, &indices, &data)?.degrees(Side::Row)?, [3.0, 5.0]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn csr<'a, O: Integer, I: Integer, W: Number>(
    shape: (usize, usize),
    offsets: &'a [O],
    indices: &'a [I],
    weights: &'a [W],
) -> Result<NetworkView<'a>> {
    NetworkView { shape, major: Side::Row, layout: layout(offsets, indices, weights) }.checked()
}

/// Compressed sparse columns: [`csr`] with the sides exchanged.
///
/// # Errors
///
/// As for [`csr`].
pub fn csc<'a, O: Integer, I: Integer, W: Number>(
    shape: (usize, usize),
    offsets: &'a [O],
    indices: &'a [I],
    weights: &'a [W],
) -> Result<NetworkView<'a>> {
    NetworkView { shape, major: Side::Col, layout: layout(offsets, indices, weights) }.checked()
}

fn layout<'a, O: Integer, I: Integer, W: Number>(
    offsets: &'a [O],
    indices: &'a [I],
    weights: &'a [W],
) -> Layout<'a> {
    /// A negative one becomes too large for any network, and is refused as such.
    fn positions<I: Integer>(bytes: &[u8], out: &mut [usize]) {
        let items = bytemuck::cast_slice::<u8, I>(bytes).iter();
        out.iter_mut().zip(items).for_each(|(out, &i)| *out = i.try_into().unwrap_or(usize::MAX));
    }
    fn numbers<W: Number>(bytes: &[u8], out: &mut [f64]) {
        let items = bytemuck::cast_slice::<u8, W>(bytes).iter();
        out.iter_mut().zip(items).for_each(|(out, weight)| *out = weight.widened());
    }
    Layout::Foreign {
        offsets: Foreign::new(offsets, positions::<O>),
        indices: Foreign::new(indices, positions::<I>),
        weights: Foreign::new(weights, numbers::<W>),
    }
}
