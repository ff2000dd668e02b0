use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::json;

use super::*;
use crate::base::{Error, Place};
use crate::engine::Options;
use crate::model::ParameterId;
use crate::question::{Model, Question};
use crate::rules::Bound;
use crate::testing::{Generator, Set, admissible, brute_force, bundled, members, model};

fn solve(question: &Question) -> Solutions {
    question.solve(&Options::default(), &Budget::unlimited()).unwrap().solutions().clone()
}

fn star(regulators: usize, influence: serde_json::Value) -> Model {
    let inputs = (0..regulators).map(|at| json!({"name": format!("r{at}"), "input": true}));
    let influences = (0..regulators).map(|at| {
        let mut influence = influence.clone();
        influence["from"] = format!("r{at}").into();
        influence["to"] = "hub".into();
        influence
    });
    model(
        json!({"components": inputs.chain([json!({"name": "hub"})]).collect_vec(), "influences": influences.collect_vec()}),
    )
}

#[test]
fn the_bounds_are_the_tightest_and_closing_them_loses_nothing() {
    for seed in 0..400 {
        let mut generator = Generator::new(seed, 4);
        let requirements = (0..seed % 3).map(|_| json!({"require": generator.requirement()})).collect();
        let question = generator.question(requirements);
        let set = solve(&question);
        let expected = brute_force(&question);
        assert_eq!(members(&set), expected, "{}", generator.file);
        if expected.is_empty() {
            continue;
        }
        let bounds = set.bounds(&Budget::unlimited()).unwrap();
        for at in 0..question.model.parameter_count() {
            let range = expected.iter().map(|parameters| parameters[at]).minmax().into_option();
            assert_eq!(Some((bounds.lower[at], bounds.upper[at])), range, "{}", generator.file);
        }
        let mut closed = bounds.clone();
        assert!(question.model.tables().all(|table| closed.close(table)));
        assert_eq!(closed, bounds, "{}", generator.file);
    }
}

#[test]
fn closing_follows_signs_and_forces_the_last_observable_pair() {
    let model = star(2, json!({"sign": "+", "observable": true}));
    let table = model.tables().next().unwrap();
    let mut bounds = Bounds::widest(&model);
    bounds.narrow(Bound::new(ParameterId::new(1), 1, true));
    assert!(bounds.close(table));
    assert_eq!(bounds, Bounds::exactly(&[0, 1, 1, 1]));
    bounds = Bounds::exactly(&[0, 1, 0, 1]);
    assert!(!bounds.close(table));
}

#[test]
fn large_tables_are_counted_without_a_diagram() {
    let count = |regulators, influence| solve(&Question::new(star(regulators, influence))).count(&Budget::unlimited());
    // The monotone functions that depend on all of their variables: OEIS A006126.
    for (regulators, expected) in [(4, "114"), (5, "6894"), (6, "7785062"), (7, "2414627396434")] {
        assert_eq!(count(regulators, json!({"sign": "-", "observable": true})).unwrap().to_string(), expected);
    }
    assert_eq!(count(12, json!({})).unwrap(), BigUint::from(2u8).pow(4096));
    assert!(
        matches!(count(10, json!({"sign": "+"})), Err(Error::OutOfReach(reason)) if reason.contains("`hub` has 10 regulators"))
    );
}

#[test]
fn solutions_are_listed_where_they_cannot_be_counted() {
    let question = Question::new(star(10, json!({"sign": "+", "observable": true}))).goal("hub", Some(1)).unwrap();
    let question = question.start_from("r0=1").unwrap().require("K[hub | r0=0, r1=0] = 0").unwrap();
    let first = crate::Study::new(question, &Budget::unlimited())
        .unwrap()
        .first_solutions(5, &Options::default(), &Budget::unlimited())
        .unwrap();
    assert_eq!(first.into_iter().map(|solution| solution.parameters).unique().count(), 5);
}

#[test]
fn set_operations_agree_with_those_on_members() {
    for seed in 0..200 {
        let mut generator = Generator::new(seed, 4);
        let budget = Budget::unlimited();
        let model = generator.model();
        let all = Solutions::admissible(&model.network, &budget).unwrap();
        let [a, b] = [(); 2].map(|()| {
            let formula = model.parse_parameter_formula(&generator.requirement(), &Place::named("test")).unwrap();
            all.such_that(&Bound::formula(&model, &formula), &budget).unwrap()
        });
        assert_eq!(members(&all), admissible(&model));
        assert_eq!(members(&a.or(&b, &budget).unwrap()), &members(&a) | &members(&b));
        assert_eq!(members(&a.minus(&b, &budget).unwrap()), &members(&a) - &members(&b));
    }
}

#[test]
fn samples_of_a_lopsided_set_are_uniform_and_depend_on_the_set_alone() {
    let lopsided =
        "K[cro]<=1 & K[cII | cI=0, cro=0]=1 & K[cI | cI=2]<=1 & (K[cI | cro=1]=0 | K[cI | cII=1]=1 & K[N | cI=1]=0)";
    let question = bundled("lambda").require(lopsided).unwrap();
    let budget = Budget::unlimited();
    let set = solve(&question);
    let draws = |set: &Solutions, count| {
        let mut sampler = Sampler::new(set, 7, &budget).unwrap();
        (0..count).map(|_| sampler.draw().unwrap()).collect_vec()
    };
    let all = members(&set);
    let per_member = 200;
    let counts: BTreeMap<_, _> = draws(&set, all.len() * per_member).into_iter().counts().into_iter().collect();
    assert_eq!(counts.keys().cloned().collect::<Set>(), all);
    let chi_squared: f64 =
        counts.values().map(|&count| (count.abs_diff(per_member).pow(2) as f64) / per_member as f64).sum();
    let freedom = (all.len() - 1) as f64;
    assert!(
        all.len() > 20 && (chi_squared - freedom).abs() < 3.0 * (2.0 * freedom).sqrt(),
        "{chi_squared} on {freedom}"
    );

    let sparse = solve(&bundled("lambda").require("K[cII | cI=0, cro=0]=1").unwrap());
    assert_eq!(draws(&sparse, 100), draws(&sparse.involving(question.model.ids(), &budget).unwrap(), 100));
}
