//! What the analyses find, as text and as JSON. The command line and the library give the same.

mod checks;
mod experiments;
mod explain;
mod fit;
mod funnel;
mod heading;
mod info;
mod reduce;
mod solution;
mod summary;
mod traces;

use std::fmt;

use serde_json::Value;

pub(crate) use self::checks::{checked, unchecked};
use self::heading::heading;
pub(crate) use self::solution::{ListFormat, SolutionWriter};
pub(crate) use self::traces::list_traces;
use crate::error::Stop;

/// The result of an analysis. It displays as the command's text.
///
/// ```
/// use prn_synth::{Budget, Model, Options, Question, Study};
///
/// let budget = Budget::unlimited();
/// let study = Study::new(Question::new(Model::example("lambda")?).goal("cI=2", Some(20))?, &budget)?;
/// let summary = study.summary(&Options::default(), &budget)?;
/// assert!(summary.to_string().contains("44,676 solutions"));
/// assert!(summary.json().starts_with(r#"{"count":"44676""#));
/// # Ok::<(), prn_synth::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Findings {
    text: String,
    json: String,
    stopped: Option<Stop>,
}

impl Findings {
    fn new(Text(text): Text, json: &Value) -> Self {
        Self { text, json: json.to_string(), stopped: None }
    }

    /// The object that the command prints with `--format json`.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// What ended the work early, if the findings are partial.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Takes `writeln!`, and cannot fail.
#[derive(Default)]
struct Text(String);

impl Text {
    fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) {
        self.0 += &arguments.to_string();
    }
}
