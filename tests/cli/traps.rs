//! Questions that would give false biology or lose work, and messages that would mislead.

use std::fs;

use serde_json::json;

use crate::limits::endless;
use crate::run::*;

#[test]
fn a_free_input_is_warned_of_and_can_be_made_constant() {
    let folder = Folder::new();
    let model = folder.write("m.sif", "S 1 X\nH 1 X");
    let cells = folder.write("cells.csv", "id,S,X\non,1,0\noff,0,1");
    let question = [&*model, "--steady-states", &cells];
    let free = run(&[&question[..], &["--count"]].concat());
    assert_eq!(free.out, "1\n");
    assert_has(&free.err, &["`H`", "--constant-inputs"]);
    assert_eq!(count(&[&question[..], &["--constant-inputs"]].concat()), "0");
}

#[test]
fn a_constant_input_has_its_level_from_the_start_of_every_trace() {
    let folder = Folder::new();
    let components = json!([{"name": "h", "input": true}, {"name": "x", "rule": "h"}, {"name": "y", "rule": "!h"}]);
    let saved = folder.path("saved.synth");
    for (constraints, expected) in [
        (json!([{"reach": "x"}]), "1"),
        (json!([{"never": "y"}]), "1"),
        (json!([{"reach": "x"}, {"reach": "y"}]), "0"),
        (json!([{"reach": "x & y"}]), "0"),
        (json!([{"steady": "x"}, {"never": "y"}]), "1"),
        (json!([{"trap": {"x": 1}}]), "1"),
    ] {
        let model = folder.write("m.json", json!({"components": components, "constraints": constraints}).to_string());
        for update in ["asynchronous", "synchronous"] {
            let question = [&*model, "--constant-inputs", "--update", update];
            assert_eq!(count(&[&question[..], &["--verify", "--save", &saved]].concat()), expected, "{constraints}");
            let listed = answer(&[&question[..], &["--no-count", "--all", "--format", "jsonl"]].concat());
            assert_eq!(listed.lines().count().to_string(), expected, "{constraints}");
            assert_eq!(count(&[&saved, "--goal", "x & y"]), "0");
        }
    }
    let model = folder.write("m.json", json!({"components": components, "constraints": [{"ctl": "EF x"}]}).to_string());
    assert_has(&refusal(&[&model, "--constant-inputs"]), &["`ctl` does not go with --constant-inputs"]);
}

#[test]
fn an_unmeasured_start_is_warned_of_and_can_be_left_open() {
    let folder = Folder::new();
    let model = folder.write("m.bnet", "a, c\nc, c");
    let series = folder.write("series.csv", "time,a\n0,0\n1,1");
    let closed = run(&[&model, "--constraints", &series, "--count"]);
    assert_eq!(closed.out, "0\n");
    assert_has(&closed.err, &["start at 0: `c`", "--open-start"]);
    assert_eq!(count(&[&model, "--constraints", &series, "--open-start"]), "1");
}

#[test]
fn a_fit_whose_set_is_out_of_reach_is_printed_and_kept() {
    let folder = Folder::new();
    let pair = |at| {
        [json!({"name": format!("a{at}"), "input": true}), json!({"name": format!("b{at}"), "rule": format!("a{at}")})]
    };
    let soft: serde_json::Map<_, _> =
        (0..12).flat_map(|at| [(format!("a{at}=1"), json!(1)), (format!("b{at}=0"), json!(1))]).collect();
    let components: Vec<_> = (0..12).flat_map(pair).collect();
    let model = folder.write(
        "m.json",
        json!({"components": components, "constraints": [{"steady": "true", "soft": soft}]}).to_string(),
    );
    let ran = run(&["fit", &model, "--save", &folder.path("fit.synth")]);
    assert_eq!(ran.status, 0, "{}", ran.err);
    assert_has(&ran.out, &["costs 12"]);
    assert_has(&ran.err, &["has the question alone", "fit.best.json"]);
    assert_eq!(json(&["fit", &folder.path("fit.best.json"), "--no-count"])["cost"], 12);
    assert_eq!(json(&["fit", &folder.path("fit.synth"), "--no-count"])["cost"], 12);
}

#[test]
fn a_partial_answer_keeps_the_complete_one_that_it_replaces() {
    let folder = Folder::new();
    let saved = folder.path("a.synth");
    count(&[LAMBDA, "--goal", "cI=2", "--save", &saved]);
    let complete = fs::read(&saved).unwrap();
    let ran = run(&[&endless(&folder), "--goal", "v7_0 & v7_4", "--memory", "40MB", "--count", "--save", &saved]);
    assert_eq!(ran.status, 3, "{}", ran.err);
    assert_has(&ran.err, &["is kept as", "a.old.synth"]);
    assert_eq!(fs::read(folder.path("a.old.synth")).unwrap(), complete);
    assert_ne!(fs::read(&saved).unwrap(), complete);
}

#[test]
fn messages_do_not_mislead() {
    let folder = Folder::new();
    assert_has(&refusal(&["sumary", LAMBDA]), &["no such command", "`summary`"]);
    assert!(!refusal(&["models/myeloid.json", "--goal", "GATA3"]).contains("did you mean"));
    assert_has(&refusal(&["models/myeloid.json", "--goal", "GTAA1"]), &["did you mean `GATA1`"]);
    assert_eq!(run(&[LAMBDA, "--goal", "cI=2", "--from", "cro=1", "--fix", "cro=0", "--count"]).err, "");
    let steady = folder.write("steady.json", r#"{"constraints": [{"steady": "cI=2"}]}"#);
    assert!(!answer(&[LAMBDA, "--constraints", &steady, "--engine", "sat"]).contains("reduction"));
    assert_has(&refusal(&[LAMBDA, "--clauses", &folder.write("c.cnf", "p wcnf 4 1 4\n4 2 0")]), &["`wcnf`"]);
    assert_has(&run(&[LAMBDA, "--clauses", &folder.write("c.cnf", "p cnf 4 2\n2 0")]).err, &["announces 2 clauses"]);

    let page = folder.path("page.html");
    answer(&["report", LAMBDA, "--constraints", OBSERVATIONS, "--best-fit", "-o", &page]);
    let html = fs::read_to_string(page).unwrap();
    assert_has(&html, &[r#"<td>the best fits</td><td class="number">537</td>"#]);
}
