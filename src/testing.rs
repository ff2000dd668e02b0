//! Random small questions, and their answers by brute force.

use std::collections::BTreeSet;
use std::time::Duration;

use itertools::Itertools;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Map, Value, json};

use crate::base::Budget;
use crate::engine::schedule::Sharing;
use crate::engine::{Options, Tuning};
use crate::model::Table;
use crate::question::{Constraint, Model, Question, Scenario, Search, Start};
use crate::semantics::{Explored, Parametrisation, TableValues, fits_sketches, holds_by_search, is_admissible};
use crate::sets::{Listing, Solutions};

pub(crate) type Set = BTreeSet<TableValues>;

pub(crate) const PAPER_SET: &str = "K[a|d=1]=0 & K[a|b=0,c=0,d=0]=0 & K[a|c=1,d=0]=1";
const MOST_PARAMETRISATIONS: usize = 400;

pub(crate) fn bundled(name: &str) -> Question {
    Question::new(Model::read(format!("models/{name}.json")).unwrap())
}

pub(crate) fn model(file: Value) -> Model {
    Model::from_json("test", &file.to_string()).unwrap()
}

pub(crate) fn goal_search(question: &Question) -> Search {
    question.parts().last().unwrap().1.query(&question.model).search().unwrap()
}

pub(crate) fn admissible_tables(table: &Table) -> Vec<TableValues> {
    let all = table.parameters.clone().map(|_| 0..=table.max).multi_cartesian_product();
    all.filter(|targets| is_admissible(table, &[&vec![0; table.parameters.start][..], targets].concat())).collect()
}

pub(crate) fn admissible(model: &Model) -> Set {
    let all = model.tables().map(admissible_tables).multi_cartesian_product().map(|tables| tables.concat());
    all.filter(|parameters| fits_sketches(model, parameters, usize::MAX) == Explored::Done(true)).collect()
}

pub(crate) fn meets(model: &Model, constraint: &Constraint, parameters: &[u8]) -> bool {
    holds_by_search(model, Parametrisation::Tables(parameters), &[constraint.query(model)], usize::MAX)
        == Explored::Done(true)
}

pub(crate) fn brute_force(question: &Question) -> Set {
    let queries = question.queries().into_values().collect_vec();
    let holds = |parameters: &TableValues| {
        holds_by_search(&question.model, Parametrisation::Tables(parameters), &queries, usize::MAX)
            == Explored::Done(true)
    };
    admissible(&question.model).into_iter().filter(holds).collect()
}

/// Any start, with nothing held.
pub(crate) fn unperturbed(model: &Model) -> Scenario {
    Start::Anywhere.scenario(model, &Vec::new())
}

/// A budget that ends at the same step of the work on every run.
pub(crate) fn metered(microseconds: u64) -> Budget {
    Budget::unlimited().metered().child(Some(Duration::from_micros(microseconds)))
}

/// Thresholds under which every method that can take over from another does so at once.
pub(crate) fn hasty() -> Tuning {
    let at_once = Sharing { head_start: Duration::ZERO, fruitful: 1000.0, barren: 1000.0, first_slice: Duration::ZERO };
    Tuning {
        helpers_after: Duration::ZERO,
        first_union_after: Duration::from_micros(1),
        ic3: at_once,
        exact_without_bound: at_once,
        exact_within_bound: at_once,
        exact_for_states: at_once,
        bit_parallel_after: Duration::ZERO,
        least_for_diagrams: Duration::ZERO,
        before_bit_parallel: 0.0,
        large_bound: 2,
        most_without_pruning: 0,
        plain_states_for_trace: 1,
        plain_states_for_others: 1,
        growths_before_exact: 1,
        growths_before_plain_search: 1,
        first_depth: 1,
        greatest_depth: 2,
        largest_table: 0,
        eager_pairs: 0,
        eager_pairs_in_fit: 0,
        annealing: Sharing { fruitful: 1.0, barren: 1.0, ..at_once },
        annealing_slice: Duration::from_micros(100),
        first_solution: Duration::from_micros(50),
        sets_beside_solver: at_once,
        batch_slice: Duration::from_micros(10),
        ..Tuning::default()
    }
}

pub(crate) fn tuned(tuning: Tuning) -> Options {
    Options { tuning: tuning.into(), ..Options::default() }
}

pub(crate) fn members(solutions: &Solutions) -> Set {
    let mut listing = Listing::new(solutions, &Budget::unlimited()).unwrap();
    let listed: Vec<_> = std::iter::from_fn(|| listing.advance().map(<[u8]>::to_vec)).collect();
    assert_eq!(solutions.count(&Budget::unlimited()).unwrap(), listed.len().into());
    assert!(listed.iter().all_unique());
    listed.into_iter().collect()
}

