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
    pub(crate) fn least(self) -> f64 {
        let (Threshold::Edges(least) | Threshold::ColumnTotals(least)) = self;
        least
    }

    /// Half as high. A whole number stays one.
    #[cfg(feature = "plot")]
    pub(crate) fn halved(mut self) -> Self {
        let (Threshold::Edges(least) | Threshold::ColumnTotals(least)) = &mut self;
        *least = if least.fract() == 0.0 { (*least / 2.0).floor() } else { *least / 2.0 };
        self
    }

    /// What is left of `network`. All its rows stay, with or without edges.
    ///
    /// # Errors
    ///
    /// Nothing is left.
    pub fn apply(self, network: &NamedNetwork) -> Result<NamedNetwork> {
        let (least, totals) = (self.least(), network.degrees(Side::Col)?);
        let measure = |col: usize, weight: f64| {
            if matches!(self, Threshold::Edges(_)) { weight } else { totals[col] }
        };
        let edges = network.matrix().triplet_iter().map(|(r, c, &w)| (r as u32, c as u32, w));
        let kept: Vec<_> = edges.clone().filter(|e| measure(e.1 as usize, e.2) >= least).collect();
        ensure!(
            !kept.is_empty(),
            "nothing reaches the threshold of {least}; the most is {}",
            edges.map(|(_, col, weight)| measure(col as usize, weight)).fold(0.0, f64::max)
        );
        let mut is_kept = vec![false; totals.len()];
        kept.iter().for_each(|edge| is_kept[edge.1 as usize] = true);
        let names = Both::new(|side| network.names(side).to_vec());
        let all = NamedNetwork::from_triplets(names, vec![kept])?;
        all.subnetwork(0..network.shape().0, (0..totals.len()).filter(|&col| is_kept[col]))
    }
}
