//! Reading weights as counts.
//!
//! The Poisson likelihood takes its confidence from the size of the weights. Dividing them by a
//! unit that scales with them lets tf-idf scores, shares and rescaled counts work like counts.

use super::{Labels, count_labels};
use crate::linalg::Packed;
use crate::side::{Both, Side};

/// The median packed weight of an edge.
#[derive(Clone, Copy)]
pub(super) struct Median {
    value: f64,
    pub(super) is_smallest: bool,
}

pub(super) fn median(network: &Packed) -> Median {
    /// Weights are tallied by the top bits of their `f32`: eight bins to a doubling, up to 1.
    const SHIFT: u32 = 20;
    const BINS: usize = (1f32.to_bits() >> SHIFT) as usize + 1;
    let shares = network.fold(
        || vec![[0.0; 2]; BINS],
        |bins, _, _, weight| {
            let bin = &mut bins[((weight.to_bits() >> SHIFT) as usize).min(BINS - 1)];
            *bin = [bin[0] + 1.0, bin[1] + f64::from(weight)];
        },
    );
    let mut below = 0.0;
    for [count, sum] in add_up(shares) {
        if 2.0 * (below + count) >= network.edges() as f64 {
            return Median { value: sum / count, is_smallest: below == 0.0 };
        }
        below += count;
    }
    Median { value: 1.0, is_smallest: true }
}

/// What a unit of weight is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Too large a unit makes EM lose real communities, so a typical edge is at least one
    /// observation.
    Labelling,
    /// Too small a unit makes noise pass for communities.
    Counting,
}

/// The packed weight that counts as one observation: the variance over the mean around the block
/// model with these labels, which for Poisson counts is one count.
pub(super) fn unit(network: &Packed, median: Median, labels: &Labels, purpose: Purpose) -> f64 {
    /// A network without noise has no variance; its typical edge is this many observations.
    const MOST_PER_EDGE: f64 = 1e3;
    /// Keeps the log-odds of the heaviest node within the range of `f32`.
    const SMALLEST: f64 = 1e-15;

    let degrees = Both::new(|side| network.degrees(side));
    // Nodes without a label make up one more community.
    let (k, l) = Both::new(|side| count_labels(&labels[side])).pair();
    let community = |side: Side, node: usize| labels[side][node].min(side.pick((k, l)));
    let shares = network.fold(
        || vec![[0.0; 4]; (k + 1) * (l + 1)],
        |blocks, row, col, weight| {
            let block =
                &mut blocks[community(Side::Row, row) * (l + 1) + community(Side::Col, col)];
            let (w, ends) = (f64::from(weight), degrees.rows[row] * degrees.cols[col]);
            *block = [block[0] + w, block[1] + w * w, block[2] + w * ends, block[3] + w * w / ends];
        },
    );
    let powers = Both::new(|side| {
        let mut powers = vec![[0.0; 2]; side.pick((k, l)) + 1];
        for (node, degree) in degrees[side].iter().enumerate() {
            let sums = &mut powers[community(side, node)];
            *sums = [sums[0] + degree, sums[1] + degree * degree];
        }
        powers
    });
    // Σ (A − μ)² and Σ (A − μ)² / μ over all cells, where μ = degree x degree x the block's rate.
    let (mut residual, mut pearson, mut total) = (0.0, 0.0, 0.0);
    for (at, [weight, squares, cross, relative]) in add_up(shares).into_iter().enumerate() {
        if weight > 0.0 {
            let ([d, d2], [e, e2]) = (powers.rows[at / (l + 1)], powers.cols[at % (l + 1)]);
            let rate = weight / (d * e);
            residual += squares - 2.0 * rate * cross + rate * rate * d2 * e2;
            pearson += relative / rate - weight;
            total += weight;
        }
    }
    // A fit of rank r leaves (n − r)(m − r) degrees of freedom, which matters when a side is short.
    // Labels are too coarse to use up more than half of a side.
    let (n, m) = network.shape().pair();
    let rank = k.min(l).min(n.min(m) / 2);
    let free = (n - rank) as f64 * (m - rank) as f64;
    // The first estimate comes out low if hubs are fitted exactly, the second if cells are faint.
    let dispersion = f64::max(residual / total * n as f64 * m as f64, pearson) / free;
    let unit = dispersion.clamp(median.value / MOST_PER_EDGE, median.value).max(SMALLEST);
    match purpose {
        Purpose::Labelling => unit,
        // Dense blocks of 0s and 1s hardly vary, and would hide how much the sparse ones do.
        Purpose::Counting if median.is_smallest && median.value == 1.0 => 1.0,
        Purpose::Counting => unit.max(pearson / free),
    }
}

fn add_up<const N: usize>(shares: Vec<Vec<[f64; N]>>) -> Vec<[f64; N]> {
    let add = |mut total: Vec<[f64; N]>, share: Vec<[f64; N]>| {
        total.as_flattened_mut().iter_mut().zip(share.as_flattened()).for_each(|(t, s)| *t += s);
        total
    };
    shares.into_iter().reduce(add).unwrap_or_default()
}

/// Damping of bursty counts: a word that a document has used once, it uses again, and the repeats
/// say much less than the first use did.
#[derive(Clone, Copy)]
pub(crate) struct Damping {
    /// The packed weight at which the logarithm sets in: the median.
    pub(super) knee: f64,
}

impl Damping {
    /// Damps the weights if they are bursty.
    ///
    /// The test looks only at edges that the degrees make rare. Poisson counts with mean μ repeat
    /// on μ / 2 of those, whatever hubs the network has.
    pub(crate) fn apply(network: &mut Packed) -> Option<Self> {
        /// An edge is rare if its expected weight is under this share of the median.
        const RARE: f64 = 0.1;
        /// Communities raise the means of their own edges. Allow for this many times.
        const LIFT: f64 = 4.0;
        /// An edge of this many medians is nearer two counts than one.
        const REPEAT: f64 = 1.5;

        let knee = median(network).value;
        let degrees = Both::new(|side| network.degrees(side));
        let rate = (degrees.rows.iter().sum::<f64>() * knee).recip();
        let shares = network.fold(
            || [0.0; 2],
            |[expected, repeats], row, col, weight| {
                let mean = degrees.rows[row] * degrees.cols[col] * rate;
                let is_rare = f64::from(u8::from(mean < RARE));
                *expected += is_rare * mean * (LIFT / 2.0);
                *repeats += is_rare * f64::from(u8::from(f64::from(weight) > REPEAT * knee));
            },
        );
        let [expected, repeats] = shares.iter().fold([0.0; 2], |t, s| [t[0] + s[0], t[1] + s[1]]);
        let is_bursty = repeats > expected + 3.0 * (expected + 1.0).sqrt();
        is_bursty.then(|| {
            let damp = damped(knee);
            network.map_weights(|weight| damp(weight.into()) as f32);
            Self { knee }
        })
    }
}

/// The damping of a packed weight, scaled so that 1 stays 1.
pub(super) fn damped(knee: f64) -> impl Fn(f64) -> f64 + Sync {
    let top = libm::log1p(knee.recip());
    move |weight| libm::log1p(weight / knee) / top
}
