//! The ways to answer a question with no bound. Small questions end before most of them get a turn, so each is run
//! alone.

use serde_json::{Value, json};

use crate::base::{Budget, Error};
use crate::check::Invariant;
use crate::engine::ic3::certificate::{certified, prove};
use crate::engine::symbolic::{Explicit, ModelChecker};
use crate::engine::{Options, Setting};
use crate::question::{Query, Question};
use crate::sets::Solutions;
use crate::space::Synthesis;
use crate::study::Study;
use crate::testing::{Generator, Set, brute_force, bundled, goal_search, hasty, members, tuned};

fn with_setting<T>(question: &Question, run: impl FnOnce(Setting<'_>, &Solutions) -> T) -> T {
    let study = Study::of(question.clone());
    let options = tuned(hasty());
    let budget = Budget::unlimited();
    let synthesis = Synthesis::new(question, super::progress(&study), &options, &budget);
    run(synthesis.setting(), &synthesis.progress.admissible)
}

/// Holds `method` against brute force on random questions, and counts those that tell parametrisations apart.
fn telling_agreements(
    seeds: std::ops::Range<u64>,
    constraint: impl Fn(&mut Generator) -> Value,
    method: impl Fn(&Question, Setting<'_>, &Solutions) -> Option<Solutions>,
) -> usize {
    let is_telling = |&seed: &u64| {
        let mut generator = Generator::new(seed, 3 + seed as usize % 4);
        let constraint = constraint(&mut generator);
        let question = generator.question(vec![constraint]);
        with_setting(&question, |setting, all| {
            let Some(found) = (!all.is_empty()).then(|| method(&question, setting, all)).flatten() else {
                return false;
            };
            let expected = brute_force(&question);
            assert_eq!(members(&found), expected, "{}", generator.file);
            !expected.is_empty() && expected != members(all)
        })
    };
    seeds.filter(is_telling).count()
}

fn unbounded(generator: &mut Generator) -> Value {
    let mut constraint = generator.search("reach");
    constraint.as_object_mut().unwrap().remove("bound");
    constraint
}

#[test]
fn ic3_finds_what_brute_force_does_and_its_invariant_passes() {
    let by_ic3 = |question: &Question, setting: Setting<'_>, all: &Solutions| {
        Some(certified(setting, &goal_search(question), all).unwrap().0)
    };
    assert!(telling_agreements(3000..3700, unbounded, by_ic3) > 70);
}

/// Whatever is done to an invariant, it must never pass for a set in which some member has a trace.
#[test]
fn a_damaged_invariant_is_caught() {
    let question = bundled("lambda").goal("cI=2 & cro=3", None).unwrap();
    with_setting(&question, |setting, all| {
        let search = goal_search(&question);
        let budget = setting.budget;
        let (found, Invariant(clauses)) = prove(setting, &search, all).unwrap();
        let others = all.minus(&found, budget).unwrap();
        assert!(!found.is_empty() && !others.is_empty());
        let fault =
            |clauses, set: &Solutions| match Invariant(clauses).check(&search, set, setting.options.solver, budget) {
                Ok(()) => None,
                Err(Error::Mismatch(message)) => Some(message),
                Err(other) => panic!("{other}"),
            };
        assert_eq!(fault(clauses.clone(), &others), None);
        assert!(fault(clauses.clone(), all).unwrap().ends_with("does not hold at the start"));
        assert!(fault(Vec::new(), &others).unwrap().ends_with("does not rule out the last waypoint"));
        let mut faults = Vec::new();
        for at in 0..clauses.len() {
            let mut dropped = clauses.clone();
            let mut widened = clauses.clone();
            dropped.remove(at);
            widened[at].pop();
            assert!(fault(dropped.clone(), all).is_some() && fault(widened.clone(), all).is_some());
            faults.extend([dropped, widened].into_iter().filter_map(|damaged| fault(damaged, &others)));
        }
        assert!(faults.len() > clauses.len() && faults.iter().any(|fault| fault.ends_with("is not kept by a step")));
    });
}

#[test]
fn trying_every_candidate_agrees_with_brute_force() {
    let explicit = |question: &Question, setting: Setting<'_>, all: &Solutions| {
        let query = question.queries().into_values().next().filter(|query| query.requirement().is_none())?;
        let plan = Explicit::new(query, all, setting.budget);
        Some(plan?.satisfying(setting.budget).unwrap())
    };
    assert!(telling_agreements(4000..4300, |generator| generator.search("reach"), explicit) > 25);
    assert!(telling_agreements(4300..4900, |generator| generator.long_run(false), explicit) > 40);
}

#[test]
fn the_shortcuts_to_attractors_agree_with_brute_force() {
    let constraint = |generator: &mut Generator| {
        let formula = generator.formula(1, false);
        let kinds = [
            json!({"attractor": formula}),
            json!({"no_attractor": formula}),
            json!({"ctl": format!("AG EF {formula}")}),
            json!({"ctl": format!("EF {formula}"), "from": "*"}),
        ];
        kinds[formula.bytes().map(usize::from).sum::<usize>() % kinds.len()].clone()
    };
    let with_shortcuts = |question: &Question, setting: Setting<'_>, all: &Solutions| {
        let queries = Query::with_definitions(&question.queries().into_values().collect::<Vec<_>>(), setting.network);
        Some(ModelChecker::new(setting, all, &queries).unwrap().satisfying(&queries).unwrap())
    };
    assert!(telling_agreements(5000..5700, constraint, with_shortcuts) > 70);
}

#[test]
fn a_series_of_whole_states_is_solved_segment_by_segment_with_or_without_a_large_bound() {
    let states = ["cI=1,cro=0,cII=1,N=1", "cI=0,cro=2,cII=0,N=0", "cI=0,cro=3,cII=0,N=0"];
    let solve = |constraint: Value, options: &Options| -> Set {
        let file = json!({"constraints": [constraint]}).to_string();
        let question = bundled("lambda").constraints_from_bytes("test", file.as_bytes()).unwrap();
        let search = goal_search(&question);
        assert_eq!(search.segments(&question.model).len(), if search.series.bound.is_some() { 1 } else { 3 });
        members(question.solve(options, &Budget::unlimited()).unwrap().solutions())
    };
    let whole = solve(json!({"reach": states}), &Options { engine: crate::Engine::Exact, ..Options::default() });
    assert!(!whole.is_empty());
    assert_eq!(solve(json!({"reach": states}), &Options::default()), whole);
    assert_eq!(solve(json!({"reach": states, "bound": 200}), &Options::default()), whole);
}

/// The goal takes 60 steps if `b` can rise, and 80 if it cannot.
#[test]
fn a_large_bound_still_cuts_off_longer_traces() {
    let model = json!({"components": [{"name": "a", "max": 40, "rule": {"40": "true"}}, {"name": "c", "max": 40, "rule": {"40": "a=40"}}, {"name": "b"}]});
    for (bound, expected) in [(50, 0), (59, 0), (60, 1), (79, 1), (80, 2)] {
        let question =
            Question::new(crate::testing::model(model.clone())).goal("c=40 | c=19 & b", Some(bound)).unwrap();
        let answer = question.solve(&Options::default(), &Budget::unlimited()).unwrap();
        assert_eq!(members(answer.solutions()).len(), expected, "within {bound}");
    }
}
