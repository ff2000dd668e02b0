//! Values as JSON. serde writes each value; this module adds the scope, and objects that are written piece by piece.

use std::io::{self, Write};

use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use super::text::Witnessed;
use crate::analysis::{ByName, MOST_CONTEXTS_IN_JSON, NamedStep, WhyNot};
use crate::format::rule_json;
use crate::model::{Level, LevelRange};
use crate::question::{ConstraintId, Weight};
use crate::semantics::{Path, State, Witness};
use crate::space::Solution;
use crate::study::Study;

#[derive(Serialize)]
pub(super) struct Scoped<'a, T> {
    #[serde(flatten)]
    pub value: &'a T,
    /// The part of the parameter space that the value is about, if that is not all of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<String>,
}

pub(super) fn scoped(study: &Study, value: &impl Serialize) -> String {
    in_scope(study.scope(), value)
}

pub(super) fn in_scope(scope: Option<String>, value: &impl Serialize) -> String {
    serde_json::to_string(&Scoped { value, scope }).unwrap_or_default()
}

/// With the rules of the solution that defeats the intervention, and the states of the run.
pub(super) fn why_not(found: &WhyNot) -> impl Serialize {
    #[derive(Serialize)]
    struct WithDefeat<'a> {
        #[serde(flatten)]
        found: &'a WhyNot,
        solution: Option<Value>,
        run: Option<Vec<ByName<Level>>>,
    }
    let named = |(solution, run): (&Solution, Vec<State>)| {
        run.iter().map(|state| ByName::state(&solution.question.model, state)).collect()
    };
    let solution =
        found.solution().and_then(|solution| serde_json::from_str(&solution.clone().with_rules().json()).ok());
    WithDefeat { found, solution, run: found.solution().zip(found.run()).map(named) }
}

/// An object with one list in it that may be too long to hold: fields, then the list, then more fields.
#[derive(Default)]
pub(super) struct Stream {
    items: usize,
}

impl Stream {
    pub fn open(&self, out: &mut dyn Write, fields: &impl Serialize, list: &str) -> io::Result<()> {
        write!(out, "{{{}{}:[", entries(fields)?.map(|entry| entry + ",").format(""), Value::from(list))
    }

    pub fn push(&mut self, out: &mut dyn Write, item: &impl Serialize) -> io::Result<()> {
        self.items += 1;
        out.write_all(if self.items > 1 { b",\n" } else { b"\n" })?;
        Ok(serde_json::to_writer(out, item)?)
    }

    pub fn close(&self, out: &mut dyn Write, fields: &impl Serialize) -> io::Result<()> {
        writeln!(out, "\n]{}}}", entries(fields)?.map(|entry| format!(",{entry}")).format(""))
    }
}

fn entries(fields: &impl Serialize) -> io::Result<impl Iterator<Item = String>> {
    let fields: serde_json::Map<_, _> = serde_json::from_value(serde_json::to_value(fields)?)?;
    Ok(fields.into_iter().map(|(key, value)| format!("{}:{value}", Value::from(key))))
}

#[derive(Serialize)]
pub(super) struct SolutionObject<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    parameters: Option<ByName<&'a [Level]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rules: Option<ByName<Value>>,
    #[serde(flatten)]
    to_goal: Option<Evidence>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    broken: &'a [ConstraintId],
    /// In a fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Weight>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    witnesses: Vec<WitnessObject<'a>>,
    /// The named states.
    #[serde(skip_serializing_if = "Option::is_none")]
    states: Option<ByName<ByName<Level>>>,
}

#[derive(Serialize)]
struct WitnessObject<'a> {
    constraint: ConstraintId,
    name: &'a str,
    #[serde(flatten)]
    evidence: Evidence,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Evidence {
    State {
        state: ByName<Level>,
    },
    Trace {
        trace: Vec<NamedStep>,
        #[serde(skip_serializing_if = "Option::is_none")]
        start: Option<ByName<Level>>,
    },
    Run {
        /// Steps that are taken at once follow each other here.
        trace: Vec<NamedStep>,
        start: ByName<Level>,
        run: Vec<ByName<Level>>,
        /// Of an endless run, the position of the state that follows the last one.
        #[serde(skip_serializing_if = "Option::is_none")]
        back_to: Option<usize>,
    },
    Ranges {
        ranges: ByName<LevelRange>,
    },
}

impl Evidence {
    fn new(solution: &Solution, part: &Witnessed) -> Option<Self> {
        let network = &solution.question.model;
        let state = |state: &State| ByName::state(network, state);
        let run = |path: &Path, back_to| Self::Run {
            trace: NamedStep::of(network, &path.flattened()),
            start: state(&path.start),
            run: path.states().iter().map(state).collect(),
            back_to,
        };
        Some(match &**solution.witness(part.id)? {
            Witness::Path(path) if part.is_state => Self::State { state: state(&path.start) },
            Witness::Path(path) if part.is_search => Self::Trace {
                trace: NamedStep::of(network, &path.flattened()),
                start: ByName::open_start(network, &part.scenario, &path.start),
            },
            Witness::Path(path) => run(path, None),
            Witness::Lasso(states, back_to) => run(&Path::through(states), Some(*back_to)),
            Witness::State(found) => Self::State { state: state(found) },
            Witness::Subspace(ranges) => {
                Self::Ranges { ranges: ByName::new(network, network.ids().zip(ranges.iter().copied())) }
            }
            Witness::Ending(_) | Witness::Bare => return None,
        })
    }
}

impl<'a> SolutionObject<'a> {
    pub fn new(solution: &'a Solution, parts: &'a [Witnessed]) -> Self {
        let network = &solution.question.model;
        let tables = solution.tables().map(|(name, targets)| (name.to_owned(), targets));
        let has_tables =
            solution.parameters.is_some() && solution.tables().all(|(_, it)| it.len() <= MOST_CONTEXTS_IN_JSON);
        let parameters = has_tables.then(|| ByName(tables.collect()));
        let rules = (solution.rules.is_some() || !has_tables).then(|| solution.written_rules());
        let cost = solution.question.slack.map(|_| solution.cost());
        let named = solution.named_states().map(|(name, state)| (name.to_owned(), ByName::state(network, state)));
        let states = (!solution.named.is_empty()).then(|| ByName(named.collect()));
        let mut this =
            Self { parameters, rules, to_goal: None, broken: &solution.broken, cost, witnesses: Vec::new(), states };
        for (part, evidence) in parts.iter().filter_map(|part| Some((part, Evidence::new(solution, part)?))) {
            match part.id {
                ConstraintId::Goal => this.to_goal = Some(evidence),
                constraint => this.witnesses.push(WitnessObject { constraint, name: &part.label, evidence }),
            }
        }
        this
    }
}

impl Solution {
    fn written_rules(&self) -> ByName<Value> {
        let network = &self.question.model;
        let rules = network.unknowns().zip(self.parametrisation().rules(network));
        ByName::new(network, rules.map(|(unknown, rule)| (unknown.component, rule_json(network, &rule.terms()))))
    }

    /// The object that `--format jsonl` prints: the parameters or the rules, the trace and the witnesses.
    pub fn json(&self) -> String {
        serde_json::to_string(&SolutionObject::new(self, &Witnessed::parts(&self.question))).unwrap_or_default()
    }
}
