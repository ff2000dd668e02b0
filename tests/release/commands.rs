//! The flags and the JSON fields of each command.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::Value;

use crate::RELAY;

const QUESTION: &str = "--forget= --goal= --bound= --from= --fix= --constraints= --require= --clauses= --resume= \
    --shard= --engine= --solver= --reduction= --verify --threads= --no-reduce --timeout= --memory=";
const LISTING: &str = "--count --limit= --all --sample= --seed= --format= --export= -o --output= --save=";
const LAMBDA: &str = "models/lambda.json";
const CONFLICT: &str = "--constraints models/lambda-observations.json --constraints models/lambda-doubtful.json";

#[track_caller]
fn printed(line: &str, status: i32) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_synth")).args(line.split_whitespace()).output().unwrap();
    assert_eq!(output.status.code(), Some(status), "synth {line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A flag that takes a value ends in `=`.
#[test]
fn each_command_has_its_flags() {
    for (command, shared, own) in [
        ("", QUESTION, LISTING),
        ("", "", "-h --help -V --version"),
        ("fit", QUESTION, LISTING),
        ("reduce", QUESTION, "--format="),
        ("summary", QUESTION, "--format="),
        ("explain", QUESTION, "--format="),
        ("info", QUESTION, "--format="),
        ("traces", QUESTION, "--format= --limit= --all --reduce-once"),
        ("predict", QUESTION, "--format= --ask="),
        ("suggest", QUESTION, "--format= --limit= --all --perturb= --measure="),
        ("report", QUESTION, "-o --output= --suggest --perturb= --measure="),
        ("encode", QUESTION, "-o --output= --format="),
        ("merge", "", "-o --output= --count --format= --timeout= --memory="),
        ("convert", "", "--forget= -o --output= --format="),
    ] {
        let help = printed(&format!("{command} --help"), 0).replace(" <", "= ").replace(',', "");
        let heads = help.lines().flat_map(|line| line.split_whitespace().take_while(|word| word.starts_with('-')));
        let offered: BTreeSet<_> = heads.collect();
        for flag in shared.split_whitespace().chain(own.split_whitespace()) {
            assert!(offered.contains(flag), "synth {command} has lost {flag}");
        }
    }
}

#[test]
fn values_and_aliases_are_still_understood() {
    for flags in [
        "--format text",
        "--format json",
        "--format jsonl",
        "--format csv",
        "--timeout 0.5 --memory 2GiB --from a=1,b=* --fix c=0 --forget all --shard 1/2:2/2 --threads 1",
        "summary --format text",
        "merge --save whole.synth",
        "completions bash",
        "completions zsh",
        "completions fish",
        "completions elvish",
        "completions powershell",
    ] {
        // What stands before `--help` is parsed first, and nothing is run.
        assert!(printed(&format!("{flags} --help"), 0).contains("Usage:"));
    }
    assert_eq!(printed("--format unheard-of --help", 2), "");
    assert_eq!(printed(&format!("{RELAY} --count"), 0), "232\n");
    assert!(printed("example", 0).contains("lambda") && printed("example lambda", 0).contains("components"));
    assert!(printed("schema", 0).contains("$defs"));
}

/// Each leaf as its path and its type, with `*` for any place in a list.
fn leaves(value: &Value, path: &str) -> BTreeSet<String> {
    let leaf = |kind| [format!("{}:{kind}", &path[1..])].into();
    match value {
        Value::Object(fields) => fields.iter().flat_map(|(key, it)| leaves(it, &format!("{path}.{key}"))).collect(),
        Value::Array(items) => {
            items.iter().flat_map(|it| leaves(it, &format!("{path}.*"))).chain(leaf("list")).collect()
        }
        Value::String(_) => leaf("text"),
        Value::Number(_) => leaf("number"),
        Value::Bool(_) => leaf("bool"),
        Value::Null => leaf("null"),
    }
}

#[track_caller]
fn assert_fields(line: &str, status: i32, groups: &[(&str, &str)]) {
    let found = leaves(&serde_json::from_str(&printed(&format!("{line} --format json"), status)).unwrap(), "");
    for (prefix, fields) in groups {
        for field in fields.split_whitespace() {
            assert!(found.contains(&format!("{prefix}{field}")), "synth {line} has lost {prefix}{field}: {found:?}");
        }
    }
}

#[test]
fn an_answer_has_its_fields() {
    let funnel = [
        ("", "admissible:text count:text engines:list verified:bool partial:bool"),
        ("funnel.*.", "constraint:number name:text count:text"),
        ("funnel.*.effort.", "engines:list saved:bool boxes:number variables:number clauses:number"),
    ];
    let solutions = [
        ("", "engines.*:text unchecked:list partial:bool"),
        ("solutions.*.", "parameters.sensor.*:number start.brake:number trace.*.component:text trace.*.to:number"),
        ("solutions.*.witnesses.*.", "constraint:number name:text trace.*.to:number state.light:number"),
    ];
    let changes = [("changes.", "all:number paper:number both:number")];
    assert_fields(&format!("{RELAY} --goal pigment --sample 2"), 0, &[&funnel[..], &solutions, &changes].concat());
    let scope = [("", "scope:text")];
    assert_fields(&format!("{RELAY} --goal pigment --limit 1 --shard 1/1"), 0, &[&solutions[..], &scope].concat());
    let shards = "tests/saved/format-1-shard.synth tests/saved/format-1-partial-shard.synth";
    assert_fields(&format!("merge {shards}"), 3, &[&funnel[..], &[("", "changes:null")]].concat());

    let line = printed(&format!("{RELAY} --goal pigment --limit 1 --format jsonl"), 0);
    let solution: Value = serde_json::from_str(&line).unwrap();
    assert!(["parameters", "trace", "start", "witnesses"].iter().all(|key| solution.get(key).is_some()), "{line}");
}

#[test]
fn each_analysis_has_its_fields() {
    let check = |line: String, groups: &[(&str, &str)]| assert_fields(&line, 0, groups);
    let sizes = "all:number paper:number both:number";
    check(
        format!("info {RELAY}"),
        &[
            ("", "admissible:text parameters:number"),
            ("components.*.", "name:text max:number kind:text regulators.*:text values.*.*:number"),
            ("components.*.", "parameters:number admissible:text"),
        ],
    );
    check(
        format!("summary {RELAY}"),
        &[
            ("", "count:text parameters.sensor.*.*:text rules.sensor:text"),
            ("influences.*.", "from:text to:text needed:text signs.*:text"),
        ],
    );
    check(
        format!("reduce {RELAY} --goal pigment"),
        &[
            ("", "objectives.*.*:text objectives.*.*:number kept.*.*:text kept.*.*:number"),
            ("limits.sensor.", "activation.*:number inhibition.*:number inhibition.*:null"),
            ("changes.", sizes),
            ("transitions.", sizes),
        ],
    );
    check(
        format!("traces {RELAY} --goal pigment"),
        &[
            ("", "count:text all_listed:bool partial:bool explored:number"),
            ("traces.*.", "steps.*.component:text steps.*.to:number count:text needs.*:text start.brake:number"),
        ],
    );
    check(
        format!("explain {LAMBDA} --goal cI=2 --bound 1"),
        &[
            ("", "conflict.*:text inadmissible:list undecided:number partial:bool"),
            ("remedies.*.", "bound:number constraints.*:text"),
        ],
    );
    check(
        format!("explain {LAMBDA} --require K[N|cI=0,cro=0]=0"),
        &[("", "conflict.*:number"), ("remedies.*.", "drop:text from:text to:text")],
    );
    check(
        format!("fit {LAMBDA} {CONFLICT} --limit 1"),
        &[
            ("", "cost:number count:text all_broken_listed:bool unchecked:list partial:bool"),
            ("broken.*.", "constraints.*:number count:text"),
            ("solutions.*.", "parameters.cI.*:number broken.*:number witnesses:list"),
        ],
    );
    check(
        format!("predict {LAMBDA} --ask models/lambda-knock-outs.json"),
        &[("", "count:text"), ("predictions.*.", "name:text count:text")],
    );
    check(
        format!("suggest {LAMBDA} --bound 5 --perturb cro=0 --measure cI"),
        &[
            ("", "count:text tried:number partial:bool"),
            ("suggestions.*.", "fix.cro:number measure:text bits:number outcomes.*.count:text"),
            ("suggestions.*.outcomes.*.constraint.", "reach:text never:text bound:number fix.cro:number"),
        ],
    );
}
