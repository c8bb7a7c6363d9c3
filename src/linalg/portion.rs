//! A part of the edges, for a fold that may not need them all.

/// Which edges a fold visits.
#[derive(Clone, Copy)]
pub(super) enum Portion {
    All,
    /// About a quarter, spread over all nodes.
    Sample,
    Rest,
}

impl Portion {
    pub(super) fn includes(self, is_sampled: bool) -> bool {
        match self {
            Portion::All => true,
            Portion::Sample => is_sampled,
            Portion::Rest => !is_sampled,
        }
    }
}
