//! Networks that are too large for tables or counts.

use serde_json::{Value, json};

use crate::limits::endless;
use crate::run::*;

/// `x` has `regulators` activators, which are inputs, and activates `y`. It is on where `r0` alone is, and off where
/// all but `r0` are.
fn hub(folder: &Folder, regulators: usize) -> String {
    let names: Vec<_> = (0..regulators).map(|at| format!("r{at}")).collect();
    let mut components: Vec<_> = names.iter().map(|name| json!({"name": name, "input": true})).collect();
    components.extend([json!({"name": "x"}), json!({"name": "y", "max": 2})]);
    let mut influences: Vec<_> = names.iter().map(|name| json!({"from": name, "to": "x", "sign": "+"})).collect();
    influences.push(json!({"from": "x", "to": "y"}));
    let steady = |on: u8| json!({"steady": format!("x={on} & r0={on} & {}={}", names[1..].join(&format!("={} & ", 1 - on)), 1 - on)});
    let model = json!({"components": components, "influences": influences, "constraints": [steady(1), steady(0)]});
    folder.write("hub.json", model.to_string())
}

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn every_command_answers_for_a_hub_and_says_once_that_it_gives_no_counts() {
    let folder = Folder::new();
    let (ask, page) =
        (folder.write("ask.json", r#"{"constraints": [{"reach": "x"}, {"steady": "y=2"}]}"#), folder.path("page.html"));
    for regulators in [12, 130] {
        let model = hub(&folder, regulators);
        let commands: [(&[&str], &str); 9] = [
            (&[], "x := r0\n"),
            (&["summary"], "x is on whenever r0\n"),
            (&["predict", "--ask", &ask], "never holds"),
            (&["explain", "--goal", "x"], "constraint 1: steady"),
            (&["fit", "--goal", "x"], "breaks constraint 1"),
            (&["suggest", "--perturb", "r0", "--measure", "y"], "drawn solutions apart"),
            (&["report", "-o", &page], ""),
            (&["--diverse", "2"], "Solution 2"),
            (&["--fewest-influences"], "x := r0\n"),
        ];
        for (command, expected) in commands {
            let ran = run(&[command, &[&model]].concat());
            assert_eq!(ran.status, 0, "{command:?}: {}", ran.err);
            assert_has(&ran.out, &[expected]);
            let note = format!("no counts are given, since `x` has {regulators} regulators");
            assert_eq!(ran.err.matches(&note).count(), 1, "{command:?}: {}", ran.err);
        }
        assert_has(&std::fs::read_to_string(&page).unwrap(), &["were not counted", "<li>r0 activates x</li>"]);
        assert_eq!(json(&["info", &model])["admissible"], Value::Null);
        assert_eq!(json(&["reduce", &model, "--goal", "y=2", "--from", "r0=1"])["kept"][0], json!(["x", 0, 1]));
    }
}

#[test]
fn what_needs_a_count_is_refused_by_name() {
    let folder = Folder::new();
    let (model, saved) = (hub(&folder, 130), folder.path("saved.synth"));
    for flags in [&["--count"][..], &["--save", &saved], &["--shard", "1/2"], &["--verify"]] {
        let ran = run(&[&[&*model], flags].concat());
        assert_eq!((ran.status, &*ran.out), (1, ""));
        assert_has(&ran.err, &[flags[0], "`x` has 130 regulators", "--limit N"]);
        assert_has(&refusal(&[&[LAMBDA, "--no-count"], flags].concat()), &[flags[0], "--no-count", "--limit N"]);
    }
    assert_has(&refusal(&["traces", LAMBDA, "--goal", "cI=2", "--no-count"]), &["synth traces", "needs a count"]);
}

#[test]
fn rules_are_printed_and_exported_in_every_format() {
    let folder = Folder::new();
    let (model, exported) = (hub(&folder, 130), folder.path("out"));
    let listed = lines(&answer(&[&model, "--all", "--format", "jsonl"]));
    // `x` has one rule, and `y` any two of its three levels.
    assert_eq!(listed.len(), 9);
    assert!(listed.iter().all(|each| each["rules"]["x"] == "r0" && each["witnesses"][0]["state"]["x"] == 1));
    assert_has(&answer(&[&model, "--limit", "1", "--format", "csv"]), &["rule of x,rule of y,witness of", "\nr0,"]);
    answer(&[&model, "--limit", "1", "--export", "json", "-o", &exported]);
    assert_eq!(count(&[&format!("{exported}/solution-1.json")]), "1");
    assert_eq!(json(&["summary", &model])["count"], Value::Null);
}

#[test]
fn the_fewest_influences_can_be_counted() {
    let folder = Folder::new();
    let model = hub(&folder, 3);
    assert_eq!([count(&[&model]), count(&[&model, "--fewest-influences"])], ["9", "3"]);
    assert_eq!(json(&["fit", &model, "--fewest-influences"])["count"], "3");
}

#[test]
fn a_listing_with_no_count_stops_at_the_memory_limit_after_whole_solutions() {
    let folder = Folder::new();
    let ran = run(&[&endless(&folder), "--no-count", "--all", "--format", "jsonl", "--memory", "25MB"]);
    assert_eq!(ran.status, 3, "{}", ran.err);
    assert_has(&ran.err, &["stopped by the memory limit"]);
    let listed = lines(&ran.out);
    assert!(!listed.is_empty());
    assert!(listed.iter().all(|each| each["parameters"].is_null() && each["rules"]["v7_8"].is_string()));
}
