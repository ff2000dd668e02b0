//! Named states in JSON.

use super::constraints;
use super::value::Json;
use crate::base::{Result, refuse};
use crate::model::{NamedState, Network, StateTest};
use crate::question::{Constraint, Distinct, Kind};

/// Adds the `states` of a file to `network`, and reads the file's constraints, which may speak of them.
pub(super) fn read_with(
    network: &mut Network,
    states: Option<Json<'_>>,
    entries: Vec<Json<'_>>,
) -> Result<Vec<Constraint>> {
    let mut doubtful = Vec::new();
    for (name, place, value) in states.map_or(Ok(Vec::new()), Json::entries)? {
        let formula = network.parse_state_formula(value.text()?, &value.place())?;
        let mut is_nested = false;
        formula.for_each_atom(&mut |test| is_nested |= matches!(test, StateTest::Named(_)));
        if is_nested {
            refuse!(&value.place(), "the formula of a named state cannot speak of another; use a constraint for that");
        }
        if name.is_empty() || name.contains(char::is_control) || name.contains(['\'', '"']) {
            refuse!(&place, "the name of a state cannot be empty, or hold quotes or control characters");
        }
        match network.states.iter().find(|state| state.name == name) {
            Some(known) if known.formula == formula => continue,
            Some(_) => refuse!(&place, "the state `{name}` is already named, with another formula"),
            None => doubtful.extend((!network.has_state_with(&formula)).then_some((network.states.len(), place))),
        }
        network.states.push(NamedState { name: name.to_owned(), formula });
    }
    // A solution needs each named state, also one that no constraint speaks of. Where that is in doubt, it gets one.
    let mut read = constraints::read(network, entries)?;
    for (at, place) in doubtful {
        if !read.iter().any(|each| each.query(network).named_states().contains(&at)) {
            read.push(Constraint::new(Kind::Distinct(Distinct(vec![at])), &place));
        }
    }
    Ok(read)
}
