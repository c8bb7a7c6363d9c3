//! Candidate answers, and the rules that accept them.
//!
//! The order of the rules does not matter. The candidates with the firmest ground are left.

/// Why a rule accepts a candidate, from weak to firm.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ground {
    /// That is how such files are written, and nothing speaks against it.
    Custom,
    /// The values suggest it.
    Suggested,
    /// The values would hardly be so otherwise.
    Shown,
    /// The file says so in words.
    Stated,
}

/// A candidate that is left.
pub(super) struct Answer<A> {
    pub(super) value: A,
    ground: Option<Ground>,
    /// The name of the rule that accepted it, which can follow "since".
    pub(super) reason: Option<&'static str>,
}

impl<A> Answer<A> {
    /// An answer that the user gave.
    pub(super) fn given(value: A) -> Vec<Self> {
        vec![Self { value, ground: None, reason: None }]
    }
}

pub(super) struct Vote<A>(Vec<Answer<A>>);

impl<A: Copy> Vote<A> {
    pub(super) fn among(candidates: impl IntoIterator<Item = A>) -> Self {
        Self(candidates.into_iter().flat_map(Answer::given).collect())
    }

    pub(super) fn accept(
        mut self,
        ground: Ground,
        name: &'static str,
        holds: impl Fn(A) -> bool,
    ) -> Self {
        for answer in &mut self.0 {
            if answer.ground < Some(ground) && holds(answer.value) {
                (answer.ground, answer.reason) = (Some(ground), Some(name));
            }
        }
        self
    }

    /// A rule that speaks for one candidate only.
    pub(super) fn favor(self, value: A, ground: Ground, name: &'static str, holds: bool) -> Self
    where
        A: PartialEq,
    {
        self.accept(ground, name, |candidate| holds && candidate == value)
    }

    pub(super) fn answers(mut self) -> Vec<Answer<A>> {
        let firmest = self.0.iter().map(|answer| answer.ground).max().flatten();
        self.0.retain(|answer| answer.ground == firmest);
        self.0
    }
}
