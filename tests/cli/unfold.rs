use serde_json::json;

use crate::run::*;

#[test]
fn the_count_is_that_of_the_main_command_however_it_is_reduced() {
    let question = [LAMBDA, "--goal", "cI=2", "--from", "N=1", "--fix", "cII=1", "--require", "K[cro | cI=2] = 0"];
    let events = [&["--no-reduce"][..], &["--reduce-once"], &[], &["--sign-aware"], &["--verify"]].map(|flags| {
        let found = json(&[&["unfold"], &question[..], flags].concat());
        assert_eq!((&found["count"], &found["partial"]), (&json!(count(&question)), &json!(false)));
        found["events"].as_u64().unwrap()
    });
    assert!(events[0] > events[2] && events[2] >= events[3], "{events:?}");
}

#[test]
fn with_no_goal_it_still_takes_a_start_and_held_levels() {
    // `cro` never falls to 0 without `cI`, since it would then have no level at which to show its repressors.
    let found = json(&["unfold", LAMBDA, "--from", "cro=2", "--fix", "cI=0,cII=0,N=0", "--all"]);
    assert_eq!((&found["states"], &found["count"], &found["start"]["cro"]), (&json!("3"), &json!(null), &json!(2)));
    assert_eq!(found["listed"].as_array().unwrap().len(), found["events"].as_u64().unwrap() as usize);
}

#[test]
fn a_picture_keeps_names_as_text_and_says_what_it_leaves_out() {
    let folder = Folder::new();
    let model = folder.write("m.json", json!({"components": [{"name": "<b>&\"x"}]}).to_string());
    let drawn = |words: &[&str], name: &str| {
        answer(&[&["unfold"], words, &["-o", &folder.path(name)]].concat());
        std::fs::read_to_string(folder.path(name)).unwrap()
    };
    let svg = drawn(&[&model], "small.svg");
    assert!(
        roxmltree::Document::parse(&svg).unwrap().descendants().any(|node| node.text() == Some("1: '<b>&\"x' 0→1"))
    );
    assert_has(&drawn(&[&model], "small.dot"), &[r#"1: '<b>&amp;\"x' 0→1"#]);
    assert_has(&drawn(&[LAMBDA], "all.svg"), &["Of 564 steps, only the first "]);
    let ways = drawn(&[LAMBDA, "--goal", "cI=2"], "ways.svg");
    assert_has(&ways, &["only those", "to the goal are drawn"]);
    assert_eq!(ways, drawn(&[LAMBDA, "--goal", "cI=2"], "again.svg"));
}

#[test]
fn what_cannot_be_unfolded_is_refused_by_name() {
    for (flags, cause) in [
        (&["--goal", "a", "--bound", "3"][..], "--bound"),
        (&["--goal", "steady"], "`steady`"),
        (&["--from", "b=*"], "`b` may start at any level"),
        (&["--update", "synchronous"], "synchronous"),
        (&["--verify"], "needs a goal"),
        (&["-o", "ways.png"], ".svg or .dot"),
    ] {
        assert_has(&refusal(&[&["unfold", EXAMPLE], flags].concat()), &[cause]);
    }
}

#[test]
fn the_report_has_a_small_prefix_and_no_large_one() {
    let folder = Folder::new();
    for (model, goal, is_drawn) in [(EXAMPLE, "a=1", true), (LAMBDA, "cI=2", false)] {
        answer(&["report", model, "--goal", goal, "-o", &folder.path("page.html")]);
        assert_eq!(
            std::fs::read_to_string(folder.path("page.html")).unwrap().contains("The ways to the goal"),
            is_drawn
        );
    }
}

#[test]
fn it_unfolds_the_best_fits_and_says_if_there_is_no_solution() {
    let question = ["models/myeloid.json", "--steady-states", "models/myeloid-cells.csv", "--noisy", "--goal", "FOG1"];
    let (unfold, best) = ([&["unfold", "--sign-aware"], &question[..]].concat(), ["--best-fit"]);
    assert_eq!(json(&[&unfold[..], &best].concat())["count"], count(&[&question[..], &best].concat()));
    assert_has(&answer(&unfold), &["There is no solution", "--best-fit"]);
    assert_eq!(json(&[&unfold[..], &["--no-count"], &best].concat())["count"], json!(null));
}
