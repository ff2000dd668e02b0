//! Standard error: errors and warnings that point into the input, and progress on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use indicatif::{ProgressBar, ProgressStyle};

use super::vocabulary::flag;
use crate::base::{Budget, Diagnostic, Error};
use crate::present::without_controls;
use crate::question::Question;

const QUIET_AT_FIRST: Duration = Duration::from_millis(500);
const MOST_WARNINGS: usize = 30;
const TICK: Duration = Duration::from_millis(100);

pub(super) fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub(super) fn warn(warnings: &[Diagnostic]) {
    for warning in warnings.iter().take(MOST_WARNINGS) {
        show(Level::WARNING, warning);
    }
    if warnings.len() > MOST_WARNINGS {
        note(&format!("warning: there are {} more warnings", warnings.len() - MOST_WARNINGS));
    }
}

/// Shows the warnings of `question` but for the first `known`, and how its tables were understood.
pub(super) fn tell_of(question: &Question, known: usize) {
    warn(&question.warnings()[known..]);
    for line in question.tables_read() {
        note(&without_controls(line));
    }
}

pub(super) fn fail(error: &anyhow::Error) {
    match error.downcast_ref() {
        Some(Error::Input(diagnostic)) => show(Level::ERROR, diagnostic),
        Some(Error::Stopped(stop)) => note(&format!("no answer: stopped by {stop}")),
        Some(Error::Mismatch(_)) => {
            note(&format!("error: {error}\nThis is a fault of synth. Do not use the output, and please report it."))
        }
        _ => note(&format!("error: {error:#}")),
    }
}

fn show(level: Level<'static>, Diagnostic { place, message, help }: &Diagnostic) {
    let (text, span) = place.in_source();
    let title = place.title(flag);
    let message = message.worded(flag);
    let mut group = if text.is_empty() {
        Group::with_title(level.primary_title(format!("{title}: {message}")))
    } else {
        let snippet = Snippet::source(text).path(&title).annotation(AnnotationKind::Primary.span(span));
        Group::with_title(level.primary_title(message)).element(snippet)
    };
    if let Some(help) = help {
        group = group.element(Level::HELP.message(without_controls(&help.worded(flag))));
    }
    let coloured = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    note(&if coloured { Renderer::styled() } else { Renderer::plain() }.render(&[group]));
}

/// Standard output, with a spinner on standard error for as long as the two do not get in each other's way.
pub(super) struct Spinner(Option<(Sender<()>, JoinHandle<()>)>);

impl Spinner {
    pub fn start(budget: &Budget) -> Self {
        if !io::stderr().is_terminal() {
            return Self(None);
        }
        let budget = budget.clone();
        let (running, ended) = mpsc::channel();
        let spinner = thread::spawn(move || {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
            let bar = ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
            let mut pause = QUIET_AT_FIRST;
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                for line in budget.take_preview().iter().flat_map(|preview| preview.lines()) {
                    bar.println(without_controls(line));
                }
                bar.set_message(without_controls(&budget.progress()));
                bar.tick();
                pause = TICK;
            }
            bar.finish_and_clear();
        });
        Self(Some((running, spinner)))
    }

    fn end(&mut self) {
        if let Some((running, spinner)) = self.0.take() {
            drop(running);
            let _ = spinner.join();
        }
    }
}

impl Write for Spinner {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.is_some() && io::stdout().is_terminal() {
            self.end();
        }
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

impl Drop for Spinner {
    fn drop(&mut self) {
        self.end();
    }
}
