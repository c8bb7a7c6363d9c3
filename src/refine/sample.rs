//! A sample of the longer side of a long, thin table, such as a million respondents by a dozen items.
//!
//! The model has only a few numbers to fit, so the search loses nothing by the sample. The last steps
//! then give every node its posterior.

use super::labels::Labels;
use super::tuning::{LEAST_SAMPLED, LEAST_THINNING, SAMPLED, THIN};
use crate::embed::Component;
use crate::error::Result;
use crate::side::{Both, Side};
use crate::small::EdgeList;
use crate::support::random;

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
        if short > THIN
            || long < LEAST_THINNING * SAMPLED
            || communities[side] > SAMPLED / LEAST_SAMPLED
        {
            return Ok(None);
        }
        let is_drawn =
            |&node: &u32| random::uniform(0, node as usize) * (long as f64) < SAMPLED as f64;
        let nodes =
            side.orient(((0..long as u32).filter(is_drawn).collect(), (0..short as u32).collect()));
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

    /// The labels of the sample, from those of the whole.
    pub(super) fn restrict(&self, mut labels: Labels) -> Labels {
        labels[self.side] =
            self.nodes.iter().map(|&node| labels[self.side][node as usize]).collect();
        labels
    }
}
