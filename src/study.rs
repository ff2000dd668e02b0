//! A question together with the work on it. How it is answered is chosen in `plan`, and nowhere else.

mod algebra;
mod answer;
mod checks;
mod dispatch;
mod encode;
mod extend;
mod leaving_out;
mod plan;
mod saved;
mod selection;
mod shard;
mod solving;
mod split;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

pub use self::answer::{Answer, SolutionIter};
pub(crate) use self::checks::Checks;
pub(crate) use self::dispatch::{PlannedSpace, note_no_counts};
pub use self::encode::Encoding;
pub(crate) use self::plan::{Extent, Need, wide_components};
pub(crate) use self::saved::check_target;
pub use self::selection::Selection;
use crate::base::{Argument, Budget, Diagnostic, Error, Place, Result, message, refuse};
use crate::question::{Query, Question, Weight};
use crate::space::{Progress, Scope};

/// A question, and what is known of its answer. Whatever is asked of a study does only the work that is left.
///
/// ```
/// use prn_synth::{Budget, Model, Options, Question, Study};
///
/// let (options, budget) = (Options::default(), Budget::unlimited());
/// let question = Question::new(Model::example("lambda")?).goal("cI=2", Some(20))?;
/// let first = Study::new(question.clone(), &budget)?.solve(&options, &budget)?;
///
/// // The goal is not solved again.
/// let second = first.study().and(&question.require("K[N] = 0")?)?.solve(&options, &budget)?;
/// assert!(second.solutions().is_empty());
/// # Ok::<(), prn_synth::Error>(())
/// ```
#[derive(Clone)]
pub struct Study {
    pub(crate) question: Question,
    /// Unset until something needs sets of parametrisations, which some networks are too large for.
    progress: OnceLock<Progress>,
}

impl Study {
    /// A study of `question` on which nothing is done yet.
    pub fn new(question: Question, _budget: &Budget) -> Result<Self> {
        question.check().map(|()| Self::of(question.stated()))
    }

    pub(crate) fn of(question: Question) -> Self {
        Self { question, progress: OnceLock::new() }
    }

    pub(crate) fn with(question: Question, progress: Progress) -> Self {
        Self { question, progress: progress.into() }
    }

    /// What is asked.
    pub fn question(&self) -> &Question {
        &self.question
    }

    /// The part of the parameter space that the study is confined to, in words, such as `shard 3/8`.
    pub fn scope(&self) -> Option<String> {
        self.progress.get()?.scope.as_ref().map(Scope::name)
    }

    /// Whether the work so far has shown something to be a solution.
    pub(crate) fn has_solutions_at_hand(&self) -> bool {
        self.progress.get().is_some_and(|progress| !progress.solutions.is_empty())
    }

    /// Whether earlier work holds the very set that is asked for.
    fn is_solved(&self) -> bool {
        !self.question.is_optimisation() && self.narrowed().is_some_and(|progress| progress.pending().is_empty())
    }

    /// The work so far, if it has left fewer candidates than the admissible ones. It says nothing of best fits.
    fn narrowed(&self) -> Option<&Progress> {
        let has_narrowed = |progress: &&Progress| progress.scope.is_some() || !progress.rows.is_empty();
        self.progress.get().filter(|_| self.question.slack.is_none()).filter(has_narrowed)
    }

    /// The work so far, which begins with the admissible set.
    pub(crate) fn progress(&self, budget: &Budget) -> Result<&Progress> {
        Progress::begun(&self.progress, &self.question, budget)
    }

    pub(crate) fn require_model_of(&self, other: &Question) -> Result<()> {
        let ours = &self.question.model;
        let theirs = &other.model;
        if let Some(difference) = ours.difference(theirs) {
            let one = ours.place.name();
            let other = Place::named(theirs.place.name());
            refuse!(&other, "this is another model than that of the solutions of {one}: {difference}");
        }
        Ok(())
    }

    /// Refuses a command that has nothing to say of best fits.
    pub(crate) fn require_exact(&self, command: Argument) -> Result<()> {
        if self.question.slack.is_some() {
            refuse!(
                &Place::of(command),
                ["this takes every constraint as required, and so does not go with ", Argument::BestFit]
            );
        }
        Ok(())
    }

    /// The study of which the further constraints `asked` can be decided.
    pub(crate) fn with_states_of(&self, asked: &Question) -> Result<Self> {
        let study = Self { question: self.question.with_states_to_ask(asked)?, ..self.clone() };
        study.speaking_of(&asked.states_spoken_of())
    }

    /// The study of which something can be asked about the named states at these positions.
    pub(crate) fn speaking_of(&self, states: &[usize]) -> Result<Self> {
        if states.is_empty() {
            return Ok(self.clone());
        }
        let question = self.question.clone().tied(states);
        // A set of best fits knows how each is a fit, but only for the states that were named when it was found.
        let fitted = self.progress.get().and_then(|progress| Some(&progress.fitted.as_ref()?.question));
        fitted.filter(|it| it.names_states()).unwrap_or(&question).require_measurements_of(states)?;
        Ok(Self { question, ..self.clone() })
    }

    /// The study of the best fits, with the slack of this one if it has any.
    pub(crate) fn of_best_fits(&self) -> Self {
        Self { question: self.question.clone().best_fit(self.question.slack.unwrap_or_default()), ..self.clone() }
    }

    /// Refuses to ask about named states of fits that have a slack, since those leave the states' own cost open.
    pub(crate) fn require_no_slack_for(&self, asked: &[Query], place: &Place) -> Result<()> {
        if self.slack_of_fits().is_some_and(|slack| slack.0 > 0) && asked.iter().any(Query::names_states) {
            refuse!(place, ["a prediction about named states takes ", Argument::BestFit, " only with no slack"]);
        }
        Ok(())
    }

    /// If its solutions are best fits, or were found as such, their slack.
    pub(crate) fn slack_of_fits(&self) -> Option<Weight> {
        self.question.slack.or_else(|| self.progress.get()?.fitted.as_ref()?.question.slack)
    }

    /// The study of the solutions with the fewest influences.
    pub(crate) fn of_fewest_influences(&self) -> Self {
        Self { question: self.question.clone().fewest_influences(), ..self.clone() }
    }

    /// Refuses a command that would mislead on a part of the parameter space.
    pub(crate) fn require_whole_space(&self, command: Argument) -> Result<()> {
        let Some(scope) = self.scope() else { return Ok(()) };
        let message = format!("this needs the whole parameter space, and was given {scope} alone");
        let confined = Diagnostic::new(&Place::of(command), message);
        Err(confined.help("start from the model, or from a set that was solved whole or merged").into())
    }
}

/// A least value of the whole space is not that of a shard.
fn fewest_in_shard() -> Error {
    let message = "a shard cannot tell how few influences the solutions of the other shards need";
    let help = message!["solve the shards without it, and ask for it after ", Argument::Merge];
    Diagnostic::new(&Place::of(Argument::FewestInfluences), message).help(help).into()
}
