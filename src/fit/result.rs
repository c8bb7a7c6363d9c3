//! The result of a fit.

use std::fmt;

use nalgebra::DMatrix;

use super::fingerprint::Fingerprint;
use super::links::{BlockSums, Link};
use super::partition::Partition;
use crate::error::{Result, ensure, invalid};
use crate::metrics;
use crate::model::{Blocks, Model};
use crate::network::{BipartiteNetwork, check_labels};
use crate::refine::{Rule, Weights};
use crate::side::{Both, Side};

/// The communities of both sides. It prints as a summary, with each community's leading members and
/// its [links](Self::links). With the `serde` feature it can be stored.
///
/// Whatever takes a fit and a network fails unless it is the network that was fitted. If the nodes
/// have names, that means the same names in the same order. If they have none, or only their
/// numbers, it means the same weights. To carry labels over to another network, use
/// [`from_labels`](Self::from_labels).
///
/// ```
/// use biscore::{BiScore, Side, nalgebra::{self, dmatrix}};
///
/// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
/// let fit = BiScore::new(2, 2).fit(&adj)?;
/// assert_eq!(fit.side(Side::Row), fit.rows());
/// assert_eq!(fit.to_string(), "\
/// 4 rows in 2 communities of 2, 2
///   0: 2 rows
///      90% of its weight goes to column community 0 (lift 1.8)
///   1: 2 rows
///      90% of its weight goes to column community 1 (lift 1.8)
/// 4 columns in 2 communities of 2, 2
///   0: 2 columns
///      90% of its weight goes to row community 0 (lift 1.8)
///   1: 2 columns
///      90% of its weight goes to row community 1 (lift 1.8)
/// singular values: 10, 8");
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
    /// The runs, and their agreement.
    pub(crate) consensus: Option<(usize, f64)>,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) blocks: Option<BlockSums>,
}

impl Fit {
    /// Two partitions, with nothing else known.
    pub(crate) fn new(sides: Both<Partition>, fingerprint: Fingerprint) -> Self {
        Self {
            requested: Both::new(|side| sides[side].community_count()),
            sides,
            singular_values: Vec::new(),
            rules: Both::default(),
            weights: None,
            outliers: Vec::new(),
            consensus: None,
            blocks: None,
            fingerprint,
        }
    }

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

    /// Which row communities go with which column communities: the pairs that have more weight between them than
    /// their totals would give, the highest [lift](Link::lift) first.
    ///
    /// There are none if the fit cannot know: it was stored by version 0.1.1, it is a [cut](crate::Tree::cut) below
    /// the finest level, or K x L exceeds 16 million. For the first two, pass its labels to
    /// [`from_labels`](Self::from_labels). Nor are there any if the weights of a pair have a negative sum.
    ///
    /// ```
    /// use biscore::{BiScore, nalgebra::{self, dmatrix}};
    ///
    /// let fit = BiScore::new(2, 2).fit(&dmatrix![1., 19.; 9., 1.])?;
    /// let link = fit.links()[0];
    /// assert_eq!((link.row(), link.col(), link.weight()), (1, 0, 9.0));
    /// assert!((link.lift() - 9.0 / (10.0 * 10.0 / 30.0)).abs() < 1e-6);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn links(&self) -> Vec<Link> {
        self.blocks.as_ref().map(BlockSums::links).unwrap_or_default()
    }

    /// The leading singular values, in decreasing order, of the matrix that the method decomposes,
    /// without the nodes that were set aside. Those under 3e-7 of the largest are given as 0.
    pub fn singular_values(&self) -> &[f64] {
        &self.singular_values
    }

    /// How [refinement](crate::Pipeline::refined) read the weights; `None` for a fit without it.
    pub fn weights(&self) -> Option<Weights> {
        self.weights
    }

    /// The row and the column of each weight that refinement lowered, in increasing order.
    ///
    /// An outlier is over about four times the third heaviest weight of its row, that of its column,
    /// and the median edge. It counts as twice the largest of those. A weight that the degrees
    /// predict, as where two hubs meet, is no outlier, nor is one in a heavy block of 2 x 2.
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

    /// For a [consensus](crate::Pipeline::consensus), how well its runs agree: the mean
    /// [adjusted Rand index](metrics::adjusted_rand_index) between two of them, on the worse side.
    pub fn agreement(&self) -> Option<f64> {
        self.consensus.map(|(_, agreement)| agreement)
    }

    /// Barber's [modularity](metrics::modularity) of this fit, with each column community in the
    /// module of the row community that suits it best.
    ///
    /// # Errors
    ///
    /// `network` is not the one that was fitted, or has a weight that is negative or not finite.
    ///
    /// ```
    /// use biscore::{BiScore, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![1., 9.; 9., 1.];
    /// assert!((BiScore::new(2, 2).fit(&adj)?.modularity(&adj)? - 0.4).abs() < 1e-12);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn modularity(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<f64> {
        self.check(&network)?;
        let weights = Blocks::new(&network, self.labels())?.weights;
        let partners = partners(&weights);
        let modules: Vec<_> =
            self.cols().labels.iter().map(|&label| partners.get(label?).copied()).collect();
        metrics::modularity(network, self.rows().labels(), &modules)
    }

    /// The block model that these labels give: θ, γ, B and the log-likelihood. It also
    /// [predicts](Model::predict) the communities of new nodes.
    ///
    /// # Errors
    ///
    /// `network` is not the one that was fitted, or has a weight that is negative or not finite.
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
        self.check(&network)?;
        let rules = (!self.rules.rows.is_empty()).then(|| self.rules.clone());
        Model::new(&network, self.labels(), rules)
    }

    /// Fails unless `network` is the one that was fitted.
    pub(crate) fn check(&self, network: &dyn BipartiteNetwork) -> Result<()> {
        check_labels(network.shape(), self.labels().map(<[_]>::len))?;
        let mut is_known_by_name = true;
        for side in Side::BOTH {
            let Some((fitted, given)) = self.sides[side].names().zip(network.names(side)) else {
                is_known_by_name = false;
                continue;
            };
            // Nodes that were read without names are called 1, 2, …, which says nothing.
            let are_numbers =
                |names: &[String]| names.iter().zip(1usize..).all(|(n, i)| n.parse() == Ok(i));
            if are_numbers(fitted) || are_numbers(given) {
                is_known_by_name = false;
            } else if let Some(node) = fitted.iter().zip(given).position(|(a, b)| a != b) {
                return Err(invalid!(
                    "this is not the network that was fitted: its {side} {node} is {:?}, but the fit's is {:?}",
                    given[node],
                    fitted[node]
                ));
            }
        }
        ensure!(
            is_known_by_name || self.fingerprint.matches(network)?,
            "this is not the network that was fitted: its weights differ, or its nodes are in \
             another order; to use the labels all the same, call `Fit::from_labels`"
        );
        Ok(())
    }

    pub(crate) fn labels(&self) -> Both<&[Option<usize>]> {
        Both::new(|side| self.sides[side].labels())
    }
}

/// For each column community, the row community whose block most exceeds what their totals suggest.
pub(super) fn partners(blocks: &DMatrix<f64>) -> Vec<usize> {
    let excess = blocks * blocks.sum() - blocks.column_sum() * blocks.row_sum();
    excess.column_iter().map(|column| column.imax()).collect()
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
