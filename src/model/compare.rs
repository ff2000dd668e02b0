//! Whether two models are the same network, so that their parametrisations and constraints can be mixed.

use itertools::Itertools;

use super::{Behaviour, ComponentId, NamedState, Network};

impl Network {
    /// The first thing that differs, in words. Titles, constraints and the order of influences do not count.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        if !self.component_names().eq(other.component_names()) {
            return Some("the components differ, or their order".into());
        }
        if self.update != other.update {
            return Some(format!("one has {} update, and the other {}", self.update.name(), other.update.name()));
        }
        let is_redefined = |(own, theirs): &(&NamedState, &NamedState)| {
            own.name == theirs.name && !own.is_row && !theirs.is_row && own != theirs
        };
        if let Some((state, _)) = self.states.iter().cartesian_product(&other.states).find(is_redefined) {
            return Some(format!("the state `{}` has another formula", state.name));
        }
        type Aspect = fn(&Network, ComponentId) -> String;
        let aspects: [(&str, Aspect); 5] = [
            ("family of rules", |network, id| {
                format!("{:?}", network.unknown(id).map(|it| &it.family).filter(|it| !it.has_every_rule()))
            }),
            ("highest level", |network, id| network[id].max.to_string()),
            ("initial level", |network, id| format!("{:?}", network[id].initial)),
            ("rule", |network, id| match network.written_rule(id) {
                Some(rule) => {
                    let cases = rule.iter().map(|(level, formula)| (level, network.print(formula)));
                    format!("{:?}", cases.filter(|(_, formula)| formula != "false").collect_vec())
                }
                None => {
                    matches!(network[id].behaviour, Behaviour::Input).to_string()
                        + if network[id].is_constant { " constant" } else { "" }
                }
            }),
            ("set of influences", |network, id| {
                let regulators = network.unknown(id).iter().flat_map(|each| &each.regulators).collect_vec();
                regulators
                    .iter()
                    .map(|it| format!("{:?}", (it.component, it.sign, it.observable, &it.thresholds)))
                    .join("")
            }),
        ];
        let mut pairs = self.ids().cartesian_product(aspects);
        let (id, (aspect, _)) = pairs.find(|&(id, (_, text))| text(self, id) != text(other, id))?;
        Some(format!("`{}` has another {aspect}", self[id].name))
    }
}
