//! Which components move in one step.

/// The way in which a network goes from one state to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Update {
    /// A step moves one component by one level towards its target.
    #[default]
    Asynchronous,
    /// A step moves every component by one level towards its target.
    Synchronous,
    /// A component that is on its way may be read at either level (Paulevé and others, 2020). There are no single steps,
    /// only *leaps* from a state to any that it reaches.
    MostPermissive,
}

impl Update {
    pub const ALL: [Self; 3] = [Self::Asynchronous, Self::Synchronous, Self::MostPermissive];

    /// Its name in a model file and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Asynchronous => "asynchronous",
            Self::Synchronous => "synchronous",
            Self::MostPermissive => "most-permissive",
        }
    }

    /// Its name, unless it is the one that goes without saying.
    pub fn stated(self) -> Option<&'static str> {
        (self != Self::default()).then_some(self.name())
    }

    /// Whether each state has one successor, so that the number of a step tells a moment.
    pub fn is_deterministic(self) -> bool {
        match self {
            Self::Asynchronous | Self::MostPermissive => false,
            Self::Synchronous => true,
        }
    }

    /// Whether a run is made of steps that can be counted, and of states that can be avoided.
    pub fn has_single_steps(self) -> bool {
        match self {
            Self::Asynchronous | Self::Synchronous => true,
            Self::MostPermissive => false,
        }
    }
}
