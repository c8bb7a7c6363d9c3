//! The weighted bipartite degree-corrected block model, and networks drawn from it.
//!
//! [`Dcbm`] is the model with known parameters. [`Setting::paper`] lists the settings of the
//! paper's simulations, and [`HeavyTailed`] gives sparse networks with hubs, also with mixed
//! membership ([`MixedDcbm`]) and through time.

mod heavy;
mod mixed;
mod sampler;
mod settings;

use nalgebra::DMatrix;
use nalgebra_sparse::CsrMatrix;
use rand::RngExt;

use crate::error::{Result, ensure};
use crate::network::check_size;
use crate::side::{Both, Side};
use crate::support::random::{self, Generator};

pub use heavy::HeavyTailed;
pub use mixed::MixedDcbm;
pub use settings::Setting;

/// Above this, counts no longer fit the 53 bits of an `f64`.
const MAX_MEAN: f64 = 1e15;

/// The weighted bipartite degree-corrected block model of Xie, Pan and Zhang (2025), section 3.1.
///
/// Row i is in community zᵢ and column j in community wⱼ. The weights are independent, with
///
/// Aᵢⱼ ~ Poisson(θᵢ γⱼ B\[zᵢ, wⱼ\]).
///
/// ```
/// use biscore::{dcbm::Dcbm, nalgebra::{self, dmatrix}};
///
/// let b = dmatrix![1.0, 0.1; 0.2, 0.9];
/// let model = Dcbm::new(b, vec![0, 1], vec![0, 0, 1], vec![10.0, 20.0], vec![1.0; 3])?;
/// assert_eq!(model.expected(), dmatrix![10.0, 10.0, 1.0; 4.0, 4.0, 18.0]);
/// assert_eq!(model.sample(7), model.sample(7));
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Dcbm {
    b: DMatrix<f64>,
    labels: Both<Vec<usize>>,
    /// θ and γ.
    parameters: Both<Vec<f64>>,
}

impl Dcbm {
    /// A model with the K x L matrix `b`, each node's community, and each node's degree parameter.
    ///
    /// # Errors
    ///
    /// A side has a different number of labels and parameters; a label has no row or column in
    /// `b`; an entry of `b` is negative; θ or γ is not positive; a number is not finite; or
    /// the largest θ, γ and B multiply to more than 1e15.
    pub fn new(
        b: DMatrix<f64>,
        row_labels: Vec<usize>,
        col_labels: Vec<usize>,
        theta: Vec<f64>,
        gamma: Vec<f64>,
    ) -> Result<Self> {
        let (labels, parameters) =
            (Both::from((row_labels, col_labels)), Both::from((theta, gamma)));
        check_size((labels.rows.len(), labels.cols.len()))?;
        for (at, &value) in b.iter().enumerate() {
            let (k, l) = b.vector_to_matrix_index(at);
            ensure!(
                value.is_finite() && value >= 0.0,
                "B[{k}, {l}] is {value}; it must be finite and not negative"
            );
        }
        for side in Side::BOTH {
            let (name, count) = (side.pick(("theta", "gamma")), side.pick(b.shape()));
            let (nodes, given) = (labels[side].len(), parameters[side].len());
            ensure!(nodes == given, "there are {nodes} {side} labels but {given} values of {name}");
            for (node, (&label, &value)) in labels[side].iter().zip(&parameters[side]).enumerate() {
                ensure!(
                    label < count,
                    "{side} {node} has label {label}, but B has {count} {side}s"
                );
                ensure!(
                    value.is_finite() && value > 0.0,
                    "{side} {node} has {name} {value}; it must be finite and positive"
                );
            }
        }
        let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let mean = largest(&parameters.rows) * largest(b.as_slice()) * largest(&parameters.cols);
        ensure!(mean <= MAX_MEAN, "expected weights reach {mean:e}; the limit is {MAX_MEAN:e}");
        Ok(Self { b, labels, parameters })
    }

    /// The K x L matrix of interaction strengths.
    pub fn b(&self) -> &DMatrix<f64> {
        &self.b
    }

    /// The true community of each node of a side.
    pub fn labels(&self, side: Side) -> &[usize] {
        &self.labels[side]
    }

    /// The rows' degree parameters.
    pub fn theta(&self) -> &[f64] {
        &self.parameters.rows
    }

    /// The columns' degree parameters.
    pub fn gamma(&self) -> &[f64] {
        &self.parameters.cols
    }

    /// The expected matrix Ω = Θ Z B Wᵀ Γ. It is dense, so it takes 8 n m bytes.
    pub fn expected(&self) -> DMatrix<f64> {
        let (z, w) = (&self.labels.rows, &self.labels.cols);
        DMatrix::from_fn(z.len(), w.len(), |i, j| {
            self.theta()[i] * self.b[(z[i], w[j])] * self.gamma()[j]
        })
    }

    /// Draws a network. The same seed gives the same network at any thread count.
    ///
    /// # Complexity
    ///
    /// O(n L + m) plus the time to sort the edges, not O(n m).
    pub fn sample(&self, seed: u64) -> CsrMatrix<f64> {
        sampler::sample(self, seed)
    }
}

/// One side's labels, uniform on `0..count`, and its degree parameters.
fn draw_nodes(
    side: Side,
    (nodes, count): (usize, usize),
    seed: u64,
    parameter: impl Fn(&mut Generator) -> f64,
) -> (Vec<usize>, Vec<f64>) {
    // The sampler counts its streams up from 0, so one seed can serve for both.
    let mut generator = random::stream(seed, u64::MAX - side as u64);
    let mut node =
        |_| (generator.random_range(0..count as u64) as usize, parameter(&mut generator));
    (0..nodes).map(&mut node).unzip()
}
