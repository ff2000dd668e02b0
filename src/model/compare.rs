//! Whether two models are the same network, so that their parametrisations and constraints can be mixed.

use itertools::Itertools;

use super::{Behaviour, ComponentId, Model};

impl Model {
    /// The first thing that differs, in words. Titles, constraints and the order of influences do not count.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        if !self.component_names().eq(other.component_names()) {
            return Some("the components differ, or their order".into());
        }
        type Aspect = fn(&Model, ComponentId) -> String;
        let aspects: [(&str, Aspect); 4] = [
            ("highest level", |model, id| model[id].max.to_string()),
            ("initial level", |model, id| format!("{:?}", model[id].initial)),
            ("rule", |model, id| match model.written_rule(id) {
                Some(rule) => {
                    let cases = rule.iter().map(|(level, formula)| (level, model.print(formula)));
                    format!("{:?}", cases.filter(|(_, formula)| formula != "false").collect_vec())
                }
                None => matches!(model[id].behaviour, Behaviour::Input).to_string(),
            }),
            ("set of influences", |model, id| {
                let regulators = model.table(id).iter().flat_map(|table| &table.regulators).collect_vec();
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
