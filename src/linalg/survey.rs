//! The first pass over the input: check the weights, find their scale, count them by tile.

use crate::error::{Error, Result};
use crate::network::{Layout, NetworkView, Scratch, Signs};
use crate::side::Both;
use crate::support::parallel;
use crate::support::simd::vectorized;

/// The edges that an average tile should hold, so that its loop outweighs finding it.
const TILE_EDGES: usize = 2048;
/// The most stripes that a side is cut into for the sake of threads. Each is a task for one, and re-reads
/// the other side's vectors.
const MAX_STRIPES: usize = 32;
/// A stripe of this many nodes fits in the second-level cache. That is worth up to [`MAX_CACHED`] stripes, as
/// long as a tile has [`REUSE`] edges for each node.
const CACHED: usize = 8192;
const MAX_CACHED: usize = 1024;
const REUSE: usize = 4;
/// Positions within a tile take 16 bits.
const MAX_SHIFT: u32 = 16;

/// Some nodes of each side, in increasing order.
pub(crate) type Nodes = Both<Vec<u32>>;

/// The input, or one connected component of it.
pub(super) struct Source<'a> {
    pub(super) view: NetworkView<'a>,
    /// The lines to read, and the new number of each position in them.
    part: Option<(&'a [u32], &'a [u32])>,
    pub(super) shape: Both<usize>,
}

impl<'a> Source<'a> {
    pub(super) fn whole(view: NetworkView<'a>) -> Self {
        Self { view, part: None, shape: view.shape.into() }
    }

    /// No edge may leave `nodes`. `ranks` gives each node's position within its component.
    pub(super) fn part(view: NetworkView<'a>, nodes: &'a Nodes, ranks: &'a Nodes) -> Self {
        let part = Some((&nodes[view.major][..], &ranks[view.major.other()][..]));
        Self { view, part, shape: Both::new(|side| nodes[side].len()) }
    }

    /// The cells of a dense network, its edges and its largest weight, if it is worth keeping dense. A quarter
    /// full, such a copy takes 16 bytes an edge and is already the faster one.
    pub(super) fn as_full(&self, signs: Signs) -> Result<Option<(&'a [f64], usize, f64)>> {
        let (Layout::Dense(cells), None) = (self.view.layout, self.part) else { return Ok(None) };
        let parts = parallel::map(cells.len(), cells.chunks(1 << 14), |cells| {
            vectorized!((Extremes::of(cells), cells.iter().filter(|&&cell| cell != 0.0).count()))
        });
        let scale = Extremes::scale(parts.iter().map(|part| part.0), self.view, signs)?;
        let edges: usize = parts.iter().map(|part| part.1).sum();
        Ok((4 * edges >= cells.len()).then_some((cells, edges, scale)))
    }

    fn is_whole(&self) -> bool {
        self.part.is_none()
    }

    fn original(&self, line: usize) -> usize {
        self.part.map_or(line, |(lines, _)| lines[line] as usize)
    }

    #[inline(always)]
    pub(super) fn for_line(
        &self,
        line: usize,
        scratch: &mut Scratch,
        mut visit: impl FnMut(usize, f64),
    ) {
        match self.part {
            None => self.view.for_line(line, scratch, visit),
            Some((lines, ranks)) => {
                self.view
                    .for_line(lines[line] as usize, scratch, |i, w| visit(ranks[i] as usize, w));
            }
        }
    }

    fn stored(&self) -> usize {
        self.part.map_or(self.view.stored(), |(lines, _)| {
            let len = |line: usize| self.view.offset(line + 1) - self.view.offset(line);
            lines.iter().map(|&line| len(line as usize)).sum()
        })
    }
}

/// How one side is cut into stripes of `1 << shift` nodes.
#[derive(Clone, Copy)]
pub(super) struct Stripes {
    pub(super) len: usize,
    pub(super) shift: u32,
}

impl Stripes {
    /// More edges never make them wider.
    pub(super) fn new(len: usize, stored: usize) -> Self {
        let for_cache =
            (stored / (REUSE * CACHED)).isqrt().min(len.div_ceil(CACHED)).min(MAX_CACHED);
        let wanted = (stored / TILE_EDGES).isqrt().clamp(1, MAX_STRIPES).max(for_cache);
        let shift = len.div_ceil(wanted).next_power_of_two().trailing_zeros().min(MAX_SHIFT);
        Self { len, shift }
    }

    pub(super) fn width(self) -> usize {
        1 << self.shift
    }

    pub(super) fn count(self) -> usize {
        self.len.div_ceil(self.width())
    }

    /// The first node of each stripe, and then the number of nodes.
    pub(super) fn bounds(self) -> Vec<usize> {
        (0..self.len).step_by(self.width()).chain([self.len]).collect()
    }

