//! What the examples share: the progress bar and the exit status.

pub(crate) mod flags;

use std::io::{ErrorKind, Write};
use std::ops::ControlFlow;
use std::process::ExitCode;
use std::time::Duration;

use biscore::{Error, Progress, Stage};
use indicatif::{ProgressBar, ProgressStyle};

pub(crate) use flags::with_flags;

/// Prints a line on standard error, unless that has been closed.
pub(crate) fn tell(line: impl std::fmt::Display) {
    _ = writeln!(std::io::stderr(), "{line}");
}

/// Parses the command line. A bad value gets one line, like any other error.
pub(crate) fn arguments<A: clap::Parser>() -> A {
    use clap::error::ErrorKind::{InvalidValue, UnknownArgument, ValueValidation};
    A::try_parse().unwrap_or_else(|error| {
        if !matches!(error.kind(), InvalidValue | UnknownArgument | ValueValidation) {
            error.exit();
        }
        let text = error.to_string();
        let cause: Vec<&str> =
            text.lines().map(str::trim).take_while(|line| !line.is_empty()).collect();
        tell(cause.join(" "));
        std::process::exit(error.exit_code())
    })
}

/// Runs `job` with a progress bar, which shows only on a terminal. An error becomes one line on
/// standard error and a failing status.
pub(crate) fn run(job: impl FnOnce(&ProgressBar) -> biscore::Result<()>) -> ExitCode {
    let bar = ProgressBar::new_spinner();
    bar.enable_steady_tick(Duration::from_millis(100));
    let result = job(&bar);
    bar.finish_and_clear();
    match result {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever reads the output, `head` perhaps, has had enough.
        Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            tell(format!("error: {}", with_flags(&error.to_string())));
            ExitCode::FAILURE
        }
    }
}

/// A progress callback that moves `bar`.
#[allow(dead_code, reason = "not every example has a callback")]
pub(crate) fn reporter(
    bar: &ProgressBar,
) -> impl Fn(Progress) -> ControlFlow<()> + Send + Sync + use<> {
    let bar = bar.clone();
    move |progress| {
        match (progress.stage(), progress.total()) {
            (
                Stage::Selecting | Stage::Simulating | Stage::Repeating | Stage::Testing,
                Some(total),
            ) => {
                if bar.length().is_none() {
                    let style =
                        ProgressStyle::with_template("{spinner} {bar:30} {pos}/{len} {msg}");
                    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
                }
                bar.set_length(total as u64);
                bar.set_position(progress.done() as u64);
                bar.set_message(progress.stage().to_string());
            }
            (stage, _) => bar.set_message(format!("{stage}, step {}", progress.done())),
        }
        ControlFlow::Continue(())
    }
}
