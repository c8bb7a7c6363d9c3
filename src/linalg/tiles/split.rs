//! A network's components, as tiles in the memory that it had.
//!
//! A component keeps the stripes in which it has a node, so an edge never leaves its tile.

use std::ops::Range;
use std::sync::Arc;

use super::{Draft, Tiles};
use crate::error::Result;
use crate::linalg::normalizer::Normalizer;
use crate::linalg::survey::Nodes;
use crate::support::parallel;
use crate::team::Crew;

/// Where a node goes.
#[derive(Clone, Copy)]
struct Place {
    component: u32,
    stripe: u32,
    at: u16,
}

/// The edges of one component in one tile.
struct Run {
    component: usize,
    stripes: [u32; 2],
    edges: Range<usize>,
    top: f32,
}

impl Tiles {
    /// The components with these `members`, each with its weights over its largest, and that largest. The
    /// edges of other nodes are dropped.
    pub(in crate::linalg) fn split(
        self,
        members: &[Nodes],
        crew: Option<&Crew>,
    ) -> Result<Vec<(Tiles, f64)>> {
        const DROPPED: u32 = u32::MAX;
        let (layout, mut edges) = (self.layout, Arc::unwrap_or_clone(self.edges));
        let empty =
            Draft { major_side: layout.major_side, bounds: Default::default(), tiles: Vec::new() };
        let mut drafts = vec![empty; members.len()];
        let places = [0, 1].map(|axis| {
            let (bounds, side) =
                (&layout.bounds[axis], [layout.major_side, layout.major_side.other()][axis]);
            let mut places =
                vec![Place { component: DROPPED, stripe: 0, at: 0 }; bounds[bounds.len() - 1]];
            for (component, (nodes, draft)) in (0..).zip(members.iter().zip(&mut drafts)) {
                let (own, mut end) = (&mut draft.bounds[axis], 0);
                for (local, node) in nodes[side].iter().map(|&node| node as usize).enumerate() {
                    if node >= end {
                        end = bounds[bounds.partition_point(|&bound| bound <= node)];
                        own.push(local);
                    }
                    let stripe = own.len() - 1;
                    places[node] = Place {
                        component,
                        stripe: stripe as u32,
                        at: (local - own[stripe]) as u16,
                    };
                }
                own.push(nodes[side].len());
            }
            places
        });

        let work = 4 * edges.len();
        let runs =
            parallel::map(work, layout.cut(&mut edges).into_iter().enumerate(), |(tile, edges)| {
                let places = [0, 1].map(|axis| &places[axis][layout.nodes(tile)[axis].clone()]);
                let place = |at: [u16; 2], axis: usize| places[axis][usize::from(at[axis])];
                if !edges.is_sorted_by_key(|edge| place(edge.at, 0).component) {
                    edges.sort_by_key(|edge| place(edge.at, 0).component);
                }
                let (mut runs, mut start) = (Vec::new(), 0);
                for run in
                    edges.chunk_by_mut(|a, b| place(a.at, 0).component == place(b.at, 0).component)
                {
                    let [major, minor] = [0, 1].map(|axis| place(run[0].at, axis));
                    if major.component == DROPPED {
                        break;
                    }
                    let mut top = 0f32;
                    for edge in run.iter_mut() {
                        (edge.at, top) = (
                            [0, 1].map(|axis| place(edge.at, axis).at),
                            top.max(edge.weight.abs()),
                        );
                    }
                    let (component, stripes) =
                        (major.component as usize, [major.stripe, minor.stripe]);
                    runs.push(Run { component, stripes, edges: start..start + run.len(), top });
                    start += run.len();
                }
                runs
            });

        let mut tops = vec![0f64; members.len()];
        drafts
            .iter_mut()
            .for_each(|draft| draft.tiles = vec![0..0; draft.stripes(0) * draft.stripes(1)]);
        for (tile, runs) in layout.tiles.iter().zip(&runs) {
            for Run { component, stripes: [major, minor], edges, top } in runs {
                let at = *major as usize * drafts[*component].stripes(1) + *minor as usize;
                drafts[*component].tiles[at] = tile.start + edges.start..tile.start + edges.end;
                tops[*component] = tops[*component].max((*top).into());
            }
        }
        crew.map(|crew| crew.combine(&mut tops, |top, other| *top = top.max(other))).transpose()?;
        parallel::map(work, layout.cut(&mut edges).into_iter().zip(runs), |(edges, runs)| {
            for run in runs.into_iter().filter(|run| tops[run.component] != 1.0) {
                let normalizer = Normalizer::new(tops[run.component]);
                edges[run.edges]
                    .iter_mut()
                    .for_each(|edge| edge.weight = normalizer.apply(edge.weight.into()));
            }
        });
        let edges = Arc::new(edges);
        Ok(drafts.into_iter().map(|draft| draft.checked(Arc::clone(&edges))).zip(tops).collect())
    }
}
