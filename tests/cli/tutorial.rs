//! Runs every command that the README and the tutorials show, in one folder and in order. A line `...` stands for any lines.

use std::collections::BTreeSet;
use std::fs;

use crate::run::*;

/// A folder that has the bundled models.
fn project() -> Folder {
    let folder = Folder::new();
    fs::create_dir(folder.path("models")).unwrap();
    for file in fs::read_dir("models").unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        fs::copy(&file, folder.path(file.to_str().unwrap())).unwrap();
    }
    folder
}

/// The words of a shell's `line`, in which double quotes hold a word together.
fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('"').enumerate();
    pieces.flat_map(|(at, piece)| if at % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() }).collect()
}

fn follow(page: &str, commands: usize, folder: &Folder) {
    let text = fs::read_to_string(page).unwrap().replace("\\\n", "");
    let blocks: Vec<_> =
        text.split("```console\n$ synth ").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert_eq!(blocks.len(), commands);
    assert!(!text.contains("\nsynth "), "{page} has a command that is not run");
    for block in blocks {
        let (line, shown) = block.split_once('\n').unwrap();
        let Ran { status, out: printed, err } = finish(command(&words(line)).current_dir(folder.path("")));
        assert_eq!(status, 0, "`{line}`: {err}");
        let mut rest = printed.as_str();
        for (position, piece) in shown.split("...\n").enumerate() {
            let at = rest.find(piece).filter(|&at| at == 0 || position > 0);
            rest = &rest
                [at.unwrap_or_else(|| panic!("`{line}` does not print:\n{piece}\nbut:\n{printed}")) + piece.len()..];
        }
        assert!(rest.is_empty() || shown.ends_with("...\n"), "`{line}` goes on:\n{rest}");
    }
}

#[test]
fn the_readme_and_the_tutorials_show_what_their_commands_print() {
    let folder = &project();
    follow("README.md", 2, folder);
    follow("docs/tutorials/myeloid.md", 11, folder);
    follow("docs/tutorials/lambda.md", 9, folder);

    let read = |name| fs::read_to_string(folder.path(name)).unwrap();
    assert_has(&read("lambda.html"), &["537 solutions", "What to measure next"]);
    let report = read("study.html");
    let headings: Vec<_> = report.split("<h2>").skip(1).map(|rest| rest.split('<').next().unwrap()).collect();
    let questions = [
        "Do the data support the graph?",
        "What was learned",
        "What is predicted",
        "What to perturb",
        "What to measure next",
    ];
    assert_eq!(headings[..5], questions);
    assert_has(&report, &["The data support this graph", "GATA1 activates EKLF (margin 1.73)", "PU1=0, Fli1=0"]);
    assert_has(&read("for-maboss/solution-1.cfg"), &["[GATA2].istate = 0 [0], 1 [1]", "[GATA1].istate = 1 [0], 0 [1]"]);
}

#[test]
fn the_myeloid_files_have_one_graph() {
    let influences = |model| {
        let file = json(&["convert", model]);
        file["influences"].as_array().unwrap().iter().map(ToString::to_string).collect::<BTreeSet<_>>()
    };
    assert_eq!(influences("models/myeloid-edges.csv"), influences("models/myeloid.json"));
}

#[test]
fn the_picture_of_an_unfolding_is_what_its_command_draws() {
    let folder = &project();
    follow("docs/how-to/unfolding.md", 1, folder);
    assert_eq!(fs::read_to_string(folder.path("ways.svg")).unwrap(), fs::read_to_string("docs/ways.svg").unwrap());
}
