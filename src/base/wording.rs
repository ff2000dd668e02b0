//! Messages that name what the user can give, without knowing how the user's front end spells it.

use std::fmt;

/// How a front end spells an [`Argument`]: as a flag, say, or as a keyword.
pub type Vocabulary = fn(Argument) -> String;

macro_rules! arguments {
    (commands { $($command:ident = $command_name:literal,)* } settings { $($setting:ident = $setting_name:literal,)* }) => {
        /// A command or a setting that a message speaks of.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Argument {
            $(#[doc = concat!("The command `", $command_name, "`.")] $command,)*
            $(#[doc = concat!("The setting `", $setting_name, "`.")] $setting,)*
        }

        impl Argument {
            /// All of them, for a front end that wants to check its vocabulary.
            pub const ALL: &[Self] = &[$(Self::$command,)* $(Self::$setting,)*];

            /// Its name in the library, such as `best_fit`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$command => $command_name,)*
                    $(Self::$setting => $setting_name,)*
                }
            }

            /// Whether it is something to run, and not something to set.
            pub fn is_command(self) -> bool {
                matches!(self, $(Self::$command)|*)
            }
        }
    };
}

arguments! {
    commands {
        Encode = "encode",
        Example = "example",
        Explain = "explain",
        Fit = "fit",
        Intervene = "intervene",
        Merge = "merge",
        Predict = "predict",
        Reduce = "reduce",
        Screen = "screen",
        Solve = "solve",
        Suggest = "suggest",
        Summary = "summary",
        Traces = "traces",
        Unfold = "unfold",
        Validate = "validate",
    }
    settings {
        Ask = "ask",
        BestFit = "best_fit",
        Bins = "bins",
        Block = "block",
        Bound = "bound",
        ConstantInputs = "constant_inputs",
        Constraints = "constraints",
        Count = "count",
        CountFits = "count_fits",
        Cut = "cut",
        Diverse = "diverse",
        Engine = "engine",
        Estimate = "estimate",
        Export = "export",
        FewestInfluences = "fewest_influences",
        Final = "final",
        Fix = "fix",
        Folds = "folds",
        Forget = "forget",
        Format = "format",
        From = "from",
        Genes = "genes",
        Goal = "goal",
        Groups = "groups",
        In = "in",
        InitialState = "initial_state",
        InputFormat = "input_format",
        LeaveOutGenes = "leave_out_genes",
        Levels = "levels",
        Limit = "limit",
        MaxSize = "max_size",
        Measure = "measure",
        NoCount = "no_count",
        Noisy = "noisy",
        OpenStart = "open_start",
        Path = "path",
        Perturb = "perturb",
        Phenotype = "phenotype",
        Plan = "plan",
        Require = "require",
        Resume = "resume",
        Sample = "sample",
        Save = "save",
        Scale = "scale",
        Shard = "shard",
        Shuffles = "shuffles",
        Stable = "stable",
        Start = "start",
        SteadyStates = "steady_states",
        Stimuli = "stimuli",
        Threshold = "threshold",
        Transient = "transient",
        Update = "update",
        Verify = "verify",
        Weights = "weights",
        Why = "why",
    }
}

/// The vocabulary of a program that has chosen none.
pub(super) fn library_words(argument: Argument) -> String {
    format!("`{}`", argument.name())
}

/// Text with [`Argument`]s in it. It displays in the library's own words.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Message(Vec<Piece>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Piece {
    Text(String),
    Argument(Argument),
}

impl Message {
    pub fn joined(parts: impl IntoIterator<Item = Self>) -> Self {
        Self(parts.into_iter().flat_map(|part| part.0).collect())
    }

    pub fn worded(&self, vocabulary: Vocabulary) -> String {
        let word = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Argument(argument) => vocabulary(*argument),
        };
        self.0.iter().map(word).collect()
    }

    pub fn arguments(&self) -> impl Iterator<Item = Argument> {
        self.0.iter().filter_map(|piece| if let Piece::Argument(argument) = piece { Some(*argument) } else { None })
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(library_words))
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Piece::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Argument> for Message {
    fn from(argument: Argument) -> Self {
        Self(vec![Piece::Argument(argument)])
    }
}

/// Joins texts, arguments and other messages into one [`Message`].
macro_rules! message {
    ($($part:expr),+ $(,)?) => {
        $crate::base::Message::joined([$($crate::base::Message::from($part)),+])
    };
}
pub(crate) use message;
