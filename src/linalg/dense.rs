//! Dense storage, in panels.
//!
//! The matrix is cut along its longer side into panels of [`PANEL`] nodes. A panel holds, for each
//! node of the shorter side, its weights to those nodes. Both products then stream through memory
//! in whole vector registers, however few rows or columns the matrix has.

use std::ops::Range;

use super::normalizer::Normalizer;
use crate::side::Side;
use crate::support::simd::{self, LANES, Lanes, Real, Simd, vectorized};
use crate::support::{Buffer, parallel, prefetch};

const GROUPS: usize = 16;
const PANEL: usize = GROUPS * LANES;
/// The most tasks that the panels are shared among.
const SHARES: usize = 64;

/// One short-side node's weights within a panel.
type Run = [Lanes; GROUPS];
/// A panel's part of `W` vectors.
#[repr(align(64))]
struct Part<T, const W: usize>([[[T; LANES]; W]; GROUPS]);

#[derive(Clone)]
pub(super) struct Dense {
    long_side: Side,
    long: usize,
    short: usize,
    /// `short` runs for each panel. The last panel is padded with zeros.
    runs: Buffer<Run>,
}

impl Dense {
    /// `weights` has a line for each node of the side `major`.
    pub(super) fn new(
        weights: &[f64],
        shape: (usize, usize),
        major: Side,
        normalizer: Normalizer,
    ) -> Self {
        // Runs along the input's own lines need no transposing, and will do unless those are short.
        let (lines, line_len) = major.orient(shape);
        let line_of = |line: usize| &weights[line * line_len..][..line_len];
        let long_side = if line_len >= lines.min(8 * PANEL) { major.other() } else { major };
        let (long, short) = long_side.orient(shape);
        let mut runs = Buffer::<Run>::zeroed(long.div_ceil(PANEL) * short);
        let panels = runs.chunks_mut(short).zip(parallel::ranges(long, PANEL));
        parallel::map(weights.len(), panels, |(runs, nodes)| {
            if major == long_side {
                for (i, node) in nodes.enumerate() {
                    let cells = runs.iter_mut().zip(line_of(node));
                    cells.for_each(|(run, &weight)| {
                        run.as_flattened_mut()[i] = normalizer.apply(weight)
                    });
                }
                return;
            }
            vectorized!(for (line, run) in runs.iter_mut().enumerate() {
                for (cell, &weight) in
                    run.as_flattened_mut().iter_mut().zip(&line_of(line)[nodes.clone()])
                {
                    *cell = normalizer.apply(weight);
                }
            });
        });
        Self { long_side, long, short, runs }
    }

    #[inline(always)]
    fn panel(&self, panel: usize) -> &[Run] {
        &self.runs[panel * self.short..][..self.short]
    }

    fn nodes(&self, panel: usize) -> Range<usize> {
        panel * PANEL..self.long.min((panel + 1) * PANEL)
    }

    fn panels_per_share(&self) -> usize {
        self.long.div_ceil(PANEL * SHARES)
    }

    pub(super) fn shares(&self) -> usize {
        self.long.div_ceil(PANEL * self.panels_per_share())
    }

    fn panels(&self, share: usize) -> Range<usize> {
        let size = self.panels_per_share();
        share * size..self.long.div_ceil(PANEL).min((share + 1) * size)
    }

