use std::collections::BTreeSet;

use itertools::Itertools;
use serde_json::json;

use super::traces::listed;
use crate::analysis::{Unfold, Unfolding};
use crate::base::{Budget, Stop};
use crate::engine::Options;
use crate::question::{ConstraintId, Question};
use crate::reduction::{Reducing, Stages};
use crate::semantics::{Dynamics, Parametrisation, Step, Trace};
use crate::study::Study;
use crate::testing::{Generator, brute_force, bundled, goal_search, metered, model};

/// Longer minimal traces can be too many to list.
const LONGEST_LISTED: usize = 8;

fn unfolded(question: &Question, how: &Unfold, stages: Stages) -> Unfolding {
    let options = Options { stages, ..Options::default() };
    Study::of(question.clone()).analyse(&options, &Budget::unlimited()).unfold(how).unwrap()
}

/// A random question with one start state, a goal, and now and then a held component or a constraint.
fn random(seed: u64) -> (Question, String) {
    let mut generator = Generator::new(seed, 3 + seed as usize % 5);
    generator.file["initial"].as_object_mut().unwrap().retain(|_, level| level != "*");
    let constraints = (0..usize::from(seed.is_multiple_of(4))).map(|_| generator.constraint()).collect();
    let goal = generator.formula(1 + seed as usize % 2, false);
    let question = generator.question(constraints).goal(&goal, Some(LONGEST_LISTED)).unwrap();
    let question = if seed.is_multiple_of(7) { question.fix("v0=1").unwrap() } else { question };
    (question, format!("seed {seed}, {goal} in {}", generator.file))
}

fn steps(found: &Unfolding, events: impl IntoIterator<Item = usize>) -> Vec<Step> {
    events.into_iter().map(|at| found.event(at).change).map(|it| Step { component: it.component, to: it.to }).collect()
}

fn can_take(question: &Question, tables: &[u8], trace: &[Step]) -> bool {
    let search = goal_search(question);
    let model = &question.model;
    let dynamics = Dynamics::new(model, Parametrisation::Tables(tables), &search.scenario);
    let take = |state: Vec<u8>, &step: &Step| {
        (dynamics.step(step.component, &state) == Some(step)).then(|| step.applied_to(&state))
    };
    trace.iter().try_fold(search.scenario.start.iter().flatten().copied().collect(), take).is_some()
}

/// Whether `trace` can be followed through the prefix, going on from a companion of each cut-off that it meets
/// whose bounds hold `tables`. It is followed for as long as what it has become `matters`.
fn is_represented(found: &Unfolding, trace: &[Step], tables: &[u8], matters: &dyn Fn(&[Step]) -> bool) -> bool {
    let reads = |one, other| found.model.regulators(one).chain([one]).contains(&other);
    let mut taken = BTreeSet::new();
    for (at, &step) in trace.iter().enumerate() {
        let is_neighbour = |&event: &usize| {
            let other = found.event(event).change.component;
            reads(step.component, other) || reads(other, step.component)
        };
        let causes = found.past(&taken.iter().copied().filter(is_neighbour).collect_vec());
        let is_next =
            |&event: &usize| steps(found, [event]) == [step] && found.past(&found.event(event).after) == causes;
        let Some(event) = (1..=found.events).find(is_next) else { return false };
        if !found.event(event).companions.is_empty() {
            let mut pasts =
                found.event(event).companions.iter().map(|&it| found.past(&Vec::from_iter((it > 0).then_some(it))));
            let instead =
                pasts.find(|past| past.iter().filter_map(|&it| found.event(it).needs).all(|bound| bound.holds(tables)));
            let shifted = steps(found, instead.unwrap().into_iter().chain(&taken - &causes));
            let shifted = [&shifted, &trace[at + 1..]].concat();
            return !matters(&shifted) || is_represented(found, &shifted, tables, matters);
        }
        taken.insert(event);
    }
    true
}

