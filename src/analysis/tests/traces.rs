use std::collections::BTreeMap;

use itertools::Itertools;
use num_bigint::BigUint;

use crate::analysis::{Count, Traces};
use crate::base::Budget;
use crate::engine::Options;
use crate::model::Network;
use crate::question::{Question, Search};
use crate::reduction::Reducing;
use crate::semantics::{Dynamics, Parametrisation, State, Step, Trace, start_states};
use crate::study::Study;
use crate::testing::{Generator, PAPER_SET, brute_force, bundled, goal_search};

pub(super) fn listed(question: &Question, reducing: Reducing) -> Vec<(Trace, BigUint)> {
    let study = Study::of(question.clone());
    let options = Options::default();
    let budget = Budget::unlimited();
    let mut found = Traces {
        count: Count(BigUint::ZERO),
        traces: Vec::new(),
        all_listed: false,
        stopped: None,
        explored: 0,
        is_count_partial: false,
    };
    assert!(study.analyse(&options, &budget).stream_traces(usize::MAX, reducing, &mut found).unwrap().all_listed);
    found.traces.into_iter().map(|each| (each.trace, each.count.0)).collect()
}

/// The transitions of a trace: each step with its level before and its context.
fn transitions(model: &Network, start: &State, steps: &[Step]) -> Vec<(Step, u8, Vec<usize>)> {
    let mut state = start.clone();
    let transition = |&step: &Step| {
        let context = match model.table(step.component) {
            Some(table) => vec![table.parameter_in(&state).index()],
            None => model.regulators(step.component).map(|id| state[id].into()).collect(),
        };
        (step, std::mem::replace(&mut state[step.component], step.to), context)
    };
    steps.iter().map(transition).collect()
}

/// By the definition: every trace to the goal, less those that have another as a subsequence.
fn minimal_by_definition(dynamics: Dynamics<'_>, search: &Search, start: &State) -> Vec<Vec<Step>> {
    let mut arrived = Vec::new();
    let mut pending = vec![(vec![start.clone()], Vec::new())];
    while let Some((states, steps)) = pending.pop() {
        let last = &states[states.len() - 1];
        if dynamics.holds(&search.series.waypoints[0], last) {
            arrived.push(steps);
        } else if Some(steps.len()) != search.series.bound {
            // A trace that comes back to a state is never minimal, and has a subsequence that does not.
            for step in dynamics.steps(last).filter(|step| !states.contains(&step.applied_to(last))) {
                pending.push(([&states[..], &[step.applied_to(last)]].concat(), [&steps[..], &[step]].concat()));
            }
        }
    }
    let all = arrived.iter().map(|steps| transitions(dynamics.network, start, steps)).collect_vec();
    let inside = |short: &Vec<_>, long: &Vec<_>| {
        let mut rest = long.iter();
        short.len() < long.len() && short.iter().all(|transition| rest.any(|other| other == transition))
    };
    arrived
        .into_iter()
        .zip(&all)
        .filter(|(_, own)| !all.iter().any(|other| inside(other, own)))
        .map(|(steps, _)| steps)
        .collect()
}

#[test]
fn the_minimal_traces_are_those_of_the_definition_and_survive_the_reduction() {
    let mut longer_than_two = 0;
    for seed in 0..700 {
        let mut generator = Generator::new(seed, 4);
        let goal = if seed % 2 == 0 { generator.formula(2, false) } else { format!("v0={}", seed / 2 % 2) };
        let bound = (generator.model().components.len() > 2).then_some(6);
        let requirements = (0..seed % 2).map(|_| serde_json::json!({"require": generator.requirement()})).collect();
        let question = generator.question(requirements).goal(&goal, bound).unwrap();
        let model = question.model();
        let search = goal_search(&question);
        let context = format!("{goal} in {}", generator.file);

        let mut expected = BTreeMap::<_, BigUint>::new();
        for (parameters, start) in
            brute_force(&question).iter().cartesian_product(start_states(model, &search.scenario, 1000).unwrap())
        {
            for steps in minimal_by_definition(
                Dynamics::new(model, Parametrisation::Tables(parameters), &search.scenario),
                &search,
                &start,
            ) {
                *expected.entry((start.clone(), steps)).or_default() += 1u8;
            }
        }
        for reducing in [Reducing::Never, Reducing::AtStart, Reducing::OnTheWay] {
            let found = listed(&question, reducing);
            assert!(found.iter().map(|(trace, _)| trace.steps.len()).is_sorted());
            assert_eq!(found.len(), expected.len(), "{context}");
            assert_eq!(
                found.into_iter().map(|(trace, count)| ((trace.start, trace.steps), count)).collect::<BTreeMap<_, _>>(),
                expected
            );
        }

        // Theorem 1: each transition of a minimal trace is within the limits.
        let options = Options::default();
        let budget = Budget::unlimited();
        let limits = Study::of(question.clone()).analyse(&options, &budget).reduce().unwrap().limits;
        for (step, from, parameter) in expected.keys().flat_map(|(start, steps)| transitions(model, start, steps)) {
            let Some(table) = model.table(step.component) else { continue };
            let limits = limits.as_ref().unwrap().get(&model[step.component].name).unwrap();
            let at = parameter[0] - table.parameters.start;
            let kept = if step.to > from {
                limits.activation[at].is_some_and(|limit| from < limit)
            } else {
                limits.inhibition[at].is_some_and(|limit| from > limit)
            };
            assert!(kept, "{context}");
        }
        longer_than_two += expected.keys().filter(|(_, steps)| steps.len() > 2).count();
    }
    assert!(longer_than_two > 200, "{longer_than_two}");
}

#[test]
fn the_minimal_traces_of_the_paper_and_of_lambda_phage() {
    let question = bundled("example").require(PAPER_SET).unwrap().goal("a=1", None).unwrap();
    let spell = |(trace, count): (Trace, BigUint)| {
        format!(
            "{}: {count}",
            trace.steps.iter().map(|step| format!("{}{}", question.model[step.component].name, step.to)).join(" ")
        )
    };
    let found = listed(&question, Reducing::OnTheWay).into_iter().map(spell).collect_vec();
    assert_eq!(found, ["b1 a1: 1", "b1 c1 a1: 2", "b1 c1 b0 a1: 2"]);
    assert_eq!(listed(&bundled("lambda").goal("cI=2", None).unwrap(), Reducing::OnTheWay).len(), 49);
}
