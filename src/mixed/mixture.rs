//! Mixed membership: each node has shares in the communities, and each observation its own pair.
//!
//! The mean weight between row i and column j is Σₖₗ wᵢₖ Cₖₗ hⱼₗ. Variational Bayes divides every weight
//! by that mean, and the same two products as in a sweep of refinement then share it out.

use nalgebra::{DMatrix, DVector};

use super::dirichlet;
use super::simplex::{self, Shares};
use crate::blocks::log_lifts;
use crate::error::Result;
use crate::metrics::assign;
use crate::progress::Stage;
use crate::refine::{Memberships, Observations, Path, Purpose, Rule, Search, Transformed};
use crate::side::{Both, Side};
use crate::support::parallel;

/// The part of a start's shares that goes to all communities alike, since EM cannot leave a share of 0, and each
/// community's count in the Dirichlet prior at first.
const BOLD: [f64; 2] = [0.1, 0.3];
const CAUTIOUS: [f64; 2] = [0.3, 0.5];
/// The sweeps for which the prior is held there. Fitted to the start itself, it would take its faults for granted.
const HELD_SWEEPS: usize = 2;
/// The sweeps after which the starts are compared, and the most in all. Where all nodes are pure, the
/// prior takes that long to learn it.
const TRIAL_SWEEPS: usize = 12;
pub(super) const SWEEPS: usize = 160;
/// The shares have converged when a sweep moves less than this part of the mean node.
const TOLERANCE: f64 = 1e-4;

/// One component's answer. Row community c goes with column community c, as far as any does.
pub(crate) struct Mixture {
    pub(crate) shares: Shares,
    /// The part of the weight that lies between each pair of communities.
    pub(crate) blocks: DMatrix<f64>,
    pub(crate) observations: Both<Vec<f32>>,
    /// For new nodes. Its neighbours and communities are numbered within the component.
    pub(crate) rules: Both<Rule>,
}

/// Shares in up to `count` communities. With `is_refined` false, they are the simplex's.
pub(crate) fn mix(
    read: &Transformed<'_>,
    count: usize,
    is_refined: bool,
    seed: u64,
) -> Result<Mixture> {
    let component = read.component();
    let (corners, dispersion) = simplex::shares(component, count, seed)?;
    let count = corners.rows.nrows();
    let unit = read.typical.unit(&component.packed, dispersion, Purpose::Selection);
    let data = &read.observations(unit)?;
    if !is_refined || count == 1 {
        return Ok(Posterior::new(data, &corners, [0.0, BOLD[1]])?.conclude(read, data, corners));
    }
    let communities = (count, count).into();
    let search = Search::new(read, communities, Purpose::Labelling)?;
    let refined = Path::new(&search, seed)?.refined(communities, None)?;
    let hard = refined.map(|estimate| {
        let labels = estimate.posteriors.labels();
        DMatrix::from_fn(count, labels.len(), |c, node| f64::from(labels[node] == c))
    });
    let trial = |start, caution| {
        let mut posterior = Posterior::new(data, start, caution)?;
        posterior.converge(data, 0..TRIAL_SWEEPS).map(|()| posterior)
    };
    // In a real network, the simplex has its corners at small, distinct groups, and the likelihood likes those
    // better than anyone else does. A small table has too few singular values to tell which it is.
    let is_model = search.diagnosis.is_block_model || component.max_rank() < 3 * count;
    let mut best = trial(&hard, if is_model { BOLD } else { CAUTIOUS })?;
    if is_model {
        // Where few nodes are pure, a start from labels stays too pure, and its bound likes that. The
        // likelihood of the mean shares does not.
        let rival = trial(&corners, BOLD)?;
        if rival.likelihood(data)? >= best.likelihood(data)? {
            best = rival;
        }
    }
    best.converge(data, TRIAL_SWEEPS..SWEEPS)?;
    let shares = best.shares();
    Ok(best.conclude(read, data, shares))
}

struct Posterior {
    /// Communities x nodes: the observations that each accounts for.
    counts: Both<DMatrix<f64>>,
    priors: Both<Vec<f64>>,
    /// The observations between the communities.
    blocks: DMatrix<f64>,
}

