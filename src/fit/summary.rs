//! How a fit prints.

use std::fmt;

use super::partition::{Partition, Unassigned};
use super::result::Fit;
use crate::side::Side;
use crate::support::{first_of, plural, rounded};

/// The significant digits that a fit is sure of.
const DIGITS: usize = 7;
/// The most sizes, values or communities in a list.
const SHOWN: usize = 30;
/// The names that stand for a community.
const LEADING: usize = 5;
/// No name is begun after this many characters of them.
const WIDTH: usize = 60;

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = Vec::new();
        for side in Side::BOTH {
            lines.push(headline(&self.sides[side], side, self.requested[side]));
            lines.extend(members(&self.sides[side]));
        }
        lines.extend(self.notes());
        if !self.singular_values.is_empty() {
            let values =
                first_of(self.singular_values.iter().map(|&value| rounded(value, DIGITS)), SHOWN);
            lines.push(format!("singular values: {values}"));
        }
        f.write_str(&lines.join("\n"))
    }
}

impl Fit {
    /// A line on how the weights were read, and one on how well the runs agree.
    pub(crate) fn notes(&self) -> impl Iterator<Item = String> {
        let weights = self.weights.map(|weights| match self.outliers.len() {
            0 => format!("weights read as {weights}"),
            count => {
                format!("weights read as {weights}, with {} lowered", plural(count, "outlier"))
            }
        });
        let agreement = self.consensus.map(|(runs, agreement)| {
            format!("consensus of {}, which agree at ARI {agreement:.2}", plural(runs, "run"))
        });
        weights.into_iter().chain(agreement)
    }
}

impl Partition {
    /// "; 3 unassigned, without edges", for each reason that applies.
    pub(crate) fn left_out(&self) -> String {
        let clause = |reason| match self.unassigned.iter().filter(|node| node.1 == reason).count() {
            0 => String::new(),
            count => format!("; {count} unassigned, {reason}"),
        };
        [Unassigned::NoEdges, Unassigned::StrayComponent, Unassigned::NoLabel].map(clause).concat()
    }
}

fn headline(partition: &Partition, side: Side, requested: usize) -> String {
    let found = partition.community_count();
    format!(
        "{} in {} of {}{}{}",
        plural(partition.labels.len(), side),
        plural(found, "community"),
        first_of(partition.sizes.iter().map(usize::to_string), SHOWN),
        if found < requested { format!(" ({requested} asked for)") } else { String::new() },
        partition.left_out()
    )
}

/// A line for each of the first communities, if the nodes have names.
fn members(partition: &Partition) -> impl Iterator<Item = String> {
    let shown = partition.names().map_or(0, |_| partition.community_count().min(SHOWN));
    (0..shown)
        .map(|community| format!("  {community}: {}", leading(&partition.names_in(community))))
}

/// The first of `names`, on one line.
pub(crate) fn leading(names: &[&str]) -> String {
    let mut width = 0;
    let fits = |name: &&&str| {
        let before = width;
        width += name.chars().count();
        before < WIDTH
    };
    let mut shown: Vec<_> = names.iter().take(LEADING).take_while(fits).copied().collect();
    shown.extend((shown.len() < names.len()).then_some("…"));
    shown.join(", ").replace(char::is_control, " ")
}
