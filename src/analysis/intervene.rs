//! The smallest interventions that meet an aim.
//!
//! They are sought by size. What defeats one intervention survives most further clamps, and its effect says which. So
//! only the other clamps are added to it, as in a search for minimal hitting sets.

use std::cmp::Reverse;

use itertools::Itertools;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::design::clamps;
use super::{Analysis, ByName, Count, Portion};
use crate::base::{Argument, Place, Result, Stop, refuse, stack};
use crate::model::{ComponentId, Level, LevelRange, Levels};
use crate::question::{Aim, Constraint, Kind, Question, Reach, Start};
use crate::space::{Detail, Effect, Estimate, Share, SolutionSpace, Treatments};
use crate::study::{Need, PlannedSpace, Study};

/// So many interventions are tried together, which bounds the memory that their effects take.
const LARGEST_BATCH: usize = 50_000;

/// What to achieve, and by which means. Exactly one of `phenotype`, `block` and `ask` gives the aim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Intervene {
    /// A formula that is to hold wherever the network ends up.
    pub phenotype: Option<String>,
    /// A formula that is to be out of reach.
    pub block: Option<String>,
    /// Constraints that are all to hold.
    pub ask: Option<Question>,
    /// Where the cells start: levels such as `a=1`, `@S`, `*` or `initial`. By default that is anywhere for a
    /// `phenotype`, and the initial state for a `block`.
    pub start: Vec<String>,
    /// Whether an intervention is let go once the network has settled.
    pub transient: bool,
    /// As [`Design::perturb`](super::Design::perturb). An empty list stands for the components that the aim does not name.
    pub perturb: Vec<String>,
    /// The most components that an intervention holds.
    pub max_size: usize,
    /// If set, the list has the smallest interventions that are proved to work there. Otherwise it is a ranking.
    pub works_in: Option<WorksIn>,
    /// The most interventions to list.
    pub limit: usize,
}

impl Default for Intervene {
    fn default() -> Self {
        Self {
            phenotype: None,
            block: None,
            ask: None,
            start: Vec::new(),
            transient: false,
            perturb: Vec::new(),
            max_size: 2,
            works_in: None,
            limit: 20,
        }
    }
}

/// In which solutions an intervention must work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WorksIn {
    /// In every one.
    All,
    /// In at least one.
    Some,
}

/// The interventions that were found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Interventions {
    /// The solutions.
    pub count: Option<Count>,
    /// Whether there is a solution at all.
    pub has_solutions: bool,
    /// How the shares were estimated, if they were.
    pub estimate: Option<Estimate>,
    /// What happens with no intervention.
    pub untreated: Intervention,
    /// The best first.
    pub interventions: Vec<Intervention>,
    /// Their number, with those that are not listed.
    pub found: usize,
    /// The search was finished for interventions of up to this size; `None` if not even for the empty one.
    pub searched_size: Option<usize>,
    /// Whether the list is proved to be complete up to the size that was asked for.
    pub all_listed: bool,
    /// If set, the search was not finished. What is listed stands.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
    #[serde(skip)]
    pub(crate) aim: Aim,
    #[serde(skip)]
    pub(crate) works_in: Option<WorksIn>,
    #[serde(skip)]
    pub(crate) candidates: usize,
}

/// Knock-outs and forced expressions, with what they achieve.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Intervention {
    /// The levels that it holds.
    pub fix: ByName<Level>,
    /// The solutions in which it works.
    #[serde(flatten)]
    pub works: Portion,
}

impl Intervene {
    /// `study` with any named states that the aim brings.
    pub(crate) fn study_of(&self, study: &Study) -> Result<Study> {
        self.ask.as_ref().map_or_else(|| Ok(study.clone()), |asked| study.with_states_of(asked))
    }

