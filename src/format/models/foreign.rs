//! The files of tools whose formats are not read. Naming them is more use than a complaint about their first line.

use crate::base::{Diagnostic, Place, Result};

const WAY_OUT: &str = "write the model as SBML-qual, or give its influences as an edge list";

fn not_read(tool: &str, place: &Place) -> Diagnostic {
    Diagnostic::new(place, format!("this is a {tool} file, which synth does not read")).help(WAY_OUT)
}

/// The error for XML with this root element.
pub(super) fn xml(root: &str, place: &Place) -> Diagnostic {
    match root {
        "NETWORK" | "MODEL" | "SERIES" | "AUTOMATON" => not_read("Parsybone", place),
        _ => Diagnostic::new(place, "this XML is neither SBML nor GINML"),
    }
}

pub(super) fn refuse_known(file: &Place) -> Result<()> {
    let lines = || file.text().lines().take(2000).map(str::trim);
    // In JSON, each of these marks could stand inside a string.
    let code = || lines().filter(|line| !line.starts_with(['#', '/', '"', '{', '[']) && !line.contains('"'));
    let is_maboss = |line: &str| {
        let is_node = line.to_lowercase().starts_with("node ") && line.contains('{');
        is_node
            || line.contains(';')
                && ["rate_up", "logic", "max_time"].iter().any(|key| line.starts_with(key))
                && line.contains('=')
            || line.contains(".istate") && line.ends_with(';')
    };
    let is_rein = |line: &str| {
        let last = line.strip_suffix(';').and_then(|rest| rest.split_whitespace().nth(2));
        line.starts_with("directive ") && line.ends_with(';')
            || last.is_some_and(|word| ["positive", "negative"].contains(&word))
    };
    let is_pint = |line: &str| {
        let is_transition = line.contains("->") && line.split_whitespace().any(|word| word == "when");
        is_transition || line.starts_with("initial_context ") || line.starts_with("initial_state ")
    };
    let has_cnet = |key: &str| {
        code().any(|line| {
            line.strip_prefix(key).is_some_and(|rest| rest.trim().starts_with(|c: char| c.is_ascii_digit()))
        })
    };
    let is_json = crate::format::json::could_be(file);
    let tool = if !is_json && lines().filter(|line| !line.starts_with('#')).any(is_pint) && file.text().contains('[') {
        "Pint"
    } else if has_cnet(".v ") && has_cnet(".n ") {
        "cnet"
    } else if code().any(is_maboss) {
        "MaBoSS"
    } else if code().any(is_rein) {
        "RE:IN"
    } else if ["VAR", "REG"].iter().all(|section| code().any(|line| line == *section)) && file.text().contains(';') {
        "SMBioNet"
    } else {
        return Ok(());
    };
    Err(not_read(tool, &Place::named(file.name())).into())
}
