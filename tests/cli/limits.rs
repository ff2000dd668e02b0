use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use serde_json::json;

use crate::run::*;

/// Layers of components, each regulated by four of the layer before: far too many boxes to finish.
pub fn endless(folder: &Folder) -> String {
    let (mut components, mut influences) = (Vec::new(), Vec::new());
    for (layer, at) in (0..8).flat_map(|layer| (0..9).map(move |at| (layer, at))) {
        components.push(json!({"name": format!("v{layer}_{at}")}));
        for step in [0, 1, 3, 7].into_iter().filter(|_| layer > 0) {
            let from = format!("v{}_{}", layer - 1, (at + step) % 9);
            influences.push(json!({"from": from, "to": format!("v{layer}_{at}"), "sign": "+", "observable": true}));
        }
    }
    folder.write("endless.json", json!({"components": components, "influences": influences}).to_string())
}

#[test]
fn a_time_out_gives_a_partial_answer_on_every_engine() {
    let folder = Folder::new();
    let question = [&endless(&folder), "--goal", "v7_0 & v7_4", "--bound", "30", "--timeout", "0.5"];
    let engines = [["--engine", "sat"], ["--solver", "varisat"], ["--engine", "exact"], ["--engine", "asp"]];
    for flags in &engines[..3 + usize::from(cfg!(feature = "clingo"))] {
        let ran = run(&[&question[..], flags].concat());
        assert_eq!(ran.status, 3, "{}", ran.err);
        assert_has(&ran.out, &["PARTIAL"]);
        assert_has(&ran.err, &["stopped by the time-out"]);
    }
    let ran = run(&[&question[..], &["--format", "json"]].concat());
    assert_eq!(serde_json::from_str::<serde_json::Value>(&ran.out).unwrap()["partial"], true);
}

#[test]
fn the_memory_limit_gives_a_lower_bound() {
    let folder = Folder::new();
    let ran = run(&[&endless(&folder), "--goal", "v7_0 & v7_4", "--bound", "30", "--memory", "60MB", "--count"]);
    assert_eq!(ran.status, 3);
    assert!(ran.out.trim().bytes().all(|byte| byte.is_ascii_digit()));
    assert_has(&ran.err, &["lower bound", "stopped by the memory limit"]);
}

fn listing_without_end(folder: &Folder) -> (std::process::Child, BufReader<std::process::ChildStdout>) {
    let mut command = command(&[&endless(folder), "--all", "--format", "jsonl"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut out = BufReader::new(child.stdout.take().unwrap());
    out.read_line(&mut String::new()).unwrap();
    (child, out)
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (child, out) = listing_without_end(&Folder::new());
    drop(out);
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_listing_after_a_whole_line() {
    let (child, mut out) = listing_without_end(&Folder::new());
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let mut rest = String::new();
    out.read_to_string(&mut rest).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(3));
    assert!(rest.ends_with("}\n"));
    assert_has(&String::from_utf8_lossy(&ended.stderr), &["partial answer: stopped by an interrupt"]);
}
