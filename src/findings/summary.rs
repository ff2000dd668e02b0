//! `synth summary`.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::heading::{heading_with_count, scoped};
use super::{Findings, Text};
use crate::solutions::{Role, TableProfile};
use crate::wording::{self, counted, readable, share};
use crate::{BigUint, Budget, Model, Options, Result, Study};

/// With more unknown components than this, those that lost no rule are only named.
const ALL_SHOWN: usize = 10;

impl Study {
    /// What the solutions share, and where they differ.
    pub fn summary(&self, options: &Options, budget: &Budget) -> Result<Findings> {
        self.run(options, budget, |synthesis| {
            let set = synthesis.solutions()?;
            let (count, profiles) = (set.count(budget)?, set.profiles(budget)?);
            let object = scoped(self, object(synthesis.model(), &profiles, &count));
            Ok(Findings::new(self.summary_text(&profiles, &count, budget)?, &object))
        })
    }

    fn summary_text(&self, profiles: &[TableProfile], count: &BigUint, budget: &Budget) -> Result<Text> {
        let (model, mut out, mut untouched) = (self.question.model(), heading_with_count(self, count), Vec::new());
        for (table, profile) in model.tables().zip(profiles).filter(|_| *count != BigUint::ZERO) {
            let (name, admissible) =
                (model.spelled(table.component), self.admissible.space().table_count(table, budget)?);
            if profile.rules == admissible && profiles.len() > ALL_SHOWN {
                untouched.push(name);
                continue;
            }
            let settled = profile.levels.iter().filter(|levels| levels.contains(count)).count();
            let (left, parameters) = (readable(&profile.rules), counted(table.context_count(), "parameter"));
            writeln!(
                out,
                "\n{name}: {left} of {} left; {settled} of {parameters} settled",
                counted(admissible, "rule")
            );
            for (context, levels) in profile.levels.iter().enumerate() {
                let possible = levels.iter().enumerate().filter(|(_, part)| **part != BigUint::ZERO);
                let mut shares = possible.map(|(level, part)| {
                    if part == count { format!("= {level}") } else { format!("{level} in {}", share(part, count)) }
                });
                writeln!(out, "  {}  {}", model.parameter_name(table, context), shares.join(", "));
            }
            for (from, &role) in model.regulators(table.component).zip(&profile.roles) {
                writeln!(out, "  {}", wording::role_sentence(model, from, table.component, role));
            }
        }
        if !untouched.is_empty() {
            let names = untouched.join(", ");
            writeln!(out, "\nEvery admissible rule is left for: {names}. --format json has their shares.");
        }
        Ok(out)
    }
}

fn object(model: &Model, profiles: &[TableProfile], count: &BigUint) -> Value {
    let each = |value: fn(&TableProfile) -> Value| {
        profiles.iter().map(|each| (model[each.component].name.clone(), value(each))).collect::<Map<_, _>>()
    };
    let influence = |from, to, role: &Role| {
        let signs = [(role.activates, "+"), (role.represses, "-"), (role.both_ways, "both")];
        let signs = signs.into_iter().filter_map(|(possible, sign)| possible.then_some(sign)).collect_vec();
        let needed = match role.idle {
            _ if signs.is_empty() => "none",
            true => "some",
            false => "all",
        };
        json!({"from": model[from].name, "to": model[to].name, "needed": needed, "signs": signs})
    };
    let influences = profiles.iter().flat_map(|TableProfile { component, roles, .. }| {
        model.regulators(*component).zip(roles).map(|(from, role)| influence(from, *component, role))
    });
    let parameters =
        each(|each| each.levels.iter().map(|levels| levels.iter().map(BigUint::to_string).collect_vec()).collect());
    let rules = each(|each| each.rules.to_string().into());
    json!({"count": count.to_string(), "parameters": parameters, "rules": rules, "influences": influences.collect_vec()})
}