    pub(super) fn range(self, stripe: usize) -> std::ops::Range<usize> {
        stripe << self.shift..self.len.min((stripe + 1) << self.shift)
    }
}

/// What packing needs to know in advance.
pub(super) struct Survey {
    pub(super) stripes: Both<Stripes>,
    pub(super) edges: usize,
    /// The largest absolute weight.
    pub(super) scale: f64,
    /// The edges in each tile, a stripe of the major side at a time.
    pub(super) counts: Vec<usize>,
}

impl Survey {
    pub(super) fn new(source: &Source<'_>, signs: Signs) -> Result<Self> {
        let stored = source.stored();
        let stripes = source.shape.map(|len| Stripes::new(len, stored));
        let (major, minor) = source.view.major.orient(stripes.pair());
        let parts = parallel::map(stored, 0..major.count(), |stripe| {
            let (mut extremes, mut counts) = (Extremes::default(), vec![0; minor.count()]);
            let scratch = &mut Scratch::default();
            vectorized!(for line in major.range(stripe) {
                let (positions, weights) = source.view.line(source.original(line), scratch);
                let found = Extremes::of(weights);
                extremes = extremes.with(found);
                match positions {
                    None if source.is_whole() => {
                        for (count, run) in counts.iter_mut().zip(weights.chunks(minor.width())) {
                            *count += run.iter().filter(|&&w| w != 0.0).count();
                        }
                    }
                    Some(positions) if source.is_whole() && !found.has_zero => {
                        count_sorted(positions, minor.shift, &mut counts);
                    }
                    _ => source.for_line(line, scratch, |i, _| counts[i >> minor.shift] += 1),
                }
            });
            (extremes, counts)
        });
        let scale = Extremes::scale(parts.iter().map(|part| part.0), source.view, signs)?;
        let counts: Vec<usize> = parts.into_iter().flat_map(|part| part.1).collect();
        Ok(Self { stripes, edges: counts.iter().sum(), scale, counts })
    }
}

/// Counts increasing positions by stripe. Each stripe's last position records where it ends, so
/// no count waits for the one before it.
#[inline(always)]
fn count_sorted(positions: &[usize], shift: u32, counts: &mut [usize]) {
    if counts.len() > MAX_STRIPES || positions.len() < 4 * counts.len() {
        return positions.iter().for_each(|&i| counts[i >> shift] += 1);
    }
    let mut ends = [0u32; MAX_STRIPES];
    for (&i, end) in positions.iter().zip(1..) {
        ends[(i >> shift) % MAX_STRIPES] = end;
    }
    let mut start = 0;
    for (count, end) in counts.iter_mut().zip(ends) {
        *count += end.saturating_sub(start) as usize;
        start = start.max(end);
    }
}

#[derive(Clone, Copy, Default)]
struct Extremes {
    /// The bits of the largest absolute weight. As integers, infinity and NaN sort above the rest.
    magnitude: u64,
    has_negative: bool,
    has_zero: bool,
}

impl Extremes {
    /// The largest absolute weight in all `parts` of `view`, unless some weight is not admitted.
    fn scale(
        parts: impl Iterator<Item = Self>,
        view: NetworkView<'_>,
        signs: Signs,
    ) -> Result<f64> {
        let all = parts.fold(Self::default(), Self::with);
        let scale = f64::from_bits(all.magnitude);
        if !scale.is_finite() || (signs == Signs::NonNegative && all.has_negative) {
            first_fault(view, signs)?;
        }
        Ok(scale)
    }

    #[inline(always)]
    fn of(weights: &[f64]) -> Self {
        let (mut largest, mut smallest, mut signed) = (0, u64::MAX, 0);
        for weight in weights {
            let magnitude = weight.abs().to_bits();
            largest = largest.max(magnitude);
            smallest = smallest.min(magnitude);
            signed = signed.max(weight.to_bits());
        }
        let has_negative = signed > (-0f64).to_bits();
        Self { magnitude: largest, has_negative, has_zero: smallest == 0 }
    }

    #[inline(always)]
    fn with(self, other: Self) -> Self {
        Self {
            magnitude: self.magnitude.max(other.magnitude),
            has_negative: self.has_negative | other.has_negative,
            has_zero: self.has_zero | other.has_zero,
        }
    }
}

fn first_fault(view: NetworkView<'_>, signs: Signs) -> Result<()> {
    let scratch = &mut Scratch::default();
    for line in 0..view.major.pick(view.shape) {
        let (positions, weights) = view.line(line, scratch);
        if let Some(at) = weights.iter().position(|&weight| !signs.admits(weight)) {
            let (row, col) = view.major.orient((line, positions.map_or(at, |p| p[at])));
            return Err(Error::weight(row, col, weights[at]));
        }
    }
    Ok(())
}
