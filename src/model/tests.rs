use itertools::Itertools;
use serde_json::json;

use super::*;
use crate::question::{Model, Question};
use crate::testing::{Generator, admissible, model};

fn names(names: &[&str]) -> Model {
    model(json!({"components": names.iter().map(|name| json!({"name": name})).collect_vec()}))
}

fn reprinted(model: &Model, ctl: &str) -> String {
    model
        .parse_ctl(ctl, &Place::new("test", ctl))
        .map_or_else(|error| error.to_string(), |formula| model.print(&formula))
}

fn states(model: &Model) -> impl Iterator<Item = Vec<Level>> {
    model.components.iter().map(|component| 0..=component.max).multi_cartesian_product()
}

#[test]
fn operators_bind_as_documented() {
    let model = names(&["a", "b", "c"]);
    assert_eq!(reprinted(&model, "!a=1 | b, c & a"), "!(a=1) | (b & c & a)");
    assert_eq!(reprinted(&model, "EF a & !AG b"), "EF (a) & !AG (b)");
    assert_eq!(reprinted(&model, "A[a | b U E[b U steady]]"), "A[a | b U E[b U steady]]");
}

#[test]
fn a_keyword_is_a_name_where_it_cannot_be_the_keyword() {
    let model = names(&["AG", "steady", "true", "K", "A", "U", "1", "a b", "it's"]);
    assert_eq!(reprinted(&model, "AG AG"), "AG ('AG')");
    assert_eq!(
        reprinted(&model, "AG & steady & steady=0 & true & true>0"),
        "'AG' & steady & 'steady'=0 & true & 'true'>0"
    );
    assert_eq!(reprinted(&model, "A[A U U] | K | 1 | 'a b' | \"it's\""), "A[A U U] | K | 1 | 'a b' | \"it's\"");
    assert_eq!(model.print(&model.parse_rule("steady | AG", &Place::named("test")).unwrap()), "'steady' | 'AG'");
}

#[test]
fn a_mistake_in_a_formula_is_pointed_at() {
    let model = names(&["alpha", "b"]);
    assert_eq!(reprinted(&model, "b & alhpa"), "test:1:5: the model has no component `alhpa` (did you mean `alpha`?)");
    assert_eq!(reprinted(&model, "b=2"), "test:1:3: `b` has the levels 0 to 1, and no level 2");
    assert_eq!(reprinted(&model, "(b"), "test:1:3: expected `)` but nothing follows");
    assert!(reprinted(&model, &"!".repeat(100_000)).contains("nested more than"));
}

#[test]
fn printed_formulas_read_back_the_same() {
    for seed in 0..300 {
        let mut generator = Generator::new(seed, 4);
        let model = generator.model();
        let place = Place::named("test");
        let formula = model.parse_state_formula(&generator.formula(4, true), &place).unwrap();
        assert_eq!(model.parse_state_formula(&model.print(&formula), &place).unwrap(), formula);
    }
}

#[test]
fn a_table_as_a_rule_has_the_same_targets() {
    for seed in 0..100 {
        let model = Generator::new(seed, 4).model();
        for (parameters, table) in admissible(&model).iter().cartesian_product(model.tables().collect_vec()) {
            let rule = table.rule(parameters);
            assert!(states(&model).all(|state| rule.target(&state) == parameters[table.parameter_in(&state)]));
        }
    }
}

#[test]
fn a_forgotten_rule_is_among_the_admissible_tables() {
    for seed in 0..300 {
        let known = Generator::new(seed, 5).model();
        let forgotten = known.clone().forget_all().unwrap();
        for id in known.ids() {
            let Behaviour::Known(rule) = &known[id].behaviour else { continue };
            let table = forgotten.table(id).unwrap();
            let mut parameters = vec![0; forgotten.parameter_count()];
            for state in states(&known) {
                parameters[table.parameter_in(&state)] = rule.target(&state);
            }
            assert!(states(&known).all(|state| parameters[table.parameter_in(&state)] == rule.target(&state)));
            assert!(crate::semantics::is_admissible(table, &parameters));
        }
    }
}

#[test]
fn forgetting_keeps_declared_influences_and_works_out_the_rest() {
    let model = model(json!({
        "components": [
            {"name": "m", "max": 3}, {"name": "both"}, {"name": "minus"}, {"name": "declared"}, {"name": "unused"},
            {"name": "x", "rule": "m>=2 & declared & !minus & both | m>=2 & !both & !declared & !minus"},
        ],
        "influences": [{"from": "declared", "to": "x"}, {"from": "unused", "to": "x", "sign": "+"}],
    }));
    let model = model.forget(["x"]).unwrap();
    let regulators = model.tables().last().unwrap().regulators.iter();
    let found = regulators.map(|each| (each.sign, each.observable, each.thresholds.clone())).collect_vec();
    let plus = Some(Sign::Positive);
    let minus = Some(Sign::Negative);
    let expected = [
        (plus, true, vec![2]),
        (None, true, vec![1]),
        (minus, true, vec![1]),
        (None, false, vec![1]),
        (plus, false, vec![1]),
    ];
    assert_eq!(found, expected);
}

#[test]
fn contradictions_and_empty_constraints_get_warnings() {
    let question = Question::new(model(json!({
        "components": [{"name": "a"}, {"name": "b", "rule": "!a"}, {"name": "c", "rule": "a | !a"}],
        "influences": [{"from": "a", "to": "b", "sign": "+"}, {"from": "a", "to": "c", "observable": true}],
        "constraints": [
            {"name": "fine", "reach": "a & !steady", "from": {"a": 0}, "fix": {"b": 0}},
            {"name": "clash", "reach": "b", "from": {"a": 1}, "fix": {"a": 0}},
            {"never": "(a | b) & !a & !b"},
            {"steady": "a", "fix": {"a": 0}},
        ],
    })));
    let expected = [
        "this influence is declared `+`, but by the rule `a` can lower `b`; the rule wins",
        "this influence is declared observable, but by the rule `a` never changes `c`; the rule wins",
        "constraint 2: no state has `(a | b) & !a & !b`",
        "constraint 3: no state has `a` under the fixed levels",
    ];
    assert_eq!(question.warnings().into_iter().map(|warning| warning.message.to_string()).collect_vec(), expected);
}
