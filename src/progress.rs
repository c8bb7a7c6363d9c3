//! Progress reports and cancellation.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::team::Crew;

/// The part of a long job that a [`Progress`] report is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The truncated SVD. A step is an iteration.
    Embedding,
    /// Clustering the points. A step is one side, and a long one is reported again at each iteration.
    Clustering,
    /// Likelihood refinement. A step is a sweep over both sides.
    Refining,
    /// Choosing K and L. A step is a pair.
    Selecting,
    /// A simulation study. A step is a network.
    Simulating,
    /// The runs of a [consensus](crate::Pipeline::consensus), or of a search for [modules](crate::Modularity). A step is a run.
    Repeating,
    /// The test of [significance](crate::significance), or of [modularity](crate::Modularity::test). A step is a shuffle.
    Testing,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Stage::Embedding => "embedding",
            Stage::Clustering => "clustering",
            Stage::Refining => "refining",
            Stage::Selecting => "choosing K and L",
            Stage::Simulating => "simulating",
            Stage::Repeating => "repeating",
            Stage::Testing => "testing",
        })
    }
}

/// What the callback of [`Pipeline::on_progress`](crate::Pipeline::on_progress) is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    stage: Stage,
    done: usize,
    total: Option<usize>,
}

impl Progress {
    /// What is running. A stage can come round more than once.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// The steps of this stage that are finished.
    pub fn done(&self) -> usize {
        self.done
    }

    /// The steps of this stage, where they are known in advance.
    pub fn total(&self) -> Option<usize> {
        self.total
    }
}

type Callback = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// Whoever can stop the work: the user's callback, and the other processes of a team.
#[derive(Clone, Default)]
pub(crate) struct Observer {
    callback: Option<Arc<Callback>>,
    pub(crate) crew: Option<Arc<Crew>>,
}

impl Observer {
    pub(crate) fn new(f: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { callback: Some(Arc::new(f)), crew: None }
    }

    pub(crate) fn is_present(&self) -> bool {
        self.callback.is_some() || self.crew.is_some()
    }

    /// Tells the callback, and fails with [`Error::Cancelled`] if it asks to stop.
    pub(crate) fn report(&self, stage: Stage, done: usize, total: Option<usize>) -> Result<()> {
        self.notify(stage, done, total)?;
        self.crew.as_deref().map_or(Ok(()), Crew::meet)
    }

    /// The same without a word to the team, so that any thread may call it.
    pub(crate) fn notify(&self, stage: Stage, done: usize, total: Option<usize>) -> Result<()> {
        match &self.callback {
            Some(f) if f(Progress { stage, done, total }).is_break() => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.callback.is_some() { "Some(..)" } else { "None" })
    }
}
