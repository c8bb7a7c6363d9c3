//! How a network gets to its packed copy.

use std::sync::Arc;

use super::packed::Packed;
use super::tiles::Census;
use crate::error::{Error, Result};
use crate::network::{BipartiteNetwork, NetworkView, Signs, assemble, check_size, with_names};
use crate::team::Crew;

/// A network that any thread can go on with.
pub(crate) enum Input<'a> {
    /// Slices, which are packed on all threads, and again for each component.
    View(NetworkView<'a>, Signs),
    /// Any other network can be read only by the thread that gave it, so it is packed already.
    Packed(Packed),
}

impl<'a> Input<'a> {
    /// Calls `f` with `network`, or with the whole of which it is this process's share.
    pub(crate) fn with<R>(
        network: &dyn BipartiteNetwork,
        signs: Signs,
        crew: Option<&Arc<Crew>>,
        f: impl FnOnce(Input<'_>) -> Result<R>,
    ) -> Result<R> {
        check_size(network.shape())?;
        let run = || {
            if let (Some(view), None) = (network.as_view(), crew) {
                return f(Input::View(view, signs));
            }
            let mut census = Census::take(network, crew.map(Arc::as_ref))?;
            if let (rows @ 0, cols) | (rows, cols @ 0) = network.shape() {
                return Err(Error::Empty { rows, cols });
            }
            if let Some(edges) = census.few.take() {
                return f(Input::View(
                    NetworkView::of_csr(&assemble(network.shape(), vec![edges])?),
                    signs,
                ));
            }
            let (tiles, scale) = census.pack(network, signs, crew.map(Arc::as_ref))?;
            f(Input::Packed(Packed::streamed(tiles, network.shape().into(), scale, crew)?))
        };
        run().map_err(|error| with_names(error, network))
    }

    /// The slices, if there are any.
    pub(crate) fn view(&self) -> Option<NetworkView<'a>> {
        match self {
            Input::View(view, _) => Some(*view),
            Input::Packed(_) => None,
        }
    }

    /// The weights that there are to read.
    pub(crate) fn stored(&self) -> usize {
        match self {
            Input::View(view, _) => view.stored(),
            Input::Packed(packed) => packed.edges(),
        }
    }

    pub(crate) fn pack(self) -> Result<Packed> {
        match self {
            Input::View(view, signs) => Packed::new(view, signs),
            Input::Packed(packed) => Ok(packed),
        }
    }
}
