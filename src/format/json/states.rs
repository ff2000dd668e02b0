//! Named states in JSON.

use super::constraints;
use super::value::Json;
use crate::base::{Result, refuse};
use crate::logic::Formula;
use crate::model::{NamedState, Network, StateTest};
use crate::question::{Constraint, Distinct, Kind};

/// Adds the `states` of a file to `network`, and reads the file's constraints, which may speak of them.
pub(super) fn read_with(
    network: &mut Network,
    states: Option<Json<'_>>,
    entries: Vec<Json<'_>>,
) -> Result<Vec<Constraint>> {
    let mut doubtful = Vec::new();
    let mut measurements = Vec::new();
    for (name, place, value) in states.map_or(Ok(Vec::new()), Json::entries)? {
        let fields =
            value.is_object().then(|| value.object("a named state", &["formula", "soft", "row"])).transpose()?;
        let formula = match fields.as_ref().map_or(Some(value), |fields| fields.get("formula")) {
            Some(text) => network.parse_state_formula(text.text()?, &text.place())?,
            None => Formula::Constant(true),
        };
        let soft = fields.as_ref().and_then(|fields| fields.get("soft"));
        let soft = soft.map_or(Ok(Vec::new()), |soft| constraints::soft_formulas(network, soft, 0))?;
        let mut is_nested = false;
        for formula in soft.iter().map(|soft| &soft.formula).chain([&formula]) {
            formula.for_each_atom(&mut |test| is_nested |= matches!(test, StateTest::Named(_)));
        }
        if is_nested {
            refuse!(&value.place(), "the formula of a named state cannot speak of another; use a constraint for that");
        }
        if !NamedState::may_be_called(name) {
            refuse!(&place, "the name of a state cannot be empty, or hold quotes or control characters");
        }
        let is_row = fields.map_or(Ok(false), |fields| fields.flag("row"))?;
        let known = network.states.iter().position(|state| state.name == name && state.is_row == is_row);
        let at = known.unwrap_or(network.states.len());
        match known {
            Some(_) if network.states[at].formula == formula => {}
            Some(_) => refuse!(&place, "the state `{name}` is already named, with another formula"),
            None => {
                doubtful.extend((soft.is_empty() && !network.has_state_with(&formula)).then(|| (at, place.clone())));
                network.states.push(NamedState { is_row, ..NamedState::new(name, formula) });
            }
        }
        measurements.extend((!soft.is_empty()).then(|| Constraint::of_state(network, at, soft.into(), &place)));
    }
    // A solution needs each named state, also one that no constraint speaks of. Where that is in doubt, it gets one.
    let mut read = constraints::read(network, entries)?;
    for (at, place) in doubtful {
        if !read.iter().any(|each| each.query(network).named_states().contains(&at)) {
            read.push(Constraint::new(Kind::Distinct(Distinct(vec![at])), &place));
        }
    }
    read.extend(measurements);
    Ok(read)
}
