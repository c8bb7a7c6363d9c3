//! What the stored formats share.

use std::collections::HashSet;

use serde::de::{Error as _, SeqAccess};
use serde::{Deserialize, Deserializer, Serialize};

/// The field `format_version` of a type whose latest format is `LATEST`. It comes first, so that
/// something newer is refused for its version and not for a field.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub(crate) struct Version<const LATEST: u32>(pub(crate) u32);

impl<const LATEST: u32> Version<LATEST> {
    pub(crate) const CURRENT: Self = Self(LATEST);
}

impl<'de, const LATEST: u32> Deserialize<'de> for Version<LATEST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            version if (1..=LATEST).contains(&version) => Ok(Self(version)),
            other => Err(D::Error::custom(format_args!(
                "the data has format version {other}, but this release of biscore reads up to {LATEST}"
            ))),
        }
    }
}

/// Whether all `numbers` are below `limit`, and none comes twice.
pub(crate) fn are_distinct(mut numbers: impl Iterator<Item = usize>, limit: usize) -> bool {
    let mut seen = HashSet::new();
    numbers.all(|number| number < limit && seen.insert(number))
}

/// The next of the `fields` of a format that does not name them.
pub(crate) fn next_field<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(
    fields: &mut A,
) -> Result<T, A::Error> {
    fields.next_element()?.ok_or_else(|| A::Error::custom("the stored data is cut short"))
}
