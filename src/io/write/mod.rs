//! The writers of a `network`, of `labels`, and of both as a `graph`. CSV goes out through `sheet`.

pub(crate) mod graph;
pub(crate) mod labels;
pub(crate) mod network;
pub(crate) mod sheet;
