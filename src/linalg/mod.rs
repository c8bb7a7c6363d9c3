//! Packed storage, its products, and the truncated SVD.
//!
//! A `survey` checks the input and sizes its working copy, which is `packed` as sparse `tiles` or
//! `dense` panels. Everything that touches the edges is a product, a fold or a mapped copy of that.
//! `components` folds to find the connected pieces. `svd` runs block `lanczos` on an `operator`,
//! which is the packed matrix with or without scaling, and `block` has its dense kernels.

mod block;
mod components;
mod dense;
mod lanczos;
mod normalizer;
mod operator;
mod packed;
mod portion;
mod survey;
mod svd;
mod tiles;

pub(crate) use components::Connectivity;
pub(crate) use lanczos::Accuracy;
pub(crate) use operator::{Scaled, product};
pub(crate) use packed::Packed;
pub(crate) use survey::Nodes;
pub use svd::Svd;
pub(crate) use svd::truncated_svd;
