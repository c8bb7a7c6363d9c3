//! The stored form of shares. `docs/storing.md` describes it.
//!
//! What a release has written, every later one must read. To change a field here, raise the version, keep
//! reading the old form, and add a fixture.

use std::borrow::Cow;

use nalgebra::DMatrix;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::result::{Mixed, Nodes};
use crate::fit::Fit;
use crate::refine::Rule;
use crate::side::{Both, Side};
use crate::support::stored::Version;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Mixed")]
struct Stored<'a> {
    format_version: Version<1>,
    fit: Cow<'a, Fit>,
    /// Column after column, as are the shares.
    blocks: Cow<'a, [f64]>,
    rows: StoredNodes<'a>,
    cols: StoredNodes<'a>,
}

#[derive(Serialize, Deserialize)]
struct StoredNodes<'a> {
    shares: Cow<'a, [f64]>,
    observations: Cow<'a, [f32]>,
    rules: Cow<'a, [Rule]>,
}

impl Serialize for Mixed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let [rows, cols] = Side::BOTH.map(|side| {
            let Nodes { shares, observations, rules } = &self.sides[side];
            StoredNodes {
                shares: shares.as_slice().into(),
                observations: observations.into(),
                rules: rules.into(),
            }
        });
        let (fit, blocks) = (Cow::Borrowed(&self.fit), self.blocks.as_slice().into());
        Stored { format_version: Version::CURRENT, fit, blocks, rows, cols }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Mixed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        /// Far more than a sum of shares is off by, in a format with single precision too.
        const ROUNDING: f64 = 1e-4;
        let Stored { fit, blocks, rows, cols, .. } = Stored::deserialize(deserializer)?;
        let (sides, count) = (Both { rows, cols }, fit.rows().community_count());
        let are_shares = |values: &[f64], len: usize| {
            values.len() == len && values.iter().all(|x| (0.0..=1.0).contains(x))
        };
        let is_near = |sum: f64, total: f64| (sum - total).abs() < ROUNDING;
        let is_sound = |side: Side| {
            let (StoredNodes { shares, observations, rules }, nodes) =
                (&sides[side], fit.side(side).labels().len());
            fit.side(side).community_count() == count
                && are_shares(shares, nodes * count)
                && fit.side(side).labels().iter().enumerate().all(|(node, label)| {
                    is_near(shares[node..].iter().step_by(nodes).sum(), label.is_some().into())
                })
                && observations.len() == nodes
                && observations.iter().all(|&x| x >= 0.0)
                && Rule::are_sound(rules, count, fit.side(side.other()).labels())
        };
        let are_blocks = are_shares(&blocks, count * count) && is_near(blocks.iter().sum(), 1.0);
        if !(are_blocks && Side::BOTH.into_iter().all(is_sound)) {
            return Err(D::Error::custom("the stored shares are damaged"));
        }
        let sides = sides.map(|StoredNodes { shares, observations, rules }| Nodes {
            shares: DMatrix::from_column_slice(observations.len(), count, &shares),
            observations: observations.into_owned(),
            rules: rules.into_owned(),
        });
        Ok(Self {
            fit: fit.into_owned(),
            sides,
            blocks: DMatrix::from_column_slice(count, count, &blocks),
        })
    }
}
