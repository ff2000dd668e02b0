//! The effects of interventions: counted, or else tried in draws, with the solver to prove what those cannot.

use std::time::Duration;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::{PlannedSpace, Source, note_no_counts};
use crate::base::{Argument, Error, Result, Topic, message};
use crate::engine::schedule::trial;
use crate::engine::{Engine, Setting};
use crate::model::Levels;
use crate::question::{Aim, Query};
use crate::reduction::CoverSets;
use crate::space::{Defeat, Detail, Effect, Estimate, Fact, Order, Share, Solution, SolutionSpace, Subset, Treatments};
use crate::study::plan::Need;

impl PlannedSpace<'_> {
    /// Whether effects are counted. They are not if that would be slow under the `aims` even with no intervention, and an
    /// estimate may stand in. That is settled once, since counts and estimates cannot be compared.
    pub fn counts_effects(&mut self, aims: &[&Aim], interventions: usize) -> Result<bool> {
        if let Some(known) = self.counts_effects {
            return Ok(known);
        }
        let mut counts = self.settle()? == Source::Sets;
        if counts
            && self.estimates()
            && !self.options.verify
            && self.options.engine == Engine::Auto
            && !matches!(self.plan.need, Need::Whole(..))
            && self.study.question.model.unknowns().next().is_some()
        {
            let tuning = &self.options.tuning;
            // Noisy states are copies of all components in a diagram, and a count that is not quick seldom ends.
            let all =
                if self.study.question.has_noisy_states() { Duration::ZERO } else { tuning.trial_of_counted_effects };
            let time = (all / interventions.try_into().unwrap_or(u32::MAX)).max(tuning.least_trial_of_counted_effects);
            let tried = trial(self.budget, time, |slice| {
                aims.iter().try_for_each(|aim| {
                    self.sets
                        .limit_to(slice)
                        .effects(Treatments { aim, each: &[Levels::new()], detail: Detail::Share }, &mut Vec::new())
                })
            });
            counts = match tried {
                Err(Error::OutOfReach(_)) => false,
                tried => tried?.is_some(),
            };
            if !counts {
                note_no_counts(
                    message![
                        "counting under each perturbation would take long; ",
                        Argument::Engine,
                        " exact waits for it"
                    ],
                    self.budget,
                );
            }
        }
        Ok(*self.counts_effects.insert(counts))
    }

    /// How the effects were estimated, if they were.
    pub fn estimate_of_effects(&self) -> Option<Estimate> {
        self.estimate().filter(|_| self.counts_effects == Some(false))
    }

    /// Whether a limit has cut some effects short, so that no more are to be sought.
    pub fn has_stopped_effects(&self) -> bool {
        self.has_stopped_effects
    }

    /// All that stands for the solutions in effects.
    pub fn all_tried(&mut self) -> Result<Option<Subset>> {
        if self.counts_effects == Some(true) {
            return Ok(self.as_set().cloned().map(Subset::Set));
        }
        Ok(self.draws_to_rank()?.map(|draws| {
            let mut all = FixedBitSet::with_capacity(draws.estimate().draws);
            all.insert_range(..);
            Subset::Draws(all)
        }))
    }

    /// The effect of each of `treatments`, or after a stop of the first few. There must be solutions.
    pub fn effects(&mut self, treatments: Treatments<'_>) -> Result<Vec<Effect>> {
        let effects = self.effects_until_stop(treatments)?;
        self.has_stopped_effects |= effects.len() < treatments.each.len();
        Ok(effects)
    }

    fn effects_until_stop(&mut self, treatments: Treatments<'_>) -> Result<Vec<Effect>> {
        let _span =
            tracing::info_span!("effects", of = %format_args!("{} interventions", treatments.each.len())).entered();
        let mut effects = Vec::new();
        let budget = &self.budget();
        if self.counts_effects(&[treatments.aim], treatments.each.len())? {
            let ended = self.sets.limit_to(budget).effects(treatments, &mut effects);
            return self.caught(ended).map(|_| effects);
        }
        let network = &*self.study.question.model.network;
        let Some(draws) = self.draws_to_rank()? else { return Ok(effects) };
        let is_own_choice = !draws.tries_all_choices(treatments.aim)
            && treatments.aim.queries(network, &[]).iter().any(Query::names_states);
        let ended = draws.effects(treatments, &mut effects);
        self.caught(ended)?;
        self.note_disagreement();
        if !matches!(treatments.detail, Detail::InAll | Detail::InSome) {
            if is_own_choice {
                budget.note(
                    Topic::OwnChoice,
                    "each drawn solution starts from its own levels for what a named state leaves unmeasured",
                );
            }
            return Ok(effects);
        }
        // Another choice of the named states may make it work where a draw's own does not.
        for effect in effects.iter_mut().filter(|_| is_own_choice) {
            effect.share.can_fail = None;
        }
        self.prove(treatments, &mut effects).map(|()| effects)
    }

    /// Has the solver decide what the draws have left open. After a stop, the effects from the first open one on are gone.
    fn prove(&mut self, Treatments { aim, each, detail }: Treatments<'_>, effects: &mut Vec<Effect>) -> Result<()> {
        let network = &*self.study.question.model.network;
        let is_open =
            |share: &Share| if detail == Detail::InAll { share.can_fail.is_none() } else { share.can_hold.is_none() };
        let open = effects.iter().positions(|effect| is_open(&effect.share)).collect_vec();
        let constraints = open.iter().map(|&at| aim.under(network, &each[at])).collect_vec();
        let facts = constraints.iter().map(|constraints| Fact::Holds(constraints, "the aim")).collect_vec();
        // Only the other outcome is sought, so the one that does not matter is taken as seen.
        let seen = Some(true);
        let sought = if detail == Detail::InAll {
            Share { can_hold: seen, ..Share::default() }
        } else {
            Share { can_fail: seen, ..Share::default() }
        };
        let mut shares = vec![sought; facts.len()];
        if !facts.is_empty() {
            let proved = self.answering_solver().and_then(|solver| solver.shares(&facts, &mut shares));
            self.caught(proved)?;
        }
        for (at, proved) in open.into_iter().zip(shares) {
            let mut share = effects[at].share.clone();
            if detail == Detail::InAll {
                share.can_fail = proved.can_fail
            } else {
                share.can_hold = proved.can_hold
            }
            if is_open(&share) {
                effects.truncate(at);
                break;
            }
            effects[at] = Effect::resting_on_all(share, &aim.queries(network, &each[at]), network);
        }
        Ok(())
    }

    /// How `treatment` fails to meet `aim` in some solution, if it does. `working` are those in which it does not fail.
    pub fn defeat(&mut self, aim: &Aim, treatment: &Levels, working: &Subset) -> Result<Option<Defeat>> {
        let Some(solution) = self.solution_without(aim, treatment, working)? else { return Ok(None) };
        let network = &*self.study.question.model.network;
        let setting = Setting { network, options: self.options, covers: &CoverSets::default(), budget: &self.budget() };
        Defeat::new(solution, aim.under(network, treatment), setting).map(Some)
    }

    fn solution_without(&mut self, aim: &Aim, treatment: &Levels, working: &Subset) -> Result<Option<Solution>> {
        let budget = &self.budget();
        let queries = aim.queries(&self.study.question.model, treatment);
        match self.all_tried()?.map(|all| all.part(working, false, budget)).transpose()? {
            Some(Subset::Set(failing)) if failing.is_empty() => return Ok(None),
            Some(Subset::Set(failing)) => match self.sets.limit_to(budget).members(&failing, Order::Any) {
                Err(Error::OutOfReach(_)) => {}
                members => return members?.next().transpose(),
            },
            Some(Subset::Draws(_)) | None => {}
        }
        self.answering_solver()?.solution_without(&queries)
    }
}
