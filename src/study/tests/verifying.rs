//! `--verify` catches a wrong set even where the exact engine found it, and so cannot be the judge.

use serde_json::{Value, json};

use crate::base::{Budget, Error, Result};
use crate::engine::{Engine, Options};
use crate::sets::Solutions;
use crate::study::Answer;
use crate::testing::bundled;

/// Solves `constraint` with the exact engine, and verifies what `tamper` makes of its set and the admissible one.
fn verified(constraint: &Value, tamper: fn(&Solutions, &Solutions) -> Solutions) -> Result<Answer> {
    let file = json!({"constraints": [constraint]}).to_string();
    let budget = Budget::unlimited();
    let question = bundled("example").constraints_from_bytes("test", file.as_bytes()).unwrap();
    let options = Options { engine: Engine::Exact, ..Options::default() };
    let mut study = question.solve(&options, &budget).unwrap().study;
    let progress = study.progress.get_mut().unwrap();
    assert_eq!(progress.rows[0].effort.engines, ["exact"]);
    progress.rows[0].left = tamper(&progress.rows[0].left, &progress.admissible);
    study.solve(&Options { verify: true, ..options }, &budget)
}

/// The messages for a set that is too large and for one that is too small. The true set must pass.
fn faults(constraint: &Value) -> [String; 2] {
    assert!(verified(constraint, |found, _| found.clone()).unwrap().verifications()[0].checked_anything());
    [verified(constraint, |_, all| all.clone()), verified(constraint, |found, _| found.emptied())].map(|answer| {
        match answer.err() {
            Some(Error::Mismatch(message)) => message,
            other => panic!("{other:?} for {constraint}"),
        }
    })
}

#[test]
fn plain_search_catches_a_wrong_set_that_no_other_engine_can_find() {
    let [too_large, too_small] = faults(&json!({"ctl": "EX EX a"}));
    assert!(too_large.contains("plain search finds that `constraint 0` fails: a = ["), "{too_large}");
    assert!(too_small.contains("plain search finds that `constraint 0` holds: a = ["), "{too_small}");
}

#[test]
fn the_certificate_catches_a_wrong_set_with_no_bound() {
    for constraint in [json!({"reach": "a", "fix": {"c": 0}}), json!({"never": "a", "fix": {"c": 0}})] {
        let [too_large, too_small] = faults(&constraint);
        assert!(too_large.contains("was found, but the induction engine rejects it: a = ["), "{too_large}");
        assert!(too_small.contains("was missed, but the induction engine accepts it: a = ["), "{too_small}");
    }
}

#[test]
fn the_sat_engine_catches_a_wrong_set_of_the_exact_one_within_a_bound() {
    let [too_large, too_small] = faults(&json!({"reach": "a", "bound": 2}));
    assert!(too_large.contains("was found, but the sat engine rejects it: a = ["), "{too_large}");
    assert!(too_small.contains("was missed, but the sat engine accepts it: a = ["), "{too_small}");
}
