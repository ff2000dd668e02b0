//! What one record of a table says.

use std::collections::BTreeMap;

use super::cells::{self, RowKind, is_number, is_unmeasured};
use super::midas::is_treatment;
use super::names::Names;
use super::table::{Layout, Record, Table};
use super::time::Time;
use super::titles::{Role, Title, unit};
use crate::base::{Argument, Message, Place, Result, message};
use crate::format::json::LAST_STEP;
use crate::format::sheet::{Cell, bare};
use crate::format::text::whole_number;
use crate::model::{ComponentId, Level, Levels};
use crate::question::Weight;

fn for_fractions() -> Message {
    let advice = " take values between 0 and 1; otherwise they need discretising first";
    message![Argument::Fit, ", ", Argument::BestFit, " and ", Argument::Noisy, advice]
}

#[derive(Clone)]
pub(super) struct Measured<'a> {
    pub component: ComponentId,
    pub level: Level,
    pub cell: &'a Cell,
    /// How much nearer the value is to this level than to the other: 1 for the level itself, and 0 for a half.
    pub certainty: f64,
    pub confidence: f64,
}

#[derive(Clone)]
pub(super) struct Observation<'a> {
    /// What messages call its row or column.
    pub line: String,
    pub place: Place,
    pub block: usize,
    /// In the order of the components.
    pub levels: Vec<Measured<'a>>,
    /// The values that were as near to one level as to the other, and are not among those.
    pub halves: usize,
    /// The cells that name or describe it, by their titles' positions.
    pub names: BTreeMap<usize, (Title<'a>, &'a Cell)>,
    pub time: Option<(Time, &'a Cell)>,
    pub kind: Option<RowKind>,
    /// `None` if the cell is empty.
    pub fix: Option<Levels>,
    /// For a fate, the levels that are held only until the network has settled.
    pub pulse: Option<Levels>,
    /// In MIDAS, the positions of the titles of the stimuli and inhibitors that were given.
    pub cues: Vec<usize>,
    pub bound: Option<u64>,
    /// Under synchronous update, the step at which it is met.
    pub step: Option<usize>,
    pub weight: Option<Weight>,
}

