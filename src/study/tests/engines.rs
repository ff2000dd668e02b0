use serde_json::json;

use super::{progress, solve_with};
use crate::base::{Budget, Error, Result, Stop};
use crate::engine::symbolic::{self, Exact};
use crate::engine::{Effort, Engine, Found, Method, Options, Setting, TraceCube, TraceEngine};
use crate::logic::Solver;
use crate::question::{ConstraintId, Question, Search};
use crate::reduction::Stages;
use crate::rules::Bounds;
use crate::semantics::Trace;
use crate::sets::Solutions;
use crate::space::{Checker, Synthesis};
use crate::study::{Answer, Study};
use crate::testing::{Generator, Set, admissible, brute_force, bundled, hasty, members, model, tuned};

fn methods() -> Vec<Options> {
    let with = |engine, solver, stages| Options { engine, solver, stages, ..Options::default() };
    let mut methods = vec![
        with(Engine::Auto, Solver::Cadical, Stages::Both),
        with(Engine::Sat, Solver::Cadical, Stages::Paper),
        with(Engine::Sat, Solver::Cadical, Stages::None),
        with(Engine::Sat, Solver::Varisat, Stages::Both),
        with(Engine::Exact, Solver::Cadical, Stages::Both),
        tuned(hasty()),
        Options { engine: Engine::Sat, ..tuned(hasty()) },
    ];
    if cfg!(feature = "clingo") {
        methods.push(with(Engine::Asp, Solver::Cadical, Stages::Both));
    }
    methods
}

/// Returns whether the question tells parametrisations apart.
fn agrees_with_brute_force(question: &Question, file: &serde_json::Value, seed: u64) -> bool {
    let expected = brute_force(question);
    let budget = Budget::unlimited();
    // The default method answers every question, and the others take turns.
    let methods = methods();
    for options in [0, 1 + seed as usize / 5 % (methods.len() - 1)].map(|at| methods[at].clone()) {
        let answer = question.solve(&options, &budget).unwrap_or_else(|error| panic!("{error}: {options:?} on {file}"));
        assert_eq!(members(answer.solutions()), expected, "{options:?} on {file}");
        assert_eq!(
            answer.list(&Budget::unlimited()).unwrap().take(20).map(Result::unwrap).count(),
            expected.len().min(20)
        );
        let first =
            Study::new(question.clone(), &budget).unwrap().first_solutions(usize::MAX, &options, &budget).unwrap();
        assert_eq!(first.len(), expected.len(), "{options:?} on {file}");
        assert_eq!(first.into_iter().map(|solution| solution.parameters.unwrap()).collect::<Set>(), expected);
    }
    !expected.is_empty() && expected.len() < admissible(&question.model).len()
}

#[test]
fn every_engine_finds_the_traces_that_brute_force_does() {
    let telling = (0..500).filter(|&seed| {
        let mut generator = Generator::new(seed, 3 + seed as usize % 5);
        let constraint = generator.search("reach");
        agrees_with_brute_force(&generator.question(vec![constraint]), &generator.file, seed)
    });
    assert!(telling.count() > 50);
}

#[test]
fn every_engine_agrees_with_brute_force_on_mixed_constraints() {
    let telling = (1000..1400).filter(|&seed| {
        let mut generator = Generator::new(seed, 4);
        let constraints = (0..1 + seed % 3).map(|_| generator.constraint()).collect();
        agrees_with_brute_force(&generator.question(constraints), &generator.file, seed)
    });
    assert!(telling.count() > 40);
}

#[test]
fn the_hand_over_agrees_with_brute_force() {
    for seed in 2000..2500 {
        let mut generator = Generator::new(seed, 6);
        let constraint = generator.search("reach");
        let question = generator.question(vec![constraint]);
        let options = Options::default();
        let budget = Budget::unlimited();
        let study = Study::of(question.clone());
        let synthesis = Synthesis::new(&question, progress(&study), &options, &budget);
        let all = &synthesis.progress.admissible;
        let search = crate::testing::goal_search(&question);
        let transitions = synthesis.setting().reduce(&search, &all.bounds(&budget).unwrap());
        let found = symbolic::with_reduced_trace(synthesis.setting(), &transitions, all).unwrap();
        assert_eq!(members(&found.set), brute_force(&question), "{}", generator.file);
    }
}

