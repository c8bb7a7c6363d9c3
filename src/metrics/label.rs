//! What can serve as a label.

use std::hash::Hash;

use foldhash::{HashMap, HashMapExt};

/// The name of a node's community. `None` marks an unassigned node.
///
/// ```
/// use biscore::metrics::{Label, error_rate};
///
/// #[derive(PartialEq, Eq, Hash)]
/// enum Party {
///     Left,
///     Right,
/// }
/// impl Label for Party {}
///
/// assert_eq!(error_rate(&[Party::Left, Party::Right], &[Some(1), None])?, 0.5);
/// # Ok::<(), biscore::Error>(())
/// ```
pub trait Label: Eq + Hash {
    /// Whether this value names a community. The default is `true`.
    fn is_assigned(&self) -> bool {
        true
    }
}

macro_rules! labels {
    ($($type:ty),*) => { $(impl Label for $type {})* };
}
labels!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize, bool, char, str, String);

impl<T: Label + ?Sized> Label for &T {
    fn is_assigned(&self) -> bool {
        (**self).is_assigned()
    }
}

impl<T: Label> Label for Option<T> {
    fn is_assigned(&self) -> bool {
        self.as_ref().is_some_and(Label::is_assigned)
    }
}

/// The labels as numbers, by first appearance.
pub(crate) fn numbered(labels: &[impl Label]) -> Vec<Option<usize>> {
    let mut numbers = HashMap::new();
    let number = |label| {
        let next = numbers.len();
        Label::is_assigned(label).then(|| *numbers.entry(label).or_insert(next))
    };
    labels.iter().map(number).collect()
}
