use itertools::Itertools;
use serde_json::json;

use super::lattice::Grid;
use super::rule::Drawn;
use super::*;
use crate::base::Budget;
use crate::engine::{Options, Setting, Tuning, Weights};
use crate::model::Network;
use crate::question::Question;
use crate::reduction::CoverSets;
use crate::semantics::{Explored, Parametrisation, TableValues, holds_by_search};
use crate::sets::Solutions;
use crate::testing::{Generator, admissible, hasty, model, tuned};

fn with_setting<T>(network: &Network, options: &Options, work: impl FnOnce(Setting<'_>) -> T) -> T {
    work(Setting { network, options, covers: &CoverSets::default(), budget: &Budget::unlimited() })
}

fn drawn_tables(network: &Network, weights: Weights, draws: usize) -> Vec<TableValues> {
    with_setting(network, &Options::default(), |setting| {
        let prior = Prior::new(setting, weights, draws).unwrap();
        let draw = |number| {
            let rules = prior.draw(&mut random_stream(0, Purpose::Draw, number), setting.budget).unwrap();
            Parametrisation::Drawn(&Drawn { network, rules: &rules }).tables(network)
        };
        (0..draws).map(draw).collect()
    })
}

/// A monotone table of one more regulator is a pair of tables of which the first is nowhere above the second. So the
/// chance of such a pair is a quotient of Dedekind numbers, and a chain that had not mixed would miss it.
#[test]
fn the_heat_bath_draws_monotone_tables_as_often_as_dedekinds_numbers_say() {
    let dedekind = [7_828_354.0, 2_414_682_040_998.0, 5.613_043_722_868_756e22, 2.863_865_776_682_984e41f64];
    for (regulators, tolerance) in [(6, 0.03), (7, 0.05), (8, 0.15)] {
        let grid = Grid { ordered: [vec![1], vec![2; regulators]].concat(), free: Vec::new() };
        let pool = grid
            .pool(40_000 * grid.cells() / 512, &mut random_stream(0, Purpose::Pool, 0), &Budget::unlimited())
            .unwrap();
        let tables = pool.words.chunks(pool.words_each).collect_vec();
        let is_below = |one: &[u64], other: &[u64]| one.iter().zip(other).all(|(one, other)| one & !other == 0);
        let pairs = tables.chunks(200).flat_map(|batch| batch.iter().array_combinations());
        let below =
            pairs.map(|[one, other]| u8::from(is_below(one, other)) + u8::from(is_below(other, one))).collect_vec();
        let share = below.iter().map(|&count| f64::from(count)).sum::<f64>() / (2 * below.len()) as f64;
        let exact = dedekind[regulators - 5] / dedekind[regulators - 6].powi(2);
        assert!((share / exact - 1.0).abs() < tolerance, "{regulators} regulators: {share}, and exactly {exact}");
    }
}

#[test]
fn each_target_of_a_table_from_the_heat_bath_is_as_likely_as_counting_says() {
    let shapes = [(1, 1, "+-+-+?"), (2, 2, "+-+"), (3, 1, "+-?+"), (6, 6, "+")];
    for (max, regulator_max, signs) in shapes {
        let mut components = vec![json!({"name": "x", "max": max})];
        let mut influences = Vec::new();
        for (at, sign) in signs.chars().enumerate() {
            components.push(json!({"name": format!("r{at}"), "input": true, "max": regulator_max}));
            influences.push(json!({"from": format!("r{at}"), "to": "x"}));
            if sign != '?' {
                influences[at]["sign"] = json!(sign);
            }
        }
        let model = model(json!({"components": components, "influences": influences}));
        let budget = &Budget::unlimited();
        let profile = Solutions::admissible(&model.network, budget).unwrap().profiles(budget).unwrap().remove(0);
        let tables = drawn_tables(&model, Weights::Equal, 4000);
        for (context, counts) in profile.levels.iter().enumerate() {
            for (level, count) in counts.iter().enumerate() {
                let exact = u32::try_from(count * 10_000u32 / &profile.rules).map(f64::from).unwrap() / 1e4;
                let share = tables.iter().filter(|table| usize::from(table[context]) == level).count() as f64 / 4000.0;
                assert!((share - exact).abs() < 0.035, "{signs}, context {context}: {share}, and exactly {exact}");
            }
        }
    }
}

#[test]
fn draws_are_admissible_and_with_equal_weights_uniform() {
    let mut tried = 0;
    for seed in 0..60 {
        let mut generator = Generator::new(seed, 4);
        for (key, every) in [("max_regulators", 5), ("min_regulators", 7)] {
            if seed % every == 0 {
                generator.file["components"][0][key] = json!(1);
            }
        }
        let model = generator.model();
        let all = admissible(&model);
        if all.is_empty() {
            continue;
        }
        tried += 1;
        assert!(
            drawn_tables(&model, Weights::Plausible, 200).iter().all(|tables| all.contains(tables)),
            "{}",
            generator.file
        );
        let counts = drawn_tables(&model, Weights::Equal, 20 * all.len()).into_iter().counts();
        assert!(counts.keys().sorted().eq(&all), "{}", generator.file);
        let chi_squared: f64 = counts.values().map(|&count| (count as f64 - 20.0).powi(2) / 20.0).sum();
        assert!(chi_squared < all.len() as f64 + 5.0 * (2.0 * all.len() as f64).sqrt(), "{}", generator.file);
    }
    assert!(tried > 40);
}

#[test]
fn plausible_weights_leave_every_rule_a_chance_and_follow_the_confidence() {
    let influences = json!([{"from": "a", "to": "x", "confidence": 0.1}, {"from": "b", "to": "x", "confidence": 0.9}]);
    let components = json!([{"name": "a", "input": true}, {"name": "b", "input": true}, {"name": "x"}]);
    let tables =
        drawn_tables(&model(json!({"components": components, "influences": influences})), Weights::Plausible, 20_000);
    assert_eq!(tables.iter().unique().count(), 16);
    let uses_a = tables.iter().filter(|table| table[..2] != table[2..]).count();
    let uses_b = tables.iter().filter(|table| table[0] != table[1] || table[2] != table[3]).count();
    assert!((2000..3200).contains(&uses_a) && (17_500..18_500).contains(&uses_b), "{uses_a}, {uses_b}");
}

fn random_question(seed: u64) -> Question {
    let mut generator = Generator::new(seed, 7);
    if seed.is_multiple_of(4) {
        generator.file["update"] = json!("synchronous");
    }
    let named = seed.is_multiple_of(5);
    if named {
        generator.file["states"] = json!({"S": generator.formula(1, true), "T": generator.formula(0, false)});
    }
    let constraint = if named || seed.is_multiple_of(3) { generator.long_run(named) } else { generator.constraint() };
    generator.question(vec![constraint])
}

#[test]
fn a_draw_is_judged_as_plain_search_judges_it() {
    let engines_at_once = tuned(Tuning { states_of_draw: 0, ..hasty() });
    let mut verdicts = Vec::new();
    for seed in 0..400 {
        let question = random_question(seed);
        let network = &*question.model.network;
        if admissible(&question.model).is_empty() || seed.is_multiple_of(5) && network.components.len() > 4 {
            continue;
        }
        let queries = question.queries().into_values().collect_vec();
        let options = if seed % 7 == 0 { &engines_at_once } else { &Options::default() };
        with_setting(network, options, |setting| {
            let prior = Prior::new(setting, [Weights::Equal, Weights::Plausible][seed as usize % 2], 8).unwrap();
            let judge = Judge::new(&question, 0);
            for number in 0..8 {
                let rules = prior.draw(&mut random_stream(seed, Purpose::Draw, number), setting.budget).unwrap();
                let tables = Parametrisation::Drawn(&Drawn { network, rules: &rules }).tables(network);
                let verdict = judge.judge(rules, setting).unwrap().verdict();
                let expected = holds_by_search(network, Parametrisation::Tables(&tables), &queries, usize::MAX);
                assert!(verdict.is_none_or(|holds| Explored::Done(holds) == expected), "seed {seed}, draw {number}");
                verdicts.push(verdict);
            }
        });
    }
    let counts = verdicts.into_iter().counts();
    assert!(
        counts[&Some(true)] > 500 && counts[&Some(false)] > 500 && counts.get(&None).is_none_or(|&open| open < 20),
        "{counts:?}"
    );
}
