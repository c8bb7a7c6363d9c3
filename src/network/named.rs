//! A sparse network whose nodes have names.

use std::collections::HashSet;
use std::fmt::{self, Display, Write};
use std::sync::OnceLock;

use nalgebra_sparse::CsrMatrix;

use super::{BipartiteNetwork, Interner, NetworkView, Triplet, assemble, check_size, to_csr};
use crate::error::{Error, Result, ensure, invalid};
use crate::side::{Both, Side};

/// A sparse network whose nodes have names. Each side has its own names, all different.
///
/// ```
/// use biscore::{BiScore, NamedNetwork};
///
/// let visits = NamedNetwork::from_edges([
///     ("clover", "bumblebee", 9.0),
///     ("clover", "hoverfly", 1.0),
///     ("vetch", "bumblebee", 7.0),
///     ("yarrow", "hoverfly", 8.0),
/// ])?;
/// let fit = BiScore::new(2, 2).fit(&visits)?;
/// assert_eq!(fit.rows().label_of("vetch"), fit.rows().label_of("clover"));
/// assert_eq!(fit.rows().names_in(1), ["yarrow"]);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NamedNetwork {
    matrix: CsrMatrix<f64>,
    /// Left unset for nodes that are named by their number, until someone asks.
    names: Both<OnceLock<Vec<String>>>,
    notes: Vec<String>,
}

impl NamedNetwork {
    /// Builds a network from (row name, column name, weight).
    ///
    /// Nodes are numbered by first appearance, and repeats of a pair are summed. Anything that
    /// prints is a name, so the ids 1 and 1000000 make two nodes, not a million. For borrowed
    /// tuples or other weights, see [`input::edges`](crate::input::edges).
    ///
    /// # Errors
    ///
    /// A weight, or a sum of repeats, is not finite.
    ///
    /// ```
    /// use biscore::NamedNetwork;
    ///
    /// let network = NamedNetwork::from_edges([(7, "x", 2.0), (7, "x", 3.0), (900, "y", 1.0)])?;
    /// assert_eq!(network.matrix().values(), [5.0, 1.0]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn from_edges<R: Display, C: Display>(
        edges: impl IntoIterator<Item = (R, C, f64)>,
    ) -> Result<Self> {
        Self::from_items(edges, |(row, col, weight)| (row, col, *weight))
    }

    /// As [`from_edges`](Self::from_edges), where `parts` gives each item's names and weight.
    pub(crate) fn from_items<T>(
        items: impl IntoIterator<Item = T>,
        parts: impl Fn(&T) -> (&dyn Display, &dyn Display, f64),
    ) -> Result<Self> {
        let mut names = Both::<Interner>::default();
        let mut text = String::new();
        let mut number = |side: Side, name: &dyn Display| {
            text.clear();
            write!(text, "{name}").map_err(|_| invalid!("a {side} name failed to print"))?;
            Ok::<_, Error>(names[side].number(&text))
        };
        let triplet = |item| {
            let (row, col, weight) = parts(&item);
            Ok((number(Side::Row, row)?, number(Side::Col, col)?, weight))
        };
        let edges = items.into_iter().map(triplet).collect::<Result<_>>()?;
        Self::from_triplets(names.map(Interner::into_names), vec![edges])
    }

    /// Copies any network and gives its nodes names.
    ///
    /// # Errors
    ///
    /// A side has the wrong number of names or a name twice, or a weight is not finite.
    ///
    /// ```
    /// use biscore::{NamedNetwork, Side, nalgebra::{self, dmatrix}};
    ///
    /// let network = NamedNetwork::new(&dmatrix![1.0, 0.0], ["a"], ["x", "y"])?;
    /// assert_eq!(network.names(Side::Col), ["x", "y"]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn new(
        network: &(impl BipartiteNetwork + ?Sized),
        row_names: impl IntoIterator<Item: Display>,
        col_names: impl IntoIterator<Item: Display>,
    ) -> Result<Self> {
        let names: Both<Vec<String>> = Both {
            rows: row_names.into_iter().map(|name| name.to_string()).collect(),
            cols: col_names.into_iter().map(|name| name.to_string()).collect(),
        };
        for side in Side::BOTH {
            let (given, nodes) = (names[side].len(), side.pick(network.shape()));
            ensure!(given == nodes, "the network has {nodes} {side}s, but {given} {side} names");
            let mut seen = HashSet::new();
            if let Some(name) = names[side].iter().find(|name| !seen.insert(*name)) {
                return Err(invalid!("two {side}s are named {name:?}; names must differ"));
            }
        }
        Ok(Self { matrix: to_csr(&network)?, names: names.map(OnceLock::from), notes: Vec::new() })
    }

    /// `names` must be distinct on each side, and cover every index in `batches`.
    pub(crate) fn from_triplets(
        names: Both<Vec<String>>,
        batches: Vec<Vec<Triplet>>,
    ) -> Result<Self> {
        let shape = (names.rows.len(), names.cols.len());
        check_size(shape)?;
        match assemble(shape, batches) {
            Ok(matrix) => Ok(Self { matrix, names: names.map(OnceLock::from), notes: Vec::new() }),
            Err(Error::InvalidWeight { row, col, weight, .. }) => {
                let names = Some((names.rows[row].clone(), names.cols[col].clone()));
                Err(Error::InvalidWeight { row, col, weight, names })
            }
            Err(error) => Err(error),
        }
    }

    /// A `matrix` of the shape of `network`, with its names if it has any. It must be finite and store no zero.
    pub(crate) fn named_like(matrix: CsrMatrix<f64>, network: &dyn BipartiteNetwork) -> Self {
        let names =
            |side| network.names(side).filter(|names| names.len() == side.pick(matrix.shape()));
        let names =
            Both::new(|side| names(side).map(|names| names.to_vec().into()).unwrap_or_default());
        Self { matrix, names, notes: Vec::new() }
    }

    pub(crate) fn with_notes(self, notes: Vec<String>) -> Self {
        Self { notes, ..self }
    }

    /// The names of one side's nodes, in order.
    pub fn names(&self, side: Side) -> &[String] {
        let nodes = side.pick(self.shape());
        self.names[side].get_or_init(|| (1..=nodes).map(|i| i.to_string()).collect())
    }

    /// The weights. No zero is stored, so `matrix().nnz()` is the number of edges.
    pub fn matrix(&self) -> &CsrMatrix<f64> {
        &self.matrix
    }

    /// What the reader guessed or left out, if the network came from a file. It prints them too.
    ///
    /// ```
    /// # #[cfg(feature = "io")] {
    /// let file = ",bee,fly,Total\nclover,9,1,10\nyarrow,2,7,9\n";
    /// let network = biscore::io::Reader::new().read(file.as_bytes())?.into_network();
    /// assert!(network.notes()[1].starts_with(r#"left out the column "Total""#));
    /// assert!(network.to_string().starts_with("2 x 2, 4 edges of total weight 19; took the first"));
    /// # }
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The network among the given rows and columns, in that order and with their names.
    ///
    /// # Errors
    ///
    /// A node does not exist, or is given twice.
    ///
    /// ```
    /// use biscore::{NamedNetwork, Side};
    ///
    /// let all = NamedNetwork::from_edges([("a", "x", 1.0), ("a", "y", 2.0), ("b", "y", 3.0)])?;
    /// let part = all.subnetwork(0..2, [1])?;
    /// assert_eq!(part.names(Side::Col), ["y"]);
    /// assert_eq!(part.matrix().values(), [2.0, 3.0]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn subnetwork(
        &self,
        rows: impl IntoIterator<Item = usize>,
        cols: impl IntoIterator<Item = usize>,
    ) -> Result<Self> {
        let (row_names, row_of) = self.select(Side::Row, rows)?;
        let (col_names, col_of) = self.select(Side::Col, cols)?;
        let edges = (self.matrix.triplet_iter())
            .filter_map(|(row, col, &weight)| Some((row_of[row]?, col_of[col]?, weight)))
            .collect();
        Self::from_triplets(Both { rows: row_names, cols: col_names }, vec![edges])
    }

    /// The names of `nodes`, and each old node's new number.
    fn select(
        &self,
        side: Side,
        nodes: impl IntoIterator<Item = usize>,
    ) -> Result<(Vec<String>, Vec<Option<u32>>)> {
        let all = self.names(side);
        let (mut names, mut numbers) = (Vec::new(), vec![None; all.len()]);
        for node in nodes {
            ensure!(node < all.len(), "there is no {side} {node} among {} {side}s", all.len());
            ensure!(numbers[node].is_none(), "{side} {node} is selected twice");
            numbers[node] = Some(names.len() as u32);
            names.push(all[node].clone());
        }
        Ok((names, numbers))
    }
}

