//! A question together with the work that has been done on it.

use itertools::Itertools;

use super::Shard;
use crate::budget::Budget;
use crate::engine::{Effort, Lead};
use crate::error::{Diagnostic, Result, refuse};
use crate::model::{Constraint, Kind, Question};
use crate::place::Place;
use crate::solutions::Solutions;
use crate::stack;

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
    pub(crate) admissible: Solutions,
    pub(crate) scope: Option<Scope>,
    /// The positions of the parts, in the order of the work. It does not depend on how far that has got when a part
    /// is added, so that shards can always be merged.
    pub(crate) order: Vec<usize>,
    /// One for each of the first parts in that order, which are finished.
    pub(crate) rows: Vec<Row>,
    /// On the next part.
    pub(crate) lead: Lead,
    /// Shown to meet every part. If each has a row, these are all that do.
    pub(crate) solutions: Solutions,
}

/// The parametrisations that a study is about, where those are not all admissible ones.
#[derive(Clone)]
pub(crate) struct Scope {
    pub origin: Origin,
    pub set: Solutions,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Origin {
    Shard(Shard),
    /// In words, such as "the best fit".
    Derived(String),
}

/// What one part of the question left of the row before it.
#[derive(Clone)]
pub(crate) struct Row {
    pub position: usize,
    pub left: Solutions,
    pub effort: Effort,
}

impl Scope {
    pub fn name(&self) -> String {
        match &self.origin {
            Origin::Shard(shard) => format!("shard {shard}"),
            Origin::Derived(words) => words.clone(),
        }
    }
}

impl Study {
    /// A study of `question` on which nothing is done yet.
    pub fn new(question: Question, budget: &Budget) -> Result<Self> {
        let admissible = stack::deep(|| Solutions::admissible(&question.model, budget))?;
        Ok(Self::fresh(question, admissible, None))
    }

    pub(crate) fn fresh(question: Question, admissible: Solutions, scope: Option<Scope>) -> Self {
        let (solutions, order) = (admissible.emptied(), usual_order(&question).collect());
        Self { question, admissible, scope, order, rows: Vec::new(), lead: Lead::default(), solutions }.settled()
    }

    /// What is asked.
    pub fn question(&self) -> &Question {
        &self.question
    }

    /// The part of the parameter space that the study is confined to, in words, such as `shard 3/8`.
    pub fn scope(&self) -> Option<String> {
        self.scope.as_ref().map(Scope::name)
    }

    /// The study with the goal and the constraints of `more` as well, which must be about the same model.
    /// What both have counts once, and the study's own constraints keep their numbers.
    pub fn and(&self, more: &Question) -> Result<Self> {
        self.require_model_of(more)?;
        let (ours, mut study) = (&self.question, self.clone());
        let mut unmatched = ours.constraints.iter().map(|each| self.identity(each)).counts();
        let is_new = |constraint: &&Constraint| match unmatched.get_mut(&self.identity(constraint)) {
            Some(left) if *left > 0 => std::mem::replace(left, *left - 1) == 0,
            _ => true,
        };
        study.question.constraints.extend(more.constraints.iter().filter(is_new).cloned());
        for added in &study.question.constraints[ours.constraints.len()..] {
            if let Some(name) = added.name.as_ref().filter(|_| ours.constraints.iter().any(|it| it.name == added.name))
            {
                let message = format!("these solutions have another constraint `{name}`, and both apply");
                let help = "to replace one, start again from the model";
                study.question.warnings.push(Diagnostic::new(&added.place, message).help(help));
            }
        }
        study.question.warnings.extend(more.warnings.iter().cloned());
        match (&ours.goal, &more.goal) {
            (Some(goal), Some(other)) if self.identity(goal) != self.identity(other) => {
                let (goal, horizon) = (goal.describe(&ours.model), goal.horizon().unwrap_or_default());
                let second = Diagnostic::new(&other.place, format!("these solutions have a goal: {goal}, {horizon}"));
                return Err(second.help("add another as a `reach` constraint, or start again from the model").into());
            }
            (None, goal) => study.question.goal = goal.clone(),
            _ => {}
        }
        for position in study.rows.iter_mut().map(|row| &mut row.position).chain(&mut study.order) {
            if *position == ours.constraints.len() {
                *position = study.question.constraints.len();
            }
        }
        let added = usual_order(&study.question).filter(|position| !study.order.contains(position)).collect_vec();
        study.order.extend(added);
        if study.question.parts().count() > ours.parts().count() {
            study.solutions = study.solutions.emptied();
        }
        Ok(study)
    }

