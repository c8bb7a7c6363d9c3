//! The leading columns that belong to more than one community.

use nalgebra::DMatrix;

use super::Level;
use crate::error::Result;
use crate::fit::Partition;
use crate::mixed::Mixed;
use crate::network::BipartiteNetwork;
use crate::side::Side;

/// Shares and moves are given for so many of the heaviest columns. The others have too few edges to tell.
pub(super) const LEADING: usize = 100;

#[derive(Clone, Debug)]
pub(super) struct Span {
    pub(super) node: usize,
    /// Its notable communities with their shares, the largest first.
    pub(super) parts: Vec<(usize, f64)>,
}

/// Those of the `LEADING` columns whose second share is notable, the heaviest first.
pub(super) fn spans(Level { network, fit }: &Level, mixed: &Mixed) -> Result<Vec<Span>> {
    /// The smallest second share of a column that spans, and the smallest that is listed.
    const SECOND: f64 = 0.3;
    const NOTABLE: f64 = 0.15;
    let degrees = network.degrees(Side::Col)?;
    let homes = homes([(mixed.fit().cols(), &degrees[..])].into_iter(), fit.cols());
    let span = |node: usize| {
        let mut shares = vec![0.0; fit.cols().community_count()];
        homes
            .iter()
            .zip(&mixed.shares(Side::Col).row(node))
            .filter_map(|(home, share)| Some(((*home)?, share)))
            .for_each(|(home, share)| shares[home] += share);
        let mut parts: Vec<(usize, f64)> =
            shares.into_iter().enumerate().filter(|part| part.1 >= NOTABLE).collect();
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        // The two fits must agree that it belongs where the report puts it.
        let has_own = parts.iter().any(|part| Some(part.0) == fit.cols().labels()[node]);
        (has_own && parts.get(1)?.1 >= SECOND).then_some(Span { node, parts })
    };
    Ok(leading(&degrees).into_iter().filter_map(span).collect())
}

pub(super) fn leading(degrees: &[f64]) -> Vec<usize> {
    let mut nodes: Vec<usize> = (0..degrees.len()).collect();
    nodes.sort_by(|&a, &b| degrees[b].total_cmp(&degrees[a]));
    nodes.truncate(LEADING);
    nodes
}

/// For each community of some other fits of the same nodes, the community of `main` that has most of its
/// weight. Each fit comes with the nodes' weights.
pub(super) fn homes<'a>(
    others: impl Iterator<Item = (&'a Partition, &'a [f64])>,
    main: &Partition,
) -> Vec<Option<usize>> {
    let mut shared = DMatrix::zeros(main.community_count(), 0);
    for (other, weights) in others {
        shared.resize_horizontally_mut(other.community_count(), 0.0);
        for ((own, home), weight) in other.labels().iter().zip(main.labels()).zip(weights) {
            home.zip(*own).into_iter().for_each(|at| shared[at] += weight);
        }
    }
    shared.column_iter().map(|homes| (homes.max() > 0.0).then(|| homes.imax())).collect()
}
