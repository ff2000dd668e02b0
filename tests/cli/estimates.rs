use itertools::Itertools;
use serde_json::{Value, json};

use crate::limits::endless;
use crate::run::*;

/// `x` has so many activators, all inputs. Apart from it, `y` has two, of which one is on.
fn with_hub(folder: &Folder, regulators: usize) -> String {
    let mut components = vec![json!({"name": "x"}), json!({"name": "y"})];
    components.extend((0..regulators).map(|at| json!({"name": format!("r{at}"), "input": true})));
    let edge = |at: usize, to| json!({"from": format!("r{at}"), "to": to, "sign": "+"});
    let influences = (0..regulators).map(|at| edge(at, "x")).chain([edge(0, "y"), edge(1, "y")]).collect_vec();
    folder.write(
        "hub.json",
        json!({"components": components, "influences": influences, "initial": {"r0": 1}}).to_string(),
    )
}

fn interval(answer: &Value) -> [f64; 2] {
    [0, 1].map(|end| answer["interval"][end].as_f64().unwrap())
}

#[test]
fn a_count_has_its_exact_share_and_an_estimate_lies_near_it() {
    let question = [LAMBDA, "--goal", "cI=2", "--bound", "20"];
    let exact = 44_676.0 / 82_008.0;
    let counted = json(&question);
    assert!(interval(&counted).iter().all(|end| (end - exact).abs() < 1e-12) && counted["estimate"].is_null());
    let estimated = json(&[&question[..], &["--estimate", "4000"]].concat());
    let [low, high] = interval(&estimated);
    assert!(low < exact && exact < high && high - low < 0.035);
    assert_eq!(estimated["estimate"], json!({"draws": 4000, "weights": "equal", "seed": 0, "chains": null}));
    assert_eq!((&estimated["count"], &estimated["partial"]), (&Value::Null, &json!(false)));
}

#[test]
fn a_hub_elsewhere_leaves_the_share_exact_and_one_that_matters_makes_it_an_estimate() {
    let folder = Folder::new();
    let hub = &with_hub(&folder, 30);
    assert_eq!(interval(&json(&[hub, "--goal", "y=1"])), [0.5, 0.5]);
    assert_eq!(json(&[hub, "--goal", "x=1"])["estimate"]["weights"], "plausible");
    assert_has(
        &run(&[hub, "--goal", "x=1", "--estimate", "--weights", "equal"]).err,
        &["`x` has 30 regulators", "equal weights"],
    );
    assert!(json(&[hub, "--goal", "x=1", "--no-count"])["share"].is_null());
}

#[test]
fn where_no_draw_is_a_solution_there_is_an_upper_end_and_a_solution() {
    let folder = Folder::new();
    let hub = &with_hub(&folder, 12);
    assert_has(&answer(&[hub, "--goal", "x=1", "--estimate"]), &["no draw was one", "at most 0.2%", "Solution 1"]);
    assert_eq!(json(&[hub, "--goal", "r1=1", "--estimate"])["count"], "0");
}

#[test]
fn a_stopped_count_still_has_an_estimate() {
    let folder = Folder::new();
    let ran = run(&[&endless(&folder), "--goal", "v7_0 & v7_4", "--bound", "30", "--timeout", "3"]);
    assert_eq!(ran.status, 3);
    assert_has(&ran.out, &["PARTIAL", "of the models that the graph allows", "Each ~ is an estimate"]);
}

#[test]
fn solutions_are_drawn_with_no_count_and_it_is_said_how() {
    let folder = Folder::new();
    let ran = run(&[&with_hub(&folder, 30), "--goal", "x=1", "--sample", "20", "--format", "jsonl"]);
    assert_eq!((ran.status, ran.out.lines().unique().count()), (0, 20));
    assert_has(&ran.err, &["drawn with plausible weights"]);
}

#[test]
fn predictions_are_one_sorted_table() {
    let folder = Folder::new();
    let asked = json!({"constraints": [{"name": "=never", "reach": "r1=1"}, {"name": "half", "reach": "y=1"}]});
    let words = ["predict", &with_hub(&folder, 2), "--ask", &folder.write("ask.json", asked.to_string())];
    let table = answer(&[&words[..], &["--format", "csv"]].concat());
    assert_eq!(table, "name,count,share,low,high,holds,margin\nhalf,18,0.5,0.5,0.5,some,\n'=never,0,0,0,0,none,\n");
    // Draws that all agree prove nothing.
    let estimated = json(&[&words[..], &["--estimate"]].concat());
    assert_eq!([0, 1].map(|at| &estimated["predictions"][at]["holds"]), ["undecided", "some"]);
    assert_has(&answer(&[&words[..], &["--estimate"]].concat()), &["from 200 solutions", "not proved"]);
}

#[test]
fn what_cannot_be_estimated_is_refused_by_name() {
    assert_has(&refusal(&[LAMBDA, "--estimate", "--count"]), &["--count", "an estimate is asked for"]);
    assert_has(&refusal(&["explain", LAMBDA, "--estimate"]), &["--estimate", "no share"]);
    assert_has(&refusal(&["summary", LAMBDA, "--estimate", "--fewest-influences"]), &["--fewest-influences"]);
    assert_has(&refusal(&[LAMBDA, "--estimate", "0"]), &["from 1 to 1000000"]);
}

#[test]
fn an_edge_list_gives_confidences_and_a_floor_forbids_constant_rules() {
    let folder = Folder::new();
    let edges = &folder.write("e.csv", "source,target,sign,confidence\na,x,+,0.05\nb,x,+,0.95\n");
    let summary = json(&["summary", edges, "--weights", "plausible"]);
    assert!(interval(&summary["influences"][0])[1] < 0.25 && interval(&summary["influences"][1])[0] > 0.8);
    assert_eq!(summary["commonest_rules"]["x"][0]["rule"], "b");
    assert_eq!([count(&[edges]), count(&[edges, "--min-regulators", "1"])], ["6", "4"]);
    let graded = run(&[&folder.write("g.csv", "source,target,confidence\na,x,B\n"), "--count"]);
    assert_has(&graded.err, &["cell C2 holds `B`, so no edge has one"]);
}
