//! What the title of a column says of its cells.

use itertools::Itertools;

use super::cells::is_number;
use super::names::Names;
use super::time::seconds_in;
use crate::format::sheet::{Line, bare};
use crate::model::ComponentId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Level(ComponentId),
    /// The name of a series.
    Experiment,
    /// Something else that tells series apart, such as a replicate or a cell line.
    Group,
    /// The name of a row, or of a series if it repeats.
    Sample,
    Time,
    Kind,
    Perturbation,
    /// The components that are knocked out, or if this is true, held at their highest level.
    Held(bool),
    Bound,
    /// Under synchronous update, the step at which a row is met.
    Step,
    Weight,
    /// The names of components: in a long table, or above the components where those are rows.
    Component,
    /// In a long table, the levels.
    Value,
    /// In MIDAS, the level at which a component is held.
    Stimulus(ComponentId),
    /// In MIDAS, whether a component is held at 0.
    Inhibitor(ComponentId),
    /// In MIDAS, when a component was measured.
    TimeOf(ComponentId),
    Ignored,
    /// The title is not known.
    Other,
}

#[derive(Clone, Copy)]
pub(super) struct Title<'a> {
    pub role: Role,
    /// It is empty for a column with no title.
    pub text: &'a str,
    /// Where it stands in its header.
    pub position: usize,
}

/// These titles win over a component's name in another letter case.
const OWN_TITLES: [(Role, &str); 7] = [
    (Role::Experiment, "experiment"),
    (Role::Time, "time"),
    (Role::Kind, "kind"),
    (Role::Perturbation, "perturbation"),
    (Role::Bound, "bound"),
    (Role::Weight, "weight"),
    (Role::Ignored, "note notes comment comments"),
];
const USUAL_TITLES: [(Role, &str); 10] = [
    (Role::Experiment, "experiments experimentid exp series"),
    (Role::Time, "times timepoint timepoints pseudotime hpi dpi hpf dpf"),
    (Role::Perturbation, "perturbations fix"),
    (Role::Held(false), "knockout knockouts knockedout ko knockdown knockdowns deletion deleted"),
    (Role::Held(true), "overexpression overexpressed oe"),
    (
        Role::Group,
        "replicate replicates rep repeat condition treatment genotype strain mutant celltype cellline tissue donor patient subject group batch cluster leiden louvain seuratclusters lineage mouse animal phenotype",
    ),
    (Role::Sample, "sample samples sampleid samplename id name cell cellid barcode index unnamed0 rowname rownames"),
    (
        Role::Component,
        "gene genes genename geneid genesymbol symbol component protein node species marker variable feature readout",
    ),
    (Role::Value, "value level expression state measurement activity freq"),
    (
        Role::Ignored,
        "description remark remarks reference source date biotype chromosome chr start end strand length entrez entrezid ensembl",
    ),
];

/// The role of a title that is spelled as it should be.
pub(super) fn role(title: &str, names: &Names<'_>) -> Role {
    // numpy writes a header as a comment.
    let uncommented = title.trim_start_matches('#').trim_start();
    let word = bare(uncommented);
    let among = |titles: &[(Role, &str)]| {
        titles.iter().find(|(_, words)| words.split(' ').any(|it| it == word)).map(|(role, _)| *role)
    };
    let exactly = names.network.called(title).or_else(|| names.network.called(uncommented));
    exactly
        .map(Role::Level)
        .or_else(|| among(&OWN_TITLES))
        .or_else(|| {
            (names.network.update.is_deterministic() && matches!(&*word, "step" | "steps")).then_some(Role::Step)
        })
        .or_else(|| names.plain(uncommented).map(Role::Level))
        .or_else(|| midas_role(title, names))
        .or_else(|| among(&USUAL_TITLES))
        .or_else(|| is_about_time(uncommented).then_some(Role::Time))
        .unwrap_or(Role::Other)
}

/// The role of a title of MIDAS, such as `TR:egf`.
fn midas_role(title: &str, names: &Names<'_>) -> Option<Role> {
    let mut parts = title.split(':').map(str::trim);
    let prefix = parts.next()?;
    let name = parts.next()?;
    let class = parts.next().unwrap_or_default().to_lowercase();
    let inhibited = || name.strip_suffix(['i', 'I']).and_then(|name| names.plain(name));
    // A read-out may be named after its phosphorylated form.
    let read_out = || names.plain(name).or_else(|| names.plain(name.strip_prefix("p-")?));
    match (&*prefix.to_uppercase(), &*class) {
        ("ID", _) => Some(Role::Ignored),
        ("TR", "cellline" | "celltype") => Some(Role::Group),
        ("TR", _) if name.starts_with("NOCYTO") || name.starts_with("NOINHIB") => Some(Role::Ignored),
        ("TR", "inhibitors" | "inhibitor") => inhibited().or_else(|| names.plain(name)).map(Role::Inhibitor),
        ("TR", _) => names.plain(name).map(Role::Stimulus).or_else(|| inhibited().map(Role::Inhibitor)),
        ("DA", _) if name.eq_ignore_ascii_case("ALL") => Some(Role::Time),
        ("DA", _) => read_out().map(Role::TimeOf),
        ("DV", _) => read_out().map(Role::Level),
        _ => None,
    }
}

fn is_about_time(title: &str) -> bool {
    let word = bare(title);
    let lower = title.to_lowercase();
    // Short words are more likely genes than units, as `T` is.
    let is_unit = word.len() > 2 && seconds_in(word.trim_start_matches("time")).is_some();
    is_unit || lower.starts_with("time ") || word == "t" && title.starts_with('t')
}

/// Whether a name is that of a line which sums up the others.
pub(super) fn is_summary(name: &str) -> bool {
    const WORDS: &str =
        "total totals grandtotal subtotal sum mean average avg median sd std stdev stddev sem variance min max";
    WORDS.split(' ').any(|word| word == bare(name))
}

/// Whether a title has its role in the manual's own words, which no gene is likely to share.
pub(super) fn is_own(title: &str) -> bool {
    OWN_TITLES.iter().any(|(_, words)| words.split(' ').any(|word| word == bare(title)))
}

/// The seconds in the unit that the title of a column of times gives, as `Time (h)`, `time_min` and `day` do.
pub(super) fn unit(title: &str) -> Option<f64> {
    title.to_lowercase().split(|c: char| !c.is_alphabetic()).find_map(seconds_in)
}

/// The component that a title names, rightly or in a way that can be guessed.
pub(super) fn component(title: &str, names: &Names<'_>) -> Option<ComponentId> {
    if is_number(title) {
        names.network.called(title)
    } else {
        match role(title, names) {
            Role::Level(id) => Some(id),
            Role::Other => names.guesses(title).first().copied(),
            _ => None,
        }
    }
}

/// How many different components a line names, and how many other titles it has.
pub(super) fn recognised(line: &Line<'_>, names: &Names<'_>) -> (usize, usize) {
    let texts = line.cells.iter().map(|(_, cell)| cell.text.as_str());
    let (components, others): (Vec<_>, Vec<_>) =
        texts.map(|text| component(text, names).ok_or(text)).partition_result();
    let titles = others
        .into_iter()
        .filter(|text| !is_number(text))
        .map(|text| role(text, names))
        .filter(|role| *role != Role::Other);
    (components.into_iter().unique().count(), titles.unique().count())
}
