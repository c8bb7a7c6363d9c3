//! From the user's weights to packed ones.

/// Divides weights by the scale.
#[derive(Clone, Copy)]
pub(super) struct Normalizer(f64, f64);

impl Normalizer {
    /// Fainter weights are raised to this. They stay edges, and products stay clear of the slow
    /// subnormal numbers.
    const FAINTEST: f32 = 1e-24;

    pub(super) fn new(scale: f64) -> Self {
        // Two factors, because the reciprocal of a subnormal scale overflows.
        let root = scale.sqrt().recip();
        Self(root, (scale * root).recip())
    }

    #[inline(always)]
    pub(super) fn apply(self, weight: f64) -> f32 {
        let scaled = (weight * self.0 * self.1) as f32;
        let least = if weight == 0.0 { 0.0 } else { Self::FAINTEST };
        (if scaled.abs() > least { scaled.abs() } else { least }).copysign(scaled)
    }
}
