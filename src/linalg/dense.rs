//! Dense storage, in panels.
//!
//! The matrix is cut along its longer side into panels of [`PANEL`] nodes. A panel holds, for each
//! node of the shorter side, its weights to those nodes. Both products are then loops over whole
//! vector registers, however few rows or columns the matrix has.

use std::ops::Range;

use super::packed::Normalizer;
use crate::network::NetworkView;
use crate::side::Side;
use crate::support::simd::{self, LANES, Real, Simd, vectorized};
use crate::support::{Buffer, parallel};

const PANEL: usize = LANES;
/// The most tasks that the panels are shared among.
const SHARES: usize = 64;
/// The panels that are summed in registers before a sum goes back to memory.
const GROUP: usize = 16;

pub(super) struct Dense {
    long_side: Side,
    long: usize,
    short: usize,
    /// `short` entries for each panel. The last panel is padded with zeros.
    weights: Buffer<[f32; PANEL]>,
}

impl Dense {
    pub(super) fn new(view: NetworkView<'_>, normalizer: Normalizer) -> Self {
        let long_side = match view.shape.0.cmp(&view.shape.1) {
            std::cmp::Ordering::Greater => Side::Row,
            std::cmp::Ordering::Less => Side::Col,
            std::cmp::Ordering::Equal => view.major.other(),
        };
        let (long, short) = long_side.orient(view.shape);
        let mut weights = Buffer::<[f32; PANEL]>::zeroed(long.div_ceil(PANEL) * short);
        let convert = |w: f64| if w == 0.0 { 0.0 } else { normalizer.apply(w) };
        let groups = weights.chunks_mut(GROUP * short).enumerate();
        parallel::map(view.weights.len(), groups, |(group, panels)| {
            let nodes = group * GROUP * PANEL..long.min((group + 1) * GROUP * PANEL);
            vectorized!(if view.major == long_side {
                for (i, node) in nodes.enumerate() {
                    let panel = &mut panels[i / PANEL * short..][..short];
                    for (entry, &weight) in panel.iter_mut().zip(view.line(node).1) {
                        entry[i % PANEL] = convert(weight);
                    }
                }
            } else {
                for line in 0..short {
                    let (full, rest) = view.line(line).1[nodes.clone()].as_chunks::<PANEL>();
                    for (panel, run) in full.iter().enumerate() {
                        let entry = &mut panels[panel * short + line];
                        (0..PANEL).for_each(|i| entry[i] = convert(run[i]));
                    }
                    for (i, &weight) in rest.iter().enumerate() {
                        panels[full.len() * short + line][i] = convert(weight);
                    }
                }
            });
        });
        Self { long_side, long, short, weights }
    }

    #[inline(always)]
    fn panel(&self, panel: usize) -> &[[f32; PANEL]] {
        &self.weights[panel * self.short..][..self.short]
    }

    fn panels_per_share(&self) -> usize {
        self.long.div_ceil(PANEL * SHARES).next_multiple_of(GROUP)
    }

    pub(super) fn map_weights(&mut self, f: impl Fn(f32) -> f32 + Sync) {
        let weights = self.weights.as_flattened_mut();
        parallel::update(10, weights, |_, w| *w = if *w == 0.0 { 0.0 } else { f(*w) });
    }

    pub(super) fn shares(&self) -> usize {
        self.long.div_ceil(PANEL * self.panels_per_share())
    }

    fn panels(&self, share: usize) -> Range<usize> {
        let size = self.panels_per_share();
        share * size..self.long.div_ceil(PANEL).min((share + 1) * size)
    }

    pub(super) fn multiply<T: Real, const W: usize>(
        &self,
        side: Side,
        x: &[[T; W]],
        y: &mut [[T; W]],
    ) {
        let work = self.long * self.short / 2;
        if side == self.long_side {
            let shares = y.chunks_mut(self.panels_per_share() * PANEL).enumerate();
            parallel::map(work, shares, |(share, y)| {
                vectorized!(|simd| for (panel, y) in self.panels(share).zip(y.chunks_mut(PANEL)) {
                    spread(simd, self.panel(panel), x, y);
                });
            });
            return;
        }
        let sums = parallel::map(work, 0..self.shares(), |share| {
            let mut sum = vec![[T::zeroed(); W]; self.short];
            let panels = self.panels(share);
            vectorized!(|simd| for first in panels.clone().step_by(GROUP) {
                self.gather(simd, first..panels.end.min(first + GROUP), x, &mut sum);
            });
            sum
        });
        parallel::update(W * sums.len(), y, |node, y| {
            *y = [T::zeroed(); W];
            for sum in &sums {
                (0..W).for_each(|lane| y[lane] += sum[node][lane]);
            }
        });
    }

