//! How good a set of labels is.
//!
//! | function | needs | best | by chance |
//! |---|---|---|---|
//! | [`error_rate`] | true labels | 0 | about 1 − 1/K |
//! | [`adjusted_rand_index`] | true labels | 1 | 0 |
//! | [`normalized_mutual_information`] | true labels | 1 | near 0 |
//! | [`worse_side_error_rate`], [`worse_side_adjusted_rand_index`] | true labels of both sides | as above | as above |
//! | [`share_error`] | true shares | 0 | up to 1 − 1/K |
//! | [`modularity`] | the network | near 1 | 0 |
//!
//! Labels can be integers, strings or any other [`Label`], and the two arguments need not be of
//! one type. Only the grouping matters, not the labels' names.

mod agreement;
mod assignment;
mod contingency;
mod label;
mod modularity;
mod shares;

pub use agreement::{
    adjusted_rand_index, error_rate, normalized_mutual_information, worse_side_adjusted_rand_index,
    worse_side_error_rate,
};
pub(crate) use assignment::assign;
pub(crate) use contingency::matching;
pub use label::Label;
pub(crate) use label::numbered;
pub use modularity::modularity;
pub use shares::share_error;
