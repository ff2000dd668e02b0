//! One solution as text: its rules and its witnesses.

use std::fmt;

use itertools::Itertools;

use crate::model::{Level, LevelRange, Network, Update, spelled};
use crate::present::wording::rule_text;
use crate::present::{Text, counted, without_controls};
use crate::question::{Constraint, ConstraintId, Kind, Question, Scenario};
use crate::semantics::{Path, Step, Witness};
use crate::space::Solution;

/// The most rules and witnesses of a solution in the answer that fits one screen.
const BRIEF_RULES: usize = 6;
const BRIEF_WITNESSES: usize = 3;
const BRIEF_LINE: usize = 400;

/// The rules and the traces, a line each.
impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&solution(self, &Witnessed::parts(&self.question), false).0)
    }
}

/// A part of the question that has witnesses.
pub(crate) struct Witnessed {
    pub id: ConstraintId,
    pub label: String,
    pub scenario: Scenario,
    pub is_state: bool,
    /// Whether its witness is a named state, which is shown as such.
    pub is_named_state: bool,
    /// Whether its runs are asynchronous traces from states that have no name.
    pub is_search: bool,
}

impl Witnessed {
    /// The goal comes first.
    pub fn parts(question: &Question) -> Vec<Self> {
        let witnessed = |(id, part): (ConstraintId, &Constraint)| {
            let query = Some(part.query_in_fit(&question.model)).filter(|query| query.has_witness())?;
            let label = if id == ConstraintId::Goal { "trace".into() } else { without_controls(&question.label(id)) };
            let is_named_state = matches!(part.kind, Kind::Measured(_));
            let is_state = is_named_state || matches!(part.kind, Kind::Steady(_));
            Some(Self { id, label, is_state, is_named_state, is_search: query.is_search(), scenario: query.scenario })
        };
        question.parts().filter_map(witnessed).sorted_by_key(|part| part.id != ConstraintId::Goal).collect()
    }

    /// Its witness in `solution`, unless that breaks the part.
    pub fn text(&self, network: &Network, solution: &Solution) -> Option<String> {
        Some(match &**solution.witness(self.id)? {
            Witness::Path(path) if self.is_state => state_text(network, &path.start),
            Witness::Path(path) => {
                let timed = || self.timed_text(network, solution, path);
                timed().unwrap_or_else(|| path_text(network, &self.scenario, path))
            }
            Witness::State(state) => state_text(network, state),
            Witness::Subspace(ranges) => ranges_text(network, ranges),
            Witness::Lasso(states, back_to) => {
                let around = [&states[*back_to..], &states[*back_to..=*back_to]].concat();
                let around = if around.len() == 2 {
                    "steady".into()
                } else {
                    format!("again and again {}", steps_text(network, &self.scenario, &Path::through(&around)))
                };
                format!("{}, then {around}", path_text(network, &self.scenario, &Path::through(&states[..=*back_to])))
            }
            Witness::Ending(_) | Witness::Bare => return None,
        })
    }

    /// The steps of a series, with the data's own word for each moment at which it is observed.
    fn timed_text(&self, network: &Network, solution: &Solution, path: &Path) -> Option<String> {
        let part = solution.question.part(self.id).filter(|part| part.moments.len() > 1)?;
        let (states, times) = solution.meetings(self.id)?;
        let mut words = Vec::from_iter(open_start(network, &self.scenario, path));
        let mut done = 0;
        for moment in part.moments.iter() {
            let time = moment.waypoint.map_or(0, |waypoint| times[waypoint]);
            let steps = Path { start: states[done].clone(), steps: path.steps[done..time].to_vec() };
            words.extend((time > done).then(|| steps_text(network, &self.scenario, &steps)));
            words.push(format!("[{}]", without_controls(&moment.label)));
            done = time;
        }
        Some(words.join(" "))
    }
}

fn state_text(network: &Network, state: &[Level]) -> String {
    network.print_levels(&network.ids().zip(state.iter().copied()).collect_vec())
}

/// `a=1, b=0..2`.
pub(super) fn ranges_text(network: &Network, ranges: &[LevelRange]) -> String {
    let range = |(id, &(lowest, highest))| {
        if lowest == highest {
            format!("{}={lowest}", network.spelled(id))
        } else {
            format!("{}={lowest}..{highest}", network.spelled(id))
        }
    };
    network.ids().zip(ranges).map(range).join(", ")
}

