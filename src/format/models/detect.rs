//! Tells a model file's format. A line of text proves little, so a format needs either the file's name or some
//! content that no other would have.

use std::sync::Arc;

use itertools::Itertools;

use super::{
    InputFormat, ModelOptions, aeon, bma, bnet, booleannet, edge_list, foreign, ginml, prn, sbml, sif, sketchbook,
};
use crate::base::{Argument, Diagnostic, Error, Place, Result, message, refuse};
use crate::format::archive::Archive;
use crate::format::{json, text, xml};
use crate::model::Network;
use crate::question::Model;

const FORMATS: &str = "the formats are JSON, SBML-qual, GINML, .bnet, .aeon, .sif, .prn, edge lists, BooleanNet, BMA and Sketchbook; name one with ";

/// A format with its extension, whether a line could be of it, and whether a line could be of no other kind of file.
type LineFormat = (InputFormat, &'static str, fn(&str) -> bool, fn(&str) -> bool);

/// Where two fit equally well, the later one is taken.
const LINE_FORMATS: [LineFormat; 5] = [
    (InputFormat::Prn, "prn", prn::could_be, prn::is_node),
    (InputFormat::Bnet, "bnet", bnet::could_be, bnet::is_telling),
    (InputFormat::BooleanNet, "booleannet", booleannet::could_be, booleannet::is_telling),
    (InputFormat::Sif, "sif", sif::could_be, sif::is_telling),
    (InputFormat::Aeon, "aeon", aeon::could_be, aeon::could_be),
];

pub(in crate::format) fn read_model(name: &str, bytes: &[u8], options: &ModelOptions) -> Result<Model> {
    let no_initial_states = || match options.initial_states.first() {
        Some(state) => {
            refuse!(&Place::named(name), "there is no initial state `{state}`; only a .zginml file names any")
        }
        None => Result::<_>::Ok(()),
    };
    if let Some(mut archive) = Archive::open(name, bytes)? {
        return if archive.has("xl/workbook.xml", |_| true) {
            no_initial_states().and_then(|()| edge_list::read_workbook(archive))
        } else {
            ginml::read_archive(archive, &options.initial_states)
        }
        .map(unconstrained);
    }
    no_initial_states()?;
    let file = &text::decode(name, bytes)?;
    let (format, doubt) = options.format.map_or_else(|| detect(file), |format| Ok((format, None)))?;
    let mut model = read_as(format, file)?;
    Arc::make_mut(&mut model.network).warnings.extend(doubt);
    Ok(model)
}

fn read_as(format: InputFormat, file: &Place) -> Result<Model> {
    match format {
        InputFormat::Json => json::read_model(file),
        InputFormat::Prn => prn::read(file),
        InputFormat::Sketchbook => sketchbook::read(file),
        InputFormat::Sbml | InputFormat::Ginml => read_xml(file).map(unconstrained),
        InputFormat::Bnet => bnet::read(file).map(unconstrained),
        InputFormat::Aeon => aeon::read(file).map(unconstrained),
        InputFormat::Sif => sif::read(file).map(unconstrained),
        InputFormat::Edges => edge_list::read(file).map(unconstrained),
        InputFormat::BooleanNet => booleannet::read(file).map(unconstrained),
        InputFormat::Bma => bma::read(file).map(unconstrained),
    }
}

fn read_xml(file: &Place) -> Result<Network> {
    let document = xml::parse(file)?;
    match xml::Element::root(&document, file) {
        root if root.name() == "sbml" => sbml::read(root, file),
        root if root.name() == "gxl" => ginml::read(root, file),
        root => Err(foreign::xml(root.name(), &root.place()).into()),
    }
}

/// The format of a text, with a warning if it could as well be another. Both kinds of XML come out as SBML.
fn detect(file: &Place) -> Result<(InputFormat, Option<Diagnostic>)> {
    if file.text().trim_start().starts_with('<') {
        return Ok((InputFormat::Sbml, None));
    }
    foreign::refuse_known(file)?;
    if json::could_be(file) {
        let format = if sketchbook::could_be(file) {
            InputFormat::Sketchbook
        } else if bma::could_be(file) {
            InputFormat::Bma
        } else {
            InputFormat::Json
        };
        return Ok((format, None));
    }
    let lines = text::content_lines(file).take(10_000).collect_vec();
    let extension = file.name().rsplit_once('.').map(|(_, ending)| ending.to_lowercase()).unwrap_or_default();
    // Each line votes for the formats that it could be. Votes for the format of the file's name count double, so that a
    // mistake or two cannot change the format.
    let votes = LINE_FORMATS.map(|(format, own, could_be, is_telling)| {
        let votes = lines.iter().filter(|line| could_be(line)).count();
        let is_named = own == extension;
        let is_evident = 2 * votes > lines.len() && lines.iter().any(|line| could_be(line) && is_telling(line));
        let is_ruled_out = format == InputFormat::Sif && lines.iter().any(|line| sif::rules_out(line));
        (is_named || is_evident && !is_ruled_out).then_some((votes * if is_named { 2 } else { 1 }, is_named, format))
    });
    let best = votes.into_iter().flatten().max_by_key(|&(votes, is_named, _)| (votes, is_named));
    if let Some(comes_first) = edge_list::header_comes_first(file) {
        // A line that looks like a header is outranked by a format that reads the whole file.
        let outranks = |(_, is_named, format)| {
            let has_claim = if format == InputFormat::Sif {
                is_named && (!comes_first || lines.first().is_some_and(|line| sif::is_header(line)))
            } else {
                is_named || !comes_first && !["csv", "tsv"].contains(&&*extension)
            };
            has_claim && read_as(format, file).is_ok()
        };
        if !best.is_some_and(outranks) {
            return Ok((InputFormat::Edges, None));
        }
    }
    let Some((most, is_named, format)) = best else {
        return Err(unrecognised(file, &extension));
    };
    let is_also_sif =
        !is_named && format == InputFormat::Aeon && votes.contains(&Some((most, false, InputFormat::Sif)));
    let doubt = "this could be .sif or .aeon, and is read as .aeon, where influences are observable";
    let help = message!["end the file's name in .sif or .aeon, or give ", Argument::InputFormat];
    Ok((format, is_also_sif.then(|| Diagnostic::new(&Place::named(file.name()), doubt).help(help))))
}

fn unrecognised(file: &Place, extension: &str) -> Error {
    match edge_list::read(file) {
        Err(as_table) if ["csv", "tsv", "tab"].contains(&extension) || edge_list::has_measurements(file) => as_table,
        _ => Diagnostic::new(&Place::named(file.name()), "this is not a model in a format that synth can tell")
            .help(message![FORMATS, Argument::InputFormat])
            .into(),
    }
}

fn unconstrained(network: Network) -> Model {
    Model::new(network, Vec::new())
}
