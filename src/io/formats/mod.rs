//! The formats that are not delimited text. Most have a test for their mark, and a reader.
//!
//! `foreign` and `bibliography` name the files that hold no network that we can read.

pub(crate) mod bibliography;
pub(crate) mod foreign;
pub(crate) mod graph;
pub(crate) mod market;
pub(crate) mod svmlight;
pub(crate) mod tenx;
#[cfg(feature = "excel")]
pub(crate) mod workbook;
