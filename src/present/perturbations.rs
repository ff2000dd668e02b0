//! Interventions and screens in words, for the terminal and for the report alike.

use itertools::Itertools;

use super::wording::{estimate, without_controls};
use super::{counted, readable};
use crate::analysis::{ByName, Intervention, Interventions, Portion, Screen, ScreenRow, WorksIn};
use crate::model::{Level, Network};
use crate::question::Aim;
use crate::space::Estimate;

/// `a=0, b=1`, or the word for none.
pub(super) fn held(network: &Network, fix: &ByName<Level>, none: &str) -> String {
    if fix.0.is_empty() {
        return none.to_owned();
    }
    without_controls(&fix.0.iter().map(|(name, level)| format!("{}={level}", network.show(name))).join(", "))
}

pub(super) fn aim_line(network: &Network, aim: &Aim) -> String {
    let network = &network.for_people();
    let constraints = aim.constraints.iter().map(|it| it.in_words(network)).join("; and ");
    let pulse = if aim.is_transient { " Each intervention is let go once the network has settled." } else { "" };
    format!("The aim: {}.{pulse}", without_controls(&constraints))
}

/// What is said of the shares that are not exact, if there are any.
pub(super) fn how_drawn<'a>(
    drawn: Option<&Estimate>,
    mut portions: impl Iterator<Item = &'a Portion>,
) -> Option<String> {
    let has_rough_share = portions.any(|portion| portion.proportion.is_some_and(|it| !it.is_exact()));
    let otherwise = "Each ~ is the share among some solutions that were chosen to differ. Those are no random sample.";
    has_rough_share.then(|| drawn.map_or(otherwise.into(), |drawn| estimate(drawn, "solution")))
}

/// `in 12.5% of the solutions`.
pub(super) fn in_solutions(works: &Portion) -> String {
    match works.proportion {
        None => "in a share of the solutions that is not known".into(),
        Some(it) if it.is_exact() && it.share == 0.0 && works.count.as_ref().is_none_or(|count| count.bits() == 0) => {
            "in no solution".into()
        }
        Some(it) => format!("in {it} of the solutions"),
    }
}

/// The sentences above the list.
pub(super) fn interventions_lead(network: &Network, found: &Interventions) -> Vec<String> {
    let mut lines =
        vec![aim_line(network, &found.aim), format!("Untreated, it is met {}.", in_solutions(&found.untreated.works))];
    let portions = found.interventions.iter().chain([&found.untreated]).map(|it| &it.works);
    lines.extend(how_drawn(found.estimate.as_ref(), portions));
    let Some(size) = found.searched_size else { return lines };
    let treated = found.found - usize::from(is_untreated_found(found));
    let kind = format!("of up to {}", counted(size, "component"));
    let widen = "Allow a larger size or more candidates, or try another start or a weaker aim.";
    let is_met = found.untreated.works.share() == Some(1.0);
    lines.push(match (found.works_in, treated) {
        (Some(WorksIn::Some), _) if is_untreated_found(found) => {
            "So some solution needs no intervention. Ask for those that work in all solutions, or for the ranking."
                .into()
        }
        (_, 0) if is_met && is_untreated_found(found) => {
            "So there is nothing to improve. If you expected otherwise, check where the cells start, and the aim."
                .into()
        }
        (_, 0) if found.candidates == 0 => "There is no component to perturb. Name the candidates.".into(),
        (None, 0) => format!(
            "No intervention {kind} does better{}. {widen}",
            if found.all_listed || found.stopped.is_some() { "" } else { " in the draws" }
        ),
        (Some(WorksIn::All), 0) => {
            format!("No intervention {kind} works in all solutions. The ranking shows those that work in most.")
        }
        (Some(_), 0) => format!("No intervention {kind} works in any solution. {widen}"),
        (works_in, _) => {
            let which = match works_in {
                None => "better than any part of them",
                Some(WorksIn::All) => "in every solution, with no part to spare",
                Some(_) => "in some solution, with no part to spare",
            };
            let is_proved = works_in.is_some() || found.untreated.works.count.is_some();
            let extent = if is_proved {
                format!("There is no other {kind}")
            } else {
                format!("All {kind} were sought in the draws; others may work in rare solutions")
            };
            let listed = found.interventions.len();
            let cut = if listed < found.found { format!(" The best {listed} are shown.") } else { String::new() };
            format!("Found {} that work {which}. {extent}.{cut}", counted(treated, "intervention"))
        }
    });
    lines
}

