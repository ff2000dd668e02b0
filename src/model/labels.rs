//! Labels, which stand for a component wherever people read or write its name. Files and JSON keep the names.

use std::borrow::Cow;

use super::{ComponentId, Network, spelled};

impl Network {
    /// The component with this name, or else the only one with this label.
    pub(crate) fn called(&self, name: &str) -> Option<ComponentId> {
        self.id_of(name).or_else(|| *self.labels.get(name)?)
    }

    /// The label of `id` if that stands for it, and otherwise its name.
    pub(crate) fn shown(&self, id: ComponentId) -> &str {
        let can_be_spelled = |label: &str| !(label.contains('\'') && label.contains('"'));
        let label = self[id].label.as_deref().filter(|label| self.called(label) == Some(id) && can_be_spelled(label));
        label.unwrap_or(&self[id].name)
    }

    /// The component called `name`, as a formula for people has it.
    pub(crate) fn show(&self, name: &str) -> String {
        spelled(self.id_of(name).map_or(name, |id| self.shown(id)))
    }

    /// A network to print formulas for people with. Its components have the names that are [`Self::shown`].
    pub(crate) fn for_people(&self) -> Cow<'_, Self> {
        let mut network = Cow::Borrowed(self);
        for id in self.ids().filter(|&id| !self.labels.is_empty() && self.shown(id) != self[id].name) {
            let component = &mut network.to_mut().components[id];
            component.name = self.shown(id).to_owned();
            component.label = None;
        }
        network
    }
}
