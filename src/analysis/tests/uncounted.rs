//! The answers that come with no tables, held against the counted ones and against brute force.

use itertools::Itertools;
use serde_json::{Value, json};

use super::insight::for_questions;
use crate::analysis::InfluenceRole;
use crate::analysis::{Best, Holds, SharedReading};
use crate::base::{Budget, Place};
use crate::engine::Options;
use crate::logic::Solver;
use crate::model::{Network, StateTest};
use crate::question::Question;
use crate::reduction::Stages;
use crate::semantics::TableValues;
use crate::space::Solution;
use crate::study::{Selection, Study};
use crate::testing::{Generator, Set, admissible, brute_force, hasty, meets, members, model, tuned};

fn uncounted() -> Options {
    Options { no_count: true, ..Options::default() }
}

/// The tables of solutions that must all differ.
pub(super) fn tables(solutions: &[Solution]) -> Set {
    let set: Set = solutions.iter().map(|each| each.parametrisation().tables(each.question.model())).collect();
    assert_eq!(set.len(), solutions.len());
    set
}

fn select(question: &Question, selection: Selection, options: &Options) -> Vec<Solution> {
    Study::of(question.clone()).select(selection, options, &Budget::unlimited()).unwrap()
}

fn influences_used(network: &Network, parameters: &TableValues) -> usize {
    let used = network.tables().flat_map(|table| {
        let targets = &parameters[table.parameters.clone()];
        table.regulators.iter().filter(|each| table.neighbours(each).any(|(low, high)| targets[low] != targets[high]))
    });
    used.count()
}

#[test]
fn the_solver_lists_the_solutions_that_brute_force_finds() {
    let methods = [
        uncounted(),
        Options { stages: Stages::None, ..uncounted() },
        Options { solver: Solver::Varisat, ..uncounted() },
        Options { no_count: true, ..tuned(hasty()) },
    ];
    let telling = (0..600).filter(|&seed| {
        let mut generator = Generator::new(seed, 3 + seed as usize % 5);
        let constraints = (0..=seed % 3).map(|_| generator.constraint()).collect();
        let question = generator.question(constraints);
        let options = &methods[seed as usize / 3 % methods.len()];
        let selection = Selection { diverse: (seed % 7 == 0).then_some(seed), ..Selection::first(usize::MAX) };
        let expected = brute_force(&question);
        assert_eq!(tables(&select(&question, selection, options)), expected, "{options:?} on {}", generator.file);
        !expected.is_empty() && expected.len() < admissible(&question.model).len()
    });
    assert!(telling.count() > 50);
}

#[test]
fn both_ways_find_the_solutions_with_the_fewest_influences() {
    let mut narrowed = 0;
    for_questions(1, |analysis, question, generator| {
        let all = brute_force(question);
        let fewest = all.iter().cloned().min_set_by_key(|each| influences_used(&question.model, each));
        let selection = Selection { fewest_influences: true, ..Selection::first(usize::MAX) };
        let counted =
            question.solve(analysis.options, analysis.budget).unwrap().with_fewest_influences(analysis.budget);
        for found in [tables(&select(question, selection, &uncounted())), members(counted.unwrap().solutions())] {
            assert_eq!(found.into_iter().collect_vec(), fewest, "{}", generator.file);
        }
        narrowed += usize::from(fewest.len() < all.len());
    });
    assert!(narrowed > 20);
}

#[test]
fn the_summary_has_the_counted_roles_and_exactly_the_settled_bounds() {
    let mut with_shared = 0;
    for_questions(2, |counted, question, generator| {
        let network = question.model();
        let file = &generator.file;
        let found = counted.study.analyse(&uncounted(), counted.budget).summary().unwrap();
        let roles =
            |all: &[InfluenceRole]| all.iter().map(|each| (each.needed, each.signs.clone())).collect::<Vec<_>>();
        assert_eq!(roles(&found.influences), roles(&counted.summary().unwrap().influences), "{file}");
        let solutions = brute_force(question);
        let shared = found.shared.unwrap();
        for table in network.tables().filter(|_| !solutions.is_empty()) {
            for context in 0..table.context_count() {
                let state = network.state_in(table, context);
                let applies = |each: &&SharedReading| {
                    let whenever =
                        network.parse_state_formula(&each.whenever, &Place::new("", &each.whenever)).unwrap();
                    each.component == network[table.component].name
                        && whenever.holds(&|test| matches!(test, StateTest::Level(test) if test.holds(&state)))
                };
                let narrow = |(lowest, highest): (u8, u8), it: &SharedReading| {
                    (lowest.max(it.at_least), highest.min(it.at_most))
                };
                let said = shared.iter().filter(applies).fold((0, table.max), narrow);
                let targets = solutions.iter().map(|parameters| parameters[table.parameter(context)]);
                assert_eq!(Some(said), targets.minmax().into_option(), "{file}");
            }
        }
        with_shared += usize::from(!shared.is_empty());
    });
    assert!(with_shared > 20);
}

#[test]
fn predictions_and_conflicts_are_the_counted_ones() {
    let mut seen = Vec::new();
    for_questions(2, |counted, question, generator| {
        let file = generator.file.clone();
        let options = Options { no_count: true, ..tuned(hasty()) };
        let asked = (0..3).map(|_| generator.constraint()).collect();
        let asked = generator.question(asked);
        let analysis = counted.study.analyse(&options, counted.budget);
        let [ours, theirs] = [&analysis, counted]
            .map(|each| each.predict(&asked).unwrap().predictions.iter().map(|it| it.holds).collect_vec());
        assert_eq!(ours, theirs, "{} after {file} {:?}", generator.file, question.goal);
        assert_eq!(json!(analysis.explain().unwrap()), json!(counted.explain().unwrap()), "{file}");
        seen.extend(ours);
    });
    assert!([Holds::All, Holds::Some, Holds::None].iter().all(|holds| seen.contains(holds)));
}

