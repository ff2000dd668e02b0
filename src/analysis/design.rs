//! What can be perturbed and measured in the laboratory, and the grid of experiments that follows from that.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::{Argument, Place, Result, refuse};
use crate::logic::Formula;
use crate::model::{Comparison, ComponentId, Level, LevelTest, Levels, Network, StateTest};
use crate::question::{Aim, Constraint, Kind, Reach, Start};
use crate::space::{Detail, Effect, Treatments};
use crate::study::{PlannedSpace, Study};

const MOST_EXPERIMENTS: usize = 250_000;

/// What can be perturbed and measured. The unperturbed network is always tried too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Design {
    /// The perturbations to try. A name stands for that component's knock-out and its forced expression, `name=level`
    /// for one level, and `none` for no perturbation. An empty list stands for every component.
    pub perturb: Vec<String>,
    /// What to measure: the names of components, or formulas of the final state. An empty list stands for every
    /// component that can be.
    pub measure: Vec<String>,
    /// The most steps to a read-out that is not of the final state.
    pub bound: Option<usize>,
    /// Where the cells start: levels such as `a=1`, `@S`, `*` or `initial`. By default a screen starts anywhere, and a
    /// suggested experiment in the initial state.
    pub start: Vec<String>,
    /// Components that are held off and on, in each combination, beside each perturbation.
    pub stimuli: Vec<String>,
    /// The most components that one perturbation holds; 1 by default.
    pub max_size: Option<usize>,
    /// Whether suggested experiments read the final state, as a screen does. Otherwise they ask whether a component can
    /// leave its start level.
    pub final_state: bool,
    /// If set, so many experiments are suggested that tell most solutions apart together.
    pub plan: Option<usize>,
}

/// Each treatment against each read-out.
pub(super) struct Grid {
    pub from: Start,
    pub stimuli: Vec<ComponentId>,
    /// The perturbations, the empty one first, each under every combination of the stimuli. Each is sorted.
    pub treatments: Vec<Levels>,
    pub read_outs: Vec<ReadOut>,
}

pub(super) struct ReadOut {
    pub name: String,
    /// The aim that the answer is yes, and the aim that it is no.
    pub aims: [Aim; 2],
    /// Whether it is of the final state, so that a solution may meet neither aim.
    pub is_final: bool,
}

impl Design {
    /// The grid of a screen.
    pub(super) fn screen(&self, study: &Study) -> Result<Grid> {
        let from = Start::parse(&study.question.model, &self.start, Start::Anywhere)?;
        let read_outs = self.final_read_outs(&study.question.model, &from)?;
        self.grid(study, from, read_outs, Argument::Screen)
    }

    /// The grid from which experiments are suggested.
    pub(super) fn experiments(&self, study: &Study) -> Result<Grid> {
        let network = &study.question.model;
        let from = Start::parse(network, &self.start, Start::default())?;
        let read_outs =
            if self.final_state { self.final_read_outs(network, &from)? } else { self.departures(network, &from)? };
        self.grid(study, from, read_outs, Argument::Suggest)
    }

    fn grid(&self, study: &Study, from: Start, read_outs: Vec<ReadOut>, command: Argument) -> Result<Grid> {
        let network = &study.question.model;
        for aim in read_outs.iter().map(|read_out| &read_out.aims[0]) {
            aim.check(&study.question)?;
            study.require_no_slack_for(&aim.queries(network, &[]), &Place::of(command))?;
        }
        let stimulus = |name: &String| network.find(name.trim(), &Place::given(Argument::Stimuli, name));
        let stimuli = self.stimuli.iter().map(stimulus).process_results(|ids| ids.unique().collect_vec())?;
        let mut always_named = network.ids().collect_vec();
        for named in read_outs.iter().map(|read_out| read_out.aims[0].named(network)) {
            always_named.retain(|id| named.contains(id));
        }
        let mut clamps = clamps(network, &self.perturb, &always_named)?;
        clamps.retain(|(id, _)| !stimuli.contains(id));
        let size = self.max_size.unwrap_or(1).min(clamps.len());
        let perturbations = (0..=size).flat_map(|size| clamps.iter().copied().combinations(size));
        let perturbations = perturbations.filter(|levels| levels.iter().map(|(id, _)| id).all_unique());
        let combinations = || stimuli.iter().map(|&id| [(id, 0), (id, network[id].max)]).multi_cartesian_product();
        let treatments = perturbations.flat_map(|levels| {
            combinations().map(move |held| held.into_iter().chain(levels.clone()).sorted().collect())
        });
        // A read-out that can leave its start has few perturbations upstream, and only those are tried.
        let most = MOST_EXPERIMENTS / if read_outs.iter().any(|it| it.is_final) { read_outs.len() } else { 1 };
        let treatments = treatments.take(most + 1).collect_vec();
        if treatments.len() > most {
            return too_many(command);
        }
        Ok(Grid { from, stimuli, treatments, read_outs })
    }

    fn final_read_outs(&self, network: &Network, from: &Start) -> Result<Vec<ReadOut>> {
        if self.bound.is_some() && self.final_state {
            refuse!(
                &Place::of(Argument::Final),
                ["the final state takes any number of steps; leave out ", Argument::Bound]
            );
        }
        let read_out = |name: &str, formula: Formula<StateTest>, place: &Place| ReadOut {
            name: name.to_owned(),
            aims: [formula.clone(), formula.negated()].map(|formula| Aim::phenotype(formula, from.clone(), place)),
            is_final: true,
        };
        let is_on = |id| Formula::Atom(StateTest::Level(LevelTest::new(id, Comparison::AtLeast, 1)));
        if self.measure.is_empty() {
            return Ok(network
                .ids()
                .map(|id| read_out(&network[id].name, is_on(id), &Place::of(Argument::Measure)))
                .collect());
        }
        let given = |text: &str| {
            let place = &Place::given(Argument::Measure, text);
            let formula =
                network.id_of(text).map_or_else(|| network.parse_state_formula(text, place), |id| Ok(is_on(id)))?;
            Ok(read_out(text, formula, place))
        };
        self.measure.iter().map(|text| text.trim()).unique().map(given).collect()
    }

