//! A sample of the longer side of a long, thin table, such as a million respondents by a dozen items.
//!
//! The model has only a few numbers to fit, so the search loses nothing by the sample. The last steps
//! then give every node its posterior.

use super::labels::Labels;
use super::tuning::{FINE_FOR_SELECTION, LEAST_SAMPLED, SAMPLED_NODES};
use crate::embed::Component;
use crate::error::Result;
use crate::side::{Both, Side};
use crate::small::{EdgeList, sampled};

pub(super) struct Sample {
    /// Its weights, before they were packed again, are the packed ones of the whole.
    pub(super) component: Component,
    pub(super) side: Side,
    nodes: Vec<u32>,
}

impl Sample {
    /// `None` unless a sample would do to find `communities` communities.
    pub(super) fn draw(whole: &Component, communities: Both<usize>) -> Result<Option<Self>> {
        let (network, shape) = (&whole.packed, whole.packed.shape());
        let side = if shape.rows >= shape.cols { Side::Row } else { Side::Col };
        let (long, short) = side.orient(shape.pair());
        // The short side must start from single nodes, and the sample must spare at least half of the work.
        if short > FINE_FOR_SELECTION
            || long < 2 * SAMPLED_NODES
            || communities[side] > SAMPLED_NODES / LEAST_SAMPLED
        {
            return Ok(None);
        }
        let nodes = side.orient((
            sampled(long, 0.0..SAMPLED_NODES as f64 / long as f64, 0),
            (0..short as u32).collect(),
        ));
        let (nodes, mut degrees) = (Both::from(nodes), vec![0; short]);
        let sample = EdgeList::among(network, &nodes)?;
        sample
            .edges
            .iter()
            .for_each(|edge| degrees[side.other().pick((edge.0, edge.1)) as usize] += 1);
        if degrees.iter().any(|&edges| edges < LEAST_SAMPLED) {
            return Ok(None);
        }
        Ok(Some(Self {
            component: whole.with(sample.packed(1.0)?),
            side,
            nodes: side.pick(nodes.pair()),
        }))
    }

    /// The packed weight of the whole that is 1 in the sample.
    pub(super) fn scale(&self) -> f64 {
        self.component.packed.scale()
    }

    /// The labels of the sample, from those of the whole.
    pub(super) fn restrict(&self, mut labels: Labels) -> Labels {
        labels[self.side] =
            self.nodes.iter().map(|&node| labels[self.side][node as usize]).collect();
        labels
    }
}