/// Whether a solution takes so few lines that several fit on a screen.
pub(crate) fn is_short(network: &Network, parts: &[Witnessed]) -> bool {
    network.unknowns().count() + parts.len() <= BRIEF_RULES
}

/// If `brief`, it shows only a few rules, first those of components that move, and a few witnesses.
pub(crate) fn solution(solution: &Solution, parts: &[Witnessed], brief: bool) -> Text {
    let question = &solution.question;
    let network = &solution.question.model;
    let mut out = Text::default();
    let mut rules = network.unknowns().zip(solution.parametrisation().rules(network)).collect_vec();
    let network = &*network.for_people();
    let (most_rules, most_witnesses) = if brief { (BRIEF_RULES, BRIEF_WITNESSES) } else { (usize::MAX, usize::MAX) };
    let mut is_cut = rules.len() > most_rules || parts.len().max(solution.named.len()) > most_witnesses;
    if rules.len() > most_rules {
        let paths = solution.witnesses.iter().filter_map(|(_, witness)| witness.path());
        let moved = paths.flat_map(|path| path.steps.iter().flatten()).map(|step| step.component).collect_vec();
        rules.sort_by_key(|(unknown, _)| !moved.contains(&unknown.component));
        rules.truncate(most_rules);
    }
    let mut fitted = |mut text: String| {
        if let Some((cut, _)) = text.char_indices().nth(BRIEF_LINE).filter(|_| brief) {
            text.replace_range(cut.., "…");
            is_cut = true;
        }
        text
    };
    let width = rules.iter().map(|(unknown, _)| network.spelled(unknown.component).chars().count()).max().unwrap_or(0);
    for (unknown, rule) in &rules {
        writeln!(
            out,
            "  {:width$} := {}",
            network.spelled(unknown.component),
            fitted(rule_text(network, unknown, rule))
        );
    }
    for (name, state) in solution.named_states().take(most_witnesses) {
        writeln!(out, "  @{name}: {}", fitted(state_text(network, state)));
    }
    let unnamed = parts.iter().filter(|part| !part.is_named_state);
    for (part, text) in unnamed.filter_map(|part| Some((part, part.text(network, solution)?))).take(most_witnesses) {
        writeln!(out, "  {}: {}", part.label, fitted(text));
    }
    if !solution.broken.is_empty() {
        writeln!(
            out,
            "  breaks {}",
            solution.broken.iter().map(|&id| without_controls(&question.label(id))).join(", ")
        );
    }
    if !solution.overruled.is_empty() {
        writeln!(
            out,
            "  overrules {}, and costs {}",
            counted(solution.overruled.len(), "measurement"),
            solution.cost()
        );
    }
    if is_cut {
        writeln!(out, "  (cut short; --limit N shows solutions in full)");
    }
    out
}

/// The steps of a run, after the start levels that were left open.
pub(super) fn path_text(network: &Network, scenario: &Scenario, path: &Path) -> String {
    open_start(network, scenario, path).into_iter().chain([steps_text(network, scenario, path)]).join(" ")
}

fn open_start(network: &Network, scenario: &Scenario, path: &Path) -> Option<String> {
    if let Some(at) = scenario.from {
        return Some(format!("from @{}:", spelled(&network.states[at].name)));
    }
    let open = network.ids().filter(|&id| scenario.start[id].is_none());
    let start = open.map(|id| format!("{}={}", network.spelled(id), path.start[id])).join(", ");
    (!start.is_empty()).then(|| format!("from {start}:"))
}

/// `b+ a+`, or where one step or leap makes several changes, `(a+ b+) (a-)`.
fn steps_text(network: &Network, scenario: &Scenario, path: &Path) -> String {
    let mut state = path.start.clone();
    let mut change = |&Step { component, to }: &Step| {
        let rises = to > std::mem::replace(&mut state[component], to);
        format!("{}{}", network.spelled(component), if rises { '+' } else { '-' })
    };
    let step = |changes: &Vec<Step>| {
        let changes = changes.iter().map(&mut change).join(" ");
        match scenario.update {
            Update::Asynchronous => changes,
            Update::Synchronous | Update::MostPermissive => format!("({changes})"),
        }
    };
    if path.steps.is_empty() { "no step".into() } else { path.steps.iter().map(step).join(" ") }
}
