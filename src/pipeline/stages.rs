//! Runs the stages of a fit with K and L in order.

use super::allocate::{Share, allocate};
use super::collect::{Numbers, Solved, collect};
use super::job::Job;
use super::prepare::{Part, Prepared};
use super::refinement::{distribute, read_weights};
use super::settings::Refinement;
use crate::embed::Embedding;
use crate::error::Result;
use crate::fit::{Details, Fit};
use crate::network::{BipartiteNetwork, Signs, check_labels};
use crate::refine::{Labels, Path, Purpose, Search, Transformed, consensus, refined_from};
use crate::side::Both;

impl Job<'_> {
    /// The settings must have passed [`check`](Self::check).
    pub(crate) fn fit(self, network: &dyn BipartiteNetwork, counts: Both<usize>) -> Result<Fit> {
        if self.settings.has_known() {
            return self.fit_known(network, counts);
        }
        self.check_start(network)?;
        let is_refined = self.settings.refinement.is_some();
        let signs = if is_refined { Signs::NonNegative } else { self.signs() };
        self.with_prepared(network, signs, counts.rows.min(counts.cols), |prepared| {
            let prepared = if is_refined { prepared.sorted()? } else { prepared };
            let reads = is_refined.then(|| read_weights(&prepared, self.settings.weights));
            let reads = reads.transpose()?.unwrap_or_default();
            let shares = allocate(&prepared, &reads, counts, self.settings)?;
            self.solve(&prepared, &reads, shares, counts)
        })
    }

    /// The points of a plain fit, without its labels.
    pub(super) fn embedding(
        self,
        network: &dyn BipartiteNetwork,
        counts: Both<usize>,
    ) -> Result<Embedding> {
        self.with_prepared(network, self.signs(), counts.rows.min(counts.cols), |prepared| {
            let parts = prepared.parts.iter().zip(allocate(&prepared, &[], counts, self.settings)?);
            let embeddings = parts.map(|(part, share)| self.embed(&part.component, share.rank));
            Ok(prepared.embedding(embeddings.collect::<Result<_>>()?, Part::unsorted))
        })
    }

    /// Fails unless the user's starting labels, if there are any, are as many as the nodes.
    pub(crate) fn check_start(self, network: &dyn BipartiteNetwork) -> Result<()> {
        let Some(Refinement::Labels(labels)) = &self.settings.refinement else { return Ok(()) };
        check_labels(network.shape(), Both::new(|side| labels[side].len()))
    }

    /// Fits each component with its share of the `counts`. A plain fit does not use the weights as they were read.
    pub(crate) fn solve(
        self,
        prepared: &Prepared,
        reads: &[Transformed<'_>],
        mut shares: Vec<Share>,
        counts: Both<usize>,
    ) -> Result<Fit> {
        let refinement = self.settings.refinement.as_ref();
        let reads = refinement.map_or(&[][..], |_| reads);
        let starts = match refinement {
            Some(Refinement::Labels(labels)) => distribute(prepared, labels, counts, &mut shares)?,
            _ => vec![None; shares.len()],
        };
        let solve = |(i, (part, share)): (usize, (&Part, Share))| {
            let Some(read) = reads.get(i) else {
                let (embedding, labels) = self.algorithm_1(&part.unsorted().component, share)?;
                return Ok((Solved::new((prepared, part), None, part.sort(labels))?, embedding));
            };
            self.refine((prepared, part), read, share, starts[i].as_ref())
        };
        let (solved, embeddings) =
            prepared.parts.iter().zip(shares).enumerate().map(solve).collect::<Result<_>>()?;
        let details = Details {
            requested: Some(counts),
            reading: prepared.reading(reads),
            ..Details::default()
        };
        let is_joint = self.settings.joint && refinement.is_none();
        let numbers = if is_joint { Numbers::Joint } else { Numbers::ByAppearance };
        collect(
            prepared,
            (solved, prepared.embedding(embeddings, Part::unsorted)),
            details,
            numbers,
        )
    }

    /// Refines the user's labels if there is such a `start`, and otherwise searches.
    fn refine(
        self,
        (prepared, part): (&Prepared, &Part),
        read: &Transformed<'_>,
        Share { counts, rank }: Share,
        start: Option<&Labels>,
    ) -> Result<(Solved, Embedding)> {
        let runs = self.settings.runs();
        let embedding = self.embed(&part.unsorted().component, rank)?;
        let (estimates, _) = if let Some(start) = start {
            consensus(runs, read, |seed| Ok((refined_from(read, start, counts, seed)?, ())))?
        } else {
            let search = Search::new(read, counts, Purpose::Labelling)?;
            consensus(runs, read, |seed| {
                let (path, own) =
                    (Path::new(&search, seed)?, self.cluster(&embedding, counts, seed)?);
                Ok((path.refined(counts, Some(part.sort(own)))?, ()))
            })?
        };
        Ok((Solved::refined((prepared, part), read, estimates)?, embedding))
    }

    /// The weights that the embedder takes.
    fn signs(self) -> Signs {
        if self.embedder.accepts_negative_weights() { Signs::Any } else { Signs::NonNegative }
    }
}
