//! Two numbers that tell a network from another, even from itself with its nodes in another order.
//!
//! Each is Σ aᵢ Aᵢⱼ bⱼ for fixed random a and b. That is linear in the edges, so it is the same in
//! any storage, and with repeats summed or not.

use crate::error::Result;
use crate::linalg::Packed;
use crate::network::{BipartiteNetwork, Signs, checked_edges};
use crate::side::{Both, Side};
use crate::support::{parallel, random};

/// How far two sums may differ, over the root of the sum of their squared terms. Single precision
/// moves them by 1e-7 of that, and another network by about as much as itself.
const TOLERANCE: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Fingerprint {
    /// In units of `scale`.
    sums: [f64; 2],
    scale: f64,
}

/// A node's entries in a or b, uniform on ±1. Stored fits depend on these values.
fn probe(side: Side, node: usize) -> [f64; 2] {
    let bits = random::derive(side as u64, node as u64);
    [bits as i32, (bits >> 32) as i32].map(|half| f64::from(half) / -f64::from(i32::MIN))
}

impl Fingerprint {
    /// That of a network without edges.
    pub(crate) const EMPTY: Self = Self { sums: [0.0; 2], scale: 1.0 };

    /// It takes one product.
    pub(crate) fn new(network: &Packed) -> Result<Self> {
        let shape = network.shape();
        let b = parallel::tabulate(4, shape.cols, |node| probe(Side::Col, node));
        let mut products = vec![[0.0; 2]; shape.rows];
        network.multiply(Side::Row, &b, &mut products)?;
        let mut sums = [0.0; 2];
        for (node, product) in products.iter().enumerate() {
            let a = probe(Side::Row, node);
            (0..2).for_each(|i| sums[i] += a[i] * product[i]);
        }
        Ok(Self { sums, scale: network.scale() })
    }

    /// Whether `network` has the weights that this was taken from.
    pub(super) fn matches(self, network: &dyn BipartiteNetwork) -> Result<bool> {
        let probes: Both<Vec<_>> = Both::new(|side| {
            (0..side.pick(network.shape())).map(|node| probe(side, node)).collect()
        });
        let (mut sums, mut squares) = ([0.0; 2], 0.0);
        checked_edges(network, Signs::Any, |row, col, weight| {
            let weight = weight / self.scale;
            (0..2).for_each(|i| sums[i] += probes.rows[row][i] * weight * probes.cols[col][i]);
            squares += weight * weight;
        })?;
        let allowed = TOLERANCE * squares.sqrt();
        Ok(allowed.is_finite() && (0..2).all(|i| (sums[i] - self.sums[i]).abs() <= allowed))
    }
}
