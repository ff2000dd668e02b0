//! Predictions, and experiments ranked by the information that their outcome is expected to give.

use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::error::{Error, Result, Stop, refuse};
use crate::model::{
    Comparison, ComponentId, Constraint, Demand, Formula, Kind, Level, LevelTest, Model, Reach, StateTest,
};
use crate::place::Place;
use crate::reduction::Subject;
use crate::semantics::Bounds;
use crate::solutions::Solutions;
use crate::synthesis::Synthesis;

impl Synthesis<'_> {
    /// How many of `solutions` meet a further constraint.
    pub fn predict(&self, solutions: &Solutions, constraint: &Constraint) -> Result<BigUint> {
        self.meeting(solutions, &constraint.demand(self.model()))?.count_within(self.budget)
    }
}

/// What can be done in the laboratory.
pub(crate) struct Design {
    /// The unperturbed network is always tried too.
    perturbations: Vec<(ComponentId, Level)>,
    read_outs: Vec<ComponentId>,
    bound: Option<usize>,
}

impl Design {
    /// `perturb` has names, each for its knock-out and its forced expression, or `name=level`, or `none`.
    /// An empty list stands for every component.
    pub fn new(model: &Model, perturb: &[String], measure: &[String], bound: Option<usize>) -> Result<Self> {
        let ends = |id: ComponentId| [(id, 0), (id, model[id].max)];
        let mut perturbations = model.ids().filter(|_| perturb.is_empty()).flat_map(ends).collect_vec();
        for text in perturb.iter().filter(|text| *text != "none" || model.id_of(text).is_some()) {
            let place = &Place::new("--perturb", text);
            match text.contains('=') && model.id_of(text).is_none() {
                true => perturbations.extend(
                    model
                        .parse_levels(text, place)?
                        .into_iter()
                        .flat_map(|(id, level, _)| level.map_or(ends(id), |level| [(id, level); 2])),
                ),
                false => perturbations.extend(ends(model.find(text.trim(), place)?)),
            }
        }
        let mut read_outs = model.ids().filter(|&id| measure.is_empty() && model[id].initial.is_some()).collect_vec();
        for name in measure {
            let place = &Place::new("--measure", name);
            let id = model.find(name.trim(), place)?;
            if model[id].initial.is_none() {
                refuse!(place, "`{name}` starts at any level, so it has no start level to leave");
            }
            read_outs.push(id);
        }
        Ok(Self {
            perturbations: perturbations.into_iter().unique().collect(),
            read_outs: read_outs.into_iter().unique().collect(),
            bound,
        })
    }
}

/// Under a perturbation, can a component leave its start level?
pub(crate) struct Suggestion {
    pub perturbation: Option<(ComponentId, Level)>,
    pub read_out: ComponentId,
    /// If it can, and if it cannot: the constraint to add, and the solutions that would be left.
    pub outcomes: [(Constraint, BigUint); 2],
    /// The entropy of the outcome.
    pub bits: f64,
}

pub(crate) struct Suggestions {
    /// The experiments whose outcome is open, the best first.
    pub ranked: Vec<Suggestion>,
    pub tried: usize,
    /// If set, not all experiments were tried.
    pub stopped: Option<Stop>,
}

impl Suggestions {
    pub fn new(synthesis: &Synthesis<'_>, solutions: &Solutions, design: &Design) -> Result<Self> {
        let (model, total) = (synthesis.model(), solutions.count_within(synthesis.budget)?);
        let leaves = |id: ComponentId| {
            let moved = LevelTest::new(id, Comparison::NotEqual, model[id].initial.unwrap_or(0));
            Reach { stops: vec![Formula::Atom(StateTest::Level(moved))], bound: design.bound, ..Reach::default() }
        };
        let under = |kind, fix: Option<_>| Constraint {
            fix: fix.into_iter().collect(),
            ..Constraint::new(kind, &Place::named("suggestion"))
        };
        let (mut experiments, bounds) = (Vec::new(), &Bounds::widest(model));
        for &read_out in &design.read_outs {
            let Demand::Trace { search, .. } = &under(Kind::Reach(leaves(read_out)), None).demand(model) else {
                continue;
            };
            // A perturbation from which no influence leads to the read-out is the unperturbed experiment again.
            let cone = Subject { model, search, bounds }.cone();
            let upstream =
                design.perturbations.iter().filter(|(id, _)| *id != read_out && cone.binary_search(id).is_ok());
            experiments.extend([None].into_iter().chain(upstream.copied().map(Some)).map(|fix| (fix, read_out)));
        }

        let mut this = Self { ranked: Vec::new(), tried: 0, stopped: None };
        for &(perturbation, read_out) in &experiments {
            synthesis.budget.report(format!("experiment {} of {}", this.tried + 1, experiments.len()));
            let [can, cannot] = [Kind::Reach, Kind::Never].map(|kind| under(kind(leaves(read_out)), perturbation));
            let count = match synthesis.predict(solutions, &can) {
                Err(Error::Stopped(stop)) => {
                    this.stopped = Some(stop);
                    break;
                }
                count => count?,
            };
            this.tried += 1;
            if count != BigUint::ZERO && count != total {
                let (bits, rest) = (entropy(&count, &total), &total - &count);
                this.ranked.push(Suggestion { perturbation, read_out, outcomes: [(can, count), (cannot, rest)], bits });
            }
        }
        // The entropy grows with the smaller outcome, which can be compared exactly.
        this.ranked
            .sort_by_cached_key(|each| std::cmp::Reverse(each.outcomes[0].1.clone().min(each.outcomes[1].1.clone())));
        Ok(this)
    }
}

fn entropy(part: &BigUint, whole: &BigUint) -> f64 {
    const PRECISION: u32 = 60;
    let share = ((part << PRECISION) / whole).to_f64().unwrap_or(0.0) / f64::from(PRECISION).exp2();
    [share, 1.0 - share].into_iter().filter(|&share| share > 0.0).map(|share| -share * share.log2()).sum::<f64>().abs()
}