    /// The aim, and the study with any named states that the aim brings.
    pub(super) fn aim(&self, study: &Study) -> Result<(Aim, Study)> {
        let network = &study.question.model;
        let extended = self.study_of(study)?;
        let mut aim = match (&self.phenotype, &self.block, &self.ask) {
            (Some(text), None, None) => {
                let place = &Place::given(Argument::Phenotype, text);
                Aim::phenotype(
                    network.parse_state_formula(text, place)?,
                    Start::parse(network, &self.start, Start::Anywhere)?,
                    place,
                )
            }
            (None, Some(text), None) => {
                let place = &Place::given(Argument::Block, text);
                let waypoints = vec![network.parse_state_formula(text, place)?];
                let from = Start::parse(network, &self.start, Start::default())?;
                Aim::new(vec![Constraint::new(Kind::Never(Reach { waypoints, from, ..Reach::default() }), place)])
            }
            (None, None, Some(_)) if !self.start.is_empty() => {
                refuse!(&Place::of(Argument::Start), ["each constraint of ", Argument::Ask, " has a `from` of its own"])
            }
            (None, None, Some(asked)) => {
                study.require_model_of(asked)?;
                Aim::new(asked.asked_parts().map(|(_, part)| part.clone()).collect())
            }
            _ => refuse!(
                &Place::of(Argument::Intervene),
                ["give one aim: ", Argument::Phenotype, ", ", Argument::Block, " or ", Argument::Ask]
            ),
        };
        if aim.constraints.is_empty() {
            refuse!(&Place::of(Argument::Ask), "this has no constraint, and so gives no aim");
        }
        let lasting = aim.constraints.iter().find(|it| !matches!(it.kind, Kind::Fate(_)));
        if let Some(lasting) = lasting.filter(|_| self.transient) {
            let cause = format!(" is the pulse of a `fate` or a phenotype, and this is a `{}`", lasting.keyword());
            refuse!(&lasting.place, [Argument::Transient, cause]);
        }
        aim.is_transient = self.transient;
        aim.check(&extended.question)?;
        study.require_no_slack_for(&aim.queries(&extended.question.model, &[]), &aim.constraints[0].place)?;
        let study = extended.speaking_of(&aim.named_states(&extended.question.model))?;
        Ok((aim, study))
    }
}

/// What the search knows of an intervention.
struct Node {
    /// The best score of it and of its parts.
    best: BigUint,
    /// No clamp within these ranges raises that.
    in_vain: Vec<LevelRange>,
}

struct Search<'a> {
    clamps: &'a [(ComponentId, Level)],
    works_in: Option<WorksIn>,
    /// The score that nothing can beat.
    top: BigUint,
    nodes: FxHashMap<Levels, Node>,
    found: Vec<(Levels, BigUint, Share)>,
}

impl Node {
    fn tolerates(&self, &(id, level): &(ComponentId, Level)) -> bool {
        (self.in_vain[id].0..=self.in_vain[id].1).contains(&level)
    }
}

impl Search<'_> {
    /// An intervention is listed if its score is higher than that of each part.
    fn score(&self, share: &Share) -> BigUint {
        match self.works_in {
            Some(WorksIn::All) => u8::from(share.can_fail == Some(false)).into(),
            Some(WorksIn::Some) => u8::from(share.can_hold == Some(true)).into(),
            None => share.count.clone().unwrap_or_else(|| share.draws.unwrap_or(0).into()),
        }
    }

    /// The parts of `levels` that were met. Any other part is no better than one of these.
    fn parts<'a>(&'a self, levels: &'a Levels) -> impl Iterator<Item = (Levels, &'a Node)> {
        levels.iter().copied().powerset().filter_map(|part| self.nodes.get(&part).map(|node| (part, node)))
    }

    fn best_of_parts(&self, levels: &Levels) -> BigUint {
        self.parts(levels).map(|(_, node)| &node.best).max().cloned().unwrap_or_default()
    }

    fn add(&mut self, levels: &Levels, effect: Effect, has_children: bool) {
        let score = self.score(&effect.share);
        let before = self.best_of_parts(levels);
        if has_children {
            self.nodes
                .insert(levels.clone(), Node { best: before.clone().max(score.clone()), in_vain: effect.in_vain });
        }
        if score > before {
            self.found.push((levels.clone(), score, effect.share));
        }
    }

    /// The interventions of `size` that must be tried. One that is no better than a part of it only leads on to others.
    fn next(&mut self, size: usize, has_children: bool) -> Vec<Levels> {
        let parents = self.nodes.iter().filter(|(levels, node)| levels.len() + 1 == size && node.best < self.top);
        let children = parents.flat_map(|(levels, node)| {
            let useful = self
                .clamps
                .iter()
                .filter(|clamp| !node.tolerates(clamp) && levels.iter().all(|(id, _)| *id != clamp.0));
            useful.map(|clamp| levels.iter().chain([clamp]).copied().sorted().collect_vec())
        });
        let mut to_try = Vec::new();
        for child in children.sorted().dedup() {
            let best = self.best_of_parts(&child);
            if best == self.top {
                continue;
            }
            let as_good = self
                .parts(&child)
                .find(|(part, node)| child.iter().all(|clamp| part.contains(clamp) || node.tolerates(clamp)));
            match as_good.map(|(_, node)| node.in_vain.clone()) {
                None => to_try.push(child),
                Some(in_vain) if has_children => drop(self.nodes.insert(child, Node { best, in_vain })),
                Some(_) => {}
            }
        }
        to_try
    }
}

