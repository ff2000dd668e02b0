//! Fates, the most permissive update, and leaving out genes.

use serde_json::json;

use crate::run::*;

/// `c` needs `b` on while `a` still counts as off, which only the most permissive update allows.
const FEED_FORWARD: &str = "a, true\nb, a\nc, !a & b";

#[test]
fn the_most_permissive_update_reaches_what_single_steps_cannot() {
    let folder = Folder::new();
    let model = &folder.write("m.bnet", FEED_FORWARD);
    assert_eq!(count(&[model, "--goal", "c"]), "0");
    let permissive = [model, "--goal", "c", "--update", "most-permissive"];
    assert_eq!(count(&permissive), "1");
    assert_has(&answer(&permissive), &["under most-permissive update", "(a+ b+ c+)"]);
}

#[test]
fn what_speaks_of_single_steps_or_of_more_levels_is_refused_by_name() {
    let folder = Folder::new();
    let model = &folder.write("m.bnet", FEED_FORWARD);
    let refused = |words: &[&str]| refusal(&[words, &["--update", "most-permissive"]].concat());
    assert_has(&refused(&[model, "--goal", "c", "--bound", "3"]), &["--bound speaks of single steps"]);
    for (constraint, key) in [
        (json!({"never": "c", "avoid": "b"}), "`avoid`"),
        (json!({"ctl": "EF c"}), "`ctl`"),
        (json!({"cycle": "c"}), "`cycle`"),
    ] {
        let file = &folder.write("c.json", json!({"constraints": [constraint]}).to_string());
        assert_has(&refused(&[model, "--constraints", file]), &[key, "single steps"]);
    }
    for command in ["reduce", "traces", "unfold"] {
        assert_has(&refused(&[command, model, "--goal", "c"]), &["asynchronous"]);
    }
    assert_has(&refused(&["unfold", model]), &["asynchronous"]);
    assert_has(&refused(&[LAMBDA]), &["Boolean", "`cI`"]);
    assert_has(
        &refused(&[
            "attractors",
            &folder.write("two.json", r#"{"components": [{"name": "a", "max": 2, "input": true}]}"#),
        ]),
        &["Boolean"],
    );
}

#[test]
fn the_attractors_of_the_most_permissive_update_are_the_minimal_trap_spaces() {
    let folder = Folder::new();
    let model = &folder.write("m.bnet", "a, !c\nb, a\nc, b\non, on");
    let sizes = |update| {
        json(&["attractors", model, "--update", update])["attractors"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["states"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(sizes("asynchronous"), ["6", "6"]);
    assert_eq!(sizes("most-permissive"), ["8", "8"]);
}

#[test]
fn a_table_states_a_fate_and_its_pulse_and_a_saved_file_keeps_them() {
    let folder = Folder::new();
    let model = &folder.write("m.sif", "a 1 a");
    // Of `0`, `a` and `1`, only the last rule switches `a` on by itself, and the last two keep it on.
    for (table, solutions) in [
        ("kind,a\nfate,1", "1"),
        ("kind,pulse,a\nfate,a=1,1", "2"),
        ("kind,time,a\nfate,0,1\nfate,1,1", "2"),
        ("kind,perturbation,a\nfate,a=1,1", "3"),
    ] {
        let saved = &folder.path("s.synth");
        assert_eq!(
            count(&[model, "--constraints", &folder.write("t.csv", table), "--save", saved]),
            solutions,
            "{table}"
        );
        assert_eq!(answer(&[saved]).contains("after a pulse of a=1"), table.contains("pulse"));
    }
    assert_has(
        &refusal(&[model, "--constraints", &folder.write("t.csv", "kind,time,a\nfate,1,1\nfate,2,0")]),
        &["a fate is one row"],
    );
}

#[test]
fn the_fewest_genes_are_left_out_wherever_they_were_measured() {
    let folder = Folder::new();
    let model = &folder.write("m.sif", "a 1 a\na 1 b\na 1 c\na 1 d");
    // `b` and `c` fall as their activator rises, and `d` rises with it.
    let table = &folder.write("t.csv", "a,b,d\n0,1,0\n1,0,1");
    let states =
        json!({"states": {"S": "!a & c & !d", "T": "a & !c & d"}, "constraints": [{"steady": "@S"}, {"steady": "@T"}]});
    let states = &folder.write("s.json", states.to_string());
    let first = [model, "--steady-states", table, "--constraints", states];
    assert_eq!(count(&first), "0");
    let fit = run(&[&["fit"], &first[..], &["--leave-out-genes", "--format", "json"]].concat());
    let found: serde_json::Value = serde_json::from_str(&fit.out).unwrap();
    assert_eq!((&found["left_out"], &found["cost"]), (&json!(["b", "c"]), &json!(0)));
    assert_has(&fit.err, &["2 genes are left out: b, c"]);
    assert_eq!(count(&[&first[..], &["--leave-out-genes"]].concat()), "9");

    let series = &folder.write("series.csv", "time,a,b\n0,1,1\n1,1,0\n2,1,1");
    assert_has(&run(&[model, "--constraints", series, "--leave-out-genes"]).err, &["1 gene"]);
    assert_has(&run(&[model, "--goal", "false", "--leave-out-genes"]).err, &["even with no measurement"]);
}

#[test]
fn two_fates_with_no_mixed_attractor_have_a_solution_with_no_count() {
    let folder = Folder::new();
    let fates = json!({"states": {"stem": "GATA2 & !GATA1 & !PU1"}, "constraints": [
        {"reach": "steady & GATA1", "from": "@stem"},
        {"reach": "steady & PU1", "from": "@stem"},
        {"no_attractor": "GATA1 & PU1"},
    ]});
    let fates = &folder.write("fates.json", fates.to_string());
    let found = json(&["models/myeloid-edges.csv", "--constraints", fates, "--limit", "1", "--no-count"]);
    assert_eq!(found["solutions"].as_array().unwrap().len(), 1);
}
