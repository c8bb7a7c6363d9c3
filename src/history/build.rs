//! From the networks of the periods to their history.

use super::nodes::matched;
use super::result::History;
use crate::embed::{Component, SpectralEmbedder};
use crate::error::{Error, Result, ensure, invalid};
use crate::fit::{Fingerprint, Fit, Partition, Patch, Unassigned, typicality};
use crate::linalg::Input;
use crate::network::{BipartiteNetwork, Roster, Signs, assemble};
use crate::pipeline::{Job, Pipeline};
use crate::refine::{Drift, Labels, NO_LABEL, Read, Series, Sightings, Weights, follow};
use crate::side::{Both, Side};
use crate::support::parallel;

/// What a pipeline from [`Pipeline::over_time`] has in place of K and L.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OverTime {
    counts: Both<usize>,
}

impl<E: SpectralEmbedder> Pipeline<E> {
    /// Follows the communities through a series of networks. `fit` returns a [`History`], which has an
    /// example.
    ///
    /// Each node's community is a Markov chain, whose chances of switching are fitted. So a node with few
    /// edges in one period borrows from those around it, and moves only on evidence. The chains start from
    /// the [refined](Self::refined) fit of the periods' sum, or of the one with the most edges, whichever
    /// does better. K and L count all communities that ever exist.
    ///
    /// # Complexity
    ///
    /// Two refined fits, and some tens of sweeps, each O((K + L) edges + (K² + L²) nodes periods).
    pub fn over_time(self) -> Pipeline<E, OverTime> {
        let counts = self.counts.into();
        self.refined().with_counts(OverTime { counts })
    }
}

impl<E: SpectralEmbedder> Pipeline<E, OverTime> {
    /// Finds the communities of `periods`, which are in order of time.
    ///
    /// Nodes are matched by name, or by number if they have none. One may be absent from any period, and a
    /// period may be empty. Each period's weights are counted in its own unit. With a single period that has
    /// edges, its fit is the ordinary refined one.
    ///
    /// # Errors
    ///
    /// No period has an edge; some have names and others have none; or as for a [refined fit](Pipeline::fit)
    /// of their sum.
    pub fn fit(&self, periods: &[impl BipartiteNetwork]) -> Result<History> {
        let periods: Vec<&dyn BipartiteNetwork> =
            periods.iter().map(|period| period as _).collect();
        self.run(|job| {
            ensure!(job.settings.team.is_none(), "periods cannot be fitted `across` processes");
            build(job, self.counts.counts, &periods)
        })
    }
}

/// One period's network, all of it, whether connected or not.
struct Period {
    shape: Both<usize>,
    rosters: Both<Option<Roster>>,
    /// `None` if it has no edge.
    component: Option<Component>,
}

impl Period {
    fn new(job: Job<'_>, (number, network): (usize, &dyn BipartiteNetwork)) -> Result<Self> {
        let packed = match Input::with(network, Signs::NonNegative, None, |input| input.pack()) {
            Err(Error::Empty { .. }) => None,
            packed => Some(packed.map_err(|error| invalid!("in period {number}, {error}"))?),
        };
        let wrap =
            |packed| Component::new(packed, job.settings.accuracy, job.settings.observer.clone());
        Ok(Self {
            shape: network.shape().into(),
            rosters: Both::new(|side| Roster::of(network, side)),
            component: packed.map(wrap),
        })
    }

    fn has_edge(&self, side: Side, node: usize) -> bool {
        self.component.as_ref().is_some_and(|component| component.packed.degrees(side)[node] > 0.0)
    }

    fn read(&self, weights: Option<Weights>) -> Option<Read<'_>> {
        let component = self.component.as_ref()?;
        Some(weights.map_or_else(
            || Read::without_outliers(component),
            |weights| Read::by_hand(component, weights),
        ))
    }

    /// `label` gives the community of each node that has an edge, unless it was set aside.
    fn fit(&self, counts: Both<usize>, label: impl Fn(Side, usize) -> Option<usize>) -> Fit {
        let sides = Both::new(|side| {
            let label = |node| self.has_edge(side, node).then(|| label(side, node)).flatten();
            let labels: Vec<_> = (0..self.shape[side]).map(label).collect();
            let why = |node| {
                if self.has_edge(side, node) {
                    Unassigned::StrayComponent
                } else {
                    Unassigned::NoEdges
                }
            };
            let unassigned = (0..labels.len())
                .filter(|&node| labels[node].is_none())
                .map(|node| (node, why(node)))
                .collect();
            let (roster, partition) =
                (self.rosters[side].clone(), Partition::numbered(labels, unassigned, counts[side]));
            Partition {
                typicality: vec![0.0; roster.as_ref().map_or(0, |_| self.shape[side])],
                roster,
                ..partition
            }
        });
        Fit::new(
            sides,
            self.component.as_ref().map_or(Fingerprint::EMPTY, |c| Fingerprint::new(&c.packed)),
        )
    }
}

