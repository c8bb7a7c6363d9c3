//! The stored form of a history. `docs/storing.md` describes it.
//!
//! What a release has written, every later one must read. To change a field here, raise the version, keep
//! reading the old form, and add a fixture.

use std::borrow::Cow;

use nalgebra::DMatrix;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::result::History;
use crate::fit::Fit;
use crate::side::{Both, Side};
use crate::support::stored::Version;

#[derive(Serialize, Deserialize)]
#[serde(rename = "History")]
struct Stored<'a> {
    format_version: Version<1>,
    times: Cow<'a, [String]>,
    fits: Cow<'a, [Fit]>,
    /// For each step, column after column.
    flows: Both<Vec<Cow<'a, [f64]>>>,
}

impl Serialize for History {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let flows = Both::new(|side| {
            self.flows[side].iter().map(|flows| flows.as_slice().into()).collect()
        });
        Stored {
            format_version: Version::CURRENT,
            times: self.times().into(),
            fits: self.fits().into(),
            flows,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for History {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        /// More nodes than there can be, and far from overflow.
        const MOST: f64 = 1e12;
        let Stored { times, fits, flows, .. } = Stored::deserialize(deserializer)?;
        let counts =
            Both::new(|side| fits.first().map_or(0, |fit| fit.side(side).community_count()));
        let is_sound = |side: Side| {
            let is_step = |flows: &Cow<'_, [f64]>| {
                flows.len() == counts[side].pow(2) && flows.iter().all(|x| (0.0..MOST).contains(x))
            };
            fits.iter().all(|fit| fit.side(side).community_count() == counts[side])
                && flows[side].len() + 1 == fits.len()
                && flows[side].iter().all(is_step)
        };
        if !Side::BOTH.into_iter().all(is_sound) {
            return Err(D::Error::custom("the stored history is damaged"));
        }
        let flows = Both::new(|side| {
            flows[side]
                .iter()
                .map(|flows| DMatrix::from_column_slice(counts[side], counts[side], flows))
                .collect()
        });
        Self::new(fits.into_owned(), flows)
            .and_then(|history| history.with_times(times.iter()))
            .map_err(D::Error::custom)
    }
}
