//! Each period's weights into the fine communities of the periods' sum.
//!
//! In most real networks, a refined fit labels each side against dozens of communities of the other, and takes the
//! logarithm of each edge's whole weight. L communities and each period's own logarithms would lose much of that. So
//! here the other side is held still as the sum's fit left it, and each period gets its share of what an edge counts
//! for there.

use nalgebra_sparse::CsrMatrix;

use super::bursts::Aligned;
use crate::fit::Fit;
use crate::refine::{Memberships, Rule};
use crate::side::Side;

/// The observations that a typical edge of one period counts for. The groups were fitted to these same edges, so at 1,
/// over 2% of the nodes of some sparse networks seem to move when none does.
const PER_EDGE: f64 = 0.9;

/// For each period, the observations of the nodes of `side` in the groups that the `whole` fit of the `sum` labelled them
/// against.
pub(super) fn observations(
    aligned: Aligned<'_>,
    (sum, whole): (&CsrMatrix<f64>, &Fit),
    side: Side,
) -> Option<Vec<Memberships>> {
    let rules = &whole.details().rules.as_ref()?[side];
    let places: Vec<_> = (0..aligned.shape[side.other()]).map(Some).collect();
    let groups = Rule::groups(&Vec::from_iter(rules), &places)?;
    let (labels, width) = (groups.labels(), groups.count);
    let damp = rules[0].damping();
    let counted = |weight: f64| PER_EDGE * damp(weight) / damp(1.0);
    let of_period = |period: usize| {
        let mut sums = vec![0f32; aligned.numbers[side][period].len() * width];
        aligned.for_each(period, |local, edge, weight| {
            let total = sum.get_entry(edge.0, edge.1).map_or(weight, |entry| entry.into_value());
            let group = labels[side.other().pick(edge)];
            sums[side.pick(local) * width + group] += (weight / total * counted(total)) as f32;
        });
        Memberships::from_nodes(&sums, width)
    };
    Some((0..aligned.reads.len()).map(of_period).collect())
}
