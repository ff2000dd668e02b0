use itertools::Itertools;

use super::{progress, solve_with};
use crate::base::{Budget, Result, Stop};
use crate::engine::symbolic::Exact;
use crate::engine::{Engine, Found, Options, Setting, TraceEngine, Tuning};
use crate::model::ParameterId;
use crate::question::{Question, Search};
use crate::rules::Bound;
use crate::sets::Solutions;
use crate::study::{Answer, Study};
use crate::testing::{Generator, Set, admissible, brute_force, bundled, members, metered, tuned};

fn study(question: &Question) -> Study {
    Study::new(question.clone(), &Budget::unlimited()).unwrap()
}

pub(super) fn solved(study: &Study) -> Answer {
    study.solve(&Options::default(), &Budget::unlimited()).unwrap()
}

pub(super) fn shard(study: &Study, name: &str) -> Study {
    study.shard(&name.parse().unwrap(), &Budget::unlimited()).unwrap()
}

pub(super) fn reloaded(answer: &Answer) -> Answer {
    Answer::from_bytes("saved", &answer.to_bytes().unwrap(), &Budget::unlimited()).unwrap()
}

fn random_question(generator: &mut Generator, constraints: u64) -> Question {
    let constraints = (0..constraints).map(|_| generator.constraint()).collect();
    generator.question(constraints)
}

#[test]
fn for_any_number_the_shards_are_disjoint_add_up_and_merge_to_the_whole() {
    let spread = (0..200).filter(|&seed| {
        let mut generator = Generator::new(seed, 4);
        let budget = Budget::unlimited();
        let question = random_question(&mut generator, seed % 3);
        let whole = study(&question);
        let parts = [1, 2, 3, 4, 5, 7, 8, 13, 30][seed as usize / 3 % 9];
        let mut shards = (1..=parts).map(|number| shard(&whole, &format!("{number}/{parts}"))).collect_vec();
        if seed % 2 == 0 {
            // Split again, from the saved shard and from the question.
            let first = reloaded(&shards.remove(0).paused()).study;
            shards.extend([(&first, 1), (&whole, 2)].map(|(from, half)| shard(from, &format!("1/{parts}:{half}/2"))));
        }
        let regions = shards.iter().flat_map(|each| members(progress(each).whole())).sorted().collect_vec();
        assert_eq!(regions, admissible(&question.model).into_iter().collect_vec(), "{}", generator.file);

        let answers = shards.iter().map(|each| reloaded(&solved(each))).collect_vec();
        let expected = brute_force(&question);
        let listed = answers.iter().flat_map(|each| members(each.solutions())).sorted().collect_vec();
        assert_eq!(listed, expected.iter().cloned().collect_vec(), "{}", generator.file);
        let first =
            shards.iter().map(|each| each.first_solutions(usize::MAX, &Options::default(), &budget).unwrap().len());
        assert_eq!(first.sum::<usize>(), expected.len());
        let merged = Answer::merge(&answers, &budget).unwrap();
        assert_eq!((members(merged.solutions()), merged.stopped(), merged.study.scope()), (expected, None, None));
        answers.iter().filter(|each| !each.solutions().is_empty()).count() > 2
    });
    assert!(spread.count() > 50);
}

#[test]
fn a_merge_names_what_is_missing_repeated_or_foreign() {
    let whole = study(&bundled("lambda").goal("cI=2", Some(20)).unwrap());
    let of = |study: &Study, names: &str| names.split(' ').map(|name| solved(&shard(study, name))).collect_vec();
    let fault = |shards: Vec<Answer>| Answer::merge(&shards, &Budget::unlimited()).err().unwrap().to_string();
    for (names, expected) in [
        ("1/3 3/3", "shard 2/3 is missing"),
        ("2/4", "shards 1/4, 3/4, 4/4 are missing"),
        ("1/4000000000", "and more are missing"),
        ("1/2 2/2:1/2", "shard 2/2:2/2 is missing"),
        ("1/2 2/2 1/2", "shard 1/2 is given twice"),
        ("1/2 2/2 2/2:1/2", "as a part of 2/2"),
        ("1/2 2/3 3/3", "of another split"),
    ] {
        assert!(fault(of(&whole, names)).contains(expected), "{names}");
    }
    let other = study(&bundled("lambda").goal("cI=2", Some(19)).unwrap());
    assert!(fault([of(&whole, "1/2"), of(&other, "2/2")].concat()).contains("another question"));
    assert!(fault([of(&whole, "1/2"), of(&study(&bundled("cortex")), "2/2")].concat()).contains("another model"));
    assert!(fault(vec![solved(&whole)]).contains("not made with `shard`"));

    let mut shards = of(&whole, "1/2 2/2");
    let first_half = progress(&shards[0].study).whole().clone();
    shards[1].study.progress.get_mut().unwrap().scope.as_mut().unwrap().set = first_half;
    assert!(fault(shards).contains("do not fit together"));
}

/// Finds the traces of one half of the candidates, and says that it was stopped.
pub(super) struct Halfway;

