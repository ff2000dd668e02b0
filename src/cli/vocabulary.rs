//! The library's commands and settings as the command line spells them.

use crate::base::Argument;

pub(super) fn flag(argument: Argument) -> String {
    match argument {
        Argument::CountFits => "synth fit --count".into(),
        Argument::Solve => "synth".into(),
        Argument::Limit | Argument::Diverse => format!("--{} N", argument.name()),
        _ if argument.is_command() => format!("synth {}", argument.name()),
        _ => format!("--{}", argument.name().replace('_', "-")),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::cli::args::Cli;

    #[test]
    fn every_word_is_a_real_command_or_flag() {
        let main = Cli::command();
        let commands = || main.get_subcommands().chain([&main]);
        for word in Argument::ALL.iter().map(|&argument| flag(argument)) {
            let is_real = match word.trim_end_matches(" N").split_once("--").map(|(_, long)| long) {
                Some(long) => commands().flat_map(|it| it.get_arguments()).any(|it| it.get_long() == Some(long)),
                None => commands().any(|it| word.ends_with(it.get_name())),
            };
            assert!(is_real, "{word}");
        }
    }
}
