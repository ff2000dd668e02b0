use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const CELLS: usize = 400;

/// The genes `a` and `b`, of which the first has the value that `draw` gives for a bell-shaped noise and for whether the
/// cell is in the second of two groups.
fn prepared(how: &Prepare, mut draw: impl FnMut(f32, bool) -> f32) -> Prepared {
    let model = Model::from_bytes("m.sif", b"a 1 b\nb 1 a").unwrap();
    let cells = (0..CELLS).map(|cell| cell.to_string()).collect();
    let mut data = Expression::new("data", cells, &["A".into()], &model).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for cell in 0..CELLS {
        let noise = (0..12).map(|_| rng.random::<f32>()).sum::<f32>() - 6.0;
        data.set(cell, 0, draw(noise, cell % 2 == 1)).unwrap();
    }
    data.set_groups((0..CELLS).map(|cell| ["early", "late"][cell % 2].into()).collect()).unwrap();
    data.prepare(how, &Budget::unlimited()).unwrap()
}

fn call(draw: impl FnMut(f32, bool) -> f32) -> GeneCall {
    prepared(&Prepare::default(), draw).genes.remove(0)
}

#[test]
fn two_modes_are_parted_between_them() {
    let gene = call(|noise, is_late| noise + if is_late { 11.0 } else { 3.0 });
    assert_eq!((gene.shape, gene.shares), (Shape::TwoModes, vec![Some(0.0), Some(1.0)]));
    assert!((gene.thresholds[0] - 7.0).abs() < 0.2);
}

#[test]
fn one_mode_is_called_by_its_ends_and_only_if_the_groups_differ() {
    let shifted = call(|noise, is_late| 8.0 + noise + f32::from(is_late));
    assert_eq!(shifted.shape, Shape::OneMode);
    assert!(shifted.shares[0] < Some(0.33) && shifted.shares[1] > Some(0.67));
    let flat = call(|noise, _| 8.0 + noise);
    assert_eq!((flat.shape, flat.shares), (Shape::Flat, vec![None; 2]));
    assert_eq!(call(|_, _| 2.5).shape, Shape::Constant);
}

#[test]
fn zeros_count_as_off_unless_they_may_all_be_dropouts() {
    let soft = |seen_above: f32| {
        let found =
            prepared(&Prepare::default(), |noise, is_late| if is_late && noise > seen_above { 5.5 } else { 0.0 });
        let text = |each: &Constraint| each.describe(&found.model).split(" (").next().unwrap().to_owned();
        (found.genes[0].shape, found.model.constraints.iter().map(text).collect_vec())
    };
    let early = "state @early, softly a=0".to_owned();
    assert_eq!(soft(-1.0), (Shape::ManyZeros, vec![early.clone(), "state @late, softly a=1".into()]));
    assert_eq!(soft(0.5), (Shape::Sparse, vec![early]));
}

#[test]
fn a_level_weighs_its_lead_and_a_missing_value_is_not_counted() {
    let mut values = [7.5, 7.5, 7.5, 0.5, f32::NAN].into_iter().cycle();
    let found = prepared(&Prepare::default(), |_, _| values.next().unwrap());
    assert_eq!(found.genes[0].shares, [Some(0.75); 2]);
    assert_eq!(found.model.constraints[0].describe(&found.model), "state @early, softly a=1 (0.5)");
    assert_eq!(found.genes[1].shape, Shape::NotInData);
}

#[test]
fn more_levels_are_clusters_or_the_thresholds_of_the_user() {
    let mut values = [1.5, 5.5, 9.5, 5.5].into_iter().cycle();
    let how = Prepare { levels: vec!["A=3".into()], ..Prepare::default() };
    let found = prepared(&how, |_, _| values.next().unwrap());
    assert_eq!(found.genes[0].thresholds, [3.5, 7.5]);
    assert_eq!(found.model.components.iter().map(|it| it.max).collect_vec(), [2, 1]);
    let how = Prepare { thresholds: vec!["a=1:2".into()], ..Prepare::default() };
    let found = prepared(&how, |_, is_late| if is_late { 2.5 } else { 1.5 });
    assert_eq!(found.model.constraints[1].describe(&found.model), "state @late, softly a=2");
}
