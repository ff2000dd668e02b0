//! Effects among draws. Each draw is a network of its own, with its own lessons.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::{Detail, Effect, Lesson, Lessons, Subset, Treatments, judge, trials};
use crate::base::Result;
use crate::engine::Setting;
use crate::engine::sampling::{Draw, all_levels, in_parallel, intersect};
use crate::model::{LevelRange, Levels};
use crate::question::Query;
use crate::reduction::CoverSets;
use crate::space::Share;

/// Decides an aim that speaks of named states in one draw, if that can be done.
pub(crate) type ByChoice<'a> = &'a (dyn Fn(&Draw, &[Query], Setting<'_>) -> Result<Option<bool>> + Sync);

/// How one intervention came out in some of the draws.
struct Row {
    verdicts: Vec<Option<bool>>,
    in_vain: Vec<LevelRange>,
}

/// Adds the effect of each of `treatments` to `effects`; `share` makes one of the verdicts of all draws. Unless it is
/// decided `by_choice`, an aim has each named state as the draw has it. After an error the effects before it stand.
pub(crate) fn among_draws(
    draws: &[Draw],
    treatments: Treatments<'_>,
    by_choice: Option<ByChoice<'_>>,
    must_decide: bool,
    share: &mut dyn FnMut(&[Option<bool>]) -> Share,
    setting: Setting<'_>,
    effects: &mut Vec<Effect>,
) -> Result<()> {
    let Setting { network, options, budget, .. } = setting;
    let threads = setting.threads().min(draws.len());
    let parts = draws.chunks(draws.len().div_ceil(threads)).collect_vec();
    let measured = &treatments.aim.measured(network);
    let mut done = Vec::new();
    in_parallel(threads, 0..parts.len(), &mut done, |part| {
        // What is left open depends on a metered clock alone, and so is the same on every run.
        let setting = Setting { network, options, covers: &CoverSets::default(), budget: &budget.metered() };
        let mut lessons = parts[part].iter().map(|_| Lessons::new()).collect_vec();
        let mut row_of = |(at, treatment): (usize, &Levels)| {
            budget.report(format!("intervention {} of {}", at + 1, treatments.each.len()));
            budget.check()?;
            let queries = treatments.aim.queries(network, treatment);
            let names_states = queries.iter().any(Query::names_states);
            let unknown = Effect::resting_on_all(Share::default(), &queries, network).in_vain;
            let mut row = Row { verdicts: Vec::new(), in_vain: all_levels(network) };
            let mut prepared = None;
            for (draw, lessons) in parts[part].iter().zip(&mut lessons) {
                if let Some(by_choice) = by_choice.filter(|_| names_states) {
                    row.verdicts.push(by_choice(draw, &queries, setting)?);
                    row.in_vain.clone_from(&unknown);
                    continue;
                }
                let known = lessons.about(treatment).next().map(|lesson| (lesson.works, lesson.tolerated.clone()));
                let outcome = match known {
                    Some(known) => Some(known),
                    None => {
                        prepared.take_if(|_| names_states);
                        let given = || queries.iter().map(|query| query.given(&draw.choice).into_owned()).collect();
                        let trials = prepared.get_or_insert_with(|| trials(network, given()));
                        judge(trials, draw.under(network), must_decide, setting)?.map(|verdict| {
                            let lesson =
                                Lesson { works: verdict.works, tolerated: verdict.reason.tolerated, members: () };
                            (verdict.works, lessons.add(lesson, treatment, measured, network).tolerated.clone())
                        })
                    }
                };
                match &outcome {
                    Some((true, _)) => {}
                    Some((false, tolerated)) => intersect(&mut row.in_vain, tolerated),
                    None => intersect(&mut row.in_vain, &unknown),
                }
                row.verdicts.push(outcome.map(|(works, _)| works));
            }
            Result::<_>::Ok(row)
        };
        let mut rows = Vec::new();
        let ended = treatments.each.iter().enumerate().try_for_each(|each| row_of(each).map(|row| rows.push(row)));
        Ok((rows, ended))
    })?;
    for at in 0..done.iter().map(|(rows, _)| rows.len()).min().unwrap_or(0) {
        let verdicts = done.iter().flat_map(|(rows, _)| &rows[at].verdicts).copied().collect_vec();
        let mut in_vain = all_levels(network);
        for (rows, _) in &done {
            intersect(&mut in_vain, &rows[at].in_vain);
        }
        let working = (treatments.detail == Detail::Subset).then(|| {
            let mut working = FixedBitSet::with_capacity(verdicts.len());
            working.extend(verdicts.iter().positions(|&verdict| verdict == Some(true)));
            Subset::Draws(working)
        });
        effects.push(Effect { share: share(&verdicts), in_vain, working });
    }
    done.into_iter().try_for_each(|(_, ended)| ended)
}
