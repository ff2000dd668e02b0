//! How an intervention fails in one solution.

use itertools::Itertools;

use crate::base::{Error, Result};
use crate::check::STATE_LIMIT;
use crate::engine::{Complete, Setting};
use crate::logic::Formula;
use crate::model::{Comparison, LevelTest, StateTest};
use crate::question::{Constraint, Property, Query, Scenario, Series};
use crate::semantics::{Explored, Path, Witness};
use crate::space::Solution;

#[derive(Clone, Debug)]
pub(crate) struct Defeat {
    pub solution: Solution,
    /// The constraint that fails, with the intervention in it.
    pub constraint: Constraint,
    /// A run that the constraint forbids. That against a fate ends in an attractor, and begins after any pulse.
    pub run: Option<Path>,
    /// The scenario of that run.
    pub scenario: Scenario,
}

impl Defeat {
    /// One of the `constraints` must fail in `solution`, whichever named states are chosen.
    pub fn new(solution: Solution, constraints: Vec<Constraint>, setting: Setting<'_>) -> Result<Self> {
        let network = setting.network;
        let complete = Complete::new(setting, solution.parametrisation());
        let queries = constraints.iter().map(|constraint| constraint.query(network)).collect_vec();
        let mut choice = complete.choice(&Query::definitions(&queries, network))?.unwrap_or_default();
        choice.resize(network.states.len(), vec![0; network.components.len()]);
        for (at, state) in &solution.named {
            choice[*at].clone_from(state);
        }
        for (constraint, query) in constraints.into_iter().zip(&queries) {
            let query = query.given(&choice);
            let witness = complete.witness(&query)?;
            if witness.is_some() == query.is_wanted() {
                continue;
            }
            let dynamics = complete.dynamics(&query.scenario);
            if let Some(Explored::Done(Err(fault))) =
                witness.as_ref().map(|it| dynamics.replay(it, &query.property, STATE_LIMIT))
            {
                return Err(Error::Mismatch(format!("the run against an intervention is wrong: {fault}")));
            }
            let run = match &witness {
                Some(Witness::Path(path)) => Some(path.clone()),
                Some(Witness::Lasso(states, back_to)) => {
                    Some(Path::through(&[&states[..], &states[*back_to..=*back_to]].concat()))
                }
                Some(Witness::State(start)) => Some(Path { start: start.clone(), steps: Vec::new() }),
                Some(Witness::Ending(states)) if let [.., start, end] = &states[..] => {
                    let at_end = |id| Formula::Atom(StateTest::Level(LevelTest::new(id, Comparison::Equal, end[id])));
                    let series = Series::through(vec![Formula::all(query.cone(network).into_iter().map(at_end))]);
                    let way = Query::wanting(Property::Reach(series), query.scenario.starting_at(start));
                    complete.witness(&way)?.as_ref().and_then(Witness::path).cloned()
                }
                _ => None,
            };
            let scenario = query.scenario.clone();
            return Ok(Self { solution: solution.clone(), constraint, run, scenario });
        }
        Err(Error::Mismatch("an intervention works in the solution that was to defeat it".into()))
    }
}
