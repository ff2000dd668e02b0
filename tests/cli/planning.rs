//! Options and commands that must go together, whichever way the question is answered.

use std::fs;

use serde_json::{Value, json};

use crate::run::*;

/// `x` may follow the input `a`, or its opposite, or be constant.
fn one_influence(folder: &Folder, constraints: Value) -> String {
    let components = json!([{"name": "a", "input": true}, {"name": "x"}]);
    let model = json!({"components": components, "influences": [{"from": "a", "to": "x"}], "constraints": constraints});
    folder.write("model.json", model.to_string())
}

#[test]
fn verbose_tells_the_plan_and_the_time_and_leaves_the_answer_alone() {
    let question = [LAMBDA, "--goal", "cI=2", "--bound", "20", "--count"];
    let ran = run(&[&question[..], &["--verbose"]].concat());
    assert_eq!(ran.out, answer(&question));
    assert_has(&ran.err, &["plan: the sets, since", "ms  counting goal"]);
}

#[test]
fn the_engines_are_those_that_did_the_work() {
    let question = [LAMBDA, "--goal", "cI=2", "--bound", "20"];
    let engines = |flags: &[&str]| json(&[&question[..], flags].concat())["engines"].clone();
    assert_eq!(engines(&["--engine", "exact"]), json!(["exact"]));
    if cfg!(feature = "clingo") {
        assert_eq!(engines(&["--engine", "asp"]), json!(["asp"]));
        assert_eq!(engines(&["--engine", "asp", "--no-count"]), json!(["sat"]));
        assert_has(&run(&[&question[..], &["--engine", "asp", "--no-count"]].concat()).err, &["so sat does this"]);
    }
}

#[test]
fn a_report_draws_what_the_question_names_under_any_update() {
    let folder = Folder::new();
    let follower = |at: usize| json!({"name": format!("g{at}"), "rule": format!("g{}", at - 1)});
    let components: Vec<_> = [json!({"name": "g0"})].into_iter().chain((1..200).map(follower)).collect();
    let model = folder.write("chain.json", json!({"components": components}).to_string());
    let page = folder.path("page.html");
    for update in ["asynchronous", "synchronous"] {
        answer(&["report", &model, "--goal", "g199", "--update", update, "-o", &page]);
        let html = fs::read_to_string(&page).unwrap();
        assert_has(html.split("<svg").nth(1).unwrap().split("</svg>").next().unwrap(), &[">g199<"]);
    }
}

#[test]
fn a_fit_leads_with_the_commonest_broken_set() {
    let folder = Folder::new();
    let names = ["v", "w", "x", "y", "z"];
    let components: Vec<_> =
        ["a"].iter().chain(&names).map(|name| json!({"name": name, "input": *name == "a"})).collect();
    let influences = names.map(|name| json!({"from": "a", "to": name}));
    let both_ways = |name| [json!({"require": format!("!K[{name}]=1")}), json!({"require": format!("K[{name}]=1")})];
    let constraints = names.map(both_ways).concat();
    let model = json!({"components": components, "influences": influences, "constraints": constraints});
    let fit = json(&["fit", &folder.write("model.json", model.to_string())]);
    let counts: Vec<_> = fit["broken"].as_array().unwrap().iter().map(|each| each["count"].as_str().unwrap()).collect();
    assert_eq!(counts[..7], ["243", "81", "81", "81", "81", "81", "27"]);
}

#[test]
fn the_fewest_influences_go_with_every_analysis_and_with_no_shard() {
    let folder = Folder::new();
    let model = one_influence(&folder, json!([]));
    let ask = folder.write("ask.json", r#"{"constraints": [{"require": "K[x]=1"}]}"#);
    let fewest = |command: &[&str]| json(&[command, &[&model, "--fewest-influences"]].concat());
    assert_eq!(fewest(&["summary"])["influences"][0]["needed"], "none");
    assert_eq!(fewest(&["predict", "--ask", &ask])["predictions"][0]["count"], "1");
    for command in [&["summary"][..], &["suggest"], &["predict", "--ask", &ask]] {
        assert_eq!(fewest(command)["count"], "2", "{command:?}");
    }
    assert_eq!(fewest(&["traces", "--goal", "x"])["count"], "1");
    assert_has(&refusal(&[&model, "--fewest-influences", "--shard", "1/4"]), &["--fewest-influences", "synth merge"]);
}

#[test]
fn a_fit_with_named_states_is_counted_saved_and_asked_about() {
    let folder = Folder::new();
    let model = one_influence(&folder, json!([]));
    let constraints = json!([{"steady": "@S & x", "weight": 2}, {"steady": "@S & !x"}]);
    let cells = folder.write("cells.json", json!({"states": {"S": "a"}, "constraints": constraints}).to_string());
    let ask = folder.write("ask.json", r#"{"constraints": [{"require": "K[x]=1"}]}"#);
    let saved = folder.path("best.synth");
    assert_eq!(count(&["fit", &model, "--constraints", &cells, "--save", &saved]), "2");
    assert_eq!(count(&[&saved]), "2");
    for question in [&[&*saved][..], &[&model, "--constraints", &cells, "--best-fit"]] {
        assert_eq!(json(&[&["predict", "--ask", &ask], question].concat())["predictions"][0]["count"], "1");
    }
}

#[test]
fn a_table_of_named_rows_is_predicted_as_steady_states() {
    let folder = Folder::new();
    let model = one_influence(&folder, json!([{"require": "K[x|a=1]=1"}]));
    let found = json(&["predict", &model, "--ask", &folder.write("ask.csv", "ID,a,x\non,1,1\noff,1,0\nidle,0,0\n")]);
    let counts: Vec<_> = found["predictions"].as_array().unwrap().iter().map(|each| &each["count"]).collect();
    assert_eq!(counts, ["2", "0", "1"]);
}

#[test]
fn with_no_count_a_question_with_no_solution_has_the_count_zero() {
    let folder = Folder::new();
    let model = one_influence(&folder, json!([{"reach": "x"}, {"never": "x"}]));
    for command in [&[][..], &["--limit", "1"], &["summary"]] {
        assert_eq!(json(&[command, &[&model, "--no-count"]].concat())["count"], "0", "{command:?}");
    }
}

#[test]
fn no_json_has_a_huge_table() {
    let folder = Folder::new();
    let inputs = (0..18).map(|at| json!({"name": format!("r{at}"), "input": true}));
    let components: Vec<_> = inputs.chain([json!({"name": "x"})]).collect();
    let influences: Vec<_> = (0..18).map(|at| json!({"from": format!("r{at}"), "to": "x"})).collect();
    let model = folder.write("model.json", json!({"components": components, "influences": influences}).to_string());
    for command in [&["--limit", "1"][..], &["reduce", "--goal", "x"], &["fit", "--limit", "1"]] {
        let printed = json(&[command, &[&model]].concat()).to_string();
        assert!(printed.len() < 1 << 18, "{command:?} prints {} bytes", printed.len());
    }
}
