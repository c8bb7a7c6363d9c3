//! A pipeline that is told K and L: how it starts, and how it ends.

use std::sync::Arc;

use super::{Pipeline, Refinement, Settings};
use crate::embed::{Embedding, Origin, SpectralEmbedder};
use crate::error::Result;
use crate::fit::Fit;
use crate::metrics::{Label, numbered};
use crate::network::BipartiteNetwork;
use crate::side::Both;

impl<E: SpectralEmbedder + Default> Pipeline<E> {
    /// Looks for `k` communities among the rows and `l` among the columns.
    pub fn new(k: usize, l: usize) -> Self {
        Self::with_embedder(k, l, E::default())
    }
}

impl<E: SpectralEmbedder> Pipeline<E> {
    /// Looks for `k` row and `l` column communities with your own [`SpectralEmbedder`], which has
    /// an example.
    pub fn with_embedder(k: usize, l: usize, embedder: E) -> Self {
        let refinement = (embedder.origin() == Origin::Search).then_some(Refinement::Search);
        Self { embedder, counts: (k, l), settings: Settings { refinement, ..Settings::default() } }
    }

    /// Improves your own labels by the EM of [`refined`](Self::refined). It starts from them and from nothing
    /// else, so the result is the optimum of the likelihood that is nearest to them. Any node may move.
    ///
    /// A node labelled `None` joins the community that suits it, and a whole side may be `None`. If the labels
    /// have fewer communities than K or L, the nodes without one are clustered into the rest, by their weights into
    /// your communities on the other side. A component without any label gets an ordinary refined fit.
    ///
    /// The communities of the result are numbered afresh. To keep your labels and their numbers, use
    /// [`known`](Self::known). [`fit`](Self::fit) fails if a side has the wrong number
    /// of labels, or more communities than K or L, counting one that spans two components twice.
    ///
    /// ```
    /// use biscore::{BiScore, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.];
    /// let rows = [Some("a"), None, Some("b"), None];
    /// let fit = BiScore::new(2, 2).refined_from(&rows, &[0, 0, 1, 1]).fit(&adj)?;
    /// assert_eq!(fit.rows().labels(), [Some(0), Some(0), Some(1), Some(1)]);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn refined_from(mut self, row_labels: &[impl Label], col_labels: &[impl Label]) -> Self {
        let labels = Both { rows: numbered(row_labels), cols: numbered(col_labels) };
        self.settings.refinement = Some(Refinement::Labels(Arc::new(labels)));
        self
    }

    /// Finds the communities of `network`.
    ///
    /// Nodes without edges and small components are left unassigned. The labels are the same on
    /// every run and at any thread count.
    ///
    /// # Errors
    ///
    /// | error | cause |
    /// |---|---|
    /// | [`Empty`](crate::Error::Empty) | there is no edge |
    /// | [`InvalidWeight`](crate::Error::InvalidWeight) | a weight is not finite, or negative where the method forbids that |
    /// | [`TooManyCommunities`](crate::Error::TooManyCommunities) | K or L exceeds the nodes that can be labelled |
    /// | [`TooManyComponents`](crate::Error::TooManyComponents), [`Disconnected`](crate::Error::Disconnected) | see [`Components`](crate::Components) |
    /// | [`InvalidArgument`](crate::Error::InvalidArgument) | K or L is 0; only one of them is 1 and no [`rank`](Self::rank) is set; a setting is out of range |
    /// | [`NoConvergence`](crate::Error::NoConvergence) | the SVD needs more than [`max_iterations`](Self::max_iterations) |
    /// | [`Cancelled`](crate::Error::Cancelled) | the [callback](Self::on_progress) asked to stop |
    pub fn fit(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<Fit> {
        let counts = self.counts.into();
        self.run(|job| job.check(counts).and_then(|()| job.fit(&network, counts)))
    }

    /// Runs this method's [`SpectralEmbedder`] alone: it gives each node's point, and clusters nothing.
    ///
    /// These are the [points](crate::Partition::points) and the singular values of a plain [`fit`](Self::fit).
    /// There is a row for every node. That of a node which would get no label, because it has no edge or lies in a
    /// small [component](crate::Components), is all zeros. Each component is embedded on its own, so only points of one
    /// component are comparable. [Refinement](Self::refined) plays no part.
    ///
    /// # Errors
    ///
    /// As for [`fit`](Self::fit).
    ///
    /// ```
    /// use biscore::{BiScore, Side, nalgebra::{self, dmatrix}};
    ///
    /// // The singular vectors are (1, 1) and (1, −1) over √2, and the last row has no edge.
    /// let embedding = BiScore::new(2, 2).embed(&dmatrix![3., 1.; 3., 1.; 1., 3.; 1., 3.; 0., 0.])?;
    /// let points = embedding.points(Side::Row);
    /// assert_eq!((points.shape(), points[4]), ((5, 1), 0.0));
    /// assert!((points[0] * points[2] + 1.0).abs() < 1e-6);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn embed(&self, network: &(impl BipartiteNetwork + ?Sized)) -> Result<Embedding> {
        let counts = self.counts.into();
        self.run(|job| job.check(counts).and_then(|()| job.embedding(&network, counts)))
    }
}
