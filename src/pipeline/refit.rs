//! A fit that goes on from a model.

use std::collections::HashMap;

use nalgebra::DMatrix;

use super::BiScore;
use super::collect::{Numbers, Solved, collect};
use super::prepare::{Part, Scope};
use crate::embed::Embedding;
use crate::error::{Result, ensure};
use crate::fit::{Details, Fit};
use crate::model::Model;
use crate::network::{BipartiteNetwork, Signs};
use crate::refine::{NO_LABEL, Rule, Transformed, Weights, continued};
use crate::side::{Both, Side};

/// Up to this many edges, a node keeps its label while the model still predicts it. In so small a network, each further
/// step of EM draws light nodes together, whatever their edges say.
const FEW_EDGES: usize = 1 << 12;

impl Model {
    /// Fits `network`, such as next month's data, going on from this model. The communities keep their numbers, and
    /// most nodes their labels. A new fit would find other borders, and number them afresh.
    ///
    /// Nodes are matched by name if the model and the network both have names, and else by position. Either side may
    /// have new nodes, which get a label, and may lack old ones. A node stays unassigned if it has no edge, or if no
    /// path leads from it to one that the model has labelled. A community can end up empty, but none is added.
    ///
    /// This takes a few steps of [refinement](crate::Pipeline::refined), with the weights read as the model's were. So
    /// the result is a refined fit, without points. Up to 4,096 edges, a node stays put, with a posterior of 1, as long as this
    /// model still predicts its label. In a larger network, a node near a border can move even if its edges are the same,
    /// and more do where the model is that of a plain fit. To hold the borders still, use [`predict_all`](Self::predict_all).
    ///
    /// # Errors
    ///
    /// A weight is negative or not finite, only `network` has names, or none of the model's labelled nodes has an edge.
    ///
    /// # Complexity
    ///
    /// Some twenty passes over the edges, and no SVD.
    ///
    /// ```
    /// use biscore::{BiScore, input};
    ///
    /// let may = input::edges([("ann", "chess", 9), ("ann", "go", 7), ("bo", "polo", 8), ("bo", "go", 1)])?;
    /// let model = BiScore::new(2, 2).refined().fit(&may)?.model(&may)?;
    ///
    /// let june = input::edges([("cy", "polo", 9), ("cy", "golf", 6), ("bo", "polo", 7), ("ann", "chess", 8)])?;
    /// let fit = model.refit(&june)?;
    /// assert_eq!(["ann", "bo", "cy"].map(|name| fit.rows().label_of(name)), [Some(0), Some(1), Some(1)]);
    /// assert_eq!(fit.cols().label_of("golf"), fit.cols().label_of("polo"));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn refit(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<Fit> {
        refit(self, &network)
    }
}

fn refit(model: &Model, network: &dyn BipartiteNetwork) -> Result<Fit> {
    let (places, counts) = (Both::try_new(|side| places(model, network, side))?, model.counts());
    let label = |side, place: Option<usize>| model.labels(side)[place?];
    let labels = Both::new(|side| {
        places[side].iter().map(|&place| label(side, place).unwrap_or(NO_LABEL)).collect()
    });
    let scope = Scope::Joined { anchors: &labels, with_large: false, with_isolated: false };
    BiScore::new(1, 1).run(|job| {
        job.with_scope(network, Signs::NonNegative, scope, |prepared| {
            let prepared = prepared.sorted()?;
            let (part, weights) = (
                &prepared.parts[0],
                model.rules(Side::Row).first().map_or(Weights::Counts, Rule::weights),
            );
            let read = Transformed::without_outliers(&part.component)?.transformed(weights)?;
            let (mut labels, mut groups) = (part.restrict(&labels), Both::default());
            let (is_small, mut confirmed) =
                (part.component.packed.edges() <= FEW_EDGES, labels.clone());
            for side in Side::BOTH {
                let places: Vec<_> =
                    part.nodes(side.other()).map(|node| places[side.other()][node]).collect();
                let own = &mut labels[side];
                let found = predicted(model, (part, side), &places, |node| {
                    is_small || own[node] == NO_LABEL
                })?;
                for ((label, confirmed), found) in
                    own.iter_mut().zip(&mut confirmed[side]).zip(found)
                {
                    *confirmed = if *label == found { found } else { NO_LABEL };
                    *label = if *label == NO_LABEL { found } else { *label };
                }
                groups[side] = Rule::groups(model.rules(side), &places);
            }
            let mut estimates = continued(&read, &labels, groups, counts)?;
            Side::BOTH
                .into_iter()
                .filter(|_| is_small)
                .for_each(|side| estimates[side].pin(&confirmed[side]));
            let solved = vec![Solved::refined((&prepared, part), &read, estimates)?];
            let [rows, cols] = Side::BOTH.map(|side| DMatrix::zeros(prepared.shape[side], 0));
            let details = Details { reading: prepared.reading(&[read]), ..Details::default() };
            collect(
                &prepared,
                (solved, Embedding::new(rows, cols, Vec::new())),
                details,
                Numbers::Kept(counts),
            )
        })
    })
}

/// The label that the model predicts for each node on one side of a `part` that `is_wanted`, if it has a neighbour there.
/// A whole side may be new, as next month's documents are. `places` are those of the other side's nodes.
fn predicted(
    model: &Model,
    (part, side): (&Part, Side),
    places: &[Option<usize>],
    is_wanted: impl Fn(usize) -> bool,
) -> Result<Vec<usize>> {
    let (packed, mut edges) = (&part.component.packed, vec![Vec::new(); part.len(side)]);
    if (0..edges.len()).any(&is_wanted) {
        packed.for_each(|row, col, weight| {
            let (node, neighbor) = side.orient((row, col));
            let place = places[neighbor].filter(|_| is_wanted(node));
            edges[node].extend(place.map(|place| (place, f64::from(weight) * packed.scale())));
        });
    }
    let label = |edges: Vec<_>| match edges.is_empty() {
        true => Ok(NO_LABEL),
        false => Ok(model.predict(side, edges)?.community().unwrap_or(NO_LABEL)),
    };
    edges.into_iter().map(label).collect()
}

/// For each node of one side of `network`, its number in the model, if it has one.
fn places(model: &Model, network: &dyn BipartiteNetwork, side: Side) -> Result<Vec<Option<usize>>> {
    let (nodes, fitted) = (side.pick(network.shape()), model.labels(side).len());
    let Some(names) = network.names(side).filter(|names| names.len() == nodes) else {
        return Ok((0..nodes).map(|node| (node < fitted).then_some(node)).collect());
    };
    let known = model.names(side);
    ensure!(
        known.is_some(),
        "the model's {side}s have no names; to match them by position, pass the new network's `matrix()`"
    );
    let index: HashMap<&String, usize> = known.into_iter().flatten().zip(0..).collect();
    Ok(names.iter().map(|name| index.get(name).copied()).collect())
}
