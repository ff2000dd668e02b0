use serde_json::{Value, json};

use super::*;
use crate::question::Weight;
use crate::testing::model;

const COUNT: Need = Need::Whole(Extent::Count, Argument::Count);
const SAVE: Need = Need::Whole(Extent::Set, Argument::Save);
const SAMPLE: Need = Need::Whole(Extent::Members, Argument::Sample);

/// `x` under so many activators, which are inputs.
fn hub(regulators: usize, constraint: Value) -> Question {
    let inputs = (0..regulators).map(|at| json!({"name": format!("r{at}"), "input": true}));
    let components = inputs.chain([json!({"name": "x"})]).collect_vec();
    let influences = (0..regulators).map(|at| json!({"from": format!("r{at}"), "to": "x", "sign": "+"})).collect_vec();
    Question::new(model(json!({"components": components, "influences": influences, "constraints": [constraint]})))
}

fn in_short(planned: Result<Plan, Unsupported>) -> String {
    let plan = match planned {
        Ok(plan) => plan,
        Err(refusal) => return format!("{} refused", refusal.asked.name()),
    };
    let route = match plan.route {
        Route::Solver(None) => "solver",
        Route::Solver(Some(_)) => "solver, as it must",
        Route::Race => "race",
        Route::Sets(None) => "sets",
        Route::Sets(Some(_)) => "sets if quick",
    };
    let optimiser = plan.optimiser.map_or(String::new(), |optimiser| format!(", {optimiser:?}"));
    format!("{route}{optimiser}{}", if plan.finds_one_first { ", one first" } else { "" })
}

#[test]
fn each_question_and_need_has_its_plan() {
    let bounded = json!({"reach": "x", "bound": 3});
    let small = &hub(2, bounded.clone());
    let countable = &hub(7, bounded.clone());
    let huge = &hub(30, bounded);
    let fit = &small.clone().best_fit(Weight(0));
    let huge_fit = &huge.clone().best_fit(Weight(0));
    let long_run_fit = &hub(2, json!({"attractor": "x"})).best_fit(Weight(0));
    let noisy_fit = &hub(2, json!({"steady": "true", "soft": {"x": 1}})).best_fit(Weight(0));
    let fewest = &countable.clone().fewest_influences();

    let auto = &Options::default();
    let no_count = &Options { no_count: true, ..Options::default() };
    let verify = &Options { verify: true, ..Options::default() };
    let exact = &Options { engine: Engine::Exact, ..Options::default() };

    let table = [
        (small, Need::Examples, auto, "race"),
        (small, Need::Examples, exact, "sets, one first"),
        (small, Need::Examples, no_count, "solver, as it must"),
        (small, Need::Diverse, auto, "solver"),
        (small, Need::Funnel, auto, "sets, one first"),
        (small, Need::Shares, auto, "sets, one first"),
        (small, Need::Shares, no_count, "solver, as it must"),
        (small, COUNT, auto, "sets"),
        (small, COUNT, no_count, "count refused"),
        (small, SAMPLE, auto, "sets, one first"),
        (countable, COUNT, auto, "sets"),
        (countable, SAVE, auto, "sets, one first"),
        (countable, Need::Shares, auto, "sets, one first"),
        (countable, Need::Roles, auto, "solver, as it must"),
        (countable, Need::Examples, auto, "solver, as it must"),
        (countable, SAMPLE, auto, "solver, as it must"),
        (fewest, COUNT, auto, "count refused"),
        (fewest, Need::Shares, auto, "solver, as it must"),
        (huge, Need::Funnel, auto, "solver, as it must"),
        (huge, Need::Funnel, verify, "verify refused"),
        (huge, SAVE, auto, "save refused"),
        (fit, Need::Examples, auto, "solver, MaxSat"),
        (fit, Need::Fits, auto, "sets if quick, MaxSat, one first"),
        (fit, COUNT, auto, "sets, MaxSat"),
        (fit, COUNT, exact, "sets, Sets"),
        (huge_fit, Need::Shares, auto, "solver, as it must, MaxSat"),
        (long_run_fit, Need::Examples, auto, "race, MaxSatBesideSets"),
        (noisy_fit, Need::Shares, auto, "sets if quick, MaxSat, one first"),
        (noisy_fit, COUNT, exact, "sets, MaxSat"),
    ];
    for (row, (question, need, options, expected)) in table.into_iter().enumerate() {
        assert_eq!(in_short(plan(question, need, options)), expected, "row {row}");
    }
}
