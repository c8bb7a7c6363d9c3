//! A fit that goes on from a model.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use nalgebra::DMatrix;

use super::BiScore;
use super::collect::{Numbers, Solved, collect};
use super::job::Job;
use super::prepare::{Part, Prepared, Scope};
use crate::embed::Embedding;
use crate::error::Result;
use crate::fit::{Details, Fit};
use crate::model::{Model, Prediction, checksum_term};
use crate::network::{BipartiteNetwork, Signs, checked_edges};
use crate::progress::{Progress, Stage};
use crate::refine::{Labels, NO_LABEL, Rule, Transformed, Weights, continued};
use crate::side::{Both, Side};
use crate::support::parallel;

impl Model {
    /// Fits `network`, such as next month's data, going on from this model. The communities keep their numbers, and
    /// most nodes their labels. A new fit would find other borders, and number them afresh.
    ///
    /// Nodes are matched by name, or by position if `network` has no names. Either side may have new nodes, which get a
    /// label, and may lack old ones. A node stays unassigned if it has no edge, or if no path leads from it to one that
    /// the model has labelled. A community can end up empty, but none is added. Instead, the summary counts the new or
    /// changed nodes that fit no community: those whose [typicality](Prediction::typicality) is under 0.01.
    ///
    /// A node keeps its label if its edges are the same, or if this model still predicts that label. The others are placed
    /// by a few steps of EM, with the weights read as the model read them. The result has posteriors, but no points.
    ///
    /// # Errors
    ///
    /// A weight is negative or not finite; only `network` has names; only the model has, and `network` has fewer nodes; or none of
    /// the model's labelled nodes has an edge.
    ///
    /// # Complexity
    ///
    /// A [prediction](Self::predict) for each node that has changed, some twenty passes over the edges, and no SVD.
    ///
    /// ```
    /// use biscore::{BlockModel, input};
    ///
    /// let may = input::edges([("ann", "chess", 9), ("ann", "go", 7), ("bo", "polo", 8), ("bo", "go", 1)])?;
    /// let model = BlockModel::new(2, 2).fit(&may)?.model(&may)?;
    ///
    /// let june = input::edges([("cy", "polo", 9), ("cy", "golf", 6), ("bo", "polo", 7), ("ann", "chess", 8)])?;
    /// let fit = model.refit(&june)?;
    /// assert_eq!(["ann", "bo", "cy"].map(|name| fit.rows().label_of(name)), [Some(0), Some(1), Some(1)]);
    /// assert_eq!(fit.cols().label_of("golf"), fit.cols().label_of("polo"));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn refit(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<Fit> {
        BiScore::new(1, 1).run(|job| refit(job, self, &network))
    }

    /// As [`refit`](Self::refit), with a `callback` that can cancel it, as in [`on_progress`](crate::Pipeline::on_progress).
    ///
    /// # Errors
    ///
    /// As for [`refit`](Self::refit), or the callback asked to stop.
    pub fn refit_with_progress(
        &self,
        network: &(impl BipartiteNetwork + ?Sized),
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Result<Fit> {
        BiScore::new(1, 1).on_progress(callback).run(|job| refit(job, self, &network))
    }
}

/// What the model says of the nodes on one side of the new network.
struct Start {
    /// Each node's number in the model.
    places: Vec<Option<usize>>,
    /// Its old label, or else the predicted one.
    labels: Vec<usize>,
    /// Its old label if it keeps that.
    held: Vec<usize>,
    /// The nodes that fit no community.
    atypical: usize,
}

fn refit(job: Job<'_>, model: &Model, network: &dyn BipartiteNetwork) -> Result<Fit> {
    // A bare matrix can stand for a named network that has grown, but it cannot say which nodes have gone.
    let may_differ = |side: Side| {
        model.names(side).is_none() || side.pick(network.shape()) > model.labels(side).len()
    };
    let places = Both::try_new(|side| model.places(network, side, may_differ(side)))?;
    let starts = Both::try_new(|side| Start::new(job, model, network, side, &places))?;
    // Communities that have weight between them stay in one part, even if the new network no longer joins them.
    let (groups, members) = model.linked_communities();
    let anchors: Labels = Both::new(|side| {
        let group = |place: &Option<usize>| Some(groups[side][model.labels(side)[(*place)?]?]);
        places[side].iter().map(|place| group(place).unwrap_or(NO_LABEL)).collect()
    });
    let scope = Scope::Joined {
        anchors: &anchors,
        with_large: false,
        with_isolated: false,
        is_whole: false,
    };
    job.with_scope(network, Signs::NonNegative, scope, |prepared| {
        let (prepared, mut solved, mut reads) = (&prepared.sorted()?, Vec::new(), Vec::new());
        for part in &prepared.parts {
            let own = part.restrict(&anchors);
            let own: BTreeSet<usize> = own.rows.into_iter().chain(own.cols).collect();
            let communities = Both::new(|side| {
                let groups = own.iter().filter_map(|&group| members.get(group));
                let all: BTreeSet<usize> = groups.flat_map(|group| &group[side]).copied().collect();
                Vec::from_iter(all)
            });
            let (found, read) = continue_part(model, (prepared, part), &starts, communities)?;
            solved.push(found);
            reads.push(read);
        }
        let [rows, cols] = Side::BOTH.map(|side| DMatrix::zeros(prepared.shape[side], 0));
        let atypical = Some(Both::new(|side| starts[side].atypical)).filter(|n| n.pair() != (0, 0));
        let details = Details { reading: prepared.reading(&reads), atypical, ..Details::default() };
        let embedding = Embedding::new(rows, cols, Vec::new());
        collect(prepared, (solved, embedding), details, Numbers::Kept(model.counts()))
    })
}

