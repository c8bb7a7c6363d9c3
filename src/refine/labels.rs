//! Hard labels within one component.

use crate::side::Both;

/// A community for each node of both sides, or [`NO_LABEL`].
pub(crate) type Labels = Both<Vec<usize>>;

/// The label of a node that starts in no community.
pub(crate) const NO_LABEL: usize = usize::MAX;

/// One more than the largest label, and at least 1.
pub(crate) fn count_labels(labels: &[usize]) -> usize {
    labels.iter().filter(|&&label| label != NO_LABEL).fold(1, |count, label| count.max(label + 1))
}
