//! What the stored formats share.

use std::collections::HashSet;
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeOwned, Error as _, MapAccess, SeqAccess, Visitor};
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

/// A stored form whose fields differ between its versions.
pub(crate) trait Versioned: DeserializeOwned {
    /// What an error says was expected.
    const WHAT: &'static str;

    /// From a format that does not name its fields, such as postcard, where only the version says which follow.
    fn from_sequence<'de, A: SeqAccess<'de>>(fields: A) -> Result<Self, A::Error>;
}

/// Reads any version of `T`. A format that names its fields shows by itself which are missing.
pub(crate) struct AnyVersion<T>(PhantomData<T>);

impl<T> AnyVersion<T> {
    pub(crate) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<'de, T: Versioned> Visitor<'de> for AnyVersion<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(T::WHAT)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, fields: A) -> Result<T, A::Error> {
        T::from_sequence(fields)
    }
}
