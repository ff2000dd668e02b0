//! The readings that all solutions share, such as "x is on whenever a is on and b is off".
//!
//! The candidates are the targets of one solution: in every context of a narrow component, and in the contexts of a
//! wide one that its witnesses visit. A candidate is shared if no solution has the opposite.

use itertools::Itertools;
use serde::Serialize;

use crate::base::Result;
use crate::engine::cegar::Candidate;
use crate::engine::shorten;
use crate::logic::{TRUE, each_possible};
use crate::model::{ComponentId, Level, Levels, Network, Unknown};
use crate::rules::{Completion, OpenRule, Style};
use crate::semantics::{Dynamics, Look, Parametrisation};
use crate::study::Inquiry;

/// The most contexts of a component that are all tried.
pub(crate) const MOST_CONTEXTS_TRIED: usize = 32;

/// Something that the rule of one component does in every solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SharedReading {
    /// The component.
    pub component: String,
    /// The lowest target that it can have there.
    pub at_least: Level,
    /// The highest.
    pub at_most: Level,
    /// The states in which that is so, as a formula.
    pub whenever: String,
}

/// In one context, the target is `level` or above, or, if not `at_least`, below.
struct Claim<'a> {
    unknown: &'a Unknown,
    context: Levels,
    level: Level,
    at_least: bool,
}

impl Claim<'_> {
    /// Writes its context into `state`.
    fn enter<'a>(&self, state: &'a mut [Level]) -> &'a [Level] {
        self.context.iter().for_each(|&(id, level)| state[id] = level);
        state
    }
}

impl SharedReading {
    /// Adds to `found` what all solutions share with the `first`. If the work is stopped, what is there stands.
    pub(super) fn find(inquiry: &mut Inquiry<'_>, first: &Candidate, found: &mut Vec<Self>) -> Result<()> {
        let (task, network) = (inquiry.task, inquiry.task.setting.network);
        let (claims, state) = (claims(inquiry, first), &mut vec![0; network.components.len()]);
        let mut can_fail = vec![None; claims.len()];
        // The lowest and the highest rules of one model of the solver refute most claims at little cost.
        for high_by_default in [false, true] {
            inquiry.solver.set_style(Style { high_by_default, extreme: true });
            let Some(Candidate { rules, .. }) = inquiry.find(&[])? else { continue };
            for (claim, can_fail) in claims.iter().zip(&mut can_fail) {
                let target =
                    Parametrisation::Rules(&rules).target(network, claim.unknown.component, claim.enter(state));
                *can_fail = can_fail.or(((target >= claim.level) != claim.at_least).then_some(true));
            }
        }
        inquiry.solver.set_style(Style::default());
        let opposite = |(claim, can_fail): (&Claim<'_>, &Option<bool>)| match can_fail {
            Some(_) => TRUE,
            None => inquiry.solver.somewhere(&task.open.reaches_in(
                claim.unknown,
                claim.level,
                !claim.at_least,
                claim.enter(state),
            )),
        };
        let opposites = claims.iter().zip(&can_fail).map(opposite).collect_vec();
        let decided = each_possible(&mut inquiry.solver, &opposites, None, &mut can_fail);
        for (_, claims) in &claims.iter().zip(can_fail).chunk_by(|(claim, _)| claim.unknown.component) {
            found.extend(Self::of_component(network, &claims.collect_vec()));
        }
        decided
    }

    /// The fewest and shortest readings that say what the claims that cannot fail do.
    fn of_component(network: &Network, claims: &[(&Claim<'_>, Option<bool>)]) -> Vec<Self> {
        let (unknown, mut found) = (claims[0].0.unknown, Vec::new());
        let rule = OpenRule::of_component(unknown);
        let is_whole = unknown.is_narrow(MOST_CONTEXTS_TRIED) && claims.iter().all(|(_, can_fail)| can_fail.is_some());
        for at_least in [true, false] {
            let mut completion = Completion::of_all_sides(&rule, Vec::new());
            for &(claim, can_fail) in claims {
                // Where all contexts are decided, a term may grow until it meets one in which it is not shared.
                let is_shared = claim.at_least == at_least && can_fail == Some(false);
                let context = claim.context.iter().map(|&(_, level)| level).collect_vec();
                let region = completion.point(&context, claim.level, at_least == is_shared);
                completion.regions.extend((is_shared || is_whole).then_some(region));
            }
            found.extend(completion.terms(at_least, is_whole, None).iter().map(|term| Self {
                component: network[unknown.component].name.clone(),
                at_least: if at_least { term.level } else { 0 },
                at_most: if at_least { unknown.max } else { term.level - 1 },
                whenever: network.print(&completion.inside(term)),
            }));
        }
        found
    }
}

/// All that the `first` solution says in the contexts that are tried, component by component.
fn claims<'a>(inquiry: &Inquiry<'a>, first: &Candidate) -> Vec<Claim<'a>> {
    let (network, rules) = (inquiry.task.setting.network, Parametrisation::Rules(&first.rules));
    let context = |Look { unknown, state, .. }: Look<'_>| -> Option<(ComponentId, Levels)> {
        let lowest = unknown
            .regulators
            .iter()
            .map(|each| (each.component, each.levels_of(each.value_of(state[each.component])).0));
        (!unknown.is_narrow(MOST_CONTEXTS_TRIED)).then(|| (unknown.component, lowest.collect()))
    };
    let searches =
        first.traces.iter().filter_map(|(position, trace)| Some((inquiry.task.demands[*position].search()?, trace)));
    let visited = searches.flat_map(|(search, trace)| {
        let dynamics = Dynamics::new(network, rules, search);
        shorten(trace.clone(), dynamics, search).needs(dynamics, search, &context)
    });
    let (mut visited, mut state, mut claims) =
        (visited.unique().into_group_map(), vec![0; network.components.len()], Vec::new());
    for unknown in network.unknowns() {
        let all = unknown.is_narrow(MOST_CONTEXTS_TRIED).then(|| unknown.contexts_with(&[]).collect());
        for context in all.or_else(|| visited.remove(&unknown.component)).unwrap_or_default() {
            context.iter().for_each(|&(id, level)| state[id] = level);
            let target = rules.target(network, unknown.component, &state);
            claims.extend((1..=unknown.max).map(|level| Claim {
                unknown,
                context: context.clone(),
                level,
                at_least: target >= level,
            }));
        }
    }
    claims
}
