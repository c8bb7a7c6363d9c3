//! One side's posteriors, kept by component, so that their size follows each one's own count.

use std::fmt;
use std::sync::OnceLock;

use nalgebra::DMatrix;

/// The posteriors of one component.
#[derive(Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Patch {
    pub(crate) nodes: Vec<u32>,
    pub(crate) communities: Vec<usize>,
    /// Node after node, in proportion to the probabilities.
    pub(crate) odds: Vec<f32>,
}

#[derive(Clone, Default)]
pub(crate) struct Posteriors {
    pub(crate) patches: Vec<Patch>,
    /// Built when a user first asks for it.
    table: OnceLock<Option<DMatrix<f64>>>,
}

impl Posteriors {
    pub(super) fn new(patches: Vec<Patch>) -> Self {
        Self { patches, table: OnceLock::new() }
    }

    /// The nodes x communities table. `None` if there are no patches, or no memory for it.
    pub(crate) fn table(&self, (nodes, count): (usize, usize)) -> Option<&DMatrix<f64>> {
        let build = || {
            let len = nodes.checked_mul(count).filter(|_| !self.patches.is_empty())?;
            // The first asks without aborting. The second gets pages that cost nothing until used.
            Vec::<f64>::new().try_reserve_exact(len).ok()?;
            let mut table = DMatrix::from_vec(nodes, count, vec![0.0; len]);
            for Patch { nodes, communities, odds } in &self.patches {
                for (&node, odds) in nodes.iter().zip(odds.chunks(communities.len())) {
                    let total: f64 = odds.iter().copied().map(f64::from).sum();
                    for (&community, &odds) in communities.iter().zip(odds) {
                        table[(node as usize, community)] = f64::from(odds) / total;
                    }
                }
            }
            Some(table)
        };
        self.table.get_or_init(build).as_ref()
    }
}

impl PartialEq for Posteriors {
    fn eq(&self, other: &Self) -> bool {
        self.patches == other.patches
    }
}

impl fmt::Debug for Posteriors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.patches.is_empty() { "None" } else { "Some(..)" })
    }
}