    /// As [`Self::and`], but refuses if `whole` lacks any part of the study, so the answer is that of `whole`.
    pub(crate) fn towards(&self, whole: &Question) -> Result<Self> {
        self.require_model_of(whole)?;
        let stated = |part: &Constraint| whole.parts().any(|other| self.identity(part) == self.identity(other));
        if let Some(position) = self.question.parts().position(|part| !stated(part)) {
            let (file, label) = (Place::named(self.question.model.place.name()), self.question.label(position));
            let message =
                format!("these solutions were narrowed by `{label}`, which this question lacks or has changed");
            return Err(Diagnostic::new(&file, message).help("state it as it was, or leave out --resume").into());
        }
        self.and(whole)
    }

    pub(crate) fn require_model_of(&self, other: &Question) -> Result<()> {
        let (ours, theirs) = (&self.question.model, &other.model);
        if let Some(difference) = ours.difference(theirs) {
            let (one, other) = (ours.place.name(), Place::named(theirs.place.name()));
            refuse!(&other, "this is another model than that of the solutions of {one}: {difference}");
        }
        Ok(())
    }

    /// Equal for constraints that say the same in the same words, under the same name.
    pub(super) fn identity(&self, constraint: &Constraint) -> (String, Option<String>, Option<String>, u64) {
        (constraint.describe(&self.question.model), constraint.horizon(), constraint.name.clone(), constraint.weight)
    }

    /// Refuses a command that would mislead on a part of the parameter space.
    pub(crate) fn require_whole_space(&self, command: &str) -> Result<()> {
        let Some(scope) = &self.scope else { return Ok(()) };
        let message = format!("this needs the whole parameter space, and was given {} alone", scope.name());
        let confined = Diagnostic::new(&Place::named(format!("synth {command}")), message);
        Err(confined.help("start from the model, or from a set that was solved whole or merged").into())
    }

    /// The parametrisations that the study is about.
    pub(crate) fn whole(&self) -> &Solutions {
        self.scope.as_ref().map_or(&self.admissible, |scope| &scope.set)
    }

    /// Those that the finished parts have left.
    pub(crate) fn left(&self) -> &Solutions {
        self.rows.last().map_or(self.whole(), |row| &row.left)
    }

    pub(crate) fn has_row(&self, position: usize) -> bool {
        self.rows.iter().any(|row| row.position == position)
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.rows.len() == self.question.parts().count()
    }

    /// With its solutions, if all parts are finished.
    pub(crate) fn settled(self) -> Self {
        if self.is_finished() { Self { solutions: self.left().clone(), ..self } } else { self }
    }

    /// Each row with the set that it narrowed.
    pub(crate) fn rows_with_candidates(&self) -> impl Iterator<Item = (&Row, &Solutions)> {
        self.rows.iter().zip([self.whole()].into_iter().chain(self.rows.iter().map(|row| &row.left)))
    }
}

/// The requirements come first, since each reduction starts from the bounds that they leave.
fn usual_order(question: &Question) -> impl Iterator<Item = usize> + use<> {
    let is_late = question.parts().map(|part| !matches!(part.kind, Kind::Require(_))).collect_vec();
    (0..is_late.len()).sorted_by_key(|&position| is_late[position])
}
