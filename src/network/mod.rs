//! The input: anything that has a shape and weighted edges.
//!
//! [`BipartiteNetwork`] is all that the rest of the crate asks for, and `storage` implements it for
//! nalgebra's matrices. A fit reads a `view` of borrowed slices in place, and a `slice` of other
//! number types a line at a time; any other network only gives its edges, which can be `assemble`d. A
//! `named` network numbers its `names` as they come, and a result keeps them as a `roster`.

mod assemble;
mod named;
mod names;
mod roster;
mod slice;
mod storage;
mod subnetwork;
mod view;

use nalgebra::DMatrix;

use crate::error::{Error, Result, ensure};
use crate::side::{Both, Side};

pub(crate) use assemble::{Triplet, assemble, to_csr};
pub use named::NamedNetwork;
pub(crate) use names::Interner;
pub(crate) use roster::Roster;
pub(crate) use slice::{Foreign, Scratch};
pub use subnetwork::Subnetwork;
pub(crate) use view::Layout;
pub use view::NetworkView;

/// A weighted bipartite network, seen as an n x m matrix A whose entry (i, j) is the weight
/// between row node i and column node j. A weight of zero is no edge.
///
/// | storage | read in place | node names |
/// |---|---|---|
/// | [`DMatrix<f64>`](nalgebra::DMatrix) and every other owned nalgebra matrix | yes | no |
/// | `CsrMatrix<f64>`, `CscMatrix<f64>` | yes | no |
/// | `CooMatrix<f64>` | no | no |
/// | [`NetworkView`]: borrowed slices, from ndarray, sprs or anywhere | yes | no |
/// | other number types, nested vectors, views and tuples, through [`input`](crate::input) | if compressed | if tuples |
/// | [`NamedNetwork`]: built from edges or read from a file | yes | yes |
///
/// Sparse storage is never made dense.
///
/// # Your own storage
///
/// Implement [`shape`](Self::shape) and [`for_each_edge`](Self::for_each_edge). The edges need not be in
/// memory: a fit reads them once to count them and once to pack them, at 8 bytes each, and makes no other
/// copy. Repeats take their 8 bytes too.
///
/// ```
/// use biscore::{BiScore, BipartiteNetwork};
///
/// /// For each customer, the products bought.
/// struct Baskets(Vec<Vec<usize>>);
///
/// impl BipartiteNetwork for Baskets {
///     fn shape(&self) -> (usize, usize) {
///         (self.0.len(), 5)
///     }
///
///     fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
///         for (customer, basket) in self.0.iter().enumerate() {
///             for &product in basket {
///                 visit(customer, product, 1.0);
///             }
///         }
///     }
/// }
///
/// let baskets = Baskets(vec![vec![0, 1], vec![0, 1, 2], vec![2, 3, 4], vec![3, 4]]);
/// let fit = BiScore::new(2, 2).fit(&baskets)?;
/// assert_eq!(fit.rows().labels(), [Some(0), Some(0), Some(1), Some(1)]);
/// # Ok::<(), biscore::Error>(())
/// ```
///
/// Nested vectors are no network until [`input::rows`](crate::input::rows) has checked them, and the compiler says so:
///
/// ```compile_fail,E0277
/// biscore::BiScore::new(2, 2).fit(&vec![vec![9u32, 1], vec![1, 9]]);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a network",
    label = "convert it with a function of `biscore::input`",
    note = "for nested vectors or arrays, pass `&biscore::input::rows(&table)?`",
    note = "for (row, column, weight) tuples, pass `&biscore::input::edges(list)?`",
    note = "for a dense matrix of integers or `f32`, pass `&biscore::input::matrix(&matrix)`",
    note = "for a `CsrMatrix` of them, pass `&biscore::input::csr((m.nrows(), m.ncols()), m.row_offsets(), m.col_indices(), m.values())?`; for a `CscMatrix` there is `input::csc`"
)]
pub trait BipartiteNetwork {
    /// The numbers of rows and of columns.
    fn shape(&self) -> (usize, usize);