/// Numbers for each node, one node after another.
type Factors = Vec<f32>;

impl Posterior {
    fn new(data: &Observations<'_>, start: &Shares, [blur, prior]: [f64; 2]) -> Result<Self> {
        let count = start.rows.nrows();
        let shares =
            Both::new(|side| start[side].map(|share| (1.0 - blur) * share + blur / count as f64));
        let cols = Memberships::from_nodes(&narrowed(&shares.cols), count);
        let blocks =
            outer(&narrowed(&shares.rows), &product(data, data.network, Side::Row, &cols)?);
        let counts = Both::new(|side| {
            let degrees = data.degrees[side];
            shares[side].map_with_location(|_, node, share| share * degrees[node] / data.unit)
        });
        Ok(Self { counts, priors: Both::new(|_| vec![prior; count]), blocks })
    }

    fn shares(&self) -> Shares {
        Both::new(|side| {
            let (mut shares, prior) = (self.counts[side].clone(), &self.priors[side]);
            for node in shares.as_mut_slice().chunks_mut(prior.len()) {
                node.iter_mut().zip(prior).for_each(|(share, prior)| *share += prior);
                let scale = node.iter().sum::<f64>().recip();
                node.iter_mut().for_each(|share| *share *= scale);
            }
            shares
        })
    }

    /// C, for nodes with these `shares`, relative to what the degrees alone would give.
    fn rates(&self, data: &Observations<'_>, shares: &Shares) -> DMatrix<f64> {
        /// Keeps every mean, and so every ratio, within the range of `f32`.
        const RANGE: f64 = 1e9;
        let masses = Both::new(|side| {
            &shares[side] * DVector::from_column_slice(data.degrees[side]) / data.unit
        });
        let rate = |k: usize, l: usize, block: f64| {
            block * data.total / (masses.rows[k] * masses.cols[l]).max(f64::MIN_POSITIVE)
        };
        self.blocks.map_with_location(|k, l, block| rate(k, l, block).clamp(RANGE.recip(), RANGE))
    }

    fn odds(&self, side: Side) -> Factors {
        const CHUNK: usize = 4096;
        let (counts, prior) = (self.counts[side].as_slice(), &self.priors[side]);
        parallel::map(2 * counts.len(), counts.chunks(CHUNK * prior.len()), |counts| {
            dirichlet::odds(counts, prior)
        })
        .concat()
    }

    /// Sweeps until the shares hardly move.
    fn converge(&mut self, data: &Observations<'_>, sweeps: std::ops::Range<usize>) -> Result<()> {
        let mut shares = self.shares();
        for sweep in sweeps {
            self.sweep(data, &shares)?;
            if sweep >= HELD_SWEEPS {
                Side::BOTH.into_iter().for_each(|side| {
                    dirichlet::improve(&mut self.priors[side], &self.counts[side])
                });
            }
            data.observer.report(Stage::Refining, sweep + 1, None)?;
            let before = std::mem::replace(&mut shares, self.shares());
            let moved = |side: Side| {
                0.5 * (&shares[side] - &before[side]).abs().sum() / before[side].ncols() as f64
            };
            if sweep > HELD_SWEEPS && Side::BOTH.into_iter().all(|side| moved(side) < TOLERANCE) {
                break;
            }
        }
        Ok(())
    }

    fn sweep(&mut self, data: &Observations<'_>, shares: &Shares) -> Result<()> {
        let (rates, odds, count) =
            (self.rates(data, shares), Both::new(|side| self.odds(side)), self.blocks.nrows());
        let sent = times(&odds.rows, &rates);
        let [rows, cols] =
            [&sent, &odds.cols].map(|factors| Memberships::from_nodes(factors, count));
        let ratios = rows.ratios(data.network, &cols);
        let (rows, cols) =
            (product(data, &ratios, Side::Row, &cols)?, product(data, &ratios, Side::Col, &rows)?);
        self.blocks = outer(&odds.rows, &rows).component_mul(&rates);
        let pulls =
            Both { rows: times(&narrowed(&rows), &rates.transpose()), cols: narrowed(&cols) };
        for side in Side::BOTH {
            let terms = odds[side].iter().zip(&pulls[side]);
            self.counts[side]
                .iter_mut()
                .zip(terms)
                .for_each(|(count, (&odds, &pull))| *count = f64::from(odds) * f64::from(pull));
        }
        Ok(())
    }

