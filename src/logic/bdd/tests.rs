use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const VARS: Var = 6;

fn from_truth_table(manager: &Manager, table: u64) -> Bdd {
    let row = |row: u32| manager.cube((0..VARS).map(|var| (var, row >> var & 1 == 1)).collect()).unwrap();
    manager.any((0..64).filter(|row| table >> row & 1 == 1).map(row).collect()).unwrap()
}

fn truth_table(holds: impl Fn(u32) -> bool) -> u64 {
    (0..64).filter(|&row| holds(row)).map(|row| 1 << row).sum()
}

#[test]
fn operations_agree_with_truth_tables() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let manager = Manager::new(&Budget::unlimited());
    let lift = |table| from_truth_table(&manager, table);
    // Enough rounds to pass through several collections of garbage, which `kept` must survive.
    let kept = lift(0x1234_5678_9abc_def0);
    for _ in 0..4000 {
        let a = rng.random::<u64>() & rng.random::<u64>();
        let b = rng.random::<u64>();
        let var = rng.random_range(0..VARS);
        let x = lift(a);
        let y = lift(b);
        assert!(x.and(&y).unwrap() == lift(a & b));
        assert!(x.or(&y).unwrap() == lift(a | b));
        assert!(x.minus(&y).unwrap() == lift(a & !b));
        let flipped = |table: u64| truth_table(|row| table >> (row ^ 1 << var) & 1 == 1);
        assert!(x.flip_and(var, &y).unwrap() == lift(flipped(a) & b));
        assert!(x.and_exists(&y, &manager.var_set([var])).unwrap() == lift(a & b | flipped(a & b)));
        let diagram = x.freeze();
        assert_eq!(truth_table(|row| diagram.is_satisfiable(|var| Some(row >> var & 1 == 1))), a);
        assert!(manager.load(&diagram).unwrap() == x);
    }
    assert!(kept == lift(0x1234_5678_9abc_def0));
}

#[test]
fn operations_on_finished_diagrams_agree_with_truth_tables() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let budget = &Budget::unlimited();
    let manager = Manager::new(budget);
    let lift = |table| from_truth_table(&manager, table).freeze();
    for round in 0..1500 {
        // Functions of few variables have edges that skip some, and among them are the constants.
        let mut table = || {
            let table = rng.random::<u64>();
            let read = rng.random_range(0..64);
            truth_table(|row| table >> (row & read) & 1 == 1)
        };
        let a = table();
        let b = table();
        let x = lift(a);
        let y = lift(b);
        assert_eq!(x.and(&y, budget), Ok(lift(a & b)));
        assert_eq!(x.or(&y, budget), Ok(lift(a | b)));
        assert_eq!(x.minus(&y, budget), Ok(lift(a & !b)));

        let of_three = |table: u64, first: u32| truth_table(|row| table >> (row >> first & 7) & 1 == 1);
        let stacked = Diagram::stacked([(3, &lift(of_three(b, 0))), (0, &lift(of_three(a, 0)))]);
        assert_eq!(stacked, lift(of_three(a, 0) & of_three(b, 3)));

        let mut literal = |var| rng.random_bool(0.9).then(|| (var, rng.random::<bool>()));
        let cubes: Vec<Vec<_>> = (0..round % 100).map(|_| (0..VARS).filter_map(&mut literal).collect()).collect();
        let any =
            truth_table(|row| cubes.iter().any(|cube| cube.iter().all(|&(var, value)| (row >> var & 1 == 1) == value)));
        assert_eq!(x.in_any(cubes, 1 + round % 3, budget).unwrap(), lift(a & any));
    }
}

#[test]
fn at_least_counts_the_assignments_of_some_variables() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let manager = Manager::new(&Budget::unlimited());
    for _ in 0..500 {
        let table = (rng.random::<u64>() & truth_table(|row| row % 3 > 0 || row > 40))
            | (u64::from(rng.random::<bool>()) * 0xffff);
        let mask = rng.random_range(0..1 << VARS);
        let count = rng.random_range(1..6);
        let counted = manager.var_set((0..VARS).filter(|var| mask >> var & 1 == 1));
        let expected = truth_table(|row| {
            (0..64).filter(|other| (other ^ row) & !mask == 0 && table >> other & 1 == 1).count() >= count
        });
        assert!(
            from_truth_table(&manager, table).at_least(count, &counted).unwrap()
                == from_truth_table(&manager, expected)
        );
    }
}

#[test]
fn a_refutation_is_sound_and_has_nothing_to_spare() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let manager = Manager::new(&Budget::unlimited());
    for _ in 0..2000 {
        let table = (0..3).fold(u64::MAX, |table, _| table & rng.random::<u64>());
        let given: Vec<_> = (0..VARS).map(|_| rng.random_bool(0.8).then(|| rng.random::<bool>())).collect();
        let meets = |literals: &[(Var, bool)]| {
            table & truth_table(|row| literals.iter().all(|&(var, value)| (row >> var & 1 == 1) == value)) != 0
        };
        let all: Vec<_> = (0..VARS).filter_map(|var| Some((var, given[var as usize]?))).collect();
        let refutation = from_truth_table(&manager, table).freeze().refute(|var| given[var as usize]);
        assert_eq!(refutation.is_none(), meets(&all));
        if let Some(kept) = refutation {
            assert!(!meets(&kept));
            assert!((0..kept.len()).all(|spare| meets(&[&kept[..spare], &kept[spare + 1..]].concat())));
        }
    }
}

#[test]
fn operations_stop_with_their_budget_and_at_the_cap() {
    let budget = Budget::unlimited();
    let manager = Manager::new(&budget).capped(10);
    assert_eq!(manager.cube((0..20).map(|var| (var, true)).collect()).err(), Some(Stop::Memory));
    let literal = Manager::new(&budget).literal(0, true).unwrap().freeze();
    budget.interrupt();
    assert_eq!(literal.or(&literal, &budget), Err(Stop::Interrupt));
    assert_eq!(manager.constant(true).not().err(), Some(Stop::Interrupt));
}
