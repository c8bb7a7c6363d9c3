//! All that a pipeline can be told, besides its embedder and K and L.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use super::prepare::Components;
use crate::cluster::{Clusterer, KMeans};
use crate::linalg::Accuracy;
use crate::progress::Observer;
use crate::refine::{Runs, Weights};
use crate::side::Both;
use crate::team::Team;

#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) seed: u64,
    pub(crate) rank: Option<usize>,
    pub(crate) components: Components,
    pub(crate) accuracy: Accuracy,
    pub(crate) clusterer: Clustering,
    pub(crate) joint: bool,
    pub(crate) refinement: Option<Refinement>,
    /// The labels that must stay, on each side that was given any.
    pub(crate) known: Both<Option<Known>>,
    /// `None` leaves the choice to refinement.
    pub(crate) weights: Option<Weights>,
    /// The runs of a consensus.
    pub(crate) consensus: Option<usize>,
    pub(crate) observer: Observer,
    pub(crate) team: Option<Arc<dyn Team>>,
}

/// How points become labels. Our own k-means is kept apart, since it can report its progress.
#[derive(Clone)]
pub(crate) enum Clustering {
    Default,
    KMeans(KMeans),
    Custom(Arc<dyn Clusterer>),
}

impl Clustering {
    pub(super) fn new(clusterer: impl Clusterer + 'static) -> Self {
        let known = (&clusterer as &dyn Any).downcast_ref::<KMeans>().copied();
        known.map_or_else(|| Self::Custom(Arc::new(clusterer)), Self::KMeans)
    }
}

/// The labels that must stay on one side.
#[derive(Clone)]
pub(crate) enum Known {
    ByPosition(Arc<[Option<usize>]>),
    ByName(Arc<[(String, f64)]>),
}

/// What refinement starts from.
#[derive(Clone)]
pub(crate) enum Refinement {
    Search,
    Labels(Arc<Both<Vec<Option<usize>>>>),
}

impl Settings {
    pub(crate) fn runs(&self) -> Runs {
        let is_numbered = Both::new(|side| self.known[side].is_some());
        Runs { seed: self.seed, consensus: self.consensus, is_numbered }
    }

    pub(crate) fn has_known(&self) -> bool {
        self.known.rows.is_some() || self.known.cols.is_some()
    }

    /// Those that can be written down.
    pub(super) fn fields(&self) -> [(&'static str, String); 8] {
        let fields: [(_, &dyn fmt::Debug); 8] = [
            ("seed", &self.seed),
            ("rank", &self.rank),
            ("components", &self.components),
            ("accuracy", &self.accuracy),
            ("joint", &self.joint),
            ("refined", &self.refinement.is_some()),
            ("weights", &self.weights),
            ("consensus", &self.consensus),
        ];
        fields.map(|(name, value)| (name, format!("{value:?}")))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            rank: None,
            components: Components::default(),
            accuracy: Accuracy::default(),
            clusterer: Clustering::Default,
            joint: false,
            refinement: None,
            known: Both::default(),
            weights: None,
            consensus: None,
            observer: Observer::default(),
            team: None,
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut settings = f.debug_struct("Settings");
        for (name, value) in self.fields() {
            settings.field(name, &format_args!("{value}"));
        }
        settings.finish_non_exhaustive()
    }
}
