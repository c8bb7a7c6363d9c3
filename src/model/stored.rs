//! The stored form of a model. `docs/storing.md` describes it.
//!
//! What a release has written, every later one must read. To change a field of [`Stored`],
//! [`Nodes`] or a rule, raise the version, keep reading the old form, and add a fixture.

use std::borrow::Cow;
use std::fmt;

use nalgebra::{DMatrix, DVector};
use serde::de::{Error, SeqAccess};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Members, Model, Nodes};
use crate::refine::{Limits, Rule, Scales};
use crate::side::{Both, Side};
use crate::support::stored::{AnyVersion, Version, Versioned, next_field};

const FIELDS: &[&str] = &["format_version", "b", "log_likelihood", "rows", "cols", "members"];

#[derive(Serialize, Deserialize)]
#[serde(rename = "Model")]
struct Stored<'a> {
    format_version: Version<3>,
    /// Row after row.
    b: Vec<Vec<f64>>,
    log_likelihood: f64,
    rows: Cow<'a, Nodes>,
    cols: Cow<'a, Nodes>,
    /// Version 2 ends before this. A model that was opened without it is stored in version 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    members: Option<Cow<'a, Both<Members>>>,
}

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            format_version: Version(2 + u32::from(self.members.is_some())),
            b: self.b().row_iter().map(|row| row.iter().copied().collect()).collect(),
            log_likelihood: self.log_likelihood,
            rows: Cow::Borrowed(&self.sides.rows),
            cols: Cow::Borrowed(&self.sides.cols),
            members: self.members.as_ref().map(Cow::Borrowed),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { format_version, b, log_likelihood, rows, cols, members } =
            deserializer.deserialize_struct("Model", FIELDS, AnyVersion::new())?;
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
                && names.as_ref().is_none_or(|names| names.names().len() == labels.len())
                && members.as_ref().map_or(format_version.0 < 3, |members| {
                    let Members { checksums, quantiles } = &members[side];
                    (checksums.len(), quantiles.len()) == (labels.len(), count)
                        && format_version.0 == 3
                })
                && Rule::are_sound(rules, count, &sides[side.other()].labels);
            if !is_sound {
                return Err(damaged(format_args!("its {side}s")));
            }
        }
        let b = DMatrix::from_fn(shape.0, shape.1, |k, l| b[k][l]);
        let cells = (0..shape.0).flat_map(|k| (0..shape.1).map(move |l| (k, l)));
        let rates = cells.map(|(k, l)| (k, l, b[(k, l)])).collect();
        let mut model = Self {
            rates,
            counts: shape.into(),
            b: b.into(),
            log_likelihood,
            sides,
            members: members.map(Cow::into_owned),
            index: Both::default(),
        };
        if format_version.0 == 1 {
            Side::BOTH.into_iter().for_each(|side| add_spans(&mut model, side));
        }
        Ok(model)
    }
}

/// Version 1 does not say which degrees the prior was fitted to, but θ, γ and B give them back.
fn add_spans(model: &mut Model, side: Side) {
    let b = model.b().clone();
    let (own, other) = model.sides.orient_mut(side);
    let mut sizes = DVector::zeros(side.other().pick(b.shape()));
    other.labels.iter().flatten().for_each(|&label| sizes[label] += 1.0);
    let means = if side == Side::Row { &b * sizes } else { b.tr_mul(&sizes) };
    let mut degrees = vec![Vec::new(); means.len()];
    for (label, parameter) in own.labels.iter().zip(&own.parameters) {
        label.iter().for_each(|&label| degrees[label].push(parameter * means[label]));
    }
    for rule in &mut own.rules {
        let of_rule: Vec<f64> =
            rule.communities.iter().flat_map(|&c| &degrees[c]).copied().collect();
        rule.span_from(&of_rule);
    }
}

/// A rule in version 1.
#[derive(Deserialize)]
#[serde(rename = "Rule")]
struct FirstRule {
    reading: Scales,
    neighbors: Vec<u32>,
    evidence: Vec<f32>,
    width: usize,
    communities: Vec<usize>,
    coefficients: Vec<f32>,
}

impl From<FirstRule> for Rule {
    fn from(rule: FirstRule) -> Self {
        let FirstRule { reading, neighbors, evidence, width, communities, coefficients } = rule;
        let limits = Limits::default();
        Self { scales: reading, neighbors, evidence, width, communities, coefficients, limits }
    }
}

impl Versioned for Stored<'static> {
    const WHAT: &'static str = "a stored model";

    fn from_sequence<'de, A: SeqAccess<'de>>(mut fields: A) -> Result<Self, A::Error> {
        let format_version: Version<3> = next_field(&mut fields)?;
        let (b, log_likelihood) = (next_field(&mut fields)?, next_field(&mut fields)?);
        let mut side = || -> Result<Nodes, A::Error> {
            if format_version.0 > 1 {
                return next_field(&mut fields);
            }
            let Nodes::<FirstRule> { labels, parameters, names, rules } = next_field(&mut fields)?;
            Ok(Nodes {
                labels,
                parameters,
                names,
                rules: rules.into_iter().map(Rule::from).collect(),
            })
        };
        let (rows, cols) = (Cow::Owned(side()?), Cow::Owned(side()?));
        let members = if format_version.0 > 2 { next_field(&mut fields)? } else { None };
        Ok(Stored { format_version, b, log_likelihood, rows, cols, members })
    }
}
