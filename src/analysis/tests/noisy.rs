//! Fits with soft formulas, held against brute force.

use std::collections::BTreeMap;
use std::time::Duration;

use itertools::Itertools;
use rand::RngExt;
use serde_json::{Map, Value, json};

use crate::analysis::{Best, Holds};
use crate::base::Budget;
use crate::engine::{Annealer, Options, Tuning};
use crate::format::ModelFormat;
use crate::model::Component;
use crate::question::{Constraint, Kind, Model, Question, Steady, Weight};
use crate::reduction::Stages;
use crate::semantics::{Explored, Parametrisation, TableValues, holds_by_search};
use crate::study::{Selection, Study};
use crate::testing::{Generator, Set, admissible, brute_force, hasty, meets, members, tuned};

fn soft(generator: &mut Generator, most: usize) -> Map<String, Value> {
    let count = generator.rng.random_range(1..=most);
    (0..count)
        .map(|at| (generator.formula(at / 2, true), json!(f64::from(generator.rng.random_range(1..=8)) / 4.0)))
        .collect()
}

fn noisy_question(seed: u64) -> (Question, Value) {
    let mut generator = Generator::new(seed, 3 + seed as usize % 3);
    if seed % 5 == 4 {
        generator.file["update"] = "synchronous".into();
    }
    let mut constraint = |at: u64| match (seed / 3 + at) % 4 {
        0 => generator.constraint(),
        1 => {
            let mut series = generator.search("reach");
            let waypoints = series["reach"].as_array().unwrap().len().min(2);
            series["reach"] = json!(["true", "true"][..waypoints]);
            series["soft"] = (0..waypoints).map(|_| soft(&mut generator, 2)).collect();
            if seed % 10 == 4 {
                series["steps"] = json!([[1, 2], [3, 3]][..waypoints]);
            }
            let given = series["from"].as_object().into_iter().flatten().find(|(_, level)| level.is_number());
            if let Some((name, _)) = given.filter(|_| series.get("fix").is_none()) {
                series["soft_from"] = json!({name: 0.75});
            }
            series
        }
        _ => json!({"steady": "true", "soft": soft(&mut generator, 4)}),
    };
    let constraints = (0..2 + seed % 2).map(&mut constraint).collect();
    (generator.question(constraints), generator.file)
}

/// The least that a parametrisation pays for a constraint, with the soft formula at `kept` required.
fn least_cost(model: &Model, part: &Constraint, parameters: &[u8], kept: Option<usize>) -> Option<u64> {
    if part.soft.is_empty() {
        return Some(if meets(model, part, parameters) { 0 } else { part.weight.0 });
    }
    let is_enough = |lost: &Vec<usize>| {
        let query = part.query_in_fit(model).requiring(model, |at| !lost.contains(&at));
        holds_by_search(model, Parametrisation::Tables(parameters), &[query], usize::MAX) == Explored::Done(true)
    };
    let cost = |lost: &Vec<usize>| lost.iter().map(|&at| part.soft[at].weight.0).sum();
    (0..part.soft.len())
        .filter(|&at| Some(at) != kept)
        .powerset()
        .sorted_by_key(cost)
        .find(is_enough)
        .as_ref()
        .map(cost)
}

/// The cost of each admissible parametrisation that has one; `kept` is a constraint's number and one of its formulas.
fn costs(question: &Question, kept: Option<(usize, usize)>) -> BTreeMap<TableValues, u64> {
    let cost = |parameters: &[u8]| {
        let of = |(number, part): (&usize, _)| {
            least_cost(&question.model, part, parameters, kept.filter(|it| it.0 == *number).map(|it| it.1))
        };
        question.constraints.iter().map(of).sum::<Option<u64>>()
    };
    admissible(&question.model)
        .into_iter()
        .filter_map(|parameters| cost(&parameters).map(|cost| (parameters, cost)))
        .collect()
}

