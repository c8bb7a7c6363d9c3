//! The working copy of a network, laid out for products.

use std::sync::OnceLock;

use super::dense::Dense;
use super::normalizer::Normalizer;
use super::portion::Portion;
use super::survey::{Nodes, Source, Survey};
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

#[derive(Clone)]
enum Storage {
    Tiles(Tiles),
    Dense(Dense),
}

impl Packed {
    /// Checks and packs a whole network.
    pub(crate) fn new(view: NetworkView<'_>, signs: Signs) -> Result<Self> {
        if view.stored() == 0 {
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
        let storage = match view.layout {
            Layout::Dense(weights) if 4 * edges >= weights.len() && source.is_whole() => {
                Storage::Dense(Dense::new(weights, view.shape, view.major, normalizer))
            }
            _ => Storage::Tiles(Tiles::new(source, &survey, normalizer)),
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

    /// A copy with each weight replaced by `f(row, column, weight)`, which must lie in (0, 1].
    pub(crate) fn mapped(&self, f: impl Fn(usize, usize, f32) -> f32 + Sync) -> Self {
        let mut storage = self.storage.clone();
        match &mut storage {
            Storage::Tiles(tiles) => tiles.map_weights(f),
            Storage::Dense(dense) => dense.map_weights(f),
        }
        Self { storage, degrees: Both::default(), ..*self }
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

    /// Sums over the edges in `bins` bins. `term(row, column, weight)` gives an edge's bin, and what
    /// it adds there.
    pub(crate) fn tally<const N: usize>(
        &self,
        bins: usize,
        term: impl Fn(usize, usize, f32) -> (usize, [f64; N]) + Sync,
    ) -> Vec<[f64; N]> {
        /// With more bins than this, a copy for each share costs more than threads save.
        const SHARED: usize = 1 << 16;
        let add = |sum: &mut [f64; N], terms: [f64; N]| (0..N).for_each(|i| sum[i] += terms[i]);
        let visit = |sums: &mut Vec<[f64; N]>, row, col, weight| {
            let (bin, terms) = term(row, col, weight);
            add(&mut sums[bin], terms);
        };
        let mut total = vec![[0.0; N]; bins];
        if bins > SHARED {
            self.for_each(|row, col, weight| visit(&mut total, row, col, weight));
        } else {
            for share in self.fold(|| vec![[0.0; N]; bins], visit) {
                total.iter_mut().zip(share).for_each(|(sum, terms)| add(sum, terms));
            }
        }
        total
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
