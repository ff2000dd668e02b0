//! `--verbose`: which plan was chosen and why, and where the time went.

use std::fmt::{Debug, Write};
use std::io::{self, Write as _};
use std::time::Instant;

use tracing::field::Field;
use tracing::span::{Attributes, Id};
use tracing::subscriber::DefaultGuard;
use tracing::{Event, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;

use crate::present::without_controls;

/// Logs the library's work to standard error, for as long as the guard lives.
pub(super) fn start() -> DefaultGuard {
    tracing::subscriber::set_default(tracing_subscriber::registry().with(Timings))
}

/// Gives each event a line, and each piece of work a line when it ends, with the time that it took.
struct Timings;

struct Work {
    title: String,
    began: Instant,
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Timings {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let mut title = attributes.metadata().name().to_owned();
        attributes.record(&mut |_: &Field, value: &dyn Debug| append(&mut title, value));
        if let Some(span) = context.span(id) {
            span.extensions_mut().insert(Work { title, began: Instant::now() });
        }
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        let mut message = String::new();
        event.record(&mut |_: &Field, value: &dyn Debug| append(&mut message, value));
        print("", context.event_scope(event).map_or(0, Iterator::count), message.trim_start());
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        let Some(span) = context.span(&id) else { return };
        if let Some(work) = span.extensions().get::<Work>() {
            let time = format!("{:.1} ms", work.began.elapsed().as_secs_f64() * 1000.0);
            print(&time, span.scope().skip(1).count(), &work.title);
        }
    }
}

fn append(line: &mut String, value: &dyn Debug) {
    let _ = write!(line, " {value:?}");
}

/// A closed standard error must not end the work.
fn print(time: &str, depth: usize, line: &str) {
    let _ = writeln!(io::stderr(), "{time:>12}  {}{}", "  ".repeat(depth), without_controls(line));
}
