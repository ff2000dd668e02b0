//! Constraints that can say nothing, which are usually mistakes.

use super::{
    ComponentId, Constraint, Demand, Formula, Kind, Level, LevelTest, Model, Question, Reach, Start, StateTest,
};
use crate::error::Diagnostic;

/// After this many branches a formula is left unjudged.
const MAX_BRANCHES: usize = 10_000;

impl Question {
    /// The model's warnings, and one for each way in which a constraint can say nothing.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let of_part = |(position, part): (usize, &Constraint)| {
            let warn = move |message| Diagnostic::new(&part.place, format!("{}: {message}", self.label(position)));
            emptiness(&self.model, part).into_iter().map(warn).collect::<Vec<_>>()
        };
        self.model
            .warnings
            .iter()
            .chain(&self.warnings)
            .cloned()
            .chain(self.parts().enumerate().flat_map(of_part))
            .collect()
    }

    /// Whether the goal holds in a start state, whatever the parameters.
    pub(crate) fn goal_holds_at_start(&self) -> bool {
        let Some(Demand::Trace { search, .. }) = self.goal.as_ref().map(|goal| goal.demand(&self.model)) else {
            return false;
        };
        let mut ranges: Vec<_> = self.model.ids().map(|id| search.start_range(&self.model, id)).collect();
        some_state(&search.stops[0], &mut ranges, false, &mut { MAX_BRANCHES }) == Some(true)
    }
}

impl Model {
    /// Whether `formula` is sure to hold in some state.
    pub(crate) fn can_hold(&self, formula: &Formula<LevelTest>) -> bool {
        let mut ranges: Vec<_> = self.components.iter().map(|component| (0, component.max)).collect();
        let formula = formula.try_map(&|test| Some(StateTest::Level(*test)));
        formula.and_then(|formula| some_state(&formula, &mut ranges, false, &mut { MAX_BRANCHES })) == Some(true)
    }
}

fn emptiness(model: &Model, constraint: &Constraint) -> Vec<String> {
    let mut ranges: Vec<_> = model.components.iter().map(|component| (0, component.max)).collect();
    constraint.fix.iter().for_each(|&(id, level)| ranges[id] = (level, level));
    let overridden = |id: ComponentId, level: Option<Level>| {
        constraint
            .fix
            .iter()
            .find(|&&(fixed, at)| fixed == id && level != Some(at))
            .map(|(_, at)| (&model[id].name, at))
    };
    let (mut messages, mut formulas, mut from) = (Vec::new(), Vec::new(), None);
    match &constraint.kind {
        Kind::Reach(Reach { stops, from: start, avoid, .. }) | Kind::Never(Reach { stops, from: start, avoid, .. }) => {
            formulas.extend(stops.iter().chain(avoid));
            from = Some(start);
            let everywhere = |avoid: &&Formula<_>| {
                some_state(&(*avoid).clone().negated(), &mut ranges, true, &mut { MAX_BRANCHES }) == Some(false)
            };
            messages.extend(avoid.iter().filter(everywhere).map(|_| "every state is to be avoided".to_owned()));
        }
        Kind::Steady(formula) | Kind::NoSteady(formula) => formulas.push(formula),
        Kind::Ctl(_, start) => from = Some(start),
        Kind::Trap(levels) => {
            let clashes = levels.iter().filter_map(|&(id, level)| overridden(id, Some(level)));
            messages.extend(clashes.map(|(name, at)| format!("`{name}` is fixed at {at}, so no state is in the trap")));
            messages.extend(levels.is_empty().then(|| "a trap with no levels always holds".to_owned()));
        }
        Kind::Require(_) => {}
    }
    if let Some(Start::Except(levels)) = from {
        let clashes = levels.iter().filter_map(|&(id, level)| overridden(id, level));
        messages
            .extend(clashes.map(|(name, at)| format!("`{name}` is fixed at {at}, which overrides its start level")));
    }
    for formula in formulas {
        if some_state(formula, &mut ranges, true, &mut { MAX_BRANCHES }) == Some(false) {
            let under = if constraint.fix.is_empty() { "" } else { " under the fixed levels" };
            messages.push(format!("no state has `{}`{under}", model.print(formula)));
        }
    }
    messages
}

/// Whether `formula` holds in some state within `ranges`; `None` if that takes too many `branches`.
/// `steady` goes whichever way helps if `hopeful`, and whichever way hinders if not.
fn some_state(
    formula: &Formula<StateTest>,
    ranges: &mut [(Level, Level)],
    hopeful: bool,
    branches: &mut usize,
) -> Option<bool> {
    *branches = branches.checked_sub(1)?;
    let may = |test: &StateTest, value| match test {
        StateTest::Level(test) => test.may_be(value, ranges[test.component]),
        _ => hopeful,
    };
    if !formula.may_be(true, &may) {
        return Some(false);
    }
    let mut open = None;
    formula.for_each_atom(&mut |test| match test {
        StateTest::Level(level) if open.is_none() && may(test, true) && may(test, false) => {
            open = Some(level.component)
        }
        _ => {}
    });
    let Some(id) = open else { return Some(true) };
    let (whole, mut found) = (ranges[id], Some(false));
    for level in whole.0..=whole.1 {
        if found == Some(false) {
            ranges[id] = (level, level);
            found = some_state(formula, ranges, hopeful, branches);
        }
    }
    ranges[id] = whole;
    found
}