/// Fits one part in these `communities` of the model, which are in increasing order.
fn continue_part<'a>(
    model: &Model,
    (prepared, part): (&Prepared, &'a Part),
    starts: &Both<Start>,
    communities: Both<Vec<usize>>,
) -> Result<(Solved, Transformed<'a>)> {
    let local = |side: Side, labels: &[usize]| -> Vec<usize> {
        let local = |node: usize| communities[side].binary_search(&labels[node]);
        part.nodes(side).map(|node| local(node).unwrap_or(NO_LABEL)).collect()
    };
    let places: Both<Vec<_>> =
        Both::new(|side| part.nodes(side).map(|node| starts[side].places[node]).collect());
    let rules = Both::new(|side| model.rules_among(side, &places[side.other()]));
    let all = || rules.rows.iter().chain(&rules.cols);
    let reading = all().next().map_or((Weights::Counts, None), |rule| rule.reading());
    let read = Transformed::like(
        &part.component,
        reading,
        all().any(|rule| !rule.limits.marks.is_empty()),
    )?;
    let labels = Both::new(|side| local(side, &starts[side].labels));
    let groups = Both::new(|side| Rule::groups(&rules[side], &places[side.other()]));
    let mut estimates =
        continued(&read, &labels, groups, Both::new(|side| communities[side].len()))?;
    for side in Side::BOTH {
        // Only a node that EM would move loses its posterior.
        let (mut held, found) =
            (local(side, &starts[side].held), estimates[side].posteriors.labels());
        held.iter_mut()
            .zip(found)
            .filter(|(held, found)| **held == *found)
            .for_each(|node| *node.0 = NO_LABEL);
        estimates[side].pin(&held);
    }
    let solved = Solved::refined((prepared, part), &read, estimates)?;
    Ok((Solved { numbers: Some(communities), ..solved }, read))
}

impl Start {
    fn new(
        job: Job<'_>,
        model: &Model,
        network: &dyn BipartiteNetwork,
        side: Side,
        places: &Both<Vec<Option<usize>>>,
    ) -> Result<Self> {
        /// The nodes that are predicted between two reports.
        const BATCH: usize = 4096;
        let for_each = |visit: &mut dyn FnMut(usize, usize, f64)| {
            checked_edges(network, Signs::NonNegative, |row, col, weight| {
                let (node, neighbor) = side.orient((row, col));
                visit(node, places[side.other()][neighbor].unwrap_or(usize::MAX), weight);
            })
        };
        let (places, mut checksums) = (places[side].clone(), vec![0.0; places[side].len()]);
        for_each(&mut |node, neighbor, weight| checksums[node] += checksum_term(neighbor, weight))?;
        let old = |node: usize| model.labels(side)[places[node]?];
        let is_same = |node: usize| {
            old(node)
                .and(places[node])
                .is_some_and(|own| model.has_same_edges(side, own, checksums[node]))
        };
        let mut edges: Vec<_> =
            (0..places.len()).map(|node| (!is_same(node)).then(Vec::new)).collect();
        for_each(&mut |node, neighbor, weight| {
            edges[node].iter_mut().for_each(|edges| edges.push((neighbor, weight)));
        })?;
        let mut labels: Vec<usize> =
            (0..places.len()).map(|node| old(node).unwrap_or(NO_LABEL)).collect();
        let (mut held, mut atypical) = (labels.clone(), 0);
        for nodes in parallel::ranges(places.len(), BATCH) {
            job.settings.observer.report(Stage::Refining, nodes.start / BATCH, None)?;
            let predict = |node: usize| {
                edges[node].as_ref().map(|own| model.predict(side, own.iter().copied()))
            };
            for (node, new) in nodes.clone().zip(parallel::map(1000 * nodes.len(), nodes, predict))
            {
                let Some(new): Option<Prediction> = new.transpose()? else { continue };
                atypical += usize::from(new.typicality().is_some_and(|share| share < 0.01));
                held[node] = if new.community() == old(node) { held[node] } else { NO_LABEL };
                labels[node] = old(node).or(new.community()).unwrap_or(NO_LABEL);
            }
        }
        Ok(Self { places, labels, held, atypical })
    }
}