impl Analysis<'_> {
    /// The knock-outs and forced expressions that meet an aim.
    pub fn intervene(&self, how: &Intervene) -> Result<Interventions> {
        let (aim, study) = how.aim(self.study)?;
        let clamps = &self.clamps_for(how, &aim)?;
        stack::deep(|| self.with_space(&study, Need::Shares, |space| self.intervene_in(space, how, aim, clamps)))
    }

    pub(super) fn clamps_for(&self, how: &Intervene, aim: &Aim) -> Result<Levels> {
        let network = &self.study.question.model;
        if how.works_in.is_some() && self.options.asks_for_estimate() {
            refuse!(
                &Place::of(Argument::In),
                ["this asks for a proof, and ", Argument::Estimate, " for none; leave out one of them"]
            );
        }
        clamps(network, &how.perturb, &aim.named(network))
    }

    pub(super) fn intervene_in(
        &self,
        space: &mut PlannedSpace<'_>,
        how: &Intervene,
        aim: Aim,
        clamps: &Levels,
    ) -> Result<Interventions> {
        let network = &self.study.question.model;
        let size = space.size()?;
        let mut search =
            Search { clamps, works_in: how.works_in, top: 1u8.into(), nodes: FxHashMap::default(), found: Vec::new() };
        let mut untreated = Share::counted(BigUint::ZERO, &BigUint::ZERO);
        let mut searched_size = Some(how.max_size);
        let mut is_counted = true;
        if size.has_solutions() {
            let expected = (1..=how.max_size.min(3))
                .fold(1, |all: usize, size| all.saturating_mul(clamps.len().div_ceil(2 * size)));
            is_counted = space.counts_effects(&[&aim], expected.max(1))?;
            let each = &[Levels::new()];
            untreated = space
                .effects(Treatments { aim: &aim, each, detail: Detail::Share })?
                .pop()
                .map(|it| it.share)
                .unwrap_or_default();
            if how.works_in.is_none() {
                search.top = space.all_tried()?.map(|all| all.size(&space.budget())).transpose()?.unwrap_or_default();
            }
            searched_size = search.run(space, &aim, how.max_size)?;
        }
        let mut found = search.found;
        found.sort_by(|one, other| {
            let key = |(levels, score, _): &(Levels, BigUint, Share)| (Reverse(score.clone()), levels.len());
            let share = |(.., share): &(_, _, Share)| share.proportion.map_or(0.0, |it| it.share);
            key(one).cmp(&key(other)).then(share(other).total_cmp(&share(one)))
        });
        if let Some((.., proved)) = found.iter().find(|(levels, ..)| levels.is_empty()) {
            untreated.can_fail = untreated.can_fail.or(proved.can_fail);
        }
        let intervention = |levels: &Levels, share: &Share| Intervention {
            fix: ByName::new(network, levels.iter().copied()),
            works: Portion::of(share),
        };
        let is_proved = is_counted || how.works_in.is_some();
        Ok(Interventions {
            count: Count::of(&size),
            has_solutions: size.has_solutions(),
            estimate: space.estimate_of_effects(),
            untreated: intervention(&Levels::new(), &untreated),
            interventions: found.iter().take(how.limit).map(|(levels, _, share)| intervention(levels, share)).collect(),
            found: found.len(),
            searched_size,
            all_listed: is_proved && searched_size == Some(how.max_size) && found.len() <= how.limit,
            stopped: space.stopped(),
            aim,
            works_in: how.works_in,
            candidates: clamps.len(),
        })
    }
}

impl Search<'_> {
    /// Gives the size up to which it got.
    fn run(&mut self, space: &mut PlannedSpace<'_>, aim: &Aim, max_size: usize) -> Result<Option<usize>> {
        let detail = match self.works_in {
            Some(WorksIn::All) => Detail::InAll,
            Some(WorksIn::Some) => Detail::InSome,
            None => Detail::Share,
        };
        for size in 0..=max_size.min(self.clamps.len()) {
            let has_children = size < max_size;
            let to_try = if size == 0 { vec![Levels::new()] } else { self.next(size, has_children) };
            for each in to_try.chunks(LARGEST_BATCH) {
                let effects = space.effects(Treatments { aim, each, detail })?;
                let is_stopped = effects.len() < each.len();
                for (levels, effect) in each.iter().zip(effects) {
                    self.add(levels, effect, has_children);
                }
                if is_stopped {
                    return Ok(size.checked_sub(1));
                }
            }
        }
        Ok(Some(max_size))
    }
}
