//! `intervene`, `screen`, and what `suggest` shares with them.

use serde_json::{Value, json};

use crate::run::*;

/// `x` is on while either of two inputs is, unless `r` represses it.
const GATE: &str = "a, a\nb, b\nr, r\nx, (a | b) & !r";

fn fixes(found: &Value) -> Vec<&Value> {
    found["interventions"].as_array().unwrap().iter().map(|each| &each["fix"]).collect()
}

#[test]
fn only_the_smallest_interventions_are_listed_and_one_that_is_not_can_be_asked_about() {
    let folder = Folder::new();
    let words = ["intervene", &folder.write("m.bnet", GATE), "--phenotype", "!x"];
    let found = json(&words);
    assert_eq!(fixes(&found), [&json!({"r": 1}), &json!({"a": 0, "b": 0})]);
    assert_eq!((&found["untreated"]["count"], &found["all_listed"]), (&json!("0"), &json!(true)));
    assert_eq!(json(&[&words[..], &["--limit", "1"]].concat())["all_listed"], false);
    assert_has(&answer(&[&words[..], &["--format", "csv"]].concat()), &["fix,size,count", "\na=0 b=0,2,1,1,"]);
    assert_has(&answer(&[&words[..], &["--why", "a=0"]].concat()), &["in no solution", "a=0, b=1, r=0, x=1"]);
    assert_has(&answer(&[&words[..], &["--why", "a=0,r=1"]].concat()), &["Less does as well: with r=1"]);
}

#[test]
fn a_pulse_is_enough_only_where_the_network_remembers_it() {
    let folder = Folder::new();
    let model = &folder.write("m.bnet", "latch, latch\nrelay, false\nx, latch | relay");
    let words = ["intervene", model, "--phenotype", "x", "--max-size", "1"];
    assert_eq!(fixes(&json(&words)), [&json!({"latch": 1}), &json!({"relay": 1})]);
    assert_eq!(fixes(&json(&[&words[..], &["--transient"]].concat())), [&json!({"latch": 1})]);
}

#[test]
fn an_empty_list_a_met_aim_and_an_unknown_gene_each_say_what_to_do() {
    let folder = Folder::new();
    let model = &folder.write("m.bnet", GATE);
    assert_has(&answer(&["intervene", model, "--phenotype", "x", "--max-size", "1"]), &["Allow a larger size"]);
    assert_has(&answer(&["intervene", model, "--block", "x"]), &["nothing to improve", "check where the cells start"]);
    assert_has(&refusal(&["intervene", model, "--block", "x", "--perturb", "y"]), &["no component `y`", "a, b, r, x"]);
    assert_has(&refusal(&["intervene", model]), &["give one aim"]);
}

#[test]
fn a_screen_has_the_wild_type_first_under_each_stimulus_and_counts_the_behaviours() {
    let folder = Folder::new();
    let model = &folder.write("m.sif", "a 1 x\nb 1 x");
    let map = &folder.path("map.svg");
    let words = ["screen", model, "--stimuli", "a", "--perturb", "b", "--measure", "x", "-o", map];
    let found = json(&words);
    let row = |row: &Value| json!([row["fix"], row["must"]["count"], row["may"]["count"]]);
    // The six rules are 0, 1, a, b, a & b and a | b, and the inputs start anywhere.
    let rows = json!([
        [{"a": 0}, "1", "3"], [{"a": 1}, "3", "5"],
        [{"a": 0, "b": 0}, "1", "1"], [{"a": 1, "b": 0}, "3", "3"],
        [{"a": 0, "b": 1}, "3", "3"], [{"a": 1, "b": 1}, "5", "5"],
    ]);
    assert_eq!(found["rows"].as_array().unwrap().iter().map(row).collect::<Value>(), rows);
    assert_eq!((&found["behaviours"], &found["all_behaviours"]), (&json!(6), &json!(true)));
    assert_has(&std::fs::read_to_string(map).unwrap(), &["<svg", "a=1, b=0: x 50"]);
}

#[test]
fn a_plan_leaves_out_what_was_measured_and_does_not_repeat_itself() {
    let folder = Folder::new();
    let model = &folder.write("m.sif", "a 1 x\nb 1 x");
    let data = &folder.write("t.csv", "perturbation,x\n\"a=0,b=0\",0");
    let words = ["suggest", model, "--steady-states", data, "--final", "--stimuli", "a,b", "--measure", "x"];
    let found = json(&[&words[..], &["--perturb", "none", "--start", "*", "--plan", "3"]].concat());
    assert_eq!((&found["measured"], &found["tried"]), (&json!(1), &json!(3)));
    let together = found["suggestions"][2]["bits_together"].as_f64().unwrap();
    assert!((together - 5f64.log2()).abs() < 1e-9, "{together}");
    assert_has(&run(&["suggest", model]).err, &["only the default", "--start"]);
}
