//! The block model that fits a set of labels.

mod blocks;

pub(crate) use blocks::Blocks;