#[test]
fn the_fit_is_the_counted_one() {
    for_questions(5, |counted, question, generator| {
        let selection =
            Selection { fewest_influences: question.constraints.len() == 3, ..Selection::first(usize::MAX) };
        let ours = counted.study.analyse(&uncounted(), counted.budget).fit(selection).unwrap();
        let theirs = counted.fit(selection).unwrap();
        assert_eq!((ours.cost, ours.cost_at_least), (theirs.cost, theirs.cost), "{}", generator.file);
        let Best::Listed(listed) = ours.best else { panic!("a set with no count") };
        assert_eq!(tables(&listed), members(theirs.best.set().unwrap().solutions()), "{}", generator.file);
        for solution in listed {
            let parameters = solution.parametrisation().tables(question.model());
            let broken = question.parts().filter(|(_, part)| !meets(question.model(), part, &parameters));
            assert_eq!(solution.broken, broken.map(|(id, _)| id).collect_vec());
        }
    });
}

#[test]
fn a_shard_is_listed_by_the_solver_too() {
    for_questions(1, |counted, _, generator| {
        let shard = counted.study.shard(&"2/3".parse().unwrap(), counted.budget).unwrap();
        let listed = shard.select(Selection::first(usize::MAX), &uncounted(), counted.budget).unwrap();
        let expected = members(shard.solve(counted.options, counted.budget).unwrap().solutions());
        assert_eq!(tables(&listed), expected, "{}", generator.file);
    });
}

/// `x` with the activators `r0`, `r1` and so on, which are inputs.
fn hub(regulators: usize, observable: bool, x: Value, constraints: Value) -> Question {
    let inputs = (0..regulators).map(|at| json!({"name": format!("r{at}"), "input": true}));
    let influence = |at| json!({"from": format!("r{at}"), "to": "x", "sign": "+", "observable": observable});
    let components = inputs.chain([x]).collect_vec();
    let influences = (0..regulators).map(influence).collect_vec();
    Question::new(model(json!({"components": components, "influences": influences, "constraints": constraints})))
}

#[test]
fn wide_rules_are_told_apart_by_what_they_do() {
    // All that is left open is a monotone function of r0, r1 and r2, of which there are 20.
    let others = (3..40).map(|at| format!("r{at}")).collect_vec();
    let off = others.iter().map(|name| format!("K[x | {name}=0] = 0")).join(" & ");
    let required = hub(40, false, json!({"name": "x"}), json!([{"require": off}]));
    let sketched =
        hub(40, false, json!({"name": "x", "rule": format!("{} & f(r0, r1, r2)", others.join(" & "))}), json!([]));
    for question in [required, sketched] {
        assert_eq!(select(&question, Selection::first(100), &Options::default()).len(), 20);
    }
}

#[test]
fn a_function_may_have_any_number_of_arguments() {
    let rule = format!("r0 & f({})", (1..60).map(|at| format!("r{at}")).join(", "));
    let steady = |x: u8, r0: u8| json!([{"steady": format!("x={x} & r0={r0} & r1=0")}]);
    let found = |constraints| {
        select(
            &hub(60, true, json!({"name": "x", "rule": rule}), constraints),
            Selection::first(2),
            &Options::default(),
        )
        .len()
    };
    assert_eq!([steady(1, 1), steady(1, 0)].map(found), [2, 0]);
}

#[test]
fn a_function_of_its_own_result_is_listed_once_for_each_rule() {
    let mut generator = Generator::new(0, 3);
    generator.file = json!({
        "components": [
            {"name": "a", "rule": "!b & !a"}, {"name": "b", "rule": "f(!f(!c)) | k()"}, {"name": "c"},
            {"name": "d", "rule": "!g(!d, a)"},
        ],
        "influences": [{"from": "a", "to": "c", "sign": "+", "observable": true}, {"from": "d", "to": "c", "sign": "-"}],
        "initial": {"c": "*"},
    });
    let series = json!({"reach": ["c & !b", "!d & !b", "true", "!a"], "from": {"a": "*"}});
    let question = generator.question(vec![json!({"reach": ["b", "!d"]}), series]);
    assert_eq!(tables(&select(&question, Selection::first(200), &uncounted())), brute_force(&question));
}

#[test]
fn a_search_with_no_bound_and_no_trace_comes_to_an_end() {
    // A token runs round a ring, so the chains can grow for ever, and two tokens never appear.
    let cell = |at: usize| {
        let before = format!("c{}", (at + 4) % 5);
        let own = format!("c{at}");
        let after = format!("c{}", (at + 1) % 5);
        let two_before = format!("c{}", (at + 3) % 5);
        json!({"name": own, "rule": format!("({before} & !{two_before} | {own} & ({before} | !{after})) & go")})
    };
    let components = (0..5).map(cell).chain([json!({"name": "go"})]).collect_vec();
    let question = |goal: &str| {
        let file = json!({"components": components, "initial": {"c0": 1, "go": 1}, "constraints": [{"reach": goal}]});
        Question::new(model(file))
    };
    for (goal, solutions) in [("c0 & c2 & !c1 & !c3 & !c4 & go", 0), ("c4 & !c0 & !c3 & go", 2)] {
        assert_eq!(brute_force(&question(goal)).len(), solutions);
        assert_eq!(select(&question(goal), Selection::first(5), &uncounted()).len(), solutions);
    }
}
