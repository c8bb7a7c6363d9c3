//! The result of a fit.

use std::fmt;

use crate::error::Result;
use crate::metrics;
use crate::model::{Blocks, Model};
use crate::network::BipartiteNetwork;
use crate::partition::{Partition, Unassigned};
use crate::refine::{Rule, Weights};
use crate::side::{Both, Side};

/// The communities of both sides. It prints as a summary.
///
/// ```
/// use biscore::{BiScore, Side, nalgebra::{self, dmatrix}};
///
/// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
/// let fit = BiScore::new(2, 2).fit(&adj)?;
/// assert_eq!(fit.side(Side::Row), fit.rows());
/// assert_eq!(
///     fit.to_string(),
///     "4 rows in 2 communities of 2, 2\n\
///      4 columns in 2 communities of 2, 2\n\
///      singular values: 10, 8"
/// );
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Fit {
    pub(crate) sides: Both<Partition>,
    pub(crate) singular_values: Vec<f64>,
    pub(crate) requested: Both<usize>,
    /// How refinement labelled each component; empty if there was none.
    pub(crate) rules: Both<Vec<Rule>>,
    pub(crate) weights: Option<Weights>,
    pub(crate) outliers: Vec<(usize, usize)>,
}

impl Fit {
    /// The communities of the rows.
    pub fn rows(&self) -> &Partition {
        &self.sides.rows
    }

    /// The communities of the columns.
    pub fn cols(&self) -> &Partition {
        &self.sides.cols
    }

    /// The communities of either side.
    pub fn side(&self, side: Side) -> &Partition {
        &self.sides[side]
    }

    /// The leading singular values, in decreasing order, of the matrix that the method decomposes,
    /// without the nodes that were set aside. Those under 3e-7 of the largest are given as 0.
    pub fn singular_values(&self) -> &[f64] {
        &self.singular_values
    }

    /// How [refinement](crate::Pipeline::refined) read the weights; `None` for a plain fit.
    pub fn weights(&self) -> Option<Weights> {
        self.weights
    }

    /// The row and the column of each weight that refinement lowered, in increasing order.
    ///
    /// An outlier is over about four times the third heaviest weight of its row, that of its column,
    /// and the median edge. It counts as twice the largest of those. A weight that the degrees
    /// predict, as where two hubs meet, is no outlier.
    ///
    /// ```
    /// use biscore::{BiScore, Weights, nalgebra::DMatrix};
    ///
    /// let mut adj = DMatrix::from_fn(10, 10, |i, j| if i / 5 == j / 5 { 6.0 } else { 1.0 });
    /// adj[(2, 7)] = 1e6;
    /// let fit = BiScore::new(2, 2).refined().fit(&adj)?;
    /// assert_eq!((fit.weights(), fit.outliers()), (Some(Weights::Counts), &[(2, 7)][..]));
    /// assert_eq!(fit.rows().sizes(), [5, 5]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn outliers(&self) -> &[(usize, usize)] {
        &self.outliers
    }

    /// Barber's [modularity](metrics::modularity) of this fit, with each column community in the
    /// module of the row community that suits it best.
    ///
    /// # Errors
    ///
    /// `network` has another shape than the one fitted, or a weight that is negative or not finite.
    ///
    /// ```
    /// use biscore::{BiScore, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![1., 9.; 9., 1.];
    /// assert!((BiScore::new(2, 2).fit(&adj)?.modularity(&adj)? - 0.4).abs() < 1e-12);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn modularity(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<f64> {
        let weights = Blocks::new(&network, self.labels())?.weights;
        let excess = &weights * weights.sum() - weights.column_sum() * weights.row_sum();
        let partners: Vec<usize> = excess.column_iter().map(|column| column.imax()).collect();
        let modules: Vec<_> =
            self.cols().labels.iter().map(|&label| partners.get(label?).copied()).collect();
        metrics::modularity(network, self.rows().labels(), &modules)
    }

    /// The block model that these labels give: θ, γ, B and the log-likelihood. It also
    /// [predicts](Model::predict) the communities of new nodes.
    ///
    /// # Errors
    ///
    /// `network` has another shape than the one fitted, or a weight that is negative or not finite.
    ///
    /// ```
    /// use biscore::{BiScore, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
    /// let model = BiScore::new(2, 2).fit(&adj)?.model(&adj)?;
    /// assert_eq!(model.b(), &dmatrix![4.5, 0.5; 0.5, 4.5]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn model(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<Model> {
        let rules = (!self.rules.rows.is_empty()).then(|| self.rules.clone());
        Model::new(&network, self.labels(), rules)
    }

    #[cfg(feature = "io")]
    pub(crate) fn check_shape(&self, network: &dyn BipartiteNetwork) -> Result<()> {
        crate::network::check_labels(network.shape(), self.labels().map(<[_]>::len))
    }

    pub(crate) fn labels(&self) -> Both<&[Option<usize>]> {
        Both::new(|side| self.sides[side].labels())
    }
}

impl fmt::Debug for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fit")
            .field("rows", self.rows())
            .field("cols", self.cols())
            .field("singular_values", &self.singular_values)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for side in Side::BOTH {
            let partition = &self.sides[side];
            let (nodes, found) = (partition.labels.len(), partition.community_count());
            let noun = if found == 1 { "community" } else { "communities" };
            let sizes = list(partition.sizes.iter().map(usize::to_string));
            write!(
                f,
                "{nodes} {side}{} in {found} {noun} of {sizes}",
                if nodes == 1 { "" } else { "s" }
            )?;
            if found < self.requested[side] {
                write!(f, " ({} asked for)", self.requested[side])?;
            }
            for reason in [Unassigned::NoEdges, Unassigned::StrayComponent] {
                match partition.unassigned.iter().filter(|node| node.1 == reason).count() {
                    0 => {}
                    count => write!(f, "; {count} unassigned, {reason}")?,
                }
            }
            writeln!(f)?;
        }
        if let Some(weights) = self.weights {
            write!(f, "weights read as {weights}")?;
            match self.outliers.len() {
                0 => writeln!(f)?,
                1 => writeln!(f, ", with 1 outlier lowered")?,
                count => writeln!(f, ", with {count} outliers lowered")?,
            }
        }
        write!(f, "singular values: {}", list(self.singular_values.iter().map(|&v| rounded(v))))
    }
}

/// The first items, separated by commas.
fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 30;
    let more = items.len().checked_sub(SHOWN + 1).map(|rest| format!("and {} more", rest + 1));
    items.take(SHOWN).chain(more).collect::<Vec<_>>().join(", ")
}

/// A number to seven significant digits, which is as many as a fit is sure of.
fn rounded(value: f64) -> String {
    let scientific = format!("{value:.6e}");
    match scientific.parse::<f64>() {
        Ok(plain) if plain == 0.0 || (1e-4..1e12).contains(&plain.abs()) => plain.to_string(),
        _ => scientific,
    }
}
