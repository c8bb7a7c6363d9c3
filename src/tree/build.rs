//! From a network to its tree.

use std::cmp::Reverse;

use nalgebra::DMatrix;

use super::bisect::bisect;
use super::dendrogram::{Dendrogram, ranges};
use super::level::Levels;
use super::nesting::{Nesting, nestings};
use super::result::Tree;
use crate::embed::Ratios;
use crate::error::Result;
use crate::fit::Details;
use crate::network::{BipartiteNetwork, Signs};
use crate::pipeline::{Job, Pipeline, Prepared, Solved, collect, read_weights};
use crate::refine::{
    Estimate, Labels, Path, Purpose, Runs, Search, Transformed, consensus, count_labels,
};
use crate::side::{Both, Side};
use crate::significance::Significance;
use crate::support::renumber;

/// What a pipeline from [`Pipeline::hierarchy`] has in place of K and L.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hierarchy;

impl Pipeline<Ratios> {
    /// Finds communities at every level, with no K or L. `fit` returns a [`Tree`], which has an
    /// example.
    ///
    /// The tree is the whole path of a [refined](Self::refined) fit: many small communities, merged two at a time.
    /// Its finest level is the one with the best score, as [`select`](Self::select) defines it. The main level is
    /// chosen for each component:
    ///
    /// | the component | main level |
    /// |---|---|
    /// | fails the test of [`significance`](crate::significance) | one community |
    /// | is a block model of counts: its singular values, or the gains of its communities, end abruptly | the finest level |
    /// | any other, as most real networks | on each side, the K that keeps the most information over ∛K |
    ///
    /// One that passes the test has at least two communities. Where one is too small to test, the score decides
    /// whether it has any.
    ///
    /// Of the settings, [`rank`](Self::rank), [`clusterer`](Self::clusterer) and [`refined`](Self::refined) play
    /// no part, and [`regularized`](Self::regularized) changes only the main level's points and singular values.
    ///
    /// # Complexity
    ///
    /// About that of a refined fit. The finest level has up to 64 communities a side in each component, or about
    /// 200 where they are very clear.
    pub fn hierarchy() -> Pipeline<Ratios, Hierarchy> {
        Self::new(1, 1).with_counts(Hierarchy)
    }
}

impl Pipeline<Ratios, Hierarchy> {
    /// Finds the tree of `network`. Nodes without edges and small [components](crate::Components) are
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
    let (mut tests, mut embeddings, mut blocks) = (Vec::new(), Vec::new(), Vec::new());
    let reads = read_weights(prepared, job.settings.weights)?;
    for (part, read) in prepared.parts.iter().zip(&reads) {
        tests.push(Significance::of_component(read.component(), job.settings.seed)?);
        let Nested { main, nestings, points } =
            nest(read, job.settings.runs(), tests[tests.len() - 1])?;
        let counts = Both::new(|side| renumber(&mut main[side].posteriors.labels()));
        let leaves = Both::new(|side| nestings[side].leaves.clone());
        let (table, mut scores) = prepared.tabulate(part, Some(read), &leaves)?;
        let firsts = Both::new(|side| {
            let mut firsts = vec![usize::MAX; count_labels(&leaves[side])];
            let nodes = part.nodes(side).zip(&leaves[side]);
            nodes.for_each(|(node, &leaf)| firsts[leaf] = firsts[leaf].min(node));
            firsts
        });
        blocks.extend(table.iter().map(|(k, l, weight)| (firsts.rows[k], firsts.cols[l], weight)));
        for side in Side::BOTH {
            let mut limb = Limb::new(&nestings[side], counts[side], &points[side]);
            limb.order.iter_mut().for_each(|node| *node = part.node(side, *node as usize) as u32);
            limbs[side].push(Limb { typicality: std::mem::take(&mut scores[side]), ..limb });
        }
        embeddings.push(job.embed(&part.component, counts.rows.min(counts.cols))?);
        solved.push(Solved::refined((prepared, part), read, main)?);
    }
    let details = Details { reading: prepared.reading(&reads), ..Details::default() };
    Ok(Tree {
        main: collect(prepared, (solved, prepared.embedding(embeddings)), details, false)?,
        sides: Both::new(|side| join(prepared, side, &limbs[side])),
        significance: Some(Significance::of_components(prepared, &tests)),
        blocks: Some(blocks.into_iter().collect()),
    })
}

/// A component's communities at every level.
struct Nested {
    main: Both<Estimate>,
    nestings: Both<Nesting>,
    /// Where the nodes lie, which is all there is to go by below the finest level.
    points: Both<DMatrix<f64>>,
}

/// Finds the main level and the finest one, and nests them.
fn nest(read: &Transformed<'_>, runs: Runs, significance: Significance) -> Result<Nested> {
    let (component, search) =
        (read.component(), Search::new(read, (1, 1).into(), Purpose::Selection)?);
    let (main, mut all) = consensus(runs, component, |seed| {
        let path = Path::new(&search, seed)?;
        let Levels { main, finest } = Levels::new(&path, significance.is_significant())?;
        Ok((main, numbered(finest)))
    })?;
    // The run with the median number of finest communities speaks for them all.
    all.sort_by_cached_key(|run| run.rows.iter().max().copied());
    let labels = numbered(Both::new(|side| main[side].posteriors.labels()));
    let nestings = nestings(&component.packed, &labels, &all[all.len() / 2], search.unit())?;
    Ok(Nested { main, nestings, points: search.points()? })
}

/// Without the communities that no node prefers.
fn numbered(mut labels: Labels) -> Labels {
    renumber(&mut labels.rows);
    renumber(&mut labels.cols);
    labels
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
    fn new(Nesting { leaves, splits }: &Nesting, main: usize, points: &DMatrix<f64>) -> Self {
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
