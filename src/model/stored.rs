//! The stored form of a model. `docs/formats.md` describes it.
//!
//! What a release has written, every later one must read. To change a field of [`Stored`],
//! [`Nodes`] or a rule, raise [`VERSION`], keep reading the old form, and add a fixture.

use std::borrow::Cow;
use std::fmt;

use nalgebra::DMatrix;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Model, Nodes};
use crate::side::{Both, Side};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Model")]
struct Stored<'a> {
    /// First, so that a newer model is refused for its version and not for a field.
    #[serde(deserialize_with = "known_version")]
    format_version: u32,
    /// Row after row.
    b: Vec<Vec<f64>>,
    log_likelihood: f64,
    rows: Cow<'a, Nodes>,
    cols: Cow<'a, Nodes>,
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        other => Err(D::Error::custom(format_args!(
            "the model has format version {other}, but this release of biscore reads version {VERSION}"
        ))),
    }
}

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            format_version: VERSION,
            b: self.b.row_iter().map(|row| row.iter().copied().collect()).collect(),
            log_likelihood: self.log_likelihood,
            rows: Cow::Borrowed(&self.sides.rows),
            cols: Cow::Borrowed(&self.sides.cols),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { b, log_likelihood, rows, cols, .. } = Stored::deserialize(deserializer)?;
        let damaged = |part: fmt::Arguments<'_>| {
            D::Error::custom(format_args!("the stored model is damaged in {part}"))
        };
        let is_weight = |x: &f64| x.is_finite() && *x >= 0.0;
        let shape = (b.len(), b.first().map_or(0, Vec::len));
        if !b.iter().all(|row| row.len() == shape.1 && row.iter().all(is_weight))
            || !log_likelihood.is_finite()
        {
            return Err(damaged(format_args!("B or its log-likelihood")));
        }
        let sides = Both { rows, cols }.map(Cow::into_owned);
        for side in Side::BOTH {
            let (Nodes { labels, parameters, names, rules }, count) =
                (&sides[side], side.pick(shape));
            let is_sound = labels.iter().flatten().all(|&label| label < count)
                && parameters.len() == labels.len()
                && parameters.iter().all(is_weight)
                && names.as_ref().is_none_or(|names| names.len() == labels.len())
                && rules.iter().all(|rule| rule.is_sound(count, sides[side.other()].labels.len()));
            if !is_sound {
                return Err(damaged(format_args!("its {side}s")));
            }
        }
        let b = DMatrix::from_fn(shape.0, shape.1, |k, l| b[k][l]);
        Ok(Self { b, log_likelihood, sides, index: Both::default() })
    }
}
