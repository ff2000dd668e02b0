//! Shards: disjoint regions of the parameter space that are answered separately, and then merged.

use itertools::Itertools;

use super::plan::{Extent, Need};
use super::split::region;
use super::{Answer, Study};
use crate::base::{Argument, Budget, Diagnostic, Error, Place, Result, refuse, stack};
use crate::engine::{Effort, Options};
use crate::rules::Bound;
use crate::sets::Solutions;
use crate::space::{Cut, Origin, Progress, Row, Scope, Shard};

/// The most missing shards that a message names.
const MOST_NAMED: usize = 10;

impl Study {
    /// The study of one shard. Which parametrisations it holds depends on the question alone.
    /// A study of a shard can be split again, and keeps the work that was done on it.
    ///
    /// ```
    /// use prn_synth::{Answer, Budget, Model, Options, Question, Study};
    ///
    /// let (options, budget) = (Options::default(), Budget::unlimited());
    /// let study = Study::new(Question::new(Model::example("lambda")?).goal("cI=2", Some(20))?, &budget)?;
    /// let mut parts = Vec::new();
    /// for shard in ["1/2", "2/2:1/2", "2/2:2/2"] {
    ///     parts.push(study.shard(&shard.parse()?, &budget)?.solve(&options, &budget)?);
    /// }
    /// assert_eq!(Answer::merge(&parts, &budget)?.solutions().count(&budget)?, 44_676u32.into());
    /// # Ok::<(), prn_synth::Error>(())
    /// ```
    pub fn shard(&self, shard: &Shard, budget: &Budget) -> Result<Self> {
        self.shard_with(shard, &Options::default(), budget)
    }

    /// As [`Self::shard`], which is refused if `options` rule out sets.
    pub(crate) fn shard_with(&self, shard: &Shard, options: &Options, budget: &Budget) -> Result<Self> {
        self.require_exact(Argument::Shard)?;
        if self.question.wants_fewest_influences {
            return Err(super::fewest_in_shard());
        }
        let cuts = match self.progress.get().and_then(|progress| progress.scope.as_ref()).map(|scope| &scope.origin) {
            None => Some(&shard.0[..]),
            Some(Origin::Shard(own)) => shard.0.strip_prefix(&own.0[..]),
            Some(Origin::Derived(_)) => None,
        };
        let Some(cuts) = cuts else {
            let own = self.scope().unwrap_or_default();
            refuse!(
                &Place::given(Argument::Shard, shard.to_string()),
                "this is no part of {own}, which the solutions are of"
            );
        };
        self.with_space(Need::Whole(Extent::Set, Argument::Shard), options, budget, |_| {
            let mut progress = self.progress(budget)?.clone();
            // `cube` collects the bounds of all cuts, and becomes `None` once the shard is empty.
            let mut set = progress.whole().clone();
            let mut cube = Some(Vec::new());
            let cut = |set: &Solutions, cube: &Option<Vec<Bound>>| match cube {
                Some(cube) => set.inside(&cube.iter().copied().collect(), budget),
                None => Ok(set.emptied()),
            };
            for &Cut { of, number } in cuts {
                let part = region(&self.question, &set, number - 1, of, budget)?;
                set = cut(&set, &part)?;
                cube = cube.zip(part).map(|(cube, part)| [cube, part].concat());
            }
            let traced = &mut progress.partial_search.traced;
            for known in
                progress.rows.iter_mut().map(|row| &mut row.left).chain(traced).chain([&mut progress.solutions])
            {
                *known = cut(known, &cube)?;
            }
            progress.scope = Some(Scope { origin: Origin::Shard(shard.clone()), set });
            Ok(Self::with(self.question.clone(), progress))
        })
    }
}

