//! A connected network as an embedder sees it.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use nalgebra::DMatrix;

use crate::error::{Result, ensure};
use crate::linalg::{Accuracy, Operator, Packed, Signal, Svd, product, rough_svd, truncated_svd};
use crate::network::{BipartiteNetwork, check_factor};
use crate::progress::Observer;
use crate::side::{Both, Side};

/// Which matrix is decomposed. D and E are the diagonal matrices of the rows' and the columns'
/// weighted degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scaling {
    /// The weights A themselves.
    #[default]
    Raw,
    /// D<sup>-1/2</sup> A E<sup>-1/2</sup>.
    Normalized,
    /// The regularised Laplacian: as `Normalized`, with each side's mean degree added to its
    /// degrees. Its vectors settle neither on hubs, as those of A do, nor on dangling chains.
    Regularized,
}

impl Scaling {
    /// The diagonal that multiplies the weights of a side with these `degrees`.
    pub(crate) fn factors(self, degrees: &[f64]) -> Vec<f64> {
        let mean = degrees.iter().sum::<f64>() / degrees.len() as f64;
        let added = if self == Scaling::Regularized { mean } else { 0.0 };
        degrees.iter().map(|degree| (degree + added).sqrt().recip()).collect()
    }
}

/// One connected component of the network being fitted: every node has an edge, and the weights
/// are checked.
///
/// As a [`BipartiteNetwork`] it gives its shape, edges, degrees and fast products, with the weights rounded to
/// seven digits. In a [team](crate::Team), the edges are only this process's, and the rest is of the whole.
/// [`SpectralEmbedder`](super::SpectralEmbedder) has an example.
pub struct Component {
    pub(crate) packed: Packed,
    accuracy: Accuracy,
    pub(crate) observer: Observer,
    /// The widest decomposition so far of each matrix. It serves all lesser requests.
    known: Mutex<Vec<(Scaling, Arc<Svd>)>>,
}

impl Component {
    pub(crate) fn new(packed: Packed, accuracy: Accuracy, observer: Observer) -> Self {
        Self { packed, accuracy, observer, known: Mutex::default() }
    }

    /// The same nodes and settings, with other weights.
    pub(crate) fn reweighted(
        &self,
        f: impl Fn(usize, usize, f32) -> f32 + Send + Sync + 'static,
    ) -> Self {
        self.with(self.packed.reweighted(f))
    }

    /// Another network with the same settings.
    pub(crate) fn with(&self, packed: Packed) -> Self {
        Self::new(packed, self.accuracy, self.observer.clone())
    }

    /// The `rank` leading singular values and vectors, repeated and zero values included.
    ///
    /// # Errors
    ///
    /// `rank` is 0 or exceeds the shorter side; a degree to scale by is not positive; the solver
    /// does not converge within [`max_iterations`](crate::Pipeline::max_iterations).
    ///
    /// # Complexity
    ///
    /// Block Lanczos with thick restarts. Each iteration takes two passes over the edges and
    /// O(`rank`) passes over the shorter side. A repeated call reuses the result.
    pub fn svd(&self, scaling: Scaling, rank: usize) -> Result<Svd> {
        let limit = self.max_rank();
        ensure!((1..=limit).contains(&rank), "the rank must be from 1 to {limit}, not {rank}");
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let cached = known().iter().find_map(|(of, svd)| {
            (*of == scaling && svd.values.len() >= rank).then(|| Arc::clone(svd))
        });
        if let Some(svd) = cached {
            return Ok(svd.truncated(rank));
        }
        let svd = Arc::new(self.decompose(scaling, rank)?);
        known().retain(|entry| entry.0 != scaling);
        known().push((scaling, Arc::clone(&svd)));
        Ok(svd.truncated(rank))
    }

    /// A [`rough_svd`] of the weights, with each row and each column multiplied by one of `factors`. It takes
    /// at most that many `iterations`, if they are given.
    pub(crate) fn rough_svd(
        &self,
        factors: Both<Vec<f64>>,
        (rank, least): (usize, usize),
        signal: Signal<'_>,
        iterations: Option<usize>,
    ) -> Result<Svd> {
        /// For each 32 vectors of a large network. It moves a point far less than sampling noise does. More
        /// vectors take a longer basis, in which a faint one shows even before anything has converged.
        const TOLERANCE: f64 = 2e-2;
        // With fewer iterations, there would not be enough vectors to judge.
        let max_iterations = iterations.unwrap_or(self.accuracy.max_iterations).max(rank / 4 + 1);
        let mut accuracy = Accuracy { max_iterations, ..self.accuracy };
        if self.packed.is_large(rank) {
            accuracy.tolerance = accuracy.tolerance.max(TOLERANCE * (rank / 32).clamp(1, 8) as f64);
        }
        let operator = Operator { network: &self.packed, factors: Some(factors) };
        rough_svd(&operator, (rank, least), signal, accuracy, &self.observer)
    }

    /// Frees the decompositions kept for reuse.
    pub(crate) fn forget(&self) {
        self.known.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    pub(crate) fn max_rank(&self) -> usize {
        self.packed.shape().rows.min(self.packed.shape().cols)
    }

    fn decompose(&self, scaling: Scaling, rank: usize) -> Result<Svd> {
        let factors =
            (scaling != Scaling::Raw).then(|| Both::try_new(|side| self.factors(scaling, side)));
        let operator = Operator { network: &self.packed, factors: factors.transpose()? };
        let mut svd = truncated_svd(&operator, rank, self.accuracy, &self.observer)?;
        if scaling == Scaling::Raw {
            for value in &mut svd.values {
                *value = (*value * self.packed.scale()).min(f64::MAX);
            }
        }
        Ok(svd)
    }

    /// The diagonal that multiplies the packed weights on one side.
    pub(crate) fn factors(&self, scaling: Scaling, side: Side) -> Result<Vec<f64>> {
        let degrees = self.packed.degrees(side)?;
        // A node whose label is known takes part in a refined fit even without edges.
        let may_be_isolated = scaling == Scaling::Regularized;
        ensure!(
            degrees.iter().all(|&degree| degree > 0.0 || (degree == 0.0 && may_be_isolated)),
            "scaling by degree needs positive degrees, but a {side}'s weights sum to 0 or less"
        );
        Ok(scaling.factors(degrees))
    }
}

impl BipartiteNetwork for Component {
    fn shape(&self) -> (usize, usize) {
        self.packed.shape().pair()
    }

    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        let scale = self.packed.scale();
        self.packed.for_each(|row, col, weight| visit(row, col, f64::from(weight) * scale));
    }

    fn multiply(&self, side: Side, x: &DMatrix<f64>) -> Result<DMatrix<f64>> {
        check_factor(self.shape(), side, x)?;
        product(&self.packed, side, x, self.packed.scale())
    }
}

impl fmt::Debug for Component {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Component")
            .field("shape", &self.shape())
            .field("edges", &self.packed.edges())
            .finish_non_exhaustive()
    }
}
