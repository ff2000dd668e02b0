use itertools::Itertools;
use serde_json::json;

use super::*;
use crate::base::Budget;
use crate::engine::Options;
use crate::format::ModelFormat;
use crate::question::Question;
use crate::semantics::{Dynamics, Parametrisation};
use crate::testing::{Generator, admissible, brute_force, model};

/// For each admissible parametrisation, the targets in each state, with the components in the order of `names`.
fn meaning(model: &Model, names: &[&str]) -> Vec<Vec<u8>> {
    let ids = names.iter().map(|name| model.id_of(name).unwrap()).collect_vec();
    let scenario = &crate::testing::unperturbed(model);
    let behaviour = |parameters: &Vec<u8>| {
        let dynamics = Dynamics { network: model, parameters: Parametrisation::Tables(parameters), scenario };
        let states = ids.iter().map(|&id| 0..=model[id].max).multi_cartesian_product().map(|levels| {
            let mut state = vec![0; ids.len()];
            for (&id, level) in ids.iter().zip(levels) {
                state[id] = level;
            }
            state
        });
        states.flat_map(|state| ids.iter().map(move |&id| dynamics.target(id, &state))).collect()
    };
    admissible(model).iter().map(behaviour).sorted().collect()
}

#[test]
fn a_written_model_reads_back_with_the_same_meaning() {
    let mut kept = [0; 4];
    for seed in 0..500 {
        let original = Generator::new(seed, 3).model();
        let solved = admissible(&original)
            .pop_last()
            .map(|parameters| original.completed(Parametrisation::Tables(&parameters).rules(&original)));
        for model in [original].into_iter().chain(solved) {
            let names = model.component_names().collect_vec();
            for (at, format) in
                [ModelFormat::Json, ModelFormat::Sbml, ModelFormat::Aeon, ModelFormat::Bnet].into_iter().enumerate()
            {
                let Ok(written) = model.write(format) else { continue };
                let again = read(&format!("m.{}", format.extension()), &written.text);
                assert_eq!(meaning(&again, &names), meaning(&model, &names), "{}", written.text);
                assert!(at > 1 || model.ids().all(|id| again[id].initial == model[id].initial));
                kept[at] += 1;
            }
        }
    }
    assert!(kept.iter().all(|&count| count > 50), "{kept:?}");
}

#[test]
fn json_keeps_every_constraint() {
    for seed in 0..200 {
        let mut generator = Generator::new(seed, 3);
        let constraints = vec![generator.constraint(), generator.constraint()];
        let question = generator.question(constraints);
        let text = question.model.write(ModelFormat::Json).unwrap().text;
        assert_eq!(brute_force(&Question::new(read("m.json", &text))), brute_force(&question), "{text}");
        assert_eq!(read("m.json", &text).write(ModelFormat::Json).unwrap().text, text);
    }
}

#[test]
fn an_unused_influence_is_kept_or_its_loss_is_said() {
    let original = model(
        json!({"components": [{"name": "a", "rule": "a"}, {"name": "b", "rule": "true"}], "influences": [{"from": "a", "to": "b", "sign": "-"}]}),
    );
    for format in [ModelFormat::Json, ModelFormat::Sbml, ModelFormat::Aeon] {
        assert_eq!(admissible(&read("m", &original.write(format).unwrap().text).forget(["b"]).unwrap()).len(), 3);
    }
    assert!(original.write(ModelFormat::Bnet).unwrap().warnings[0].to_string().contains("such as `a` on `b`"));
}

#[test]
fn large_rules_are_never_tabulated_or_multiplied_out() {
    let rule = (0..20).map(|at| format!("(a{at} | !b{at})")).join(" & ");
    let original = read("m.bnet", &format!("x, {rule}"));
    for format in [ModelFormat::Json, ModelFormat::Sbml, ModelFormat::Aeon] {
        let again = read("m", &original.write(format).unwrap().text);
        assert!(again.write(ModelFormat::Bnet).unwrap().text.contains(&format!("x, {rule}\n")));
    }
    let question = Question::new(original).goal("x", None).unwrap();
    assert!(
        !question
            .solve(&Options { verify: true, ..Options::default() }, &Budget::unlimited())
            .unwrap()
            .solutions()
            .is_empty()
    );
}

#[test]
fn names_stay_text() {
    let names = ["=1+1", "a\").", "<b>", "true", "a_b", "a b", "x\\"];
    let original = model(json!({"components": names.map(|name| json!({"name": name, "rule": "'<b>' & !'a\").'"}))}));
    for format in [ModelFormat::Json, ModelFormat::Sbml] {
        assert_eq!(meaning(&read("m", &original.write(format).unwrap().text), &names), meaning(&original, &names));
    }
    for format in [ModelFormat::Bnet, ModelFormat::Aeon] {
        let written = original.write(format).unwrap();
        assert!(written.warnings[0].to_string().contains("`=1+1` is `_1_1`"));
        assert_eq!(read("m", &written.text).components.len(), names.len());
    }
    let dot = original.write(ModelFormat::Dot).unwrap().text;
    assert!(
        [r#"[label="a\")."]"#, r#"[label="<b>"]"#, r#"[label="x\\"]"#].iter().all(|label| dot.contains(label)),
        "{dot}"
    );
}
