#![doc = include_str!("../README.md")]

use std::fmt;
use std::sync::{Arc, OnceLock};
use std::thread::{self, ThreadId};

use biscore::{Error, Result, Team};
use mpi::datatype::{Partition, PartitionMut};
use mpi::environment::{self, Threading, Universe};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};

/// The most bytes that a rank sends in one call. MPI counts them in 32 bits.
const ROUND: usize = 1 << 24;

/// What a rank gives as the length of its messages when it has no more to send, ever.
const LEAVING: usize = usize::MAX;

/// The first rank that was heard to leave. No collective call can follow that.
static GONE: OnceLock<usize> = OnceLock::new();

/// All the ranks that `mpirun` has started, as a [`Team`].
///
/// Clones are the same world. It makes only collective calls, so it never takes a message of your own.
#[derive(Clone)]
pub struct World {
    rank: usize,
    size: usize,
    /// The only thread that may exchange messages.
    thread: ThreadId,
    /// `None` if the program started MPI itself.
    _session: Option<Arc<Session>>,
}

/// Ends MPI when it is dropped.
struct Session {
    universe: Option<Universe>,
    thread: ThreadId,
}

impl Drop for Session {
    fn drop(&mut self) {
        let may_call = || {
            thread::current().id() == self.thread
                || environment::threading_support() >= Threading::Serialized
        };
        if environment::is_finalized() || !may_call() {
            return std::mem::forget(self.universe.take());
        }
        // `MPI_Finalize` waits for every rank, and the others may be waiting for this one in a fit.
        let world = SimpleCommunicator::world();
        _ = announce(&world, &vec![LEAVING; 2 * world.size() as usize]);
    }
}

/// Sends two numbers to each rank, and returns the two from each. Fails if a rank has left.
fn announce(world: &SimpleCommunicator, told: &[usize]) -> Result<Vec<usize>> {
    let mut heard = vec![0; told.len()];
    if GONE.get().is_none() {
        world.all_to_all_into(told, &mut heard);
    }
    let leaving = heard.iter().position(|&len| len == LEAVING);
    match leaving.map(|at| GONE.get_or_init(|| at / 2)).or(GONE.get()) {
        Some(rank) => Err(Error::Custom(format!("rank {rank} has ended before the others").into())),
        None => Ok(heard),
    }
}

impl World {
    /// Starts MPI, unless the program has. MPI then ends with the last clone, and any rank that still waits for
    /// this one in a fit gets an error. Fit on the thread that calls this.
    ///
    /// # Errors
    ///
    /// MPI has ended already, and cannot start again; or it does not allow the threads that a fit uses
    /// (`MPI_THREAD_FUNNELED`).
    pub fn start() -> Result<Self> {
        if environment::is_finalized() {
            return Err(Error::Custom(
                "MPI has ended; keep the first `World`, and clone it".into(),
            ));
        }
        let thread = thread::current().id();
        // The last clone may be dropped on any thread, which takes more than `Funneled`.
        let session = mpi::initialize_with_threading(Threading::Serialized)
            .map(|(universe, _)| Arc::new(Session { universe: Some(universe), thread }));
        if environment::threading_support() < Threading::Funneled {
            return Err(Error::Custom(
                "MPI allows only one thread, and a fit has several; start it with \
                 `Threading::Funneled` or more, or let `World::start` start it"
                    .into(),
            ));
        }
        let world = SimpleCommunicator::world();
        let (rank, size) = (world.rank() as usize, world.size() as usize);
        Ok(Self { rank, size, thread, _session: session })
    }
}

impl Team for World {
    fn size(&self) -> usize {
        self.size
    }

    /// The rank.
    fn process(&self) -> usize {
        self.rank
    }

    fn exchange(&self, mut outgoing: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
        if thread::current().id() != self.thread || environment::is_finalized() {
            return Err(Error::Custom(
                "a `World` works only on its own thread, until MPI ends".into(),
            ));
        }
        if outgoing.len() != self.size {
            return Err(Error::Custom("an exchange needs one message for each rank".into()));
        }
        let (world, own) = (SimpleCommunicator::world(), std::mem::take(&mut outgoing[self.rank]));
        // Each rank also tells its longest message, so that all make the same number of calls.
        let longest = outgoing.iter().map(Vec::len).max().unwrap_or(0);
        let told: Vec<usize> =
            outgoing.iter().flat_map(|message| [message.len(), longest]).collect();
        let heard = announce(&world, &told)?;
        let lengths: Vec<usize> = heard.iter().copied().step_by(2).collect();

        let mut incoming: Vec<Vec<u8>> =
            lengths.iter().map(|&len| Vec::with_capacity(len)).collect();
        let step = ROUND.div_ceil(self.size);
        for start in (0..heard.iter().copied().max().unwrap_or(0)).step_by(step) {
            let part = |len: usize| start.min(len)..(start + step).min(len);
            let parts: Vec<&[u8]> = outgoing.iter().map(|all| &all[part(all.len())]).collect();
            let [counts, offsets] = layout(parts.iter().map(|part| part.len()));
            let [due, places] = layout(lengths.iter().map(|&len| part(len).len()));
            // Each buffer has a byte to spare: the address of an empty vector is what MPI takes for "in place".
            let sent = [&parts[..], &[&[0]]].concat().concat();
            let mut received = vec![0u8; due.iter().sum::<i32>() as usize + 1];
            world.all_to_all_varcount_into(
                &Partition::new(&sent, counts, offsets),
                &mut PartitionMut::new(&mut received, &due[..], &places[..]),
            );
            for ((message, count), place) in incoming.iter_mut().zip(due).zip(places) {
                message.extend_from_slice(&received[place as usize..][..count as usize]);
            }
        }
        incoming[self.rank] = own;
        Ok(incoming)
    }
}

/// The lengths of parts that lie end to end, and where each starts.
fn layout(lengths: impl Iterator<Item = usize>) -> [Vec<i32>; 2] {
    let counts: Vec<i32> = lengths.map(|len| len as i32).collect();
    let starts =
        counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count))).collect();
    [counts, starts]
}

impl fmt::Debug for World {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("World").field("rank", &self.rank).field("size", &self.size).finish()
    }
}
