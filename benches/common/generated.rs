//! A network that holds nothing: its edges are drawn again whenever they are read.

use biscore::{BipartiteNetwork, Fit, Side, metrics};

/// Node i is in community i % 8, on both sides.
pub(crate) const COMMUNITIES: usize = 8;
/// Of eleven edges, three go to the row's own community and eight to any, so that its own gets four times the others'.
const CHOICES: u64 = 11;

/// Twice as many rows as columns. The rows' degrees vary threefold, the columns' sevenfold, and no edge repeats.
pub(crate) struct Generated {
    pub(crate) rows: usize,
    pub(crate) mean_degree: usize,
    /// Only every `part.1`th row has edges, starting from `part.0`.
    pub(crate) part: (usize, usize),
}

impl BipartiteNetwork for Generated {
    fn shape(&self) -> (usize, usize) {
        (self.rows, self.rows / 2)
    }

    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        let members = (self.shape().1 / COMMUNITIES) as f64;
        for row in (self.part.0..self.rows).step_by(self.part.1) {
            let bits = |draw: usize| mix((row as u64) << 32 | draw as u64);
            let degree = self.mean_degree / 2 + bits(0) as usize % (self.mean_degree + 1);
            let (width, mut last) = (1.0 / degree as f64, usize::MAX);
            // One edge in each of `degree` stretches of the columns, which are shorter at the start.
            for stretch in 0..degree {
                let bits = bits(stretch + 1);
                let at = (stretch as f64 + f64::from(bits as u32) / 2f64.powi(32)) * width;
                let member = (members * at * (0.25 + 0.75 * at)) as usize;
                let choice = (((bits >> 40) * CHOICES) >> 24) as usize;
                let community = if choice < COMMUNITIES { choice } else { row % COMMUNITIES };
                if std::mem::replace(&mut last, member) != member {
                    visit(
                        row,
                        member * COMMUNITIES + community,
                        1.0 + f64::from((bits >> 32) as u8 & 1),
                    );
                }
            }
        }
    }
}

impl Generated {
    pub(crate) fn edges(&self) -> usize {
        let mut edges = 0;
        self.for_each_edge(&mut |_, _, _| edges += 1);
        edges
    }

    /// The worse side's error rate.
    pub(crate) fn error(fit: &Fit) -> biscore::Result<f64> {
        let [rows, cols] = Side::BOTH.map(|side| fit.side(side).labels());
        let truth = |nodes: usize| (0..nodes).map(|node| node % COMMUNITIES).collect::<Vec<_>>();
        metrics::worse_side_error_rate((&truth(rows.len()), &truth(cols.len())), (rows, cols))
    }
}

/// The finaliser of SplitMix64.
fn mix(count: u64) -> u64 {
    let z = count.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}
