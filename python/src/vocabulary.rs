//! The library's commands and settings as the Python package spells them.

use prn_synth::Argument;

pub fn keyword(argument: Argument) -> String {
    let spelled = match argument {
        Argument::Limit => "first()",
        Argument::Count => "count()",
        Argument::OpenStart => "Measurements(open_start=True)",
        Argument::ConstantInputs => "constant_inputs=True",
        Argument::CountFits => "best_fit().solve()",
        Argument::From => "start",
        Argument::Path => "paths",
        Argument::Threshold => "thresholds",
        Argument::In => "works_in",
        Argument::Final => "final=True",
        Argument::Transient => "transient=True",
        Argument::Why => "why_not()",
        Argument::InputFormat => "format",
        Argument::NoCount => "no_count=True",
        Argument::Verify => "verify=True",
        Argument::Noisy => "Measurements(noisy=True)",
        Argument::SteadyStates => "Measurements(steady_states=True)",
        Argument::Update => "set_update()",
        Argument::BestFit
        | Argument::Diverse
        | Argument::Export
        | Argument::FewestInfluences
        | Argument::Forget
        | Argument::Resume
        | Argument::Sample
        | Argument::Save
        | Argument::Shard => return format!("{}()", argument.name()),
        _ if argument.is_command() => return format!("{}()", argument.name()),
        _ => argument.name(),
    };
    spelled.to_owned()
}
