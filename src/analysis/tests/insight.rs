use itertools::Itertools;
use num_bigint::BigUint;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::analysis::{Analysis, Count, Design, Mark, Outcome, Remedy};
use crate::base::Budget;
use crate::engine::Options;
use crate::question::{Constraint, ConstraintId, Question};
use crate::sets::{Role, Sampler};
use crate::study::{Selection, Study};
use crate::testing::{Generator, admissible, brute_force, bundled, meets, members};

/// Runs `check` on random questions with up to `most` weighted constraints, half of them with a goal.
pub(super) fn for_questions(most: u64, mut check: impl FnMut(&Analysis<'_>, &Question, &mut Generator)) {
    for seed in 0..250 {
        let mut generator = Generator::new(seed, 4);
        let weighted = |_| {
            let mut constraint = generator.constraint();
            constraint["weight"] = generator.rng.random_range(1..4).into();
            constraint
        };
        let constraints = (0..seed / 2 % (most + 1)).map(weighted).collect();
        let mut question = generator.question(constraints);
        if seed % 2 == 0 {
            question = question.goal(&generator.formula(1, false), Some(seed as usize % 3)).unwrap();
        }
        check(
            &Study::of(question.clone()).analyse(&Options::default(), &Budget::unlimited()),
            &question,
            &mut generator,
        );
    }
}

/// The constraint that an outcome says to add.
fn constraint_of(outcome: &Outcome, question: &Question) -> Constraint {
    let file = format!(r#"{{"constraints": [{}]}}"#, outcome.constraint);
    question.only(&[]).constraints_from_bytes("outcome", file.as_bytes()).unwrap().constraints.remove(&0).unwrap()
}

#[test]
fn the_summary_counts_as_brute_force_does() {
    for_questions(1, |analysis, question, generator| {
        let expected = brute_force(question);
        let budget = analysis.budget;
        let profiles = question.solve(analysis.options, budget).unwrap().solutions().profiles(budget).unwrap();
        assert_eq!(profiles.len(), question.model.tables().count());
        for (table, profile) in question.model.tables().zip(profiles) {
            let tables = expected.iter().map(|parameters| &parameters[table.parameters.clone()]).collect_vec();
            assert_eq!(profile.rules, tables.iter().unique().count().into(), "{}", generator.file);
            let having = |context: usize, level| {
                BigUint::from(tables.iter().filter(|targets| targets[context] == level).count())
            };
            let levels = (0..table.context_count())
                .map(|context| (0..=table.max).map(|level| having(context, level)).collect_vec());
            assert_eq!(profile.levels, levels.collect_vec(), "{}", generator.file);
            for (regulator, role) in table.regulators.iter().zip(profile.roles) {
                let some = |targets: &[u8], order| {
                    table.neighbours(regulator).any(|(low, high)| targets[high].cmp(&targets[low]) == order)
                };
                let seen = |raises, lowers| {
                    tables.iter().any(|each| (some(each, 1.cmp(&0)), some(each, 0.cmp(&1))) == (raises, lowers))
                };
                let expected = Role {
                    idle: seen(false, false),
                    activates: seen(true, false),
                    represses: seen(false, true),
                    both_ways: seen(true, true),
                };
                assert_eq!(role, expected, "{}", generator.file);
            }
        }
    });
}

#[test]
fn a_conflict_is_minimal_and_the_remedies_are_those_that_help() {
    let mut joint = 0;
    let mut bounds = 0;
    let mut marks = 0;
    for_questions(3, |analysis, question, generator| {
        let found = analysis.explain().unwrap();
        let file = &generator.file;
        let possible = |question: &Question| !brute_force(question).is_empty();
        assert_eq!(found.conflict.is_none(), possible(question), "{file}");
        let Some(conflict) = found.conflict else { return };
        assert!(!possible(&question.only(&conflict)), "{file}");
        assert!(
            conflict
                .iter()
                .copied()
                .combinations(conflict.len().saturating_sub(1))
                .all(|rest| conflict.is_empty() || possible(&question.only(&rest))),
            "{file}"
        );
        for remedy in &found.remedies {
            let Remedy::Bound { constraints: parts, bound: least } = remedy else { continue };
            assert_eq!(
                [least - 1, *least].map(|new| possible(&question.with_bound(parts, |old| Some(old.max(new))))),
                [false, true],
                "{file}"
            );
            bounds += 1;
        }
        let network = question.model();
        for ((at, influence), drop) in
            network.influences.iter().enumerate().cartesian_product([Mark::Sign, Mark::Observable])
        {
            let relaxed = question.with_network(network.relaxed([(at, drop == Mark::Sign)]));
            let [from, to] = [influence.from, influence.to].map(|id| network[id].name.clone());
            let listed = found.remedies.contains(&Remedy::Drop { drop, from, to });
            assert_eq!(listed, possible(&relaxed), "{file}");
            marks += usize::from(listed);
        }
        joint += usize::from(conflict.len() > 1);
    });
    assert!(joint > 0 && bounds > 0 && marks > 0, "{joint} {bounds} {marks}");
}

#[test]
fn the_fit_has_the_least_cost_and_all_that_have_it() {
    for_questions(5, |analysis, question, generator| {
        let model = question.model();
        let fit = analysis.fit(Selection::default()).unwrap();
        let broken = |parameters: &[u8]| {
            let failing = question.constraints.iter().filter(|(_, each)| !meets(model, each, parameters));
            failing.map(|(&number, _)| ConstraintId::Number(number)).collect_vec()
        };
        let cost = |parameters: &Vec<u8>| {
            broken(parameters).iter().map(|&id| question.part(id).unwrap().weight.0).sum::<u64>()
        };
        let best = admissible(model)
            .into_iter()
            .filter(|each| question.goal.iter().all(|goal| meets(model, goal, each)))
            .min_set_by_key(cost);
        assert_eq!(fit.cost.map(|cost| cost.0), best.first().map(cost), "{}", generator.file);
        assert_eq!(members(fit.best.set().unwrap().solutions()).into_iter().collect_vec(), best);
        let patterns = best
            .iter()
            .map(|each| broken(each))
            .counts()
            .into_iter()
            .map(|(broken, count)| (broken, Some(Count(count.into()))));
        let listed = fit.broken.iter().map(|each| (each.constraints.clone(), each.count.clone()));
        assert_eq!(listed.sorted().collect_vec(), patterns.sorted().collect_vec());
        assert!(
            fit.best
                .set()
                .unwrap()
                .list(&Budget::unlimited())
                .unwrap()
                .take(5)
                .map(Result::unwrap)
                .all(|each| each.broken == broken(&each.parameters.unwrap()))
        );
    });
}

#[test]
fn predictions_and_the_shares_of_suggestions_are_those_of_brute_force() {
    let mut suggested = 0;
    for_questions(1, |analysis, question, generator| {
        let model = question.model();
        let expected = brute_force(question);
        let meeting =
            |constraint: &_| Some(Count(expected.iter().filter(|each| meets(model, constraint, each)).count().into()));
        let further = vec![generator.constraint(), generator.constraint()];
        let further = generator.question(further);
        let predicted =
            analysis.predict(&further).unwrap().predictions.into_iter().map(|each| each.count).collect_vec();
        assert_eq!(predicted, further.constraints.values().map(meeting).collect_vec(), "{}", generator.file);
        let ranked = analysis.suggest(&Design { bound: Some(3), ..Design::default() }, usize::MAX).unwrap().suggestions;
        assert!(
            ranked
                .iter()
                .flat_map(|each| &each.outcomes)
                .all(|outcome| outcome.count == meeting(&constraint_of(outcome, question)))
        );
        assert!(ranked.windows(2).all(|pair| pair[0].bits >= pair[1].bits - 1e-12 && pair[0].bits <= 1.0));
        suggested += ranked.len();
    });
    assert!(suggested > 200);
}

/// The means that this prints stand in `docs/reference/performance.md`.
#[test]
fn suggested_experiments_shrink_the_set_faster_than_random_ones() {
    const SEEDS: u64 = 20;
    let question = bundled("lambda");
    let options = Options::default();
    let budget = Budget::unlimited();
    let design = Design { bound: Some(20), ..Design::default() };
    let model = question.model();
    let admissible = question.solve(&options, &budget).unwrap();
    let mean_left = |follow_advice: bool| {
        let mut bits = [0.0; 4];
        for seed in 0..SEEDS {
            let mut answer = admissible.clone();
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let hidden = Sampler::new(answer.solutions(), seed, &budget).unwrap().draw().unwrap();
            for round in &mut bits {
                let ranked =
                    answer.study().analyse(&options, &budget).suggest(&design, usize::MAX).unwrap().suggestions;
                if let Some(experiment) = if follow_advice { ranked.first() } else { ranked.choose(&mut rng) } {
                    let outcomes = experiment.outcomes.iter().map(|outcome| constraint_of(outcome, &question));
                    let mut seen = question.only(&[]);
                    seen.add(outcomes.filter(|outcome| meets(model, outcome, &hidden)).exactly_one().ok().unwrap());
                    answer = answer.study().and(&seen).unwrap().solve(&options, &budget).unwrap();
                }
                let set = answer.solutions();
                assert!(set.contains(&hidden));
                *round +=
                    f64::from(u32::try_from(set.count(&Budget::unlimited()).unwrap()).unwrap()).log2() / SEEDS as f64;
            }
        }
        bits.map(|bits| bits.exp2().round())
    };
    let suggested = mean_left(true);
    let random = mean_left(false);
    println!("solutions left: suggested {suggested:?}, random {random:?}");
    assert!(suggested.iter().zip(random).all(|(&suggested, random)| suggested < random));
}
