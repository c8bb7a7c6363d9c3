//! Refinement as a stage of the pipeline: where its starts come from.

use std::sync::Arc;

use super::allocate::Share;
use super::prepare::{Part, Prepared};
use super::stages::Job;
use crate::embed::{Component, Ratios, Scaling, SpectralEmbedder, UnitRows};
use crate::error::{Result, ensure};
use crate::network::check_labels;
use crate::partition::Numbering;
use crate::refine::{Conclusion, Damping, Labels, NO_LABEL, Purpose, Refiner};
use crate::side::{Both, Side};

/// What refinement starts from.
#[derive(Clone)]
pub(crate) enum Start {
    Spectral,
    Labels(Arc<Both<Vec<Option<usize>>>>),
}

/// Refines `labels`, and unless they are the user's, two more starts.
pub(super) fn refine(
    job: Job<'_>,
    part: &mut Part,
    share: Share,
    labels: Labels,
    is_given: bool,
) -> Result<Both<Conclusion>> {
    let damping = Damping::apply(&mut part.component.packed);
    let mut starts = Vec::new();
    if !is_given && share.counts != (1, 1).into() {
        starts.extend(laplacian_starts(job, &part.component, share)?);
        part.component.forget();
    }
    starts.push(labels);
    let (network, settings) = (&part.component.packed, job.settings);
    let refiner = Refiner::new(
        network,
        damping,
        (&starts[0], Purpose::Labelling),
        &settings.observer,
        settings.seed,
    )?;
    refiner.refine(&starts, share.counts)
}

/// The labels from the unit rows and from the ratios of the regularised Laplacian.
pub(crate) fn laplacian_starts(
    job: Job<'_>,
    component: &Component,
    share: Share,
) -> Result<[Labels; 2]> {
    let start = |embedder: &dyn SpectralEmbedder| {
        job.cluster(&embedder.embed(component, share.rank)?, share.counts)
    };
    let scaling = Scaling::Regularized;
    Ok([start(&UnitRows { scaling })?, start(&Ratios { scaling })?])
}

/// Cuts the user's labels up by component, and gives each component room for those that it has.
pub(super) fn distribute(
    prepared: &Prepared,
    labels: &Both<Vec<Option<usize>>>,
    counts: Both<usize>,
    shares: &mut [Share],
) -> Result<Vec<Labels>> {
    let mut pieces = vec![Labels::default(); shares.len()];
    check_labels(prepared.shape.pair(), Both::new(|side| labels[side].len()))?;
    for side in Side::BOTH {
        let mut used = Vec::new();
        for (part, piece) in prepared.parts.iter().zip(&mut pieces) {
            let mut numbering = Numbering::default();
            let local = |node: usize| labels[side][node].map_or(NO_LABEL, |l| numbering.number(l));
            piece[side] = part.nodes(side).map(local).collect();
            if numbering.count() == 0 {
                piece[side].fill(0);
            }
            used.push(numbering.count().max(1));
        }
        let (total, limit) = (used.iter().sum::<usize>(), counts[side]);
        ensure!(
            total <= limit,
            "the starting labels make {total} {side} communities, but {limit} were asked for \
             (no community spans two components)"
        );
        let mut spare = limit - total;
        for (share, used) in shares.iter_mut().zip(used) {
            let extra = share.counts[side].saturating_sub(used).min(spare);
            spare -= extra;
            share.counts[side] = used + extra;
        }
    }
    Ok(pieces)
}
