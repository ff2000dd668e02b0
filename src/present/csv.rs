//! CSV. A solution has a column for each parameter, or with no tables for each rule, then one for each witness.

use std::io::{self, Write};
use std::sync::Arc;

use itertools::Itertools;

use super::text::Witnessed;
use super::wording::{OVERRULED_TITLES, overruled_row, rule_text, without_controls};
use crate::analysis::{ByName, Count, Fit, Interventions, Portion, Prediction, Predictions, Screen, ScreenRow};
use crate::model::Level;
use crate::question::{ConstraintId, Model};
use crate::semantics::Witness;
use crate::space::{Proportion, Solution};
use crate::study::Study;

#[derive(Default)]
pub(super) struct Rows {
    row: Vec<u8>,
    /// The last witness of each part, with its cell, since long runs of solutions share one.
    last: Vec<Option<(Arc<Witness>, String)>>,
}

impl Rows {
    pub fn begin(
        &mut self,
        model: &Model,
        has_tables: bool,
        parts: &[Witnessed],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        self.last = vec![None; parts.len()];
        let title = |part: &Witnessed| {
            if part.id == ConstraintId::Goal { part.label.clone() } else { format!("witness of {}", part.label) }
        };
        let of_rules =
            || model.unknowns().map(|unknown| format!("rule of {}", model.spelled(unknown.component))).collect();
        let columns: Vec<_> = if has_tables { model.parameter_names().collect() } else { of_rules() };
        writeln!(out, "{}", columns.into_iter().chain(parts.iter().map(title)).map(|title| cell(&title)).join(","))
    }

    /// Rows are written by hand, since nearly every cell is one digit and there can be millions.
    pub fn write(&mut self, solution: &Solution, parts: &[Witnessed], out: &mut dyn Write) -> io::Result<()> {
        self.row.clear();
        if solution.parameters.is_none() {
            let network = &solution.question.model;
            for (unknown, rule) in network.unknowns().zip(solution.parametrisation().rules(network)) {
                self.row.extend(cell(&rule_text(network, unknown, &rule)).bytes().chain([b',']));
            }
        }
        for &level in solution.parameters.iter().flatten() {
            if level >= 10 {
                self.row.push(b'0' + level / 10);
            }
            self.row.extend([b'0' + level % 10, b',']);
        }
        for (part, last) in parts.iter().zip(&mut self.last) {
            let Some(witness) = solution.witness(part.id) else {
                self.row.extend(b"broken,");
                continue;
            };
            last.take_if(|(known, _)| !Arc::ptr_eq(known, witness));
            let (_, text) = last.get_or_insert_with(|| {
                (witness.clone(), cell(&part.text(&solution.question.model, solution).unwrap_or_default()))
            });
            self.row.extend(text.as_bytes());
            self.row.push(b',');
        }
        self.row.pop();
        self.row.push(b'\n');
        out.write_all(&self.row)
    }
}

/// No cell of a solution can be taken for a spreadsheet formula: each starts with a word of ours, a spelled name, a
/// digit, `!` or `(`.
fn cell(text: &str) -> String {
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.to_owned() }
}

/// A cell that begins with the user's own words, which a spreadsheet must not take for a formula.
fn as_text(text: String) -> String {
    let text = without_controls(&text);
    cell(&if text.starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text })
}

/// The cells of a count, a share and the ends of its interval.
fn figures(count: Option<&Count>, proportion: Option<Proportion>) -> String {
    let shares = proportion.map(|it| [it.share, it.interval[0], it.interval[1]].map(|it| it.to_string()));
    format!("{},{}", count.map(|count| count.to_string()).unwrap_or_default(), shares.unwrap_or_default().join(","))
}

fn portion(portion: &Portion) -> String {
    figures(portion.count.as_ref(), portion.proportion)
}

fn fix(levels: &ByName<Level>) -> String {
    as_text(levels.0.iter().map(|(name, level)| format!("{name}={level}")).join(" "))
}

pub(super) fn interventions(found: &Interventions) -> String {
    let rows = found
        .interventions
        .iter()
        .map(|each| format!("{},{},{}\n", fix(&each.fix), each.fix.0.len(), portion(&each.works)));
    format!("fix,size,count,share,low,high\n{}", rows.format(""))
}

pub(super) fn screen(found: &Screen) -> String {
    let row = |row: &ScreenRow| {
        format!("{},{},{},{}\n", fix(&row.fix), as_text(row.measure.clone()), portion(&row.must), portion(&row.may))
    };
    "fix,measure,must_count,must,must_low,must_high,may_count,may,may_low,may_high\n".to_owned()
        + &found.rows.iter().map(row).join("")
}

/// A row for each prediction, the likeliest first.
pub(super) fn predictions(found: &Predictions) -> String {
    let row = |(_, each): (usize, &Prediction)| {
        let holds = format!("{:?}", each.holds).to_lowercase();
        let margin = each.margin.map(|margin| margin.to_string());
        [as_text(each.name.clone()), figures(each.count.as_ref(), each.proportion), holds, margin.unwrap_or_default()]
            .join(",")
            + "\n"
    };
    "name,count,share,low,high,holds,margin\n".to_owned() + &found.likeliest_first().map(row).join("")
}

impl Fit {
    /// The overruled measurements as CSV, which `study` was fitted to.
    pub fn overruled_csv(&self, study: &Study) -> String {
        let rows = self.overruled.iter().map(|each| overruled_row(study.question.model(), each).map(as_text).join(","));
        [OVERRULED_TITLES.join(",")].into_iter().chain(rows).map(|row| row + "\n").collect()
    }
}
