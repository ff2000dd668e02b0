//! The layout of `--help`: the commands by the step of a study, and the flags that most people need first.

use clap::builder::Resettable;
use clap::{Arg, Command, CommandFactory};
use itertools::Itertools;

use super::args::Cli;

const STEPS: [(&str, &[&str]); 7] = [
    ("1. Bring your data", &["prepare", "info"]),
    ("2. Fit it, and test the graph", &["fit", "validate", "explain"]),
    ("3. See what was learned", &["summary", "predict"]),
    ("4. Decide what to do", &["screen", "intervene", "suggest"]),
    ("5. Hand it on", &["report", "convert"]),
    ("Look at the dynamics", &["attractors", "traces", "unfold", "reduce"]),
    ("Other commands", &["example", "merge", "encode", "schema", "completions"]),
];

/// The flags that lead wherever a command has them.
const COMMON_FLAGS: [&str; 7] = ["goal", "constraints", "steady-states", "best-fit", "output", "format", "timeout"];

/// The flags that lead in one command alone.
fn own_flags(command: &str) -> &'static [&'static str] {
    match command {
        "synth" => &["bound", "fix", "count", "limit", "export"],
        "prepare" => &["network", "groups", "path", "stable"],
        "fit" => &["noisy", "confidence", "overruled"],
        "predict" => &["ask"],
        "screen" => &["start", "perturb", "measure"],
        "intervene" => &["phenotype", "block", "start", "perturb", "max-size"],
        "suggest" => &["start", "perturb", "measure", "final", "plan"],
        "report" => &["validate", "ask", "screen", "phenotype", "suggest", "start", "measure"],
        "attractors" => &["fix"],
        _ => &[],
    }
}

/// The command line, with its help laid out.
pub(super) fn command() -> Command {
    let main = Cli::command();
    let line = |name: &&str| {
        let about = main.find_subcommand(name).and_then(Command::get_about);
        format!("  {name:12}{}\n", about.map(ToString::to_string).unwrap_or_default())
    };
    let steps = STEPS.map(|(step, names)| format!("{step}:\n{}", names.iter().map(line).join(""))).join("\n");
    let template =
        format!("{{about}}\n\n{{usage-heading}} {{usage}}\n\n{steps}\nWith no command:\n\n{{all-args}}{{after-help}}");
    // The template lists the commands, so clap must not list them again.
    common_flags_first(main)
        .help_template(template)
        .override_usage("synth [OPTIONS] <MODEL>\n       synth <COMMAND> --help")
        .mut_subcommands(|command| common_flags_first(command).hide(true))
}

/// Flags with no heading are listed first, and `-h` shows no others.
fn common_flags_first(command: Command) -> Command {
    let own = own_flags(command.get_name());
    command.mut_args(|arg: Arg| match arg.get_long() {
        None => arg.help_heading(Resettable::Reset),
        Some(flag) if COMMON_FLAGS.contains(&flag) || own.contains(&flag) => arg.help_heading(Resettable::Reset),
        Some(_) => arg.hide_short_help(true),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_command_is_in_one_step_and_has_the_flags_that_lead_it() {
        let main = Cli::command();
        let listed = STEPS.iter().flat_map(|(_, names)| names.iter().copied()).sorted().collect_vec();
        assert_eq!(listed, main.get_subcommands().map(Command::get_name).sorted().collect_vec());
        for command in main.get_subcommands().chain([&main]) {
            for flag in own_flags(command.get_name()) {
                assert!(command.get_arguments().any(|arg| arg.get_long() == Some(flag)), "{flag}");
            }
        }
    }
}
