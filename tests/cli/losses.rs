//! Nothing of the user's is lost, and what cannot be done is refused before the work.

use std::process::Stdio;

use serde_json::json;

use crate::run::*;

#[test]
fn an_export_is_finished_even_if_nothing_reads_the_output() {
    let folder = Folder::new();
    let mut command = command(&[LAMBDA, "--limit", "700", "--export", "json", "-o", &folder.path("found")]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    assert_eq!(std::fs::read_dir(folder.path("found")).unwrap().count(), 700);
}

#[test]
fn too_many_files_are_refused_before_any_is_written() {
    let folder = Folder::new();
    let many = folder.write("m.sif", (0..11).map(|at| format!("a 1 b{at}\n")).collect::<String>());
    for amount in [&["--sample", "100001"][..], &["--all"]] {
        assert_has(
            &refusal(&[&[&many, "--export", "json", "-o", &folder.path("found")], amount].concat()),
            &["100000 files"],
        );
    }
    assert_eq!(std::fs::read_dir(folder.path("found")).unwrap().count(), 0);
}

#[test]
fn the_output_never_replaces_an_input() {
    let folder = Folder::new();
    let (model, table) = (&folder.write("m.sif", "a 1 b"), &folder.write("d.csv", "b\n0"));
    let commands: [&[&str]; 3] = [
        &["convert", model, "--format", "json", "-o", &folder.path("./m.sif")],
        &["report", model, "--steady-states", table, "-o", table],
        &["encode", model, "--constraints", table, "-o", table],
    ];
    for words in &commands {
        assert_has(&refusal(words), &["the output would replace it"]);
    }
    assert_eq!([model, table].map(|path| std::fs::read_to_string(path).unwrap()), ["a 1 b", "b\n0"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_job_that_is_ended_saves_and_reports_as_after_ctrl_c() {
    use std::io::Read;

    let folder = Folder::new();
    let endless = folder.write("m.sif", (0..40).map(|at| format!("a 1 b{at}\n")).collect::<String>());
    for signal in ["TERM", "HUP"] {
        // The test itself may run with hang-ups ignored.
        let mut command = std::process::Command::new("env");
        command.args([
            "--default-signal",
            env!("CARGO_BIN_EXE_synth"),
            &endless,
            "--all",
            "--save",
            &folder.path(signal),
        ]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        finish(std::process::Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]));
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), Some(3));
        assert_has(&String::from_utf8_lossy(&ended.stderr), &["stopped by an interrupt"]);
        assert_eq!(count(&[&folder.path(signal)]), 3u64.pow(40).to_string());
    }
}

#[test]
fn the_answer_to_many_constraints_fits_a_screen() {
    let folder = Folder::new();
    let rows = (0..1000).map(|at| format!("cell {at},{}\n", if at == 500 { "2,0" } else { "0,2" })).collect::<String>();
    let ran = run(&[LAMBDA, "--steady-states", &folder.write("d.csv", format!(",cI,cro\n{rows}"))]);
    assert_has(&ran.err, &["is read as 1000 steady states, with 2 measured components"]);
    assert_has(&ran.out, &["cell 0: steady", "499 more constraints", "cell 500: steady", "cell 999: steady"]);
    assert!(ran.out.lines().count() < 30, "{}", ran.out);
}

#[test]
fn an_avoid_that_leaves_no_trace_gets_a_warning() {
    let folder = Folder::new();
    for (avoid, expected) in [("cro=0", "`avoid` holds at the start"), ("cI>0", "`avoid` holds wherever `cI=2` does")] {
        let file = folder.write("c.json", json!({"constraints": [{"never": "cI=2", "avoid": avoid}]}).to_string());
        assert_has(&run(&[LAMBDA, "--constraints", &file, "--count"]).err, &[expected]);
    }
}
