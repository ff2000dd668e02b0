//! Runs every command of the tutorial. A line `...` stands for any lines.

use crate::run::*;

#[test]
fn the_tutorial_shows_what_the_commands_print() {
    let (page, folder) = (std::fs::read_to_string("docs/tutorial.md").unwrap(), Folder::new());
    let blocks: Vec<_> =
        page.split("```console\n$ synth ").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(blocks.len() >= 8);
    for block in blocks {
        let (command, shown) = block.split_once('\n').unwrap();
        let command = command.replace("lambda.html", &folder.path("lambda.html"));
        let printed = answer(&command.split_whitespace().collect::<Vec<_>>());
        let mut rest = printed.as_str();
        for (position, piece) in shown.split("...\n").enumerate() {
            let at = rest.find(piece).filter(|&at| at == 0 || position > 0);
            rest = &rest
                [at.unwrap_or_else(|| panic!("`{command}` does not print:\n{piece}\nbut:\n{printed}")) + piece.len()..];
        }
        assert!(rest.is_empty() || shown.ends_with("...\n"), "`{command}` goes on:\n{rest}");
    }
    assert_has(
        &std::fs::read_to_string(folder.path("lambda.html")).unwrap(),
        &["537 solutions", "Experiments to do next"],
    );
}