impl Answer {
    /// The answer to the whole question, from that of each shard. It is partial if one of them is.
    pub fn merge(shards: &[Self], budget: &Budget) -> Result<Self> {
        let Some(first) = shards.first().map(|first| &first.study) else {
            refuse!(&Place::of(Argument::Merge), "there are no shards to merge");
        };
        let mut named = Vec::new();
        let mut progresses = Vec::new();
        for Self { study, .. } in shards {
            let place = Place::named(study.question.model.place.name());
            let network = &first.question.model;
            first.require_model_of(&study.question)?;
            let parts =
                |study: &Study| study.question.parts().map(|(id, part)| (id, part.identity(network))).collect_vec();
            if parts(study) != parts(first) {
                refuse!(&place, "this answers another question than {}", network.place.name());
            }
            let Some(progress @ Progress { scope: Some(Scope { origin: Origin::Shard(shard), .. }), .. }) =
                study.progress.get()
            else {
                refuse!(&place, ["this was not made with ", Argument::Shard]);
            };
            progresses.push(progress);
            if progress.order != progresses[0].order {
                refuse!(&place, "this took the constraints in another order than {}", network.place.name());
            }
            named.push((shard, place));
        }
        named.sort_by_key(|(shard, _)| *shard);
        check_names(&named)?;
        let question = &first.question;
        let first = progresses[0];
        stack::deep(|| {
            let unite = |set: &dyn Fn(&Progress) -> &Solutions| {
                let sets = progresses.iter().map(|progress| Ok(set(progress).clone()));
                sets.tree_reduce(|one: Result<Solutions>, other| one?.or(&other?, budget))
                    .unwrap_or_else(|| Ok(first.admissible.emptied()))
            };
            let uncovered = progresses.iter().try_fold(first.admissible.clone(), |rest, progress| {
                let overlaps = !progress.whole().minus(&rest, budget)?.is_empty();
                if overlaps { Err(different_splits()) } else { rest.minus(progress.whole(), budget) }
            })?;
            if !uncovered.is_empty() {
                return Err(different_splits());
            }
            let mut merged =
                Progress { order: first.order.clone(), ..Progress::new(question, first.admissible.clone(), None) };
            for at in 0..progresses.iter().map(|progress| progress.rows.len()).min().unwrap_or(0) {
                budget.report(format!("merging the shards of constraint {} of {}", at + 1, first.rows.len()));
                let left = unite(&|progress| &progress.rows[at].left)?;
                merged.rows.push(Row { id: first.rows[at].id, left, effort: Effort::saved() });
            }
            if !merged.pending().is_empty() {
                merged.solutions = unite(&|progress| &progress.solutions)?;
            }
            Ok(Self::new(question.clone(), merged.settled(), shards.iter().find_map(|shard| shard.stopped)))
        })
    }
}

fn different_splits() -> Error {
    let message = "these shards do not fit together, since they split the parameter space in different ways";
    let help = "make all of them from one question, with one version of synth";
    Diagnostic::new(&Place::of(Argument::Merge), message).help(help).into()
}

/// Checks, from their names alone, that `shards` cover the space exactly once. They must be sorted.
fn check_names(shards: &[(&Shard, Place)]) -> Result<()> {
    for ((one, first), (other, place)) in shards.iter().tuple_windows() {
        let first_difference = one.0.iter().zip(&other.0).find(|(ours, theirs)| ours != theirs);
        match first_difference {
            _ if one == other => refuse!(place, "shard {other} is given twice, here and in {first}"),
            None => refuse!(place, "shard {other} is given twice, here and as a part of {one} in {first}"),
            Some((ours, theirs)) if ours.of != theirs.of => {
                refuse!(place, "shard {other} is of another split than {one} in {first}")
            }
            Some(_) => {}
        }
    }
    let paths = shards.iter().flat_map(|(shard, _)| (0..shard.0.len()).map(|depth| &shard.0[..=depth]));
    let paths = paths.sorted().dedup().collect_vec();
    let splits =
        paths.iter().filter_map(|path| path.split_last()).map(|(cut, before)| (before, cut.of)).sorted().dedup();
    let all = splits.flat_map(|(before, of)| (1..=of).map(move |number| [before, &[Cut { of, number }]].concat()));
    let missing = all.filter(|path| paths.binary_search(&&path[..]).is_err()).take(MOST_NAMED + 1).collect_vec();
    let names = missing.iter().take(MOST_NAMED).map(|path| Shard(path.clone())).join(", ");
    match missing.len() {
        0 => Ok(()),
        1 => refuse!(&Place::of(Argument::Merge), "shard {names} is missing"),
        2..=MOST_NAMED => refuse!(&Place::of(Argument::Merge), "shards {names} are missing"),
        _ => refuse!(&Place::of(Argument::Merge), "shards {names} and more are missing"),
    }
}
