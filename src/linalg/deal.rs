//! Sending each edge to the process that will hold it.
//!
//! A weight is read, and counted, as the sum of all its repeats. So they have to meet on one process,
//! whichever they were given to.

use crate::error::Result;
use crate::network::{BipartiteNetwork, Signs, checked_edges};
use crate::side::Side;
use crate::team::{Crew, Step, items_of};

/// The edges that a process sends at a time.
const ROUND: usize = 1 << 16;
/// The longer side's nodes are dealt out in runs of this many, whose entries share lines of cache.
const RUN: usize = 16;

/// Visits the edges that this process is to hold. Without a crew, that is all of its own.
pub(super) fn own_edges(
    network: &dyn BipartiteNetwork,
    crew: Option<&Crew>,
    mut visit: impl FnMut(usize, usize, f64),
) -> Result<()> {
    let Some(crew) = crew else { return checked_edges(network, Signs::Any, visit) };
    let ((rows, cols), size) = (network.shape(), crew.team.size());
    let long = if rows >= cols { Side::Row } else { Side::Col };
    // Each message ends in whether its sender has more. Returns whether any has.
    let mut round = |outgoing: &mut Vec<Vec<u8>>, has_more: bool| -> Result<bool> {
        outgoing.iter_mut().for_each(|message| message.push(has_more.into()));
        let incoming =
            crew.exchange(Step::Deal as u64, std::mem::replace(outgoing, vec![Vec::new(); size]))?;
        for [cell, weight] in incoming.iter().flat_map(|message| items_of::<[u64; 2]>(message)) {
            visit((cell >> 32) as usize, cell as u32 as usize, f64::from_bits(weight));
        }
        Ok(incoming.iter().any(|message| message.last() == Some(&1)))
    };
    let (mut outgoing, mut waiting, mut state) = (vec![Vec::new(); size], 0, Ok(true));
    checked_edges(network, Signs::Any, |row, col, weight| {
        if state.is_ok() {
            let edge = [(row as u64) << 32 | col as u64, weight.to_bits()];
            outgoing[long.pick((row, col)) / RUN % size]
                .extend_from_slice(bytemuck::bytes_of(&edge));
            waiting += 1;
            if waiting % ROUND == 0 {
                state = round(&mut outgoing, true);
            }
        }
    })?;
    while state? {
        state = round(&mut outgoing, false);
    }
    Ok(())
}
