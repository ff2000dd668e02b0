use serde_json::json;

use crate::limits::endless;
use crate::run::*;

const DOUBTFUL: [&str; 5] = [LAMBDA, "--constraints", OBSERVATIONS, "--constraints", "models/lambda-doubtful.json"];

#[test]
fn the_json_has_its_fields() {
    let summary = json(&["summary", EXAMPLE]);
    assert_eq!((&summary["count"], &summary["parameters"]["b"]), (&json!("11"), &json!([["0", "11"], ["11", "0"]])));
    let share = 0.8181818182;
    assert_eq!(
        summary["influences"][0],
        json!({"from": "b", "to": "a", "needed": "some", "share": share, "interval": [share, share], "margin": null, "signs": ["+"]})
    );

    assert_eq!(json(&[&["explain"][..], &DOUBTFUL].concat())["conflict"], json!([0, 2]));
    assert_eq!(json(&["explain", LAMBDA])["conflict"], json!(null));
    let short = json(&["explain", LAMBDA, "--goal", "cI=2, cro=3", "--bound", "3"]);
    assert_eq!(
        (&short["conflict"], &short["remedies"]),
        (&json!(["goal"]), &json!([{"bound": 5, "constraints": ["goal"]}]))
    );

    let fit = json(&[&["fit", "--verify"][..], &DOUBTFUL].concat());
    assert_eq!((&fit["cost"], &fit["broken"][0]), (&json!(1), &json!({"constraints": [2], "count": "537"})));
    let csv = answer(&[&["fit", "--all", "--format", "csv"][..], &DOUBTFUL].concat());
    assert_eq!(
        (json!((csv.lines().count() - 1).to_string()), csv.lines().count() - 1 - csv.matches("broken").count()),
        (fit["count"].clone(), 537)
    );

    let predicted = json(&["predict", LAMBDA, "--ask", "models/lambda-observations.csv"]);
    assert_eq!((&predicted["count"], &predicted["predictions"][1]["count"]), (&json!("82008"), &json!("829")));
}

#[test]
fn when_nothing_is_admissible_the_component_is_named() {
    let folder = Folder::new();
    let model = folder.write("m.aeon", "a -> b\n$a: a\n$b: !a & f");
    assert_has(&answer(&[&model]), &["The graph allows no model", "`synth explain`"]);
    assert_has(
        &answer(&["explain", &model]),
        &["b, at ", "a on b (+, must have an effect)", "no sign on the influence of a on b"],
    );
    assert_eq!(json(&["explain", &model])["conflict"], json!([]));
}

#[test]
fn a_suggested_constraint_leaves_the_solutions_that_it_says() {
    let folder = Folder::new();
    let suggested = json(&["suggest", LAMBDA, "--bound", "6", "--perturb", "cro=2", "--measure", "cI", "--all"]);
    assert_eq!(suggested["tried"], 2);
    for outcome in suggested["suggestions"][0]["outcomes"].as_array().unwrap() {
        let file = folder.write("c.json", json!({"constraints": [outcome["constraint"]]}).to_string());
        assert_eq!(json!(count(&[LAMBDA, "--constraints", &file])), outcome["count"]);
    }
}

#[test]
fn every_command_obeys_the_time_out() {
    let folder = Folder::new();
    let (model, page, ask) = (endless(&folder), folder.path("page.html"), folder.write("ask.csv", "v1_1\n1"));
    let never = folder.write("never.json", r#"{"constraints": [{"never": "v7_0 & v7_4", "bound": 30}]}"#);
    for command in
        [&["summary"][..], &["explain"], &["fit"], &["predict", "--ask", &ask], &["suggest"], &["report", "-o", &page]]
    {
        let ran = run(&[command, &[&model, "--constraints", &never, "--timeout", "0.1"]].concat());
        // `explain` needs no count, and so may be done in time.
        assert!(ran.status == 3 || command == ["explain"] && ran.status == 0, "{command:?}: {}", ran.err);
    }
}
