//! The reduction for one search, laid open.

use serde::{Serialize, Serializer};

use super::{Analysis, ByName};
use crate::base::{Argument, Error, Result, stack};
use crate::engine::Options;
use crate::model::{ComponentId, Level};
use crate::reduction::{CoverSets, Limits, Move, Objectives, Stages, Subject, Tally};
use crate::rules::{Bounds, OpenRules, Rules};
use crate::study::{Extent, Need, note_no_counts};

/// What the reduction keeps for the goal. A change is a component, and the levels from and to which it goes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reduction {
    /// The paper's objectives.
    pub objectives: Vec<(String, Level, Level)>,
    /// The paper's limits, for each unknown component; `None` where there are no tables.
    #[serde(serialize_with = "unless_huge")]
    pub limits: Option<ByName<Limits>>,
    /// The changes that both stages keep.
    pub kept: Vec<(String, Level, Level)>,
    /// The changes of level of all components.
    pub changes: Tally,
    /// The local transitions of the unknown components; `None` where there are no tables.
    pub transitions: Option<Tally>,
}

fn unless_huge<S: Serializer>(limits: &Option<ByName<Limits>>, serializer: S) -> Result<S::Ok, S::Error> {
    super::values::unless_huge(limits, |limits| limits.activation.len(), serializer)
}

impl Analysis<'_> {
    /// The reduction for the goal, from the bounds that the requirements leave.
    pub fn reduce(&self) -> Result<Reduction> {
        let network = &*self.study.question.model.network;
        let search = &self.goal_search(Argument::Reduce)?;
        stack::deep(|| {
            let covers = &CoverSets::default();
            let wants_fewest = self.study.question.wants_fewest_influences;
            let need = if wants_fewest { Need::Whole(Extent::Members, Argument::Reduce) } else { Need::Funnel };
            let options = &Options { verify: false, ..self.options.clone() };
            let required = self
                .study
                .with_space_here(need, options, self.budget, |space| space.with_synthesis(|it| it.required()));
            let within = match required {
                Err(Error::OutOfReach(reason)) if !wants_fewest => {
                    note_no_counts(reason, self.budget);
                    return Ok(Reduction::new(Subject { network, search, rules: &OpenRules::new(network) }, covers));
                }
                within => within?,
            };
            let bounds = if within.is_empty() { Bounds::empty(network) } else { within.bounds(self.budget)? };
            let subject = Subject { network, search, rules: &bounds };
            let objectives = Objectives::new(subject, covers);
            let reduced = subject.transitions(Stages::Both, covers);
            let limits = network.tables().map(|table| (table.component, Limits::new(subject, &objectives, table)));
            Ok(Reduction {
                limits: Some(ByName::new(network, limits)),
                transitions: Some(Tally::of_transitions(subject, &objectives, &reduced)),
                ..Reduction::new(subject, covers)
            })
        })
    }
}

impl Reduction {
    /// All that needs no tables.
    fn new<R: Rules>(subject: Subject<'_, R>, covers: &CoverSets) -> Self {
        let objectives = Objectives::new(subject, covers);
        let reduced = subject.transitions(Stages::Both, covers);
        let named = |(id, from, to): (ComponentId, _, _)| (subject.network[id].name.clone(), from, to);
        let kept = reduced.moves.iter().map(|Move { change, .. }| named((change.component, change.from, change.to)));
        Self {
            objectives: objectives.list().map(named).collect(),
            limits: None,
            kept: kept.collect(),
            changes: Tally::of_changes(subject, &objectives, &reduced),
            transitions: None,
        }
    }
}

/// How many changes each stage keeps.
pub(super) fn tally<R: Rules>(subject: Subject<'_, R>, covers: &CoverSets) -> Tally {
    let reduced = subject.transitions(Stages::Both, covers);
    Tally::of_changes(subject, &Objectives::new(subject, covers), &reduced)
}
