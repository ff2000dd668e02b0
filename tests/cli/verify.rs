use serde_json::{Value, json};

use crate::run::*;

fn constraints(folder: &Folder, constraint: Value) -> String {
    folder.write("constraints.json", json!({"constraints": [constraint]}).to_string())
}

/// The example has 11 admissible parametrisations, of which 8 meet each of these constraints.
#[test]
fn verify_says_what_it_checked_and_how() {
    let folder = Folder::new();
    let (bounded, unbounded) = (json!({"reach": "a", "bound": 2}), json!({"reach": "a", "fix": {"c": 0}}));
    for (constraint, engine, compared_with, is_sampled) in [
        (&bounded, "sat", Some("exact"), false),
        (&bounded, "exact", Some("sat"), true),
        (&unbounded, "exact", None, true),
        (&json!({"ctl": "EX EX a"}), "auto", None, true),
    ] {
        let question = [EXAMPLE, "--constraints", &constraints(&folder, constraint.clone()), "--engine", engine];
        let plain = json(&question);
        assert_eq!((&plain["verified"], &plain["verifications"]), (&json!(false), &json!([])));

        let verifying = [&question[..], &["--verify"]].concat();
        let found = json(&verifying);
        let (checked, whole_set) = (&found["verifications"][0], compared_with.map(|it| format!("the {it} engine")));
        assert_eq!((&found["verified"], &found["count"]), (&json!(true), &json!("8")));
        assert_eq!((&checked["name"], &checked["compared_with"]), (&json!("constraint 0"), &json!(compared_with)));
        assert_eq!(checked["invariant"].is_u64(), *constraint == unbounded);
        let [meeting, breaking] = ["meeting", "breaking"].map(|side| checked[side].as_u64().unwrap());
        if is_sampled {
            assert!((1..=8).contains(&meeting) && (1..=3).contains(&breaking), "{checked}")
        } else {
            assert_eq!((meeting, breaking), (0, 0))
        }

        let ways = [
            whole_set.map(|engine| format!("the whole set, against {engine}")),
            checked["invariant"]
                .as_u64()
                .map(|size| format!("the whole set, by replayed traces and an invariant of {size} clauses")),
            is_sampled
                .then(|| format!("a sample, state by state, of {meeting} that meet it and {breaking} that do not")),
        ];
        let line = format!("Verified `constraint 0`: {}.\n", ways.into_iter().flatten().collect::<Vec<_>>().join("; "));
        assert_has(&answer(&verifying), &[&line]);
        assert_has(&run(&[&verifying[..], &["--count"]].concat()).err, &[&line]);
    }
}

#[test]
fn a_ctl_formula_with_too_many_start_states_is_checked_from_some() {
    let folder = Folder::new();
    let mut components: Vec<_> = (0..20).map(|at| json!({"name": format!("i{at}"), "input": true})).collect();
    components.push(json!({"name": "a"}));
    let model = json!({"components": components, "constraints": [{"ctl": "EF a", "from": "*"}]});
    let text = answer(&[&folder.write("m.json", model.to_string()), "--verify"]);
    assert_has(&text, &["state by state from some start states, of 1 that meet it and 1 that do not"]);
}

/// Only the exact engine solves `ctl`, and each state leads to 2^20, which are too many for plain search.
#[test]
fn a_run_that_could_not_verify_a_constraint_exits_1() {
    let folder = Folder::new();
    let mut components: Vec<_> =
        (0..20).map(|at| json!({"name": format!("i{at}"), "rule": format!("!i{at}")})).collect();
    components.push(json!({"name": "a"}));
    let constraints = json!([{"name": "wide", "ctl": "EF a", "from": "*"}]);
    let model = &folder.write("m.json", json!({"components": components, "constraints": constraints}).to_string());
    assert_eq!(count(&[model]), "1");
    let commands: [&[&str]; 5] =
        [&[model], &[model, "--count"], &[model, "--format", "jsonl"], &["summary", model], &["fit", model]];
    for words in commands {
        let ran = run(&[words, &["--verify"]].concat());
        assert_eq!(ran.status, 1, "{words:?}");
        assert_has(&(ran.out + &ran.err), &["NOT verified: `wide`", "the answer could not be verified"]);
    }
    let ran = run(&[model, "--verify", "--format", "json"]);
    let found: Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!((ran.status, &found["verified"]), (1, &json!(false)));
    assert_eq!(
        found["verifications"][0],
        json!({"name": "wide", "compared_with": null, "invariant": null, "meeting": 0, "breaking": 0, "sampled_starts": true})
    );
}

#[test]
fn a_count_of_zero_is_verified_too() {
    let ran = run(&[EXAMPLE, "--goal", "a", "--bound", "0", "--count", "--verify"]);
    assert_eq!((ran.status, ran.out.trim()), (0, "0"));
    assert_has(&ran.err, &["Verified `goal`"]);
}

#[test]
fn explain_and_report_say_what_they_verified() {
    let folder = Folder::new();
    let question = [EXAMPLE, "--goal", "a", "--bound", "0", "--verify"];
    for command in [&["explain"][..], &["report", "-o", &folder.path("page.html")]] {
        let ran = run(&[command, &question].concat());
        assert_eq!((ran.status, ran.err.matches("Verified `goal`").count()), (0, 1), "{}", ran.err);
    }
}
