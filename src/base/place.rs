//! Where a piece of the user's input came from, so that a message can point at it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::wording::{Argument, Vocabulary, library_words};

/// A text with the name by which the user knows it: a path, or an argument such as the goal.
#[derive(Debug)]
struct Source {
    name: String,
    argument: Option<Argument>,
    text: String,
}

/// A span of a named text.
#[derive(Clone)]
pub(crate) struct Place {
    source: Arc<Source>,
    span: Range<usize>,
    /// Whether [`Self::part`] may point inside the span; see [`Self::indivisible`].
    divisible: bool,
}

impl Place {
    /// The whole of `text`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::all_of(Source { name: name.into(), argument: None, text: text.into() })
    }

    /// The whole of the `text` that was given for `argument`.
    pub fn given(argument: Argument, text: impl Into<String>) -> Self {
        Self::all_of(Source { name: argument.name().to_owned(), argument: Some(argument), text: text.into() })
    }

    /// An argument with no text to quote.
    pub fn of(argument: Argument) -> Self {
        Self::given(argument, "")
    }

    fn all_of(source: Source) -> Self {
        Self { span: 0..source.text.len(), source: Arc::new(source), divisible: true }
    }

    /// A place that has a name but no text to quote.
    pub fn named(name: impl Into<String>) -> Self {
        Self::new(name, "")
    }

    /// The bytes `span` of this place, or all of it if there are no such bytes.
    pub fn part(&self, span: Range<usize>) -> Self {
        if !self.divisible || self.text().get(span.clone()).is_none() {
            return self.clone();
        }
        let span = self.span.start + span.start..self.span.start + span.end;
        Self { span, ..self.clone() }
    }

    /// The place of `slice`, which must be borrowed from [`Self::text`]. For any other string it is this whole place.
    pub fn around(&self, slice: &str) -> Self {
        let start = (slice.as_ptr() as usize).wrapping_sub(self.text().as_ptr() as usize);
        self.part(start..start.saturating_add(slice.len()))
    }

    /// Makes every part of this place the whole of it. That is for text which was unescaped before it was parsed, so
    /// that the parser's offsets do not match the file.
    pub fn indivisible(self) -> Self {
        Self { divisible: false, ..self }
    }

    pub fn name(&self) -> &str {
        &self.source.name
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    /// The whole text, and the span of this place in it.
    pub fn in_source(&self) -> (&str, Range<usize>) {
        (&self.source.text, self.span.clone())
    }

    pub fn argument(&self) -> Option<Argument> {
        self.source.argument
    }

    /// The name as a front end spells it.
    pub fn title(&self, vocabulary: Vocabulary) -> String {
        self.argument().map_or_else(|| self.name().to_owned(), vocabulary)
    }

    /// The title, with the line and the column where those tell more.
    pub fn worded(&self, vocabulary: Vocabulary) -> String {
        let title = self.title(vocabulary);
        if self.source.text.is_empty() || self.argument().is_some() && self.text() == self.source.text {
            return title;
        }
        let before = &self.source.text[..self.span.start];
        let line = before.matches('\n').count() + 1;
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        format!("{title}:{line}:{column}")
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(library_words))
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