#[test]
fn with_no_goal_the_states_are_those_of_plain_search() {
    let with_cutoffs = (0..600).filter(|&seed| {
        let (question, label) = random(seed);
        let search = goal_search(&question);
        let constraints = question.only(&[ConstraintId::Number(0)]);
        let candidates = brute_force(&constraints);
        let fix = search.scenario.fixed[0].then(|| "v0=1".into());
        let dynamics = |tables| Dynamics::new(&question.model, Parametrisation::Tables(tables), &search.scenario);
        let reached: BTreeSet<_> =
            candidates.iter().flat_map(|tables| dynamics(tables).reachable(usize::MAX).unwrap()).collect();
        let found =
            unfolded(&constraints, &Unfold { fix: fix.into_iter().collect(), ..Unfold::default() }, Stages::Both);
        assert_eq!(found.states.as_ref().unwrap().0, reached.len().into(), "{label}");
        // The candidates that can take the past of an event are those within its bounds, and there are some.
        for event in found.described((1..=found.events).rev().take(5)) {
            let past = steps(&found, found.past(&[event.number]));
            let can_take = |tables: &&Vec<u8>| can_take(&question, tables, &past);
            let within = brute_force(
                &event.needs.iter().fold(constraints.clone(), |question, bound| question.require(bound).unwrap()),
            );
            assert!(!within.is_empty() && within.iter().eq(candidates.iter().filter(can_take)), "{label}");
        }
        found.cutoffs > 0
    });
    assert!(with_cutoffs.count() > 100);
}

#[test]
fn with_a_goal_the_count_is_right_and_each_minimal_trace_is_represented() {
    let mut smaller_on_the_way = 0;
    let mut traces = 0;
    for seed in 1000..1800 {
        let (bounded, label) = random(seed);
        let question = bounded.with_bound(&[ConstraintId::Goal], |_| None);
        let solutions = brute_force(&question);
        let minimal = listed(&bounded, Reducing::Never);
        let ways = [
            (false, false, Stages::None),
            (true, false, Stages::Both),
            (false, false, Stages::Both),
            (false, true, Stages::Both),
        ];
        let found = ways.map(|(reduce_once, sign_aware, stages)| {
            unfolded(&question, &Unfold { reduce_once, sign_aware, ..Unfold::default() }, stages)
        });
        assert!(found.iter().all(|it| it.count.as_ref().unwrap().0 == solutions.len().into()), "{label}");
        let [unreduced, once, on_the_way, _] = &found;
        let is_minimal = |steps: &[Step]| minimal.iter().any(|(trace, _)| trace.steps == steps);
        for (Trace { steps, .. }, _) in minimal.iter().take(100) {
            for tables in solutions.iter().filter(|tables| can_take(&question, tables, steps)).step_by(11) {
                assert!([unreduced, once].iter().all(|it| is_represented(it, steps, tables, &|_| true)), "{label}");
                assert!(is_represented(on_the_way, steps, tables, &is_minimal), "{label}");
            }
        }
        smaller_on_the_way += usize::from(on_the_way.events < once.events);
        traces += minimal.len();
    }
    assert!(smaller_on_the_way > 20 && traces > 1000, "{smaller_on_the_way} {traces}");
}

#[test]
fn independent_steps_are_not_interleaved_even_if_they_read_one_regulator() {
    let readers = (0..70).map(|at| json!({"name": format!("v{at}"), "rule": "source"}));
    let components = readers.chain([json!({"name": "source", "rule": "true"})]).collect_vec();
    let question = Question::new(model(json!({"components": components})));
    let found = unfolded(&question, &Unfold::default(), Stages::Both);
    assert_eq!((found.events, found.states.unwrap().0), (71, (num_bigint::BigUint::from(1u8) << 70) + 1u8));
    let mut file: serde_json::Value =
        serde_json::from_str(&question.model.write(crate::ModelFormat::Json).unwrap().text).unwrap();
    file["components"]
        .as_array_mut()
        .unwrap()
        .push(json!({"name": "all", "rule": (0..70).map(|at| format!("v{at}")).join(" & ")}));
    assert_eq!(unfolded(&Question::new(model(file)), &Unfold::default(), Stages::Both).events, 72);
    for operator in [" & ", " | "] {
        let question = question.clone().goal(&(0..70).map(|at| format!("v{at}")).join(operator), None).unwrap();
        assert_eq!(unfolded(&question, &Unfold::default(), Stages::Both).count.unwrap().0, 1u8.into());
    }
}

#[test]
fn a_stopped_unfolding_is_partial_and_counts_only_solutions() {
    let study = Study::of(bundled("lambda").goal("cI=2", None).unwrap());
    let options = Options::default();
    let unfold = |budget| study.analyse(&options, &budget).unfold(&Unfold::default()).unwrap();
    let whole = unfold(Budget::unlimited());
    let part = unfold(metered(1500));
    assert_eq!((whole.stopped, part.stopped, part.events > 0), (None, Some(Stop::Timeout), true));
    assert!(part.count.is_some() && part.count < whole.count && part.states < whole.states);
    assert!(part.svg().unwrap().contains("PARTIAL"));
}
