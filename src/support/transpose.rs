//! Turning the `W` numbers of each of [`LANES`] nodes into `W` columns, and back.
//!
//! Both are rounds of one shuffle of two registers. Written cell by cell, the compiler makes gathers of
//! them, which take longer than all the arithmetic of an E-step.

use super::simd::{LANES, Lanes, Simd};

/// `W` must be a power of two.
#[inline(always)]
pub(crate) fn to_columns<const W: usize>(simd: impl Simd, mut all: [Lanes; W]) -> [Lanes; W] {
    for _ in 0..W.ilog2() {
        let before = all;
        for i in 0..W / 2 {
            all[i] = pick::<0, true>(simd, before[2 * i], before[2 * i + 1]);
            all[W / 2 + i] = pick::<1, true>(simd, before[2 * i], before[2 * i + 1]);
        }
    }
    all
}

/// The reverse of [`to_columns`].
#[inline(always)]
pub(crate) fn to_nodes<const W: usize>(simd: impl Simd, mut all: [Lanes; W]) -> [Lanes; W] {
    for _ in 0..W.ilog2() {
        let before = all;
        for i in 0..W / 2 {
            all[2 * i] = pick::<0, false>(simd, before[i], before[W / 2 + i]);
            all[2 * i + 1] = pick::<1, false>(simd, before[i], before[W / 2 + i]);
        }
    }
    all
}

/// With `PARTS`, the even or the odd lanes of `a` and then `b`. Without, their first or their second
/// halves, interleaved.
#[inline(always)]
fn pick<const WHICH: usize, const PARTS: bool>(simd: impl Simd, a: Lanes, b: Lanes) -> Lanes {
    let mut from = [0u32; LANES];
    for (i, from) in from.iter_mut().enumerate() {
        *from =
            if PARTS { 2 * i + WHICH } else { i % 2 * LANES + WHICH * LANES / 2 + i / 2 } as u32;
    }
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(wide) = (&simd as &dyn std::any::Any).downcast_ref::<pulp::x86::V4>() {
        use bytemuck::cast;
        return cast(wide.avx512f._mm512_permutex2var_ps(cast(a), cast(from), cast(b)));
    }
    let (both, mut picked) = ([a, b], Lanes::default());
    for i in 0..LANES {
        picked[i] = both.as_flattened()[from[i] as usize];
    }
    let _ = simd;
    picked
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::simd::vectorized;

    #[test]
    fn every_instruction_set_transposes() {
        let nodes: [Lanes; 8] =
            std::array::from_fn(|i| std::array::from_fn(|j| (i * LANES + j) as f32));
        let columns: [Lanes; 8] =
            std::array::from_fn(|c| std::array::from_fn(|node| (8 * node + c) as f32));
        let scalar = pulp::Scalar::new();
        assert_eq!((to_columns(scalar, nodes), to_nodes(scalar, columns)), (columns, nodes));
        assert_eq!(
            vectorized!(|simd| (to_columns(simd, nodes), to_nodes(simd, columns))),
            (columns, nodes)
        );
    }
}
