//! The block model with mixed membership.

use nalgebra::DMatrix;
use nalgebra_sparse::CsrMatrix;

use super::Dcbm;
use crate::error::{Result, ensure};
use crate::network::assemble;
use crate::side::{Both, Side};

/// The model behind [`BiScore::mixed`](crate::Pipeline::mixed): A ~ Poisson(W C Hᵀ), where a row of W or H
/// has a node's activity in each community. [`HeavyTailed::mixed`](super::HeavyTailed::mixed) draws one.
///
/// ```
/// use biscore::{Side, dcbm::MixedDcbm, nalgebra::{self, dmatrix}};
///
/// let (w, h) = (dmatrix![2., 0.; 1., 3.], dmatrix![1., 0.; 0., 1.]);
/// let model = MixedDcbm::new(dmatrix![4., 1.; 1., 4.], w, h)?;
/// assert_eq!(model.expected(), dmatrix![8., 2.; 7., 13.]);
/// assert_eq!(model.shares(Side::Row), dmatrix![1., 0.; 0.25, 0.75]);
/// assert_eq!(model.sample(1).nrows(), 2);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MixedDcbm {
    /// A block model with a node for each activity that is not 0.
    pieces: Dcbm,
    /// The node that each of those is a piece of.
    owners: Both<Vec<u32>>,
    shape: Both<usize>,
}

impl MixedDcbm {
    /// A model with the matrix `c` between the communities, and the activities of the rows and the columns.
    ///
    /// # Errors
    ///
    /// The shapes do not fit together, or as for [`Dcbm::new`], where an activity may be 0.
    pub fn new(c: DMatrix<f64>, w: DMatrix<f64>, h: DMatrix<f64>) -> Result<Self> {
        let activities = Both { rows: w, cols: h };
        let (mut owners, mut labels, mut parameters) =
            <(Both<Vec<_>>, Both<Vec<_>>, Both<Vec<_>>)>::default();
        for side in Side::BOTH {
            let (own, count) = (&activities[side], side.pick(c.shape()));
            ensure!(
                own.ncols() == count,
                "the {side}s have activities in {} communities, but C has {count}",
                own.ncols()
            );
            for (node, label) in
                (0..own.nrows()).flat_map(|node| (0..count).map(move |label| (node, label)))
            {
                let activity = own[(node, label)];
                ensure!(
                    activity >= 0.0 && activity.is_finite(),
                    "{side} {node} has the activity {activity}; it must be finite and not negative"
                );
                if activity > 0.0 {
                    owners[side].push(node as u32);
                    labels[side].push(label);
                    parameters[side].push(activity);
                }
            }
        }
        let pieces = Dcbm::new(c, labels.rows, labels.cols, parameters.rows, parameters.cols)?;
        Ok(Self { pieces, owners, shape: activities.map(|own| own.nrows()) })
    }

    /// Nodes x communities.
    fn activities(&self, side: Side) -> DMatrix<f64> {
        let mut activities = DMatrix::zeros(self.shape[side], side.pick(self.pieces.b.shape()));
        let cells = self.owners[side].iter().zip(&self.pieces.labels[side]);
        cells
            .zip(&self.pieces.parameters[side])
            .for_each(|((&node, &c), &value)| activities[(node as usize, c)] = value);
        activities
    }

    /// The part of each node's expected weight that each community accounts for, as in
    /// [`Mixed::shares`](crate::Mixed::shares).
    pub fn shares(&self, side: Side) -> DMatrix<f64> {
        let (b, masses) = (&self.pieces.b, self.activities(side.other()).row_sum_tr());
        let rates = if side == Side::Row { b * masses } else { b.tr_mul(&masses) };
        let mut shares =
            self.activities(side).map_with_location(|_, c, activity| activity * rates[c]);
        shares.row_iter_mut().for_each(|mut node| node /= node.sum().max(f64::MIN_POSITIVE));
        shares
    }

    /// The expected matrix W C Hᵀ. It is dense, so it takes 8 n m bytes.
    pub fn expected(&self) -> DMatrix<f64> {
        self.activities(Side::Row) * &self.pieces.b * self.activities(Side::Col).transpose()
    }

    /// Draws a network, as [`Dcbm::sample`] does.
    pub fn sample(&self, seed: u64) -> CsrMatrix<f64> {
        let pieces = self.pieces.sample(seed);
        let edges = pieces
            .triplet_iter()
            .map(|(row, col, &w)| (self.owners.rows[row], self.owners.cols[col], w));
        assemble(self.shape.pair(), vec![edges.collect()])
            .expect("the model's size and weights were checked")
    }
}
