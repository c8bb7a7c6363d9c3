//! Telling apart communities that differ mainly in degree.
//!
//! The bound is conditional on the degrees, so it hardly cares where the border between such
//! communities lies. A model with normal log-degrees does care.

use super::em::{Belief, State};

use super::observations::Observations;
use super::prior::within_variance;
use super::tuning::TIGHT_DEGREES;
use crate::error::Result;
use crate::side::{Both, Side};

/// Where degree goes with community, fits `side` again with normal log-degrees. The result is kept
/// if the edges suit it about as well.
pub(super) fn use_degrees(
    data: &Observations<'_>,
    best: &mut State,
    side: Side,
    counts: Both<usize>,
) -> Result<()> {
    if best.beliefs[side]
        .moments
        .as_ref()
        .is_none_or(|moments| within_variance(moments) > TIGHT_DEGREES)
    {
        return Ok(());
    }
    let weights = best.gather(data, side);
    let mut normal = best.clone();
    normal.beliefs[side].is_normal = true;
    normal.bound = f64::NEG_INFINITY;
    normal.settle(data, side, &weights)?;

    let mut rival = normal.clone();
    rival.split_by_degree(data, side);
    rival.update(data, side, &weights);
    rival.merge(data, side, counts[side]);
    rival.settle(data, side, &weights)?;
    normal.keep_better(data, rival);

    let mut state = normal;
    state.beliefs[side] = Belief::new(data, side, state.beliefs[side].posteriors.clone());
    state.update(data, side, &weights);
    state.bound = state.evaluate();
    // "About as well" is within the price of one more community.
    if best.bound - state.bound < data.price(counts, side) {
        *best = state;
    }
    Ok(())
}
