//! Seeded random streams.

use rand::SeedableRng;

/// The generator behind all seeded output. Unlike `StdRng`, its stream is fixed for good.
pub(crate) type Generator = rand::rngs::Xoshiro256PlusPlus;

/// A seed for the `index`-th independent task under `seed`.
pub(crate) fn derive(seed: u64, index: u64) -> u64 {
    mix(mix(seed).wrapping_add(index))
}

/// The `index`-th independent stream under `seed`.
pub(crate) fn stream(seed: u64, index: u64) -> Generator {
    Generator::seed_from_u64(derive(seed, index))
}

/// The `index`-th number under `seed`, uniform on [0, 1). It needs no state, so threads share it.
pub(crate) fn uniform(seed: u64, index: usize) -> f64 {
    (derive(seed, index as u64) >> 11) as f64 / (1u64 << 53) as f64
}

/// One step of SplitMix64 (Steele, Lea and Flood, 2014).
fn mix(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}
