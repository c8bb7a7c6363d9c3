//! The user's words and title, for any figure.

use super::words::Words;
use super::{
    connectors, dendrogram, flows, gains, histogram, links, reordered, scatter, score_grid,
    sources, stacks,
};
use crate::error::Result;
use crate::fit::Fit;
use crate::history::History;
use crate::mixed::Mixed;
use crate::network::BipartiteNetwork;
use crate::select::Selection;
use crate::side::Side;
use crate::tree::Tree;

/// What a figure calls things, and its title. Each function of this module is also a method here.
///
/// ```
/// use biscore::{Modularity, nalgebra::{self, dmatrix}, plot::Style};
///
/// let visits = dmatrix![1.0, 9.0; 9.0, 1.0];
/// let fit = Modularity::new().fit(&visits)?;
/// let style = Style::new().words("plants", "pollinators", "visits").title("A meadow");
/// let svg = style.matrix(&visits, &fit)?;
/// assert!(svg.contains("A meadow") && svg.contains("2 plants and 2 pollinators"));
/// # Ok::<(), biscore::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Style(Words);

impl Style {
    /// The style of this module's functions: "rows", "columns" and "weight", and each figure's own title.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what the rows, the columns and the weights are called, in the plural and in lower case.
    #[must_use]
    pub fn words(self, rows: &str, cols: &str, weights: &str) -> Self {
        Self(Words {
            nodes: (rows.to_owned(), cols.to_owned()).into(),
            weight: weights.to_owned(),
            ..self.0
        })
    }

    /// Sets the title.
    #[must_use]
    pub fn title(mut self, title: &str) -> Self {
        self.0.caption.title = Some(title.to_owned());
        self
    }

    /// Leaves the title out, as for a figure with a caption. The line under it stays, since that says what the figure
    /// leaves out.
    #[must_use]
    pub fn without_title(self) -> Self {
        self.title("")
    }

    /// The figure of [`plot::tree`](super::tree()) in this style.
    pub fn tree(&self, tree: &Tree, side: Side) -> String {
        dendrogram::draw(tree, (tree.main(), side), &self.0)
    }

    /// The figure of [`plot::gains`](super::gains()) in this style.
    pub fn gains(&self, tree: &Tree) -> String {
        gains::draw(tree, &self.0)
    }

    /// The figure of [`plot::network`](super::network()) in this style, with the same errors.
    pub fn network(&self, network: &(impl BipartiteNetwork + ?Sized), fit: &Fit) -> Result<String> {
        links::draw(&network, fit, &self.0)
    }

    /// The figure of [`plot::in_degrees`](super::in_degrees()) in this style, with the same errors.
    pub fn in_degrees(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<String> {
        histogram::draw(&network, histogram::IN_DEGREE, &self.0)
    }

    /// The figure of [`plot::knowledge_sources`](super::knowledge_sources()) in this style, with the same errors.
    pub fn knowledge_sources(
        &self,
        network: &(impl BipartiteNetwork + ?Sized),
        fit: &Fit,
    ) -> Result<String> {
        sources::draw(&network, fit, &self.0, None)
    }

    /// The figure of [`plot::matrix`](super::matrix()) in this style, with the same errors.
    pub fn matrix(&self, network: &(impl BipartiteNetwork + ?Sized), fit: &Fit) -> Result<String> {
        reordered::draw(&network, fit, &self.0)
    }

    /// The figure of [`plot::roles`](super::roles()) in this style, with the same errors.
    pub fn roles(
        &self,
        network: &(impl BipartiteNetwork + ?Sized),
        fit: &Fit,
        side: Side,
    ) -> Result<String> {
        connectors::draw(&network, fit, side, &self.0)
    }

    /// The figure of [`plot::shares`](super::shares()) in this style.
    pub fn shares(&self, mixed: &Mixed, side: Side) -> String {
        stacks::draw(mixed, side, &self.0)
    }

    /// The figure of [`plot::alluvial`](super::alluvial()) in this style, with the same errors.
    pub fn alluvial(&self, history: &History, side: Side) -> Result<String> {
        flows::draw(history, side, &self.0)
    }

    /// The figure of [`plot::points`](super::points()) in this style.
    pub fn points(&self, fit: &Fit) -> String {
        scatter::draw(fit, &self.0)
    }

    /// The figure of [`plot::scores`](super::scores()) in this style.
    pub fn scores(&self, selection: &Selection) -> String {
        score_grid::draw(selection, &self.0)
    }
}
