//! Where traces start.

use itertools::Itertools;

use super::{Scenario, single_level};
use crate::base::{Argument, Diagnostic, Place, Result, refuse};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, Levels, Network, StateTest};

/// A `from`: how the start states differ from the network's initial state.
#[derive(Clone, Debug)]
pub(crate) enum Start {
    /// `None` is `*`.
    Except(Vec<(ComponentId, Option<Level>)>),
    Anywhere,
    /// The position of a named state.
    Named(usize),
}

impl Default for Start {
    fn default() -> Self {
        Self::Except(Vec::new())
    }
}

impl Start {
    /// The scenario that starts in these states, with the levels `fix` held.
    pub fn scenario(&self, network: &Network, fix: &Levels) -> Scenario {
        let mut start: Vec<_> = network.components.iter().map(|component| component.initial).collect();
        match self {
            Self::Except(levels) => levels.iter().for_each(|&(id, level)| start[id] = level),
            Self::Anywhere | Self::Named(_) => start.fill(None),
        }
        let from = if let Self::Named(at) = *self { Some(at) } else { None };
        Scenario { fixed: vec![false; start.len()], start, from, update: network.update }.holding(fix)
    }

    /// Adds what a user wrote: `a=1,b=*`, `*` for every state, or `@S` for a named one.
    pub fn add(&mut self, network: &Network, levels: &str, place: &Place) -> Result<()> {
        let name = levels.trim().strip_prefix('@').map(|name| name.trim_matches(['\'', '"']));
        match (name, &mut *self) {
            (Some(name), Self::Except(given)) if given.is_empty() => {
                *self = Self::Named(network.find_state(name, place)?)
            }
            (Some(_), _) | (_, Self::Named(_)) => {
                refuse!(place, "a named state is the whole start, and goes with no other")
            }
            (None, Self::Anywhere) if levels.trim() == "*" => {}
            (None, Self::Anywhere) => refuse!(place, "give single levels before `*`, not after it"),
            (None, Self::Except(given)) if levels.trim() == "*" && given.is_empty() => *self = Self::Anywhere,
            (None, Self::Except(given)) if levels.trim() == "*" => {
                let free = network.ids().filter(|id| given.iter().all(|(other, _)| other != id)).collect_vec();
                given.extend(free.into_iter().map(|id| (id, None)));
            }
            (None, Self::Except(given)) => {
                for (id, level, place) in network.parse_levels(levels, place)? {
                    add_once(network, given, id, level, &place)?;
                }
            }
        }
        Ok(())
    }

    /// The start that the user's `texts` give, or with none, `default`. The text `initial` is the initial state.
    pub fn parse(network: &Network, texts: &[String], default: Self) -> Result<Self> {
        let mut start = if texts.is_empty() { default } else { Self::default() };
        let is_initial = |text: &&String| text.trim() == "initial";
        for text in texts.iter().filter(|text| !is_initial(text)).sorted_by_key(|text| text.trim() == "*") {
            start.add(network, text, &Place::given(Argument::Start, text))?;
        }
        Ok(start)
    }

    /// For each component its level, if all start states have the same.
    pub fn levels(&self, network: &Network) -> Vec<Option<Level>> {
        let mut levels = self.scenario(network, &Vec::new()).start;
        if let Self::Named(at) = *self {
            for (id, level) in network.states[at].measurements().filter_map(|part| single_level(part, network)) {
                levels[id] = Some(level);
            }
        }
        levels
    }

    /// The start states, as what follows "from".
    pub fn in_words(&self, network: &Network) -> String {
        self.describe(network).strip_prefix(", from ").unwrap_or("the initial state").to_owned()
    }

    /// The words that follow a constraint's formula.
    pub fn describe(&self, network: &Network) -> String {
        let level = |&(id, level): &(_, Option<Level>)| {
            format!("{}={}", network.spelled(id), level.map_or("*".to_owned(), |level| level.to_string()))
        };
        match self {
            Self::Anywhere => ", from any state".to_owned(),
            Self::Named(at) => format!(", from {}", network.print(&Formula::Atom(StateTest::Named(*at)))),
            Self::Except(levels) if levels.is_empty() => String::new(),
            Self::Except(levels) => format!(", from {}", levels.iter().map(level).join(", ")),
        }
    }
}

pub(super) fn add_once<T: PartialEq>(
    network: &Network,
    levels: &mut Vec<(ComponentId, T)>,
    id: ComponentId,
    level: T,
    place: &Place,
) -> Result<(), Diagnostic> {
    match levels.iter().find(|(given, _)| *given == id) {
        Some((_, given)) if *given != level => refuse!(place, "`{}` is given two different levels", network[id].name),
        Some(_) => {}
        None => levels.push((id, level)),
    }
    Ok(())
}

impl Network {
    /// The knock-outs and forced expressions of a text such as `a=0,b=1`.
    pub(crate) fn parse_held_levels(&self, text: &str, place: &Place) -> Result<Levels> {
        let mut held = Levels::new();
        for (id, level, place) in self.parse_levels(text, place)? {
            let Some(level) = level else { refuse!(&place, "a component is fixed at one level, not at `*`") };
            add_once(self, &mut held, id, level, &place)?;
        }
        Ok(held)
    }
}
