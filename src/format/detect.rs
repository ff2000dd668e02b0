//! Telling a file's format from its content. Its name only settles a tie.

use super::archive::Archive;
use super::{aeon, bnet, ginml, json, measurements, prn, sbml, sif, text, xml};
use crate::error::{Diagnostic, Result, refuse};
use crate::model::{Constraint, Model};
use crate::place::Place;

const OLD_WORKBOOK: &[u8] = b"\xd0\xcf\x11\xe0";

pub(super) fn read_model(name: &str, bytes: &[u8]) -> Result<Model> {
    if let Some(archive) = Archive::open(name, bytes)? {
        return ginml::read_archive(archive);
    }
    let file = &text::decode(name, bytes)?;
    if is_json(file) {
        return json::read_model(file);
    }
    if file.text().trim_start().starts_with('<') {
        let document = xml::parse(file)?;
        return match xml::Element::root(&document, file) {
            root if root.name() == "sbml" => sbml::read(root, file),
            root if root.name() == "gxl" => ginml::read(root, file),
            root => refuse!(&root.place(), "this XML is neither SBML nor GINML"),
        };
    }
    type LineFormat = (&'static str, fn(&str) -> bool, fn(&Place) -> Result<Model>);
    let formats: [LineFormat; 4] = [
        ("prn", prn::could_be, prn::read),
        ("bnet", bnet::could_be, bnet::read),
        ("sif", sif::could_be, sif::read),
        ("aeon", aeon::could_be, aeon::read),
    ];
    let lines: Vec<_> = text::content_lines(file).take(10_000).collect();
    let votes = formats.map(|(_, could_be, _)| lines.iter().filter(|line| could_be(line)).count());
    let named = formats.map(|(extension, ..)| name.to_lowercase().ends_with(&format!(".{extension}")));
    // A mistake or two must not turn a file into another format than its name says.
    let best = (0..formats.len()).max_by_key(|&at| (votes[at] * if named[at] { 2 } else { 1 }, named[at])).unwrap_or(0);
    if !named[best] && votes[best] * 2 <= lines.len() {
        let unknown = Diagnostic::new(&Place::named(name), "this is not a model in a format that synth reads");
        return Err(unknown.help("the formats are JSON, SBML-qual, GINML, .bnet, .aeon, .sif and .prn").into());
    }
    let mut model = formats[best].2(file)?;
    if !named[best] && votes[2] == votes[3] && votes[best] == votes[3] {
        let doubt = "this could be .sif or .aeon, and is read as .aeon, where influences are observable";
        model.warnings.push(Diagnostic::new(&Place::named(name), doubt).help("end the file's name in .sif or .aeon"));
    }
    Ok(model)
}

pub(super) fn read_constraints(
    model: &Model,
    name: &str,
    bytes: &[u8],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Constraint>> {
    if bytes.starts_with(OLD_WORKBOOK) {
        refuse!(&Place::named(name), "this is an old or a locked Excel file; save it as .xlsx or .csv");
    }
    if let Some(archive) = Archive::open(name, bytes)? {
        return measurements::read_workbook(model, archive, warnings);
    }
    let file = &text::decode(name, bytes)?;
    if is_json(file) { json::read_constraints(model, file) } else { measurements::read_text(model, file, warnings) }
}

fn is_json(file: &Place) -> bool {
    let start = file.text().trim_start();
    ["{", "//", "/*"].iter().any(|opening| start.starts_with(opening))
        || start.starts_with('[') && file.name().to_lowercase().ends_with(".json")
}