    /// The read-outs of whether a component can leave its start level.
    fn departures(&self, network: &Network, from: &Start) -> Result<Vec<ReadOut>> {
        let levels = from.levels(network);
        let mut measured = network.ids().filter(|&id| self.measure.is_empty() && levels[id].is_some()).collect_vec();
        for name in &self.measure {
            let place = &Place::given(Argument::Measure, name);
            let id = network.find(name.trim(), place)?;
            if levels[id].is_none() {
                refuse!(
                    place,
                    [
                        format!("`{name}` starts at any level, so it has no start level to leave; "),
                        Argument::Final,
                        " reads where it ends"
                    ]
                );
            }
            measured.push(id);
        }
        if measured.is_empty() && !self.start.is_empty() {
            refuse!(
                &Place::of(Argument::Start),
                ["no component has a start level to leave; ", Argument::Final, " reads where they end"]
            );
        }
        let read_out = |id: ComponentId| {
            let moved = LevelTest::new(id, Comparison::NotEqual, levels[id]?);
            let waypoints = vec![Formula::Atom(StateTest::Level(moved))];
            let leaves = Reach { waypoints, bound: self.bound, from: from.clone(), ..Reach::default() };
            let aim = |kind: fn(Reach) -> Kind| {
                Aim::new(vec![Constraint::new(kind(leaves.clone()), &Place::of(Argument::Suggest))])
            };
            Some(ReadOut {
                name: network[id].name.clone(),
                aims: [aim(Kind::Reach), aim(Kind::Never)],
                is_final: false,
            })
        };
        Ok(measured.into_iter().unique().filter_map(read_out).collect())
    }
}

pub(super) fn require_few_experiments(experiments: usize, command: Argument) -> Result<()> {
    if experiments > MOST_EXPERIMENTS { too_many(command) } else { Ok(()) }
}

fn too_many<T>(command: Argument) -> Result<T> {
    let cause = format!("there are over {MOST_EXPERIMENTS} experiments; narrow them with ");
    refuse!(&Place::of(command), [cause, Argument::Perturb, " and ", Argument::Measure])
}

/// The levels at which the user's `texts` let components be held. With no text, those are all but the `spared` ones.
pub(super) fn clamps(network: &Network, texts: &[String], spared: &[ComponentId]) -> Result<Vec<(ComponentId, Level)>> {
    let ends = |id: ComponentId| [(id, 0), (id, network[id].max)];
    let mut clamps = network.ids().filter(|id| texts.is_empty() && !spared.contains(id)).flat_map(ends).collect_vec();
    for text in texts.iter().filter(|text| *text != "none" || network.id_of(text).is_some()) {
        let place = &Place::given(Argument::Perturb, text);
        if !text.contains('=') || network.id_of(text).is_some() {
            clamps.extend(ends(network.find(text.trim(), place)?));
            continue;
        }
        for (id, level, _) in network.parse_levels(text, place)? {
            clamps.extend(level.map_or(ends(id), |level| [(id, level); 2]));
        }
    }
    Ok(clamps.into_iter().unique().collect())
}

/// The clamps of `treatment` that are within `cone`. The others change nothing there.
pub(super) fn within(treatment: &Levels, cone: &[ComponentId]) -> Levels {
    treatment.iter().copied().filter(|(id, _)| cone.binary_search(id).is_ok()).collect()
}

impl ReadOut {
    /// The aims that must be tried to know its outcome.
    pub fn aims_to_try(&self) -> &[Aim] {
        &self.aims[..if self.is_final { 2 } else { 1 }]
    }

    /// For each of `treatments`, its effect on each of [`Self::aims_to_try`], unless the work was stopped first.
    pub fn effects(
        &self,
        network: &Network,
        treatments: &[Levels],
        space: &mut PlannedSpace<'_>,
    ) -> Result<Vec<Option<Vec<Effect>>>> {
        let cone = self.aims[0].cone(network);
        let each = treatments.iter().map(|treatment| within(treatment, &cone)).unique().collect_vec();
        let mut by_aim = Vec::new();
        for aim in self.aims_to_try() {
            let is_stopped = space.has_stopped_effects();
            by_aim.push(if is_stopped {
                Vec::new()
            } else {
                space.effects(Treatments { aim, each: &each, detail: Detail::Subset })?
            });
        }
        let positions: FxHashMap<_, _> = each.iter().zip(0..).collect();
        let effects = |at: usize| by_aim.iter().map(|effects| effects.get(at).cloned()).collect();
        Ok(treatments.iter().map(|treatment| effects(positions[&within(treatment, &cone)])).collect())
    }
}

impl Grid {
    /// `study`, made ready for the named states of the grid.
    pub fn study(&self, study: &Study) -> Result<Study> {
        let states = self.read_outs.iter().flat_map(|read_out| read_out.aims[0].named_states(&study.question.model));
        study.speaking_of(&states.unique().collect_vec())
    }

    /// Settles whether its effects are counted, and says so.
    pub fn is_counted(&self, space: &mut PlannedSpace<'_>) -> Result<bool> {
        let aims = self.read_outs.iter().flat_map(ReadOut::aims_to_try).collect_vec();
        space.counts_effects(&aims, self.treatments.len())
    }
}
