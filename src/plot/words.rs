//! What a figure or a report calls things.

use crate::side::{Both, Side};

#[derive(Clone, Debug)]
pub(crate) struct Words {
    /// In the plural, as is the weight where it has one.
    pub(crate) nodes: Both<String>,
    pub(crate) weight: String,
    /// A community of each side, in the singular.
    pub(crate) community: Both<&'static str>,
}

impl Words {
    pub(crate) fn new(rows: &str, cols: &str, weight: &str) -> Self {
        Self {
            nodes: Both { rows, cols }.map(str::to_owned),
            weight: weight.to_owned(),
            community: ("group", "group").into(),
        }
    }

    pub(crate) fn of_journals() -> Self {
        Self {
            community: ("group", "field").into(),
            ..Self::new("citing journals", "cited journals", "citations")
        }
    }

    /// Such as "Fields of cited journals".
    pub(crate) fn communities(&self, side: Side) -> String {
        format!("{} of {}", capital(&self.plural(side)), self.nodes[side])
    }

    pub(crate) fn plural(&self, side: Side) -> String {
        crate::support::words::plural_of(self.community[side])
    }
}

impl Default for Words {
    fn default() -> Self {
        Self {
            community: ("community", "community").into(),
            ..Self::new("rows", "columns", "weight")
        }
    }
}

pub(crate) fn capital(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
