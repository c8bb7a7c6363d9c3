//! Packed storage, its products, and the truncated SVD.

mod block;
mod components;
mod dense;
mod lanczos;
mod operator;
mod packed;
mod survey;
mod svd;
mod tiles;

pub(crate) use components::{Nodes, Pieces};
pub(crate) use operator::{Scaled, product};
pub(crate) use packed::Packed;
pub use svd::Svd;
pub(crate) use svd::{Accuracy, truncated_svd};
