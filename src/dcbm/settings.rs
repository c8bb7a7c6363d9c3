//! The settings of the paper's simulations.

use nalgebra::DMatrix;
use rand::RngExt;

use super::{Dcbm, draw_nodes};
use crate::side::{Both, Side};

type Rows = &'static [&'static [f64]];

const BALANCED: Rows = &[&[1.0, 0.1, 0.2], &[0.3, 0.9, 0.1]];
const UNBALANCED: Rows = &[&[0.9, 0.1, 0.2], &[0.2, 1.0, 0.1]];
const HETEROGENEOUS: Rows = &[&[1.0, 0.2, 0.1], &[0.2, 0.9, 0.3]];
const GROWING: [Rows; 3] = [
    &[&[1.0, 0.3, 0.1], &[0.3, 1.0, 0.1]],
    &[&[1.0, 0.2, 0.3, 0.1, 0.3], &[0.3, 0.1, 1.0, 0.1, 0.3], &[0.3, 0.1, 0.3, 0.2, 1.0]],
    &[
        &[1.0, 0.2, 0.1, 0.3, 0.1, 0.3, 0.1],
        &[0.3, 0.1, 0.3, 1.0, 0.2, 0.3, 0.1],
        &[0.3, 0.1, 0.1, 0.3, 0.1, 1.0, 0.3],
    ],
];

/// One of the 25 settings in section 4 of Xie, Pan and Zhang (2025).
///
/// Labels are uniform, and each θ and γ is √ρ times a uniform draw from 0.5 to 1.
///
/// | scenario | what varies | n x m | ρ | K, L |
/// |---|---|---|---|---|
/// | 1 | size | 500 x 525 to 3,000 x 3,150 | 0.2 | 2, 3 |
/// | 2 | size, with few rows | 50 x 1,500 to 300 x 9,000 | 0.9 | 2, 3 |
/// | 3 | ρ | 1,000 x 1,050 | 0.1 to 1 | 2, 3 |
/// | 4 | K and L | 1,000 x 1,050 | 0.9 | 2, 3; 3, 5; 3, 7 |
///
/// ```
/// use biscore::dcbm::Setting;
///
/// let setting = Setting::paper()[0];
/// assert_eq!((setting.scenario(), setting.rho(), setting.communities()), (1, 0.2, (2, 3)));
/// let adj = setting.model(1).sample(1);
/// assert_eq!((adj.nrows(), adj.ncols()), setting.shape());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    scenario: usize,
    shape: (usize, usize),
    rho: f64,
    b: Rows,
}

impl Setting {
    /// All 25, in the paper's order.
    pub fn paper() -> Vec<Setting> {
        let setting = |scenario, shape, rho, b| Setting { scenario, shape, rho, b };
        let first = (1..=6).map(|i| setting(1, (500 * i, 525 * i), 0.2, BALANCED));
        let second = (1..=6).map(|i| setting(2, (50 * i, 1500 * i), 0.9, UNBALANCED));
        let third = (1..=10).map(|i| setting(3, (1000, 1050), f64::from(i) / 10.0, HETEROGENEOUS));
        let fourth = GROWING.map(|b| setting(4, (1000, 1050), 0.9, b));
        first.chain(second).chain(third).chain(fourth).collect()
    }

    /// The scenario, from 1 to 4.
    pub fn scenario(&self) -> usize {
        self.scenario
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// ρ, which scales every expected weight.
    pub fn rho(&self) -> f64 {
        self.rho
    }

    /// K and L.
    pub fn communities(&self) -> (usize, usize) {
        (self.b.len(), self.b[0].len())
    }

    /// Draws the labels, θ and γ.
    pub fn model(&self, seed: u64) -> Dcbm {
        let (k, l) = self.communities();
        let [(z, theta), (w, gamma)] = Side::BOTH.map(|side| {
            let size = (side.pick(self.shape), side.pick((k, l)));
            draw_nodes(side, size, seed, |g| self.rho.sqrt() * (0.5 + 0.5 * g.random::<f64>()))
        });
        let b = DMatrix::from_fn(k, l, |k, l| self.b[k][l]);
        Dcbm { b, labels: Both::from((z, w)), parameters: Both::from((theta, gamma)) }
    }
}
