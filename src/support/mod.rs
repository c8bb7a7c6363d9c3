//! Threads, vector instructions, memory and random streams, for the rest of the crate.

mod buffer;
pub(crate) mod parallel;
pub(crate) mod random;
pub(crate) mod simd;
#[cfg(feature = "serde")]
pub(crate) mod version;

pub(crate) use buffer::{Buffer, CACHE_LINE, huge_vec, warm};