/// Makes a model with few enough parametrisations, and then parts of questions about it.
pub(crate) struct Generator {
    pub rng: ChaCha8Rng,
    pub file: Value,
    maxima: Vec<u8>,
}

impl Generator {
    /// Up to `size` components. Beyond the first few most have rules, which gives long traces.
    pub fn new(seed: u64, size: usize) -> Self {
        let mut this = Self { rng: ChaCha8Rng::seed_from_u64(seed), file: Value::Null, maxima: Vec::new() };
        loop {
            this.draw_model(size);
            let model = this.model();
            let small = |table: &Table| f64::from(table.max + 1).powi(table.context_count() as i32) <= 1000.0;
            if model.tables().all(small)
                && model.tables().map(|table| admissible_tables(table).len()).product::<usize>()
                    <= MOST_PARAMETRISATIONS
            {
                return this;
            }
        }
    }

    pub fn model(&self) -> Model {
        model(self.file.clone())
    }

    fn draw_model(&mut self, size: usize) {
        let count = self.rng.random_range(size.div_ceil(2)..=size);
        self.maxima = (0..count).map(|_| *[1, 1, 1, 2, 2, 3].choose(&mut self.rng).unwrap()).collect();
        let mut components = Vec::new();
        let mut influences = Vec::new();
        for (to, max) in self.maxima.clone().into_iter().enumerate() {
            let mut component = json!({"name": format!("v{to}"), "max": max});
            if self.rng.random_bool(0.1) {
                component["input"] = true.into();
            } else if self.rng.random_bool(0.1) {
                component["rule"] = self.sketch().into();
            } else if self.rng.random_bool(if to < 3 { 0.2 } else { 0.8 }) {
                component["rule"] = (1..=max).map(|level| (level.to_string(), self.formula(1, false))).collect();
            } else {
                let regulators = self.rng.random_range(0..=3);
                influences.extend(
                    (0..count).sample(&mut self.rng, regulators).into_iter().map(|from| self.influence(from, to)),
                );
            }
            components.push(component);
        }
        self.file = json!({"components": components, "influences": influences, "initial": self.levels(count, 0.1)});
    }

    /// Functions have few names, so components often share one.
    fn sketch(&mut self) -> String {
        let [first, second] = [(); 2].map(|()| self.formula(0, false));
        let ways =
            [format!("{first} & f({second})"), format!("f(!f({first})) | k()"), format!("!g({first}, {second})")];
        ways.choose(&mut self.rng).unwrap().clone()
    }

    fn influence(&mut self, from: usize, to: usize) -> Value {
        let mut influence =
            json!({"from": format!("v{from}"), "to": format!("v{to}"), "observable": self.rng.random_bool(0.6)});
        if self.rng.random_bool(0.8) {
            influence["sign"] = (*["+", "-"].choose(&mut self.rng).unwrap()).into();
        }
        if self.rng.random_bool(0.6) {
            let count = self.rng.random_range(1..=2);
            influence["thresholds"] =
                (1..=self.maxima[from]).sample(&mut self.rng, count).into_iter().sorted().collect();
        }
        influence
    }

    /// Levels of up to `most` components, each a `*` with the given chance.
    fn levels(&mut self, most: usize, star: f64) -> Map<String, Value> {
        let count = self.rng.random_range(1..=most);
        let chosen = (0..self.maxima.len()).sample(&mut self.rng, count);
        let level = |at: usize| {
            let level = self.rng.random_range(0..=self.maxima[at]);
            (format!("v{at}"), if self.rng.random_bool(star) { json!("*") } else { json!(level) })
        };
        chosen.into_iter().map(level).collect()
    }

    fn comparison(&mut self, max: u8) -> String {
        format!(
            "{}{}",
            ["=", "=", "!=", "<", "<=", ">", ">="].choose(&mut self.rng).unwrap(),
            self.rng.random_range(0..=max)
        )
    }

    pub fn formula(&mut self, depth: usize, steady: bool) -> String {
        match self.rng.random_range(if depth == 0 { 0..4 } else { 0..10 }) {
            0 if steady && self.rng.random_bool(0.5) => (*["steady", "!steady"].choose(&mut self.rng).unwrap()).into(),
            0..4 => {
                let at = self.rng.random_range(0..self.maxima.len());
                format!("v{at}{}", self.comparison(self.maxima[at]))
            }
            4 => format!("!({})", self.formula(depth - 1, steady)),
            5..8 => format!("({} & {})", self.formula(depth - 1, steady), self.formula(depth - 1, steady)),
            _ => format!("({} | {})", self.formula(depth - 1, steady), self.formula(depth - 1, steady)),
        }
    }

