use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const LAMBDA: &str = "models/lambda.json";
pub const EXAMPLE: &str = "models/example.json";
pub const OBSERVATIONS: &str = "models/lambda-observations.json";

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn command(words: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synth"));
    command.args(words);
    command
}

pub fn finish(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn run(words: &[&str]) -> Ran {
    finish(&mut command(words))
}

/// The output of a run that must succeed.
#[track_caller]
pub fn answer(words: &[&str]) -> String {
    let ran = run(words);
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran.out
}

#[track_caller]
pub fn json(words: &[&str]) -> Value {
    serde_json::from_str(&answer(&[words, &["--format", "json"]].concat())).unwrap()
}

#[track_caller]
pub fn count(words: &[&str]) -> String {
    answer(&[words, &["--count"]].concat()).trim().to_owned()
}

/// The message of a run that must be refused as bad input.
#[track_caller]
pub fn refusal(words: &[&str]) -> String {
    let ran = run(words);
    assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{}", ran.err);
    ran.err
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(Path::new(name)).to_str().unwrap().to_owned()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}
