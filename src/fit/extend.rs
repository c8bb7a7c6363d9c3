//! A fit of some columns, extended to all.

use std::collections::HashMap;

use nalgebra::DMatrix;

use super::partition::{Partition, Unassigned};
use super::posteriors::{Patch, Posteriors};
use super::result::Fit;
use crate::error::Result;
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::side::{Both, Side};

impl Fit {
    /// The fit of `network`, which has the same rows. Each of its columns is labelled as its proxy among those that
    /// were fitted. Members rank by their weight.
    pub(crate) fn extended(
        &self,
        network: &NamedNetwork,
        proxies: &[Option<usize>],
    ) -> Result<Self> {
        let own = self.cols();
        let labels: Vec<_> = proxies.iter().map(|&proxy| own.labels[proxy?]).collect();
        let mut whole = Fit::from_labels(network, self.rows().labels(), &labels)?;
        let mut fit = self.clone();
        if !proxies.iter().copied().eq((0..own.labels.len()).map(Some)) {
            let followers = followers(proxies, own.labels.len());
            let patches =
                own.posteriors.patches.iter().map(|Patch { nodes, communities, odds }| {
                    let mut patch = Patch {
                        nodes: Vec::new(),
                        communities: communities.clone(),
                        odds: Vec::new(),
                    };
                    for (&node, odds) in nodes.iter().zip(odds.chunks(communities.len())) {
                        patch.nodes.extend(&followers[node as usize]);
                        patch.odds.extend(odds.repeat(followers[node as usize].len()));
                    }
                    patch
                });
            let gather =
                |all: &Vec<f64>| proxies.iter().map(|p| p.map_or(0.0, |p| all[p])).collect();
            let lost = (0..labels.len()).filter(|&col| labels[col].is_none());
            let lost = lost.map(|col| (col, Unassigned::StrayComponent)).collect();
            fit.sides.cols = Partition {
                posteriors: Posteriors::new(patches.collect()),
                stability: own.stability.as_ref().map(gather),
                roster: whole.sides.cols.roster.take(),
                ..Partition::numbered(labels, lost, own.community_count())
            };
            let rows = &mut fit.sides.rows;
            for (row, reason) in &mut rows.unassigned {
                *reason = if network.matrix().row(*row).nnz() > 0 {
                    Unassigned::StrayComponent
                } else {
                    *reason
                };
            }
            (rows.points, fit.details.rules) = (DMatrix::zeros(rows.labels.len(), 0), None);
            fit.details.reading.iter_mut().flat_map(|reading| &mut reading.outliers).for_each(
                |cell| {
                    cell.1 = own
                        .names()
                        .and_then(|names| fit.sides.cols.roster.as_ref()?.node(&names[cell.1]))
                        .unwrap_or(0)
                },
            );
        }
        fit.adopt(&whole);
        for side in Side::BOTH {
            let rank = |degree: f64| libm::log(degree.abs().max(f64::MIN_POSITIVE)) as f32;
            fit.sides[side].typicality = network.degrees(side)?.into_iter().map(rank).collect();
        }
        Ok(fit)
    }

    /// Makes this a fit of the network of `same`, which has the same communities under any numbers.
    pub(crate) fn adopt(&mut self, same: &Fit) {
        let numbers = Both::new(|side| {
            let pairs = same.sides[side].labels.iter().zip(&self.sides[side].labels);
            pairs.filter_map(|(from, to)| from.zip(*to)).collect::<HashMap<usize, usize>>()
        });
        let number = |side: Side, community: usize| numbers[side].get(&community).copied();
        self.blocks = same.blocks.as_ref().map(|blocks| blocks.renumbered(number));
        self.fingerprint = same.fingerprint;
    }
}

/// For each of so many `nodes`, those whose proxy it is.
pub(crate) fn followers(proxies: &[Option<usize>], nodes: usize) -> Vec<Vec<u32>> {
    let mut followers = vec![Vec::new(); nodes];
    proxies
        .iter()
        .zip(0..)
        .for_each(|(proxy, col)| proxy.iter().for_each(|&p| followers[p].push(col)));
    followers
}