    pub fn requirement(&mut self) -> String {
        let model = self.model();
        let Some(table) = model.tables().choose(&mut self.rng) else { return "true".into() };
        let mut atom = || {
            let name = model.parameter_name(table, self.rng.random_range(0..table.context_count()));
            format!("{name}{}", self.comparison(table.max))
        };
        format!("{} | {} & !K[v{}]=0", atom(), atom(), table.component.index())
    }

    fn ctl(&mut self, depth: usize) -> String {
        match self.rng.random_range(if depth == 0 { 0..1 } else { 1..6 }) {
            0 => self.formula(1, true),
            1 => format!("{}[{} U {}]", ["E", "A"].choose(&mut self.rng).unwrap(), self.ctl(depth - 1), self.ctl(0)),
            2 => format!("!({} | {})", self.ctl(depth - 1), self.ctl(0)),
            _ => format!(
                "{} {}",
                ["EX", "AX", "EF", "AF", "EG", "AG"].choose(&mut self.rng).unwrap(),
                self.ctl(depth - 1)
            ),
        }
    }

    /// A `reach` or a `never`.
    pub fn search(&mut self, kind: &str) -> Value {
        let waypoints: Vec<_> = (0..self.rng.random_range(1..=4)).map(|_| self.formula(1, true)).collect();
        let mut constraint = json!({kind: waypoints});
        for (key, chance) in [("bound", 0.6), ("avoid", 0.2), ("from", 0.3), ("fix", 0.2)] {
            if self.rng.random_bool(chance) {
                constraint[key] = match key {
                    "bound" => self.rng.random_range(0..12).into(),
                    "avoid" => self.formula(1, true).into(),
                    "from" => self.levels(2, 0.3).into(),
                    _ => self.levels(1, 0.0).into(),
                };
            }
        }
        constraint
    }

    pub fn constraint(&mut self) -> Value {
        let mut constraint = match self.rng.random_range(0..10) {
            0..4 => return self.search("reach"),
            4 => return self.search("never"),
            5 => return json!({"require": self.requirement()}),
            6 => json!({"steady": self.formula(1, false)}),
            7 => json!({"no_steady": self.formula(1, false)}),
            8 => json!({"trap": self.levels(2, 0.0)}),
            _ => json!({"ctl": self.ctl(2)}),
        };
        if self.rng.random_bool(0.2) {
            constraint["fix"] = self.levels(1, 0.0).into();
        }
        constraint
    }

    /// A constraint on the long run, or a series. If `named`, it may speak of the states `S` and `T`.
    pub fn long_run(&mut self, named: bool) -> Value {
        let [first, second] = ["@S", "@T"]
            .map(|state| if named && self.rng.random_bool(0.5) { state.into() } else { self.formula(1, true) });
        let kinds = [
            "attractor",
            "no_attractor",
            "cycle",
            "no_cycle",
            "reach",
            "never",
            "attractors",
            "trap_space",
            "ctl",
            "steady",
        ];
        let kind = *kinds.choose(&mut self.rng).unwrap();
        let mut constraint = match kind {
            "cycle" | "no_cycle" | "reach" | "never" => {
                json!({kind: [first, second], "from": if named { json!("@T") } else { self.levels(2, 0.5).into() }})
            }
            "attractors" => json!({kind: {"min": self.rng.random_range(1..3), "max": self.rng.random_range(2..4)}}),
            "trap_space" => json!({kind: self.levels(2, 0.0)}),
            "ctl" => json!({kind: format!("{first} -> {}", self.ctl(2)), "from": "*", "start": "some"}),
            "steady" if named && self.rng.random() => return json!({"distinct": ["S", "T"]}),
            _ => json!({kind: first}),
        };
        match (kind, self.rng.random_range(0..4)) {
            ("reach" | "never", 0) if self.file["update"] == "synchronous" => constraint["steps"] = json!([1, [2, 4]]),
            ("reach" | "never", 1) => constraint["bound"] = self.rng.random_range(0..6).into(),
            (_, 2) => constraint["fix"] = self.levels(1, 0.0).into(),
            _ => {}
        }
        constraint
    }

    /// The model with these constraints, which [`Self::file`] then shows too.
    pub fn question(&mut self, constraints: Vec<Value>) -> Question {
        self.file["constraints"] = constraints.into();
        Question::new(self.model())
    }
}
