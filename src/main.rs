//! The `synth` command.

fn main() -> std::process::ExitCode {
    prn_synth::run_command_line(std::env::args_os()).into()
}