    /// The log-likelihood at the mean shares, but for what the degrees give.
    fn likelihood(&self, data: &Observations<'_>) -> Result<f64> {
        let (shares, count) = (self.shares(), self.blocks.nrows());
        let (sent, cols) =
            (times(&narrowed(&shares.rows), &self.rates(data, &shares)), narrowed(&shares.cols));
        let term = |row: usize, col: usize, weight: f32| {
            f64::from(
                weight
                    * libm::logf(dot(&sent[row * count..][..count], &cols[col * count..][..count])),
            )
        };
        Ok(data.network.tally(1, |row, col, weight| (0, [term(row, col, weight)]))?[0][0])
    }

    fn conclude(
        mut self,
        read: &Transformed<'_>,
        data: &Observations<'_>,
        mut shares: Shares,
    ) -> Mixture {
        /// The assignment takes whole numbers.
        const RESOLUTION: f64 = 1e12;
        let excess =
            self.blocks.component_mul(&log_lifts(&self.blocks)) * (RESOLUTION / data.total);
        let partners = assign(&excess.transpose().map(|gain| gain as i64));
        shares.cols = shares.cols.select_rows(&partners);
        self.counts.cols = self.counts.cols.select_rows(&partners);
        self.priors.cols = partners.iter().map(|&partner| self.priors.cols[partner]).collect();
        self.blocks = self.blocks.select_columns(&partners);

        let rates = self.rates(data, &shares);
        let rules = Both::new(|side| {
            let rates = if side == Side::Row { rates.transpose() } else { rates.clone() };
            Rule::of_shares(
                (read, side, data.unit),
                self.odds(side.other()),
                &rates,
                &self.priors[side],
            )
        });
        let observations =
            Both::new(|side| data.degrees[side].iter().map(|d| (d / data.unit) as f32).collect());
        let blocks = &self.blocks / self.blocks.sum();
        Mixture { shares, blocks, observations, rules }
    }
}

/// Communities x nodes of `side`: `network` times the other side's `factors`, in observations.
fn product(
    data: &Observations<'_>,
    network: &crate::linalg::Packed,
    side: Side,
    factors: &Memberships,
) -> Result<DMatrix<f64>> {
    let (sums, scale) = (Memberships::product(network, side, factors)?, data.unit.recip());
    let observations = sums.to_nodes().into_iter().map(|sum| f64::from(sum) * scale);
    Ok(DMatrix::from_vec(sums.count, sums.nodes, observations.collect()))
}

fn narrowed(values: &DMatrix<f64>) -> Factors {
    values.iter().map(|&value| value as f32).collect()
}

/// Each node's factors times `rates`. nalgebra's product would differ from one processor to the next.
fn times(factors: &Factors, rates: &DMatrix<f64>) -> Factors {
    let (count, rates) = (rates.nrows(), narrowed(rates));
    const CHUNK: usize = 4096;
    let mut products = vec![0.0; factors.len()];
    let chunks = products.chunks_mut(CHUNK * count).zip(factors.chunks(CHUNK * count));
    parallel::map(count * factors.len() / 2, chunks, |(products, factors)| {
        for (products, own) in products.chunks_mut(count).zip(factors.chunks(count)) {
            products
                .iter_mut()
                .zip(rates.chunks(count))
                .for_each(|(product, rates)| *product = dot(own, rates));
        }
    });
    products
}

/// The sum over the nodes of their `factors` times their column of `sums`, transposed.
fn outer(factors: &Factors, sums: &DMatrix<f64>) -> DMatrix<f64> {
    let count = sums.nrows();
    let mut blocks = DMatrix::zeros(count, count);
    for (factors, sums) in factors.chunks(count).zip(sums.as_slice().chunks(count)) {
        for (block, sum) in blocks.as_mut_slice().chunks_mut(count).zip(sums) {
            block
                .iter_mut()
                .zip(factors)
                .for_each(|(block, &factor)| *block += f64::from(factor) * sum);
        }
    }
    blocks
}

#[inline(always)]
fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
