//! ModelChecker, synchronous update and families of rules, on every path and against brute force.

use itertools::Itertools;
use rand::RngExt;
use serde_json::json;

use super::uncounted::tables;
use crate::analysis::Holds;
use crate::base::Budget;
use crate::engine::Options;
use crate::question::Question;
use crate::reduction::Stages;
use crate::study::{Answer, Selection, Study};
use crate::testing::{Generator, admissible, brute_force, members};

fn drawn(seed: u64) -> (Question, Generator) {
    let named = seed.is_multiple_of(3);
    let mut generator = Generator::new(seed, if named { 2 } else { 3 });
    generator.file["update"] = if seed % 4 == 1 { "synchronous" } else { "asynchronous" }.into();
    if named {
        generator.file["states"] = json!({"S": generator.formula(0, true), "T": generator.formula(0, false)});
    }
    if let (0, Some(influence)) = (seed % 7, generator.file["influences"].get_mut(0)) {
        influence["sign"] = "dual".into();
    }
    let constraints = (0..=seed % 2 + u64::from(named)).map(|_| generator.long_run(named)).collect();
    let model = generator.question(constraints).model().clone();
    let [regulators, terms] = [(); 2].map(|()| generator.rng.random_bool(0.2).then_some(1));
    let has_sketches = model.components.iter().any(|component| component.sketch.is_some());
    (Question::new(model.capped(regulators, terms.filter(|_| !has_sketches))), generator)
}

#[test]
fn sets_and_readings_give_the_solutions_of_brute_force() {
    let budget = &Budget::unlimited();
    let telling = (0..300).filter(|&seed| {
        let (question, generator) = drawn(seed);
        let stages = if seed % 5 == 0 { Stages::None } else { Stages::Both };
        let expected = brute_force(&question);
        let options = Options { stages, ..Options::default() };
        let answer = question.solve(&options, budget).unwrap();
        assert_eq!(members(answer.solutions()), expected, "{}", generator.file);
        let saved = Answer::from_bytes("saved", &answer.to_bytes().unwrap(), budget).unwrap();
        assert_eq!(tables(&saved.list(budget).unwrap().map(Result::unwrap).collect_vec()), expected);
        let listed =
            Study::of(question.clone()).first_solutions(usize::MAX, &Options { no_count: true, ..options }, budget);
        assert_eq!(tables(&listed.unwrap()), expected, "{}", generator.file);
        !expected.is_empty() && expected.len() < admissible(&question.model).len()
    });
    assert!(telling.count() > 25);
}

#[test]
fn fits_and_predictions_keep_to_one_choice_of_the_named_states() {
    for (seed, no_count) in (300..400).cartesian_product([false, true]) {
        let (question, generator) = drawn(seed);
        let budget = &Budget::unlimited();
        let ids = question.ids().collect_vec();
        let options = &Options { no_count, ..Options::default() };
        let kept = ids.iter().copied().powerset().filter(|kept| !brute_force(&question.only(kept)).is_empty());
        let least = kept.map(|kept| (ids.len() - kept.len()) as f64).reduce(f64::min);
        let fit = Study::of(question.clone()).analyse(options, budget).fit(Selection::first(1)).unwrap();
        assert_eq!(fit.cost.map(|cost| cost.value()), least, "{}", generator.file);

        let given = question.only(&ids[1..]);
        let asked = question.only(&ids[..1]);
        let all = brute_force(&given).len();
        let both = brute_force(&question).len();
        let predicted = Study::of(given).analyse(options, budget).predict(&asked).unwrap();
        assert_eq!(
            predicted.predictions[0].holds,
            Holds::if_known(Some(both > 0), Some(both < all)),
            "{}",
            generator.file
        );
    }
}
