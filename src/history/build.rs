//! From the networks of the periods to their history.

use super::bursts::Aligned;
use super::components::{Followed, by_component};
use super::em::{Series, follow};
use super::fine;
use super::nodes::{Appearances, matched};
use super::period::Period;
use super::result::History;
use crate::embed::SpectralEmbedder;
use crate::error::{Error, Result, ensure, invalid};
use crate::fit::Patch;
use crate::network::BipartiteNetwork;
use crate::pipeline::{Job, Pipeline, Refinement, Settings};
use crate::refine::{Labels, NO_LABEL, Weights};
use crate::side::{Both, Side};
use crate::support::parallel;

/// Communities through a series of networks. Start with [`BlockModel::new(k, l).over_time()`](Pipeline::over_time), whose
/// `fit` returns a [`History`]. If you have no K and L, take them from [the tree](crate::Hierarchy) of all the periods:
///
/// ```
/// use biscore::{BiScore, BlockModel, input};
///
/// let may = [("ann", "chess", 30), ("bo", "chess", 20), ("cy", "polo", 40), ("cy", "golf", 20), ("cy", "chess", 1)];
/// let june = [("ann", "chess", 25), ("bo", "chess", 30), ("cy", "polo", 35), ("cy", "golf", 20), ("ann", "polo", 1), ("bo", "golf", 2)];
/// let main = BiScore::hierarchy().fit(&input::edges(may.iter().chain(&june))?)?.into_main();
/// let (k, l) = (main.rows().community_count(), main.cols().community_count());
/// let history = BlockModel::new(k, l).over_time().fit(&[input::edges(may)?, input::edges(june)?])?;
/// assert_eq!(history.at(1).rows().sizes(), [2, 1]);
/// # Ok::<(), biscore::Error>(())
/// ```
///
/// Each node's community is a Markov chain, whose chances of switching are fitted. So a node with few
/// edges in one period borrows from those around it. It moves only where the evidence beats what bursts in
/// its weights, and lying between two communities, would give anyway. The chains start from the
/// [refined](Pipeline::refined) fit of the periods' sum, or of the one with the most edges, whichever does
/// better. K and L count all communities that ever exist.
///
/// # Setters
///
/// Those of [`BlockModel`](crate::BlockModel) apply to the two first fits, but [`across`](Pipeline::across) is refused. So a
/// [`consensus`](Pipeline::consensus) steadies the start, but the periods have no stability and no agreement.
///
/// # Complexity
///
/// Two refined fits, and some tens of sweeps, each O((K + L) edges + (K² + L²) nodes periods).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OverTime {
    counts: Both<usize>,
}

