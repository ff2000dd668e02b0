use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::cover::{PartialState, cover_set};
use super::*;
use crate::question::Question;
use crate::testing::{self, PAPER_SET, brute_force, bundled, goal_search, model};

fn spelled(cover: &[PartialState]) -> Vec<String> {
    let digit = |value: &Option<u8>| value.map_or('*', |value| char::from(b'0' + value));
    cover.iter().map(|partial| partial.iter().map(digit).collect()).sorted().collect()
}

fn hull(set: &testing::Set) -> Bounds {
    let each =
        |pick: fn(u8, u8) -> u8| set.iter().cloned().reduce(|a, b| a.iter().zip(b).map(|(&a, b)| pick(a, b)).collect());
    Bounds { lower: each(u8::min).unwrap(), upper: each(u8::max).unwrap() }
}

#[test]
fn the_cover_sets_of_the_paper() {
    let bounds = hull(&brute_force(&bundled("example").require(PAPER_SET).unwrap()));
    let raising: Vec<_> = bounds.upper[..8].iter().map(|&level| level == 1).collect();
    assert_eq!(spelled(&cover_set(&[2, 2, 2], &raising)), ["010", "100", "110"]);

    let lowering: Vec<_> = bounds.lower[..8].iter().map(|&level| level == 0).collect();
    let cover = cover_set(&[2, 2, 2], &lowering);
    assert_eq!(spelled(&cover), ["*00", "*11", "0*1", "00*", "1*1", "10*"]);
    let specifications =
        (cover.iter().flatten().flatten().count(), 3 * lowering.iter().filter(|&&enables| enables).count());
    assert_eq!(specifications, (12, 18));
}

#[test]
fn the_objectives_and_limits_of_the_paper() {
    let question = bundled("example").require(PAPER_SET).unwrap();
    let bounds = hull(&brute_force(&question));
    let question = question.goal("a=1", None).unwrap();
    let model = &*question.model.network;
    let covers = CoverSets::default();
    let subject = Subject { network: model, search: &goal_search(&question), rules: &bounds };
    let objectives = Objectives::new(subject, &covers);
    let listed = objectives.list().map(|(id, from, to)| format!("{}{from}{to}", model[id].name)).join(" ");
    assert_eq!(listed, "a01 b00 b01 b10 c00 c01 c10 d00");

    let no = None;
    let up = Some(1);
    let down = Some(0);
    let limits: Vec<_> = model.tables().map(|table| Limits::new(subject, &objectives, table)).collect();
    assert_eq!(limits[0], Limits { activation: vec![no, no, up, no, up, no, up, no], inhibition: vec![no; 8] });
    assert_eq!(limits[1], Limits { activation: vec![up, no], inhibition: vec![no, down] });
    assert_eq!(limits[2], Limits { activation: vec![no, up], inhibition: vec![down, no] });
    assert_eq!(limits[3], Limits { activation: vec![no; 2], inhibition: vec![no; 2] });
}

#[test]
fn a_cover_set_covers_exactly_the_enabling_states() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for round in 0..1000 {
        // The first has too many partial states for Algorithm 1.
        let regulators = if round == 0 { 10 } else { rng.random_range(0..=4) };
        let counts: Vec<usize> = (0..regulators).map(|_| rng.random_range(2..=3 - usize::from(round == 0))).collect();
        let states: Vec<_> = counts.iter().map(|&count| 0..count as u8).multi_cartesian_product().collect();
        let density = rng.random_range(0.2..1.0);
        let enabling: Vec<_> = states.iter().map(|_| rng.random_bool(density)).collect();
        let cover = cover_set(&counts, &enabling);
        for (state, enables) in states.iter().zip(enabling) {
            let contains = |partial: &&PartialState| {
                partial.iter().zip(state).all(|(given, value)| given.is_none_or(|given| given == *value))
            };
            let containing: Vec<_> = cover.iter().filter(contains).collect();
            assert_eq!(!containing.is_empty(), enables);
            assert!(!enables || (0..regulators).all(|at| containing.iter().any(|partial| partial[at].is_some())));
        }
    }
}

#[test]
fn the_second_stage_keeps_only_the_wanted_directions() {
    let question = Question::new(model(json!({
        "components": [{"name": "g"}, {"name": "up", "max": 3}, {"name": "down"}, {"name": "idle"}, {"name": "far"}],
        "influences": [
            {"from": "up", "to": "g", "sign": "+", "thresholds": [2]},
            {"from": "down", "to": "g", "sign": "-"},
            {"from": "idle", "to": "g", "sign": "-"},
            {"from": "g", "to": "far"},
        ],
        "initial": {"down": 1},
    })));
    let question = question.goal("g", Some(20)).unwrap();
    let model = question.model();
    let search = &goal_search(&question);
    let kept = |stages| {
        let moves = Subject { network: model, search, rules: &Bounds::widest(model) }
            .transitions(stages, &CoverSets::default())
            .moves;
        moves
            .iter()
            .map(|Move { change, .. }| format!("{}{}{}", model[change.component].name, change.from, change.to))
            .join(" ")
    };
    assert_eq!(kept(Stages::Both), "g01 up01 up12 down10");
    assert_eq!(kept(Stages::Paper), "g01 up01 up10 up12 up21 up23 up32 down01 down10 idle01 idle10");
    assert_eq!(kept(Stages::None).split(' ').count(), 14);
}