    /// Calls `visit(row, column, weight)` for every edge, in any order. Repeats of a pair are
    /// summed, and zeros are ignored. Every call must give the same edges.
    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64));

    /// The same, and what this crate calls. Implement it too if reading can fail, as from a file.
    ///
    /// # Errors
    ///
    /// Any error ends the fit and is passed on.
    fn try_for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) -> Result<()> {
        self.for_each_edge(visit);
        Ok(())
    }

    /// The names of one side's nodes, if they have names.
    fn names(&self, side: Side) -> Option<&[String]> {
        let _ = side;
        None
    }

    /// The same network as borrowed slices, if it is stored so. A fit then reads it in place and
    /// on all threads; otherwise it reads the edges twice.
    fn as_view(&self) -> Option<NetworkView<'_>> {
        None
    }

    /// The product A `x` for [`Side::Row`], or Aᵀ `x` for [`Side::Col`]. The result has a row for
    /// each node of `side`.
    ///
    /// A fit does not call this: it multiplies with its own packed copy of the edges.
    ///
    /// # Errors
    ///
    /// `x` does not have a row for each node of the other side, or an edge is out of range or
    /// not finite.
    ///
    /// ```
    /// use biscore::{BipartiteNetwork, Side, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![1.0, 2.0; 0.0, 3.0];
    /// assert_eq!(adj.multiply(Side::Col, &dmatrix![1.0; 10.0])?, dmatrix![1.0; 32.0]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    fn multiply(&self, side: Side, x: &DMatrix<f64>) -> Result<DMatrix<f64>> {
        check_factor(self.shape(), side, x)?;
        let mut y = DMatrix::zeros(side.pick(self.shape()), x.ncols());
        checked_edges(self, Signs::Any, |row, col, weight| {
            let (node, neighbor) = side.orient((row, col));
            for c in 0..x.ncols() {
                y[(node, c)] += weight * x[(neighbor, c)];
            }
        })?;
        Ok(y)
    }

    /// Each node's weighted degree: the sum of the weights of its edges.
    ///
    /// # Errors
    ///
    /// An edge is out of range or not finite.
    ///
    /// ```
    /// use biscore::{BipartiteNetwork, Side, nalgebra::{self, dmatrix}};
    ///
    /// assert_eq!(dmatrix![1.0, 2.0; 0.0, 3.0].degrees(Side::Col)?, [1.0, 5.0]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    fn degrees(&self, side: Side) -> Result<Vec<f64>> {
        let ones = DMatrix::repeat(side.other().pick(self.shape()), 1, 1.0);
        Ok(self.multiply(side, &ones)?.data.into())
    }
}

/// Which weights a caller accepts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Signs {
    Any,
    NonNegative,
}

impl Signs {
    #[inline(always)]
    pub(crate) fn admits(self, weight: f64) -> bool {
        weight.is_finite() && (self == Signs::Any || weight >= 0.0)
    }
}

/// Visits the edges that are not zero, and reports the first that is out of range or has a bad
/// weight.
pub(crate) fn checked_edges(
    network: &(impl BipartiteNetwork + ?Sized),
    signs: Signs,
    mut visit: impl FnMut(usize, usize, f64),
) -> Result<()> {
    let (rows, cols) = network.shape();
    let mut fault = None;
    network.try_for_each_edge(&mut |row, col, weight| {
        if row >= rows || col >= cols || !signs.admits(weight) {
            fault.get_or_insert((row, col, weight));
        } else if weight != 0.0 {
            visit(row, col, weight);
        }
    })?;
    let Some((row, col, weight)) = fault else { return Ok(()) };
    ensure!(
        row < rows && col < cols,
        "an edge joins row {row} and column {col}, outside the {rows} x {cols} network"
    );
    Err(with_names(Error::weight(row, col, weight), network))
}

/// A node's name, or its number from 1 if it has none.
#[cfg(feature = "io")]
pub(crate) fn node_name(
    network: &(impl BipartiteNetwork + ?Sized),
    side: Side,
    node: usize,
) -> std::borrow::Cow<'_, str> {
    let name = network.names(side).and_then(|names| names.get(node));
    name.map_or_else(|| (node + 1).to_string().into(), Into::into)
}

/// Adds the nodes' names to an error about a weight.
pub(crate) fn with_names(mut error: Error, network: &(impl BipartiteNetwork + ?Sized)) -> Error {
    if let Error::InvalidWeight { row, col, names, .. } = &mut error {
        let name = |side, node: usize| network.names(side)?.get(node).cloned();
        *names = name(Side::Row, *row).zip(name(Side::Col, *col));
    }
    error
}

/// The network as slices, which have each pair once. Its edges are collected if it is not stored so.
pub(crate) fn with_view<R>(
    network: &dyn BipartiteNetwork,
    f: impl FnOnce(NetworkView<'_>) -> Result<R>,
) -> Result<R> {
    check_size(network.shape())?;
    let result = match network.as_view() {
        Some(view) => f(view),
        None => f(NetworkView::of_csr(&to_csr(network)?)),
    };
    result.map_err(|error| with_names(error, network))
}

/// Nodes are numbered in 32 bits throughout, both sides together.
pub(crate) fn check_size((rows, cols): (usize, usize)) -> Result<()> {
    ensure!(
        rows.saturating_add(cols) < u32::MAX as usize,
        "a {rows} x {cols} network is too large; the limit is {} nodes in all",
        u32::MAX - 1
    );
    Ok(())
}

/// Checks that there is a label for each node of a network of this shape.
pub(crate) fn check_labels(shape: (usize, usize), labels: Both<usize>) -> Result<()> {
    for side in Side::BOTH {
        let (nodes, given) = (side.pick(shape), labels[side]);
        ensure!(
            nodes == given,
            "the network has {nodes} {side}s, but there are {given} {side} labels"
        );
    }
    Ok(())
}

/// Checks that `x` can be multiplied to give a row for each node of `side`.
pub(crate) fn check_factor(shape: (usize, usize), side: Side, x: &DMatrix<f64>) -> Result<()> {
    let (other, given) = (side.other(), x.nrows());
    let nodes = other.pick(shape);
    ensure!(given == nodes, "the factor has {given} rows, but the network has {nodes} {other}s");
    Ok(())
}
