//! Numbering labels by first appearance.

use std::collections::HashMap;

/// Gives arbitrary labels the numbers 0, 1, … in order of first appearance.
#[derive(Default)]
pub(crate) struct Numbering {
    small: Vec<Option<usize>>,
    large: HashMap<usize, Option<usize>>,
    count: usize,
}

impl Numbering {
    /// Labels below this, which is nearly all, are looked up without hashing.
    const SMALL: usize = 1 << 12;

    #[inline]
    pub(crate) fn number(&mut self, label: usize) -> usize {
        self.small.get(label).copied().flatten().unwrap_or_else(|| self.insert(label))
    }

    fn insert(&mut self, label: usize) -> usize {
        let slot = if label < Self::SMALL {
            if label >= self.small.len() {
                self.small.resize(label + 1, None);
            }
            &mut self.small[label]
        } else {
            self.large.entry(label).or_default()
        };
        *slot.get_or_insert_with(|| {
            self.count += 1;
            self.count - 1
        })
    }

    /// The number that `label` has been given, if any.
    pub(crate) fn get(&self, label: usize) -> Option<usize> {
        *self.small.get(label).or_else(|| self.large.get(&label))?
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }
}

/// Renumbers `labels` by first appearance, and returns how many distinct ones there are.
pub(crate) fn renumber(labels: &mut [usize]) -> usize {
    let mut numbering = Numbering::default();
    for label in labels {
        *label = numbering.number(*label);
    }
    numbering.count()
}
