//! Networks that are small enough for every process to hold whole.
//!
//! `edges` copies one out of its packed form, or a sample of a larger one. `order` sorts its nodes by their edges
//! alone, so that the order of a file cannot matter, and `swaps` draws null tables: tables like it, but without
//! communities.

mod edges;
mod order;
mod swaps;

pub(crate) use edges::{EdgeList, sampled};
pub(crate) use order::canonical_order;
pub(crate) use swaps::Swaps;
