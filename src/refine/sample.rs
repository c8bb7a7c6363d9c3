//! A sample of the longer side of a long, thin table, such as a million respondents by a dozen items.
//!
//! The model has only a few numbers to fit, so the search loses nothing by the sample. The last steps
//! then give every node its posterior.

use super::labels::Labels;
use super::tuning::{LEAST_SAMPLED, LEAST_THINNING, SAMPLED, THIN};
use crate::embed::Component;
use crate::error::Result;
use crate::linalg::Packed;
use crate::network::{NetworkView, Signs, assemble};
use crate::side::{Both, Side};
use crate::support::random;

pub(super) struct Sample {
    /// Its weights, before they were packed again, are the packed ones of the whole.
    pub(super) component: Component,
    pub(super) side: Side,
    nodes: Vec<usize>,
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
        let nodes: Vec<usize> = (0..long)
            .filter(|&node| random::uniform(0, node) * (long as f64) < SAMPLED as f64)
            .collect();
        let mut places = vec![u32::MAX; long];
        (0..).zip(&nodes).for_each(|(place, &node)| places[node] = place);
        let shares = network.fold(1, Vec::new, |edges, row, col, weight| {
            let (node, neighbor) = side.orient((row, col));
            if places[node] != u32::MAX {
                edges.push([places[node], neighbor as u32, weight.to_bits()]);
            }
        });
        let (mut edges, mut degrees) = (Vec::new(), vec![0; short]);
        for [place, neighbor, weight] in network.gather(shares.concat())?.into_iter().flatten() {
            let (row, col) = side.orient((place, neighbor));
            edges.push((row, col, f32::from_bits(weight).into()));
            degrees[neighbor as usize] += 1;
        }
        if degrees.iter().any(|&edges| edges < LEAST_SAMPLED) {
            return Ok(None);
        }
        let matrix = assemble(side.orient((nodes.len(), short)), vec![edges])?;
        let component = whole.with(Packed::new(NetworkView::of_csr(&matrix), Signs::Any)?);
        Ok(Some(Self { component, side, nodes }))
    }

    /// The labels of the sample, from those of the whole.
    pub(super) fn restrict(&self, mut labels: Labels) -> Labels {
        labels[self.side] = self.nodes.iter().map(|&node| labels[self.side][node]).collect();
        labels
    }
}
