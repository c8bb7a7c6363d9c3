//! The block model through time (after Matias and Miele, 2017).
//!
//! A sweep is that of refinement, period by period, with the same product and the same E-step. Only the prior
//! differs: a node's `chain` takes the place of its degree. `blocks` has what ties the periods' blocks
//! together, and tells when a community does not exist.

use nalgebra::DMatrix;

use super::blocks::{absent, lifts};
use super::chain::Chain;
use super::nodes::Appearances;
use super::stayers::{self, Evidence};
use crate::error::Result;
use crate::progress::{Observer, Stage};
use crate::refine::tuning::{MOST_SWEEPS, TOLERANCE};
use crate::refine::{Baseline, Features, Labels, Memberships, Purpose, Transformed, expect};
use crate::side::{Both, Side};

/// The sweeps of a period that starts from its neighbour's labels, most of which are right.
const SPREAD_SWEEPS: usize = 3;
/// The sweeps after which the two starts are compared.
const TRIAL_SWEEPS: usize = 6;

/// The sweeps against fine communities. Those are held still, so only the chains have to settle.
const FINE_SWEEPS: usize = 10;

/// The periods, of which those without edges are `None`.
pub(crate) struct Series<'a> {
    pub(crate) reads: &'a [Option<Transformed<'a>>],
    pub(crate) appearances: &'a Both<Appearances>,
    /// For each period, those of its nodes, in units of its typical edge.
    pub(crate) dispersions: &'a Both<Vec<Vec<f64>>>,
    /// For a side that is followed against the other's `fine` communities, its observations there in each period.
    pub(crate) fine: &'a Both<Option<Vec<Memberships>>>,
    pub(crate) counts: Both<usize>,
    pub(crate) observer: &'a Observer,
}

/// One run.
pub(crate) struct State {
    /// For each period. A node without an appearance has zeros.
    pub(crate) posteriors: Both<Vec<Memberships>>,
    chains: Both<Chain>,
    /// For each period, the communities that do not exist in it.
    absent: Both<Vec<Vec<usize>>>,
    /// For each period, the packed weight that is one observation.
    units: Vec<f64>,
    /// The community that each node is in if it is a stayer. These are empty until the chains have settled.
    homes: Both<Vec<usize>>,
    bound: f64,
}

/// Follows the nodes from labels for all periods, or from those of a `single` one if they do better.
pub(crate) fn follow(
    series: &Series<'_>,
    all: &[Labels],
    single: Option<(usize, Vec<Labels>)>,
) -> Result<State> {
    let mut units = series.units(all, Purpose::Labelling)?;
    let mut rival =
        single.map(|(origin, labels)| (origin, State::new(series, &labels, units.clone())));
    if let Some((origin, rival)) = &mut rival {
        rival.spread(series, *origin)?;
        // A start that misses a move takes it for noise, so both are judged in the unit of the one that fits better.
        let own = series.units(&rival.labels(), Purpose::Labelling)?;
        units.iter_mut().zip(own).for_each(|(unit, own)| *unit = unit.min(own));
        rival.units.clone_from(&units);
        rival.converge(series, TRIAL_SWEEPS)?;
    }
    let mut best = State::new(series, all, units);
    // Against fine communities, the sum's labels are already the best for a node that stays.
    let is_fine = series.fine.rows.is_some() || series.fine.cols.is_some();
    best.converge(series, if is_fine { 0 } else { TRIAL_SWEEPS })?;
    if let Some((_, rival)) = rival.filter(|rival| rival.1.bound > best.bound + series.tolerance())
    {
        best = rival;
    }
    // Too small a unit would make noise pass for moves.
    best.units = series.units(&best.labels(), Purpose::Selection)?;
    for side in Side::BOTH {
        let weights = best.gathered(series, side)?;
        best.absent[side] = absent(&best.blocks(side, &weights));
        if best.absent[side].iter().any(|absent| !absent.is_empty()) {
            best.chains[side] = Chain::new(all.len(), series.counts[side]);
        }
    }
    best.homes =
        Both::new(|side| stayers::homes(&series.appearances[side], &best.posteriors[side]));
    best.bound = f64::NEG_INFINITY;
    best.converge(series, if is_fine { FINE_SWEEPS } else { MOST_SWEEPS })?;
    Ok(best)
}

impl Series<'_> {
    fn units(&self, labels: &[Labels], purpose: Purpose) -> Result<Vec<f64>> {
        let unit = |(read, labels): (&Option<Transformed<'_>>, _)| match read {
            Some(read) => {
                Baseline::new(&read.component().packed, labels)?.unit(read.typical, purpose)
            }
            None => Ok(1.0),
        };
        self.reads.iter().zip(labels).map(unit).collect()
    }

    fn tolerance(&self) -> f64 {
        TOLERANCE * (self.appearances.rows.starts.len() + self.appearances.cols.starts.len()) as f64
    }
}

impl State {
    fn new(series: &Series<'_>, labels: &[Labels], units: Vec<f64>) -> Self {
        let certain = |labels: &[usize], count| {
            Memberships::from_fn(labels.len(), count, |node, c| f32::from(labels[node] == c))
        };
        Self {
            posteriors: Both::new(|side| {
                labels.iter().map(|labels| certain(&labels[side], series.counts[side])).collect()
            }),
            chains: Both::new(|side| Chain::new(labels.len(), series.counts[side])),
            absent: Both::new(|_| vec![Vec::new(); labels.len()]),
            units,
            homes: Both::default(),
            bound: f64::NEG_INFINITY,
        }
    }

    /// Those of each period.
    fn labels(&self) -> Vec<Labels> {
        let of_period = |period: usize| Both::new(|side| self.posteriors[side][period].labels());
        (0..self.units.len()).map(of_period).collect()
    }

