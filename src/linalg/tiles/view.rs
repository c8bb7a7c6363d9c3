//! Tiles from a network in slices, on all threads.

use std::sync::Arc;

use super::{Draft, Edge, Tiles, end_to_end};
use crate::linalg::normalizer::Normalizer;
use crate::linalg::survey::{Source, Survey};
use crate::network::Scratch;
use crate::support::simd::vectorized;
use crate::support::{Buffer, parallel};

impl Tiles {
    pub(in crate::linalg) fn new(
        source: &Source<'_>,
        survey: &Survey,
        normalizer: Normalizer,
    ) -> Self {
        let major_side = source.view.major;
        let (major, minor) = major_side.orient(survey.stripes.pair());
        let tiles = end_to_end(survey.counts.iter().copied());
        let mut edges = Buffer::<Edge>::zeroed(survey.edges);
        let lengths = survey.counts.chunks(minor.count()).map(|counts| counts.iter().sum());
        let stripes = parallel::split(&mut edges, lengths).into_iter().enumerate();
        parallel::map(survey.edges, stripes, |(stripe, edges)| {
            let starts = &tiles[stripe * minor.count()..][..minor.count()];
            let mut next: Vec<usize> =
                starts.iter().map(|tile| tile.start - starts[0].start).collect();
            let (next, shift, mask) = (&mut next[..], minor.shift, minor.width() - 1);
            let scratch = &mut Scratch::default();
            vectorized!(for (offset, line) in major.range(stripe).enumerate() {
                source.for_line(line, scratch, |position, weight| {
                    let slot = &mut next[position >> shift];
                    let at = [offset as u16, (position & mask) as u16];
                    *slot += 1;
                    edges[*slot - 1] = Edge { at, weight: normalizer.apply(weight) };
                });
            });
        });
        Draft { major_side, bounds: [major.bounds(), minor.bounds()], tiles }
            .checked(Arc::new(edges))
    }
}
