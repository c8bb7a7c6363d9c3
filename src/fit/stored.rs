//! The stored form of a fit. `docs/storing.md` describes it.
//!
//! What a release has written, every later one must read. To change a field here, or of a type that
//! one holds, raise the version, keep reading the old form, and add a fixture.

use std::borrow::Cow;

use nalgebra::DMatrix;
use serde::de::{Error as _, SeqAccess};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::fingerprint::Fingerprint;
use super::partition::{Partition, Unassigned};
use super::posteriors::{Patch, Posteriors};
use super::result::{Details, Fit, Reading};
use crate::blocks::BlockTable;
use crate::network::Roster;
use crate::refine::{Rule, Weights};
use crate::side::{Both, Side};
use crate::support::stored::{AnyVersion, Version, Versioned, are_distinct, next_field};

const FIELDS: &[&str] = &[
    "format_version",
    "rows",
    "cols",
    "singular_values",
    "weights",
    "outliers",
    "consensus",
    "fingerprint",
    "blocks",
    "has_modules",
    "atypical",
];

#[derive(Serialize, Deserialize)]
#[serde(rename = "Fit")]
struct Stored<'a> {
    format_version: Version<4>,
    rows: Nodes<'a>,
    cols: Nodes<'a>,
    singular_values: Cow<'a, [f64]>,
    weights: Option<Weights>,
    outliers: Cow<'a, [(usize, usize)]>,
    consensus: Option<(usize, f64)>,
    fingerprint: Fingerprint,
    /// Version 1 ends before this. A fit that has none is stored in that version.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    blocks: Option<Cow<'a, BlockTable>>,
    /// Version 2 ends before this. Only a fit of modules needs version 3, so that 0.1.2 can read every other.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_modules: bool,
    /// Version 4 has this in place of the last field. Only a refit that has such nodes needs it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    atypical: Option<Both<usize>>,
}

#[derive(Serialize, Deserialize)]
struct Nodes<'a> {
    labels: Cow<'a, [Option<usize>]>,
    names: Option<Roster>,
    communities: usize,
    requested: usize,
    unassigned: Cow<'a, [(usize, Unassigned)]>,
    typicality: Cow<'a, [f32]>,
    stability: Option<Cow<'a, [f64]>>,
    /// Coordinate after coordinate.
    points: Cow<'a, [f64]>,
    posteriors: Cow<'a, [Patch]>,
    rules: Cow<'a, [Rule]>,
}

impl Serialize for Fit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let nodes = |side| {
            let partition: &Partition = &self.sides[side];
            Nodes {
                labels: partition.labels().into(),
                names: partition.roster.clone(),
                communities: partition.community_count(),
                requested: self.requested()[side],
                unassigned: partition.unassigned().into(),
                typicality: partition.typicality[..].into(),
                stability: partition.stability().map(Cow::from),
                points: partition.points.as_slice().into(),
                posteriors: partition.posteriors.patches[..].into(),
                rules: self.details.rules.as_ref().map_or(&[][..], |rules| &rules[side]).into(),
            }
        };
        let stored = Stored {
            format_version: Version(match self.details.atypical {
                Some(_) => 4,
                None => 1 + u32::from(self.blocks.is_some()) + u32::from(self.details.has_modules),
            }),
            rows: nodes(Side::Row),
            cols: nodes(Side::Col),
            singular_values: self.singular_values().into(),
            weights: self.weights(),
            outliers: self.outliers().into(),
            consensus: self.details.consensus,
            fingerprint: self.fingerprint,
            blocks: self.blocks.as_ref().map(Cow::Borrowed),
            has_modules: self.details.has_modules,
            atypical: self.details.atypical,
        };
        stored.serialize(serializer)
    }
}

impl Versioned for Stored<'static> {
    const WHAT: &'static str = "a stored fit";

    fn from_sequence<'de, A: SeqAccess<'de>>(mut fields: A) -> Result<Self, A::Error> {
        let fields = &mut fields;
        let format_version: Version<4> = next_field(fields)?;
        Ok(Stored {
            format_version,
            rows: next_field(fields)?,
            cols: next_field(fields)?,
            singular_values: next_field(fields)?,
            weights: next_field(fields)?,
            outliers: next_field(fields)?,
            consensus: next_field(fields)?,
            fingerprint: next_field(fields)?,
            blocks: if format_version.0 > 1 { next_field(fields)? } else { None },
            has_modules: format_version.0 == 3 && next_field(fields)?,
            atypical: if format_version.0 == 4 { next_field(fields)? } else { None },
        })
    }
}