impl TraceEngine for Halfway {
    fn with_trace(&self, setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<Found> {
        let model = setting.network;
        let bounds = within.bounds(setting.budget)?;
        let Some(open) =
            (0..model.parameter_count()).map(ParameterId::new).find(|&at| bounds.lower[at] < bounds.upper[at])
        else {
            return Exact.with_trace(setting, search, within);
        };
        let half =
            within.inside(&[Bound::new(open, bounds.upper[open], true)].into_iter().collect(), setting.budget)?;
        Ok(Found { stopped: Some(Stop::Timeout), ..Exact.with_trace(setting, search, &half)? })
    }
}

#[test]
fn a_partial_set_stays_partial_and_can_be_resumed_split_and_merged() {
    let resumed_inside_a_search = (0..300).filter(|&seed| {
        let mut generator = Generator::new(seed, 4);
        let options = Options::default();
        let budget = Budget::unlimited();
        let question = random_question(&mut generator, 1 + seed % 2);
        let expected = brute_force(&question);
        let mut answer = study(&question).paused();
        for _ in 0..=seed % 3 {
            let further = solve_with(&answer.study, &options, &Halfway).unwrap();
            assert!(members(answer.solutions()).is_subset(&members(further.solutions())));
            answer = reloaded(&further);
            assert_eq!(answer.stopped(), further.stopped());
            assert!(members(answer.solutions()).is_subset(&expected), "{}", generator.file);
        }
        assert_eq!(members(solved(&answer.study).solutions()), expected, "{}", generator.file);

        let [first, second] = ["1/2", "2/2"].map(|name| shard(&answer.study, name));
        let merged = Answer::merge(&[solved(&first), second.paused()], &budget).unwrap();
        assert_eq!(merged.stopped().is_some(), answer.stopped().is_some());
        assert!(members(merged.solutions()).is_subset(&expected));
        assert_eq!(members(solved(&reloaded(&merged).study).solutions()), expected);
        assert_eq!(members(Answer::merge(&[solved(&first), solved(&second)], &budget).unwrap().solutions()), expected);
        !progress(&answer.study).partial_search.traced.is_empty()
    });
    assert!(resumed_inside_a_search.count() > 50);
}

/// The solver is stopped after a number of its steps, which is the same on every run.
#[test]
fn a_resumed_solver_keeps_its_boxes() {
    let hurried = Tuning { first_solution: std::time::Duration::ZERO, ..Tuning::default() };
    let options = Options { engine: Engine::Sat, threads: 1, ..tuned(hurried) };
    let with_boxes = (0..300).filter(|&seed| {
        let mut generator = Generator::new(seed, 4);
        let mut search = generator.search(["reach", "never"][seed as usize % 2]);
        search["bound"] = 5.into();
        let question = generator.question(vec![search]);
        let whole = study(&question);
        let budget = Budget::unlimited();
        let stopped = |study: &Study, steps| reloaded(&study.solve(&options, &metered(25 * steps)).unwrap()).study;
        let once = stopped(&whole, 1 + seed % 5);
        let expected = brute_force(&question);
        let twice = stopped(&once, 1 + seed % 2);
        let [earlier, boxes] = [&once, &twice].map(|study| &progress(study).partial_search.boxes);
        assert!(progress(&twice).pending().is_empty() || boxes.starts_with(earlier));
        let halves = ["1/2", "2/2"].map(|name| solved(&shard(&twice, name)));
        assert_eq!(members(Answer::merge(&halves, &budget).unwrap().solutions()), expected, "{}", generator.file);
        for engine in [Engine::Exact, if cfg!(feature = "clingo") { Engine::Asp } else { Engine::Sat }] {
            let answer = twice.solve(&Options { engine, ..options.clone() }, &budget).unwrap();
            assert_eq!(members(answer.solutions()), expected, "{}", generator.file);
        }
        !boxes.is_empty()
    });
    assert!(with_boxes.count() > 10);
}

#[test]
fn shards_that_get_a_constraint_at_different_stages_still_merge() {
    let question = bundled("lambda").goal("cI=2", Some(20)).unwrap();
    let more = question.clone().read_constraints("models/lambda-observations.json").unwrap();
    let [unbegun, finished] = [shard(&study(&question), "1/2"), solved(&shard(&study(&question), "2/2")).study];
    let shards = [unbegun, finished].map(|each| solved(&each.and(&more).unwrap()));
    assert_eq!(members(Answer::merge(&shards, &Budget::unlimited()).unwrap().solutions()).len(), 537);
}

#[test]
fn set_operations_are_those_of_sets_and_their_results_are_still_checked() {
    for seed in 0..150 {
        let mut generator = Generator::new(seed, 4);
        let budget = Budget::unlimited();
        let questions = [(); 2].map(|()| {
            let goal = generator.formula(1, false);
            random_question(&mut generator, seed % 2).goal(&goal, None).unwrap()
        });
        let [one, other] = questions.each_ref().map(|each| solved(&study(each)));
        let [ours, theirs] = questions.each_ref().map(brute_force);
        for (answer, expected) in [
            (one.union(&other, &budget), &ours | &theirs),
            (one.intersection(&other, &budget), &ours & &theirs),
            (one.difference(&other, &budget), &ours - &theirs),
        ] {
            let answer = solved(&reloaded(&answer.unwrap()).study);
            assert_eq!(
                answer.list(&budget).unwrap().map(|each| each.unwrap().parameters.unwrap()).collect::<Set>(),
                expected
            );
        }
        for solution in other.list(&budget).unwrap().take(10).map(Result::unwrap) {
            assert_eq!(one.contains(solution.tables()), ours.contains(solution.parameters.as_ref().unwrap()));
        }
    }
}