    pub(super) fn mapped(&self, f: impl Fn(usize, usize, f32) -> f32 + Sync) -> Self {
        let mut copy = self.clone();
        let Self { long_side, short, runs, .. } = &mut copy;
        parallel::update(10 * PANEL, runs, |index, run| {
            let cells = (index / *short * PANEL..).zip(run.as_flattened_mut());
            for (node, weight) in cells.filter(|cell| *cell.1 != 0.0) {
                let (row, col) = long_side.orient((node, index % *short));
                *weight = f(row, col, *weight);
            }
        });
        copy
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
            vectorized!(|simd| for panel in self.panels(share) {
                gather(simd, self.panel(panel), &x[self.nodes(panel)], &mut sum);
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

    #[inline(always)]
    pub(super) fn for_share(&self, share: usize, mut visit: impl FnMut(usize, usize, f32)) {
        for panel in self.panels(share) {
            for (node, run) in self.panel(panel).iter().enumerate() {
                // Testing each cell in turn would be mispredicted as often as not.
                for (first, cells) in (panel * PANEL..).step_by(64).zip(run.as_chunks::<4>().0) {
                    for at in simd::ones(simd::nonzero(cells)) {
                        let (row, col) = self.long_side.orient((first + at, node));
                        visit(row, col, cells.as_flattened()[at]);
                    }
                }
            }
        }
    }

    /// True if the first panel joins up the whole short side, and no long-side node is empty.
    pub(super) fn is_plainly_connected(&self) -> bool {
        let first = self.panel(0);
        let mut touched = [false; PANEL];
        touch(&mut touched, &first[0]);
        let is_joined = |run: &Run| {
            let is_joined = run
                .as_flattened()
                .iter()
                .zip(touched)
                .any(|(&weight, touched)| touched && weight != 0.0);
            touch(&mut touched, run);
            is_joined
        };
        let is_full = |panel: usize| {
            let mut touched = [false; PANEL];
            self.panel(panel).iter().any(|run| {
                touch(&mut touched, run);
                !touched[..self.nodes(panel).len()].contains(&false)
            })
        };
        first.iter().all(is_joined)
            && !parallel::map(self.long, 0..self.shares(), |share| self.panels(share).all(is_full))
                .contains(&false)
    }
}

fn touch(touched: &mut [bool; PANEL], run: &Run) {
    touched
        .iter_mut()
        .zip(run.as_flattened())
        .for_each(|(touched, &weight)| *touched |= weight != 0.0);
}

#[inline(always)]
fn widen<T: Real>(weights: &Lanes) -> [T; LANES] {
    let mut wide = [T::zeroed(); LANES];
    for i in 0..LANES {
        wide[i] = T::from(weights[i]);
    }
    wide
}

/// Whether a panel has so few runs that rearranging the vectors to suit it costs more than the product.
#[inline(always)]
fn is_thin(panel: &[Run]) -> bool {
    panel.len() <= 16
}

/// The nodes that a thin panel's kernels take at a time, so that no sum waits for the one before.
const HELD: usize = 4;

/// Sets `y`, a panel's part of the long side, to the panel's product with `x`.
#[inline(always)]
fn spread<S: Simd, T: Real, const W: usize>(
    simd: S,
    panel: &[Run],
    x: &[[T; W]],
    y: &mut [[T; W]],
) {
    if is_thin(panel) {
        for (at, y) in y.chunks_mut(HELD).enumerate().take(PANEL / HELD) {
            let mut sums = [[T::zeroed(); W]; HELD];
            for (run, &x) in panel.iter().zip(x) {
                let weights = &run.as_flattened().as_chunks::<HELD>().0[at];
                for i in 0..HELD {
                    sums[i] = simd::add_multiple(simd, sums[i], weights[i].into(), x);
                }
            }
            y.iter_mut().zip(sums).for_each(|(y, sum)| *y = sum);
        }
        return;
    }
    /// The runs that are added in registers before a sum goes back to memory.
    const BATCH: usize = GROUPS;
    let held = const { simd::held::<S, [T; LANES]>(W) };
    let part = &mut Part::<T, W>([[[T::zeroed(); LANES]; W]; GROUPS]).0;
    for (runs, x) in panel.chunks(BATCH).zip(x.chunks(BATCH)) {
        for (group, stored) in part.iter_mut().enumerate().take(y.len().div_ceil(LANES)) {
            // The next batch comes from memory meanwhile, in order.
            prefetch(runs.as_ptr().wrapping_add(BATCH + group));
            for first in (0..W / held).map(|pass| pass * held) {
                let mut sums = [[T::zeroed(); LANES]; W];
                (0..held).for_each(|lane| sums[lane] = stored[first + lane]);
                for (run, x) in runs.iter().zip(x) {
                    let weights = widen::<T>(&run[group]);
                    for lane in 0..held {
                        sums[lane] = simd::add_multiple(simd, sums[lane], x[first + lane], weights);
                    }
                }
                (0..held).for_each(|lane| stored[first + lane] = sums[lane]);
            }
        }
    }
    for (y, sums) in y.chunks_mut(LANES).zip(&*part) {
        for (i, y) in y.iter_mut().enumerate().take(LANES) {
            (0..W).for_each(|lane| y[lane] = sums[lane][i]);
        }
    }
}

/// Adds to `y`, on the short side, the panel's product with `x`, its part of the long side.
#[inline(always)]
fn gather<S: Simd, T: Real, const W: usize>(
    simd: S,
    panel: &[Run],
    x: &[[T; W]],
    y: &mut [[T; W]],
) {
    if is_thin(panel) {
        let (whole, rest) = x.as_chunks::<HELD>();
        for (run, y) in panel.iter().zip(y) {
            let (mut sums, weights) = ([[T::zeroed(); W]; HELD], run.as_flattened());
            for (weights, x) in weights.as_chunks::<HELD>().0.iter().zip(whole) {
                for i in 0..HELD {
                    sums[i] = simd::add_multiple(simd, sums[i], weights[i].into(), x[i]);
                }
            }
            for (&weight, &x) in weights[HELD * whole.len()..].iter().zip(rest) {
                sums[0] = simd::add_multiple(simd, sums[0], weight.into(), x);
            }
            for sum in sums {
                *y = simd::add_multiple(simd, *y, 1.0.into(), sum);
            }
        }
        return;
    }
    let part = &mut Part::<T, W>([[[T::zeroed(); LANES]; W]; GROUPS]).0;
    for (x, group) in x.chunks(LANES).zip(&mut *part) {
        for (i, x) in x.iter().enumerate().take(LANES) {
            (0..W).for_each(|lane| group[lane][i] = x[lane]);
        }
    }
    let held = const { simd::held::<S, [T; LANES]>(W) };
    for (run, y) in panel.iter().zip(y) {
        // Memory answers in about the time that four runs take.
        prefetch(std::ptr::from_ref(run).wrapping_add(4));
        for first in (0..W / held).map(|pass| pass * held) {
            let mut sums = [[T::zeroed(); LANES]; W];
            for (weights, x) in run.iter().zip(&part[..x.len().div_ceil(LANES)]) {
                let weights = widen::<T>(weights);
                for lane in 0..held {
                    sums[lane] = T::add_product(simd, sums[lane], weights, x[first + lane]);
                }
            }
            for lane in 0..held {
                y[first + lane] += simd::sum(sums[lane]);
            }
        }
    }
}
