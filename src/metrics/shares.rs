//! The error of mixed memberships.

use nalgebra::DMatrix;

use super::assignment::assign;
use crate::error::{Result, ensure};

/// The mean part of a node that is given to the wrong community, after the best matching of the
/// communities: 1 − Σₖ min(true share, found share).
///
/// Each matrix has a row for each node and a column for each community, and they may differ in their
/// columns. A row of zeros, as of an unassigned node, is wholly wrong. For pure nodes this is the
/// [`error_rate`](super::error_rate).
///
/// # Errors
///
/// The numbers of nodes differ or are 0, or a row has a negative share or sums to more than 1.
///
/// ```
/// use biscore::{metrics::share_error, nalgebra::{self, dmatrix}};
///
/// let error = share_error(&dmatrix![1.0, 0.0; 0.5, 0.5], &dmatrix![0.0, 1.0; 0.75, 0.25])?;
/// assert_eq!(error, 0.125);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn share_error(truth: &DMatrix<f64>, found: &DMatrix<f64>) -> Result<f64> {
    /// How far rounding may take a sum over 1, and the steps in which the matching counts.
    const ROUNDING: f64 = 1e-6;
    const RESOLUTION: f64 = 1e12;
    let nodes = truth.nrows();
    ensure!(
        nodes == found.nrows() && nodes > 0,
        "there are true shares of {nodes} nodes, and found ones of {}",
        found.nrows()
    );
    for (shares, kind) in [(truth, "true"), (found, "found")] {
        for (node, row) in shares.row_iter().enumerate() {
            let are_shares = row.iter().all(|&share| share >= 0.0) && row.sum() <= 1.0 + ROUNDING;
            ensure!(
                are_shares,
                "the {kind} shares of node {node} must not be negative or sum to more than 1"
            );
        }
    }
    let (many, few) = if truth.ncols() >= found.ncols() { (truth, found) } else { (found, truth) };
    let common = |a, b| {
        many.column(a).zip_fold(&few.column(b), 0.0, |sum, x, y| sum + x.min(y)) / nodes as f64
    };
    let common = DMatrix::from_fn(many.ncols(), few.ncols(), common);
    let matched = assign(&common.map(|part| (part * RESOLUTION) as i64)).into_iter().enumerate();
    Ok((1.0 - matched.map(|(b, a)| common[(a, b)]).sum::<f64>()).max(0.0))
}
