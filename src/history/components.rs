//! A series whose sum has several components. No node can move between them, so each is followed alone, and the work
//! follows their number.

use nalgebra::DMatrix;
use nalgebra_sparse::CsrMatrix;

use super::bursts::Aligned;
use super::result::History;
use crate::error::Result;
use crate::fit::{Fit, Patch};
use crate::network::assemble;
use crate::side::{Both, Side};

/// For each period, the posteriors of its nodes; and for each step, the flows between the communities.
pub(super) type Followed = (Vec<Both<Vec<Patch>>>, Both<Vec<DMatrix<f64>>>);

/// `follow` takes one component's K and L and its periods. The components and their communities are those of the `whole`
/// fit of the sum, in which each side has that many `counts`.
pub(super) fn by_component(
    aligned: Aligned<'_>,
    whole: &Fit,
    counts: Both<usize>,
    follow: impl Fn(Both<usize>, &[CsrMatrix<f64>]) -> Result<History>,
) -> Result<Followed> {
    let (parts, periods) =
        (Both::new(|side| &whole.side(side).posteriors.patches), aligned.reads.len());
    // Each node's component and its number there, and for each period, its own number in that.
    let places = Both::new(|side| {
        let mut places = vec![None; aligned.shape[side]];
        for (part, patch) in parts[side].iter().enumerate() {
            (0u32..)
                .zip(&patch.nodes)
                .for_each(|(local, &node)| places[node as usize] = Some((part, local)));
        }
        places
    });
    let mut edges = vec![vec![Vec::new(); periods]; parts.rows.len()];
    let mut numbers = aligned.shape.map(|nodes| vec![vec![0; nodes]; periods]);
    (0..periods).for_each(|period| {
        aligned.for_each(period, |own, (row, col), weight| {
            (numbers.rows[period][row], numbers.cols[period][col]) = (own.0 as u32, own.1 as u32);
            if let Some(((part, row), (_, col))) = places.rows[row].zip(places.cols[col]) {
                edges[part][period].push((row, col, weight));
            }
        });
    });
    let mut patches = vec![Both::<Vec<Patch>>::default(); periods];
    let mut flows = counts.map(|count| vec![DMatrix::zeros(count, count); periods - 1]);
    for (part, edges) in edges.into_iter().enumerate() {
        let part = Both::new(|side| &parts[side][part]);
        let shape = part.map(|part| part.nodes.len()).pair();
        let networks = edges.into_iter().map(|edges| assemble(shape, vec![edges]));
        let own = follow(
            part.map(|part| part.communities.len()),
            &networks.collect::<Result<Vec<_>>>()?,
        )?;
        for side in Side::BOTH {
            let Patch { nodes, communities, .. } = part[side];
            for (period, fit) in own.fits.iter().enumerate() {
                for mut patch in fit.side(side).posteriors.patches.iter().cloned() {
                    patch.nodes.iter_mut().for_each(|node| {
                        *node = numbers[side][period][nodes[*node as usize] as usize]
                    });
                    patch.communities.iter_mut().for_each(|c| *c = communities[*c]);
                    patches[period][side].push(patch);
                }
            }
            for (all, own) in flows[side].iter_mut().zip(&own.flows[side]) {
                for (to, column) in own.column_iter().enumerate() {
                    column
                        .iter()
                        .zip(communities)
                        .for_each(|(&nodes, &from)| all[(from, communities[to])] = nodes);
                }
            }
        }
    }
    Ok((patches, flows))
}
