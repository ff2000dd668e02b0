//! The limits on a piece of work, and the way to stop it and to watch it from outside.
//!
//! Inside the library a budget also has a clock. That is the wall clock, unless the budget is *metered*: its time then
//! passes only as the solvers [`spend`](Budget::spend) it, and so is the same on every run and every machine. Whatever
//! decides what is answered or refused must read a metered clock.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, Weak};
use std::thread;
use std::time::{Duration, Instant};

use sysinfo::System;

use super::Stop;
use super::memory::{available, resident};
use super::wording::{Message, Vocabulary, library_words};

const WATCH_INTERVAL: Duration = Duration::from_millis(20);

/// The wall clock counts from here.
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

/// The time and memory that a piece of work may take. Clones share their state, so one thread
/// can interrupt the work of another.
#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    stop: OnceLock<Stop>,
    parent: Option<Budget>,
    /// Only a child has a deadline here. That of a root is kept by the thread that watches it.
    deadline: OnceLock<Duration>,
    /// Of a metered budget, the nanoseconds that have been spent. Its children share them.
    meter: Option<Arc<AtomicU64>>,
    /// For a child made by [`Budget::with_grace`], how long it outlasts its parent.
    grace: Option<Duration>,
    /// Whether this is a child that stops early enough to keep its parent from reaching the memory limit.
    frugal: bool,
    /// Whether this is a child whose progress is not shown, since that of a larger piece of work is.
    is_quiet: bool,
    /// One more than the bytes that were left under the memory limit when last measured, or 0 before the first time.
    headroom: AtomicU64,
    progress: Mutex<String>,
    preview: Mutex<Option<String>>,
    /// At most one for each topic.
    notes: Mutex<Vec<(Topic, String)>>,
    /// Is told each note at once.
    listener: OnceLock<fn(&str)>,
    vocabulary: OnceLock<Vocabulary>,
}

/// What a note is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topic {
    NoCounts,
    NotUniform,
    OtherEngine,
    MayBeSlow,
    NotRanked,
    NoEstimate,
    ChainsDisagree,
    Undecided,
    OwnChoice,
    DefaultStart,
    LeftOut,
    NotSaved,
    OldFile,
}

impl Budget {
    /// No limit; the work can still be interrupted.
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// Stops after `time`, counted from now, or when the process holds `memory` bytes.
    /// The default for `memory` is three quarters of what the machine, or the job on it, has.
    pub fn new(time: Option<Duration>, memory: Option<u64>) -> Self {
        let budget = Self::default();
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        let shared = Arc::downgrade(&budget.0);
        thread::spawn(move || watch(&shared, deadline, memory));
        budget
    }

    /// Asks the work to stop as soon as it can.
    pub fn interrupt(&self) {
        let _ = self.0.stop.set(Stop::Interrupt);
    }

    /// A line on what the work is doing now.
    pub fn progress(&self) -> String {
        self.0.progress.lock().map(|line| line.clone()).unwrap_or_default()
    }

    /// What the work has had to say about its way of answering, such as why it gives no counts.
    pub fn notes(&self) -> Vec<String> {
        self.0.notes.lock().map(|notes| notes.iter().map(|(_, note)| note.clone()).collect()).unwrap_or_default()
    }

    /// Has the notes, and the errors for what is out of reach, spell commands and settings as `vocabulary` does.
    pub fn word_by(self, vocabulary: Vocabulary) -> Self {
        let _ = self.root().0.vocabulary.set(vocabulary);
        self
    }

    /// `message` in the words of the front end that made this budget.
    pub(crate) fn worded(&self, message: &Message) -> String {
        message.worded(self.root().0.vocabulary.get().copied().unwrap_or(library_words))
    }

    /// Adds to [`Self::notes`], unless there is a note on `topic` already.
    pub(crate) fn note(&self, topic: Topic, note: impl Into<Message>) {
        let Shared { notes, listener, .. } = &*self.root().0;
        if let Some(mut notes) = notes.lock().ok().filter(|notes| notes.iter().all(|(known, _)| *known != topic)) {
            let note = self.worded(&note.into());
            if let Some(listener) = listener.get() {
                listener(&note);
            }
            notes.push((topic, note));
        }
    }

    pub(crate) fn tell_notes_to(&self, listener: fn(&str)) {
        let _ = self.root().0.listener.set(listener);
    }

    /// The time on this budget's clock. Only differences mean anything.
    pub(crate) fn now(&self) -> Duration {
        match &self.0.meter {
            Some(meter) => Duration::from_nanos(meter.load(Ordering::Relaxed)),
            None => EPOCH.elapsed(),
        }
    }

    fn as_parent(&self) -> Shared {
        Shared {
            parent: Some(self.clone()),
            meter: self.0.meter.clone(),
            is_quiet: self.0.is_quiet,
            ..Shared::default()
        }
    }

    /// A budget that ends with this one, or after `time`, and can also be interrupted alone.
    pub(crate) fn child(&self, time: Option<Duration>) -> Self {
        let deadline = time.map_or_else(OnceLock::new, |time| self.now().saturating_add(time).into());
        Self(Arc::new(Shared { deadline, ..self.as_parent() }))
    }

    /// A child that goes on for `time` once it finds that this budget has ended, so that a stopped run has something
    /// to show.
    pub(crate) fn with_grace(&self, time: Duration) -> Self {
        Self(Arc::new(Shared { grace: Some(time), ..self.as_parent() }))
    }

    /// A child for optional work. When memory gets short it stops, and the rest of the work goes on.
    pub(crate) fn frugal(&self) -> Self {
        Self(Arc::new(Shared { frugal: true, ..self.as_parent() }))
    }

