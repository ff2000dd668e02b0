use serde_json::{Value, json};

use crate::run::*;

#[test]
fn the_plain_answer_fits_one_screen_and_says_what_it_is() {
    let text = answer(&[LAMBDA, "--goal", "cI=2", "--bound", "20"]);
    assert!(text.lines().count() <= 24);
    assert_has(
        &text,
        &[
            "82,008          models that the graph allows",
            "44,676 solutions, by traces within 20 steps",
            "Checked: 2 solutions",
            "trace: ",
        ],
    );
    assert_has(&answer(&[LAMBDA, "--goal", "cI=2"]), &["by traces of any number of steps"]);
    assert_has(&answer(&[LAMBDA, "--goal", "cI=0"]), &["The goal already holds at the start"]);
    assert_has(&answer(&[EXAMPLE, "--require", "K[a]=0"]), &["0 solutions", "No model is left after `constraint 0`"]);
}

#[test]
fn the_funnel_shows_what_each_constraint_did() {
    let text = answer(&[LAMBDA, "--constraints", OBSERVATIONS, "--goal", "cro=3", "--verify"]);
    assert_has(
        &text,
        &["27,958   34.1%  lysis", "537    1.9%  lysogeny", "(removes nothing)", "against the exact engine"],
    );
    let funnel = &json(&[LAMBDA, "--constraints", OBSERVATIONS])["funnel"];
    assert_eq!((&funnel[0]["count"], &funnel[1]["name"]), (&json!("27958"), &json!("lysogeny")));
}

#[test]
fn every_format_lists_the_same_solutions() {
    let question = [EXAMPLE, "--goal", "a=1", "--bound", "2", "--from", "d=*", "--all"];
    let with = |format| answer(&[&question[..], &["--format", format]].concat());
    let lines: Vec<Value> = with("jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.len(), 8);
    assert_eq!(json(&question)["solutions"], json!(lines));
    assert!(lines.iter().all(|line| line["start"]["d"].is_number()));

    let csv = with("csv");
    assert!(csv.starts_with("\"K[a | b=0, c=0, d=0]\",\"K[a | b=0, c=0, d=1]\","));
    for (row, line) in csv.lines().skip(1).zip(&lines) {
        let tables = line["parameters"].as_object().unwrap().values().flat_map(|table| table.as_array().unwrap());
        assert!(row.starts_with(&tables.map(|level| format!("{level},")).collect::<String>()));
    }
    assert_eq!((csv.lines().count(), with("text").matches("\nSolution ").count()), (9, 8));
}

#[test]
fn a_sample_depends_on_the_seed_alone() {
    let sample =
        |flags: &[&str]| answer(&[&[LAMBDA, "--goal", "cI=2", "--sample", "50", "--format", "jsonl"], flags].concat());
    let first = sample(&["--seed", "5", "--threads", "1"]);
    assert_eq!(first.lines().count(), 50);
    assert_eq!(first, sample(&["--seed", "5", "--engine", "exact"]));
    assert_eq!(first, sample(&["--seed", "5", "--threads", "500", "--no-reduce"]));
    assert_ne!(first, sample(&["--seed", "6"]));
}

#[test]
fn witnesses_are_listed_and_what_was_not_checked_is_said() {
    let folder = Folder::new();
    let mut components: Vec<_> = (0..15).map(|at| json!({"name": format!("i{at}"), "input": true})).collect();
    components.push(json!({"name": "a"}));
    let constraints =
        json!([{"name": "on", "steady": "a & i3"}, {"name": "never off", "no_steady": "!a"}, {"reach": "a"}]);
    let model = folder.write("m.json", json!({"components": components, "constraints": constraints}).to_string());
    let witnesses = &json(&[&model])["solutions"][0]["witnesses"];
    assert_eq!((&witnesses[0]["state"]["a"], &witnesses[0]["state"]["i3"]), (&json!(1), &json!(1)));
    assert_eq!(witnesses[1], json!({"constraint": 2, "name": "constraint 2", "trace": [{"component": "a", "to": 1}]}));
    assert_has(&answer(&[&model]), &["Not checked: `never off`", "--verify goes further"]);
    assert!(!answer(&[&model, "--verify"]).contains("Not checked"));
}

#[test]
fn fixed_levels_add_up_and_must_agree() {
    let question = [EXAMPLE, "--goal", "a=1", "--bound", "1"];
    let with = |flags: &[&'static str]| [&question, flags].concat();
    assert_eq!(count(&with(&["--fix", "b=1,c=1"])), "11");
    assert_eq!(count(&with(&["--fix", "b=1", "--fix", "c=1"])), "11");
    assert_eq!(count(&with(&["--fix", "b=1"])), "8");
    assert_has(&refusal(&with(&["--fix", "b=0,b=1"])), &["`b` is given two different levels"]);
}

#[test]
fn clauses_use_the_variables_that_encode_names() {
    assert_has(&answer(&["encode", EXAMPLE]), &["c 1 K[a | b=0, c=0, d=0] >= 1\n", "c 8 K[a | b=1, c=1, d=1] >= 1\n"]);
    let clauses = Folder::new();
    let file = clauses.write("own.cnf", "c mine\np cnf 8 2\n-1 8 0\n5\n8 0\n");
    let required = count(&[EXAMPLE, "--require", "K[a|b=1,c=1,d=1]=1 | K[a|b=0,c=0,d=0]=0 & K[a|b=1,c=0,d=0]=1"]);
    for engine in ["sat", "exact"] {
        assert_eq!(count(&[EXAMPLE, "--clauses", &file, "--engine", engine]), required);
    }
    assert_has(&refusal(&[EXAMPLE, "--clauses", &clauses.write("far.cnf", "1 15 0")]), &["far.cnf:1:3", "only 14"]);
}

#[test]
fn reduce_and_traces_print_their_fields() {
    let set = "K[a|d=1]=0 & K[a|b=0,c=0,d=0]=0 & K[a|c=1,d=0]=1";
    let reduction = json(&["reduce", EXAMPLE, "--goal", "a=1", "--require", set]);
    assert_eq!(reduction["objectives"][0], json!(["a", 0, 1]));
    assert_eq!(reduction["limits"]["b"], json!({"activation": [1, null], "inhibition": [null, 0]}));
    assert_eq!(reduction["transitions"], json!({"all": 28, "paper": 7, "both": 5}));

    let traces = json(&["traces", EXAMPLE, "--goal", "a=1", "--require", set, "--limit", "2"]);
    assert_eq!(traces["traces"][0]["steps"], json!([{"component": "b", "to": 1}, {"component": "a", "to": 1}]));
    assert_eq!((&traces["traces"][1]["count"], &traces["all_listed"]), (&json!("2"), &json!(false)));
}

#[test]
fn the_asp_engine_answers_or_says_how_to_get_it() {
    let question = [LAMBDA, "--goal", "cI=2", "--bound", "20", "--engine", "asp"];
    if cfg!(feature = "clingo") {
        let ran = run(&[&question[..], &["--verbose"]].concat());
        assert_has(&ran.out, &["44,676 solutions"]);
        assert_has(&ran.err, &["Engine: asp.", "reduction removed"]);
        assert!(!ran.out.contains("Engine"));
    } else {
        assert_has(&refusal(&question), &["--features asp"])
    }
}
