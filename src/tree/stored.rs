//! The stored form of a tree. `docs/formats.md` describes it.
//!
//! What a release has written, every later one must read. To change a field here or of a
//! [`Dendrogram`], raise the version, keep reading the old form, and add a fixture.

use std::borrow::Cow;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::dendrogram::Dendrogram;
use super::result::Tree;
use crate::fit::{Fit, Partition};
use crate::side::{Both, Side};
use crate::support::version::Version;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Tree")]
struct Stored<'a> {
    format_version: Version<1>,
    main: Cow<'a, Fit>,
    rows: Cow<'a, Dendrogram>,
    cols: Cow<'a, Dendrogram>,
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (rows, cols) = Both::new(|side| Cow::Borrowed(&self.sides[side])).pair();
        Stored { format_version: Version::CURRENT, main: Cow::Borrowed(&self.main), rows, cols }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { main, rows, cols, .. } = Stored::deserialize(deserializer)?;
        let sides = Both { rows, cols }.map(Cow::into_owned);
        match Side::BOTH.into_iter().find(|&side| !is_sound(&sides[side], main.side(side))) {
            Some(side) => {
                Err(D::Error::custom(format!("the stored tree is damaged in its {side}s")))
            }
            None => Ok(Self { main: main.into_owned(), sides }),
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