impl<E: SpectralEmbedder> Pipeline<E> {
    /// Follows the communities through a series of networks. The page of [`OverTime`] describes the method.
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
            ensure!(
                !job.settings.has_known(),
                "`known` labels do not go with `over_time`, in which any node may move"
            );
            job.check(self.counts.counts)?;
            build(job, self.counts.counts, &periods)
        })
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
        let only = job.fit(networks[fullest], requested)?;
        let counts = only.counts();
        let fit = |period: usize| {
            if period == fullest { only.clone() } else { periods[period].empty_fit(counts) }
        };
        let flows =
            counts.map(|count| vec![nalgebra::DMatrix::zeros(count, count); periods.len() - 1]);
        return History::new((0..periods.len()).map(fit).collect(), flows);
    }

    let nodes = Both::try_new(|side| {
        matched(
            side,
            &periods.iter().map(|p| (p.shape[side], p.rosters[side].as_ref())).collect::<Vec<_>>(),
        )
    })?;
    let (numbers, shape) = (Both::new(|side| &nodes[side].0[..]), Both::new(|side| nodes[side].1));
    let reads: Vec<_> =
        periods.iter().map(|period| period.read(job.settings.weights)).collect::<Result<_>>()?;
    let aligned = Aligned { reads: &reads, numbers, shape };
    let sum = aligned.summed()?;
    let (whole, has_low_rank) = job.diagnosed(&sum, requested)?;
    let is_split = whole.rows().posteriors.patches.len() > 1
        && matches!(job.settings.refinement, Some(Refinement::Search));
    // Moves add a few singular values to a block model's. Its own communities are still the best groups, and can be
    // followed through time too.
    let fine = Both::new(|side| {
        (!has_low_rank && !is_split).then(|| fine::observations(aligned, (&sum, &whole), side))?
    });
    drop(sum);
    let weights =
        whole.weights().filter(|_| job.settings.weights.is_none()).unwrap_or(Weights::Counts);
    let reads: Vec<_> = reads
        .into_iter()
        .map(|read| read.map(|read| read.transformed(weights)).transpose())
        .collect::<Result<_>>()?;

    let aligned = Aligned { reads: &reads, numbers, shape };
    let conclude = |(patches, flows): Followed| {
        let fits = periods.iter().zip(&reads).zip(patches);
        let fits =
            fits.map(|((period, read), patches)| period.fit(read.as_ref(), patches, requested));
        History::new(fits.collect::<Result<_>>()?, flows)
    };
    if is_split {
        // The weights have been read already.
        let settings =
            Settings { weights: Some(Weights::Counts), rank: None, ..job.settings.clone() };
        return conclude(by_component(aligned, &whole, requested, |counts, own| {
            let own: Vec<&dyn BipartiteNetwork> = own.iter().map(|period| period as _).collect();
            build(Job { settings: &settings, ..job }, counts, &own)
        })?);
    }

    let label = |side: Side, node: u32| whole.side(side).labels()[node as usize];
    let appearances = Both::new(|side| {
        let of_period = |(period, numbers): (&Period, &Vec<u32>)| -> Vec<_> {
            let is_seen =
                |local: usize, node| period.has_edge[side][local] && label(side, node).is_some();
            numbers
                .iter()
                .enumerate()
                .map(|(local, &node)| is_seen(local, node).then_some(node))
                .collect()
        };
        Appearances::new(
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
    let single = match has_low_rank.then(|| job.fit(networks[fullest], requested)).transpose() {
        Ok(None) => None,
        Ok(Some(fit)) => Some((
            fullest,
            start(&|period, side, node| {
                (period == fullest).then(|| fit.side(side).labels()[node])?
            }),
        )),
        // That period may be too small, or in too many pieces.
        Err(
            Error::TooManyCommunities { .. }
            | Error::TooManyComponents { .. }
            | Error::Disconnected { .. },
        ) => None,
        Err(error) => return Err(error),
    };
    let labels = Both::new(|side| {
        whole.side(side).labels().iter().map(|label| label.unwrap_or(0)).collect()
    });
    let dispersions = aligned.dispersions(&aligned.summed()?, &labels);
    let dispersions = Both::new(|side| {
        let of_period =
            |nodes: &Vec<u32>| nodes.iter().map(|&node| dispersions[side][node as usize]).collect();
        numbers[side].iter().map(of_period).collect()
    });
    let series = Series {
        fine: &fine,
        dispersions: &dispersions,
        reads: &reads,
        appearances: &appearances,
        counts: requested,
        observer: &job.settings.observer,
    };
    let state = parallel::enter(filled.iter().map(edges).sum(), || follow(&series, &all, single))?;
    let patch = |period: usize, side: Side| {
        let (posteriors, count) = (&state.posteriors[side][period], requested[side]);
        let seen = (0..).zip(&appearances[side].indices[period]).filter(|node| node.1.is_some());
        let nodes: Vec<u32> = seen.map(|node| node.0).collect();
        let odds = nodes
            .iter()
            .flat_map(|&node| (0..count).map(move |c| posteriors.get(node as usize, c)));
        Patch { odds: odds.collect(), nodes, communities: (0..count).collect() }
    };
    let patches = (0..periods.len()).map(|period| Both::new(|side| vec![patch(period, side)]));
    conclude((patches.collect(), Both::new(|side| state.flows(side))))
}
