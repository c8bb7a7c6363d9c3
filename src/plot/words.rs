//! What a figure or a report calls things.

use super::canvas::Caption;
use super::palette::named;
use crate::fit::Fit;
use crate::side::{Both, Side};

#[derive(Clone, Debug)]
pub(crate) struct Words {
    /// In the plural, as is the weight where it has one.
    pub(crate) nodes: Both<String>,
    pub(crate) weight: String,
    /// A community of each side, in the singular.
    pub(crate) community: Both<&'static str>,
    /// The user's name for each column community, or an empty one.
    pub(crate) names: Vec<String>,
    pub(crate) caption: Caption,
}

impl Words {
    pub(crate) fn new(rows: &str, cols: &str, weight: &str) -> Self {
        Self {
            nodes: Both { rows, cols }.map(str::to_owned),
            weight: weight.to_owned(),
            community: ("group", "group").into(),
            names: Vec::new(),
            caption: Caption::default(),
        }
    }

    pub(crate) fn of_journals() -> Self {
        Self {
            community: ("group", "field").into(),
            ..Self::new("citing journals", "cited journals", "citations")
        }
    }

    /// These words for the figures of a `fit`, which may have modules.
    pub(super) fn of(&self, fit: &Fit) -> Self {
        let community =
            if fit.details().has_modules { ("module", "module").into() } else { self.community };
        Self { community, ..self.clone() }
    }

    pub(crate) fn name(&self, field: usize) -> Option<&str> {
        self.names.get(field).map(String::as_str).filter(|name| !name.is_empty())
    }

    /// A community's number and its name, or else its leading members.
    pub(crate) fn label(&self, fit: &Fit, side: Side, community: usize) -> String {
        self.label_with(fit, side, community, usize::MAX)
    }

    pub(crate) fn label_with(
        &self,
        fit: &Fit,
        side: Side,
        community: usize,
        members: usize,
    ) -> String {
        let name = self.name(community).filter(|_| side == Side::Col);
        let names = name.map_or_else(|| fit.side(side).names_in(community), |name| vec![name]);
        named(community, &names[..members.min(names.len())])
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
