//! Shares in words, for the terminal and for the report alike. An estimate is always said to be one.

use itertools::Itertools;

use super::wording::{ALLOWED, estimate, rule_text};
use crate::analysis::{Holds, InfluenceRole, SolutionShare, Summary};
use crate::model::{Network, Sign};

/// What a summary says of one unknown component.
pub(super) struct RuleShares {
    pub name: String,
    /// Each regulator with its sign and its share, the likeliest first.
    pub influences: Vec<String>,
    /// The commonest rules, each with its share.
    pub rules: Vec<(String, String)>,
}

/// The sentences on the share of the admissible parametrisations that are solutions, if there is one.
pub(super) fn solution_share(share: &SolutionShare) -> Option<String> {
    let proportion = share.proportion?;
    let Some(drawn) = &share.estimate else {
        return Some(format!("{proportion} of the {ALLOWED} are solutions. This share is exact."));
    };
    let finding = match (proportion.share, share.has_solutions) {
        (0.0, known) => {
            let rare =
                if known == Some(true) { "There are solutions, but no draw was one" } else { "No draw was a solution" };
            let most = (proportion.interval[1] * 1e4).ceil() / 100.0;
            format!("{rare}: they are ~0% of the {ALLOWED}, and at most {most}% (95% interval).")
        }
        _ => format!("{} of the {ALLOWED} are solutions (95% interval: {}).", proportion.brief(), proportion.range()),
    };
    Some(format!("{finding}\n{}", estimate(drawn, "model")))
}

/// For each unknown component, if the summary has shares.
pub(super) fn of_rules(network: &Network, summary: &Summary) -> Option<Vec<RuleShares>> {
    let shown = network.for_people();
    let mut roles = summary.influences.iter();
    let mut all = Vec::new();
    for (unknown, rules) in network.unknowns().zip(summary.commonest_rules.as_ref()?.values()) {
        let share = |role: &InfluenceRole| role.proportion.map_or(0.0, |it| it.share);
        let likeliest = unknown
            .regulators
            .iter()
            .zip(roles.by_ref())
            .sorted_by(|(_, one), (_, other)| share(other).total_cmp(&share(one)));
        let influences = likeliest.map(|(regulator, role)| {
            let sign = regulator.sign.map_or("", |sign| if sign == Sign::Positive { "+" } else { "-" });
            let share = match role.needed {
                Holds::All => "always".into(),
                Holds::None => "never".into(),
                Holds::Some | Holds::Undecided => role.proportion.map_or("?".into(), |it| it.brief()),
            };
            let margin = role.margin.map(|margin| format!(" (margin {margin})")).unwrap_or_default();
            format!("{sign}{} {share}{margin}", shown.spelled(regulator.component))
        });
        all.push(RuleShares {
            name: shown.spelled(unknown.component).to_string(),
            influences: influences.collect(),
            rules: rules
                .iter()
                .map(|each| (rule_text(&shown, unknown, &each.parsed), each.proportion.brief()))
                .collect(),
        });
    }
    Some(all)
}
