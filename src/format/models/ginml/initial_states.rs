//! The named initial states of a `.zginml` file. One for the inputs and one for the other components make a start
//! state together. A component that they leave out may start at any level, as in GINsim.

use itertools::Itertools;

use crate::base::{Argument, Diagnostic, Result, listed, message, refuse};
use crate::format::archive::Archive;
use crate::format::xml::{self, Element};
use crate::model::{Behaviour, Level, Network};

pub(super) fn apply(network: &mut Network, archive: &mut Archive<'_>, chosen: &[String]) -> Result<()> {
    let file = archive.text("initialState").ok().flatten();
    let document = match file.as_ref().map(xml::parse).transpose() {
        Err(_) if chosen.is_empty() => None,
        parsed => parsed?,
    };
    let root = document.as_ref().zip(file.as_ref()).map(|(document, file)| Element::root(document, file));
    let states = root
        .into_iter()
        .flat_map(Element::children)
        .filter_map(|state| Some((state.get("name")?, state)))
        .collect_vec();
    if chosen.is_empty() {
        if !states.is_empty() {
            let names = listed(states.iter().map(|(name, _)| format!("`{name}`")));
            let unused = Diagnostic::new(
                &archive.place,
                format!("every level starts at 0, and the file's initial states are not applied: {names}"),
            );
            network.warnings.push(unused.help(message!["choose one with ", Argument::InitialState]));
        }
        return Ok(());
    }
    for component in &mut network.components {
        component.initial = None;
    }
    let mut kinds = Vec::new();
    for name in chosen {
        let named = states
            .iter()
            .filter(|(own, _)| own == name)
            .map(|(_, state)| *state)
            .unique_by(|state| state.name())
            .collect_vec();
        if named.is_empty() {
            let unknown = Diagnostic::new(&archive.place, format!("the file has no initial state `{name}`"));
            return Err(unknown.suggest(name, states.iter().map(|(name, _)| *name)).into());
        }
        for state in named {
            if kinds.contains(&state.name()) {
                refuse!(&archive.place, "`{name}` is a second initial state for the same components; choose one");
            }
            kinds.push(state.name());
            set_levels(network, state)?;
        }
    }
    let free = network
        .components
        .iter()
        .filter(|component| component.initial.is_none())
        .map(|it| format!("`{}`", it.name))
        .collect_vec();
    if !free.is_empty() {
        network.warnings.push(Diagnostic::new(
            &archive.place,
            format!("these may start at any level, as in GINsim: {}", listed(free)),
        ));
    }
    Ok(())
}

/// Reads a value such as `A;0 B;1;2`. GINsim passes over names and levels that the model no longer has.
fn set_levels(network: &mut Network, state: Element<'_>) -> Result<()> {
    for mut entry in state.get("value").unwrap_or_default().split_whitespace().map(|entry| entry.split(';')) {
        let is_of_kind = |&id: &_| matches!(network[id].behaviour, Behaviour::Input) == (state.name() == "input");
        let Some(id) = entry.next().and_then(|name| network.id_of(name)).filter(is_of_kind) else { continue };
        let levels = entry
            .filter_map(|level| level.parse::<Level>().ok())
            .filter(|&level| level <= network[id].max)
            .unique()
            .collect_vec();
        match levels[..] {
            [level] => network.components[id].initial = Some(level),
            [_, _, ..] if levels.len() <= network[id].max.into() => {
                refuse!(
                    &state.place(),
                    [
                        format!(
                            "`{}` starts at some of its levels, and synth knows only one or any; use ",
                            network[id].name
                        ),
                        Argument::From
                    ]
                )
            }
            _ => {}
        }
    }
    Ok(())
}
