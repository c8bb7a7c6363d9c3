//! A plain list of edges, which every process of a team has in full.

use crate::error::Result;
use crate::linalg::Packed;
use crate::network::{NetworkView, Signs, assemble};
use crate::side::{Both, Side};

/// A network is small up to this many edges, those of a full table of 256 x 256. Sorting its nodes then takes some
/// milliseconds, and so does drawing a null table.
pub(crate) const SMALL: usize = 1 << 16;

/// A row, a column, and the packed weight between them.
pub(crate) type Edge = (u32, u32, f32);

#[derive(Clone)]
pub(crate) struct EdgeList {
    pub(crate) shape: Both<usize>,
    pub(crate) edges: Vec<Edge>,
}

impl EdgeList {
    /// The edges of `network`, in order of row and then column.
    pub(crate) fn new(network: &Packed) -> Result<Self> {
        Self::among(network, &network.shape().map(|nodes| (0..nodes as u32).collect()))
    }

    /// The same among some `nodes`, which are numbered by their place in that list.
    pub(crate) fn among(network: &Packed, nodes: &Both<Vec<u32>>) -> Result<Self> {
        const LEFT_OUT: u32 = u32::MAX;
        let places = Both::new(|side| {
            let mut places = vec![LEFT_OUT; network.shape()[side]];
            (0..).zip(&nodes[side]).for_each(|(place, &node)| places[node as usize] = place);
            places
        });
        let (rows, cols) = (&places.rows[..], &places.cols[..]);
        let found = network.fold(1, Vec::new, move |edges, row, col, weight| {
            if rows[row] != LEFT_OUT && cols[col] != LEFT_OUT {
                edges.push([rows[row], cols[col], weight.to_bits()]);
            }
        });
        let of_team = network.gather(found.concat())?.into_iter().flatten();
        let mut edges: Vec<Edge> =
            of_team.map(|[row, col, bits]| (row, col, f32::from_bits(bits))).collect();
        edges.sort_by_key(|edge| (edge.0, edge.1));
        Ok(Self { shape: Both::new(|side| nodes[side].len()), edges })
    }

    /// The same network with `side` as its rows.
    pub(crate) fn with_rows(mut self, side: Side) -> Self {
        for edge in &mut self.edges {
            (edge.0, edge.1) = side.orient((edge.0, edge.1));
        }
        self.edges.sort_by_key(|edge| (edge.0, edge.1));
        Self { shape: side.orient(self.shape.pair()).into(), ..self }
    }

    /// Each weight as ln(1 + weight / the median weight), which no heavy tail can dominate.
    pub(crate) fn damped(&self) -> Vec<f64> {
        let median = self.median();
        self.edges.iter().map(|edge| libm::log1p(f64::from(edge.2) / median)).collect()
    }

    pub(super) fn median(&self) -> f64 {
        let mut weights: Vec<f32> = self.edges.iter().map(|edge| edge.2).collect();
        let middle = weights.len() / 2;
        (*weights.select_nth_unstable_by(middle, f32::total_cmp).1).into()
    }

    /// Packed again, for this process alone. Its weights are these times `scale`.
    pub(crate) fn packed(&self, scale: f64) -> Result<Packed> {
        let edges =
            self.edges.iter().map(|&(row, col, weight)| (row, col, weight.into())).collect();
        let matrix = assemble(self.shape.pair(), vec![edges])?;
        Ok(Packed::new(NetworkView::of_csr(&matrix), Signs::Any)?.scaled(scale))
    }
}
