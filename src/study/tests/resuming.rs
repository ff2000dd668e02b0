//! A resumed study gives the answer of a fresh one, or is refused.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use serde_json::Value;

use super::studies::{Halfway, reloaded, shard, solved};
use super::{progress, solve_with};
use crate::base::{Budget, Error};
use crate::engine::Options;
use crate::question::Question;
use crate::study::{Answer, Study};
use crate::testing::{Generator, brute_force, meets, members};

/// The run that wrote the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Saved {
    Whole,
    Partial,
    Shard,
    PartialShard,
    Fit,
}

const SAVED_SHARD: &str = "1/2";

impl Saved {
    const ALL: [Self; 5] = [Self::Whole, Self::Partial, Self::Shard, Self::PartialShard, Self::Fit];

    fn answer(self, question: &Question) -> Answer {
        let whole = Study::of(question.clone());
        let options = Options::default();
        reloaded(&match self {
            Self::Whole => solved(&whole),
            Self::Partial => solve_with(&whole, &options, &Halfway).unwrap(),
            Self::Shard => solved(&shard(&whole, SAVED_SHARD)),
            Self::PartialShard => solve_with(&shard(&whole, SAVED_SHARD), &options, &Halfway).unwrap(),
            Self::Fit => whole.fit(&options, &Budget::unlimited()).unwrap().0,
        })
    }
}

/// The constraints of the saved run and of the later one. They come from a pool of three, so repeats are common.
fn constraints(generator: &mut Generator) -> [Vec<Value>; 2] {
    let pool = [generator.search("reach"), generator.constraint(), generator.constraint()];
    let rng = &mut generator.rng;
    let before = (0..rng.random_range(1..=3)).map(|_| pool.choose(rng).unwrap().clone()).collect_vec();
    let mut after = before.clone();
    match rng.random_range(0..6) {
        0 | 1 => return [before, after],
        2 => after = after.into_iter().unique().collect(),
        3 => after.truncate(before.len() - 1),
        _ => after.extend((0..2).map(|_| pool.choose(rng).unwrap().clone())),
    }
    after.shuffle(rng);
    [before, after]
}

fn assert_same_answers(resumed: &Study, fresh: &Study, context: &str) {
    let model = fresh.question.model();
    let options = Options::default();
    let budget = Budget::unlimited();
    let parts = |study: &Study| study.question.parts().map(|(id, part)| (id, part.identity(model))).collect_vec();
    assert_eq!((parts(resumed), resumed.scope()), (parts(fresh), fresh.scope()), "{context}");

    let answer = solved(resumed);
    let expected = members(solved(fresh).solutions());
    assert_eq!((answer.stopped(), &members(answer.solutions())), (None, &expected), "{context}");
    // Each row of the funnel must bear the id of the constraint that narrowed it.
    let finished = progress(&answer.study);
    assert!(finished.rows.iter().map(|row| row.id).sorted().eq(fresh.question.ids()), "{context}");
    for (row, candidates) in finished.rows_with_candidates() {
        let mut left = members(candidates);
        left.retain(|parameters| meets(model, fresh.question.part(row.id).unwrap(), parameters));
        assert_eq!(members(&row.left), left, "{context}");
    }
    if fresh.scope().is_some() {
        return;
    }
    assert_eq!(expected, brute_force(&fresh.question), "{context}");
    let [ours, theirs] = [resumed, fresh].map(|study| {
        let analysis = study.analyse(&options, &budget);
        (serde_json::to_value(analysis.fit(Default::default()).unwrap()).unwrap(), analysis.explain().unwrap().conflict)
    });
    assert_eq!(ours, theirs, "{context}");
}

#[test]
fn a_resumed_study_answers_as_a_fresh_one_or_is_refused() {
    let outcomes = (0..600).map(|seed| {
        let mut generator = Generator::new(seed, 4);
        let saved = Saved::ALL[seed as usize % Saved::ALL.len()];
        let [before, after] = constraints(&mut generator);
        let goal = generator.formula(1, false);
        let [had_goal, has_goal] = [[false, false], [true, true], [false, true], [true, false]]
            [*[0, 0, 0, 1, 1, 2, 3].choose(&mut generator.rng).unwrap()];
        let asked = *[None, None, Some(SAVED_SHARD), Some("1/2:2/3"), Some("2/2")].choose(&mut generator.rng).unwrap();
        let [earlier, question] = [(&before, had_goal), (&after, has_goal)].map(|(constraints, with_goal)| {
            let question = generator.question(constraints.clone());
            if with_goal { question.goal(&goal, Some(4)).unwrap() } else { question }
        });
        let context = format!("seed {seed}, {saved:?} of {before:?}, then {asked:?} of {}", generator.file);

        let must_resume = match saved {
            Saved::Whole | Saved::Partial => before.iter().all(|each| after.contains(each)) && (has_goal || !had_goal),
            Saved::Shard | Saved::PartialShard => {
                (&before, had_goal) == (&after, has_goal) && asked.is_some_and(|name| name.starts_with(SAVED_SHARD))
            }
            Saved::Fit => false,
        };
        let confined = |study: Study| asked.map_or(study.clone(), |name| shard(&study, name));
        match saved.answer(&earlier).study.towards(question.clone(), asked.map(|it| it.parse().unwrap()).as_ref()) {
            Ok(resumed) => {
                assert_same_answers(&confined(resumed), &confined(Study::of(question)), &context);
                (saved, true)
            }
            Err(error) => {
                assert!(matches!(error, Error::Input(_)) && !must_resume, "{error}: {context}");
                (saved, false)
            }
        }
    });
    let counts = outcomes.counts();
    for (saved, resumed) in Saved::ALL.into_iter().cartesian_product([false, true]) {
        let count = counts.get(&(saved, resumed)).copied().unwrap_or(0);
        assert!(count >= 10 || (saved, resumed) == (Saved::Fit, true), "{counts:?}");
    }
}