impl<'a> Observation<'a> {
    pub fn new(record: &Record<'a>, table: &Table<'a>, names: &Names<'_>, takes_fractions: bool) -> Result<Self> {
        let line = table.line_name(record.anchor);
        let place = table.place_of(record);
        let block = record.block;
        let mut this = Self {
            line,
            place,
            block,
            levels: Vec::new(),
            halves: 0,
            names: BTreeMap::new(),
            time: None,
            kind: None,
            fix: None,
            pulse: None,
            cues: Vec::new(),
            bound: None,
            step: None,
            weight: None,
        };
        let mut treatments = BTreeMap::new();
        for &(title, cell) in &record.fields {
            let text = table.sheet.text(cell)?;
            let wrong = |why: &str| table.sheet.fault(cell, why);
            let level = |id| cells::level(names.network, id, text).map_err(|why| wrong(&why));
            let is_given = !is_unmeasured(text) && cells::number(text) != Some(0.0);
            if is_given && matches!(title.role, Role::Stimulus(_) | Role::Inhibitor(_)) {
                this.cues.push(title.position);
            }
            match title.role {
                // MIDAS marks a cell line with a 1 in its own column.
                Role::Group if is_treatment(title.text) && !is_given => {}
                Role::Experiment | Role::Group | Role::Sample | Role::Other => {
                    _ = this.names.insert(title.position, (title, cell))
                }
                Role::Perturbation | Role::Held(_) => {
                    let held = if let Role::Held(is_high) = title.role { Some(is_high) } else { None };
                    let fix = this.fix.get_or_insert_default();
                    fix.extend(cells::perturbation(names, text, held).map_err(|why| wrong(&why))?);
                    fix.sort_unstable();
                    fix.dedup();
                    if fix.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                        return Err(wrong("which gives a component two levels").into());
                    }
                }
                // An inhibitor wins over a stimulus of the same component.
                Role::Stimulus(id) => {
                    _ = treatments.entry(id).or_insert(if is_unmeasured(text) { 0 } else { level(id)? })
                }
                _ if is_unmeasured(text) => {}
                Role::Inhibitor(id) => match whole_number(text) {
                    Some(given @ 0..=1) => treatments.extend((given == 1).then_some((id, 0))),
                    _ => return Err(wrong("and an inhibitor is 0 or 1").into()),
                },
                Role::Level(component) => {
                    let is_fraction = |value: &f64| 0.0 < *value && *value < 1.0 && names.network[component].max == 1;
                    let (level, certainty) = match cells::number(text).filter(is_fraction) {
                        Some(value) if takes_fractions => ((value > 0.5).into(), (2.0 * value - 1.0).abs()),
                        Some(_) => return Err(wrong("which is no level").help(for_fractions()).into()),
                        None => (level(component)?, 1.0),
                    };
                    this.levels.push(Measured { component, level, cell, certainty, confidence: 1.0 });
                }
                Role::Time => {
                    let time = Time::parse(text, unit(title.text), table.sheet.groups_by_points);
                    this.time = Some((
                        time.ok_or_else(|| wrong("which is not a time from 0 up, such as 1.5, 30 min or D2"))?,
                        cell,
                    ));
                }
                Role::Kind => {
                    this.kind =
                        Some(cells::kind(text).ok_or_else(|| {
                            wrong("and a kind is series, steady state, never, attractor, cycle or fate")
                        })?)
                }
                Role::Step => {
                    // numpy writes whole numbers with an exponent.
                    let exponent = || {
                        text.parse()
                            .ok()
                            .filter(|it: &f64| text.contains(['e', 'E']) && *it >= 0.0 && it.fract() == 0.0)
                    };
                    let step =
                        whole_number(text).or_else(|| Some(exponent()? as u64)).filter(|&step| step <= LAST_STEP);
                    this.step =
                        Some(step.ok_or_else(|| wrong(&format!("and a step is a whole number up to {LAST_STEP}")))?
                            as usize);
                    // A `time` orders the rows too, and wins.
                    this.time = this.time.or(Time::parse(text, None, false).map(|time| (time, cell)));
                }
                Role::Bound => {
                    this.bound = Some(
                        whole_number(text).ok_or_else(|| wrong("and a bound is a number of steps, in digits alone"))?,
                    )
                }
                Role::Weight => {
                    let weight = cells::number(text)
                        .filter(|weight| *weight > 0.0 && !text.ends_with(",000"))
                        .and_then(Weight::positive);
                    this.weight =
                        Some(weight.ok_or_else(|| {
                            wrong("and a weight is a number above 0, with no separator of thousands")
                        })?);
                }
                Role::Component | Role::Value | Role::TimeOf(_) | Role::Ignored => {}
            }
        }
        if this.kind == Some(RowKind::Fate) {
            for (_, (_, cell)) in this.names.extract_if(.., |_, (title, _)| bare(title.text) == "pulse") {
                this.pulse =
                    Some(cells::perturbation(names, &cell.text, None).map_err(|why| table.sheet.fault(cell, &why))?);
            }
        }
        for &id in &table.stimuli {
            treatments.entry(id).or_insert(0);
        }
        // Each row of MIDAS has all of its treatment, even if that is none.
        if !treatments.is_empty() || table.layout == Layout::Midas {
            this.fix = Some(
                this.fix.into_iter().flatten().chain(treatments).collect::<BTreeMap<_, _>>().into_iter().collect(),
            );
        }
        Ok(this)
    }

    /// Puts the levels in order. Unless they are `noisy`, each component may have one.
    pub fn sort_levels(&mut self, table: &Table<'_>, noisy: bool) -> Result<()> {
        self.levels.sort_by_key(|each| each.component);
        if noisy {
            return Ok(());
        }
        self.levels.dedup_by_key(|each| (each.component, each.level));
        let Some(pair) = self.levels.windows(2).find(|pair| pair[0].component == pair[1].component) else {
            return Ok(());
        };
        let twice = table.sheet.fault(
            pair[1].cell,
            &format!("but cell {} has another level for the same observation", pair[0].cell.name()),
        );
        Err(twice.help("tell repeats apart in a column `replicate`").into())
    }

    pub fn name_of(&self, role: Role) -> Option<&'a str> {
        self.names.values().find(|(title, _)| title.role == role).map(|(_, cell)| cell.text.as_str())
    }
}

/// A cell as part of a constraint's name. A number alone says little, so it gets its title.
pub(super) fn name_part((title, cell): &(Title<'_>, &Cell)) -> String {
    let is_bare = title.role != Role::Experiment && is_number(&cell.text) && !title.text.is_empty();
    if is_bare { format!("{} {}", title.text, cell.text) } else { cell.text.clone() }
}
