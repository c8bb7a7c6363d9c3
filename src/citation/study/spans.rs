//! The leading columns that belong to more than one community.

use nalgebra::DMatrix;

use crate::error::Result;
use crate::fit::Fit;
use crate::mixed::Mixed;
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::side::Side;

/// Shares and moves are given for so many of the heaviest columns. The others have too few edges to tell.
pub(super) const LEADING: usize = 100;

#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub(crate) node: usize,
    /// Its notable communities with their shares, the largest first.
    pub(crate) parts: Vec<(usize, f64)>,
}

/// Those of the `LEADING` columns whose second share is notable, the heaviest first.
pub(super) fn spans(network: &NamedNetwork, fit: &Fit, mixed: &Mixed) -> Result<Vec<Span>> {
    /// The smallest second share of a column that spans, and the smallest that is listed.
    const SECOND: f64 = 0.3;
    const NOTABLE: f64 = 0.15;
    // Each community of `mixed` stands for the field that has most of its weight.
    let (own, fields) = (mixed.fit().cols(), fit.cols());
    let mut shared = DMatrix::<f64>::zeros(fields.community_count(), own.community_count());
    for (node, degree) in network.degrees(Side::Col)?.into_iter().enumerate() {
        fields.labels()[node]
            .zip(own.labels()[node])
            .into_iter()
            .for_each(|at| shared[at] += degree);
    }
    let span = |node: usize| {
        let mut parts: Vec<_> = (0..fields.community_count()).map(|field| (field, 0.0)).collect();
        for (homes, share) in shared.column_iter().zip(&mixed.shares(Side::Col).row(node)) {
            parts[homes.imax()].1 += if homes.max() > 0.0 { *share } else { 0.0 };
        }
        parts.retain(|part| part.1 >= NOTABLE);
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        // The two fits must agree that it belongs where the report puts it.
        let has_own = parts.iter().any(|part| Some(part.0) == fields.labels()[node]);
        (has_own && parts.get(1)?.1 >= SECOND).then_some(Span { node, parts })
    };
    Ok(heaviest(network, Side::Col)?.into_iter().take(LEADING).filter_map(span).collect())
}

/// The nodes, the heaviest first.
pub(crate) fn heaviest(network: &NamedNetwork, side: Side) -> Result<Vec<usize>> {
    let degrees = network.degrees(side)?;
    let mut nodes: Vec<usize> = (0..degrees.len()).collect();
    nodes.sort_by(|&a, &b| degrees[b].total_cmp(&degrees[a]));
    Ok(nodes)
}
