//! Keeps the main sources.

use crate::error::{Result, ensure};
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::side::{Both, Side};

/// The least weight that keeps a cited journal in the network. The paper uses 40.
///
/// ```
/// use biscore::{NamedNetwork, citation::Threshold};
///
/// let network = NamedNetwork::from_edges([("a", "x", 50.), ("a", "y", 30.), ("b", "y", 20.)])?;
/// assert_eq!(Threshold::Edges(40.0).apply(&network)?.matrix().values(), [50.0]);
/// assert_eq!(Threshold::ColumnTotals(40.0).apply(&network)?, network);
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Threshold {
    /// Drops lighter edges, and then the columns that have none left. The paper's count of edges
    /// suggests that this is what it does.
    Edges(f64),
    /// Drops the columns whose total weight is lighter.
    ColumnTotals(f64),
}

impl Threshold {
    /// What is left of `network`. All its rows stay, with or without edges.
    ///
    /// # Errors
    ///
    /// Nothing is left.
    pub fn apply(self, network: &NamedNetwork) -> Result<NamedNetwork> {
        let (Threshold::Edges(least) | Threshold::ColumnTotals(least)) = self;
        let totals = network.degrees(Side::Col)?;
        let measure = |col: usize, weight: f64| {
            if matches!(self, Threshold::Edges(_)) { weight } else { totals[col] }
        };
        let edges = network
            .matrix()
            .triplet_iter()
            .map(|(row, col, &weight)| (row as u32, col as u32, weight));
        let kept: Vec<_> = edges
            .clone()
            .filter(|&(_, col, weight)| measure(col as usize, weight) >= least)
            .collect();
        ensure!(
            !kept.is_empty(),
            "nothing reaches the threshold of {least}; the most is {}",
            edges.map(|(_, col, weight)| measure(col as usize, weight)).fold(0.0, f64::max)
        );
        let mut is_kept = vec![false; totals.len()];
        kept.iter().for_each(|edge| is_kept[edge.1 as usize] = true);
        let all = NamedNetwork::from_triplets(
            Both::new(|side| network.names(side).to_vec()),
            vec![kept],
        )?;
        all.subnetwork(0..network.shape().0, (0..totals.len()).filter(|&col| is_kept[col]))
    }
}
