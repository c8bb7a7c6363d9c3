//! From a network to its tree.

use std::cmp::Reverse;

use nalgebra::DMatrix;

use super::bisect::bisect;
use super::dendrogram::{Dendrogram, ranges};
use super::result::Tree;
use crate::embed::Ratios;
use crate::error::Result;
use crate::network::{BipartiteNetwork, Signs};
use crate::pipeline::{Job, Pipeline, Prepared, Solved, collect, read_weights};
use crate::refine::{Lineage, Nested, nest};
use crate::side::{Both, Side};
use crate::support::renumber;

/// What a pipeline from [`Pipeline::hierarchy`] has in place of K and L.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hierarchy;

impl Pipeline<Ratios> {
    /// Finds communities at every level, with no K or L. `fit` returns a [`Tree`], which has an
    /// example.
    ///
    /// A [refined](Self::refined) model with plenty of communities is pruned of those that do not
    /// pay, by the score of [`select`](Self::select). That is the finest level, and merging it gives
    /// the tree. The main level is then chosen for each component:
    ///
    /// | what the gains look like | main level |
    /// |---|---|
    /// | nothing stands out from noise, or only hubs do | one community |
    /// | a cliff: the last community gains far more than its price, the next nothing | that block model |
    /// | they fade smoothly, as in most real networks | the peak of modularity or the elbow of information, whichever is finer |
    ///
    /// Of the settings, [`rank`](Self::rank), [`clusterer`](Self::clusterer) and
    /// [`refined`](Self::refined) play no part.
    ///
    /// # Complexity
    ///
    /// About that of a refined fit with 16 communities a side. The finest level has up to about 48 a
    /// component, or up to 192 where they are very clear.
    pub fn hierarchy() -> Pipeline<Ratios, Hierarchy> {
        Self::new(1, 1).with_counts(Hierarchy)
    }
}

impl Pipeline<Ratios, Hierarchy> {
    /// Finds the tree of `network`. Nodes without edges and stray [components](crate::Components) are
    /// left unassigned, and there may be any number of others.
    ///
    /// # Errors
    ///
    /// There is no edge; a weight is negative or not finite; a setting is out of range; the SVD does
    /// not converge; or the [callback](Self::on_progress) asked to stop.
    pub fn fit(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<Tree> {
        self.run(|job| {
            job.with_prepared(&network, Signs::NonNegative, usize::MAX, |prepared| {
                build(job, &prepared)
            })
        })
    }
}

fn build(job: Job<'_>, prepared: &Prepared) -> Result<Tree> {
    let (mut solved, mut limbs) = (Vec::new(), Both::<Vec<Limb>>::default());
    for (part, read) in prepared.parts.iter().zip(read_weights(prepared, job.settings.weights)?) {
        let Nested { main, lineages, points } = nest(&read, job.settings.runs())?;
        let counts = Both::new(|side| renumber(&mut main[side].posteriors.labels()));
        let leaves = Both::new(|side| lineages[side].leaves.clone());
        let mut scores = prepared.typicality(read.component(), &leaves);
        for side in Side::BOTH {
            let mut limb = Limb::new(&lineages[side], counts[side], &points[side]);
            limb.order.iter_mut().for_each(|node| *node = part.node(side, *node as usize) as u32);
            limbs[side].push(Limb { typicality: std::mem::take(&mut scores[side]), ..limb });
        }
        let embedding = job.embed(&part.component, counts.rows.min(counts.cols))?;
        solved.push(Solved::refined(prepared, embedding, read, main));
        part.component.forget();
    }
    let sides = Both::new(|side| join(prepared, side, &limbs[side]));
    Ok(Tree { main: collect(prepared, solved, false)?, sides })
}

/// The levels that a cut can lie between. Every cut of one comes before any of the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Depth {
    ToMain,
    ToFinest,
    Below,
}

/// One side of one component.
struct Limb {
    order: Vec<u32>,
    /// In order, each with its gain. Within a depth the gains never rise.
    cuts: Vec<(usize, Depth, f64)>,
    typicality: Vec<f32>,
}

impl Limb {
    fn new(Lineage { leaves, splits }: &Lineage, main: usize, points: &DMatrix<f64>) -> Self {
        let mut order: Vec<u32> = (0..leaves.len() as u32).collect();
        order.sort_by_key(|&node| leaves[node as usize]);
        let mut cuts: Vec<(usize, Depth, f64)> = Vec::new();
        for (count, &(leaf, gain)) in (2..).zip(splits) {
            let depth = if count <= main { Depth::ToMain } else { Depth::ToFinest };
            let most = cuts.last().filter(|last| last.1 == depth).map_or(f64::MAX, |last| last.2);
            let place = order.partition_point(|&node| leaves[node as usize] < leaf);
            cuts.push((place, depth, gain.min(most)));
        }
        let finest = ranges(cuts.iter().map(|cut| cut.0), 0..order.len());
        let below = bisect(points, &mut order, finest.into_iter());
        cuts.extend(below.into_iter().map(|(place, gain)| (place, Depth::Below, gain)));
        Self { order, cuts, typicality: Vec::new() }
    }
}

/// The components part first, the largest leading. Then the cuts that gain most come first.
fn join(prepared: &Prepared, side: Side, limbs: &[Limb]) -> Dendrogram {
    let mut by_size: Vec<&Limb> = limbs.iter().collect();
    by_size.sort_by_key(|limb| Reverse(limb.order.len()));
    let (mut order, mut cuts, mut within) = (Vec::new(), Vec::new(), Vec::new());
    for limb in by_size {
        let start = order.len();
        cuts.extend((start > 0).then_some(start as u32));
        within.extend(limb.cuts.iter().map(|&(place, depth, gain)| (start + place, depth, gain)));
        order.extend_from_slice(&limb.order);
    }
    within.sort_by(|a, b| a.1.cmp(&b.1).then(b.2.total_cmp(&a.2)));
    let finest = limbs.len() + within.partition_point(|cut| cut.1 < Depth::Below);
    cuts.extend(within.iter().map(|cut| cut.0 as u32));
    let typicality = match prepared.rosters[side] {
        Some(_) => prepared.gather(side, limbs.iter().map(|limb| &limb.typicality[..])),
        None => Vec::new(),
    };
    Dendrogram { order, cuts, components: limbs.len(), finest, typicality }
}
