//! Communities from a few known labels. Those nodes stay put, and the others follow.

use super::estimate::Estimate;
use super::factor::PriorKind;
use super::labels::NO_LABEL;
use super::memberships::Memberships;
use super::path::Path;
use super::tuning::{KNOWN_SHARE, KNOWN_SWEEPS, SMOOTHING};
use crate::error::Result;
use crate::metrics::matching;
use crate::progress::Stage;
use crate::side::Side;

impl Path<'_> {
    /// One side in `count` communities, where some nodes' labels are `known`. The other side stays fine.
    pub(crate) fn with_known(&self, side: Side, known: &[usize], count: usize) -> Result<Estimate> {
        let (data, mut sizes) = (&self.data, vec![0usize; count]);
        known.iter().filter(|&&label| label != NO_LABEL).for_each(|&label| sizes[label] += 1);
        let (given, classes) = (
            sizes.iter().sum::<usize>() as f64,
            sizes.iter().filter(|&&size| size > 0).count() as f64,
        );
        // The other nodes of the known communities are taken to be their even share of all.
        let others = (known.len() as f64 - given) * classes / count as f64;
        let weight = (KNOWN_SHARE * others / classes).max(1.0);
        let pinned = |other: &(dyn Fn(usize, usize) -> f32 + Sync)| {
            Memberships::from_fn(known.len(), count, |node, c| match known[node] {
                NO_LABEL => other(node, c),
                label => f32::from(label == c) * weight as f32,
            })
        };
        let found = self.further(side, known, &sizes)?;
        let smoothing = (SMOOTHING * weight * given / classes / known.len() as f64) as f32;
        let mut state = self.fine.clone();
        state.replace(data, side, pinned(&|node, c| smoothing + f32::from(found[node] == c)));
        // A few nodes that count many times say nothing reliable about degree.
        state.set_prior(side, PriorKind::Sizes);
        for sweep in 1..=KNOWN_SWEEPS {
            state.update(data, side, &state.gather(data, side)?);
            let posteriors = state.posteriors(side).into_owned();
            state.update(data, side.other(), &state.gather(data, side.other())?);
            state.replace(data, side, pinned(&|node, c| posteriors.get(node, c)));
            data.observer.report(Stage::Refining, sweep, None)?;
        }
        let mut estimate = Estimate::new(self.search.weights, data, &state, side)?;
        estimate.pin(known);
        Ok(estimate)
    }

    /// The start of the communities that have no known node, going by their `sizes`: those of an ordinary fit that
    /// match no known one. Any other node gets no label.
    fn further(&self, side: Side, known: &[usize], sizes: &[usize]) -> Result<Vec<usize>> {
        let mut spare = (0..sizes.len()).filter(|&c| sizes[c] == 0).peekable();
        if spare.peek().is_none() {
            return Ok(vec![NO_LABEL; known.len()]);
        }
        let own = self.against_fine(side, sizes.len(), None)?.posteriors.labels();
        let [own_labels, known] = [&own[..], known]
            .map(|all| all.iter().map(|&l| (l != NO_LABEL).then_some(l)).collect::<Vec<_>>());
        let matched: Vec<usize> =
            matching(&own_labels, &known)?.into_iter().map(|pair| pair[0]).collect();
        // Where more are left than are needed, those with the least share of known nodes are taken.
        let mut counts = vec![[0.0; 2]; sizes.len()];
        own.iter()
            .zip(&known)
            .for_each(|(&c, label)| counts[c][usize::from(label.is_some())] += 1.0);
        let mut left: Vec<usize> =
            (0..sizes.len()).filter(|c| counts[*c][0] > 0.0 && !matched.contains(c)).collect();
        left.sort_by(|&a, &b| {
            f64::total_cmp(&(counts[a][1] / counts[a][0]), &(counts[b][1] / counts[b][0]))
        });
        let mut numbers = vec![NO_LABEL; sizes.len()];
        left.into_iter().zip(spare).for_each(|(own, number)| numbers[own] = number);
        Ok(own.into_iter().map(|label| numbers[label]).collect())
    }
}
