//! `synth intervene` and `synth screen`.

use itertools::Itertools;

use super::heading::{heading_with_count, table};
use super::solution::{path_text, solution};
use crate::analysis::{Interventions, Screen, ScreenRow, WhyNot};
use crate::model::Network;
use crate::present::perturbations::{
    INTERVENTION_TITLES, aim_line, changes, held, how_drawn, in_solutions, intervention_row, interventions_lead,
    outcome, screen_lead, strongest,
};
use crate::present::{Text, counted, without_controls};
use crate::question::Kind;
use crate::space::Defeat;
use crate::study::Study;

/// More read-outs than this do not fit side by side, so only the largest changes are given.
const MOST_COLUMNS: usize = 8;
const MOST_CHANGES: usize = 3;
const MOST_TREATMENTS: usize = 40;

pub(crate) fn interventions(study: &Study, found: &Interventions) -> Text {
    let network = &study.question.model;
    let mut out = heading_with_count(study, found.count.as_ref(), found.has_solutions);
    if !found.has_solutions {
        return out;
    }
    writeln!(out, "{}", interventions_lead(network, found).join("\n"));
    if found.interventions.iter().any(|each| !each.fix.0.is_empty()) {
        let rows = found.interventions.iter().map(|each| intervention_row(network, each)).collect_vec();
        write!(out, "\n{}", table(&INTERVENTION_TITLES, &rows));
    }
    if let Some(stop) = &found.stopped {
        writeln!(out, "\nPARTIAL: stopped by {stop}; what is listed stands, and larger interventions may be missing.");
    }
    out
}

pub(crate) fn why_not(study: &Study, found: &WhyNot) -> Text {
    let network = &study.question.model;
    let mut out = heading_with_count(study, found.count.as_ref(), found.has_solutions);
    if !found.has_solutions {
        return out;
    }
    let works = &found.intervention.works;
    writeln!(out, "{}", aim_line(network, &found.aim));
    writeln!(
        out,
        "With {}, it is met {}.",
        held(network, &found.intervention.fix, "no intervention"),
        in_solutions(works)
    );
    if let Some(part) = &found.part {
        writeln!(
            out,
            "Less does as well: with {}, it is met {}.",
            held(network, &part.fix, "no intervention"),
            in_solutions(&part.works)
        );
    }
    if let Some(line) = how_drawn(found.estimate.as_ref(), [works].into_iter()) {
        writeln!(out, "{line}");
    }
    match (&found.defeat, found.stopped) {
        (Some(defeat), _) => write!(out, "\n{}", defeat_text(&defeat.solution.question.model.for_people(), defeat).0),
        (None, None) => writeln!(out, "No solution defeats it."),
        (None, Some(stop)) => {
            writeln!(out, "\nPARTIAL: stopped by {stop} before a solution that defeats it was found.")
        }
    }
    out
}

fn defeat_text(network: &Network, Defeat { solution: rules, constraint, run, scenario }: &Defeat) -> Text {
    let mut out = Text::default();
    if network.unknowns().next().is_some() {
        write!(out, "It fails in this solution:\n{}", solution(rules, &[], false).0);
    }
    writeln!(out, "This does not hold: {}", without_controls(&constraint.in_words(network)));
    let Some(run) = run else { return out };
    let state = |state: &[_]| network.print_levels(&network.ids().zip(state.iter().copied()).collect_vec());
    if !run.steps.is_empty() {
        writeln!(out, "  a run against it: {}", path_text(network, &scenario.starting_anywhere(), run));
    }
    let words = if matches!(constraint.kind, Kind::Fate(_)) {
        "the cells can end up in, or keep coming back to"
    } else {
        "the state against it"
    };
    writeln!(out, "  {words}: {}", state(&run.states()[run.steps.len()]));
    out
}

pub(crate) fn screen(study: &Study, found: &Screen) -> Text {
    let network = &study.question.model;
    let mut out = heading_with_count(study, found.count.as_ref(), found.has_solutions);
    if found.rows.is_empty() {
        return out;
    }
    writeln!(out, "{}\n", screen_lead(found).join("\n"));
    let name = |row: &ScreenRow| {
        without_controls(
            &network.id_of(&row.measure).map_or(row.measure.clone(), |_| network.show(&row.measure).to_string()),
        )
    };
    let label = |rows: &[ScreenRow]| held(network, &rows[0].fix, "wild type");
    let shown = strongest(found, MOST_TREATMENTS);
    if found.read_outs <= MOST_COLUMNS {
        let titles = ["held".to_owned()].into_iter().chain(shown[0].0.iter().map(name)).collect_vec();
        let line = |rows: &[ScreenRow]| {
            [label(rows)].into_iter().chain(rows.iter().map(|row| outcome(found, row))).collect_vec()
        };
        write!(out, "{}", table(&titles, &shown.iter().map(|(rows, _)| line(rows)).collect_vec()));
    } else {
        let line = |&(rows, wild_type): &(&[ScreenRow], &[ScreenRow])| {
            if std::ptr::eq(rows, wild_type) {
                return [
                    label(rows),
                    rows.iter().map(|row| format!("{} {}", name(row), outcome(found, row))).join(", "),
                ];
            }
            let change = |(row, usual)| format!("{} {} -> {}", name(row), outcome(found, usual), outcome(found, row));
            let largest = changes(rows, wild_type).take(MOST_CHANGES).map(change).join(", ");
            [label(rows), if largest.is_empty() { "no change".into() } else { largest }]
        };
        write!(
            out,
            "{}",
            table(&["held", "largest changes from the wild type"], &shown.iter().map(line).collect_vec())
        );
    }
    if found.count.as_ref().is_none_or(|count| count.bits() > 1) {
        writeln!(
            out,
            "\nEach figure is the share of the solutions in which the read-out must hold in the end; after .., in which it may."
        );
    }
    let hidden = found.treatments().count() - shown.len();
    if hidden > 0 || found.read_outs > MOST_COLUMNS {
        let rest = if hidden > 0 {
            format!("Not shown: {} with smaller changes. ", counted(hidden, "perturbation"))
        } else {
            String::new()
        };
        writeln!(out, "{rest}The CSV and the heat map have every figure.");
    }
    if let Some(stop) = &found.stopped {
        writeln!(out, "\nPARTIAL: stopped by {stop}; each ? was not worked out.");
    }
    out
}
