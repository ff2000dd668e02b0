use itertools::Itertools;
use rand::seq::IteratorRandom;

use super::{Dynamics, Explored, Parametrisation, holds_by_search};
use crate::testing::{Generator, admissible, unperturbed};

#[test]
fn a_parametrisation_does_the_same_as_tables_and_as_rules() {
    let mut verdicts = Vec::new();
    for seed in 0..200 {
        let mut generator = Generator::new(seed, 4);
        let constraints = (0..4).map(|_| generator.constraint()).collect();
        let question = generator.question(constraints);
        let model = question.model();
        let queries = question.queries();
        for parameters in admissible(model).into_iter().sample(&mut generator.rng, 5) {
            let rules = model.ids().map(|id| model.table(id).map(|table| table.rule(&parameters))).collect_vec();
            let forms = [Parametrisation::Tables(&parameters), Parametrisation::Rules(&rules)];
            let context = format!("{parameters:?} in {}", generator.file);

            let scenario = unperturbed(model);
            for state in model.ids().map(|id| 0..=model[id].max).multi_cartesian_product() {
                let [by_tables, by_rules] = forms.map(|parameters| {
                    let dynamics = Dynamics { network: model, parameters, scenario: &scenario };
                    model.ids().map(|id| dynamics.target(id, &state)).collect_vec()
                });
                assert_eq!(by_tables, by_rules, "at {state:?} under {context}");
            }
            for query in queries.values() {
                let [by_tables, by_rules] =
                    forms.map(|form| holds_by_search(model, form, std::slice::from_ref(query), usize::MAX));
                assert_eq!(by_tables, by_rules, "{query:?} under {context}");
                verdicts.push(by_tables);
            }
        }
    }
    for holds in [false, true] {
        assert!(verdicts.iter().filter(|&verdict| *verdict == Explored::Done(holds)).count() > 500);
    }
}
