use std::time::Duration;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::analysis::{Holds, Predictions};
use crate::base::Budget;
use crate::engine::{Options, Tuning, Weights};
use crate::question::{Question, Weight};
use crate::study::Study;
use crate::testing::{Generator, brute_force, bundled, model, tuned};

fn drawing(weights: Weights, draws: usize) -> Options {
    Options { estimate: Some(draws), weights: Some(weights), ..Options::default() }
}

/// No admissible draw is tried, so every chain begins at a solution of the solver's.
fn by_chains(weights: Weights, draws: usize) -> Options {
    let tuning = tuned(Tuning {
        time_to_estimate: Duration::ZERO,
        time_for_chains: Duration::from_millis(30),
        ..Tuning::default()
    })
    .tuning;
    Options { tuning, ..drawing(weights, draws) }
}

fn predict(question: &Question, asked: &Value, options: &Options) -> Predictions {
    let asked =
        question.only(&[]).constraints_from_bytes("ask", json!({"constraints": asked}).to_string().as_bytes()).unwrap();
    Study::of(question.clone()).analyse(options, &Budget::unlimited()).predict(&asked).unwrap()
}

fn shares(found: &Predictions) -> Vec<f64> {
    found.predictions.iter().map(|each| each.proportion.unwrap().share).collect()
}

#[test]
fn chains_come_to_the_counted_shares_of_solutions_and_of_best_fits() {
    let mut errors = Vec::new();
    let mut covered = 0;
    for seed in 0..70 {
        let mut generator = Generator::new(seed, 4);
        let mut constraints = vec![generator.constraint(), generator.constraint()];
        if seed % 3 == 0 {
            let soft = json!({generator.formula(0, false): 1, generator.formula(1, false): 0.5});
            constraints.push(if seed % 2 == 0 {
                json!({"steady": "true", "soft": soft})
            } else {
                json!({"reach": "true", "soft": [soft]})
            });
        }
        let asked =
            json!([generator.requirement(), generator.requirement()].map(|formula| json!({"require": formula})));
        let question = generator.question(constraints);
        let question = if seed % 3 == 0 { question.best_fit(Weight(50 * (seed % 2))) } else { question };
        let exact = predict(&question, &asked, &Options::default());
        let drawn = predict(&question, &asked, &by_chains(Weights::Equal, 400));
        assert_eq!(drawn.has_solutions, exact.has_solutions, "seed {seed}");
        for (drawn, exact) in
            drawn.predictions.iter().zip(&exact.predictions).filter(|(_, exact)| exact.proportion.is_some())
        {
            assert!([Holds::Undecided, exact.holds].contains(&drawn.holds), "seed {seed}");
            let [drawn, exact] = [drawn, exact].map(|each| each.proportion.unwrap());
            errors.push((drawn.share - exact.share).abs());
            covered += usize::from((drawn.interval[0]..=drawn.interval[1]).contains(&exact.share));
        }
    }
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    assert!(
        errors.len() > 50 && mean < 0.025 && covered * 10 >= errors.len() * 9,
        "{mean}; {covered} of {}",
        errors.len()
    );
}

#[test]
fn plausible_chains_agree_with_independent_plausible_draws() {
    let question = bundled("lambda").goal("cI=2", Some(20)).unwrap();
    let asked = json!([{"steady": "cro=3"}, {"reach": "cII=1 & N=1"}, {"require": "K[cI | cI=0, cro=0, cII=0] = 2"}]);
    let independent = predict(&question, &asked, &drawing(Weights::Plausible, 1500));
    let chained = predict(&question, &asked, &by_chains(Weights::Plausible, 1500));
    assert_eq!((independent.estimate.unwrap().chains, chained.estimate.unwrap().chains), (None, Some(64)));
    for (one, other) in shares(&independent).into_iter().zip(shares(&chained)) {
        assert!((one - other).abs() < 0.06, "{one} and {other}");
    }
}

