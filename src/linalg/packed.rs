//! The working copy of a network, laid out for products.

use std::sync::OnceLock;

use super::Nodes;
use super::dense::Dense;
use super::survey::{Source, Survey};
use super::tiles::Tiles;
use crate::error::{Error, Result};
use crate::network::{Layout, NetworkView, Signs};
use crate::side::{Both, Side};
use crate::support::simd::Real;

/// A network's weights divided by the largest of them, in single precision.
///
/// The division makes every later step blind to the scale of the weights, and keeps their squares
/// in range. The rounding moves no singular value by more than 6e-8 of the largest.
pub(crate) struct Packed {
    storage: Storage,
    shape: Both<usize>,
    edges: usize,
    scale: f64,
    degrees: Both<OnceLock<Vec<f64>>>,
}

enum Storage {
    Tiles(Tiles),
    Dense(Dense),
}

/// Which edges a fold visits.
#[derive(Clone, Copy)]
pub(super) enum Portion {
    All,
    /// About a quarter, spread over all nodes.
    Sample,
    Rest,
}

impl Portion {
    pub(super) fn includes(self, is_sampled: bool) -> bool {
        match self {
            Portion::All => true,
            Portion::Sample => is_sampled,
            Portion::Rest => !is_sampled,
        }
    }
}

/// Divides weights by the scale.
#[derive(Clone, Copy)]
pub(super) struct Normalizer(f64, f64);

impl Normalizer {
    /// Fainter weights are raised to this. They stay edges, and products stay clear of the slow
    /// subnormal numbers.
    const FAINTEST: f32 = 1e-24;

    fn new(scale: f64) -> Self {
        // Two factors, because the reciprocal of a subnormal scale overflows.
        let root = scale.sqrt().recip();
        Self(root, (scale * root).recip())
    }

    #[inline(always)]
    pub(super) fn apply(self, weight: f64) -> f32 {
        let scaled = (weight * self.0 * self.1) as f32;
        let least = if weight == 0.0 { 0.0 } else { Self::FAINTEST };
        (if scaled.abs() > least { scaled.abs() } else { least }).copysign(scaled)
    }
}

impl Packed {
    /// Checks and packs a whole network.
    pub(crate) fn new(view: NetworkView<'_>, signs: Signs) -> Result<Self> {
        if view.weights.is_empty() {
            return Err(Error::Empty { rows: view.shape.0, cols: view.shape.1 });
        }
        Self::pack(&Source::whole(view), signs)
    }

    /// Packs one connected component of a network that has been checked.
    pub(super) fn component(view: NetworkView<'_>, nodes: &Nodes, ranks: &Nodes) -> Result<Self> {
        Self::pack(&Source::part(view, nodes, ranks), Signs::Any)
    }

    fn pack(source: &Source<'_>, signs: Signs) -> Result<Self> {
        let survey = Survey::new(source, signs)?;
        let (Source { view, shape, .. }, Survey { edges, scale, .. }) = (source, &survey);
        if *edges == 0 {
            return Err(Error::Empty { rows: shape.rows, cols: shape.cols });
        }
        let normalizer = Normalizer::new(*scale);
        // A quarter full, a dense copy takes 16 bytes an edge and is already the faster one.
        let is_dense = matches!(view.layout, Layout::Dense) && 4 * edges >= view.weights.len();
        let storage = if is_dense && source.is_whole() {
            Storage::Dense(Dense::new(*view, normalizer))
        } else {
            Storage::Tiles(Tiles::new(source, &survey, normalizer))
        };
        Ok(Self { storage, shape: *shape, edges: *edges, scale: *scale, degrees: Both::default() })
    }

    pub(crate) fn shape(&self) -> Both<usize> {
        self.shape
    }

    pub(crate) fn edges(&self) -> usize {
        self.edges
    }

    /// What the packed weights must be multiplied by to give the original ones.
    pub(crate) fn scale(&self) -> f64 {
        self.scale
    }

    /// Sets `y` to A `x` for [`Side::Row`] and to Aᵀ `x` for [`Side::Col`], `W` vectors at once.
    pub(crate) fn multiply<T: Real, const W: usize>(
        &self,
        side: Side,
        x: &[[T; W]],
        y: &mut [[T; W]],
    ) {
        debug_assert_eq!((y.len(), x.len()), side.orient(self.shape.pair()));
        match &self.storage {
            Storage::Tiles(tiles) => tiles.multiply(side, x, y),
            Storage::Dense(dense) => dense.multiply(side, x, y),
        }
    }

    /// The weighted degrees, in packed weights.
    pub(crate) fn degrees(&self, side: Side) -> &[f64] {
        // Not `get_or_init`: a thread that waits inside it can steal a task that calls it again.
        if let Some(degrees) = self.degrees[side].get() {
            return degrees;
        }
        let mut degrees = vec![[0.0]; self.shape[side]];
        self.multiply(side, &vec![[1.0]; self.shape[side.other()]], &mut degrees);
        self.degrees[side].get_or_init(|| degrees.into_flattened())
    }

    /// Replaces each weight by `f` of it, which must keep it within (0, 1].
    pub(crate) fn map_weights(&mut self, f: impl Fn(f32) -> f32 + Sync) {
        match &mut self.storage {
            Storage::Tiles(tiles) => tiles.map_weights(f),
            Storage::Dense(dense) => dense.map_weights(f),
        }
        self.degrees = Both::default();
    }

    /// Folds `visit(state, row, column, weight)` over the edges, in parallel. Returns the state of
    /// each share of the edges, in a fixed order.
    pub(crate) fn fold<S: Send>(
        &self,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, usize, usize, f32) + Sync,
    ) -> Vec<S> {
        self.fold_portion(Portion::All, start, visit)
    }

    pub(super) fn fold_portion<S: Send>(
        &self,
        portion: Portion,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, usize, usize, f32) + Sync,
    ) -> Vec<S> {
        crate::support::parallel::map(self.edges, 0..self.shares(), |share| {
            let mut state = start();
            self.for_share(share, portion, |row, col, weight| visit(&mut state, row, col, weight));
            state
        })
    }

    /// Calls `visit(row, column, weight)` for every edge, on this thread.
    pub(crate) fn for_each(&self, mut visit: impl FnMut(usize, usize, f32)) {
        (0..self.shares()).for_each(|share| self.for_share(share, Portion::All, &mut visit));
    }

    fn shares(&self) -> usize {
        match &self.storage {
            Storage::Tiles(tiles) => tiles.shares(),
            Storage::Dense(dense) => dense.shares(),
        }
    }

    #[inline(always)]
    fn for_share(&self, share: usize, portion: Portion, visit: impl FnMut(usize, usize, f32)) {
        match &self.storage {
            Storage::Tiles(tiles) => tiles.for_share(share, portion, visit),
            Storage::Dense(dense) if portion.includes(false) => dense.for_share(share, visit),
            Storage::Dense(_) => {}
        }
    }

    /// Whether a quick look proves the network connected. `false` proves nothing.
    pub(super) fn is_plainly_connected(&self) -> bool {
        self.shape.rows.checked_mul(self.shape.cols) == Some(self.edges)
            || matches!(&self.storage, Storage::Dense(dense) if dense.is_plainly_connected())
    }
}