fn build(
    job: Job<'_>,
    requested: Both<usize>,
    networks: &[&dyn BipartiteNetwork],
) -> Result<History> {
    let periods = networks
        .iter()
        .copied()
        .enumerate()
        .map(|period| Period::new(job, period))
        .collect::<Result<Vec<_>>>()?;
    let edges =
        |period: &usize| periods[*period].component.as_ref().map_or(0, |c| c.packed.edges());
    let filled: Vec<usize> = (0..periods.len()).filter(|period| edges(period) > 0).collect();
    let fullest = filled.iter().copied().max_by_key(edges);
    let fullest =
        fullest.ok_or_else(|| invalid!("none of the {} periods has an edge", periods.len()))?;
    if filled.len() == 1 {
        let only = job.fit(networks[fullest], requested, None)?;
        let counts = Both::new(|side| only.side(side).community_count());
        let fit = |period: usize| {
            if period == fullest { only.clone() } else { periods[period].fit(counts, |_, _| None) }
        };
        let flows =
            counts.map(|count| vec![nalgebra::DMatrix::zeros(count, count); periods.len() - 1]);
        return History::new((0..periods.len()).map(fit).collect(), flows);
    }

    let nodes = Both::new(|side| {
        matched(
            side,
            &periods.iter().map(|p| (p.shape[side], p.rosters[side].as_ref())).collect::<Vec<_>>(),
        )
    })
    .transpose()?;
    let (numbers, shape) = (Both::new(|side| &nodes[side].0), Both::new(|side| nodes[side].1));
    let reads: Vec<_> = periods.iter().map(|period| period.read(job.settings.weights)).collect();
    let whole = job.fit(&summed(&reads, numbers, shape)?, requested, None)?;
    let weights =
        whole.weights.filter(|_| job.settings.weights.is_none()).unwrap_or(Weights::Counts);
    let reads: Vec<_> =
        reads.into_iter().map(|read| read.map(|read| read.transformed(weights))).collect();

    let label = |side: Side, node: u32| whole.side(side).labels()[node as usize];
    let sightings = Both::new(|side| {
        let of_period = |(period, numbers): (&Period, &Vec<u32>)| -> Vec<_> {
            let is_seen = |local, node| period.has_edge(side, local) && label(side, node).is_some();
            numbers
                .iter()
                .enumerate()
                .map(|(local, &node)| is_seen(local, node).then_some(node))
                .collect()
        };
        Sightings::new(
            shape[side],
            &periods.iter().zip(numbers[side]).map(of_period).collect::<Vec<_>>(),
        )
    });
    let start = |label: &dyn Fn(usize, Side, usize) -> Option<usize>| -> Vec<Labels> {
        let labels = |period: usize, side| {
            (0..periods[period].shape[side])
                .map(|node| label(period, side, node).unwrap_or(NO_LABEL))
                .collect()
        };
        (0..periods.len()).map(|period| Both::new(|side| labels(period, side))).collect()
    };
    let all = start(&|period, side, node| label(side, numbers[side][period][node]));
    // Where every node has switched many times, the sum shows nothing. Labels can still spread from one period.
    let single = match job.fit(networks[fullest], requested, None) {
        Ok(fit) => Some((
            fullest,
            start(&|period, side, node| {
                (period == fullest).then(|| fit.side(side).labels()[node])?
            }),
        )),
        Err(Error::Cancelled) => return Err(Error::Cancelled),
        // It may be too small, or in too many pieces.
        Err(_) => None,
    };
    let series = Series {
        reads: &reads,
        sightings: &sightings,
        counts: requested,
        observer: &job.settings.observer,
    };
    let drift = parallel::enter(filled.iter().map(edges).sum(), || follow(&series, &all, single))?;
    let fit = |period: usize| conclude((period, &periods[period]), &series, &drift);
    History::new((0..periods.len()).map(fit).collect(), Both::new(|side| drift.flows(side)))
}

/// The periods' weights in all, each in units of its typical edge.
fn summed(
    reads: &[Option<Read<'_>>],
    numbers: Both<&Vec<Vec<u32>>>,
    shape: Both<usize>,
) -> Result<nalgebra_sparse::CsrMatrix<f64>> {
    let edges = |(period, read): (usize, &Option<Read<'_>>)| {
        let (mut edges, rows, cols) = (Vec::new(), &numbers.rows[period], &numbers.cols[period]);
        if let Some(read) = read {
            read.component().packed.for_each(|row, col, weight| {
                edges.push((rows[row], cols[col], f64::from(weight) / read.median()))
            });
        }
        edges
    };
    assemble(shape.pair(), reads.iter().enumerate().map(edges).collect())
}

fn conclude((number, period): (usize, &Period), series: &Series<'_>, drift: &Drift) -> Fit {
    let posteriors = Both::new(|side| &drift.posteriors[side][number]);
    let is_seen = |side: Side, node: usize| series.sightings[side].indices[number][node].is_some();
    let labels: Labels = posteriors.map(|posteriors| posteriors.labels());
    let mut fit =
        period.fit(series.counts, |side, node| is_seen(side, node).then_some(labels[side][node]));
    let Some(read) = &series.reads[number] else { return fit };
    (fit.weights, fit.outliers) = (Some(read.weights), read.outliers.clone());
    fit.outliers.sort_unstable();
    let mut scores = Side::BOTH
        .iter()
        .any(|&side| period.rosters[side].is_some())
        .then(|| typicality(&read.component().packed, &labels));
    for side in Side::BOTH {
        let (partition, count) = (&mut fit.sides[side], series.counts[side]);
        let nodes: Vec<u32> =
            (0..period.shape[side] as u32).filter(|&node| is_seen(side, node as usize)).collect();
        let odds = nodes
            .iter()
            .flat_map(|&node| (0..count).map(move |c| posteriors[side].get(node as usize, c)))
            .collect();
        partition.posteriors.patches.push(Patch { nodes, communities: (0..count).collect(), odds });
        if let Some(scores) = scores.as_mut().filter(|_| partition.roster.is_some()) {
            partition.typicality = std::mem::take(&mut scores[side]);
        }
    }
    fit
}