/// The rules count in Gray code, so there is one trace, round and round all eight states.
#[test]
fn a_trace_is_found_at_its_exact_length_however_long() {
    let rules = ["(!b & !c) | (b & c)", "(a & !c) | (!a & b)", "(!a & b) | (a & c)"];
    let components: Vec<_> =
        ["a", "b", "c"].iter().zip(rules).map(|(name, rule)| json!({"name": name, "rule": rule})).collect();
    for (bound, expected) in [(22, 0u8), (23, 1), (1_000_000, 1)] {
        let lap = ["!a & !b & c", "a & b & !c"];
        let series = json!({"reach": [lap[0], lap[1], lap[0], lap[1], lap[0]], "bound": bound});
        let question = Question::new(model(json!({"components": components, "constraints": [series]})));
        for options in methods() {
            let count = question
                .solve(&options, &Budget::unlimited())
                .unwrap()
                .solutions()
                .count(&Budget::unlimited())
                .unwrap();
            assert_eq!(count, expected.into(), "{options:?} within {bound}");
        }
    }
}

/// Poses as the SAT engine, and answers for a search that it has tampered with.
struct Broken(fn(&mut Search));

impl TraceEngine for Broken {
    fn with_trace(&self, setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<Found> {
        let mut search = search.clone();
        self.0(&mut search);
        Ok(Found { effort: Effort::by(Method::Sat), ..Exact.with_trace(setting, &search, within)? })
    }
}

fn solve_broken(tamper: fn(&mut Search), verify: bool) -> Result<Answer> {
    let question = bundled("example").goal("a=1", Some(2)).unwrap();
    solve_with(&Study::of(question), &Options { verify, ..Options::default() }, &Broken(tamper))
}

#[test]
fn verify_catches_an_engine_that_finds_too_much_or_too_little() {
    assert_eq!(solve_broken(|_| {}, true).unwrap().verifications()[0].compared_with, Some("exact"));
    let fault = |tamper| solve_broken(tamper, true).err().unwrap().to_string();
    assert!(fault(|search| search.series.bound = Some(3)).contains("the exact engine rejects it: a = [0, 0, "));
    assert!(fault(|search| search.series.bound = Some(1)).contains("the exact engine accepts it: a = [0, "));
}

#[test]
fn listing_catches_an_engine_that_finds_too_much() {
    let listed: Vec<_> = solve_broken(|search| search.series.bound = Some(3), false)
        .unwrap()
        .list(&Budget::unlimited())
        .unwrap()
        .collect();
    assert_eq!(listed.iter().filter(|solution| matches!(solution, Err(Error::Mismatch(_)))).count(), 3);
}

#[test]
fn the_checker_rejects_an_inadmissible_table_and_a_wrong_trace() {
    let question = bundled("example").goal("a=1", Some(2)).unwrap();
    let fault = Checker::new(&question, None).check_member(vec![0; 14], &Budget::unlimited()).unwrap_err();
    assert!(fault.to_string().contains("the table of `a` is not admissible"));

    let parameters = brute_force(&question).pop_first().unwrap();
    let model = question.model();
    let search = crate::testing::goal_search(&question);
    let trace = Trace { start: vec![0; 4], steps: Vec::new() };
    let fault = TraceCube::new(model, &parameters, &search, trace, &Bounds::widest(model));
    assert!(fault.unwrap_err().to_string().contains("it does not arrive"));
}

/// Finds everything, and then says that it was stopped.
struct Stopping;

impl TraceEngine for Stopping {
    fn with_trace(&self, setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<Found> {
        Ok(Found { stopped: Some(Stop::Timeout), ..Exact.with_trace(setting, search, within)? })
    }
}

#[test]
fn a_partial_answer_holds_only_what_meets_every_constraint() {
    let reach = json!({"reach": "a=1", "bound": 2});
    let never = json!({"never": "a=1", "bound": 1});
    for (constraints, expected) in [(json!([reach]), 8u8), (json!([reach, never]), 0), (json!([never]), 0)] {
        let question = bundled("example")
            .constraints_from_bytes("test", json!({"constraints": constraints}).to_string().as_bytes())
            .unwrap();
        let answer = solve_with(&Study::of(question), &Options::default(), &Stopping).unwrap();
        assert_eq!(
            (answer.stopped(), answer.solutions().count(&Budget::unlimited()).unwrap()),
            (Some(Stop::Timeout), expected.into())
        );
    }
}

#[test]
fn lambda_phage_has_the_published_counts() {
    let question = bundled("lambda").read_constraints("models/lambda-observations.json").unwrap();
    let lysogeny = question.only(&[ConstraintId::Number(1)]);
    for options in methods() {
        for (question, expected) in [(&bundled("lambda"), 82_008u32), (&lysogeny, 829), (&question, 537)] {
            assert_eq!(
                question
                    .solve(&options, &Budget::unlimited())
                    .unwrap()
                    .solutions()
                    .count(&Budget::unlimited())
                    .unwrap(),
                expected.into()
            );
        }
    }
}

#[test]
fn threads_do_not_change_a_set_of_many_boxes() {
    let name = |layer: usize, at: usize| format!("v{layer}_{}", at % 4);
    let mut components = Vec::new();
    let mut influences = Vec::new();
    for (layer, at) in (0..4).flat_map(|layer| (0..4).map(move |at| (layer, at))) {
        components.push(json!({"name": name(layer, at)}));
        let influence =
            |step| json!({"from": name(layer - 1, at + step), "to": name(layer, at), "sign": "+", "observable": true});
        influences.extend((0..if layer > 0 { 3 } else { 0 }).map(influence));
    }
    let question = Question::new(model(json!({"components": components, "influences": influences})));
    let question = question.goal("v3_0 & v3_2", Some(9)).unwrap();
    let budget = Budget::unlimited();
    let [one, two] = [1, 2].map(|threads| {
        question.solve(&Options { threads, engine: Engine::Sat, ..Options::default() }, &budget).unwrap()
    });
    assert!(progress(&two.study).rows[0].effort.boxes > 500);
    assert_eq!(
        one.solutions().count(&Budget::unlimited()).unwrap(),
        two.solutions().count(&Budget::unlimited()).unwrap()
    );
    assert!(one.solutions().minus(two.solutions(), &budget).unwrap().is_empty());
}

#[test]
fn a_run_that_is_stopped_at_once_still_gives_true_solutions() {
    let question = bundled("lambda").read_constraints("models/lambda-observations.json").unwrap();
    let budget = Budget::unlimited();
    let all = members(question.solve(&Options::default(), &budget).unwrap().solutions());
    budget.interrupt();
    let partial = question.solve(&Options::default(), &budget).unwrap();
    assert_eq!(partial.stopped(), Some(Stop::Interrupt));
    assert!(members(partial.solutions()).is_subset(&all));
}

/// A ring that never has all three high, beside a component with too many regulators for a diagram.
#[test]
fn large_bounds_and_large_tables_do_not_stall_a_small_proof() {
    let ring = [("a", "!c"), ("b", "!a"), ("c", "!b")].map(|(name, rule)| json!({"name": name, "rule": rule}));
    let sources = (0..8).map(|at| json!({"name": format!("r{at}"), "rule": "a"}));
    let influences: Vec<_> = (0..8).map(|at| json!({"from": format!("r{at}"), "to": "t", "sign": "+"})).collect();
    let components: Vec<_> = ring.into_iter().chain(sources).chain([json!({"name": "t"})]).collect();
    let question =
        Question::new(model(json!({"components": components, "influences": influences, "initial": {"a": 1}})));
    let options = Options { engine: Engine::Sat, ..Options::default() };
    let budget = Budget::unlimited();
    for (goal, bound) in [("a & b & c", Some(1_000_000)), ("a & b & c & t", None)] {
        assert!(question.clone().goal(goal, bound).unwrap().solve(&options, &budget).unwrap().solutions().is_empty());
    }
    let forbidding =
        question.constraints_from_bytes("test", br#"{"constraints": [{"never": "t", "bound": 3}]}"#).unwrap();
    assert_eq!(
        Study::new(forbidding.require("K[t | r0=1, r1=1, r2=1] = 1").unwrap(), &budget)
            .unwrap()
            .first_solutions(2, &options, &budget)
            .unwrap()
            .len(),
        2
    );
}