    /// Adds to `y`, on the short side, the product of up to [`GROUP`] panels with their part of `x`.
    #[inline(always)]
    fn gather<T: Real, const W: usize>(
        &self,
        simd: impl Simd,
        panels: Range<usize>,
        x: &[[T; W]],
        y: &mut [[T; W]],
    ) {
        let mut by_lane = [[[T::zeroed(); PANEL]; W]; GROUP];
        let nodes = panels.start * PANEL..self.long.min(panels.end * PANEL);
        for (i, x) in x[nodes].iter().enumerate() {
            (0..W).for_each(|lane| by_lane[i / PANEL][lane][i % PANEL] = x[lane]);
        }
        let weights = &self.weights[panels.start * self.short..panels.end * self.short];
        for (node, y) in y.iter_mut().enumerate() {
            let mut sums = [[T::zeroed(); PANEL]; W];
            for (panel, x) in by_lane[..panels.len()].iter().enumerate() {
                let weights = widen::<T>(&weights[panel * self.short + node]);
                for lane in 0..W {
                    sums[lane] = T::add_product(simd, sums[lane], weights, x[lane]);
                }
            }
            for lane in 0..W {
                y[lane] += simd::sum(sums[lane]);
            }
        }
    }

    #[inline(always)]
    pub(super) fn for_share(&self, share: usize, mut visit: impl FnMut(usize, usize, f32)) {
        for panel in self.panels(share) {
            for (node, weights) in self.panel(panel).iter().enumerate() {
                for (i, &weight) in weights.iter().enumerate().filter(|(_, w)| **w != 0.0) {
                    let (row, col) = self.long_side.orient((panel * PANEL + i, node));
                    visit(row, col, weight);
                }
            }
        }
    }

    /// True if the first panels join up the whole short side, and no long-side node is empty.
    pub(super) fn is_plainly_connected(&self) -> bool {
        let mut reached = vec![false; self.short];
        reached[0] = true;
        let first = 0..self.long.div_ceil(PANEL).min(GROUP);
        for panel in first.clone().chain(first).map(|panel| self.panel(panel)) {
            let touched = touched(panel.iter().zip(&reached).filter(|e| *e.1).map(|e| e.0));
            for (weights, reached) in panel.iter().zip(&mut reached) {
                *reached |= (0..PANEL).any(|i| touched[i] && weights[i] != 0.0);
            }
        }
        let is_full = |panel: usize| {
            let touched = touched(self.panel(panel).iter());
            touched.iter().take(self.long - panel * PANEL).all(|&touched| touched)
        };
        reached.iter().all(|&reached| reached)
            && parallel::map(self.long, 0..self.shares(), |s| self.panels(s).all(is_full))
                .into_iter()
                .all(|full| full)
    }
}

/// Which of a panel's nodes have an edge among `entries`.
fn touched<'a>(entries: impl Iterator<Item = &'a [f32; PANEL]>) -> [bool; PANEL] {
    let mut touched = [false; PANEL];
    for weights in entries {
        (0..PANEL).for_each(|i| touched[i] |= weights[i] != 0.0);
        if touched == [true; PANEL] {
            break;
        }
    }
    touched
}

#[inline(always)]
fn widen<T: Real>(weights: &[f32; PANEL]) -> [T; PANEL] {
    let mut wide = [T::zeroed(); PANEL];
    for i in 0..PANEL {
        wide[i] = T::from(weights[i]);
    }
    wide
}

/// Sets `y`, a panel's part of the long side, to the panel's product with `x`.
#[inline(always)]
fn spread<T: Real, const W: usize>(
    simd: impl Simd,
    panel: &[[f32; PANEL]],
    x: &[[T; W]],
    y: &mut [[T; W]],
) {
    let mut sums = [[T::zeroed(); PANEL]; W];
    for (weights, x) in panel.iter().zip(x) {
        let weights = widen::<T>(weights);
        for lane in 0..W {
            sums[lane] = T::add_product(simd, sums[lane], weights, [x[lane]; PANEL]);
        }
    }
    for (i, y) in y.iter_mut().enumerate().take(PANEL) {
        (0..W).for_each(|lane| y[lane] = sums[lane][i]);
    }
}