    /// For each period but the last, the nodes that are expected to go from each community to each.
    pub(crate) fn flows(&self, side: Side) -> Vec<DMatrix<f64>> {
        self.chains[side].flows.iter().map(DMatrix::transpose).collect()
    }

    /// Labels the periods one by one, outwards from `origin`, each starting from the one before it.
    fn spread(&mut self, series: &Series<'_>, origin: usize) -> Result<()> {
        for period in (origin + 1..self.units.len()).chain((0..origin).rev()) {
            for side in Side::BOTH {
                let (appearances, all) = (&series.appearances[side], &mut self.posteriors[side]);
                let places: Vec<_> = appearances.indices[period]
                    .iter()
                    .map(|&at| appearances.beside(at?, period > origin))
                    .collect();
                let carried = |node: usize, c| {
                    places[node].map_or(0.0, |(t, node)| all[t as usize].get(node as usize, c))
                };
                all[period] = Memberships::from_fn(places.len(), series.counts[side], carried);
            }
            for side in (0..SPREAD_SWEEPS).flat_map(|_| Side::BOTH) {
                let weights = self.gather(series, side, period)?;
                let blocks = self.expect((side, period), &weights, None).0;
                self.expect((side, period), &weights, lifts(&[blocks]).first());
            }
        }
        Ok(())
    }

    fn converge(&mut self, series: &Series<'_>, sweeps: usize) -> Result<()> {
        for sweep in 0..sweeps {
            let ((rows, _), (cols, edges)) =
                (self.update(series, Side::Row)?, self.update(series, Side::Col)?);
            series.observer.report(Stage::Refining, sweep + 1, None)?;
            let before = std::mem::replace(&mut self.bound, rows + cols + edges);
            if (self.bound - before).abs() < series.tolerance() {
                break;
            }
        }
        Ok(())
    }

    /// An M-step and an E-step for one side. Returns its own part of the bound, and that of the edges.
    fn update(&mut self, series: &Series<'_>, side: Side) -> Result<(f64, f64)> {
        let weights = self.gathered(series, side)?;
        let blocks = self.blocks(side, &weights);
        let (lifts, mut evidence) = (lifts(&blocks), 0.0);
        for (period, (weights, lifts)) in weights.iter().zip(&lifts).enumerate() {
            let (blocks, entropy) = self.expect((side, period), weights, Some(lifts));
            evidence += blocks.dot(lifts) + entropy;
        }
        let mut stayers = Vec::new();
        if !self.homes[side].is_empty() {
            let of_period = |period: usize| Evidence {
                weights: &weights[period],
                lifts: &lifts[period],
                likelihoods: &self.posteriors[side][period],
                absent: &self.absent[side][period],
            };
            let periods: Vec<_> = (0..weights.len()).map(of_period).collect();
            stayers = stayers::log_likelihoods(
                (&series.appearances[side], &self.homes[side]),
                &periods,
                &blocks.iter().sum(),
            );
        }
        evidence += self.chains[side].update(
            &series.appearances[side],
            &mut self.posteriors[side],
            (&self.homes[side], &stayers),
        );
        let edges: f64 = self
            .blocks(side, &weights)
            .iter()
            .zip(&lifts)
            .map(|(blocks, lifts)| blocks.dot(lifts))
            .sum();
        Ok((evidence - edges, edges))
    }

    /// Each node's observations in each community of the other side, scaled down if they come in bursts.
    fn gather(&self, series: &Series<'_>, side: Side, period: usize) -> Result<Memberships> {
        let dispersions = &series.dispersions[side][period];
        if let Some(fine) = &series.fine[side] {
            let mut weights = fine[period].clone();
            weights.scale(|node| dispersions[node].max(1.0).recip() as f32);
            return Ok(weights);
        }
        let others = &self.posteriors[side.other()][period];
        let Some(read) = &series.reads[period] else {
            return Ok(Memberships::zeros(self.posteriors[side][period].nodes, others.count));
        };
        let mut weights = Memberships::product(&read.component().packed, side, others)?;
        weights.scale(|node| {
            (dispersions[node] * read.typical.median).max(self.units[period]).recip() as f32
        });
        Ok(weights)
    }

    fn gathered(&self, series: &Series<'_>, side: Side) -> Result<Vec<Memberships>> {
        (0..self.units.len()).map(|period| self.gather(series, side, period)).collect()
    }

    fn blocks(&mut self, side: Side, weights: &[Memberships]) -> Vec<DMatrix<f64>> {
        weights
            .iter()
            .enumerate()
            .map(|(period, weights)| self.expect((side, period), weights, None).0)
            .collect()
    }

    /// With `lifts`, sets a period's posteriors from its edges alone. Returns its blocks, with a column for
    /// each community of `side`, and the entropy.
    fn expect(
        &mut self,
        (side, period): (Side, usize),
        weights: &Memberships,
        lifts: Option<&DMatrix<f64>>,
    ) -> (DMatrix<f64>, f64) {
        let groups = weights.count;
        let coefficients = lifts.map(|lifts| {
            let mut coefficients = lifts.map(|lift| lift as f32).insert_rows(groups, 2, 0.0);
            // Beyond any evidence, and still finite.
            self.absent[side][period]
                .iter()
                .for_each(|&community| coefficients[(groups, community)] = -1e30);
            coefficients
        });
        let features = Features { weights, covariate: &vec![0.0; weights.nodes] };
        let sums = expect(features, coefficients.as_ref(), &mut self.posteriors[side][period]);
        (sums.moments.rows(0, groups).into_owned(), sums.entropy)
    }
}
