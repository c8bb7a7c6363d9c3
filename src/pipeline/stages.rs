//! Runs the stages in order.

use nalgebra::DMatrix;

use super::allocate::{Share, allocate};
use super::collect::{Solved, collect};
use super::prepare::Prepared;
use super::refinement::{distribute, read_weights};
use super::settings::{Refinement, Settings};
use crate::embed::{Component, Embedding, SpectralEmbedder};
use crate::error::{Result, ensure};
use crate::fit::Fit;
use crate::linalg::Input;
use crate::network::{BipartiteNetwork, Roster, Signs};
use crate::progress::Stage;
use crate::refine::{Labels, Path, Purpose, Search, Transformed, consensus};
use crate::side::{Both, Side};
use crate::support::parallel;
use crate::team::digest;

/// What to do for want of a number of communities.
pub(crate) const NO_K: &str = "if you have no number, take `community_count()` of each side of `BiScore::hierarchy().fit(..)?.main()`";

/// Far more than help. Every run's posteriors are kept until the last has ended.
const MAX_RUNS: usize = 1000;

/// A pipeline without its type parameter, so that the stages are compiled once.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) embedder: &'a dyn SpectralEmbedder,
    pub(crate) settings: &'a Settings,
}

impl Job<'_> {
    /// `chosen` gives each component's communities, if they have been chosen already.
    pub(crate) fn fit(
        self,
        network: &dyn BipartiteNetwork,
        counts: Both<usize>,
        chosen: Option<&[Both<usize>]>,
    ) -> Result<Fit> {
        let Settings { rank, joint, refinement, weights, .. } = self.settings;
        if chosen.is_none() {
            self.check(counts)?;
        }
        ensure!(
            self.settings.consensus.is_none() || refinement.is_some(),
            "`consensus` needs a refined fit or a tree"
        );
        let is_signed = self.embedder.accepts_negative_weights() && refinement.is_none();
        let signs = if is_signed { Signs::Any } else { Signs::NonNegative };
        self.with_prepared(network, signs, counts.rows.min(counts.cols), |prepared| {
            let reads =
                if refinement.is_some() { read_weights(&prepared, *weights)? } else { Vec::new() };
            let mut shares = match chosen {
                Some(chosen) => prepared
                    .parts
                    .iter()
                    .zip(chosen)
                    .map(|(p, &c)| Share::of(p, c, *rank))
                    .collect(),
                None => allocate(&prepared, &reads, counts, self.settings)?,
            };
            let mut given = Vec::new();
            if let Some(Refinement::Labels(labels)) = refinement {
                given = distribute(&prepared, labels, counts, &mut shares)?;
            }
            let mut given = given.into_iter();
            let mut reads = reads.into_iter();
            let solved = (prepared.parts.iter().zip(shares)).map(|(part, share)| {
                self.solve((&prepared, &part.component), share, reads.next(), given.next())
            });
            let solved = solved.collect::<Result<_>>()?;
            let fit = collect(&prepared, solved, *joint && refinement.is_none())?;
            Ok(Fit { requested: counts, ..fit })
        })
    }

    fn check(self, counts: Both<usize>) -> Result<()> {
        let (Settings { rank, joint, .. }, (k, l)) = (self.settings, counts.pair());
        ensure!(
            k > 0 && l > 0,
            "K = {k} and L = {l}, but each side needs at least one community; {NO_K}"
        );
        ensure!(!joint || k == l, "joint clustering needs K = L, but K = {k} and L = {l}");
        ensure!(
            self.settings.weights.is_none() || self.settings.refinement.is_some(),
            "`weights_as` needs a refined fit; a plain one takes the weights as they are"
        );
        ensure!(
            k.min(l) > 1 || k == l || rank.is_some(),
            "with K = {k} and L = {l} there is only one singular vector, and no ratio to cluster; \
             use more with `.rank({})`",
            k.max(l)
        );
        Ok(())
    }

    /// Checks and packs the network, which may have up to `limit` components, and passes it on.
    pub(crate) fn with_prepared<R: Send>(
        self,
        network: &dyn BipartiteNetwork,
        signs: Signs,
        limit: usize,
        f: impl FnOnce(Prepared) -> Result<R> + Send,
    ) -> Result<R> {
        let Settings { accuracy, components, observer, .. } = self.settings;
        let tolerance = accuracy.tolerance;
        ensure!(
            tolerance > 0.0 && tolerance < 1.0,
            "the tolerance is {tolerance}; it must be between 0 and 1"
        );
        ensure!(self.settings.rank != Some(0), "the rank must be at least 1");
        ensure!(accuracy.max_iterations > 0, "`max_iterations` must be at least 1");
        if let Some(runs) = self.settings.consensus {
            ensure!(
                (1..=MAX_RUNS).contains(&runs),
                "a consensus needs from 1 to {MAX_RUNS} runs, not {runs}"
            );
        }
        let rosters = Both::new(|side| Roster::of(network, side));
        let crew = observer.crew.as_ref();
        if let Some(crew) = crew {
            crew.agree("the shape", format_args!("{} x {}", network.shape().0, network.shape().1))?;
            crew.agree("the nodes' names", digest(Side::BOTH.map(|side| network.names(side))))?;
        }
        Input::with(network, signs, crew, |input| {
            // A team exchanges its messages on the caller's thread.
            parallel::enter(if crew.is_some() { 0 } else { input.stored() }, || {
                let wrap = |packed| Component::new(packed, *accuracy, observer.clone());
                f(Prepared::new((input, rosters), *components, limit, wrap)?)
            })
        })
    }

    /// The fit is refined if the weights have been `read`. `given` are the user's labels to refine.
    fn solve(
        self,
        (prepared, component): (&Prepared, &Component),
        share: Share,
        read: Option<Transformed<'_>>,
        given: Option<Labels>,
    ) -> Result<Solved> {
        let embedding = self.embed(component, share.rank)?;
        component.forget();
        let spectral = |seed| self.cluster(&embedding, share.counts, seed);
        let Some(read) = read else {
            let labels = spectral(self.settings.seed)?;
            let typicality = prepared.typicality(component, &labels)?;
            return Ok(Solved::plain(embedding, labels, typicality));
        };
        let start = |seed| given.clone().map_or_else(|| spectral(seed), Ok);
        let search = Search::new(&read, share.counts, Purpose::Labelling)?;
        let (estimates, _) = consensus(self.settings.runs(), component, |seed| {
            Ok((Path::new(&search, seed)?.refined(share.counts, Some(start(seed)?))?, ()))
        })?;
        Solved::refined(prepared, embedding, read, estimates)
    }

    pub(crate) fn embed(self, component: &Component, rank: usize) -> Result<Embedding> {
        let embedding = self.embedder.embed(component, rank)?;
        for side in Side::BOTH {
            let (points, nodes) = (embedding.points[side].nrows(), side.pick(component.shape()));
            ensure!(points == nodes, "the embedder gave {points} points for {nodes} {side}s");
        }
        Ok(embedding)
    }

    fn cluster(
        self,
        embedding: &Embedding,
        counts: Both<usize>,
        seed: u64,
    ) -> Result<Both<Vec<usize>>> {
        let Both { rows, cols } = &embedding.points;
        self.settings.observer.report(Stage::Clustering, 0, Some(2))?;
        let labels = if self.settings.joint {
            let n = rows.nrows();
            let stacked = |i, axis| if i < n { rows[(i, axis)] } else { cols[(i - n, axis)] };
            let points = DMatrix::from_fn(n + cols.nrows(), rows.ncols(), stacked);
            let mut labels = self.label(&points, counts.rows.min(counts.cols), seed)?;
            Both { cols: labels.split_off(n), rows: labels }
        } else {
            let work = 100 * rows.len().min(cols.len());
            let both = parallel::join(
                work,
                || self.label(rows, counts.rows, seed),
                || self.label(cols, counts.cols, seed),
            );
            Both::from(both).transpose()?
        };
        self.settings.observer.report(Stage::Clustering, 2, Some(2))?;
        Ok(labels)
    }

    fn label(self, points: &DMatrix<f64>, count: usize, seed: u64) -> Result<Vec<usize>> {
        let nodes = points.nrows();
        if count == 1 {
            return Ok(vec![0; nodes]);
        }
        ensure!(points.ncols() > 0, "the points have no coordinates; use `.rank(2)` or more");
        let labels = self.settings.clusterer.cluster(points, count, seed)?;
        ensure!(
            labels.len() == nodes,
            "the clusterer gave {} labels for {nodes} points",
            labels.len()
        );
        let largest = labels.iter().copied().max().unwrap_or(0);
        ensure!(
            largest < count,
            "the clusterer gave the label {largest} when asked for {count} clusters"
        );
        Ok(labels)
    }
}
