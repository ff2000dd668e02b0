//! What must hold whichever way a question is answered. Limits are on a metered clock, so no test waits or races.

use std::time::Duration;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::analysis::Holds;
use crate::base::{Budget, Stop};
use crate::engine::{Options, Tuning};
use crate::question::Question;
use crate::study::{Selection, Study};
use crate::testing::{metered, model, tuned};

/// Layers of components, each regulated by four of the layer before: far too many boxes to finish.
fn endless(constraints: Value) -> Question {
    let name = |layer: usize, at: usize| format!("v{layer}_{}", at % 9);
    let places = (0..8).cartesian_product(0..9).collect_vec();
    let components = places.iter().map(|&(layer, at)| json!({"name": name(layer, at)})).collect_vec();
    let influence = |(&(layer, at), step): (&(usize, usize), usize)| json!({"from": name(layer - 1, at + step), "to": name(layer, at), "sign": "+", "observable": true});
    let influences = places[9..].iter().cartesian_product([0, 1, 3, 7]).map(influence).collect_vec();
    Question::new(model(json!({"components": components, "influences": influences, "constraints": constraints})))
}

fn uncountable() -> Question {
    endless(json!([{"never": "v7_0 & v7_4", "bound": 30}]))
}

#[test]
fn a_few_solutions_and_an_explanation_need_no_set() {
    let study = Study::of(uncountable());
    let options = &Options::default();
    assert_eq!(study.first_solutions(3, options, &metered(2_000_000)).unwrap().len(), 3);
    assert!(study.analyse(options, &metered(2_000_000)).explain().unwrap().conflict.is_none());
    let fit =
        study.analyse(options, &metered(5_000_000)).fit(Selection { hurried: true, ..Selection::first(1) }).unwrap();
    assert_eq!((fit.cost.unwrap().value(), fit.stopped), (0.0, None));
}

#[test]
fn a_stopped_count_has_a_solution_to_show_and_what_is_proved() {
    let study = Study::of(uncountable());
    let options = &tuned(Tuning { grace: Duration::from_secs(3600), ..Tuning::default() });
    let answer = study.solve(options, &metered(100_000)).unwrap();
    assert_eq!(answer.stopped(), Some(Stop::Timeout));
    assert!(answer.list(&Budget::unlimited()).unwrap().next().unwrap().is_ok());

    let summary = study.analyse(options, &metered(100_000)).summary().unwrap();
    assert_eq!((summary.stopped, summary.has_solutions, summary.count), (Some(Stop::Timeout), true, None));
    assert!(summary.influences.iter().all(|influence| influence.needed == Holds::All));
}

#[test]
fn a_hard_prediction_does_not_hold_up_the_easy_ones() {
    let hard = json!({"ctl": "AG (EF v7_0 & EF !v7_0) & AF v7_4", "from": "*"});
    let easy = (0..4).map(|at| json!({"reach": format!("v0_{at}"), "bound": 1}));
    let asked = endless([hard].into_iter().chain(easy).collect());
    let study = Study::of(endless(json!([])));
    let options = &Options { no_count: true, ..tuned(Tuning { grace: Duration::ZERO, ..Tuning::default() }) };
    let found = study.analyse(options, &metered(500_000)).predict(&asked).unwrap();
    assert_eq!(found.stopped, Some(Stop::Timeout));
    let holds = found.predictions.iter().map(|each| each.holds).collect_vec();
    assert_eq!(holds, [Holds::Undecided, Holds::Some, Holds::Some, Holds::Some, Holds::Some]);
}
