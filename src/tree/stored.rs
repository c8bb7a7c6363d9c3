//! The stored form of a tree. `docs/storing.md` describes it.
//!
//! What a release has written, every later one must read. To change a field here or of a
//! [`Dendrogram`], raise the version, keep reading the old form, and add a fixture.

use std::borrow::Cow;

use serde::de::{Error as _, SeqAccess};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::dendrogram::Dendrogram;
use super::gains::Curve;
use super::level::Reason;
use super::result::Tree;
use crate::blocks::BlockTable;
use crate::fit::{Fit, Partition};
use crate::side::{Both, Side};
use crate::significance::Significance;
use crate::support::stored::{AnyVersion, Version, Versioned, next_field};

const FIELDS: &[&str] =
    &["format_version", "main", "rows", "cols", "significance", "blocks", "curves", "reasons"];

#[derive(Serialize, Deserialize)]
#[serde(rename = "Tree")]
struct Stored<'a> {
    format_version: Version<4>,
    main: Cow<'a, Fit>,
    rows: Cow<'a, Dendrogram>,
    cols: Cow<'a, Dendrogram>,
    /// Version 1 ends before this. A tree that was opened from it is stored in it again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    significance: Option<Test>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    blocks: Option<Cow<'a, BlockTable>>,
    /// Version 2 ends before this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    curves: Option<Both<Curve>>,
    /// Version 3 ends before this.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    reasons: Vec<Reason>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Significance")]
struct Test {
    p_value: Option<f64>,
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (rows, cols) = Both::new(|side| Cow::Borrowed(&self.sides[side])).pair();
        let significance = self.significance.map(|test| Test { p_value: test.p_value });
        let additions = [significance.is_some(), self.curves.is_some(), !self.reasons.is_empty()];
        let format_version = Version(1 + additions.map(u32::from).iter().sum::<u32>());
        let (main, blocks) = (Cow::Borrowed(&self.main), self.blocks.as_ref().map(Cow::Borrowed));
        Stored {
            format_version,
            main,
            rows,
            cols,
            significance,
            blocks,
            curves: self.curves.clone(),
            reasons: self.reasons.clone(),
        }
        .serialize(serializer)
    }
}

impl Versioned for Stored<'static> {
    const WHAT: &'static str = "a stored tree";

    fn from_sequence<'de, A: SeqAccess<'de>>(mut fields: A) -> Result<Self, A::Error> {
        let fields = &mut fields;
        let format_version: Version<4> = next_field(fields)?;
        let (main, rows, cols) = (next_field(fields)?, next_field(fields)?, next_field(fields)?);
        let significance = if format_version.0 > 1 { next_field(fields)? } else { None };
        let blocks = if format_version.0 > 1 { next_field(fields)? } else { None };
        let curves = if format_version.0 > 2 { next_field(fields)? } else { None };
        let reasons = if format_version.0 > 3 { next_field(fields)? } else { Vec::new() };
        Ok(Stored { format_version, main, rows, cols, significance, blocks, curves, reasons })
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { format_version, main, rows, cols, significance, blocks, curves, reasons } =
            deserializer.deserialize_struct("Tree", FIELDS, AnyVersion::new())?;
        let significance = significance.map(|Test { p_value }| Significance { p_value });
        let p_value = significance.and_then(|test| test.p_value);
        if significance.is_some() != (format_version.0 > 1)
            || p_value.is_some_and(|p| !(0.0..=1.0).contains(&p))
        {
            return Err(D::Error::custom("the stored tree is damaged in its significance"));
        }
        let blocks = blocks.map(Cow::into_owned);
        let has_label = |side, node| matches!(main.side(side).labels.get(node), Some(Some(_)));
        if blocks.is_some() != significance.is_some()
            || !blocks.iter().all(|b| b.is_sound(has_label))
        {
            return Err(D::Error::custom("the stored tree is damaged in its blocks"));
        }
        if curves.is_some() != (format_version.0 > 2)
            || !curves.iter().all(|c| c.rows.is_sound() && c.cols.is_sound())
        {
            return Err(D::Error::custom("the stored tree is damaged in its curves"));
        }
        if reasons.len() != if format_version.0 > 3 { rows.components } else { 0 } {
            return Err(D::Error::custom("the stored tree is damaged in its reasons"));
        }
        let sides = Both { rows, cols }.map(Cow::into_owned);
        match Side::BOTH.into_iter().find(|&side| !is_sound(&sides[side], main.side(side))) {
            Some(side) => {
                Err(D::Error::custom(format!("the stored tree is damaged in its {side}s")))
            }
            None => Ok(Self {
                main: main.into_owned(),
                sides,
                bisected: Both::default(),
                significance,
                blocks,
                curves,
                reasons,
            }),
        }
    }
}

/// Whether it orders just the labelled nodes, cuts each place once, and has `main` as a level.
fn is_sound(dendrogram: &Dendrogram, main: &Partition) -> bool {
    let Dendrogram { order, cuts, components, finest, typicality } = dendrogram;
    let [nodes, places] = [order, cuts].map(|items| {
        let mut sorted: Vec<usize> = items.iter().map(|&item| item as usize).collect();
        sorted.sort_unstable();
        sorted
    });
    let label = |&node: &u32| main.labels[node as usize];
    let is_community = |nodes: &[u32]| {
        label(&nodes[0]).is_some_and(|first| main.sizes[first] == nodes.len())
            && nodes.iter().all(|node| label(node) == label(&nodes[0]))
    };
    (0..main.labels.len()).filter(|&node| main.labels[node].is_some()).eq(nodes)
        && [&[0], &places[..], &[order.len()]].concat().is_sorted_by(|a, b| a < b)
        && [1, *components, main.community_count(), *finest, cuts.len() + 1].is_sorted()
        && dendrogram.level(main.community_count()).into_iter().all(|at| is_community(&order[at]))
        && typicality.len() == main.typicality.len()
}