#[test]
fn the_best_fits_and_what_they_overrule_are_those_of_brute_force() {
    let budget = &Budget::unlimited();
    let mut telling = [0; 2];
    for seed in 0..250 {
        let (question, file) = noisy_question(seed);
        let slack = Weight([0, 0, 25, 110][seed as usize % 4]);
        let all = costs(&question, None);
        let question = question.best_fit(slack);
        let least = all.values().min().copied();
        let expected: Set =
            all.iter().filter(|(_, cost)| **cost <= least.unwrap() + slack.0).map(|(it, _)| it.clone()).collect();
        let stages = if seed % 5 == 0 { Stages::None } else { Stages::Both };
        for no_count in [false, true] {
            let study = Study::of(question.clone());
            let tuning = if seed % 3 == 0 { hasty() } else { Tuning::default() };
            let options = &Options { no_count, stages, ..tuned(tuning) };
            let fit = study.analyse(options, budget).fit(Selection::first(usize::MAX)).unwrap();
            assert_eq!((fit.cost, fit.cost_at_least), (least.map(Weight), least.map(Weight)), "{file}");
            let listed = match fit.best {
                Best::Set(set) => {
                    assert_eq!(members(study.solve(options, budget).unwrap().solutions()), expected, "{file}");
                    set.list(budget).unwrap().map(Result::unwrap).collect()
                }
                Best::Listed(listed) => listed,
            };
            let tables = listed.iter().map(|each| each.parametrisation().tables(&question.model)).collect_vec();
            assert!(tables.iter().sorted().eq(&expected), "{file}");
            assert!(
                listed
                    .iter()
                    .zip(&tables)
                    .all(|(each, tables)| (all[tables]..=least.unwrap() + slack.0).contains(&each.cost().0)),
                "{file}"
            );
            for each in &fit.overruled {
                let number = question.ids().position(|id| id == each.constraint).unwrap();
                let can_hold = costs(&question, Some((number, each.position)))
                    .values()
                    .any(|&cost| cost <= least.unwrap() + slack.0);
                assert_eq!(each.by, if can_hold { Holds::Some } else { Holds::All }, "{file}");
                telling[usize::from(can_hold)] += 1;
            }
        }
    }
    assert!(telling.iter().all(|&count| count > 30), "{telling:?}");
}

#[test]
fn outside_a_fit_soft_formulas_are_required_and_they_are_written_back() {
    for seed in 0..150 {
        let (question, file) = noisy_question(seed);
        let free: Set = costs(&question, None).into_iter().filter(|(_, cost)| *cost == 0).map(|(it, _)| it).collect();
        assert_eq!(
            members(question.solve(&Options::default(), &Budget::unlimited()).unwrap().solutions()),
            free,
            "{file}"
        );
        let again =
            Question::new(Model::from_json("m", &question.model.write(ModelFormat::Json).unwrap().text).unwrap());
        assert_eq!((brute_force(&again), costs(&again, None)), (free, costs(&question, None)), "{file}");
    }
}

#[test]
fn local_search_gives_states_that_some_rules_keep_steady_and_mostly_the_best() {
    let mut found = 0;
    let mut best = 0;
    for seed in 0..150 {
        let mut generator = Generator::new(seed, 4);
        for each in generator.file["influences"].as_array_mut().unwrap().iter_mut() {
            each["observable"] = false.into();
        }
        let model = generator.model();
        let mut state = |_| {
            let cell = |it: &Component| {
                (
                    format!("{}={}", it.name, generator.rng.random_range(0..=it.max)),
                    json!(generator.rng.random_range(1..9)),
                )
            };
            json!({"steady": "true", "soft": model.components.iter().map(cell).collect::<Map<_, _>>()})
        };
        let states = (0..3).map(&mut state).collect();
        let question = generator.question(states).best_fit(Weight(0));
        let searches =
            question.queries().into_iter().filter_map(|(id, query)| Some((id, query.search()?))).collect_vec();
        let annealer = Annealer::new(&question.model, searches.iter().map(|(id, search)| (*id, search)))
            .filter(|_| model.components.iter().all(|it| it.sketch.is_none()));
        let Some(mut annealer) = annealer else { continue };
        let runs = (0..6).map(|_| annealer.search(Duration::from_secs(3600), &Budget::unlimited()).unwrap());
        let Some(searches) = runs.flatten().last() else { continue };
        let mut pinned = question.clone();
        for (id, search) in searches {
            let position = question.ids().position(|other| other == id).unwrap();
            let levels = model.ids().filter_map(|id| Some((id, search.scenario.start[id]?)));
            pinned.constraints.get_mut(&position).unwrap().kind = Kind::Steady(Steady(
                model
                    .parse_state_formula(
                        &["true".into(), model.print_levels(&levels.collect_vec())].join(", "),
                        &model.place,
                    )
                    .unwrap(),
            ));
        }
        let [own, least] = [&pinned, &question].map(|question| costs(question, None).into_values().min());
        assert!(own.is_some(), "{}", generator.file);
        found += 1;
        best += usize::from(own == least);
    }
    assert!(found > 50 && 10 * best >= 9 * found, "{best} of {found}");
}