/// Whether the empty intervention is among those that were found. It may be beyond those that are listed.
fn is_untreated_found(found: &Interventions) -> bool {
    let is_listed = found.interventions.iter().any(|it| it.fix.0.is_empty());
    is_listed
        || found.works_in.is_none()
            && found.found > found.interventions.len()
            && found.untreated.works.share() > Some(0.0)
}

pub(super) const INTERVENTION_TITLES: [&str; 4] = ["works in", "95% interval", "solutions", "intervention"];

pub(super) fn intervention_row(network: &Network, Intervention { fix, works }: &Intervention) -> [String; 4] {
    let interval = works.proportion.filter(|it| !it.is_exact()).map(|it| it.range());
    [
        works.proportion.map(|it| it.brief()),
        interval,
        works.count.as_deref().map(readable),
        Some(held(network, fix, "none")),
    ]
    .map(Option::unwrap_or_default)
}

/// The sentences above a screen.
pub(super) fn screen_lead(found: &Screen) -> Vec<String> {
    let mut lines = vec![format!("Where the cells end up, from {}.", without_controls(&found.start))];
    lines.extend(how_drawn(found.estimate.as_ref(), found.rows.iter().flat_map(|row| [&row.must, &row.may])));
    let behaviours = counted(found.behaviours, "different behaviour");
    lines.extend(match (found.all_behaviours, found.behaviours) {
        _ if found.stopped.is_some() || found.count.as_ref().is_some_and(|count| count.bits() <= 1) => None,
        (true, 1) => Some("All solutions have one behaviour over this screen.".into()),
        (true, _) => Some(format!("The solutions have {behaviours} over this screen.")),
        (false, 0) => None,
        (false, _) if found.rows.iter().all(|row| row.must.count.is_none()) => {
            Some(format!("The drawn solutions have {behaviours} over this screen; there may be more."))
        }
        (false, _) => Some(format!("The solutions have at least {behaviours} over this screen.")),
    });
    lines
}

/// `20%`, or `20%..60%` where some solutions can end both ways. One model has `yes`, `no` or `either`.
pub(super) fn outcome(found: &Screen, row: &ScreenRow) -> String {
    let Some((must, may)) = row.must.proportion.zip(row.may.proportion) else { return "?".into() };
    if found.count.as_ref().is_some_and(|count| count.bits() == 1) {
        return if must.share > 0.0 {
            "yes"
        } else if may.share > 0.0 {
            "either"
        } else {
            "no"
        }
        .into();
    }
    let [must, may] = [must, may].map(|it| it.brief());
    if must == may { must } else { format!("{must}..{}", may.trim_start_matches('~')) }
}

/// How far a treatment moves its read-outs from the wild type's, in all.
pub(super) fn change((rows, wild_type): (&[ScreenRow], &[ScreenRow])) -> f64 {
    changes(rows, wild_type).map(|(row, usual)| row.distance(usual)).sum()
}

/// The read-outs that differ from the wild type's, with those, the largest change first. That a held component has its
/// level is no finding.
pub(super) fn changes<'a>(
    rows: &'a [ScreenRow],
    wild_type: &'a [ScreenRow],
) -> impl Iterator<Item = (&'a ScreenRow, &'a ScreenRow)> {
    let changed = rows
        .iter()
        .zip(wild_type)
        .filter(|(row, usual)| row.distance(usual) > 0.0 && row.fix.get(&row.measure).is_none());
    changed.sorted_by(|one, other| other.0.distance(other.1).total_cmp(&one.0.distance(one.1)))
}

/// The wild type and the treatments that change most, up to `most` in all, in the screen's order.
pub(super) fn strongest(found: &Screen, most: usize) -> Vec<(&[ScreenRow], &[ScreenRow])> {
    let strength = |&(at, rows): &(usize, _)| if at < found.conditions { f64::INFINITY } else { change(rows) };
    let ranked = found
        .treatments()
        .enumerate()
        .map(|each| (strength(&each), each))
        .sorted_by(|one, other| other.0.total_cmp(&one.0));
    ranked.take(most).map(|(_, each)| each).sorted_by_key(|(at, _)| *at).map(|(_, rows)| rows).collect()
}
