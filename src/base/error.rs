//! What can go wrong, in the user's words.

use std::fmt;

use super::Place;
use super::wording::{Argument, Message, Vocabulary, library_words};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A mistake in a file, a formula or an option.
    #[error("{0}")]
    Input(Diagnostic),
    /// The work was stopped before it had anything to give.
    #[error("stopped by {0}")]
    Stopped(Stop),
    /// The question is valid, but too large to be answered in this way.
    #[error("{0}")]
    OutOfReach(String),
    /// Two independent computations disagree. This is a fault of the program.
    #[error("cross-check failed: {0}")]
    Mismatch(String),
    /// A solver reported a failure.
    #[error("the solver failed: {0}")]
    Solver(String),
    /// A file could not be written.
    #[error("{0}")]
    Output(String),
}

impl Error {
    /// The message in the words of a front end. That of [`Self::OutOfReach`] has the words of
    /// [`Budget::word_by`](crate::Budget::word_by) already.
    pub fn worded(&self, vocabulary: Vocabulary) -> String {
        if let Self::Input(diagnostic) = self { diagnostic.worded(vocabulary) } else { self.to_string() }
    }
}

/// What ended the work early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    #[error("the time-out")]
    Timeout,
    /// The memory limit was reached.
    #[error("the memory limit")]
    Memory,
    /// The user or the calling program asked for it.
    #[error("an interrupt")]
    Interrupt,
}

impl Stop {
    /// Separates a stop from the other errors, for a caller that can give a partial result after a stop.
    pub(crate) fn caught<T>(result: Result<T>) -> Result<Result<T, Self>> {
        match result {
            Err(Error::Stopped(stop)) => Ok(Err(stop)),
            other => other.map(Ok),
        }
    }
}

/// An error or a warning about one place in the input.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub(crate) place: Place,
    pub(crate) message: Message,
    pub(crate) help: Option<Message>,
}

impl Diagnostic {
    /// The commands and settings that it is about, or that it advises.
    pub fn arguments(&self) -> impl Iterator<Item = Argument> {
        let advised = self.help.iter().flat_map(Message::arguments);
        self.place.argument().into_iter().chain(self.message.arguments()).chain(advised)
    }

    /// The text in the words of a front end.
    pub fn worded(&self, vocabulary: Vocabulary) -> String {
        let help = self.help.as_ref().map(|help| format!(" ({})", help.worded(vocabulary)));
        format!("{}: {}{}", self.place.worded(vocabulary), self.message.worded(vocabulary), help.unwrap_or_default())
    }

    pub(crate) fn new(place: &Place, message: impl Into<Message>) -> Self {
        Self { place: place.clone(), message: message.into(), help: None }
    }

    pub(crate) fn help(self, help: impl Into<Message>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the candidate nearest to `word`, or else lists the candidates if they are few.
    pub(crate) fn suggest<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let candidates: Vec<_> = candidates.into_iter().collect();
        match nearest(word, &candidates) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None if (1..=12).contains(&candidates.len()) => {
                self.help(format!("expected one of: {}", candidates.join(", ")))
            }
            None => self,
        }
    }
}

/// The first few of `items` for a message, and how many more there are.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MOST_LISTED: usize = 8;
    let mut items = items.into_iter();
    let first = items.by_ref().take(MOST_LISTED).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => first,
        more => format!("{first}, and {more} more"),
    }
}

/// Whether `word` is more likely a gene of its own than a misspelling of `name`, as `GATA3` is beside `GATA2`, and
/// `JAK` beside `JNK`. Following such advice would give a wrong answer with no further sign.
pub(crate) fn may_be_another_gene(word: &str, name: &str) -> bool {
    const LONGEST_DENSE_NAME: usize = 5;
    let characters = |text: &str| text.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect::<Vec<_>>();
    let digits = |text: &str| text.matches(|c: char| c.is_ascii_digit()).collect::<String>();
    let is_like_gene = [word, name].iter().any(|text| text.contains(|c: char| c.is_uppercase() || c.is_ascii_digit()));
    let ours = characters(word);
    let theirs = characters(name);
    let is_reordered = itertools::sorted(&ours).eq(itertools::sorted(&theirs));
    let is_other = digits(word) != digits(name)
        || !is_reordered && (ours.len() <= LONGEST_DENSE_NAME || ours.last() != theirs.last());
    is_like_gene && is_other
}

fn nearest<'a>(word: &str, candidates: &[&'a str]) -> Option<&'a str> {
    const LONGEST_TYPO: usize = 200;
    if word.len() > LONGEST_TYPO {
        return None;
    }
    let lower = word.to_lowercase();
    let distance = |name: &str| strsim::osa_distance(&lower, &name.to_lowercase());
    let best =
        candidates.iter().copied().filter(|name| !may_be_another_gene(word, name)).min_by_key(|name| distance(name))?;
    (distance(best) <= (word.chars().count() + 1) / 3 + usize::from(word.len() > 5)).then_some(best)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(library_words))
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(diagnostic)
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// Returns an input error about a place. The message is formatted, or is a list of parts as for `message!`.
macro_rules! refuse {
    ($place:expr, [$($part:expr),+ $(,)?]) => {
        return Err($crate::base::Diagnostic::new($place, $crate::base::message![$($part),+]).into())
    };
    ($place:expr, $($message:tt)+) => {
        return Err($crate::base::Diagnostic::new($place, format!($($message)+)).into())
    };
}
pub(crate) use refuse;
