//! The version of a stored format.

use serde::de::Error as _;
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
