//! Run-time choice of vector instructions.
//!
//! Kernels are plain loops over fixed-width arrays, compiled once per instruction set. They use
//! no fused multiply-add and sum in a fixed order, so every instruction set gives the same bits.

/// The number of nodes that a kernel handles at once: one AVX-512 register of `f32`.
pub(crate) const LANES: usize = 16;

/// One value for each of [`LANES`] nodes.
pub(crate) type Lanes = [f32; LANES];

/// Evaluates the block with the widest vector instructions that this processor has.
/// Whatever it calls in its hot loop must be `#[inline(always)]`.
macro_rules! vectorized {
    ($body:expr) => {
        $crate::support::simd::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;

/// The `FnOnce` bound matters. Without it the closure is called through a shim that is not
/// inlined, and is compiled for the baseline processor.
#[inline(always)]
pub(crate) fn dispatch<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

/// The sum of the lanes.
#[inline(always)]
pub(crate) fn sum(mut lanes: Lanes) -> f32 {
    for half in [8, 4, 2, 1] {
        for i in 0..half {
            lanes[i] += lanes[i + half];
        }
    }
    lanes[0]
}

/// The product, lane by lane.
#[inline(always)]
pub(crate) fn product(mut a: Lanes, b: Lanes) -> Lanes {
    for i in 0..LANES {
        a[i] *= b[i];
    }
    a
}
