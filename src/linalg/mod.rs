//! Packed storage, its products, and the truncated SVD.
//!
//! A `survey` checks the `input` and sizes its working copy, which is `packed` as sparse `tiles` or
//! `dense` panels. Everything that touches the edges is a product, a fold or a mapped copy of that. In a
//! team, the processes `deal` out the edges, and each product or fold ends with a sum over all of them.
//! `components` folds to find the connected pieces. `svd` runs block `lanczos` on an `operator`,
//! which is the packed matrix with or without scaling, and `block` has its dense kernels.

mod block;
mod components;
mod deal;
mod dense;
mod input;
mod lanczos;
mod normalizer;
mod operator;
mod packed;
mod portion;
mod survey;
mod svd;
mod tiles;

pub(crate) use components::{Connectivity, components};
pub(crate) use input::Input;
pub(crate) use lanczos::{Accuracy, Signal};
pub(crate) use operator::{Operator, product};
pub(crate) use packed::Packed;
pub(crate) use survey::Nodes;
pub use svd::Svd;
pub(crate) use svd::{rough_svd, truncated_svd};