#[cfg(feature = "io")]
impl NamedNetwork {
    /// Names the nodes 1, 2, …. The matrix must be finite and store no zero.
    pub(crate) fn numbered(matrix: CsrMatrix<f64>) -> Self {
        Self { matrix, names: Both::default(), notes: Vec::new() }
    }

    /// There must be a name for each node of `side`. Nodes with the same name become one.
    pub(crate) fn renamed(mut self, side: Side, names: &[String]) -> Result<Self> {
        let mut distinct = Interner::default();
        let numbers: Vec<u32> = names.iter().map(|name| distinct.number(name)).collect();
        let shape = side.orient((distinct.len(), side.other().pick(self.shape())));
        if distinct.len() < names.len() {
            let edge = |(row, col, &weight): (usize, usize, &f64)| {
                let (node, neighbor) = side.orient((row, col));
                let (row, col) = side.orient((numbers[node], neighbor as u32));
                (row, col, weight)
            };
            self.matrix = assemble(shape, vec![self.matrix.triplet_iter().map(edge).collect()])?;
        }
        self.names[side] = distinct.into_names().into();
        Ok(self)
    }

    /// Without the nodes whose side and name pass `test`.
    pub(crate) fn without(&self, test: impl Fn(Side, &str) -> bool) -> Result<Self> {
        let test = &test;
        let kept = |side| {
            let names = self.names(side);
            (0..names.len()).filter(move |&node| !test(side, &names[node]))
        };
        self.subnetwork(kept(Side::Row), kept(Side::Col))
    }
}

/// One line: the size, and then the [notes](Self::notes).
impl Display for NamedNetwork {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ((rows, cols), weights) = (self.shape(), self.matrix.values());
        let total = crate::support::rounded(weights.iter().fold(0.0, |sum, w| sum + w), 12);
        write!(f, "{rows} x {cols}, {} edges of total weight {total}", weights.len())?;
        self.notes.iter().try_for_each(|note| write!(f, "; {note}"))
    }
}

impl PartialEq for NamedNetwork {
    fn eq(&self, other: &Self) -> bool {
        self.matrix == other.matrix && Side::BOTH.iter().all(|&s| self.names(s) == other.names(s))
    }
}

impl BipartiteNetwork for NamedNetwork {
    fn shape(&self) -> (usize, usize) {
        self.matrix.shape()
    }

    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        self.matrix.for_each_edge(visit);
    }

    fn names(&self, side: Side) -> Option<&[String]> {
        Some(NamedNetwork::names(self, side))
    }

    fn as_view(&self) -> Option<NetworkView<'_>> {
        self.matrix.as_view()
    }
}