impl<'de> Deserialize<'de> for Fit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored: Stored<'_> =
            deserializer.deserialize_struct("Fit", FIELDS, AnyVersion::new())?;
        let Stored { rows, cols, singular_values, outliers, consensus, blocks, .. } = stored;
        let damaged =
            |part: &str| D::Error::custom(format!("the stored fit is damaged in its {part}"));
        let mut sides = Both { rows, cols };
        for side in Side::BOTH {
            if let Some(field) = sides[side].fault(&sides[side.other()].labels) {
                return Err(damaged(&format!("{side}s' {field}")));
            }
        }
        let (n, m) = Both::new(|side| sides[side].labels.len()).pair();
        if !outliers.iter().all(|&(row, col)| row < n && col < m && stored.weights.is_some()) {
            return Err(damaged("outliers"));
        }
        if !singular_values.iter().chain(consensus.as_ref().map(|c| &c.1)).all(|x| x.is_finite()) {
            return Err(damaged("singular values or its agreement"));
        }
        let is_sound =
            |blocks: &Cow<'_, BlockTable>| blocks.is_sound(|s, c| c < sides[s].communities);
        if blocks.is_some() != (stored.format_version.0 > 1) || !blocks.iter().all(is_sound) {
            return Err(damaged("blocks"));
        }
        let is_paired = sides.rows.communities == sides.cols.communities;
        if stored.has_modules != (stored.format_version.0 == 3)
            || (stored.has_modules && !is_paired)
        {
            return Err(damaged("modules"));
        }
        if stored.atypical.is_some() != (stored.format_version.0 == 4) {
            return Err(damaged("count of atypical nodes"));
        }
        let rules = Both::new(|side| std::mem::take(&mut sides[side].rules).into_owned());
        let details = Details {
            requested: Some(Both::new(|side| sides[side].requested)),
            singular_values: singular_values.into_owned(),
            reading: stored
                .weights
                .map(|weights| Reading { weights, outliers: outliers.into_owned() }),
            rules: (rules != Both::default()).then_some(rules),
            consensus,
            has_modules: stored.has_modules,
            atypical: stored.atypical,
        };
        let (sides, blocks) = (sides.map(Nodes::into_partition), blocks.map(Cow::into_owned));
        Ok(Self::new(sides, stored.fingerprint, blocks, details))
    }
}

const MOST_EMPTY: usize = 1 << 12;

impl Nodes<'_> {
    /// The first field that does not fit the rest. `other` are the other side's labels.
    fn fault(&self, other: &[Option<usize>]) -> Option<&'static str> {
        let nodes = self.labels.len();
        let count = self.labels.iter().flatten().max().map_or(0, |last| last.saturating_add(1));
        let named = self.names.as_ref().map(|roster| roster.names().len());
        let missing = (0..nodes).filter(|&node| self.labels[node].is_none());
        let is_patch = |Patch { nodes: members, communities, odds }: &Patch| {
            let is_node = |odds: &[f32]| {
                odds.iter().all(|q| (0.0..=1.001).contains(q)) && odds.iter().any(|&q| q > 0.0)
            };
            let label = |&node: &u32| self.labels.get(node as usize).copied().flatten();
            members.iter().all(|node| label(node).is_some_and(|own| communities.contains(&own)))
                && !communities.is_empty()
                && are_distinct(communities.iter().copied(), self.communities)
                && members.len().checked_mul(communities.len()) == Some(odds.len())
                && odds.chunks(communities.len()).all(is_node)
        };
        // A fit that has rules or any posteriors has those of every node with a label.
        let covered = || self.posteriors.iter().flat_map(|patch| &patch.nodes);
        let is_covered = (self.posteriors.is_empty() && self.rules.is_empty())
            || (are_distinct(covered().map(|&node| node as usize), nodes)
                && covered().count() == self.labels.iter().flatten().count());
        let is_stability = |all: &Cow<'_, [f64]>| {
            all.len() == nodes && all.iter().all(|x| (0.0..=1.0).contains(x))
        };
        let checks = [
            // Communities can be empty, and in a period all of them, but their number must not claim memory.
            (
                "labels",
                count <= self.communities
                    && (1..=MOST_EMPTY + nodes + other.len()).contains(&self.communities),
            ),
            ("names", named.is_none_or(|named| named == nodes)),
            ("typicality", self.typicality.len() == named.unwrap_or(0)),
            ("unassigned", missing.eq(self.unassigned.iter().map(|entry| entry.0))),
            ("stability", self.stability.as_ref().is_none_or(is_stability)),
            (
                "points",
                self.points.len().is_multiple_of(nodes)
                    && self.points.iter().all(|x| x.is_finite()),
            ),
            ("posteriors", is_covered && self.posteriors.iter().all(is_patch)),
            (
                "rules",
                (self.rules.is_empty() || self.rules.len() == self.posteriors.len())
                    && Rule::are_sound(&self.rules, count, other),
            ),
        ];
        checks.into_iter().find(|check| !check.1).map(|check| check.0)
    }

    fn into_partition(self) -> Partition {
        let (nodes, mut sizes) = (self.labels.len(), vec![0; self.communities]);
        self.labels.iter().flatten().for_each(|&label| sizes[label] += 1);
        Partition {
            labels: self.labels.into_owned(),
            sizes,
            unassigned: self.unassigned.into_owned(),
            points: DMatrix::from_vec(
                nodes,
                self.points.len() / nodes.max(1),
                self.points.into_owned(),
            ),
            posteriors: Posteriors::new(self.posteriors.into_owned()),
            stability: self.stability.map(Cow::into_owned),
            roster: self.names,
            typicality: self.typicality.into_owned(),
        }
    }
}
