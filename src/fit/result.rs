//! The result of a fit.

use std::fmt;

use super::fingerprint::Fingerprint;
use super::links::{Link, links};
use super::partition::Partition;
use crate::blocks::BlockTable;
use crate::error::{Result, ensure, invalid};
use crate::metrics;
use crate::model::{Model, Sums};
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
    pub(super) sides: Both<Partition>,
    pub(super) fingerprint: Fingerprint,
    /// `None` where [`links`](Self::links) says that the fit cannot know.
    pub(super) blocks: Option<BlockTable>,
    pub(super) details: Details,
}

/// What a method has to say besides its labels. Labels that came from elsewhere have the default.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Details {
    /// K and L, if they were asked for.
    pub(crate) requested: Option<Both<usize>>,
    pub(crate) singular_values: Vec<f64>,
    pub(crate) reading: Option<Reading>,
    /// How refinement labelled each component.
    pub(crate) rules: Option<Both<Vec<Rule>>>,
    /// The runs of a consensus, and their agreement.
    pub(crate) consensus: Option<(usize, f64)>,
    /// Whether row community c and column community c are one module.
    pub(crate) has_modules: bool,
    /// In a refit, the new or changed nodes that fit no community, if there are any.
    pub(crate) atypical: Option<Both<usize>>,
}

/// How the weights were read.
#[derive(Clone, PartialEq)]
pub(crate) struct Reading {
    pub(crate) weights: Weights,
    /// The row and the column of each weight that was lowered, in increasing order.
    pub(crate) outliers: Vec<(usize, usize)>,
}

impl Fit {
    /// The only way to make a fit. `fingerprint` and `blocks` are those of the network that `sides` label.
    pub(crate) fn new(
        sides: Both<Partition>,
        fingerprint: Fingerprint,
        blocks: Option<BlockTable>,
        mut details: Details,
    ) -> Self {
        // A stored fit cannot say that no number was asked for, and must equal the fit that it was made from.
        details
            .requested
            .take_if(|counts| *counts == Both::new(|side| sides[side].community_count()));
        Self { sides, fingerprint, blocks, details }
    }

    pub(crate) fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    pub(crate) fn blocks(&self) -> Option<&BlockTable> {
        self.blocks.as_ref()
    }

    pub(crate) fn details(&self) -> &Details {
        &self.details
    }

    /// K and L as they were found.
    pub(crate) fn counts(&self) -> Both<usize> {
        Both::new(|side| self.sides[side].community_count())
    }

    /// K and L as they were asked for, or else as they were found.
    pub(crate) fn requested(&self) -> Both<usize> {
        self.details.requested.unwrap_or_else(|| self.counts())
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
    /// There are none if the fit cannot know: it was stored by version 0.1.1, or it is a [cut](crate::Tree::cut) below
    /// the finest level. To get them, pass its labels to [`from_labels`](Self::from_labels). Nor are there any if the
    /// weights of a pair have a negative sum.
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
        self.blocks.as_ref().map(links).unwrap_or_default()
    }

    /// The leading singular values, in decreasing order, of the matrix that the method decomposes,
    /// without the nodes that were set aside. For a tree, that is the matrix of its [points](Partition::points).
    /// Those under 3e-7 of the largest are given as 0.
    pub fn singular_values(&self) -> &[f64] {
        &self.details.singular_values
    }

    /// How [refinement](crate::Pipeline::refined) read the weights; `None` for a fit without it.
    pub fn weights(&self) -> Option<Weights> {
        self.details.reading.as_ref().map(|reading| reading.weights)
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
        self.details.reading.as_ref().map_or(&[], |reading| &reading.outliers)
    }

    /// For a [consensus](crate::Pipeline::consensus), how well its runs agree: the mean
    /// [adjusted Rand index](metrics::adjusted_rand_index) between two of them, on the worse side.
    ///
    /// | agreement | the runs agree | as on |
    /// |---|---|---|
    /// | from 0.8 | well | clear communities |
    /// | from 0.5 | in the main | the better half of real networks |
    /// | from 0.2 | only in part | real networks with uncertain borders, and tiny tables of noise |
    /// | below | hardly | noise |
    pub fn agreement(&self) -> Option<f64> {
        self.details.consensus.map(|(_, agreement)| agreement)
    }

    /// Barber's [modularity](metrics::modularity) of this fit.
    ///
    /// For a fit from [`Modularity`](crate::Modularity), that is the Q of its modules. Any other numbers each side on its
    /// own. There, each community of one side joins the one of the other that suits it best, whichever way round gives the
    /// higher Q. Such a fit does not try to maximise Q, so it has less.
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
        let modules = self.modules(&Sums::new(&network, self.labels())?.blocks);
        let labels = Both::new(|side| {
            self.sides[side]
                .labels
                .iter()
                .map(|&label| Some(modules[side][label?]))
                .collect::<Vec<_>>()
        });
        metrics::modularity(network, &labels.rows, &labels.cols)
    }

    /// The module of each community, given the `blocks` between them.
    pub(crate) fn modules(&self, blocks: &BlockTable) -> Both<Vec<usize>> {
        let own = self.counts().map(|count| (0..count).collect::<Vec<_>>());
        if self.details.has_modules {
            return own;
        }
        let joining = |side: Side| {
            let mut modules = own.clone();
            modules[side] = blocks.partners(side, own[side].len());
            (blocks.renumbered(|side, c| Some(modules[side][c])).modularity(usize::MAX), modules)
        };
        let (cols, rows) = (joining(Side::Col), joining(Side::Row));
        if rows.0 > cols.0 + 1e-12 { rows.1 } else { cols.1 }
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
        Model::new(&network, self.labels(), self.details.rules.clone())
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

impl fmt::Debug for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fit")
            .field("rows", self.rows())
            .field("cols", self.cols())
            .field("singular_values", &self.singular_values())
            .finish_non_exhaustive()
    }
}
