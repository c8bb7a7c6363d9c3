//! Shares K, L and the rank among the components.

use super::Settings;
use super::prepare::{Part, Prepared};
use crate::embed::Scaling;
use crate::error::{Error, Result, ensure};
use crate::side::{Both, Side};

/// What one component gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Share {
    pub(crate) counts: Both<usize>,
    pub(crate) rank: usize,
}

impl Share {
    /// `rank` overrides min(K, L), as far as the component allows.
    pub(crate) fn of(part: &Part, counts: Both<usize>, rank: Option<usize>) -> Self {
        let (k, l) = counts.pair();
        let least = if k.max(l) > 1 { 2 } else { 1 };
        Self { counts, rank: rank.unwrap_or(k.min(l)).max(least).min(part.component.max_rank()) }
    }
}

/// `counts` must be at least the number of components.
pub(crate) fn allocate(
    prepared: &Prepared,
    counts: Both<usize>,
    settings: &Settings,
) -> Result<Vec<Share>> {
    let (parts, labelled, rank) = (&prepared.parts, prepared.labelled(), settings.rank);
    for side in Side::BOTH {
        if counts[side] > labelled[side] {
            let (requested, limit) = (counts[side], labelled[side]);
            return Err(Error::TooManyCommunities { side, requested, limit });
        }
    }
    if let Some(rank) = rank {
        let limit: usize = parts.iter().map(|part| part.component.max_rank()).sum();
        ensure!(
            rank <= limit,
            "the rank is {rank}, but this network has only {limit} singular values"
        );
    }
    let rank = rank.unwrap_or(counts.rows.min(counts.cols));
    if parts.len() == 1 {
        return Ok(vec![Share { counts, rank }]);
    }

    let extra = counts.rows.max(counts.cols).max(rank) - parts.len();
    let claims = claims(parts, extra, settings.refinement.is_some())?;
    let ranks = deal(parts, &claims, rank, |part| part.component.max_rank());
    let counts = Both::new(|side| deal(parts, &claims, counts[side], |part| part.room(side)));
    let share = |(i, rank)| Share::of(&parts[i], Both::new(|side| counts[side][i]), Some(rank));
    Ok(ranks.into_iter().enumerate().map(share).collect())
}

/// The components' singular values after the first, in decreasing order, as whose they are.
///
/// A heavy component's noise can outweigh a light one's communities. With `against_noise`, the
/// values are those of the regularised Laplacian, over what noise alone would give.
fn claims(parts: &[Part], extra: usize, against_noise: bool) -> Result<Vec<usize>> {
    let mut values = Vec::new();
    for (i, Part { component, .. }) in parts.iter().enumerate().filter(|_| extra > 0) {
        let (n, m) = component.packed.shape().map(|len| len as f64).pair();
        let noise = (n.sqrt() + m.sqrt()) / (component.packed.edges() as f64).sqrt();
        let (scaling, unit) =
            if against_noise { (Scaling::Regularized, noise) } else { (Scaling::Raw, 1.0) };
        let svd = component.svd(scaling, (extra + 1).min(component.max_rank()))?;
        values.extend(
            svd.values()[1..].iter().filter(|&&value| value > 0.0).map(|value| (value / unit, i)),
        );
    }
    values.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(values.into_iter().map(|(_, part)| part).collect())
}

/// Gives each component one, then deals out the rest of `total` in the order of `claims`, going
/// round again if need be.
fn deal(
    parts: &[Part],
    claims: &[usize],
    total: usize,
    room: impl Fn(&Part) -> usize,
) -> Vec<usize> {
    let mut dealt = vec![1; parts.len()];
    let mut left = total.saturating_sub(parts.len());
    loop {
        let before = left;
        for &i in claims {
            if left > 0 && dealt[i] < room(&parts[i]) {
                dealt[i] += 1;
                left -= 1;
            }
        }
        if left == before {
            return dealt;
        }
    }
}
