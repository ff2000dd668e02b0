//! Threads with room for recursion: operations on decision diagrams go one call deep for each variable.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::Duration;

use super::{Budget, Error, Result, Stop};

/// A large stack is cheap, since only the pages that are touched take memory.
const STACK_BYTES: usize = 256 << 20;

pub(crate) fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>> {
    let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, with_this_log(work));
    spawned.map_err(no_thread)
}

pub(crate) fn join<T>(handle: ScopedJoinHandle<'_, T>) -> T {
    handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Runs `work` to its end on a deep stack.
pub(crate) fn deep<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| join(spawn(scope, work)?))
}

/// Runs `work`, which looks at no budget itself, on a deep stack. If `budget` ends first, it is left to end by itself:
/// after the `grace`, or at once if memory is short.
pub(crate) fn unless_stopped<T: Send + 'static>(
    budget: &Budget,
    grace: Duration,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    const BETWEEN_CHECKS: Duration = Duration::from_millis(20);
    let graced = budget.with_grace(grace);
    let (sender, results) = mpsc::channel();
    let work = with_this_log(move || sender.send(work()).is_ok());
    let handle = thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map_err(no_thread)?;
    loop {
        match results.recv_timeout(BETWEEN_CHECKS) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) if budget.check() == Err(Stop::Memory) => return Err(Stop::Memory.into()),
            Err(RecvTimeoutError::Timeout) => graced.check()?,
            Err(RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(handle.join().expect_err("only a panic ends the thread with no result"))
            }
        }
    }
}

/// Has `work` log to wherever the calling thread does, on whichever thread it runs.
fn with_this_log<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let log = tracing::dispatcher::get_default(Clone::clone);
    move || tracing::dispatcher::with_default(&log, work)
}

fn no_thread(error: std::io::Error) -> Error {
    Error::OutOfReach(format!("cannot start a thread: {error}"))
}
