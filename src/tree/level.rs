//! The number of main communities, as a pure function of what the search and the test have found.

use crate::side::Both;

/// What the test of significance says of a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Passed,
    Failed,
    /// It has not passed, but it could hardly have: the network has under 200 edges, or the component two nodes on a
    /// side.
    TooSmall,
}

/// What is known of a component before the likelihood is asked.
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    pub(super) verdict: Verdict,
    /// The counts with the best score among the gains.
    pub(super) broad: Both<usize>,
    /// Those of the finest level whose communities are distinct.
    pub(super) distinct: Both<usize>,
    /// Whether it has twice as many edges as nodes. With fewer it is nearly a tree, whose branches are distinct in
    /// noise too.
    pub(super) has_many_cycles: bool,
    /// Whether it is a block model of Poisson counts.
    pub(super) is_poisson: bool,
}

/// Which sentence of [`main_level`] decided. It is part of the stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Reason {
    /// The first, and the broad level is the finer on some side.
    Broad,
    /// The first, and the distinct level is as fine on both.
    Distinct,
    /// The second.
    Faint,
    /// The third.
    Noise,
    /// The exception in the third.
    DistinctDespiteTest,
    /// The fourth.
    TooSmall,
}

impl Evidence {
    fn overrules_test(&self) -> bool {
        self.distinct.rows > 1 && self.distinct.cols > 1 && self.has_many_cycles
    }

    /// The fewest communities that the finest level may have, whatever the likelihood says. `None` if it is not asked.
    pub(super) fn least(&self) -> Option<Both<usize>> {
        match self.verdict {
            Verdict::Passed => Some(self.distinct.map(|count| count.max(2))),
            Verdict::Failed if !self.overrules_test() => None,
            Verdict::Failed | Verdict::TooSmall => Some(self.distinct),
        }
    }
}

/// The counts of the main level, given those of the finest level that the likelihood `supported`, which bound them.
///
/// 1. It is the finer of the broad level and the distinct level.
/// 2. In a block model of Poisson counts, the likelihood may add faint communities.
/// 3. A component that fails the test is one community, unless both sides have distinct communities and it has twice as
///    many edges as nodes.
/// 4. A network of under 200 edges shows what the likelihood supports, with its caveat.
pub(super) fn main_level(evidence: Evidence, supported: Both<usize>) -> (Both<usize>, Reason) {
    let Evidence { verdict, broad, distinct, is_poisson, .. } = evidence;
    let finer = Both::new(|side| broad[side].max(distinct[side]).min(supported[side]));
    match verdict {
        Verdict::Passed if is_poisson && supported != finer => (supported, Reason::Faint),
        Verdict::Passed if finer == distinct => (finer, Reason::Distinct),
        Verdict::Passed => (finer, Reason::Broad),
        _ if evidence.overrules_test() => (distinct, Reason::DistinctDespiteTest),
        Verdict::Failed => ((1, 1).into(), Reason::Noise),
        Verdict::TooSmall => (supported, Reason::TooSmall),
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::{Failed, Passed};
    use super::*;

    #[test]
    fn each_sentence_decides_its_cases() {
        const SMALL: Verdict = Verdict::TooSmall;
        // The verdict, whether it has many cycles, and whether it is Poisson; the broad, the distinct and the supported
        // counts; and the answer.
        let cases = [
            ((Passed, true, false), [(4, 5), (1, 2), (30, 40)], (4, 5), Reason::Broad),
            ((Passed, true, false), [(4, 5), (6, 2), (30, 40)], (6, 5), Reason::Broad),
            ((Passed, true, false), [(4, 5), (1, 1), (3, 3)], (3, 3), Reason::Broad),
            ((Passed, false, false), [(2, 2), (7, 8), (9, 9)], (7, 8), Reason::Distinct),
            ((Passed, true, true), [(2, 2), (3, 3), (3, 3)], (3, 3), Reason::Distinct),
            ((Passed, true, true), [(2, 2), (2, 2), (2, 3)], (2, 3), Reason::Faint),
            ((Failed, true, true), [(3, 3), (1, 1), (1, 1)], (1, 1), Reason::Noise),
            ((Failed, true, false), [(3, 3), (1, 4), (1, 1)], (1, 1), Reason::Noise),
            ((Failed, false, false), [(3, 3), (5, 5), (1, 1)], (1, 1), Reason::Noise),
            ((Failed, true, false), [(3, 3), (2, 2), (4, 4)], (2, 2), Reason::DistinctDespiteTest),
            ((SMALL, true, false), [(2, 2), (2, 4), (3, 4)], (2, 4), Reason::DistinctDespiteTest),
            ((SMALL, false, false), [(2, 2), (1, 1), (3, 3)], (3, 3), Reason::TooSmall),
            ((SMALL, true, false), [(2, 2), (1, 1), (1, 1)], (1, 1), Reason::TooSmall),
        ];
        for ((verdict, has_many_cycles, is_poisson), counts, main, reason) in cases {
            let [broad, distinct, supported] = counts.map(Both::from);
            let evidence = Evidence { verdict, broad, distinct, has_many_cycles, is_poisson };
            assert_eq!(main_level(evidence, supported), (main.into(), reason), "{counts:?}");
            assert_eq!(evidence.least().is_none(), reason == Reason::Noise);
        }
    }
}