#[test]
fn the_seed_decides_the_draws_and_the_threads_do_not() {
    let question = bundled("lambda").goal("cI=2", Some(20)).unwrap();
    let asked = json!([{"steady": "cro=3"}, {"reach": "cII=1 & N=1"}]);
    for options in [drawing(Weights::Equal, 300), by_chains(Weights::Plausible, 300)] {
        let with = |seed, threads| {
            let options = &Options { seed, threads, ..options.clone() };
            let share = Study::of(question.clone()).analyse(options, &Budget::unlimited()).share().unwrap();
            (share.proportion, shares(&predict(&question, &asked, options)))
        };
        assert_eq!(with(1, 1), with(1, 2));
        assert_ne!(with(1, 1), with(2, 1));
    }
}

#[test]
fn a_counted_summary_has_the_shares_that_brute_force_gives() {
    let mut common = 0;
    for seed in 0..60 {
        let mut generator = Generator::new(seed, 4);
        let constraint = generator.constraint();
        let question = generator.question(vec![constraint]);
        let all = brute_force(&question);
        let summary = Study::of(question.clone()).analyse(&Options::default(), &Budget::unlimited()).summary().unwrap();
        assert_eq!(summary.commonest_rules.is_none(), all.is_empty());
        let share = |count: usize| count as f64 / all.len() as f64;
        let mut influences = summary.influences.iter();
        for (table, rules) in question.model.tables().zip(summary.commonest_rules.iter().flat_map(|all| all.values())) {
            let own = all.iter().map(|tables| &tables[table.parameters.clone()]).collect_vec();
            for (regulator, influence) in table.regulators.iter().zip(influences.by_ref()) {
                let used = own
                    .iter()
                    .filter(|own| table.neighbours(regulator).any(|(low, high)| own[low] != own[high]))
                    .count();
                assert!((influence.proportion.unwrap().share - share(used)).abs() < 1e-9, "seed {seed}");
            }
            let largest =
                own.iter().counts().into_values().sorted().rev().take(3).map(share).filter(|&share| share >= 0.05);
            assert_eq!(largest.clone().count(), rules.len(), "seed {seed}");
            for (rule, expected) in rules.iter().zip(largest) {
                let targets = (0..table.context_count())
                    .map(|at| rule.parsed.target(&question.model.state_in(table, at)))
                    .collect_vec();
                assert_eq!(share(own.iter().filter(|own| **own == targets).count()), expected, "seed {seed}");
                assert!((rule.proportion.share - expected).abs() < 1e-9, "seed {seed}");
                common += 1;
            }
        }
    }
    assert!(common > 100);
}

#[test]
fn a_margin_is_the_least_extra_cost_of_the_other_outcome() {
    let components = json!([{"name": "a", "input": true}, {"name": "x"}]);
    let row = |a: u8, x: u8, weight: f64| json!({"steady": format!("a={a}"), "soft": {format!("x={x}"): weight}});
    let file = json!({"components": components, "influences": [{"from": "a", "to": "x", "sign": "+"}], "constraints": [row(0, 0, 2.0), row(1, 1, 1.0), row(1, 0, 0.25)]});
    let question = Question::new(model(file)).best_fit(Weight(0));
    let asked = json!([{"steady": "a=1 & x=1"}, {"steady": "a=0 & x=1"}, {"steady": "a=0"}]);
    for options in [Options::default(), Options { no_count: true, ..Options::default() }] {
        let found = predict(&question, &asked, &options)
            .predictions
            .into_iter()
            .map(|each| (each.holds, each.margin))
            .collect_vec();
        assert_eq!(found, [(Holds::All, Some(Weight(75))), (Holds::None, Some(Weight(200))), (Holds::All, None)]);
        let summary = Study::of(question.clone()).analyse(&options, &Budget::unlimited()).summary().unwrap();
        assert_eq!((summary.influences[0].needed, summary.influences[0].margin), (Holds::All, Some(Weight(75))));
    }
}
