//! `synth summary`.

use itertools::Itertools;
use num_bigint::BigUint;

use super::heading::{heading_with_count, sections};
use crate::analysis::{Summary, TableSummary};
use crate::present::{Text, counted, readable, share, wording};
use crate::study::Study;

/// With more unknown components than this, those that lost no rule are only named.
const ALL_SHOWN: usize = 10;

pub(crate) fn summary(study: &Study, summary: &Summary) -> Text {
    let network = &study.question.model;
    let mut out = heading_with_count(study, summary.count.as_ref(), summary.has_solutions);
    let Some(count) = summary.count.as_ref().filter(|_| summary.parameters.is_some()) else {
        if summary.has_solutions {
            write!(out, "\n{}", sections(wording::uncounted_summary(network, summary)));
        }
        return out;
    };
    let for_people = network.for_people();
    let tables = summary.tables(network);
    let (untouched, shown): (Vec<_>, Vec<_>) =
        tables.iter().partition(|each| each.rules == each.admissible && tables.len() > ALL_SHOWN);
    for TableSummary { table, levels, rules, admissible, influences } in shown {
        let name = for_people.spelled(table.component);
        let settled = levels.iter().filter(|levels| levels.contains(count)).count();
        let admissible = counted(admissible.0.clone(), "rule");
        let parameters = counted(table.context_count(), "parameter");
        writeln!(out, "\n{name}: {} of {admissible} left; {settled} of {parameters} settled", readable(rules));
        for (context, levels) in levels.iter().enumerate() {
            let possible = levels.iter().enumerate().filter(|(_, part)| part.0 != BigUint::ZERO);
            let mut shares = possible.map(|(level, part)| {
                if part == count { format!("= {level}") } else { format!("{level} in {}", share(part, count)) }
            });
            writeln!(out, "  {}  {}", for_people.parameter_name(table, context), shares.join(", "));
        }
        for role in *influences {
            writeln!(out, "  {}", wording::role_sentence(network, role));
        }
    }
    if !untouched.is_empty() {
        let names = untouched.iter().map(|each| for_people.spelled(each.table.component)).join(", ");
        writeln!(out, "\nEvery admissible rule is left for: {names}. --format json has their shares.");
    }
    out
}
