//! All that a pipeline can be told, besides its embedder and K and L.

use std::fmt;
use std::sync::Arc;

use super::prepare::Components;
use crate::cluster::{Clusterer, KMeans};
use crate::linalg::Accuracy;
use crate::progress::Observer;
use crate::refine::{Runs, Weights};
use crate::side::Both;

#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) seed: u64,
    pub(crate) rank: Option<usize>,
    pub(crate) components: Components,
    pub(crate) accuracy: Accuracy,
    pub(crate) clusterer: Arc<dyn Clusterer>,
    pub(crate) joint: bool,
    pub(crate) refinement: Option<Refinement>,
    /// `None` leaves the choice to refinement.
    pub(crate) weights: Option<Weights>,
    /// The runs of a consensus.
    pub(crate) consensus: Option<usize>,
    pub(crate) observer: Observer,
}

/// What refinement starts from.
#[derive(Clone)]
pub(crate) enum Refinement {
    Spectral,
    Labels(Arc<Both<Vec<Option<usize>>>>),
}

impl Settings {
    pub(crate) fn runs(&self) -> Runs {
        Runs { seed: self.seed, consensus: self.consensus }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            rank: None,
            components: Components::default(),
            accuracy: Accuracy::default(),
            clusterer: Arc::new(KMeans::new()),
            joint: false,
            refinement: None,
            weights: None,
            consensus: None,
            observer: Observer::default(),
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("seed", &self.seed)
            .field("rank", &self.rank)
            .field("components", &self.components)
            .field("accuracy", &self.accuracy)
            .field("joint", &self.joint)
            .field("refined", &self.refinement.is_some())
            .field("weights", &self.weights)
            .field("consensus", &self.consensus)
            .finish_non_exhaustive()
    }
}
