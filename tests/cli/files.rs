use std::io::{Cursor, Write};
use std::process::{Command, Stdio};

use serde_json::json;

use crate::run::*;

#[test]
fn a_model_is_converted_and_read_from_standard_input() {
    let folder = Folder::new();
    answer(&["convert", LAMBDA, "-o", &folder.path("lambda.xml")]);
    let file = std::fs::File::open(folder.path("lambda.xml")).unwrap();
    assert_eq!(finish(command(&["-", "--goal", "cI=2", "--count"]).stdin(Stdio::from(file))).out, "44676\n");

    let kept = folder.write("kept.bnet", "mine");
    assert_has(&refusal(&["convert", LAMBDA, "-o", &kept]), &["it is Boolean, and `cI` has 3 levels"]);
    assert_eq!(std::fs::read_to_string(kept).unwrap(), "mine");
    assert_has(&refusal(&["convert", LAMBDA, "-o", &folder.path("x.pdf")]), &["which format"]);
}

#[test]
fn exported_solutions_are_complete_models_that_reach_the_goal() {
    let folder = Folder::new();
    let (question, out) = (["--goal", "a=1", "--bound", "2"], folder.path("out"));
    let export = [&[EXAMPLE, "--all", "--export", "bnet", "-o", &out][..], &question].concat();
    answer(&export);
    assert_eq!(std::fs::read_dir(&out).unwrap().count(), 8);
    for number in 1..=8 {
        assert_eq!(count(&[&[&*format!("{out}/solution-{number}.bnet")][..], &question].concat()), "1");
    }
    assert_has(&refusal(&export), &["already holds exported solutions"]);
}

#[test]
fn info_names_what_makes_the_space_large() {
    assert_has(&answer(&["info", LAMBDA]), &["Models that the graph allows: 82,008", "Largest: cI (134), cro (34)"]);
    let folder = Folder::new();
    let hub = folder.write("hub.sif", (0..11).map(|at| format!("r{at} 1 hub\n")).collect::<String>());
    assert_eq!(json(&["info", &hub])["admissible"], json!(null));
    assert_has(&run(&[&hub, "--count"]).err, &["`hub` has 11 regulators", "--limit N"]);
    assert_eq!(count(&[&hub, "--goal", "r0"]), "0");
    assert_has(&answer(&[&hub]), &["The count is out of reach", "Solution 1"]);
    assert_has(&answer(&["completions", "bash"]), &["--no-reduce"]);
}

#[test]
fn no_cell_of_a_listing_is_a_spreadsheet_formula() {
    let folder = Folder::new();
    let model = json!({"components": [{"name": "=1+1"}], "constraints": [{"name": "@x,\"", "steady": "'=1+1'"}]});
    let csv = answer(&[&folder.write("m.json", model.to_string()), "--goal", "'=1+1'", "--format", "csv"]);
    assert_eq!(csv, "K['=1+1'],trace,\"witness of @x,\"\"\"\n1,'=1+1'+,'=1+1'=1\n");
}

fn zip_of_zeros(mebibytes: usize) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file(
        "GINsim-data/regulatoryGraph.ginml",
        zip::write::SimpleFileOptions::default().compression_level(Some(1)),
    )
    .unwrap();
    (0..mebibytes).for_each(|_| zip.write_all(&vec![0; 1 << 20]).unwrap());
    zip.finish().unwrap().into_inner()
}

#[cfg(target_os = "linux")]
#[test]
fn hostile_files_are_refused_under_a_cap_on_memory_and_time() {
    let folder = Folder::new();
    let chain =
        |separator: &str, count: usize| (0..count).map(|at| format!("x{at}")).collect::<Vec<_>>().join(separator);
    let huge = folder.write("huge.json", "");
    std::fs::File::options().write(true).open(&huge).unwrap().set_len(4 << 30).unwrap();
    let bomb = folder.write("bomb.zginml", zip_of_zeros(200));
    let cases: [(&[&str], _); 11] = [
        (&[&huge], "limit of 64 MiB"),
        (&[&bomb], "limit of 128 MiB"),
        (&[LAMBDA, "--constraints", &bomb], "limit of 128 MiB"),
        (&[&folder.write("deep.json", "{\"a\":".repeat(1_000_000))], "nesting depth"),
        (&[&folder.write("deep.xml", "<a>".repeat(1_000_000))], "nested more than"),
        (&[&folder.write("deep.bnet", format!("a, {}", "(".repeat(1_000_000)))], "nested more than"),
        (
            &[&folder.write("entity.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM \"huge.json\">]><a>&e;</a>")],
            "entities are not expanded",
        ),
        (&[&folder.write("levels.prn", "a:0/4000000000")], "from 1 to 99"),
        (
            &[&folder.write("xor.aeon", format!("$a: {}a{}", "a ^ (".repeat(60), ")".repeat(60)))],
            "limit of 200000 terms",
        ),
        (&[&folder.write("maj.bnet", format!("a, maj({})", chain(",", 60)))], "limit of 200000 terms"),
        (
            &[LAMBDA, "--constraints", &folder.write("cells.csv", format!("cI,N\n{}", "1,1\n".repeat(1_100_000)))],
            "limit of 2000000 cells",
        ),
    ];
    let refused = |words: &[&str], status, expected| {
        let capped = "ulimit -v 2000000 && ulimit -t 20 && exec \"$0\" \"$@\"";
        let ran = finish(Command::new("sh").args(["-c", capped, env!("CARGO_BIN_EXE_synth")]).args(words));
        assert_eq!(ran.status, status, "{}", ran.err);
        assert_has(&ran.err, &[expected]);
        assert!(ran.err.len() < 2000);
    };
    for (words, expected) in cases {
        refused(words, 2, expected);
    }
    let hub = folder.write("table.sif", format!("{} 1 hub", chain(" 1 hub\n", 70)));
    refused(&[&hub, "--count"], 1, "`hub` has 70 regulators, and its parameters are too many for a table");
}