    /// A child for one of many small pieces of work, whose own progress would only flicker.
    pub(crate) fn quiet(&self) -> Self {
        Self(Arc::new(Shared { is_quiet: true, ..self.as_parent() }))
    }

    /// A child whose clock is the work that is spent on it. That work must keep to one thread.
    pub(crate) fn metered(&self) -> Self {
        Self(Arc::new(Shared { meter: Some(self.0.meter.clone().unwrap_or_default()), ..self.as_parent() }))
    }

    pub(crate) fn is_metered(&self) -> bool {
        self.0.meter.is_some()
    }

    /// Gives a child its deadline on [`Self::now`], unless it has one.
    pub(crate) fn end_at(&self, deadline: Duration) {
        let _ = self.0.deadline.set(deadline);
    }

    /// Counts work that takes about so many nanoseconds on a laptop, and then does as [`Self::check`].
    pub(crate) fn spend(&self, nanoseconds: usize) -> Result<(), Stop> {
        if let Some(meter) = &self.0.meter {
            meter.fetch_add(nanoseconds as u64, Ordering::Relaxed);
        }
        self.check()
    }

    /// Fails if this budget, or one that it is a child of, has ended.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        let Shared { parent, deadline, grace, stop, .. } = &*self.0;
        match (parent.as_ref().map_or(Ok(()), Self::check), grace) {
            (Err(stop), None) => return Err(stop),
            (Err(stop), Some(grace)) if self.now() >= *deadline.get_or_init(|| self.now().saturating_add(*grace)) => {
                return Err(stop);
            }
            _ if deadline.get().is_some_and(|&deadline| self.now() >= deadline) => return Err(Stop::Timeout),
            _ => {}
        }
        stop.get().map_or(Ok(()), |&stop| Err(stop))
    }

    /// Stops the work if one allocation of `bytes` would pass the memory limit.
    pub(crate) fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        // A frugal budget keeps a wide margin, since other tables grow along with the one that asks.
        const MARGIN: u64 = 8;
        let mut lineage = std::iter::successors(Some(self), |budget| budget.0.parent.as_ref());
        let (stopped, needed) = match lineage.find(|budget| budget.0.frugal) {
            Some(frugal) => (frugal, bytes as u64 * MARGIN),
            None => (self.root(), bytes as u64),
        };
        if (1..=needed).contains(&self.root().0.headroom.load(Ordering::Relaxed)) {
            let _ = stopped.0.stop.set(Stop::Memory);
        }
        self.check()
    }

    /// Sets the line that [`Self::progress`] gives.
    pub(crate) fn report(&self, line: String) {
        if !self.0.is_quiet
            && let Ok(mut progress) = self.root().0.progress.lock()
        {
            *progress = line;
        }
    }

    /// Sets what [`Self::take_preview`] gives.
    pub(crate) fn preview(&self, text: String) {
        if let Ok(mut preview) = self.root().0.preview.lock() {
            *preview = Some(text);
        }
    }

    /// An estimate to show while the work on the exact answer goes on, if there is a new one.
    pub fn take_preview(&self) -> Option<String> {
        self.0.preview.lock().ok()?.take()
    }

    fn root(&self) -> &Self {
        self.0.parent.as_ref().map_or(self, Self::root)
    }
}

/// Sets the stop flag when a limit is passed, so that the work itself only ever reads a flag.
fn watch(shared: &Weak<Shared>, deadline: Option<Instant>, mut memory: Option<u64>) {
    let mut system = None;
    loop {
        let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        thread::sleep(left.map_or(WATCH_INTERVAL, |left| left.min(WATCH_INTERVAL)));
        let Some(shared) = shared.upgrade() else { return };
        let headroom = system.get_or_insert_with(System::new).as_mut().map_or(u64::MAX, |system| {
            let limit = *memory.get_or_insert_with(|| available(system) / 4 * 3);
            limit.saturating_sub(resident(system).unwrap_or(0))
        });
        shared.headroom.store(headroom.saturating_add(1), Ordering::Relaxed);
        if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            let _ = shared.stop.set(Stop::Timeout);
        } else if headroom == 0 {
            let _ = shared.stop.set(Stop::Memory);
        }
        if shared.stop.get().is_some() {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_metered_clock_moves_only_with_the_work() {
        let limited = Budget::unlimited().metered().child(Some(Duration::from_nanos(100)));
        assert_eq!(limited.frugal().spend(99), Ok(()));
        assert_eq!(limited.now(), Duration::from_nanos(99));
        assert_eq!(limited.spend(1), Err(Stop::Timeout));
    }

    #[test]
    fn a_grace_begins_when_the_stop_is_noticed_and_ends_with_its_cause() {
        let parent = Budget::unlimited().metered();
        let graced = parent.with_grace(Duration::from_nanos(10));
        assert_eq!(graced.spend(1000), Ok(()));
        parent.interrupt();
        assert_eq!([0, 9, 1].map(|work| graced.spend(work)), [Ok(()), Ok(()), Err(Stop::Interrupt)]);
    }

    #[test]
    fn a_frugal_child_ends_alone_and_before_the_limit() {
        let root = Budget::unlimited();
        root.0.headroom.store(1000, Ordering::Relaxed);
        assert_eq!([10, 500].map(|bytes| root.frugal().reserve(bytes)), [Ok(()), Err(Stop::Memory)]);
        assert_eq!([500, 2000].map(|bytes| root.child(None).reserve(bytes)), [Ok(()), Err(Stop::Memory)]);
        assert_eq!(root.check(), Err(Stop::Memory));
    }
}
